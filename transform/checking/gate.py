"""The gate that every statement passes, however it was read: `loaded` means that nothing was lost.

A document is blamed only for a fault that is local and that no lost row or cell could explain. Its figures then load
as printed. Anything else is named with its place, and the file needs review.
"""

import re
from itertools import groupby, pairwise
from statistics import median

import numpy as np

from extract.reading import Line, Reading
from extract.wording.text import fold
from transform.checking.across import check_across, settle_rivals
from transform.checking.findings import NAMES, YEARS, doubt, place_of, withhold
from transform.checking.statement_check import StatementCheck, judge
from transform.checking.vocabulary import is_accounting_text
from transform.forms.layouts import Identity, is_in_year
from transform.mapping.identities import PERIODS, is_unreliable, net_gap, tolerance

# Rows that programs add to the form: totals and details of other rows, and figures that are no amounts.
_EXTRA_ROW = re.compile(
    r"z toho|v tom\b|celkem|soucet|kontroln|ebit|marze|pridana hodnota|na akcii|pocet|prenos"
    r"|prevod (na|z) (dals|pred|str)"
)
_GROUP_ROW = re.compile(r"konsolid|mensin|ekvivalenc")
_ENDS = {
    "assets": ["total_assets"],
    "liabilities": ["total_equity_and_liabilities"],
    "income": ["net_income", "result_after_tax"],
    "cash_flow": ["closing_cash", "net_cash_change"],
}
_ONE_DIGIT = 10


def admit(reading: Reading) -> None:
    checks = [check for statement in reading.statements if (check := judge(statement))]
    for check in checks:
        _require_end(check, reading)
        for column, period in enumerate(PERIODS):
            if period not in check.statement.withheld and check.has_figures(period):
                _check_column(check, column, reading)
    checks = settle_rivals(checks, reading)
    check_across(checks, reading)


def _require_end(check: StatementCheck, reading: Reading) -> None:
    statement, form = check.statement, check.match.form
    ends = [form.position[item] for item in _ENDS[statement.kind] if item in form.position]
    if not set(ends) & set(check.match.rows) and not statement.withheld:
        label = form.rows[ends[0]].labels[0]
        reading.needs_review(f"{place_of(statement.lines[-1])}: the row “{label}” was not found, so a part may be lost")


def _check_column(check: StatementCheck, column: int, reading: Reading) -> None:
    statement, checked, period = check.statement, check.checked, PERIODS[column]
    failing = [check.match.form.identities[index] for index in np.flatnonzero(checked.fails[column])]
    gaps = checked.gaps[column, checked.fails[column]]
    strangers = [line for line in check.unknown_lines if getattr(statement.lines[line], period)]
    is_extended = statement.kind == "cash_flow" or any(_GROUP_ROW.search(_label(statement.lines[i])) for i in strangers)
    unexplained = [
        (identity, gap)
        for identity, gap in zip(failing, gaps, strict=True)
        if not (is_extended and _is_filled_by(gap, [getattr(statement.lines[line], period) for line in strangers]))
    ]
    is_local = len(unexplained) < 2 or _is_one_misprint(unexplained)
    if is_unreliable(checked)[column] or (not is_local and len(unexplained) > checked.holds[column].sum()):
        withhold(reading, statement, [period], f"{len(failing)} of its sums for {YEARS[period]} fail")
        return
    for line in _unknown_rows(check, strangers, period, bool(unexplained)):
        name = f"the row “{line.label}”" if line.label else f"a row with no label and {getattr(line, period):.0f}"
        reading.needs_review(f"{place_of(line)}: {name} is not in the statutory form")
    if not _is_one_misprint(unexplained):
        for identity, gap in unexplained:
            _look_for_losses(check, identity, column, gap, reading)
    _report_bare_totals(check, column, reading)
    if not is_local:
        where = place_of(statement.lines[check.line_of.get(unexplained[0][0].total, 0)])
        reading.needs_review(
            f"{where}: {len(unexplained)} sums of the {NAMES[statement.kind]} fail for {YEARS[period]}"
        )
    doubt(statement, _lost_cells(check, column), period)


def _label(line: Line) -> str:
    return fold(line.label or "")


def _is_filled_by(gap: float, amounts: list[float]) -> bool:
    """By a run of the rows that the form lacks."""
    runs = (amounts[start:end] for start in range(len(amounts)) for end in range(start + 1, len(amounts) + 1))
    return any(abs(abs(sum(run)) - abs(gap)) <= tolerance(len(run) + 2) for run in runs)


def _is_one_misprint(failing: list[tuple[Identity, float]]) -> bool:
    """A wrong subtotal breaks its own sum and the one above it by the same amount."""
    if len(failing) != 2:
        return False
    (upper, upper_gap), (lower, lower_gap) = failing
    return lower.total in upper.terms and bool(abs(abs(upper_gap) - abs(lower_gap)) <= tolerance(len(upper.terms)))


