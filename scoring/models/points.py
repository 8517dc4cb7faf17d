"""Models that grade or clamp each ratio and add up the points. A ratio gets the worst mark
over equity that is not positive, and over negative sales or output."""

import polars as pl

from scoring import measures as m
from scoring.measures import (
    average,
    cash_flow,
    ebit,
    equity,
    interest_expense,
    liabilities,
    liquid_assets,
    net_income,
    production_consumption,
    sales,
    total_assets,
)
from scoring.model import Band, Model, Zones, bands
from scoring.models.undivided import current_liabilities, working_capital
from scoring.panel.peers import peer_quantile
from scoring.values import ATOM, Value, apply, choose, clamp, first_known, graded, is_zero, one_if, parameter, ratio

_net_debt = (liabilities - liquid_assets).named("net_debt")
_payback_grade = choose(
    (_net_debt <= 0, 1),
    (cash_flow <= 0, 5),
    otherwise=graded(ratio(_net_debt, cash_flow), {30: 5, 12: 4, 5: 3, 3: 2}, below=1),
)
_margin_grade = graded(ratio(cash_flow, m.output), {0.1: 1, 0.08: 2, 0.05: 3, 0: 4}, below=5)

kralicek = Model(
    name="Kralicek quick test",
    name_cs="Kralickův rychlý test",
    source="Kralicek 1990",
    terms=[
        graded(ratio(equity, total_assets), {0.3: 1, 0.2: 2, 0.1: 3, 0: 4}, below=5).named("equity_grade"),
        _payback_grade.named("payback_grade"),
        choose((m.output < 0, 5), otherwise=_margin_grade).named("cash_flow_grade"),
        graded(ratio(ebit, total_assets), {0.15: 1, 0.12: 2, 0.08: 3, 0: 4}, below=5).named("return_grade"),
    ],
    divisor=4,
    zones=Zones(distress_above=3, safe_below=2),
    higher_is_worse=True,
    built_for="any company outside finance",
    evidence="reproduced",
    notes="A negative payback is never a good one: net debt with no cash flow is grade 5.",
)


def _quartile_points(value: Value) -> Value:
    lower, median, upper = (peer_quantile(value, share) for share in (0.25, 0.5, 0.75))
    points = choose((value >= upper, 10), (value >= median, 6), (value > lower, 3), otherwise=0)
    return points.described(
        f"{value.text} among peers: 10 from the upper quartile, 6 from the median, 3 above the lower"
    )


def _profit_points() -> Value:
    results = [net_income]
    for _ in range(4):
        results.append(results[-1].last_year)
    is_short = Value(pl.col("earlier_periods") < 4, "")
    years = [first_known(one_if(result > 0), 0) for result in results]
    always_profitable = 15 * one_if(sum(years[1:], years[0]) >= 5)
    returns = ratio(net_income, total_assets)
    rank = choose((returns > peer_quantile(returns, 0.75), 10), (returns > peer_quantile(returns, 0.5), 5), otherwise=0)
    text = (
        f"15 for five profitable years, plus 10 for {returns.text} above the peers' upper quartile or 5 above "
        "the median"
    )
    return (always_profitable + rank).flagged("short_history", is_short).described(text)


tamari = Model(
    name="Tamari",
    name_cs="Tamariho model",
    source="Tamari 1966, as printed by Vízková 2015",
    terms=[
        graded(ratio(equity, liabilities), {0.51: 25, 0.41: 20, 0.31: 15, 0.21: 10, 0.11: 5}, 0).named("equity_points"),
        _profit_points().named("profit_points"),
        graded(ratio(m.current_assets, current_liabilities), {2.01: 20, 1.51: 15, 1.11: 10, 0.51: 5}, 0).named(
            "liquidity_points"
        ),
        _quartile_points(ratio(production_consumption, average(m.work_in_progress))).named("production_points"),
        _quartile_points(ratio(sales, average(m.receivables))).named("receivables_points"),
        _quartile_points(ratio(production_consumption, working_capital)).named("working_capital_points"),
    ],
    zones=Zones(distress_below=30, safe_above=60),
    built_for="manufacturers",
    notes="It needs last year, for the averages. A history of under five years cannot earn the 15 points for "
    "five profitable years, and is flagged. A company with no work in progress gets no score.",
)


