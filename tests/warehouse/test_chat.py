"""What Teams, Slack and Apprise's other services show of a digest, at stand-ins on loopback."""

import json
import logging
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest
from apprise.plugins.custom_json import NotifyJSON
from apprise.plugins.discord import NotifyDiscord
from apprise.plugins.slack import NotifySlack

from tests.support.chat import TOKEN, Slack, StandIn, Teams, make_certificate
from tests.support.servers import free_port
from warehouse.alerts.chat import check_notify_url, is_chat_address, send_to_chat, service_name
from warehouse.alerts.errors import RefusedError, UnreachableError

LONG_NAME = "Českomoravská železářská a účetní společnost příbramských řemeslníků, družstvo v likvidaci"
MARKUP = "<!channel> @everyone <at>Eva</at> [x](http://example.com) *bold* _it_ {{DATE(2026-01-01T00:00:00Z)}} `a` &lt;"
WORKFLOW = "/workflows/0a1b/triggers/manual/paths/invoke?api-version=1&sig=x"


def digest(kind, language="en", **fields):
    common = {"id": "a1b2c3", "kind": kind, "at": "2026-10-05T02:00:00Z", "text": "Bonita: headline", "news": []}
    return common | {"language": language} | fields


def company(number, **changes):
    facts = {"country": "CZ", "company_id": f"99{number:06}", "name": f"{LONG_NAME} {number}", "risk_grade": "F"}
    money = {"exposure": 1_250_000.0, "currency": "CZK", "exposures": []}
    return facts | money | {"rating": 10, "text": "v úpadku od 5. 10. 2026"} | changes


def news(companies, language="en", left_out=0):
    return digest("news", language, count=len(companies) + left_out, left_out=left_out, news=companies)


@pytest.fixture(params=["teams", "slack", "teams by apprise", "slack by apprise"])
def chat(request, tmp_path, monkeypatch):
    """A stand-in, whose `url` is what a user would give."""
    certificate = make_certificate(tmp_path / "stand-in.pem") if request.param == "teams by apprise" else None
    with (Teams if "teams" in request.param else Slack)(certificate) as stand_in:
        if certificate:
            monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(certificate))
            stand_in.url = f"workflows://{stand_in.host}/0a1b2c/{TOKEN}?retry=3&optional=yes"
        elif request.param == "slack by apprise":
            monkeypatch.setattr(NotifySlack, "webhook_url", f"{stand_in.origin}/services")
            stand_in.url = f"slack://T0001/B0001/{TOKEN}?retry=3&optional=yes"
        yield stand_in


def test_the_stand_ins_show_only_what_the_services_would():
    with Teams() as teams, Slack() as slack:
        assert httpx.post(teams.url, json=news([company(1)])).status_code == 202
        httpx.post(slack.url, json=news([company(1)]) | {"text": "<!channel> 1"})
    assert (teams.shown, slack.shown) == ([], ["⟦<!channel>⟧ 1"])


def test_500_companies_arrive_worst_first_with_the_count_of_the_rest(chat):
    send_to_chat(news([company(number) for number in range(500)], "cs", left_out=7), chat.url, 5)
    [shown] = chat.shown
    ids = re.findall(r"CZ:(\d+)", shown)
    assert len(ids) >= 30 and ids == [f"99{number:06}" for number in range(len(ids))]
    assert shown.startswith(f"Bonita: headline\nRating 10 z 10 · {LONG_NAME} 0 (CZ:99000000)")
    assert shown.count("v úpadku od 5. 10. 2026 · Expozice 1\xa0250\xa0000\xa0CZK") == len(ids)
    assert shown.endswith(f"A dalších {507 - len(ids)}. Všechny vypíše bonita alerts.\nUpozornění a1b2c3")
    assert b"github" not in chat.bodies[0]


def test_users_text_stays_text(chat):
    trouble = {"id": "1", "kind": "unread_file", "subject": MARKUP, "text": MARKUP, "since": "2026-10-01"}
    send_to_chat(news([company(1, name=MARKUP, text=MARKUP)]), chat.url, 5)
    send_to_chat(digest("trouble", count=1, left_out=0, troubles=[trouble]), chat.url, 5)
    assert [(shown.count(MARKUP), "⟦" in shown, "more" in shown) for shown in chat.shown] == [(2, False, False)] * 2


