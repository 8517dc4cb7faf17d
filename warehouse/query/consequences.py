"""What follows in a period's figures when some are changed: the totals above them, and the measures made of them.

Each moves by as much as its parts did. So a total that a table gave, with no parts or with only some, follows too.
"""

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

import polars as pl

from scoring.measures import MEASURES
from transform.forms.layouts import czech_forms
from warehouse.query.typed_changes import Amounts

Parts = dict[str, int]  # each with its sign
_FORMS = ("assets_2016", "liabilities_2016", "income_2016", "cash_flow")  # `financials` is restated to these
# Where `financials` differs from those forms: it keeps accruals apart, has the income statement by function too, and
# has measures such as sales between the lines and their totals.
_MOVED_ACCRUALS = {"accruals_in_receivables": "accrued_assets", "accruals_in_payables": "accrued_liabilities"}
_RESTATED: dict[str, Parts] = {
    "gross_profit": {"sales": 1, "cost_of_sales": -1},
    "operating_result": {"sales": 1, "other_operating_income": 1, "operating_costs": -1},
    "ebt": {"operating_result": 1, "financial_result": 1, "extraordinary_income": 1, "extraordinary_costs": -1},
}
_COSTS_BY_FUNCTION = {"cost_of_sales": 1, "selling_costs": 1, "administrative_costs": 1}


class Consequences(NamedTuple):
    amounts: dict[str, float | None]  # all of them, after the change
    imbalance: float  # how much more the assets moved than equity and liabilities


def with_consequences(amounts: Amounts, changed: Mapping[str, float]) -> Consequences:
    """The amounts after a change. One that was unknown moves no total, since that already included it."""
    moves: dict[str, float] = {}

    def move_of(item: str) -> float:
        if item not in moves:
            moves[item] = 0.0
            if item not in changed:
                by_sum = (sum(sign * move_of(part) for part, sign in parts.items()) for parts in sums().get(item, []))
                moves[item] = next(filter(None, by_sum), 0.0)
            elif (before := amounts[item]) is not None:
                moves[item] = changed[item] - before
        return moves[item]

    after = {item: None if amount is None else amount + move_of(item) for item, amount in amounts.items()}
    return Consequences(after | dict(changed), move_of("total_assets") - move_of("total_equity_and_liabilities"))


def parts_of(item: str) -> list[str]:
    """The amounts that an item is the sum of."""
    return list(sums().get(item, [{}])[0])


@cache
def sums() -> dict[str, list[Parts]]:
    """The ways in which each total or measure is a sum. Of two, as net income has, the first that moved counts."""
    totals: dict[str, Parts] = {}
    for row in (row for name in _FORMS for row in czech_forms()[name].rows if row.parent):
        totals.setdefault(_MOVED_ACCRUALS.get(row.item, row.parent), {})[row.item] = row.sign
    measures = _parts_of_measures()
    measures["operating_costs"] |= _COSTS_BY_FUNCTION
    costs = {
        item: sign for item, sign in totals["financial_result"].items() if item not in measures["financial_income"]
    }
    totals |= _RESTATED | {"financial_result": {"financial_income": 1, **costs}}
    return {item: [each[item] for each in (totals, measures) if item in each] for item in totals | measures}


def _parts_of_measures() -> dict[str, Parts]:
    """Each derivation's parts, with the sign found by lowering one at a time: an advance on profit is negative."""
    measures = {}
    for name, (derivation, *_) in MEASURES.items():
        if derivation:
            parts = [source.name for source in derivation.inputs]
            lowered = pl.DataFrame({part: [-float(part == other) for other in parts] for part in parts})
            results = lowered.select(derivation.expr).to_series()
            measures[name] = {part: -int(result) for part, result in zip(parts, results, strict=True)}
    return measures
