"""Models that compare a year with the one before."""

from scoring import measures as m
from scoring.measures import (
    average,
    cash_flow,
    current_assets,
    depreciation,
    liabilities,
    net_income,
    sales,
    tangible_assets,
    total_assets,
)
from scoring.model import Model, Zones, bands
from scoring.models.undivided import current_liabilities, working_capital
from scoring.values import Value, first_known, magnitude, one_if, ratio

_FLAT = 0.05


def _change(value: Value) -> Value:
    return value - value.last_year


def _falls(value: Value) -> Value:
    falls = one_if(_change(value) < -_FLAT * magnitude(value.last_year))
    return falls.described(f"1 if {value.text} fell by over 5%").named(f"{value.name}_falls")


def _rises(value: Value) -> Value:
    rises = one_if(_change(value) > _FLAT * magnitude(value.last_year))
    return rises.described(f"1 if {value.text} rose by over 5%").named(f"{value.name}_rises")


beaver = Model(
    name="Beaver profile",
    name_cs="Beaverova profilová analýza",
    source="Beaver 1966, with the trends of Koc 2021",
    terms=[
        _falls(ratio(m.equity, total_assets)),
        _falls(ratio(m.value_added, total_assets)),
        _falls(ratio(cash_flow, liabilities)),
        _falls(ratio(working_capital, total_assets)),
        _rises(ratio(m.bank_loans, liabilities)),
    ],
    higher_is_worse=True,
    built_for="US listed industry",
    notes="The score counts adverse trends and has no zones. Beaver's own six ratios are in the ratios mart.",
)

_derived_cash_flow = (
    cash_flow
    - _change(current_assets - m.liquid_assets)
    + _change(current_liabilities)
    - first_known(_change(m.short_term_bank_loans), 0)
).named("derived_operating_cash_flow")
_cash_from_operations = first_known(m.operating_cash_flow, _derived_cash_flow, flag="derived_cash_flow").named(
    "cash_from_operations"
)
_gross_margin = ratio(first_known(m.gross_profit, m.value_added).named("gross_profit_or_value_added"), sales)
_opening_return = ratio(net_income, total_assets.last_year)


def _improves(value: Value, name: str, sign: int = 1) -> Value:
    text = f"1 if {value.text} {'rose' if sign > 0 else 'fell'}"
    return one_if(sign * _change(value) > 0).described(text).named(name)


piotroski_f = Model(
    name="Piotroski F",
    name_cs="Piotroského F",
    source="Piotroski 2000",
    terms=[
        one_if(_opening_return > 0).named("is_profitable"),
        one_if(_cash_from_operations > 0).named("generates_cash"),
        _improves(_opening_return, "return_rises"),
        one_if(_cash_from_operations > net_income).named("cash_exceeds_profit"),
        _improves(ratio(m.long_term_liabilities, average(total_assets)), "leverage_falls", sign=-1),
        _improves(ratio(current_assets, current_liabilities), "liquidity_rises"),
        one_if(_change(m.share_capital) <= 0).named("issues_no_shares"),
        _improves(_gross_margin, "margin_rises"),
        _improves(ratio(sales, total_assets.last_year), "turnover_rises"),
    ],
    zones=Zones(distress_below=2, safe_above=7),
    bands=bands({"strong": 8, "middling": 2}, lowest="weak"),
    built_for="listed value stocks",
    evidence="cross_checked",
    measures_failure=False,
    notes="It rates financial strength. Returns are on opening assets, so it needs three balance sheets. With no "
    "cash flow statement, operating cash flow is derived from two balance sheets and the score is flagged.",
)


def _index(value: Value, name: str) -> Value:
    value = value.named(name)
    return ratio(value, value.last_year).named(f"{name}_index")


def _inverse_index(value: Value, name: str) -> Value:
    value = value.named(name)
    return ratio(value.last_year, value).named(f"{name}_index")


_overheads = first_known(m.selling_costs + m.administrative_costs, m.personnel_costs).named("overheads")

beneish_m = Model(
    name="Beneish M",
    name_cs="Beneishovo M",
    source="Beneish 1999",
    terms=[
        0.920 * _index(ratio(m.receivables, sales), "receivables_share"),
        0.528 * _inverse_index(_gross_margin, "gross_margin"),
        0.404 * _index(ratio(total_assets - current_assets - tangible_assets, total_assets), "soft_asset_share"),
        0.892 * ratio(sales, sales.last_year),
        0.115 * _inverse_index(ratio(depreciation, depreciation + tangible_assets), "depreciation_rate"),
        -0.172 * _index(ratio(_overheads, sales), "overhead_share"),
        4.679 * ratio((net_income - _cash_from_operations).named("total_accruals"), total_assets),
        -0.327 * _index(ratio(current_liabilities + m.long_term_liabilities, total_assets), "leverage"),
    ],
    constant=-4.84,
    zones=Zones(distress_above=-1.78),
    higher_is_worse=True,
    built_for="US listed companies",
    evidence="cross_checked",
    measures_failure=False,
    notes="It looks for manipulated earnings, not failure. An income statement by nature has no gross profit and "
    "no selling or administrative costs, so value added and personnel costs stand in for them.",
)
