"""The gate that every statement passes, however it was read: `loaded` means that nothing was lost.

A document is blamed only for a fault that is local and that no lost row or cell could explain. Its figures then load
as printed. Anything else is named with its place, and the file needs review.
"""

import numpy as np

from extract.reading import Reading
from transform.forms.layouts import Identity
from transform.mapping.identities import PERIODS, gap_left_by, is_unreliable, tolerance
from transform.prove.across import check_across, settle_rivals
from transform.prove.codes import ProofCode
from transform.prove.losses import look_for_losses, lost_cells, report_bare_totals
from transform.prove.signs import costs_of_unknown_sign
from transform.prove.statement_check import StatementCheck, checks_of
from transform.prove.unmatched_rows import clear_page_numbers, is_groups_row, report_unmatched_rows
from transform.prove.withholding import doubt, line_place, name_of, withhold, year_of

_ENDS = {
    "assets": ["total_assets"],
    "liabilities": ["total_equity_and_liabilities"],
    "income": ["net_income", "result_after_tax"],
    "cash_flow": ["closing_cash", "net_cash_change"],
}


def admit(reading: Reading) -> list[str]:
    """Passes a reading's statements through the gate. Returns the labels of the rows that are not understood."""
    for statement in reading.statements:
        clear_page_numbers(statement, reading)
    checks = checks_of(reading.statements)
    unknown = []
    for check in checks:
        if check.statement.method != "table":
            _require_end(check, reading)
        for column, period in enumerate(PERIODS):
            if period not in check.statement.withheld and check.has_figures(period):
                unknown += _check_column(check, column, reading)
    check_across(settle_rivals(checks, reading), reading)
    return list(dict.fromkeys(unknown))


def _require_end(check: StatementCheck, reading: Reading) -> None:
    statement, form = check.statement, check.match.form
    ends = [form.position[item] for item in _ENDS[statement.kind] if item in form.position]
    if not set(ends) & set(check.match.rows) and not statement.withheld:
        label = form.rows[ends[0]].labels[0]
        reading.report(ProofCode.END_MISSING, line_place(statement, -1), label=label)


def _check_column(check: StatementCheck, column: int, reading: Reading) -> list[str]:
    statement, checked, period = check.statement, check.checked, PERIODS[column]
    failing, year = _unexplained_failures(check, column), year_of(statement, period)
    is_local = len(failing) < 2 or _is_one_misprint(failing)
    if is_unreliable(checked)[column] or (not is_local and len(failing) > checked.holds[column].sum()):
        withhold(reading, statement, [period], ProofCode.TOO_MANY_SUMS_FAIL, count=len(failing), year=year)
        return []
    if failing and statement.method == "text" and _has_stray_decimals(check, column):
        withhold(reading, statement, [period], ProofCode.RUNS_INTO_PERCENTAGES)
        return []
    unknown = report_unmatched_rows(check, period, bool(failing), reading)
    if not is_local:
        place = line_place(statement, check.line_of.get(failing[0][0].total, 0))
        reading.report(ProofCode.SUMS_FAIL, place, count=len(failing), kind=name_of(statement.kind), year=year)
    if statement.method != "table":  # which need not list every row, and whose blanks are sure
        for identity, gap in failing if not _is_one_misprint(failing) else ():
            look_for_losses(check, identity, column, gap, reading)
        report_bare_totals(check, column, reading)
        doubt(statement, lost_cells(check, column), period)
        doubt(statement, costs_of_unknown_sign(check, column), period)
        doubt(statement, _unsupported_nets(check) if period == "current" else [], period)
    return unknown


def _has_stray_decimals(check: StatementCheck, column: int) -> bool:
    """Whether this year has decimals, and the other is in whole numbers."""
    has_decimals = (np.nan_to_num(check.checked.values) % 1 != 0).any(axis=1)
    return bool(has_decimals[column] and not has_decimals[1 - column] and check.has_figures(PERIODS[1 - column]))


def _unsupported_nets(check: StatementCheck) -> list[int]:
    """The lines that their own gross and correction contradict, if no sum bears them out or their sign is at odds."""
    in_sums = check.rows_in_sums(check.checked.holds[0], "current")
    lines = check.statement.lines
    return [
        index
        for row, index in check.line_of.items()
        if index in check.wrong_net_lines and (row not in in_sums or lines[index].current == -(lines[index].gross or 0))
    ]


def _unexplained_failures(check: StatementCheck, column: int) -> list[tuple[Identity, float]]:
    """The failing sums with their gaps, less those filled by the rows that a group adds."""
    statement, checked = check.statement, check.checked
    unmatched = [statement.lines[line] for line in check.unknown_lines]
    is_extended = any(map(is_groups_row, unmatched))
    amounts = [amount for line in unmatched if is_extended and (amount := getattr(line, PERIODS[column]))]
    return [
        (check.match.form.identities[index], checked.gaps[column, index])
        for index in np.flatnonzero(checked.fails[column])
        if gap_left_by(checked.gaps[column, index], amounts) is None
    ]


def _is_one_misprint(failing: list[tuple[Identity, float]]) -> bool:
    """A wrong subtotal breaks its own sum and the one above it by the same amount."""
    if len(failing) != 2:
        return False
    (upper, upper_gap), (lower, lower_gap) = failing
    return lower.total in upper.terms and bool(abs(abs(upper_gap) - abs(lower_gap)) <= tolerance(len(upper.terms)))
