"""From a rating to a probability, a limit and an expected loss."""

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError

import scoring
from scoring import CreditSettings
from scoring.credit import limit
from scoring.credit.loss import with_expected_loss
from scoring.credit.probability import curve, pd_of_score
from scoring.risk.lateness import by_customer

DEFAULTS = CreditSettings()
quickly = settings(max_examples=12, deadline=None, derandomize=True)
shares = st.floats(0.01, 1.5)
companies = st.lists(st.tuples(shares, shares, shares, st.floats(-0.5, 0.5), shares), min_size=20, max_size=20)


def panel(rows, unit=1):
    names = ("liabilities", "current_assets", "current_liabilities", "net_income", "sales")
    figures = pl.DataFrame(rows, dict.fromkeys(names, pl.Float64), orient="row") * (1e8 / unit)
    return figures.with_columns(
        company_id=pl.int_range(pl.len()).cast(pl.String).str.zfill(8),
        fiscal_year=2025,
        unit=unit,
        total_assets=1e8 / unit,
        depreciation=2e6 / unit,
    ).with_columns(equity=pl.col("total_assets") - pl.col("liabilities"))


@pytest.mark.parametrize(("country", "rate"), [("CZ", 0.0025), ("SK", 0.0015), ("PL", 0.01), ("AT", 0.0025)])
def test_the_reference_population_fails_at_the_national_rate(country, rate):
    population = pl.DataFrame({"risk_score": curve().reference_scores, "country": country})
    assert population.select(pd_of_score(CreditSettings(failure_rates={"pl": 0.01})).mean()).item() == pytest.approx(
        rate
    )


@quickly
@given(companies, st.floats(0, 0.5))
def test_a_better_ratio_never_raises_the_probability(rows, gain):
    before = panel(rows)
    more = gain * 1e8
    panels = [
        before,
        before.with_columns(pl.col("net_income") + more),
        before.with_columns(pl.col("current_assets") + more),
        before.with_columns(pl.col("equity") + gain * pl.col("liabilities"), pl.col("liabilities") * (1 - gain)),
    ]
    together = pl.concat(panels).with_columns(company_id=pl.int_range(pl.len()).cast(pl.String).str.zfill(8))
    first, *better = scoring.rate(together).sort("company_id").iter_slices(len(rows))
    assert [(after["pd"] <= first["pd"]).all() for after in better] == [True] * 3


@quickly
@given(companies)
def test_neither_the_unit_nor_the_other_companies_matter(rows):
    crowns, thousands, alone = scoring.rate(panel(rows)), scoring.rate(panel(rows, 1000)), scoring.rate(panel(rows[:1]))
    assert thousands["pd"].to_list() == pytest.approx(crowns["pd"].to_list(), rel=1e-5)
    assert thousands["credit_limit"].to_list() == pytest.approx(crowns["credit_limit"].to_list(), abs=1)
    assert alone.row(0) == crowns.row(0)


@quickly
@given(st.tuples(*[st.none() | st.floats(-1e9, 1e9)] * 2), st.floats(-1e9, 1e9))
def test_a_worse_rating_never_raises_the_limit(others, equity):
    figures = {name: pl.lit(value, pl.Float64) for name, value in zip(limit.COLUMNS, (equity, *others), strict=True)}
    limits = limit.with_limit(pl.LazyFrame({"rating": range(1, 11)}).with_columns(**figures), DEFAULTS).collect()
    assert limits["credit_limit"].is_sorted(descending=True) and limits["credit_limit"][-1] == 0


@pytest.mark.parametrize(
    ("figures", "rating", "result"),
    [
        ((1000, 900, 9000), 1, (100, "equity")),
        ((1000, 200, 9000), 4, (28, "working_capital")),
        ((1000, 900, 400), 2, (20, "turnover")),
        ((1000, None, None), 1, (100, "equity")),
        ((1000, -5, 9000), 1, (0, "working_capital")),
        ((1000, 900, 9000), 8, (0, "rating")),
        ((1000, 900, 9000), None, (None, None)),
    ],
)
def test_the_term_that_binds(figures, rating, result):
    schema = dict.fromkeys(limit.COLUMNS, pl.Float64) | {"rating": pl.Int8}
    rows = limit.with_limit(pl.LazyFrame([(*figures, rating)], schema, orient="row"), DEFAULTS)
    assert rows.collect()["credit_limit", "limit_basis"].row(0) == result


def test_factors_that_rise_with_the_risk_are_refused():
    with pytest.raises(ValidationError, match="a worse rating"):
        CreditSettings(rating_factors=[0, 0, 0, 0.2, 0.4, 0.5, 0.7, 0.8, 1, 1])


def positions(rows, loss_given_default=1.0):
    schema = {"company_id": pl.String, "exposure": pl.Float64, "days_overdue": pl.Int32, "pd": pl.Float64}
    same = {name: pl.lit("x") for name in ("portfolio", "country", "name", "currency")}
    return with_expected_loss(
        pl.LazyFrame(rows, schema, orient="row").with_columns(**same), DEFAULTS, loss_given_default
    )


def test_the_larger_of_the_two_losses_counts():
    rows = [
        ("1", 100, None, 0.02),
        ("2", 100, 45, 0.02),
        ("3", 100, 45, 1),
        ("4", 100, 0, None),
        ("5", 100, None, None),
    ]
    assert positions(rows, 0.5).collect()["expected_loss"].to_list() == pytest.approx([1, 3.6, 50, 0.3, None])


@quickly
@given(
    st.lists(
        st.tuples(st.sampled_from("123"), st.floats(-1e6, 1e6), st.none() | st.integers(0, 999), st.floats(0, 1)),
        min_size=8,
    )
)
def test_the_loss_is_within_what_is_owed_and_the_sums_agree(rows):
    held = positions(rows).collect()
    customers = by_customer(held.lazy(), pl.col("expected_loss").sum()).collect()
    for frame in (held, customers):
        assert frame.select(pl.col("expected_loss").is_between(0, pl.col("exposure").clip(0) + 1e-4).all()).item()
    for name in ("exposure", "expected_loss"):
        assert customers[name].sum() == pytest.approx(held[name].sum(), abs=1e-4)
