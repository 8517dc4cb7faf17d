"""A company's probability of failure, its credit limit and what it owes, in words."""

from collections.abc import Iterator
from typing import Any

import duckdb

from scoring.credit.probability import BASES
from scoring.credit.settings import CreditSettings
from warehouse.query.limit_terms import limit_terms
from warehouse.query.phrases import PD_CAVEAT, Block, money, percentage, text_table
from warehouse.query.verdicts import Row, key_of, published_credit, rows_about

TERM_NAMES = {"equity": "equity", "working_capital": "working capital", "turnover": "a year's sales"}
_ZERO_BECAUSE = {"signal": "a register signal is live", "rating": "the factor for its rating is 0"}


def decisions(connection: duckdb.DuckDBPyConnection, verdict: Row, state: dict[str, Any]) -> Iterator[Block]:
    """The paragraphs on pd, the limit and the exposure, by the settings with which they were published."""
    if (settings := published_credit(state)) is None:
        yield "An earlier release published these marts. The next run adds pd and the credit limit."
        return
    yield pd_in_words(verdict) + _national_rate(verdict, settings)
    if verdict["pd"] is not None:
        yield PD_CAVEAT
    yield ""
    yield limit_in_words(verdict)
    if verdict["period_end"] and verdict["credit_limit"] is not None:
        yield from _terms_in_words(connection, verdict, settings)
    if owed := rows_about(connection, "customer_risk", key_of(verdict)).to_dicts():
        yield ""
        yield from map(_exposure, owed)


def pd_in_words(verdict: Row) -> str:
    if verdict["pd"] is None:
        return "No pd, since there is no rating."
    return f"pd {percentage(verdict['pd'])}, on the basis {verdict['pd_basis']}: {BASES[verdict['pd_basis']]}."


def limit_in_words(verdict: Row) -> str:
    """The limit with what binds it, or why there is none."""
    basis = verdict["limit_basis"]
    if verdict["credit_limit"] is None:
        lacking = "a rating" if verdict["rating"] is None else "current figures for equity, working capital or sales"
        return f"No credit limit, since it needs {lacking}."
    why = _ZERO_BECAUSE.get(basis) or f"the term that binds is {TERM_NAMES[basis]}"
    return f"Credit limit {money(verdict['credit_limit'], verdict['currency'])}: {why}."


def _national_rate(verdict: Row, settings: CreditSettings) -> str:
    if verdict["pd_basis"] not in ("rating", "override"):
        return ""
    country = verdict["country"] if verdict["country"] in settings.rates else "CZ"
    return f" The rate for {country} is {percentage(settings.rates[country])} a year."


def _terms_in_words(connection: duckdb.DuckDBPyConnection, verdict: Row, settings: CreditSettings) -> Iterator[Block]:
    terms, binding = limit_terms(connection, verdict, settings), verdict["limit_basis"]
    rows = [
        (TERM_NAMES[name], money(figure), percentage(share), money(allows), "binds" if name == binding else None)
        for name, (figure, share, allows) in terms.items()
    ]
    yield text_table(("term", "figure", "share", "allows", ""), rows)
    factor = f"The factor for rating {verdict['rating']} is {settings.rating_factors[verdict['rating'] - 1]:g}"
    if binding in terms:
        least = terms[binding].allows or 0
        yield f"{factor}, and the limit is that times {money(least)}{', but not below 0' if least < 0 else ''}."
    else:
        yield f"{factor}."


def _exposure(customer: Row) -> str:
    remarks = [
        f"{money(customer['overdue'])} overdue" if customer["overdue"] else None,
        None if customer["expected_loss"] is None else f"expected loss {money(customer['expected_loss'])}",
        "its total debt to you exceeds the limit" if customer["is_over_limit"] else None,
        f"over your own limit of {money(customer['own_limit'])}" if customer["is_over_own_limit"] else None,
    ]
    owed = f"Owes {money(customer['exposure'], customer['currency'])} in {customer['portfolio']}"
    return "; ".join(filter(None, (f"{owed}, as of {customer['as_of']}", *remarks))) + "."
