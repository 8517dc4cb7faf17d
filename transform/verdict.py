"""One statement checked as it is read, so that a reader can try again where the arithmetic fails."""

from dataclasses import dataclass

import numpy as np

from extract.reading import Statement
from transform import identities
from transform.canonical import PERIODS
from transform.identities import ABSENT, BLANK, DOUBTFUL, PRINTED, Checked
from transform.matching import UNMATCHED, Match, match, stub

Cell = tuple[int, str]  # a line's index, and the name of an amount column


@dataclass
class Verdict:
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


def judge(statement: Statement) -> Verdict | None:
    """None if the lines follow no statutory form."""
    lines, heading = statement.lines, statement.heading
    stubs = tuple(stub(ln.mark, ln.label, ln.current is not None or ln.prior is not None) for ln in lines)
    year = heading.period_end.year if heading.period_end else heading.fiscal_year
    found = match(statement.kind, stubs, year, False)
    if found is None:
        return None
    amounts = np.full((len(PERIODS), len(found.form.rows)), np.nan)
    states = np.full(amounts.shape, ABSENT, np.int8)
    for line, row in zip(lines, found.rows, strict=True):
        for column, period in enumerate(PERIODS if row != UNMATCHED else ()):
            amount = getattr(line, period)
            if period in (line.doubtful or ""):
                states[column, row] = DOUBTFUL
            else:
                states[column, row], amounts[column, row] = (BLANK, np.nan) if amount is None else (PRINTED, amount)
    gross, correction, net = np.array([(ln.gross, ln.correction, ln.current) for ln in lines], float).T
    is_wrong = ~np.isnan(gross) & (np.abs(identities.net_gap(gross, correction, net)) > identities.tolerance(2))
    checked = identities.check(found.form, amounts, states, np.ones(len(PERIODS), bool))
    return Verdict(statement, found, checked, np.flatnonzero(is_wrong).tolist())
