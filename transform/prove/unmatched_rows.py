"""Rows that a form lacks: which of them are left out for a known cause, and which may be figures lost."""

from itertools import groupby

import numpy as np

from extract.findings import Place
from extract.reading import AMOUNT_COLUMNS, Line, Reading, Statement
from transform.lexicon import lexicon
from transform.lexicon.names import is_no_amount
from transform.mapping.identities import PERIODS
from transform.mapping.vocabulary import is_accounting_text, kinds_of
from transform.prove.codes import ProofCode
from transform.prove.losses import bare_totals
from transform.prove.statement_check import StatementCheck
from transform.prove.withholding import line_place

_MOST_UNNUMBERED = 3  # pages by which printed numbers and the file's may differ, as after a cover


def is_groups_row(line: Line) -> bool:
    return _has_tag(line, "group_row")


def _has_tag(line: Line, *tags: str) -> bool:
    return any(lexicon().has(line.label or "", tag) for tag in tags)


def clear_page_numbers(statement: Statement, reading: Reading) -> None:
    """Takes out a running footer's number, which stands in a column of amounts just under the table."""
    lines = statement.lines
    for index in range(1, len(lines)):
        is_last_on_page = index + 1 == len(lines) or lines[index + 1].page != lines[index].page
        if is_last_on_page and _is_footer(lines[index], lines[index - 1]):
            lines[index] = lines[index]._replace(**dict.fromkeys(AMOUNT_COLUMNS))
            reading.report(ProofCode.PAGE_NUMBER, Place(lines[index].page), label=lines[index].label)


def _is_footer(line: Line, above: Line) -> bool:
    if not line.page or line.page != above.page or line.mark or line.code or line.doubtful or not line.label:
        return False
    amounts = [amount for column in AMOUNT_COLUMNS if (amount := getattr(line, column)) is not None]
    is_page_number = len(amounts) == 1 and amounts[0] > 0 and abs(amounts[0] - line.page) in range(_MOST_UNNUMBERED + 1)
    top, bottom = line.top or 0, line.bottom or 0
    return is_page_number and top - (above.bottom or 0) > bottom - top and not kinds_of(line.label)


def report_unmatched_rows(check: StatementCheck, period: str, has_failures: bool, reading: Reading) -> list[str]:
    """Gives each a finding, and returns the labels of those that are not understood. A failing sum excuses none."""
    lines, labels = check.statement.lines, []
    unexplained = [index for index in check.unknown_lines if not is_groups_row(lines[index])]
    if not has_failures:
        adjacent = groupby(enumerate(unexplained), lambda pair: pair[1] - pair[0])
        unexplained = [index for _, run in adjacent for index in _unexplained(check, [i for _, i in run], period)]
    for index in check.unknown_lines:
        label, amount, place = lines[index].label, getattr(lines[index], period), line_place(check.statement, index)
        if amount and index not in unexplained:
            reading.report(ProofCode.EXTRA_ROW, place, label=label or f"{amount:.0f}")
        elif amount and label:
            reading.report(ProofCode.UNMATCHED_ROW, place, label=label)
            labels.append(label)
        elif amount:
            reading.report(ProofCode.UNLABELLED_ROW, place, amount=amount)
    return labels


def _unexplained(check: StatementCheck, run: list[int], period: str) -> list[int]:
    """Adjacent unmatched lines, less those that only repeat, total or break down other rows."""
    lines = check.statement.lines
    if check.statement.method == "table":
        run = [i for i in run if not is_no_amount(lines[i].label or "") and not _has_tag(lines[i], "total_costs_row")]
    if check.statement.kind == "cash_flow":  # its rows are the company's to choose
        return [index for index in run if not is_accounting_text(lines[index].label or "")]
    if check.statement.method == "table" and check.statement.form:  # in a list, an equal amount may be another item
        return [index for index in run if not _has_tag(lines[index], "detail_row") and not _repeats(check, index)]
    values = np.abs(check.checked.values[PERIODS.index(period)])
    # What makes up a total that has no other parts is one of the form's own rows, misread.
    known = set(values[~np.isnan(values)]) - set(values[list(bare_totals(check, period))])
    amounts = {index: getattr(lines[index], period) or 0 for index in run}
    is_breakdown = any(abs(abs(sum(amounts.values())) - amount) <= len(run) / 2 for amount in known)
    if not run or is_breakdown or _has_tag(lines[run[0]], "detail_row"):
        return []
    return [i for i in run if abs(amounts[i]) not in known and not _has_tag(lines[i], "detail_row", "summary_row")]


def _repeats(check: StatementCheck, index: int) -> bool:
    """Whether a line is a second name for a row that is there."""
    line, matched = check.statement.lines[index], (check.statement.lines[i] for i in check.line_of.values())
    return any((other.current, other.prior) == (line.current, line.prior) for other in matched)
