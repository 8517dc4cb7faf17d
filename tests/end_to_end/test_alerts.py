"""Every piece of news arrives, and nothing else does.

A few nights are published once. Most tests then put those marts before their receivers, in a data folder of their own.
"""

import logging
import shutil
from datetime import date
from unittest.mock import patch

import pytest
from aiosmtpd.smtp import AuthResult

from examples.inventing import as_tax_xml
from extract.registers.service import RegisterError
from pipelines import sync
from pipelines.alerting import alerting_failure, send_now
from tests.support.alert_nights import (
    ALERTED_MARTS,
    DAY,
    HOSTILE,
    A,
    B,
    C,
    D,
    KeptNights,
    insolvent,
    with_a_portfolio,
    with_no_portfolio,
)
from tests.support.few_marts import only_marts
from tests.support.filings import filing
from tests.support.servers import Mailbox, Reply
from tests.support.stories import without_steps
from warehouse.alerts.settings import AlertSettings
from warehouse.store.database import Store


@pytest.fixture(scope="module")
def nights(module_site, tmp_path_factory):
    """Five sound companies, and two ways in which they go on."""
    kept, box = KeptNights(module_site, tmp_path_factory.mktemp("nights")), Mailbox()
    for number in (1, 2, 3, 4, 5):
        module_site.put(f"{number}.xml", as_tax_xml(filing(number)))
    secrets = {"webhook": f"http://127.0.0.1:{box.port}/s3cret", "mail": box.settings(user="bonita", password="s3cret")}
    kept.run("sound", alerts=secrets)
    box.stop()
    with_no_portfolio(kept)
    with_a_portfolio(kept)
    return kept


@pytest.fixture
def tell(site, nights, hook, quick):
    """Sends the news of a night's marts."""
    site.data.mkdir(0o700)
    Store(site.data).close()

    def send(name, **alerts):
        nights.publish(name, site.data)
        return send_now(site.data, AlertSettings(**hook.settings | alerts))

    return send


@pytest.fixture
def night(site, nights, hook, quick):
    """Takes every step of a run, but has a night's marts in place of building them."""
    site.data.mkdir(0o700)

    def run(name, sync=None, **alerts):
        nights.publish(name, site.data)
        with without_steps("publish"):
            return site.run_here(DAY, alerts=hook.settings | alerts, sync=sync or {})

    return run


def companies(hook):
    """Those that each digest names."""
    return [[item["company_id"] for item in digest["news"]] for digest in hook.digests()]


def test_sound_companies_are_no_news(tell, hook):
    assert tell("sound").lines == [] and hook.calls == []


def test_a_digest_covers_the_portfolio_worst_first(nights, tell, hook, mailbox):
    tell("a portfolio and broken files")
    assert "Alerts: 1 sent" in tell("customers in trouble", mail=mailbox.settings()).lines
    [digest], inbox = hook.digests(), nights.site.inbox
    assert [(item["company_id"], item["kinds"], item["exposure"], item["cause"]) for item in digest["news"]] == [
        ("00000035", ["insolvency"], 1, "register"),
        (A, ["fall"], 15, "new_filing"),
        (B, ["group"], 900, "group"),
    ]
    assert [item["source"] for item in digest["news"]] == [f"{inbox}/35.csv", f"{inbox}/new.xml", D]
    assert digest["news"][0]["name"] == HOSTILE
    [(receivers, message)] = mailbox.messages
    assert (receivers, message["Bcc"], message["Message-ID"]) == (
        ["risk@example.com"],
        None,
        f"<{digest['id']}@example.com>",
    )
    page, text = (message.get_body([kind]).get_content() for kind in ("html", "plain"))
    assert "&lt;img src=x&gt;" in page and "<img" not in page and "900\xa0CZK" in text


def test_later_digests_have_only_what_is_new(tell, hook):
    tell("customers in trouble")
    tell("customers in trouble")
    assert len(hook.calls) == 1
    tell("a year on, with the watched file mended")
    tell("D becomes a customer")
    assert [[(item["company_id"], item["kinds"]) for item in digest["news"]] for digest in hook.digests()[1:]] == [
        [(B, ["overdue"]), (C, ["overdue"])],
        [(D, ["insolvency", "overdue"])],
    ]


