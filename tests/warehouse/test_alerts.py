"""Every piece of news arrives, and nothing else does."""

import json
import logging
import tarfile
import threading
from datetime import date

import pytest
from aiosmtpd.smtp import AuthResult

from examples.inventing import as_tax_xml, invented_id
from tests.support.filings import RUINED, filing
from tests.support.nights import kill_at
from tests.support.servers import Mailbox, Reply
from tests.support.site import ROOT
from warehouse.alerts import delivery
from warehouse.alerts.digests import trial_digest
from warehouse.alerts.outbox import Outbox
from warehouse.alerts.settings import AlertSettings

A, B, C, D = map(invented_id, (1, 2, 3, 4))
DAY = date(2024, 1, 15)
HOSTILE = '<img src=x> =?utf-8?q?x?= "Ž"\nBcc: other@example.com'


@pytest.fixture
def hook(register):
    register.answer = lambda _: Reply()
    register.digests = lambda: [json.loads(call.body) for call in register.calls]
    return register


@pytest.fixture
def mailbox():
    box = Mailbox()
    yield box
    box.stop()


@pytest.fixture
def night(site, hook, quick):
    """Four sound companies, already published."""

    def run(today=DAY, **alerts):
        return site.run_here(today, alerts={"webhook": f"{hook.url}/s3cret"} | alerts)

    for number in (1, 2, 3, 4):
        site.put(f"{number}.xml", as_tax_xml(filing(number)))
    site.put("old.csv", "company_id,event,date\n51,insolvency_declared,2020-01-05\n")
    run()
    assert hook.calls == []
    return run


def insolvent(site, company):
    site.put(f"{company}.csv", f"company_id,event,date\n{company},insolvency_declared,2024-01-05\n")


def test_a_digest_covers_the_portfolio_worst_first(site, night, hook, mailbox):
    site.put("book.csv", f"company_id,exposure\n{A},10\n{A},5\n{B},900\n35,1\n{C},70\n")
    site.put("names.csv", 'company_id,name\n35,"{}"\n'.format(HOSTILE.replace('"', '""')))
    night()
    ruined = site.put("new.xml", as_tax_xml(filing(1, 2023, RUINED)))
    site.put("links.csv", f"parent_id,child_id,relation,share_pct\n{B},{D},ownership,100\n")
    for company in (35, D):
        insolvent(site, company)
    assert "Alerts: 1 sent" in night(mail=mailbox.settings()).lines
    [digest] = hook.digests()
    assert [(own["company_id"], own["kinds"], own["exposure"], own["cause"]) for own in digest["news"]] == [
        ("00000035", ["insolvency"], 1, "register"),
        (A, ["fall"], 15, "new_filing"),
        (B, ["group"], 900, "group"),
    ]
    assert [own["source"] for own in digest["news"]] == [f"{site.inbox}/35.csv", str(ruined), D]
    assert digest["news"][0]["name"] == HOSTILE
    [(receivers, message)] = mailbox.messages
    assert (receivers, message["Bcc"], message["Message-ID"]) == (
        ["risk@example.com"],
        None,
        f"<{digest['id']}@example.com>",
    )
    page, text = (message.get_body([kind]).get_content() for kind in ("html", "plain"))
    assert "&lt;img src=x&gt;" in page and "<img" not in page and "900\xa0CZK" in text

    night()
    assert len(hook.calls) == 1
    night(date(2025, 1, 15))
    assert [(own["company_id"], own["kinds"]) for own in hook.digests()[1]["news"]] == [
        (B, ["overdue"]),
        (C, ["overdue"]),
    ]
    site.put("more.csv", "company_id,exposure\n51,3\n")
    night(date(2025, 1, 15))
    assert [(own["company_id"], own["cause"]) for own in hook.digests()[2]["news"]] == [("00000051", "new_position")]


def test_with_no_portfolio_it_is_capped_and_a_fall_must_pass_the_threshold(site, night, hook):
    site.put("new.xml", as_tax_xml(filing(1, 2023, RUINED)))
    site.put("first.xml", as_tax_xml(filing(9, 2023, RUINED)))
    for company in (B, C, D):
        insolvent(site, company)
    night(most_items=2)
    [digest] = hook.digests()
    assert (digest["count"], digest["left_out"], [own["risk_grade"] for own in digest["news"]]) == (4, 2, ["F", "F"])
    site.put("thin.csv", "company_id,fiscal_year,total_assets,equity\n19,2022,100,50\n")
    night()
    site.put("thinner.csv", "company_id,fiscal_year,total_assets,equity\n19,2023,100,29\n")
    night()
    assert site.row("company_risk", company_id="00000019")["trend"] == "worsening" and len(hook.calls) == 1


