"""A table may list any few rows, under everyday names. This finds the item of each."""

import numpy as np

from extract.reading import Statement
from transform.forms.layouts import czech_forms, is_in_year
from transform.forms.listed import listed, statement_of_amounts
from transform.mapping.identities import tolerance
from transform.mapping.matching import UNMATCHED, Match
from transform.prove.statement_check import LONGEST_LIST, check_columns, coded, match_lines

_TODAYS_FORMS = {"assets": "assets_2016", "liabilities": "liabilities_2016", "income": "income_2016"}
_OLD_LIABILITIES = "liabilities_2003"
_WITHOUT_LOANS = {"current_liabilities": "short_term_payables", "long_term_liabilities": "long_term_payables"}
_LOANS = ("short_term_bank_loans", "long_term_bank_loans")
_BESIDE_THE_RESULT = (
    *("share_capital", "premium_and_capital_funds", "share_premium", "capital_funds", "profit_funds"),
    *("reserve_funds", "other_capital_funds", "statutory_funds", "retained_earnings"),
)
_MICRO = "sk687"  # Úč MÚJ


def choose_form(statement: Statement) -> None:
    """The statutory form, unless the names in `code` know rows that it does not."""
    lines = statement.lines
    is_marked = 2 * sum(bool(line.mark) for line in lines) >= len(lines)
    # Without marks, a label has today's meaning, unless other labels are of the old form.
    year = statement.heading.year
    matched = match_lines(statement.kind, lines, year if is_marked else None, is_partial=True)
    if matched and not is_marked and not is_in_year(matched.form.years, year) and (year or 0) >= 2016:
        matched = None
    form = matched.form if matched else czech_forms()[_TODAYS_FORMS.get(statement.kind, statement.kind)]
    by_form = matched.items if matched else [None] * len(lines)
    by_name = [line.code if statement_of_amounts().get(line.code or "") == statement.kind else None for line in lines]
    is_statutory = matched is not None and (is_marked or form.years.startswith("-") or len(lines) > LONGEST_LIST)
    items: list[str | None] = []
    for in_form, named in zip(by_form, by_name, strict=True):
        is_clear = named is not None and by_name.count(named) == 1
        item = (in_form or named) if is_statutory or not is_clear else named
        is_taken = item in items or (item != named and item in by_name and not is_statutory)
        items.append(None if is_taken or (item != in_form and item in by_form and is_statutory) else item)
    if (slovak := _slovak_match(statement, is_marked)) and slovak.items.count(None) < items.count(None):
        statement.form, statement.lines = slovak.form.name, coded(lines, slovak.items, slovak.form)
        return
    amounts = dict(zip(items, (line.current or 0 for line in lines), strict=True))
    if _retains_only_earlier_years(amounts):
        items = ["prior_years_result" if item == "retained_earnings" else item for item in items]
    if _has_loans_beside_payables(amounts):
        form, items = czech_forms()[_OLD_LIABILITIES], [_WITHOUT_LOANS.get(item or "", item) for item in items]
    is_listed = matched is None or items != by_form or (not is_marked and (year or 9999) < 2016)
    statement.form = listed(form).name if is_listed else None
    statement.lines = [line._replace(code=item if is_listed else None) for line, item in zip(lines, items, strict=True)]


def _retains_only_earlier_years(amounts: dict[str | None, float]) -> bool:
    """Whether equity adds up only with this year's result on top of the "retained earnings"."""
    result, parts = amounts.get("current_year_result", 0), [amounts.get(item, 0) for item in _BESIDE_THE_RESULT]
    slack = float(tolerance(len(parts) + 1))
    is_whole = abs(sum(parts) + result - amounts.get("equity", 0)) <= slack
    return "retained_earnings" in amounts and "prior_years_result" not in amounts and is_whole and abs(result) > slack


def _has_loans_beside_payables(amounts: dict[str | None, float]) -> bool:
    """Whether the debts add up only with the bank loans on top of their term's liabilities, as on the old form."""
    loans = sum(amounts.get(item, 0) for item in _LOANS)
    parts = [amounts.get(item, 0) for item in ("provisions", *_WITHOUT_LOANS)]
    rest = amounts.get("total_equity_and_liabilities", 0) - amounts.get("equity", 0)
    debts = amounts.get("liabilities", rest - amounts.get("accrued_liabilities", 0))
    slack = float(tolerance(len(parts) + len(_LOANS)))
    return "current_liabilities" in amounts and loans > 2 * slack and abs(sum(parts) + loans - debts) <= slack


def choose_slovak_form(statement: Statement) -> None:
    """Gives a printed statement the Slovak form that its labels follow, if any, and its lines that form's codes."""
    if matched := _slovak_match(statement, is_marked=True):
        statement.form, statement.lines = matched.form.name, coded(statement.lines, matched.items, matched.form)


def share_micro_form(statements: list[Statement]) -> None:
    """The full Slovak form has most of the micro form's rows. Where both fit, a company's other statements decide."""
    micro = {each.heading.company_id for each in statements if (each.form or "").startswith(_MICRO)}
    for statement in (
        each for each in statements if each.heading.company_id in micro and (each.form or "").startswith("sk")
    ):
        matched = _slovak_match(statement, is_marked=True, family=_MICRO)
        if matched and matched.items.count(None) <= sum(not line.code for line in statement.lines):
            statement.form, statement.lines = matched.form.name, coded(statement.lines, matched.items, matched.form)


def _slovak_match(statement: Statement, is_marked: bool, family: str = "") -> Match | None:
    """The Slovak form of a table that is marked as one, has half its rows, or has only its rows and adds up."""
    if statement.heading.country != "SK":
        return None
    # The accounts that make up a row follow its name, in brackets.
    lines = [line._replace(mark=None, label=(line.label or "").partition("(")[0]) for line in statement.lines]
    matched = match_lines(statement.kind, lines, statement.heading.year, is_partial=True, country="SK", family=family)
    if not matched or is_marked or 2 * len(set(matched.rows)) > len(matched.form.rows):
        return matched
    form, rows = matched.form, list(matched.rows)
    for index, line in enumerate(lines):  # a list may shorten some rows to their everyday names
        if rows[index] == UNMATCHED and form.position.get(line.code or "", UNMATCHED) not in rows:
            rows[index] = form.position[line.code or ""]
    matched = Match(form, tuple(rows))
    checked = check_columns(matched, np.array([[line.current for line in lines]], float), is_whole=False)
    return matched if checked.holds.any() and not checked.fails.any() and None not in matched.items else None