def test_with_no_portfolio_a_digest_is_capped(tell, hook):
    tell("A recovers, C and D fail, E falls", most_items=2)
    [digest] = hook.digests()
    assert (digest["count"], digest["left_out"], [item["risk_grade"] for item in digest["news"]]) == (4, 2, ["F", "F"])


def test_a_fall_must_pass_the_threshold(site, tell, hook):
    tell("A fails")
    tell("B fails too")
    assert site.row("company_risk", company_id="00000019")["trend"] == "worsening" and companies(hook) == [[A], [B]]


def test_news_waits_through_outages(tell, hook, mailbox):
    mail = mailbox.settings(to=["a@example.com", "b@example.com"])
    hook.faults, mailbox.refusal = [Reply(status=503)], "451 later"
    assert "Alerts: 0 sent, 1 waiting for the next run" in tell("A fails", mail=mail).lines
    mailbox.stop()
    assert "  warning: a@example.com: connection refused" in tell("B fails too", mail=mail).lines
    mailbox.refusal = None
    mailbox.start()
    assert "Alerts: 2 sent" in tell("B fails too", mail=mail).lines
    refused, second, first = hook.digests()
    assert refused == first and [digest["news"][0]["company_id"] for digest in (first, second)] == [A, B]
    assert sorted(
        (to, message["Message-ID"][1:].partition("@")[0])
        for recipients, message in mailbox.messages
        for to in recipients
    ) == sorted((to, digest["id"]) for to in mail["to"] for digest in (first, second))


def told(hook):
    """Each company that was named, with the id of the alert."""
    return {(item["company_id"], digest["id"]) for digest in hook.digests() for item in digest["news"]}


@pytest.mark.parametrize("point", ["point_to", "_discard"])
@only_marts(*ALERTED_MARTS)
def test_news_survives_a_kill_while_it_is_published(nights, hook, quick, point):
    site = nights.back_to("A fails")
    insolvent(site, B)
    with patch(f"warehouse.release.publish.{point}", side_effect=KeyboardInterrupt), pytest.raises(KeyboardInterrupt):
        site.run_here(DAY, alerts=hook.settings)
    assert hook.calls == []
    insolvent(site, C)
    assert "Alerts: 1 sent" in site.run_here(DAY, alerts=hook.settings).lines
    send_now(site.data, AlertSettings(**hook.settings))
    assert sorted(company for company, _ in told(hook)) == [A, B, C]


@pytest.mark.parametrize("point", ["Record.save", "save_alerts", "Record.mark_tried"])
def test_news_survives_a_kill_while_it_is_told(tell, hook, point):
    with patch(f"warehouse.alerts.record.{point}", side_effect=KeyboardInterrupt), pytest.raises(KeyboardInterrupt):
        tell("A fails")
    assert len(hook.calls) == point.endswith("mark_tried")
    tell("B fails too")
    tell("B fails too")
    assert sorted(company for company, _ in told(hook)) == [A, B]


@pytest.mark.parametrize("restored", ["warehouse.duckdb", "alerts"])
def test_either_copy_of_the_record_is_enough(site, tell, hook, restored):
    tell("sound")
    backup = shutil.copytree(site.data, site.data.with_name("backup"), symlinks=True)
    tell("A fails")
    (site.data / restored).rename(backup / "replaced")
    (backup / restored).rename(site.data / restored)
    tell("B fails too")
    assert companies(hook) == [[A], [B]]


@only_marts(*ALERTED_MARTS)
def test_a_restored_folder_repeats_an_alert_under_its_id(nights, tell, hook):
    tell("A fails")
    restored = nights.back_to("sound")
    insolvent(restored, A)
    restored.run_here(date(2024, 1, 20), alerts=hook.settings)
    assert len(hook.calls) == 2 and len(told(hook)) == 1
    assert hook.digests()[1]["news"][0]["news_ids"] == [f"CZ:{A}:insolvent:2024-01-05"]


def test_a_new_receiver_gets_what_is_live_in_one_digest(tell, hook, mailbox):
    for name in ("A fails", "B fails too", "A recovers, C and D fail, E falls"):
        tell(name)
    tell("A recovers, C and D fail, E falls", mail=mailbox.settings())
    [(_, message)] = mailbox.messages
    text = message.get_body(["plain"]).get_content()
    assert (A in text, B in text, C in text, len(hook.calls)) == (False, True, True, 3)


