"""Short-term debt as the published models read it.

A micro balance sheet does not divide its payables by term. All are then taken to be short, which is the cautious
reading, and the score has a flag. A ratio's column is named after its parts, so other readers of the filed amounts
use `quotient`, which has no name.
"""

from dataclasses import replace

import polars as pl

from scoring import measures as m
from scoring.values import Case, Value, combine

_is_undivided = combine(
    m.payables.expr.is_not_null() & m.current_liabilities.expr.is_null() & m.long_term_liabilities.expr.is_null(),
    "payables are not divided by term",
    [],
    also=[m.payables, m.long_term_liabilities],
).named("has_undivided_payables")


def _or_if_undivided(filed: Value, stand_in: Value) -> Value:
    """The filed amount or its stand-in. Last year's has none, or a change of form would look like a trend."""
    applies = _is_undivided.expr & filed.expr.is_null() & stand_in.expr.is_not_null()
    return replace(
        filed,
        expr=pl.when(applies).then(stand_in.expr).otherwise(filed.expr),
        inputs=tuple(dict.fromkeys((*filed.inputs, *stand_in.inputs, *_is_undivided.inputs))),
        needs=(_is_undivided,),
        reasons=tuple(Case(reason.label, reason.applies & ~applies) for reason in filed.reasons),
        flags=(Case("all_payables_short", applies),),
    )


current_liabilities = _or_if_undivided(m.current_liabilities, m.payables)
working_capital = _or_if_undivided(m.working_capital, m.current_assets - m.payables)
