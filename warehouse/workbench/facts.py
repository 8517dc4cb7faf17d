"""Whose figures a file holds, for which day and in what unit: what was read, and what a person says instead."""

from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

from transform.interpret.records.fields import country_code, currency_code
from warehouse.workbench import RefusalError, Row
from warehouse.workbench.marts import Marts
from warehouse.workbench.review import Review
from warehouse.workbench.typed import typed_company, typed_day

UNITS = (1, 1000, 1_000_000)
_EARLIEST = date(1990, 1, 1)
_DOUBTED_BY = {  # the codes of placing
    "company_id": {"no_company", "path_names_two", "path_names_other", "manifests_conflict"},
    "period_end": {"no_period", "early_date", "future_date", "interim", "years_swapped", "manifests_conflict"},
    "unit": {"no_unit", "thousandfold", "manifests_conflict"},
    "currency": {"no_currency"},
}


class Fact(NamedTuple):
    read: object
    is_in_question: bool


def facts_of(review: Review) -> dict[str, Fact]:
    """The facts that a person can give. One that differs among the file's statements cannot be given for it all."""
    read = {name: {row[name] for row in review.rows} - {None} for name in ("company_id", "unit", "currency")}
    read["period_end"] = set(sorted(filter(None, (row["statement_end"] for row in review.rows)))[-1:])
    return {
        name: Fact(next(iter(read[name]), None), not codes.isdisjoint(review.problems))
        for name, codes in _DOUBTED_BY.items()
        if len(read[name]) < 2 and review.rows
    }


def typed_facts(marts: Marts, review: Review, form: Mapping[str, str]) -> Row:
    """The columns of a manifest for what was typed, less what only repeats a sound reading."""
    country = country_code(form.get("country", "")) or review.rows[0]["country"]
    typed = {
        "company_id": typed_company(
            marts, form.get("company_id", ""), country, {row["company_id"] for row in review.rows}
        ),
        "period_end": typed_day(form.get("period_end", ""), "period_end"),
        "unit": {str(unit): unit for unit in UNITS}.get(form.get("unit", "")),
        "currency": _typed_currency(form.get("currency", "").strip()),
    }
    if isinstance(day := typed["period_end"], date) and not _EARLIEST <= day <= date.today():
        raise RefusalError("no_credible_day", field="period_end")
    given = {
        name: typed[name]
        for name, fact in facts_of(review).items()
        if typed[name] is not None and (fact.is_in_question or typed[name] != fact.read)
    }
    if "company_id" in given or country != review.rows[0]["country"]:
        given["country"] = country
    if not given:
        raise RefusalError("nothing_typed")
    return given


def _typed_currency(text: str) -> str | None:
    if text and not (currency := currency_code(text[:20])):
        raise RefusalError("no_currency", text[:20], field="currency")
    return currency if text else None