def test_unknown_values_and_endless_or_broken_text_hide_no_company(chat):
    positions = [{"exposure": 5.0, "currency": "CZK"}, {"exposure": 7.0, "currency": "EUR"}]
    companies = [
        company(1, name="&" * 50_000, text="&" * 50_000),
        company(2, name=None, rating=None, risk_grade="NR", exposure=None),
        company(3, name="A\nB\u202e\udc9e", exposure=None, exposures=positions),
    ]
    send_to_chat(news(companies), chat.url, 5)
    [shown] = chat.shown
    assert "(CZ:99000001)" in shown and "No rating · CZ:99000002" in shown and "None" not in shown
    assert "A B (CZ:99000003)" in shown and "Exposure 5\xa0CZK + 7\xa0EUR" in shown


def test_each_kind_of_digest_is_worded(chat):
    trouble = {"id": "1", "kind": "sync", "subject": "isir", "text": "HTTP 500", "since": "2026-10-01"}
    for sent in (
        digest("test"),
        digest("run_failed", error="disk full", count=0, left_out=0, troubles=[]),
        digest("mended", "cs", count=3, left_out=2, troubles=[trouble]),
    ):
        send_to_chat(sent, chat.url, 5)
    test, failed, mended = chat.shown
    assert test == "Bonita: headline\nAlert a1b2c3"
    assert "disk full\nThe figures that were published last stay in place." in failed
    assert "Rejstřík nebyl synchronizován · isir · od 1. 10. 2026" in mended
    assert "HTTP 500\nA dalších 2. Vypíše je bonita health." in mended


def test_a_failure_has_its_cause_and_no_log_has_the_token(chat, caplog):
    caplog.set_level(logging.DEBUG)
    with ThreadPoolExecutor(4) as threads:
        list(threads.map(lambda _: send_to_chat(digest("test"), chat.url, 5), range(8)))
    assert len(chat.shown) == 8
    for status in (302, 404, 429):
        chat.reply = (status, f"no {TOKEN}")
        with pytest.raises(RefusedError, match=f"^it answered {status}$"):
            send_to_chat(digest("test"), chat.url, 5)
    assert len(chat.bodies) == 11
    chat.delay = 30
    with pytest.raises(UnreachableError, match=r"^it did not answer in time$"):
        send_to_chat(digest("test"), chat.url, 0.1)
    chat.__exit__()
    with pytest.raises(UnreachableError, match=r"^connection refused$"):
        send_to_chat(digest("test"), chat.url, 5)
    logging.getLogger("httpx").info("others still log")
    assert TOKEN not in caplog.text and "others still log" in caplog.text


@pytest.mark.parametrize(
    ("path", "reply", "cause"),
    [
        (Slack.path, (410, "channel_is_archived"), r"410 \(channel_is_archived\)"),
        ("/webhookb2/a@b/IncomingWebhook/c/d", (200, "Microsoft Teams endpoint returned HTTP error 429"), "429"),
    ],
)
def test_a_refusal_in_the_body_of_a_reply_is_heard(path, reply, cause):
    with StandIn() as service, pytest.raises(RefusedError, match=cause):
        service.reply = reply
        send_to_chat(digest("test"), service.origin + path, 5)


def test_a_slack_workflow_keeps_its_variables_and_gets_the_message_as_text():
    with Slack() as slack:
        companies = [company(number, name=MARKUP) for number in range(500)]
        send_to_chat(news(companies), f"{slack.origin}/triggers/T01/123/{TOKEN}", 5)
    sent, [shown] = json.loads(slack.bodies[0]), slack.shown
    assert (sent["id"], sent["count"], len(sent["text"]) <= 4000, "⟦" in shown) == ("a1b2c3", 500, True, False)
    assert f"And {500 - shown.count('CZ:')} more." in shown


@pytest.mark.parametrize(
    ("url", "field", "limit"),
    [("mmost://{}/token", "text", 4000), (f"discord://{'1' * 24}/{'t' * 64}", "content", 2000)],
)
def test_other_services_get_what_fits_their_own_limit(url, field, limit, monkeypatch):
    with StandIn() as service:
        monkeypatch.setattr(NotifyDiscord, "notify_url", service.origin)
        send_to_chat(news([company(number, name=MARKUP) for number in range(500)]), url.format(service.host), 5)
    [body] = service.bodies
    text = json.loads(body)[field]
    assert limit * 0.7 < len(text) <= limit and b"github" not in body
    assert "Bonita: headline" in text and f"And {500 - text.count('CZ:')} more" in text and text.endswith("a1b2c3")
    assert not re.search(r"@everyone|<!channel|\]\(|(?<!\\)[*`]", text)


