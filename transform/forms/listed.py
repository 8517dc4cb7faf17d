"""The forms as a typed table extends them: any item or measure may be listed, under an everyday name."""

import csv
from dataclasses import replace
from functools import cache

from transform.forms.layouts import FORMS_FOLDER, Form, FormRow, Term, czech_forms, forms, items_by_statement

# Measures that no form has a row for, with the statement that a table's figure for each is kept with.
_MEASURES = {
    "assets": ["working_capital"],
    "liabilities": ["bank_loans", "overdue_liabilities", "market_equity"],
    "income": ["ebit", "cash_flow", "cash_operating_costs"],
    "cash_flow": [],
}


@cache
def amounts_by_statement() -> dict[str, list[str]]:
    return {statement: [*items, *_MEASURES[statement]] for statement, items in items_by_statement().items()}


@cache
def statement_of_amounts() -> dict[str, str]:
    return {name: statement for statement, names in amounts_by_statement().items() for name in names}


@cache
def listed(form: Form) -> Form:
    """Its lines name their item in `code`."""
    added = [name for name in amounts_by_statement()[form.statement] if name not in form.position]
    rows = [row._replace(code=row.item) for row in (*form.rows, *map(FormRow, added))]
    given_first = {name: [[Term(1, name)], *form.harmonise[name]] for name in added if name in form.harmonise}
    return replace(form, name=f"{form.name}_listed", rows=rows, harmonise=form.harmonise | given_first)


@cache
def every_form() -> dict[str, Form]:
    return forms() | {form.name: form for form in map(listed, czech_forms().values())}


def everyday_names() -> dict[str, str]:
    with (FORMS_FOLDER / "everyday_names.csv").open(encoding="utf-8", newline="") as file:
        return {name: row["item"] for row in csv.DictReader(file) for name in row["names"].split("|")}
