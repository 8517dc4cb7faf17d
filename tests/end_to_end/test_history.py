"""What was known on any night can be had back."""

import random
import shutil
from datetime import date, timedelta

import polars as pl
import pytest

from examples.inventing import as_tax_xml, invented_id
from pipelines import upkeep
from tests.support.few_marts import only_marts
from tests.support.filings import NEW, RUINED, filing
from tests.support.kills import kill_at
from warehouse.query.views import open_marts
from warehouse.release.published import read_state

pytestmark = pytest.mark.usefixtures("quick")
A = invented_id(1)
DAY = date(2024, 1, 15)
AS_KNOWN = """
    SELECT company_id, period_end, risk_grade, rating FROM risk_history
    WHERE valid_from <= $moment AND (valid_to > $moment OR valid_to IS NULL) ORDER BY 1
"""


def shown(site):
    return site.mart("company_risk").select("company_id", "period_end", "risk_grade", "rating").sort(pl.all()).rows()


@pytest.mark.slow
def test_thirty_nights_come_back_as_they_were(site):
    chance, nights, kills = random.Random(3), {}, 0

    def note():
        nights.setdefault(site.mart("runs")["published_at"].max(), shown(site))

    for night in range(30):
        today, number = DAY + timedelta(20 * night), chance.randint(1, 6)
        match chance.choice(["filing", "filing", "correction", "insolvency", "quiet"]) if night else "filing":
            case "filing":
                year, amounts = chance.randint(2020 + night // 8, 2023), chance.choice([NEW, RUINED])
                site.put(f"{number}_{year}.xml", as_tax_xml(filing(number, year, amounts)))
            case "correction":
                amounts = {"total_assets": 900, "equity": chance.randint(-500, 500)}
                row = "\n".join(f"{invented_id(number)},2023-12-31,{item},{n},1,n" for item, n in amounts.items())
                site.put(f"correction{number}.csv", f"company_id,period_end,item,amount,unit,note\n{row}\n")
            case "insolvency":
                site.put(
                    f"event{night}.csv", f"company_id,event,date\n{invented_id(number)},insolvency_declared,{today}\n"
                )
        if night % 4 == 3:  # at every stage, publishing too
            kills += kill_at(chance.randrange(30, 130), site.data, lambda today=today: site.run_here(today))
            note()
        site.run_here(today)
        note()
        if night == 8:
            shutil.copy(site.data / "warehouse.duckdb", site.inbox.parent / "backup")
        elif night == 16:
            shutil.copy(site.inbox.parent / "backup", site.data / "warehouse.duckdb")
        elif night == 24:
            shutil.rmtree(site.data / "versions")
    assert kills > 3 and len(nights) >= 30 and len({repr(rows) for rows in nights.values()}) > 10
    assert site.mart("runs")["run_id", "published_at"].rows() == list(enumerate(nights, start=1))
    connection = open_marts(site.data)
    for moment, rows in nights.items():
        assert connection.execute(AS_KNOWN, {"moment": moment}).fetchall() == rows, moment


@only_marts("risk_history", "runs")
def test_a_kill_between_publishing_and_committing_loses_nothing(site, monkeypatch):
    site.put("1.xml", as_tax_xml(filing(1)))
    site.run_here(DAY)
    site.put("2.xml", as_tax_xml(filing(1, 2023, RUINED)))
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("warehouse.release.publish.flush", lambda path: path == site.data and signal_stop())
        site.run_here(DAY)
    assert read_state(site.data)["run_id"] == 2
    site.run_here(DAY)
    assert site.mart("risk_history")["run_id", "cause"].rows() == [(1, "start"), (2, "new_filing")]


def signal_stop():
    raise KeyboardInterrupt


@pytest.mark.slow
def test_each_change_has_its_cause_and_a_quiet_night_adds_none(site, monkeypatch):
    def after(today=DAY, **settings):
        before = len(site.mart("risk_history", company_id=A))
        site.run_here(today, **settings)
        return site.mart("risk_history", company_id=A)[before:]["cause", "source"].rows()

    site.put("2021.xml", as_tax_xml(filing(1, 2021)))
    site.put("other.xml", as_tax_xml(filing(2)))
    site.run_here(date(2023, 1, 1))
    assert after(date(2023, 6, 1)) == []
    assert after() == [("time", None)]
    ruined = site.put("2022.xml", as_tax_xml(filing(1, current=RUINED)))
    assert after() == [("new_filing", str(ruined))]
    site.put("2022.xml", as_tax_xml(filing(1)))
    assert after() == [("correction", str(ruined))]
    with monkeypatch.context() as patch:
        patch.setattr("scoring.risk.grades._POINT_FLOORS", (0, 0, 0, 0))  # so that the setting moves the grade
        assert after(models={"interest_cover_cap": 3}) == [("setting", None)]
    after()
    with monkeypatch.context() as patch:
        patch.setattr("warehouse.release.building.code_version", lambda *_: "later")
        patch.setattr("scoring.risk.grades._POINT_FLOORS", (0, 0, 0, 0))
        assert after() == [("new_release", None)]
    after()
    site.put("links.csv", f"parent_id,child_id,relation,share_pct\n{A},35,ownership,100\n")
    events = site.put("events.csv", "company_id,event,date\n35,insolvency_declared,2024-01-05\n")
    assert after() == [("group", "00000035")]
    assert site.row("signal_history")["signals"] == "insolvent 2024-01-05"
    site.put("events.csv", events.read_text() + f"{A},liquidation_started,2024-01-06\n")
    assert after() == [("register", str(events))]
    upkeep.set_withdrawn(site.request(), "2022.xml", True, None)
    assert site.mart("risk_history", company_id=A)["cause"][-1] == "withdrawn_filing"
    upkeep.set_withdrawn(site.request(), "2021.xml", True, None)
    assert not site.mart("risk_history", company_id=A)["valid_to"].has_nulls()
    assert site.row("signal_history", company_id=A)["risk_grade"] == "D"
