"""Back-tests against published figures, scikit-learn and planted cases."""

import json
from datetime import date

import numpy as np
import polars as pl
import pytest

from pipelines.upkeep import backtest
from scoring.evaluation import metrics
from scoring.evaluation.backtest import Backtest
from scoring.evaluation.outcomes import with_outcomes
from scoring.model import ZONES
from scoring.models import catalogue
from tests.support.model_cases import SCORES

CLASSIC = ("altman_z_private", "altman_z_nonmanufacturing", "springate", "taffler_modified", "zmijewski", "grover")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "horizon", "counts", "published"),
    [
        ("poland_1y", 1, (5847, 407), (0.707, 0.767, 0.748, 0.665, 0.766, 0.765)),
        ("poland_3y", 3, (10416, 493), (0.640, 0.692, 0.656, 0.634, 0.696, 0.684)),
    ],
)
def test_the_polish_aucs(site, shared, name, horizon, counts, published):
    site.run(shared / "failures" / name)
    site.cli("backtest", "--as-of", "2014-12-31", "--horizon", horizon, 5)
    rows = {row["model"]: row for row in site.mart("backtest", horizon_years=horizon).to_dicts()}
    assert [rows[model]["auc"] for model in CLASSIC] == pytest.approx(published, abs=0.002)
    assert (rows["risk_grade"]["observations"], rows["risk_grade"]["failures"]) == counts
    assert len({rows[model]["common_observations"] for model in CLASSIC}) == 1
    assert site.mart("backtest", horizon_years=5)["observations"].sum() == 0
    rates = site.mart("backtest_zones", model="risk_grade")
    assert rates["failures"].sum() == counts[1]
    assert rates["failure_pct"][-1] > 3 * rates["failure_pct"][0]
    assert (
        site.mart("backtest_segments", model="grover", segment_kind="size")["observations"].sum()
        == rows["grover"]["observations"]
    )
    twins = site.row("backtest_agreement", model="altman_em", other_model="altman_z_nonmanufacturing")
    assert (twins["rank_correlation"], twins["same_verdict_pct"]) == pytest.approx((1, 100))


@pytest.mark.parametrize("seed", range(8))
def test_metrics_agree_with_the_libraries_on_data_with_ties(seed):
    from scipy.stats import ks_2samp
    from sklearn.metrics import roc_auc_score

    chance = np.random.default_rng(seed)
    has_failed = chance.random(400) < 0.2
    risk = (chance.normal(size=400) + has_failed * (seed - 2) / 3).round(seed % 3)
    curve = metrics.roc(risk, has_failed)
    assert curve.auc == pytest.approx(roc_auc_score(has_failed, risk))
    assert curve.ks == pytest.approx(ks_2samp(risk[has_failed], risk[~has_failed]).statistic)


def test_the_interval_covers_the_true_auc_and_stays_wide_for_few_failures():
    chance, has_failed, true = np.random.default_rng(0), np.arange(240) < 40, 0.76025  # Φ(1 / √2)
    intervals = [
        metrics.auc_interval(metrics.auc(chance.normal(size=240) + has_failed, has_failed), 40, 200) for _ in range(400)
    ]
    assert 0.92 < np.mean([low < true < high for low, high in intervals]) < 0.99
    assert metrics.auc_interval(1.0, 2, 50)[0] < 0.7


def test_kocs_figures_for_in05(shared):
    scores = pl.read_csv(shared / "published/construction_scores.csv").filter(
        pl.col("group").is_in(["operating", "bankrupt"]), model="in05"
    )
    zone = pl.lit(pl.Series(ZONES)).gather(catalogue()["in05"].zones.position(pl.col("value")))
    periods = scores.with_columns(
        zone.alias("in05:zone"),
        in05=-pl.col("value"),
        country=pl.lit("CZ"),
        company_id="company",
        period_end=pl.date("year", 12, 31),
        filed_on=pl.lit(None, pl.Date),
        nace_section=pl.lit("F"),
        size=pl.lit("small"),
    )
    failed = periods.filter(group="bankrupt").group_by("country", "company_id")
    events = failed.agg(event=pl.lit("insolvency_declared"), date=pl.date(pl.col("year").max() + 1, 6, 30))
    as_of = date(2019, 12, 31)
    tables = Backtest(with_outcomes(periods.lazy(), events.lazy(), as_of, 0).collect(), ["in05"], as_of, [1]).tables()
    assert tables["backtest_lead_times"]["years_before", "warned", "failures"].rows()[:3] == [
        (1, 5, 5),
        (2, 4, 5),
        (3, 1, 5),
    ]
    [row] = tables["backtest"].to_dicts()
    assert (row["hits"], row["failures"], round(row["never_failed_alarm_pct"], 1)) == (5, 5, 19.8)
    assert "too few failures" in row["warning"]


@pytest.mark.slow
def test_nothing_is_known_before_its_time(site):
    site.put(
        "panel.csv",
        "company_id,fiscal_year,total_assets,equity,liabilities,filed_on\n"
        "1,2019,100,-5,105,\n1,2020,100,-5,105,\n1,2021,100,-50,150,\n"  # fails in March 2021
        "2,2020,100,50,50,\n2,2022,100,50,50,\n"  # its last period is censored
        "3,2020,100,-9,109,2021-09-01\n"  # filed after it failed
        "4,2020,100,50,50,\n",  # fails after the end of observation
    )
    events = (
        "1,insolvency_declared,2021-03-01\n1,bankruptcy_declared,2022-03-01\n3,bankruptcy_declared,2021-08-01\n"
        "4,insolvency_declared,2023-08-01\n"
    )
    site.put("events.csv", f"company_id,event,date\n{events}")
    site.run_here()

    def counts(lag):
        backtest(site.request(), date(2023, 6, 30), [1, 2], lag, ["risk_grade"])
        rows = site.mart("backtest")
        return rows["observations", "failures", "hits", "false_alarms"].rows()

    assert counts(0) == [(4, 1, 1, 1), (4, 2, 2, 0)]
    assert site.mart("backtest")["median_lead_months"][0] == pytest.approx(14, abs=0.1)
    assert counts(6) == [(3, 1, 1, 0), (3, 1, 1, 0)]

    done = site.cli("backtest", "--as-of", "2023-06-30", "--format", "json")
    assert "too few failures" in done.stderr
    site.put("more.csv", "company_id,fiscal_year,total_assets,equity\n5,2020,1,1\n")
    site.run_here()
    assert len(site.mart("backtest")) == len(json.loads(done.stdout)) == (len(SCORES) + 2) * 5  # grade and rating
    assert "a fit needs 20 failed" in site.cli("fit", "--as-of", "2023-06-30", status=1).stderr
