"""The ratios of financial analysis: each a column of the `ratios` mart."""

from functools import cache
from typing import NamedTuple

from scoring import measures as m
from scoring.measures import current_liabilities, equity, liabilities, net_income, sales, total_assets
from scoring.panel.peers import peer_percentile
from scoring.values import Value, magnitude, quotient, ratio


class Ratio(NamedTuple):
    value: Value
    label_en: str
    label_cs: str


def _days(amount: Value) -> Value:
    return 360 * quotient(amount, sales)


_current_ratio = quotient(m.current_assets, current_liabilities)  # peers compare it by a name of its own
_RATIOS = {
    "return_on_assets": Ratio(ratio(m.ebit, total_assets), "Return on assets", "Rentabilita aktiv"),
    "net_return_on_assets": Ratio(ratio(net_income, total_assets), "Net return on assets", "Čistá rentabilita aktiv"),
    "return_on_equity": Ratio(ratio(net_income, equity), "Return on equity", "Rentabilita vlastního kapitálu"),
    "net_margin": Ratio(ratio(net_income, sales), "Net margin", "Čistá marže"),
    "ebit_margin": Ratio(ratio(m.ebit, sales), "EBIT margin", "Marže EBIT"),
    "asset_turnover": Ratio(ratio(sales, total_assets), "Asset turnover", "Obrat aktiv"),
    "days_in_inventory": Ratio(_days(m.inventory), "Days of sales in inventory", "Doba obratu zásob"),
    "days_in_receivables": Ratio(_days(m.receivables), "Days of sales in receivables", "Doba obratu pohledávek"),
    "days_in_payables": Ratio(_days(current_liabilities), "Days of sales in short-term debt", "Doba obratu závazků"),
    "debt_ratio": Ratio(ratio(liabilities, total_assets), "Debt ratio", "Celková zadluženost"),
    "equity_ratio": Ratio(ratio(equity, total_assets), "Equity ratio", "Podíl vlastního kapitálu"),
    "debt_to_equity": Ratio(ratio(liabilities, equity), "Debt to equity", "Míra zadluženosti"),
    "times_interest_earned": Ratio(ratio(m.ebit, m.interest_expense), "Interest cover, uncapped", "Úrokové krytí"),
    "ebitda_interest_cover": Ratio(
        ratio(m.ebit + m.depreciation, m.interest_expense),
        "Interest cover before depreciation",
        "Úrokové krytí z EBITDA",
    ),
    "cash_flow_to_debt": Ratio(ratio(m.cash_flow, liabilities), "Cash flow to debt", "Krytí dluhu cash flow"),
    "current_ratio": Ratio(
        _current_ratio.named("filed_current_ratio").described(_current_ratio.text), "Current ratio", "Běžná likvidita"
    ),
    "quick_ratio": Ratio(
        quotient(m.current_assets - m.inventory, current_liabilities), "Quick ratio", "Pohotová likvidita"
    ),
    "cash_ratio": Ratio(quotient(m.liquid_assets, current_liabilities), "Cash ratio", "Okamžitá likvidita"),
    "working_capital_ratio": Ratio(
        quotient(m.working_capital, total_assets), "Working capital to assets", "Podíl pracovního kapitálu"
    ),
    "no_credit_interval": Ratio(
        quotient(m.short_term_receivables + m.liquid_assets - current_liabilities, m.cash_operating_costs),
        "Beaver's no-credit interval, in years",
        "Bezúvěrový interval",
    ),
    # With net_margin and asset_turnover, these are DuPont's three and five factors of return on equity.
    "equity_multiplier": Ratio(ratio(total_assets, equity), "Equity multiplier (DuPont)", "Finanční páka"),
    "tax_burden": Ratio(ratio(net_income, m.ebt), "Tax burden (DuPont)", "Daňová redukce zisku"),
    "interest_burden": Ratio(ratio(m.ebt, m.ebit), "Interest burden (DuPont)", "Úroková redukce zisku"),
    "debt_payback_years": Ratio(
        ratio(liabilities, m.cash_flow.positive()),
        "Years of cash flow to repay debt",
        "Doba splácení dluhu",
    ),
}

KEY_RATIOS = (
    "return_on_assets",
    "return_on_equity",
    "net_margin",
    "asset_turnover",
    "equity_ratio",
    "debt_ratio",
    "current_ratio",
    "cash_flow_to_debt",
)
_CHANGES = (total_assets, equity, liabilities, sales, m.ebit, net_income)
_SHARES_OF_ASSETS = (
    m.fixed_assets,
    m.current_assets,
    m.inventory,
    m.receivables,
    m.liquid_assets,
    m.provisions,
    m.long_term_liabilities,
    current_liabilities,
    m.bank_loans,
)
_SHARES_OF_SALES = (m.production_consumption, m.personnel_costs, m.depreciation, m.interest_expense, m.value_added)


@cache
def ratios() -> dict[str, Ratio]:
    """Every ratio of the mart by name, with the changes, common-size shares and percentiles."""
    by_name = dict(_RATIOS)
    for amount in _CHANGES:
        change = amount - amount.last_year
        by_name[f"{amount.name}_change"] = Ratio(change, "Change on last year", "Meziroční změna")
        relative = 100 * ratio(change, magnitude(amount.last_year))
        by_name[f"{amount.name}_change_pct"] = Ratio(
            relative, "Change on last year, in per cent", "Meziroční změna v %"
        )
    for base, name, amounts in ((total_assets, "assets", _SHARES_OF_ASSETS), (sales, "sales", _SHARES_OF_SALES)):
        for amount in amounts:
            by_name[f"{amount.name}_of_{name}_pct"] = Ratio(
                100 * quotient(amount, base), "Common-size share", "Podíl v %"
            )
    for name in KEY_RATIOS:
        key_ratio = _RATIOS[name]
        by_name[f"{name}_percentile"] = Ratio(
            peer_percentile(key_ratio.value), "From 0 to 100", f"{key_ratio.label_cs}, percentil"
        )
    return {name: declared._replace(value=declared.value.named(name)) for name, declared in by_name.items()}
