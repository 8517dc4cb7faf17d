"""The amounts that models read, and how measures follow from the canonical items.

A measure that a table gives is used as given. Otherwise it is derived, and null if any part is unknown.
"""

from dataclasses import replace
from typing import NamedTuple

import polars as pl

from scoring.values import (
    PRODUCT,
    Case,
    Input,
    Value,
    apply,
    choose,
    clamp,
    first_known,
    is_zero,
    magnitude,
    parameter,
    ratio,
)


class Measure(NamedTuple):
    """An amount that is no row of a form, such as EBIT, and how to derive it where no table gives it."""

    derivation: Value | None
    label_en: str
    label_cs: str


MEASURES: dict[str, Measure] = {}  # in an order in which they can be derived
FLOWS: set[str] = set()  # amounts that accrue over the period, and so are annualised
AMOUNTS: dict[str, Value] = {}


def stock(name: str, must_be_positive: bool = False) -> Value:
    """Declares an amount that stands at the balance date."""
    AMOUNTS[name] = _amount(Input(name), must_be_positive)
    return AMOUNTS[name]


def flow(name: str, must_be_positive: bool = False) -> Value:
    """Declares an amount that accrues over the period, and so is annualised."""
    FLOWS.add(name)
    return stock(name, must_be_positive)


def _amount(source: Input, must_be_positive: bool) -> Value:
    column = pl.col(source.column)
    reasons = [Case(f"missing:{source.column}", column.is_null())]
    if source.years_back:
        reasons.insert(0, Case("missing:last_year", pl.col("earlier_periods") == 0))
    return Value(
        column,
        source.column,
        inputs=(source,),
        reasons=tuple(reasons),
        name=source.column,
        must_be_positive=must_be_positive,
        earlier=lambda: _amount(Input(source.name, source.years_back + 1), must_be_positive),
    )


def measure(
    amount: Value, derivation: Value | None, label_en: str, label_cs: str, blames: Value | None = None
) -> Value:
    """Declares how an amount is derived, and returns it.

    `blames` is the part to name as missing when it is the only one.
    """
    MEASURES[amount.text] = Measure(derivation, label_en, label_cs)
    if blames is None or derivation is None:
        return amount
    others = [source for source in derivation.inputs if source not in blames.inputs]
    is_only_gap = pl.all_horizontal(amount.expr.is_null(), *(pl.col(s.column).is_not_null() for s in others))
    AMOUNTS[amount.text] = replace(amount, reasons=(Case(f"missing:{blames.name}", is_only_gap), *amount.reasons))
    return AMOUNTS[amount.text]


total_assets = stock("total_assets", must_be_positive=True)
fixed_assets = stock("fixed_assets")
intangible_assets = stock("intangible_assets")
tangible_assets = stock("tangible_assets")
current_assets = stock("current_assets")
inventory = stock("inventory")
work_in_progress = stock("work_in_progress")
receivables = stock("receivables")
long_term_receivables = stock("long_term_receivables")
short_term_receivables = stock("short_term_receivables")
trade_receivables = stock("short_term_trade_receivables")
cash = stock("cash")
equity = stock("equity", must_be_positive=True)
share_capital = stock("share_capital")
share_premium = stock("share_premium")
prior_years_result = stock("prior_years_result")
current_year_result = stock("current_year_result")
liabilities = stock("liabilities")
provisions = stock("provisions")
payables = stock("payables")
long_term_liabilities = stock("long_term_liabilities")
current_liabilities = stock("current_liabilities")
trade_payables = stock("short_term_trade_payables")
short_term_bank_loans = stock("short_term_bank_loans")
accrued_liabilities = stock("accrued_liabilities")
production_consumption = flow("production_consumption")
personnel_costs = flow("personnel_costs")
depreciation = flow("depreciation")
operating_result = flow("operating_result")
interest_expense = flow("interest_expense")
ebt = flow("ebt")
gross_profit = flow("gross_profit")
selling_costs = flow("selling_costs")
administrative_costs = flow("administrative_costs")
operating_cash_flow = flow("operating_cash_flow")

