"""After an upgrade, live news is told once, and what the earlier release told is not told again."""

import json
import shutil
import tarfile
from datetime import date

import pytest

from pipelines import upkeep
from pipelines.alerting import alerting_failure
from tests.support.alert_nights import (
    B,
    insolvent,
)
from tests.support.site import ROOT, Site, saved
from tests.support.stories import only_storing, without_steps
from warehouse.alerts.settings import AlertSettings

pytestmark = pytest.mark.usefixtures("module_quick")

UPGRADE_DAY = date(2026, 12, 31)


def upgraded(site, release):
    with tarfile.open(ROOT / f"tests/end_to_end/released/{release}/data.tar.xz") as archive:
        archive.extractall(site.data.parent, filter="data")
    with only_storing():  # its correction breaks a sum, which would be told as a trouble
        upkeep.set_withdrawn(site.request(), "corrections.csv", True, None)


def named(digests, kind):
    return {item["company_id"] for digest in digests for item in digest["news"] if kind in item["kinds"]}


def test_format_1_sent_nothing_so_its_live_news_is_told_once(site, hook):
    upgraded(site, "7bb08d8")
    insolvent(site, B)
    for _ in range(2):
        site.run_here(UPGRADE_DAY, alerts={"webhook": hook.url, "most_items": 500})
    [digest] = hook.digests()
    assert named([digest], "insolvency") == set(site.mart("register_status", is_insolvent=True)["company_id"]) > {B}
    history = site.mart("risk_history")
    assert (len(history), set(history["cause"])) == (len(site.mart("company_risk")), {"start"})


@pytest.fixture(scope="module")
def upgraded_from_format_2(tmp_path_factory, module_quick):
    """Published by today's code, which has not yet looked at its alerts."""
    site = Site(tmp_path_factory.mktemp("upgraded"))
    upgraded(site, "c80e161")
    with without_steps("alert"):
        site.run_here(UPGRADE_DAY)
    return saved(site)


@pytest.mark.parametrize("old_alert", ["sent", "lost", "waiting"])
def test_what_format_2_sent_is_not_sent_again(upgraded_from_format_2, hook, mailbox, old_alert):
    def night(**alerts):
        with without_steps("publish"):
            site.run_here(UPGRADE_DAY, alerts=alerts)

    site = upgraded_from_format_2()
    [path] = (site.data / "alerts/past").iterdir()
    old = json.loads(path.read_text())
    if old_alert == "lost":
        shutil.rmtree(site.data / "alerts")
    elif old_alert == "waiting":
        path.parent.rename(outbox := site.data / "alerts/outbox")
        (outbox / f"{old['id']}.served").write_text("risk@example.com\n")
    if old_alert == "sent":  # the first try fails before the store is opened
        with pytest.raises(OSError), alerting_failure(site.data, AlertSettings(webhook=hook.url), issues_news=False):
            raise OSError
    night(webhook=hook.url, mail=mailbox.settings())
    new = [digest for digest in hook.digests() if digest["id"] != old["id"]]
    assert len(named([old], "insolvency")) == 3 and not named([old], "insolvency") & named(new, "insolvency")
    assert named(new, "fall")  # these were low from the first run, and never told
    assert (len(hook.digests()) - len(new), len(mailbox.messages)) == (old_alert == "waiting", 1)

    night(webhook=f"{hook.url}/named-later")
    assert named([old], "insolvency") <= named(hook.digests()[-1:], "insolvency")
