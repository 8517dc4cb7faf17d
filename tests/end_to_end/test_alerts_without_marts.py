"""Alerts that need no marts: failed runs, trials, troubles that stay, and how they are sent."""

import os
import threading
from contextlib import nullcontext
from datetime import timedelta

import pytest

from pipelines import UsageError
from pipelines.alerting import alerting_failure, settings_of_a_night
from tests.support.alert_nights import DAY
from warehouse.alerts import health
from warehouse.alerts.delivery import send_trial
from warehouse.alerts.receivers import Channel, Receiver
from warehouse.alerts.sending import Delivery, send_in_time
from warehouse.alerts.settings import AlertSettings
from warehouse.alerts.troubles import OF_A_NIGHT, Observation, Trouble, live_troubles


def complaints(site):
    return health.verdict(site.data, timedelta(hours=26))[1]


def test_a_failed_run_is_news_and_alerts_can_be_tried(site, hook):
    site.data.mkdir()
    assert "nobody is to be alerted" in site.cli("alerts", "--test", status=2).stderr
    (site.data / "bonita.toml").write_text(f'alerts.webhook = "{hook.url}"\n')
    site.cli("run", site.inbox / "gone", "--direct", status=2)
    site.cli("run", site.inbox / "gone", "--direct", status=2)
    site.cli("alerts", "--test")
    failed, trial = hook.digests()
    assert (failed["kind"], trial["kind"]) == ("run_failed", "test") and "gone does not exist" in failed["error"]
    assert "gone does not exist" in site.cli("alerts").stdout


@pytest.mark.parametrize(("mistake", "told_kinds"), [("wrokers = 2", ["run_failed"]), ("workers =", [])])
def test_a_night_with_wrong_settings_has_failed(site, hook, mistake, told_kinds):
    site.data.mkdir()
    (site.data / "bonita.toml").write_text(f'alerts.webhook = "{hook.url}"\n{mistake}\n')
    with pytest.raises(UsageError):
        settings_of_a_night(site.data)
    assert [digest["kind"] for digest in hook.digests()] == told_kinds
    assert any("the run failed" in line and "bonita.toml" in line for line in complaints(site))


def test_a_failure_is_told_though_its_path_is_no_text(site, hook):
    with pytest.raises(OSError), alerting_failure(site.data, AlertSettings(**hook.settings)):
        raise OSError(os.fsdecode("výkazy does not exist".encode("cp1250")))
    assert "kazy does not exist" in hook.digests()[0]["error"]


@pytest.mark.parametrize("kind", ["source", "unread_file"])
def test_a_run_on_other_sources_mends_nothing_that_is_still_there(tmp_path, kind):
    (inbox := tmp_path / "inbox").mkdir()
    trouble = Trouble(kind, str(inbox), "", id="1")

    def live_after(source):
        return live_troubles(Observation(OF_A_NIGHT, sources=[str(source)]), [trouble], [], DAY)

    assert (live_after(tmp_path / "in"), live_after(inbox), live_after(tmp_path)) == ([trouble], [], [])
    (tmp_path / "link").symlink_to(inbox)
    assert live_after(tmp_path / "link") == []
    inbox.rmdir()
    assert live_after(tmp_path / "in") == []


def test_an_alert_that_hangs_is_left_behind():
    released, taken = threading.Event(), []

    def send(digest, _):
        taken.append(digest["id"])
        released.wait(None if digest["id"] == "slow" else 0)

    receiver = Receiver("key", "label", Channel(lambda: nullcontext(send), 2))
    slow, *others = send_in_time([Delivery(receiver, {"id": name}) for name in ("slow", "next", "last")], 1)
    released.set()
    assert ("did not answer in time" in slow, others, taken) == (True, [None, None], ["slow", "next", "last"])


def test_mail_is_not_sent_in_the_clear_unless_the_settings_say_so(mailbox):
    settings = AlertSettings(mail=mailbox.settings(security="starttls"))
    problems = send_trial(settings)
    assert "STARTTLS" in problems["risk@example.com"] and mailbox.messages == []