def test_a_company_that_was_only_counted_is_named_once_it_is_a_customer(tell, hook):
    tell("A recovers, C and D fail, E falls", most_items=1)
    tell("B and C become customers")
    assert companies(hook) == [[B], [C]]


def test_a_refused_alert_makes_the_run_partial_and_holds_back_no_other(night, hook):
    hook.answer = lambda call: Reply(status=400 if A in call.body else 200)
    assert night("A fails").shortfalls == ["an alert was not delivered: webhook: it answered 400"]
    assert "Alerts: 1 sent, 1 waiting for the next run" in night("B fails too").lines
    assert night("A recovers, C and D fail, E falls").shortfalls == []


@pytest.mark.parametrize(
    ("point", "fault"),
    [("PublishedNews._alert", {"side_effect": KeyError}), ("Published.table", {"return_value": None})],
)
def test_news_that_cannot_be_gathered_is_a_problem_and_holds_back_no_trouble(site, tell, hook, point, fault):
    tell("sound")
    with patch(f"warehouse.alerts.digests.{point}", **fault):
        assert "could not be gathered" in tell("A fails").problems[0]
        with pytest.raises(OSError), alerting_failure(site.data, AlertSettings(**hook.settings)):
            raise OSError
    assert [digest["kind"] for digest in hook.digests()] == ["run_failed"]
    tell("A fails")
    assert companies(hook)[1:] == [[A]]


def troubles(hook):
    return [
        (digest["kind"], trouble["kind"], trouble["subject"].rpartition("/")[2])
        for digest in hook.digests()
        for trouble in digest.get("troubles", ())
    ]


def test_a_watched_companys_file_that_is_set_aside_is_told_once_and_when_mended(night, hook):
    for name in ("a portfolio and broken files", "customers in trouble", "a year on, with the watched file mended"):
        night(name)
    assert troubles(hook) == [("trouble", "set_aside", "watched.xml"), ("mended", "set_aside", "watched.xml")]


def test_each_outage_of_a_register_is_told_once_and_when_mended(night, hook, monkeypatch):
    def sync_vat(*_):
        if is_down:
            raise RegisterError("it answered 503")
        return []

    monkeypatch.setitem(sync._SYNCS, "vat", sync_vat)
    for is_down in (True, True, False, False, True):
        summary = night("sound", sync={"registers": ["vat"], "vat": {"url": hook.url}})
        assert bool(summary.shortfalls) == is_down
    assert [kind for kind, *_ in troubles(hook)] == ["trouble", "mended", "trouble"]
    assert len({digest["id"] for digest in hook.digests()}) == 3


def test_an_emptied_source_is_told_and_no_other_command_mends_it(site, night, hook):
    path = site.put("names.csv", f"company_id,name\n{A},Vzor\n")
    night("sound")
    aside = path.rename(site.inbox.with_name("aside"))
    night("sound")
    send_now(site.data, AlertSettings(**hook.settings))
    assert troubles(hook) == [("trouble", "source", "inbox")]
    aside.rename(path)
    night("sound")
    assert troubles(hook)[1:] == [("mended", "source", "inbox")]


@pytest.mark.filterwarnings("ignore:.*deprecated")
def test_secrets_are_used_and_never_shown(site, nights, night, hook, caplog):
    logins = []
    box = Mailbox(
        auth_require_tls=False,
        authenticator=lambda *own: logins.append(own[-1]) or AuthResult(success=False, handled=False),
    )
    hook.faults = [Reply(status=500)]
    with caplog.at_level(logging.INFO, "httpx"):
        said = night("A fails", mail=box.settings(user="bonita", password="s3cret")).lines
    box.stop()
    assert (hook.calls[0].path, logins[0].password) == ("/s3cret", b"s3cret")
    assert "  warning: risk@example.com: the server did not accept the user and password" in said
    assert "s3cret" not in f"{said}{caplog.text}"
    written = [*site.data.rglob("*"), *(nights.folder / "sound").rglob("*")]
    assert [path for path in written if path.is_file() and b"s3cret" in path.read_bytes()] == []
