"""The first night after an upgrade keeps the marts, tells live news once, and repeats nothing that was told."""

import json
import shutil
from functools import cache

import pytest

from examples.inventing import invented_id
from pipelines.alerting import alerting_failure
from tests.support.alert_nights import insolvent
from tests.support.kept_marts import RELEASES, WRITTEN_ON, assert_all_is_kept
from tests.support.released import published, unpacked
from tests.support.site import saved
from tests.support.stories import without_steps
from warehouse.alerts.settings import AlertSettings

FORMAT_1, FORMAT_2 = RELEASES
NEWCOMERS = {FORMAT_1: invented_id(9999)}  # its insolvency arrives in that very night


@pytest.fixture(scope="module")
def upgraded(tmp_path_factory):
    """Gives a release's folder, published by today's code but with no alert sent yet, and the marts that it had."""

    @cache
    def first_night(release):
        site = unpacked(release, tmp_path_factory.mktemp("upgraded"))
        before = published(site)
        if release in NEWCOMERS:
            insolvent(site, NEWCOMERS[release])
        with without_steps("alert"):
            site.run_here(WRITTEN_ON[release])
        return saved(site), before

    def as_it_was(release):
        restored, before = first_night(release)
        return restored(), before

    return as_it_was


@pytest.mark.parametrize("release", RELEASES)
def test_a_data_folder_opens_whole_with_its_sources_gone(upgraded, release):
    site, before = upgraded(release)
    assert len(before["backtest"]) and len(before["events"])
    assert before["scores"].filter(model="fitted_pd")["probability"].count() > 1000

    assert_all_is_kept(site, before, NEWCOMERS.get(release))
    assert site.filing("dppo_2025.xml")["reason"] == "filed in error"
    assert site.row("financials", company_id="99000011", fiscal_year=2025)["inventory"] == 4_752_000
    assert "the correction of inventory to 4321000" in site.filing("corrections.csv")["reason"]


def named(digests, kind):
    return {item["company_id"] for digest in digests for item in digest["news"] if kind in item["kinds"]}


def of_news(digests):
    """The folders hold a correction that breaks a sum, which is told as a trouble."""
    return [digest for digest in digests if digest.get("kind") != "trouble"]


def test_format_1_sent_nothing_so_its_live_news_is_told_once(upgraded, hook):
    site, _ = upgraded(FORMAT_1)
    alerts = {"webhook": hook.url, "most_items": 500}
    with without_steps("publish"):
        site.run_here(WRITTEN_ON[FORMAT_1], alerts=alerts)
    site.run_here(WRITTEN_ON[FORMAT_1], alerts=alerts)
    [digest] = of_news(hook.digests())
    insolvent_companies = set(site.mart("register_status", is_insolvent=True)["company_id"])
    assert named([digest], "insolvency") == insolvent_companies > {NEWCOMERS[FORMAT_1]}
    history = site.mart("risk_history")
    assert (len(history), set(history["cause"])) == (len(site.mart("company_risk")), {"start"})


@pytest.mark.parametrize("old_alert", ["sent", "lost", "waiting"])
def test_what_format_2_sent_is_not_sent_again(upgraded, hook, mailbox, old_alert):
    def night(**alerts):
        with without_steps("publish"):
            site.run_here(WRITTEN_ON[FORMAT_2], alerts=alerts)

    site, _ = upgraded(FORMAT_2)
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
    news = of_news(hook.digests())
    new = [digest for digest in news if digest["id"] != old["id"]]
    assert len(named([old], "insolvency")) == 3 and not named([old], "insolvency") & named(new, "insolvency")
    assert named(new, "fall")  # these were low from the first run, and never told
    assert (len(news) - len(new), len(mailbox.messages)) == (old_alert == "waiting", 2)  # the news and the trouble

    night(webhook=f"{hook.url}/named-later")
    assert named([old], "insolvency") <= named(of_news(hook.digests())[-1:], "insolvency")