@pytest.mark.parametrize(
    ("url", "service"),
    [
        (f"https://prod-12.westeurope.logic.azure.com:443{WORKFLOW}", "Teams"),
        (f"https://a1.b2.environment.api.powerplatform.com/powerautomate/automations/direct{WORKFLOW}", "Teams"),
        ("https://firm.webhook.office.com/webhookb2/a@b/IncomingWebhook/c/d", "Teams"),
        ("https://outlook.office.com/webhook/a@b/IncomingWebhook/c/d", "Teams"),
        ("https://HOOKS.slack.com/services/T1/B1/x", "Slack"),
        ("https://hooks.slack-gov.com/triggers/T1/1/x", "Slack"),
        (f"https://prod-12.westeurope.logic.azure.com{WORKFLOW}#json", None),
        (f"https://prod-12.westeurope.logic.azure.com{WORKFLOW.replace('manual', 'On_request')}", None),
        ("https://hooks.slack.com.example.com/services/T1/B1/x", None),
        ("https://example.com/?next=https://hooks.slack.com/services/T1/B1/x", None),
        ("http://127.0.0.1:8000/services/credit/alerts/new", None),
        ("http://[", None),
    ],
)
def test_an_address_tells_its_service(url, service):
    assert (service_name(url) if is_chat_address(url) else None) == service


def test_a_notify_url_is_checked_without_being_quoted(caplog):
    caplog.set_level(logging.DEBUG)
    assert service_name(f"slack://T1/B1/{TOKEN}") == "Slack"
    assert service_name(f"workflows://127.0.0.1/0a1b/{TOKEN}") == "Teams"
    for url in (
        "",
        TOKEN,
        f"slack://{TOKEN}",
        f"nothing://{TOKEN}",
        f"https://example.com/{TOKEN}",
        f"json://[{TOKEN}",
    ):
        with pytest.raises(ValueError, match="Apprise can use") as refusal:
            check_notify_url(url)
        assert TOKEN not in f"{refusal.value} {refusal.value.__context__} {caplog.text}"


# One process for two tests, since its imports take a second.
WEBHOOK_THEN_APPRISE = """
import json, os, sys
from warehouse.alerts.chat import send_to_chat
digest, webhook, notify_url = json.loads(sys.argv[1])
send_to_chat(digest, webhook, 5)
has_apprise, hosts = "apprise" in sys.modules, []
del os.environ["http_proxy"]
sys.addaudithook(lambda event, given: event.startswith("socket.get") and given and hosts.append(given[0]))
send_to_chat(digest, notify_url, 5)
print(json.dumps({"has_apprise": has_apprise, "hosts": hosts}))
"""


@pytest.fixture(scope="module")
def new_process():
    """What was seen as a new process sent a digest to a webhook behind a proxy, and then one by Apprise."""
    with Slack() as proxy, StandIn() as service:
        given = json.dumps([digest("test"), f"http://127.0.0.1:{free_port()}{Slack.path}", f"json://{service.host}"])
        environment = os.environ | {"http_proxy": proxy.origin, "no_proxy": ""}
        said = subprocess.check_output([sys.executable, "-c", WEBHOOK_THEN_APPRISE, given], env=environment)
    return json.loads(said) | {"shown_by_proxy": proxy.shown}


def test_a_webhook_goes_through_a_proxy_and_does_not_import_apprise(new_process):
    assert new_process["shown_by_proxy"] == ["Bonita: headline\nAlert a1b2c3"]
    assert not new_process["has_apprise"]


def test_apprise_looks_up_no_host_but_the_receiver(new_process):
    assert set(new_process["hosts"]) == {"127.0.0.1"}


def test_a_service_with_little_room_still_says_what_it_left_out(monkeypatch):
    monkeypatch.setattr(NotifyJSON, "body_maxlen", 160)
    monkeypatch.setattr(NotifyJSON, "title_maxlen", 0)
    with StandIn() as service:
        send_to_chat(news([company(1), company(2)]), f"json://{service.host}", 5)
    expected = "Bonita: headline\nAnd 2 more. bonita alerts shows them all.\nAlert a1b2c3"
    assert json.loads(service.bodies[0])["message"] == expected
