"""One statement matched and checked by itself, so that a reader can try again where the arithmetic fails."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import compress

import numpy as np

from extract.reading import Line, Statement
from transform.forms.layouts import Form, Identity
from transform.forms.listed import every_form
from transform.mapping import identities
from transform.mapping.identities import ABSENT, BLANK, DOUBTFUL, PERIODS, PRINTED, Checked
from transform.mapping.matching import UNMATCHED, Match, Stub, likeliest_between, lookalikes, match

LONGEST_LIST = 25  # rows. More follow the statutory form, even without its marks


@dataclass
class StatementCheck:
    statement: Statement
    match: Match
    checked: Checked  # a row for each of PERIODS
    wrong_net_lines: list[int]

    @cached_property
    def line_of(self) -> dict[int, int]:
        """The line on which each row of the form is printed."""
        return {row: line for line, row in enumerate(self.match.rows) if row != UNMATCHED}

    def has_figures(self, period: str) -> bool:
        return any(line.has_figure(period) for line in self.statement.lines)

    def printed(self, row: int, period: str) -> float | None:
        """The amount on a row of the form. None if the row is blank or left out."""
        return getattr(self.statement.lines[self.line_of[row]], period) if row in self.line_of else None

    def amount(self, item: str, period: str) -> float | None:
        row = self.match.form.position.get(item)
        if row is None or period in self.statement.withheld or not self.has_figures(period):
            return None
        value = float(self.checked.values[PERIODS.index(period), row])
        return None if np.isnan(value) else value

    def terms_of(self, identity: Identity, period: str) -> list[int]:
        """The terms of a sum, with the rows under each term that is blank or left out."""
        parts = self.match.form.parts
        rows = []
        for term in identity.terms:
            is_open = term in parts and self.printed(term, period) is None
            rows += [term, *(self.terms_of(parts[term], period) if is_open else ())]
        return rows

    def rows_in_sums(self, are_wanted: np.ndarray, period: str) -> set[int]:
        """The totals and terms of the identities that a mask selects."""
        sums = compress(self.match.form.identities, are_wanted)
        return {row for identity in sums for row in (identity.total, *self.terms_of(identity, period))}

    @property
    def unknown_lines(self) -> list[int]:
        pairs = enumerate(zip(self.statement.lines, self.match.rows, strict=True))
        return [index for index, (line, row) in pairs if row == UNMATCHED and (line.current or line.prior)]

    @property
    def faults(self) -> int:
        unread = sum(bool(line.doubtful) for line in self.statement.lines)
        return int(self.checked.fails.sum()) + len(self.wrong_net_lines) + len(self.unknown_lines) + unread


def checks_of(statements: Iterable[Statement]) -> list[StatementCheck]:
    """The checks of those statements that follow a statutory form."""
    return [check for statement in statements if (check := judge(statement))]


def judge(statement: Statement) -> StatementCheck | None:
    """A statement matched to its form, with its sums checked. None if the lines follow no statutory form."""
    lines, year = tuple(statement.lines), statement.heading.year
    verdict = _verdict(statement.kind, statement.method, statement.form, year, lines)
    return StatementCheck(statement, *verdict) if verdict else None


@lru_cache(maxsize=8)  # each step of the gate judges a file's statements again
def _verdict(
    kind: str, method: str, form: str | None, year: int | None, lines: tuple[Line, ...]
) -> tuple[Match, Checked, list[int]] | None:
    if not (matched := _match(kind, method, form, year, lines)):
        return None
    return matched, _check(matched.form, matched.rows, lines, is_whole=method != "table"), _wrong_net_lines(lines)


def match_of(statement: Statement) -> Match | None:
    """The rows of a form that a statement's lines are: by their codes if it names its form, and else by their words."""
    return _match(statement.kind, statement.method, statement.form, statement.heading.year, statement.lines)


def _match(kind: str, method: str, form_name: str | None, year: int | None, lines: Sequence[Line]) -> Match | None:
    if not form_name:
        return match_lines(kind, lines, year, method == "table")
    form = every_form()[form_name]
    return Match(form, tuple(form.coded.get(line.code, UNMATCHED) for line in lines))


def coded(lines: list[Line], items: Sequence[str | None], form: Form) -> list[Line]:
    """The lines, each with the code that the form has for its item."""
    codes = (item and form.rows[form.position[item]].code for item in items)
    return [line._replace(code=code) for line, code in zip(lines, codes, strict=True)]


