"""One statement matched and checked by itself, so that a reader can try again where the arithmetic fails."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from extract.reading import Line, Statement
from transform.forms.layouts import Form
from transform.mapping import identities
from transform.mapping.identities import ABSENT, BLANK, DOUBTFUL, PERIODS, PRINTED, Checked
from transform.mapping.matching import UNMATCHED, Match, Stub, likeliest_between, match


@dataclass
class StatementCheck:
    statement: Statement
    match: Match
    checked: Checked  # a row for each of PERIODS
    wrong_net_lines: list[int]

    @property
    def unknown_lines(self) -> list[int]:
        pairs = enumerate(zip(self.statement.lines, self.match.rows, strict=True))
        return [index for index, (line, row) in pairs if row == UNMATCHED and (line.current or line.prior)]

    @property
    def faults(self) -> int:
        unread = sum(bool(line.doubtful) for line in self.statement.lines)
        return int(self.checked.fails.sum()) + len(self.wrong_net_lines) + len(self.unknown_lines) + unread


def judge(statement: Statement) -> StatementCheck | None:
    """None if the lines follow no statutory form."""
    lines = statement.lines
    found = match_lines(statement.kind, lines, statement.heading.year, is_partial=False)
    if found is None:
        return None
    gross, correction, net = np.array([(ln.gross, ln.correction, ln.current) for ln in lines], float).T
    is_wrong = ~np.isnan(gross) & (np.abs(identities.net_gap(gross, correction, net)) > identities.tolerance(2))
    return StatementCheck(statement, found, _check(found.form, found.rows, lines), np.flatnonzero(is_wrong).tolist())


def match_lines(kind: str, lines: Sequence[Line], year: int | None, is_partial: bool) -> Match | None:
    """Where wording and position leave a line two places, or a damaged label none, the sums decide if they can."""
    stubs = (
        Stub(ln.mark or "", ln.label or "", not ln.mark and ln.current is None and ln.prior is None) for ln in lines
    )
    found = match(kind, tuple(stubs), year, is_partial)
    if found is None:
        return None
    form, rows = found.form, found.rows
    if found.rivals:
        first, second = (_merit(form, rival, lines) for rival in found.rivals)
        rows = rows if first == second else found.rivals[second > first]
    for index, line in enumerate(lines):
        if rows[index] == UNMATCHED and (line.current or line.prior):
            tried = (*rows[:index], likeliest_between(form, rows, index, line.mark, line.label), *rows[index + 1 :])
            rows = tried if tried != rows and _merit(form, tried, lines) > _merit(form, rows, lines) else rows
    return Match(form, rows)


def _merit(form: Form, rows: Sequence[int], lines: Sequence[Line]) -> int:
    checked = _check(form, rows, lines)
    return int(checked.holds.sum()) - int(checked.fails.sum())


def _check(form: Form, rows: Sequence[int], lines: Sequence[Line]) -> Checked:
    amounts = np.full((len(PERIODS), len(form.rows)), np.nan)
    states = np.full(amounts.shape, ABSENT, np.int8)
    for line, row in zip(lines, rows, strict=True):
        for column, period in enumerate(PERIODS if row != UNMATCHED else ()):
            amount = getattr(line, period)
            if period in (line.doubtful or ""):
                states[column, row] = DOUBTFUL
            else:
                states[column, row], amounts[column, row] = (BLANK, np.nan) if amount is None else (PRINTED, amount)
    return identities.check(form, amounts, states, np.ones(len(PERIODS), bool))