working_capital = measure(
    stock("working_capital"),
    current_assets - current_liabilities,
    "Working capital",
    "Čistý pracovní kapitál",
    blames=current_liabilities,
)
liquid_assets = measure(
    stock("liquid_assets"),
    cash + stock("short_term_investments"),
    "Cash and short-term securities",
    "Peněžní prostředky a krátkodobý finanční majetek",
)
retained_earnings = measure(
    stock("retained_earnings"),
    stock("profit_funds") + prior_years_result + current_year_result - magnitude(stock("profit_advances")),
    "Retained earnings",
    "Zadržené zisky",
)
bank_loans = measure(
    stock("bank_loans"), stock("long_term_bank_loans") + short_term_bank_loans, "Bank loans", "Bankovní úvěry"
)
sales = measure(
    flow("sales", must_be_positive=True), flow("sales_products_services") + flow("sales_goods"), "Sales", "Tržby"
)
_own_work = flow("inventory_change") + flow("own_work_capitalised")  # costs since 2016, so an increase is negative
output = measure(flow("output", must_be_positive=True), sales - _own_work, "Output", "Výkony")
financial_income = measure(
    flow("financial_income"),
    flow("income_from_shares")
    + flow("long_term_investment_income")
    + flow("interest_income")
    + flow("other_financial_income"),
    "Financial income",
    "Finanční výnosy",
)
revenues = measure(
    flow("revenues", must_be_positive=True),
    sales + flow("other_operating_income") + financial_income + first_known(flow("extraordinary_income"), 0),
    "Revenues",
    "Výnosy",
)
value_added = measure(flow("value_added"), output - production_consumption, "Value added", "Přidaná hodnota")
ebit = measure(
    flow("ebit"),
    ebt + interest_expense,
    "Earnings before interest and tax",
    "Zisk před úroky a zdaněním",
    blames=interest_expense,
)
net_income = measure(flow("net_income"), current_year_result, "Net income", "Výsledek hospodaření za účetní období")
cash_flow = measure(
    flow("cash_flow"), net_income + depreciation, "Net income plus depreciation", "Zisk a odpisy", blames=depreciation
)
operating_costs = measure(
    flow("operating_costs"),
    production_consumption
    + _own_work
    + personnel_costs
    + flow("operating_value_adjustments")
    + flow("other_operating_costs"),
    "Operating costs",
    "Provozní náklady",
)
cash_operating_costs = measure(
    flow("cash_operating_costs"),
    operating_costs - depreciation,
    "Operating costs less depreciation",
    "Provozní náklady bez odpisů",
)
overdue_liabilities = measure(stock("overdue_liabilities"), None, "Overdue liabilities", "Závazky po splatnosti")
market_equity = measure(stock("market_equity"), None, "Market value of equity", "Tržní hodnota vlastního kapitálu")

_cap = parameter("interest_cover_cap", lambda settings: pl.lit(settings.interest_cover_cap))
_cover_without_interest = choose((ebit > 0, 9), otherwise=0).flagged("no_interest", is_zero(interest_expense))
uncapped_interest_cover = choose(
    (is_zero(interest_expense), _cover_without_interest), otherwise=ratio(ebit, interest_expense)
).named("uncapped_interest_cover")
interest_cover = (
    clamp(uncapped_interest_cover, -_cap, _cap)
    .flagged("interest_cover_capped", magnitude(uncapped_interest_cover) > _cap)
    .named("interest_cover")
)

_exchange_rate = parameter(
    "exchange_rate", lambda settings: settings.own_currency_per_eur(), "the statement's currency to the euro"
)


def converted(amount: Value, currency: str) -> Value:
    """The amount in another currency, at the rates of its fiscal year."""
    rate = parameter(f"{currency.lower()}_per_eur", lambda settings: settings.per_eur(currency))
    value = apply(
        lambda x, statement_rate, target_rate: x / statement_rate * target_rate,
        f"{amount.shown(PRODUCT)} in {currency}",
        amount,
        _exchange_rate,
        rate,
    )
    return replace(value, name=amount.name)


def average(amount: Value) -> Value:
    """The mean of the opening and the closing balance."""
    return ((amount + amount.last_year) / 2).named(f"average_{amount.name}")


def with_measures(panel: pl.LazyFrame) -> pl.LazyFrame:
    """Adds every measure, and as nulls the amounts that the panel lacks."""
    given = panel.collect_schema().names()
    panel = panel.with_columns(
        (_if_money(pl.col(name)) if name in given else pl.lit(None, pl.Float64)).alias(name) for name in AMOUNTS
    )
    for name, (derivation, *_) in MEASURES.items():
        if derivation:
            panel = panel.with_columns(pl.coalesce(name, derivation.expr))
    return panel


def _if_money(amount: pl.Expr) -> pl.Expr:
    """The amount, or null if it is absurdly large or small.

    Within these bounds no ratio, nor a ratio of ratios, can overflow, so only denominators need a guard.
    """
    return pl.when((amount == 0) | amount.abs().is_between(1e-30, 1e30)).then(amount)