def _unknown_rows(check: StatementCheck, strangers: list[int], period: str, has_failures: bool) -> list[Line]:
    """Less those that the sums do without and that only repeat, total or break down other rows."""
    lines = check.statement.lines
    if has_failures:
        return [lines[index] for index in strangers if not _GROUP_ROW.search(_label(lines[index]))]
    values = np.abs(check.checked.values[PERIODS.index(period)])
    # What makes up a total that has no other parts is one of the form's own rows, misread.
    known = set(values[~np.isnan(values)]) - set(values[list(_bare_totals(check, period))])
    unknown = []
    for _, group in groupby(enumerate(check.unknown_lines), lambda pair: pair[1] - pair[0]):
        run = [lines[index] for _, index in group]
        total = abs(sum(getattr(line, period) or 0 for line in run))
        is_breakdown = any(abs(total - amount) <= len(run) / 2 for amount in known) or "toho" in _label(run[0])
        if check.statement.kind == "cash_flow":  # its rows are the company's to choose
            unknown += [line for line in run if getattr(line, period) and not is_accounting_text(line.label or "")]
        elif not is_breakdown:
            unknown += [line for line in run if getattr(line, period) and abs(getattr(line, period)) not in known]
    return [line for line in unknown if not _EXTRA_ROW.search(_label(line)) and not _GROUP_ROW.search(_label(line))]


def _look_for_losses(check: StatementCheck, identity: Identity, column: int, gap: float, reading: Reading) -> None:
    """A blank cell or a row that is not there may be what the sum lacks."""
    statement, form, period, other = check.statement, check.match.form, PERIODS[column], PERIODS[1 - column]
    holds_in_other_year = check.checked.holds[1 - column, form.identities.index(identity)]
    terms = check.terms_of(identity, period)
    blank = [
        check.line_of[t]
        for t in terms
        if t in check.line_of and getattr(statement.lines[check.line_of[t]], period) is None
    ]
    suspects = [
        line
        for line in blank
        if getattr(statement.lines[line], other) or not holds_in_other_year or abs(gap) < _ONE_DIGIT
    ]
    doubt(statement, suspects, period)
    extent = max(form.rows[row].extent for row in check.line_of)
    absent = [
        term
        for term in terms
        if term not in check.line_of
        and form.rows[term].extent <= extent
        and is_in_year(form.rows[term].years, statement.heading.year)
    ]
    if absent and (not holds_in_other_year or any(_has_room_for(check, row) for row in absent)):
        line = statement.lines[check.line_of.get(identity.total, 0)]
        reading.needs_review(
            f"{place_of(line)}: the parts of “{line.label}” are off by {abs(gap):.0f}, so a row may be lost"
        )


def _bare_totals(check: StatementCheck, period: str) -> dict[int, bool]:
    """The totals under which there is no figure, each with whether any of its parts is printed."""
    lines, bare = check.statement.lines, {}
    for identity in check.match.form.tree:
        parts = [lines[check.line_of[row]] for row in check.terms_of(identity, period) if row in check.line_of]
        total = lines[check.line_of[identity.total]] if identity.total in check.line_of else Line()
        is_empty = not any(getattr(part, period) or period in (part.doubtful or "") for part in parts)
        if is_empty and abs(getattr(total, period) or 0) > tolerance(len(parts)):
            bare[identity.total] = bool(parts)
    return bare


def _report_bare_totals(check: StatementCheck, column: int, reading: Reading) -> None:
    """No form leaves out the parts of a result. Where many printed parts are empty, only totals were filled in."""
    form, period = check.match.form, PERIODS[column]
    bare = _bare_totals(check, period)
    is_exception = 3 * sum(bare.values()) < check.checked.holds[column].sum()
    for row, has_printed_parts in bare.items():
        is_result = not form.rows[row].parent or (form.statement == "income" and form.rows[row].item in form.required)
        if is_result or (has_printed_parts and is_exception):
            line = check.statement.lines[check.line_of[row]]
            reading.needs_review(f"{place_of(line)}: the parts of “{line.label}” are missing for {YEARS[period]}")


def _has_room_for(check: StatementCheck, row: int) -> bool:
    """Whether the page has a hole where the form has this row."""
    lines = check.statement.lines
    before = max((line for known, line in check.line_of.items() if known < row), default=None)
    if before is None or before + 1 == len(lines) or lines[before].page != lines[before + 1].page:
        return True
    gaps = {i: (b.top or 0) - (a.bottom or 0) for i, (a, b) in enumerate(pairwise(lines)) if a.page == b.page}
    height = min((line.bottom or 0) - (line.top or 0) for line in lines)
    return gaps[before] > median(gaps.values()) + 0.7 * height


def _lost_cells(check: StatementCheck, column: int) -> list[int]:
    """Blank cells that other figures show cannot be blank."""
    lines, values, period, other = (
        check.statement.lines,
        check.checked.values[column],
        PERIODS[column],
        PERIODS[1 - column],
    )
    filled_pages = {line.page for line in lines if getattr(line, period) is not None}
    sums = {identity.total: identity for identity in check.match.form.identities}
    in_sums = {term for identity in sums.values() for term in identity.terms}
    lost = []
    for row, index in check.line_of.items():
        line = lines[index]
        if getattr(line, period) is not None:
            continue
        if period == "current" and line.gross and abs(net_gap(*np.array([line.gross, line.correction, 0], float))) > 1:
            lost.append(index)
        elif np.isnan(values[row]):
            parts = check.terms_of(sums[row], period) if row in sums else []
            has_parts = any(getattr(lines[check.line_of[part]], period) for part in parts if part in check.line_of)
            if has_parts or (line.page not in filled_pages and getattr(line, other) and row in in_sums):
                lost.append(index)
    return lost
