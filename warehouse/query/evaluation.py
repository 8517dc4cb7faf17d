"""Back-tests and fits, from the published marts."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path

import polars as pl

from scoring.evaluation.backtest import FITTED, GRADE, Backtest, size_class
from scoring.evaluation.outcomes import at_horizon, with_outcomes
from scoring.fitted.stored import Method
from scoring.model import ZONES
from scoring.panel.engine import with_features
from scoring.panel.periods import COMPANY, KEY
from scoring.settings import Settings
from warehouse import WarehouseError
from warehouse.release.published import Published, scan_mart
from warehouse.store.fitted import save_fitted

_MOST_TRAINING_PERIODS = 400_000


def known_models(data: Path) -> list[str]:
    return [*scan_mart(data, "models").collect()["model"], GRADE]


def backtest_tables(
    data: Path, settings: Settings, as_of: date, horizons: Sequence[int], lag_months: int, chosen: Sequence[str]
) -> dict[str, pl.DataFrame]:
    models = list(dict.fromkeys(chosen or known_models(data)))
    periods = scan_mart(data, "financials").select(*KEY, "fiscal_year", "filed_on", size=size_class(settings))
    periods = periods.join(scan_mart(data, "companies").select(*COMPANY, "nace_section"), on=COMPANY, how="left")
    outcomes = with_outcomes(periods, scan_mart(data, "events"), as_of, lag_months).collect()
    tables = Backtest(_with_risks(data, outcomes, models), models, as_of, sorted(set(horizons)), bool(chosen)).tables()
    return tables | {"backtest": tables["backtest"].with_columns(as_of=as_of, filing_lag_months=lag_months)}


def backtest_results(data: Path, is_brief: bool) -> tuple[pl.DataFrame, str | None]:
    """The published results, and a warning about them."""
    rows = scan_mart(data, "backtest").collect()
    observed = rows.filter(pl.col("observations") > 0)
    doubts = observed["warning"].drop_nulls()
    warning = None
    if observed.is_empty():
        warning = "no scored period has been observed for a whole horizon by that day."
    elif len(doubts):
        warning = f"{len(doubts)} of these results are not to be relied on. For one: {doubts[0]}."
    if is_brief:
        rows = observed.sort("horizon_years", -pl.col("common_auc"), -pl.col("auc"), nulls_last=True).select(
            "model",
            pl.col("horizon_years").alias("years"),
            "observations",
            "failures",
            pl.col("auc", "auc_low", "auc_high", "common_auc").round(3),
            pl.col("hit_pct", "false_alarm_pct").round(1),
            warning=pl.col("warning").str.split(":").list.first(),
        )
    return rows, warning


def fit_model(
    data: Path, settings: Settings, as_of: date, horizon: int, lag_months: int, methods: Sequence[Method]
) -> str:
    """Stores the model and returns its card."""
    from scoring.fitted.training import TooFewFailuresError, fit

    Published(data).require_intact()
    financials = scan_mart(data, "financials")
    one_in = 1 + financials.select(pl.len()).collect().item() // _MOST_TRAINING_PERIODS
    companies = scan_mart(data, "companies").filter("has_figures").select(COMPANY).gather_every(one_in)
    features = with_features(financials.join(companies, on=COMPANY, how="semi"), settings)
    rows = at_horizon(with_outcomes(features, scan_mart(data, "events"), as_of, lag_months).collect(), as_of, horizon)
    classic = [model for model in known_models(data) if model not in (FITTED, GRADE)]
    try:
        model = fit(_with_risks(data, rows, classic), methods, as_of, horizon, classic)
    except TooFewFailuresError as error:
        raise WarehouseError(f"{error}. Failures come from an events table or from bonita sync isir") from error
    model.card["lag_months"] = lag_months
    return save_fitted(data, model)


def _with_risks(data: Path, periods: pl.DataFrame, models: Sequence[str]) -> pl.DataFrame:
    """Adds each model's risk and zone. A year's `scores` has the rows of its `grades`, in order, for each model."""
    signs = {
        model: 1 if is_worse else -1
        for model, is_worse in scan_mart(data, "models").collect()["model", "higher_is_worse"].rows()
    }
    order = pl.when(pl.col("grade_order") > 0).then(pl.col("grade_order").cast(pl.Float64))
    grade = {GRADE: order, f"{GRADE}:zone": pl.when(order.is_not_null()).then(pl.col(GRADE)).cast(pl.Categorical)}
    years = []
    for year in periods["fiscal_year"].unique().to_list() or [0]:
        wide = scan_mart(data, "grades").filter(fiscal_year=year).select(*KEY, **grade).collect()
        zone = pl.col("zone").cast(pl.Enum(ZONES))
        scores = (
            scan_mart(data, "scores")
            .filter(fiscal_year=year)
            .select(pl.col("model").cast(pl.Enum(list(signs))), "score", zone)
            .collect()
        )
        for model in set(models) - {GRADE}:
            own = scores.filter(model=model)
            wide = wide.hstack([(own["score"] * signs[model]).alias(model), own["zone"].alias(f"{model}:zone")])
        years.append(periods.join(wide, on=KEY))
    return pl.concat(years).sort(KEY)