def test_news_waits_through_outages(site, night, hook, mailbox):
    mail = mailbox.settings(to=["a@example.com", "b@example.com"])
    hook.faults, mailbox.refusal = [Reply(status=503)], "451 later"
    insolvent(site, A)
    assert "Alerts: 0 sent, 1 waiting for the next run" in night(mail=mail).lines
    mailbox.stop()
    insolvent(site, B)
    assert "  warning: a@example.com: connection refused" in night(mail=mail).lines
    mailbox.refusal = None
    mailbox.start()
    assert "Alerts: 2 sent" in night(mail=mail).lines
    refused, first, second = hook.digests()
    assert refused == first and [own["news"][0]["company_id"] for own in (first, second)] == [A, B]
    assert sorted((to, own["Message-ID"][1:].partition("@")[0]) for [to], own in mailbox.messages) == [
        (to, own["id"]) for to in mail["to"] for own in (first, second)
    ]


@pytest.mark.parametrize("point", ["publish._point_to", "publish._discard", "outbox.add", "outbox.retire"])
def test_news_survives_a_kill(site, night, hook, point, monkeypatch):
    def stop(*_):
        raise KeyboardInterrupt

    night()
    insolvent(site, A)
    module, name = point.split(".")
    with monkeypatch.context() as patch:
        patch.setattr(f"warehouse.release.{point}", stop) if module == "publish" else patch.setattr(Outbox, name, stop)
        kill_at(0, site.data, night)
    assert Outbox(site.data).latest() is None or point == "outbox.retire"
    night()
    night()
    assert {(own["id"], own["news"][0]["company_id"]) for own in hook.digests()} == {(hook.digests()[0]["id"], A)}


def test_a_receiver_that_hangs_is_left_behind(tmp_path, monkeypatch):
    released = threading.Event()
    monkeypatch.setattr(delivery, "send", lambda *_: released.wait())
    settings = AlertSettings(webhook="http://127.0.0.1:9/", timeout_seconds=0.1)
    Outbox(tmp_path).add(trial_digest(settings), True)
    assert delivery.deliver(tmp_path, settings)[1] == "  warning: webhook: it did not answer in time"
    assert len(Outbox(tmp_path).waiting()) == 1
    released.set()


@pytest.mark.filterwarnings("ignore:.*deprecated")
def test_secrets_are_used_and_never_shown(site, night, hook, caplog):
    logins = []
    box = Mailbox(
        auth_require_tls=False,
        authenticator=lambda *own: logins.append(own[-1]) or AuthResult(success=False, handled=False),
    )
    hook.faults = [Reply(status=500)]
    insolvent(site, A)
    with caplog.at_level(logging.INFO, "httpx"):
        said = night(mail=box.settings(user="bonita", password="s3cret")).lines
    box.stop()
    assert (hook.calls[0].path, logins[0].password) == ("/s3cret", b"s3cret")
    assert "  warning: risk@example.com: the server did not accept the user and password" in said
    assert "s3cret" not in f"{said}{caplog.text}"
    assert [path for path in site.data.rglob("*") if path.is_file() and b"s3cret" in path.read_bytes()] == []


def test_mail_is_not_sent_in_the_clear_unless_the_settings_say_so(mailbox):
    settings = AlertSettings(mail=mailbox.settings(security="starttls"))
    problems = delivery.send_in_time({"risk@example.com": [trial_digest(settings)]}, settings)
    assert "STARTTLS" in problems["risk@example.com"] and mailbox.messages == []


def test_a_failed_run_is_news_and_alerts_can_be_tried(site, hook):
    site.data.mkdir()
    assert "nobody is to be alerted" in site.cli("alerts", "--test", status=2).stderr
    (site.data / "bonita.toml").write_text(f'alerts.webhook = "{hook.url}"\n')
    site.cli("run", site.inbox / "gone", "--direct", status=2)
    site.cli("alerts", "--test")
    failed, trial = hook.digests()
    assert (failed["kind"], trial["kind"]) == ("run_failed", "test") and "gone does not exist" in failed["error"]
    assert "gone does not exist" in site.cli("alerts").stdout


def test_an_upgrade_starts_the_history_and_tells_only_what_is_new(site, hook):
    with tarfile.open(ROOT / "tests/end_to_end/released/7bb08d8/data.tar.xz") as archive:
        archive.extractall(site.data.parent, filter="data")
    insolvent(site, B)
    site.run_here(date(2028, 6, 1), alerts={"webhook": hook.url})
    assert [own["company_id"] for digest in hook.digests() for own in digest["news"]] == [B]
    history = site.mart("risk_history")
    assert (len(history), set(history["cause"])) == (len(site.mart("company_risk")), {"start"})
