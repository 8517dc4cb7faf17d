"""Signs that a print has lost a row or a cell on its way to being read."""

import math
from itertools import pairwise
from statistics import median

import numpy as np

from extract.reading import Reading
from transform.forms.layouts import Identity, is_in_year
from transform.mapping.identities import PERIODS, net_gap, tolerance
from transform.prove.codes import ProofCode
from transform.prove.statement_check import StatementCheck
from transform.prove.withholding import doubt, line_place, year_of

_ONE_DIGIT = 10


def look_for_losses(check: StatementCheck, identity: Identity, column: int, gap: float, reading: Reading) -> None:
    """Doubts the blank cells that may be what a sum lacks, and reports if it may be a row that is not there."""
    statement, form, period, other = check.statement, check.match.form, PERIODS[column], PERIODS[1 - column]
    holds_in_other_year = check.checked.holds[1 - column, form.identities.index(identity)]
    terms = check.terms_of(identity, period)
    blank = [row for row in terms if row in check.line_of and check.printed(row, period) is None]
    suspects = [row for row in blank if check.printed(row, other) or not holds_in_other_year or abs(gap) < _ONE_DIGIT]
    doubt(statement, (check.line_of[row] for row in suspects), period)
    extent = max(form.rows[row].extent for row in check.line_of)
    absent = [
        term
        for term in terms
        if term not in check.line_of
        and form.rows[term].extent <= extent
        and is_in_year(form.rows[term].years, statement.heading.year)
    ]
    if absent and (not holds_in_other_year or any(_has_room_for(check, row) for row in absent)):
        index = check.line_of.get(identity.total, 0)
        label = statement.lines[index].label
        reading.report(ProofCode.ROW_LOST, line_place(statement, index), label=label, gap=abs(gap))


def bare_totals(check: StatementCheck, period: str) -> dict[int, bool]:
    """The totals under which there is no figure, each with whether any of its parts is printed."""
    lines, bare = check.statement.lines, {}
    for identity in check.match.form.tree:
        total = check.printed(identity.total, period)
        if total and not any(check.printed(term, period) for term in identity.terms):
            parts = [lines[check.line_of[row]] for row in check.terms_of(identity, period) if row in check.line_of]
            if lines[check.line_of[identity.total]].mark:  # then a line with no mark and no amount is a translation
                parts = [part for part in parts if part.mark or any(map(part.has_figure, PERIODS))]
            if not any(part.has_figure(period) for part in parts) and abs(total) > tolerance(len(parts)):
                bare[identity.total] = bool(parts)
    return bare


def report_bare_totals(check: StatementCheck, column: int, reading: Reading) -> None:
    """Reports the totals whose parts must be there. Where many printed parts are empty, only totals were filled in."""
    statement, form, period = check.statement, check.match.form, PERIODS[column]
    bare = bare_totals(check, period)
    is_exception = 3 * sum(bare.values()) < check.checked.holds[column].sum()
    for row, has_printed_parts in bare.items():
        is_result = not form.rows[row].parent or (form.statement == "income" and form.rows[row].item in form.required)
        if is_result or (has_printed_parts and is_exception):
            label, place = statement.lines[check.line_of[row]].label, line_place(statement, check.line_of[row])
            reading.report(ProofCode.PARTS_MISSING, place, label=label, year=year_of(statement, period))


def _has_room_for(check: StatementCheck, row: int) -> bool:
    """Whether the page has a hole where the form has this row."""
    lines = check.statement.lines
    before = max((line for known, line in check.line_of.items() if known < row), default=None)
    if before is None or before + 1 == len(lines) or lines[before].page != lines[before + 1].page:
        return True
    gaps = {i: (b.top or 0) - (a.bottom or 0) for i, (a, b) in enumerate(pairwise(lines)) if a.page == b.page}
    height = min((line.bottom or 0) - (line.top or 0) for line in lines)
    return gaps[before] > median(gaps.values()) + 0.7 * height


def lost_cells(check: StatementCheck, column: int) -> list[int]:
    """The lines whose cell is blank, though other figures show that it cannot be."""
    lines, period, other = check.statement.lines, PERIODS[column], PERIODS[1 - column]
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
        elif math.isnan(check.checked.values[column, row]):
            has_parts = row in sums and any(check.printed(part, period) for part in check.terms_of(sums[row], period))
            if has_parts or (line.page not in filled_pages and getattr(line, other) and row in in_sums):
                lost.append(index)
    return lost
