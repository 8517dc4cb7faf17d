"""The back-test knows only what was known, and its statistics agree with calculations made another way."""

from datetime import date
from math import comb

import numpy as np
import polars as pl
import pytest

from examples.inventing import as_tax_xml, invented_id
from pipelines.upkeep import backtest
from scoring.evaluation import metrics, validation
from tests.support.few_marts import only_marts
from tests.support.filings import RUINED, filing
from tests.support.stories import store_inbox
from warehouse.marts import backtests

pytestmark = pytest.mark.usefixtures("quick")

HEADER = "company_id,fiscal_year,total_assets,equity,liabilities,filed_on\n"


def clustered(seed, companies=60):
    """Each company's periods are much alike, and only its last can fail."""
    chance = np.random.default_rng(seed)
    company = np.repeat(np.arange(companies), chance.integers(1, 6, companies))
    weakness = chance.normal(size=companies)
    has_failed = (np.diff(company, append=-1) != 0) & (weakness + chance.normal(size=companies) > 0.3)[company]
    one, other = ((weakness + noise * chance.normal(size=companies))[company].round(1) for noise in (0.5, 2))
    return one, other, has_failed, company


def test_without_clusters_the_test_is_delongs():
    one, other, has_failed, _ = clustered(0)
    wins = [np.sign(risk[has_failed][:, None] - risk[~has_failed]) / 2 + 0.5 for risk in (one, other)]
    covariance = sum(np.cov([own.mean(axis) for own in wins]) / wins[0].shape[1 - axis] for axis in (0, 1))
    gap = metrics.auc_difference(one, other, has_failed, np.arange(len(one)))
    assert gap.estimate == pytest.approx(wins[0].mean() - wins[1].mean())
    assert gap.high - gap.estimate == pytest.approx(1.96 * np.sqrt([1, -1] @ covariance @ [1, -1]), rel=1e-4)


def test_with_clusters_its_error_is_that_of_a_bootstrap_of_companies():
    one, other, has_failed, company = (np.repeat(own, 3) for own in clustered(1, 300))
    rows_of, chance = [np.flatnonzero(company == own) for own in range(300)], np.random.default_rng(0)
    samples = (np.concatenate([rows_of[own] for own in chance.integers(300, size=300)]) for _ in range(600))
    gaps = [metrics.auc(one[rows], has_failed[rows]) - metrics.auc(other[rows], has_failed[rows]) for rows in samples]
    gap, naive = (metrics.auc_difference(one, other, has_failed, own) for own in (company, np.arange(len(one))))
    assert (gap.high - gap.estimate) / 1.96 == pytest.approx(np.std(gaps), rel=0.1)
    assert naive.high - naive.estimate < 0.7 * (gap.high - gap.estimate)


def test_calibration_by_band():
    rows = pl.DataFrame(
        {"probability": [0.03] * 100 + [0.6] * 4, "has_failed": [True] * 10 + [False] * 90 + [True] * 4}
    )
    banded = rows.with_columns(risk="probability", band=validation.probability_band(pl.col("probability")))
    low, high = validation.calibration(banded).to_dicts()
    assert (low["band"], high["band"], low["failure_pct"]) == ("2–5%", "50–100%", 10)
    assert [low["failure_low_pct"], low["failure_high_pct"]] == pytest.approx([5.52, 17.44], abs=0.01)  # Wilson's
    ten_or_more = sum(comb(100, count) * 0.03**count * 0.97 ** (100 - count) for count in range(10, 101))
    assert low["p_value"] == pytest.approx(ten_or_more)  # no low count is as unlikely


def test_stability():
    years = {2020: "A" * 50 + "B" * 50, 2021: "A" * 80 + "B" * 20, 2022: "A" * 8 + "B" * 2}
    rows = pl.DataFrame([{"period_end": date(year, 12, 31), "band": b} for year, own in years.items() for b in own])
    shift = 0.3 * np.log(0.8 / 0.5) - 0.3 * np.log(0.2 / 0.5)
    found = validation.stability(rows)
    assert found["psi"].to_list() == [None, pytest.approx(shift), 0] and found["psi_to_first"][2] == pytest.approx(
        shift
    )


@only_marts("financials", "companies", "events", "models", "grades", "scores", *backtests.MARTS)
def back_tested(site, *models):
    store_inbox(site)
    backtest(site.request(), date(2024, 12, 31), [1], 6, models)
    return site.row("backtest", model=models[0])


def test_fates(site):
    sound, weak = "100,50,50,", "100,-9,109,"
    site.put(
        "panel.csv",
        f"{HEADER}1,2021,{sound}\n1,2022,{weak}\n2,2021,{weak}\n3,2021,{weak}\n4,2021,{weak}\n5,2021,{sound}\n"
        f"6,2021,{weak}\n4,2023,{weak}\n",
    )
    events = "2,reorganisation_allowed,2023-01-01\n3,struck_off,2023-01-01\n6,bankruptcy_declared,2023-01-01\n"
    site.put("events.csv", f"company_id,event,date\n{events}6,struck_off,2023-02-01\n")
    site.put("companies.csv", "company_id,name,dissolved\n4,Zaniklá,2022-09-01\n")
    row = back_tested(site, "risk_grade", "rating")
    assert [row[name] for name in ("observations", "failures", "hits", "false_alarms")] == [5, 2, 2, 1]
    assert site.mart("backtest_migration", model="risk_grade")["from_band", "to_band", "observations"].rows() == [
        ("B", "E", 1),
        ("B", "unknown", 1),
        ("E", "failed", 2),
        ("E", "struck_off", 2),
        ("E", "unknown", 1),
    ]
    assert site.mart("backtest_comparisons")["model", "auc_difference"].rows() == [("risk_grade", 0), ("rating", 0)]
    assert site.mart("backtest_calibration", model="rating")["failure_pct"].to_list() == pytest.approx([0, 200 / 3])


def test_a_refiling_after_the_failure_does_not_replace_what_was_known(site):
    sound_then_ruined = {
        1: (as_tax_xml(filing(1)), as_tax_xml(filing(1, current=RUINED))),
        2: (f"{HEADER}{invented_id(2)},2022,100,50,50,\n", f"{HEADER}{invented_id(2)},2022,100,-50,150,\n"),
        3: (as_tax_xml(filing(3)), f"{HEADER}{invented_id(3)},2022,100,-50,150,\n"),
    }
    events, manifest = "company_id,event,date\n", "file,filed_on\n"
    for number, (first, later) in sound_then_ruined.items():
        site.put(f"first_{number}", first)
        site.put(f"later_{number}", later)
        events += f"{invented_id(number)},insolvency_declared,2023-12-01\n"
        manifest += f"first_{number},2023-06-01\nlater_{number},2024-03-01\n"
    site.put("events.csv", events)
    site.put("manifest.csv", manifest)
    back_tested(site, "risk_grade", "rating", "in05")
    assert site.mart("grades")["has_negative_equity"].to_list() == [True, True, False]  # no row beats a proved return
    rows = site.mart("backtest").filter(pl.col("model") != "in05")
    assert rows["observations", "failures", "hits"].rows() == [(3, 3, 0)] * 2
