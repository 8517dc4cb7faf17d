"""What a fitted model may read. Stored models name these features, so one is never removed or redefined."""

from typing import NamedTuple

from scoring import measures as m
from scoring.measures import current_liabilities, equity, liabilities, net_income, sales, total_assets
from scoring.rating.scorecard import shipped
from scoring.values import Value, logarithm, quotient, ratio

SAFER, EITHER, RISKIER = -1, 0, 1  # what a higher value may make a company


class Feature(NamedTuple):
    """A ratio that a fitted model may read, with the direction in which it may move the risk."""

    value: Value
    direction: int = EITHER
    is_classic: bool = False  # a ratio of the classic discriminant models


_SHORT_BALANCE_SHEET = {
    "equity_ratio": Feature(ratio(equity, total_assets), SAFER),
    "debt_ratio": Feature(ratio(liabilities, total_assets), RISKIER, True),
    "size": Feature(logarithm(m.converted(total_assets, "EUR"), 10), EITHER, True),
    "fixed_asset_share": Feature(ratio(m.fixed_assets, total_assets)),
    "fixed_asset_cover": Feature(ratio(equity, m.fixed_assets)),
    "current_assets_to_debt": Feature(ratio(m.current_assets, liabilities), SAFER, True),
    "equity_growth": Feature(ratio(equity - equity.last_year, total_assets), SAFER),
    "asset_growth": Feature(ratio(total_assets, total_assets.last_year)),
}
_BALANCE_SHEET = _SHORT_BALANCE_SHEET | {
    "working_capital_ratio": Feature(quotient(m.working_capital, total_assets), SAFER, True),
    "current_ratio": Feature(quotient(m.current_assets, current_liabilities), SAFER),
    "quick_ratio": Feature(quotient(m.current_assets - m.inventory, current_liabilities), SAFER),
    "cash_ratio": Feature(quotient(m.cash, current_liabilities)),
    "cash_share": Feature(ratio(m.cash, total_assets)),
    "receivables_share": Feature(ratio(m.receivables, total_assets)),
    "short_term_debt_ratio": Feature(quotient(current_liabilities, total_assets)),
    "long_term_debt_ratio": Feature(ratio(m.long_term_liabilities, total_assets)),
    "short_term_share_of_debt": Feature(quotient(current_liabilities, liabilities)),
    "retained_earnings_ratio": Feature(ratio(m.retained_earnings, total_assets), EITHER, True),
    "share_capital_ratio": Feature(ratio(m.share_capital, total_assets)),
    "reserves_ratio": Feature(ratio(equity - m.share_capital, total_assets)),
    "retained_share_of_equity": Feature(ratio(m.retained_earnings, equity)),
    "inventory_share": Feature(ratio(m.inventory, total_assets)),
    "receivables_to_short_term_debt": Feature(quotient(m.receivables, current_liabilities)),
    "near_cash_ratio": Feature(quotient(m.current_assets - m.inventory - m.receivables, current_liabilities)),
    "long_term_cover": Feature(ratio(equity + m.long_term_liabilities, m.fixed_assets)),
    "net_return_on_assets": Feature(ratio(net_income, total_assets), SAFER),
    "return_on_equity": Feature(ratio(net_income, equity)),
}
_BOTH_STATEMENTS = _BALANCE_SHEET | {
    "return_on_assets": Feature(ratio(m.ebit, total_assets), SAFER, True),
    "ebitda_to_assets": Feature(ratio(m.ebit + m.depreciation, total_assets), SAFER),
    "cash_flow_to_debt": Feature(ratio(m.cash_flow, liabilities), SAFER, True),
    "profit_to_short_term_debt": Feature(quotient(m.ebt, current_liabilities), SAFER),
    "net_margin": Feature(ratio(net_income, sales), SAFER),
    "cash_flow_margin": Feature(ratio(m.cash_flow, sales), SAFER),
    "interest_cover": Feature(ratio(m.ebit, m.interest_expense), SAFER),
    "interest_to_debt": Feature(ratio(m.interest_expense, liabilities)),
    "asset_turnover": Feature(ratio(sales, total_assets), EITHER, True),
    "sales_to_debt": Feature(ratio(sales, liabilities)),
    "sales_size": Feature(logarithm(m.converted(sales, "EUR"), 10)),
    "sales_growth": Feature(ratio(sales, sales.last_year)),
    "receivables_to_sales": Feature(ratio(m.receivables, sales)),
    "inventory_to_sales": Feature(ratio(m.inventory, sales)),
    "short_term_debt_to_sales": Feature(quotient(current_liabilities, sales)),
    "depreciation_to_assets": Feature(ratio(m.depreciation, total_assets)),
    "depreciation_to_sales": Feature(ratio(m.depreciation, sales)),
    "depreciation_rate": Feature(ratio(m.depreciation, m.fixed_assets)),
    "cash_to_sales": Feature(ratio(m.cash, sales)),
    "working_capital_to_sales": Feature(quotient(m.working_capital, sales)),
    "equity_to_sales": Feature(ratio(equity, sales)),
    "ebit_margin": Feature(ratio(m.ebit, sales)),
    "ebitda_to_debt": Feature(ratio(m.ebit + m.depreciation, liabilities)),
    "interest_to_sales": Feature(ratio(m.interest_expense, sales)),
    "tax_to_assets": Feature(ratio(m.ebt - net_income, total_assets)),
    "tax_burden": Feature(ratio(net_income, m.ebt)),
}
RATING_SCORE = "rating_score"  # a refitted rating must come under a new name, beside this one
_EVERY = _BOTH_STATEMENTS | {RATING_SCORE: Feature(shipped().score, RISKIER)}
FEATURES = {name: feature._replace(value=feature.value.named(f"feature_{name}")) for name, feature in _EVERY.items()}


class Tier(NamedTuple):
    """A set of features, and those of them that a period must have.

    A period is scored by the first tier whose needs it meets, so that a short filing is not padded with guesses.
    """

    needs: tuple[str, ...]
    features: tuple[str, ...]


TIERS = {
    "both_statements": Tier(("debt_ratio", "asset_turnover"), tuple(_BOTH_STATEMENTS)),
    "balance_sheet": Tier(("debt_ratio", "working_capital_ratio"), tuple(_BALANCE_SHEET)),
    "short_balance_sheet": Tier(("debt_ratio",), tuple(_SHORT_BALANCE_SHEET)),
}
