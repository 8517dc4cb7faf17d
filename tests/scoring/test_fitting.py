"""The fitted probability of failure."""

import json
from datetime import date

import numpy as np
import polars as pl
import pytest

from pipelines.settings import Settings
from scoring.fitted import methods
from scoring.fitted.features import FEATURES
from scoring.fitted.stored import Predictor
from scoring.fitted.training import fit, out_of_time_split, with_folds
from warehouse import WarehouseError
from warehouse.query.evaluation import fit_model
from warehouse.query.what_if import what_if
from warehouse.store.fitted import MODEL_FILE, load_fitted

END = date(2014, 12, 31)


@pytest.fixture(scope="module")
def fitted(module_site, shared):
    module_site.run(shared / "failures/poland_1y")
    card = module_site.cli("fit", "--as-of", END).stdout
    module_site.put(
        "short.csv",
        "company_id,fiscal_year,total_assets,equity,liabilities\n1,2024,9e6,-3e6,12e6\n2,2024,9e6,8e6,1e6\n3,2024,9e6,,\n",
    )
    module_site.run_here()
    return module_site, card


@pytest.mark.slow
def test_it_beats_the_classic_models_at_one_year(fitted):
    site, text = fitted
    card = load_fitted(site.data).card
    best = card["classic"][0]
    assert card["auc"] >= 0.85
    assert best["fitted_auc"] - best["auc"] >= 0.07
    assert card["brier"] < card["base_rate_brier"] == pytest.approx(407 / 5847 * (1 - 407 / 5847))
    assert [row["predicted"] for row in card["calibration"]] == pytest.approx(
        [row["observed"] for row in card["calibration"]], abs=0.04
    )
    assert "| 10 | 584 |" in text and "The shipped rating on the same periods: 0.8" in text
    assert "The absence of interest_to_debt predicts failure" in text


@pytest.mark.slow
def test_later_runs_publish_it_even_for_a_short_balance_sheet(fitted):
    site, _ = fitted
    assert site.mart("scores", model="fitted_pd", country="PL")["probability"].mean() == pytest.approx(
        407 / 5847, abs=0.01
    )
    weak, strong, unknown = site.mart("scores", model="fitted_pd", country="CZ").to_dicts()
    assert weak["probability"] > 2 * strong["probability"] > 0
    assert (unknown["score"], unknown["reason"]) == (None, "missing:liabilities")
    assert not site.row("models", model="fitted_pd")["has_vote"]


@pytest.mark.slow
@pytest.mark.parametrize("company", ["00000001", "PL00AFBA658E"])
def test_its_reasons_add_up_to_the_score(fitted, company):
    site, _ = fitted
    table = site.cli("explain", company, "--model", "fitted_pd").stdout.split("\n\n")[1].splitlines()[2:]
    assert sum(float(line.split()[-1]) for line in table) == pytest.approx(
        site.row("scores", model="fitted_pd", company_id=company)["score"], abs=1e-4
    )


@pytest.mark.slow
def test_what_if_takes_the_fitted_probability(fitted):
    result = what_if(fitted[0].data, "00000002", ["equity=1,000,000", "liabilities=8,000,000"])
    assert result.starts_as_published and result.after.pd_basis == "fitted" and result.after.pd > result.before.pd


@pytest.mark.slow
def test_a_newer_or_damaged_model_is_refused(fitted, tmp_path):
    stored = json.loads((fitted[0].data / MODEL_FILE).read_text("utf-8"))
    (tmp_path / MODEL_FILE).parent.mkdir()
    for text, cause in ((json.dumps(stored | {"format_version": 2}), "Upgrade"), ("{", "not a fitted model")):
        (tmp_path / MODEL_FILE).write_text(text)
        with pytest.raises(WarehouseError, match=cause):
            load_fitted(tmp_path)


@pytest.mark.slow
def test_three_years_ahead(site, shared):
    site.run(shared / "failures/poland_3y")
    fit_model(site.data, Settings().models, END, 3, 0, ["scorecard", "boosting", "lda"])
    card = load_fitted(site.data).card
    assert card["auc"] >= 0.76
    assert card["brier"] < card["base_rate_brier"]


@pytest.mark.slow
def test_shuffled_labels_teach_nothing(site, shared):
    folder = shared / "failures/poland_1y"
    events = pl.read_csv(folder / "events.csv")
    others = pl.read_csv(folder / "panel.csv", columns=["company_id"])["company_id"].sample(len(events), seed=1)
    site.put("events.csv", events.with_columns(others).write_csv())
    site.run(site.inbox, folder / "panel.csv")
    fit_model(site.data, Settings().models, END, 1, 0, ["scorecard", "boosting", "lda"])
    assert load_fitted(site.data).card["auc"] == pytest.approx(0.5, abs=0.05)


def invented_rows(count=4000):
    chance = np.random.default_rng(0)
    debt = chance.random(count)
    rows = pl.DataFrame(
        {"debt_ratio": debt, "size": chance.normal(size=count), "has_failed": chance.random(count) < debt**4}
    )
    number = pl.int_range(pl.len())
    return rows.with_columns(
        *(pl.lit(None, pl.Float64).alias(name) for name in FEATURES if name not in rows),
        country=pl.lit("CZ"),
        company_id=(number // 4).cast(pl.String),
        fiscal_year=2010 + number % 4,
        **dict.fromkeys(("period_end", "known_on"), pl.date(2010 + number % 4, 12, 31)),
    )


def test_stored_trees_compute_what_the_library_does():
    rows = invented_rows()
    features, has_failed = rows["debt_ratio", "size"], rows["has_failed"].to_numpy()
    ours = Predictor.model_validate_json(methods.learn("boosting", features, has_failed).model_dump_json()).log_odds(
        features
    )
    booster = methods.boosted({own.name: own.to_numpy() for own in features}, has_failed)
    theirs = booster.inplace_predict(features.to_numpy(), predict_type="margin")
    assert ours - ours.mean() == pytest.approx(theirs - theirs.mean(), abs=1e-4)


@pytest.mark.parametrize("method", ["rating", "scorecard", "boosting", "lda"])
def test_each_method_is_monotone_and_validated_out_of_time(method):
    rows = invented_rows()
    model = fit(rows, [method], END, 1)
    assert model.card["trials"][0]["out_of_time_auc"] > 0.8
    risks = model.log_odds(rows.sort("debt_ratio").with_columns(size=0.0))
    assert risks.is_sorted() and risks[0] < risks[-1]


def test_validation_never_sees_its_company_or_the_future():
    rows = with_folds(invented_rows())
    assert rows.group_by("company_id").agg(pl.col("fold").n_unique())["fold"].max() == 1
    earlier, later = out_of_time_split(rows, horizon=2)
    assert (set(earlier["fiscal_year"]), set(later["fiscal_year"])) == ({2010, 2011}, {2013})