def _limit(name: str) -> Value:
    return parameter(f"grunwald_{name}", lambda settings: pl.lit(getattr(settings.grunwald, name)))


def _points(value: Value, limit: Value) -> Value:
    share = apply(lambda x, by: x / by, "{} / {}", value, limit)
    return clamp(share.described(f"{value.shown(ATOM)} / {limit.shown(ATOM)}"), 0, 2)


_loan_rate = choose(
    (interest_expense <= 0, _limit("loan_rate")),
    (is_zero(m.bank_loans), _limit("loan_rate")),
    otherwise=ratio(interest_expense, m.bank_loans),
).named("loan_rate")
_debt_to_serve = (liabilities - m.provisions - liquid_assets).named("payables_less_liquid_assets")
_on_assets = _points(ratio(ebit, total_assets), _loan_rate).named("return_on_assets_points")
_on_equity = choose(
    (equity <= 0, 0), otherwise=_points(ratio(net_income, equity), _loan_rate * (1 - _limit("tax_rate")))
).named("return_on_equity_points")
_quick = _points(ratio(m.short_term_receivables + liquid_assets, current_liabilities), _limit("quick_ratio")).named(
    "quick_ratio_points"
)
_stock_cover = _points(ratio(working_capital, m.inventory), _limit("inventory_cover")).named("inventory_cover_points")
_debt_cover = choose(
    (_debt_to_serve <= 0, 2), otherwise=_points(ratio(cash_flow, _debt_to_serve), _limit("net_debt_cover"))
).named("net_debt_cover_points")
_interest = _points(m.interest_cover, _limit("interest_cover")).named("interest_cover_points")
_can_pay = (_quick >= 1) & (_interest >= 1)

grunwald = Model(
    name="Grünwald",
    name_cs="Grünwaldův index bonity",
    source="Grünwald, as printed by Kotásková 2010",
    terms=[_on_assets, _on_equity, _quick, _stock_cover, _debt_cover, _interest],
    divisor=6,
    zones=Zones(distress_below=0.5, safe_above=1),
    bands=[
        Band("A", 1.5, _can_pay & (_on_equity >= 1.5) & (_on_assets >= 1) & (_stock_cover >= 1) & (_debt_cover >= 1)),
        Band("B", 1.0, _can_pay),
        Band("C", 0.5, _quick >= 1),
        Band("D"),
    ],
    built_for="Czech companies",
    notes="The limits are settings, since editions differ. A company that misses a band's side conditions "
    "falls to the band whose conditions it meets. Having no net debt earns the full 2 points.",
)

_operating_profit = (m.operating_result + m.depreciation).named("operating_result_before_depreciation")
_quick_funds = (liquid_assets + 0.7 * m.short_term_receivables).named("quick_funds")

aspekt_global_rating = Model(
    name="Aspekt Global Rating",
    source="Aspekt Kilcullen, as printed by Koc 2021",
    terms=[
        choose((sales < 0, -0.5), otherwise=clamp(ratio(_operating_profit, sales), -0.5, 2)).named(
            "held_operating_margin"
        ),
        choose((equity <= 0, -0.5), otherwise=clamp(ratio(net_income, equity), -0.5, 2)).named("held_return_on_equity"),
        clamp(ratio(_operating_profit, m.depreciation), 0, 2).named("held_depreciation_cover"),
        clamp(ratio(_quick_funds, current_liabilities), 0, 1).named("held_quick_liquidity"),
        clamp(ratio(equity, total_assets), 0, 1.5).named("held_equity_share"),
        clamp(ratio(_operating_profit, total_assets), -0.3, 1).named("held_operating_return"),
        clamp(ratio(sales, total_assets), 0, 0.5).named("held_asset_turnover"),
    ],
    zones=Zones(distress_below=1.5, safe_above=3.25),
    bands=bands({"AAA": 8.5, "AA": 7, "A": 5.75, "BBB": 4.75, "BB": 4, "B": 3.25, "CCC": 2.5, "CC": 1.5}, lowest="C"),
    built_for="Czech companies",
    evidence="cross_checked",
)