def _wrong_net_lines(lines: Sequence[Line]) -> list[int]:
    """Those whose net amount is not their gross less their correction."""
    if all(line.gross is None for line in lines):
        return []
    gross, correction, net = np.array([(ln.gross, ln.correction, ln.current) for ln in lines], float).T
    is_wrong = ~np.isnan(gross) & (np.abs(identities.net_gap(gross, correction, net)) > identities.tolerance(2))
    return np.flatnonzero(is_wrong).tolist()


def match_lines(
    kind: str, lines: Sequence[Line], year: int | None, is_partial: bool, country: str = "CZ", family: str = ""
) -> Match | None:
    """The form's row for each line. Where a line has two places, or a damaged label none, the sums decide."""
    is_list = is_partial and len(lines) <= LONGEST_LIST
    stubs = tuple(_stub(line, is_list) for line in lines)
    matched = match(kind, stubs, year, is_partial, country, family)
    if matched is None:
        return None
    form, rows = matched.form, matched.rows
    if matched.rivals:
        first, second = ((_merit(form, rival, lines), _exact_sums(form, rival, lines)) for rival in matched.rivals)
        rows = rows if first == second else matched.rivals[second > first]
    for index, line in enumerate(lines):
        if rows[index] == UNMATCHED and (line.current or line.prior) and not stubs[index].is_only_named:
            options = dict.fromkeys([rows, *_placements(form, rows, lines, index)])
            rows = max(options, key=lambda tried: _merit(form, tried, lines)) if len(options) > 1 else rows
    return Match(form, rows)


def _stub(line: Line, is_in_a_list: bool) -> Stub:
    is_heading = not line.mark and line.current is None and line.prior is None
    return Stub(line.mark or "", line.label or "", is_heading, is_in_a_list and not line.mark and not line.page)


def _placements(form: Form, rows: tuple[int, ...], lines: Sequence[Line], index: int) -> Iterator[tuple[int, ...]]:
    """A line takes a free row, or one whose holder resembles another that is free."""
    line = lines[index]

    def placed(changes: dict[int, int]) -> tuple[int, ...]:
        return tuple(changes.get(position, row) for position, row in enumerate(rows))

    yield placed({index: likeliest_between(form, rows, index, line.mark, line.label)})
    for row in lookalikes(form, line.mark, line.label):
        if row in rows:
            holder = rows.index(row)
            free = (other for other in lookalikes(form, lines[holder].mark, lines[holder].label) if other not in rows)
            yield from (placed({index: row, holder: other}) for other in free)
        elif form.rows[row].item in form.required:
            yield placed({index: row})


def _merit(form: Form, rows: Sequence[int], lines: Sequence[Line]) -> int:
    checked = _check(form, tuple(rows), tuple(lines))
    return int(checked.holds.sum()) - int(checked.fails.sum())


def _exact_sums(form: Form, rows: Sequence[int], lines: Sequence[Line]) -> int:
    return int((_check(form, tuple(rows), tuple(lines)).gaps == 0).sum())


@lru_cache(maxsize=8)  # rival placements are weighed more than once
def _check(form: Form, rows: tuple[int, ...], lines: tuple[Line, ...], is_whole: bool = True) -> Checked:
    amounts = np.array([(line.current, line.prior) for line in lines], float).reshape(-1, len(PERIODS)).T
    is_doubtful = np.zeros(amounts.shape, bool)
    for index in (index for index, line in enumerate(lines) if line.doubtful):
        is_doubtful[:, index] = [lines[index].is_doubtful(period) for period in PERIODS]
    return check_columns(Match(form, rows), amounts, is_whole, is_doubtful)


def check_columns(matched: Match, given: np.ndarray, is_whole: bool, is_doubtful: np.ndarray | bool = False) -> Checked:
    """The form's sums in several columns. Each has an amount for every line, which is NaN where it is blank."""
    rows = np.array(matched.rows, int)
    amounts = np.full((len(given), len(matched.form.rows) + 1), np.nan)  # the last takes the unmatched lines
    states = np.full(amounts.shape, ABSENT, np.int8)
    amounts[:, rows] = np.where(is_doubtful, np.nan, given)
    states[:, rows] = np.where(is_doubtful, DOUBTFUL, np.where(np.isnan(given), BLANK, PRINTED))
    checked = identities.check(matched.form, amounts[:, :-1], states[:, :-1], np.full(len(given), is_whole))
    if matched.form.statement == "cash_flow":
        added = identities.or_zero(given[:, rows == UNMATCHED])
        identities.count_added_rows(checked, {column: row[row != 0].tolist() for column, row in enumerate(added)})
    return checked
