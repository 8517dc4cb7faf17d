"""Makes a scanned statement trustworthy by its own arithmetic.

A figure changes only to what some reading of its cell says, and only if every sum it is in then holds.
What neither the sums nor the readings settle is marked doubtful, and so withheld.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from extract.reading import AMOUNT_COLUMNS, CellNote, Statement
from transform.mapping.identities import PERIODS, net_gap
from transform.mapping.matching import UNMATCHED
from transform.prove.statement_check import StatementCheck, judge

Cell = tuple[int, str]  # a line's index, and an amount column
Amount = float | str | None  # None is a blank cell, and a string one that is no number
SecondLooks = Callable[[Cell], list[Amount]]
_MOST_ALTERNATIVES_TO_PAIR = 14
_ROUNDING = 10


class _Sum(NamedTuple):
    cells: frozenset[Cell]
    holds: bool
    is_exact: bool


def repair(statement: Statement, second_looks: SecondLooks) -> None:
    """Looks again at the blank cells and at those that no exact sum confirms, and mends or doubts each."""
    first = {
        (i, column): _first_reading(statement, (i, column))
        for i in range(len(statement.lines))
        for column in AMOUNT_COLUMNS
    }
    sums = _sums(statement, first)
    if sums is None:
        return
    confirmed = {cell for sum_ in sums if sum_.is_exact for cell in sum_.cells}
    suspects = {cell for sum_ in sums if not sum_.holds for cell in sum_.cells}
    for cell, amount in first.items():
        is_unsure = statement.lines[cell[0]].is_doubtful(cell[1])
        if amount is not None and cell[1] in PERIODS and (cell not in confirmed or (is_unsure and amount)):
            suspects.add(cell)
    blanks = {cell for cell in statement.cell_boxes if cell in first and first[cell] is None}
    looks = {cell: second_looks(cell) for cell in sorted((suspects | blanks) & statement.cell_boxes.keys())}
    inked = [cell for cell in looks if cell in blanks and any(looks[cell])]
    votes = {cell: Counter([first[cell], *looks.get(cell, ())]) for cell in sorted(suspects.union(inked))}
    amounts = first | {cell: _favourite(readings) for cell, readings in votes.items()}
    amounts, sums = _search(statement, _most_exact(statement, amounts, {cell: votes[cell] for cell in inked}), votes)

    doubtful = set()
    for cell, readings in votes.items():
        is_changed = (amounts[cell] or 0) != (first[cell] or 0)
        its_sums = [sum_ for sum_ in sums if cell in sum_.cells]
        if not _is_settled(amounts[cell], readings, its_sums, is_changed, cell in inked):
            doubtful.add(cell)
        if cell[1] in PERIODS and (is_changed or cell in doubtful):
            was, now = (amount if isinstance(amount, float) else None for amount in (first[cell], amounts[cell]))
            is_repair = cell not in doubtful
            statement.cell_notes.append(CellNote(*cell, was, now if is_repair else None, is_repair))
    statement.lines = _with_amounts(statement, amounts | dict.fromkeys(doubtful, "?")).lines


def _first_reading(statement: Statement, cell: Cell) -> Amount:
    line = statement.lines[cell[0]]
    amount = getattr(line, cell[1])
    return "?" if amount is None and line.is_doubtful(cell[1]) else amount


def _favourite(votes: Counter[Amount]) -> Amount:
    """Of equally frequent readings, the first."""
    return max(votes, key=lambda amount: 0 if isinstance(amount, str) else votes[amount])


def _with_amounts(statement: Statement, amounts: dict[Cell, Amount]) -> Statement:
    lines = []
    for index, line in enumerate(statement.lines):
        cells = {column: amounts[index, column] for column in AMOUNT_COLUMNS}
        unread = [column for column, amount in cells.items() if isinstance(amount, str)]
        lines.append(line._replace(**cells | dict.fromkeys(unread), doubtful=" ".join(unread) or None))  # type: ignore[arg-type]
    return replace(statement, lines=lines)


def _sums(statement: Statement, amounts: dict[Cell, Amount]) -> list[_Sum] | None:
    check = judge(_with_amounts(statement, amounts))
    return [*_column_sums(check, amounts), *_row_sums(check, amounts)] if check else None


def _column_sums(check: StatementCheck, amounts: dict[Cell, Amount]) -> Iterator[_Sum]:
    form, checked, line_of = check.match.form, check.checked, check.line_of
    parts = {identity.total: identity.terms for identity in form.tree}

    def cells(row: int, period: str) -> Iterator[Cell]:
        """A row that is blank or left out stands for the rows under it."""
        if row in line_of:
            yield line_of[row], period
        if row not in line_of or amounts[line_of[row], period] is None:
            yield from (cell for part in parts.get(row, ()) for cell in cells(part, period))

    for column, period in enumerate(PERIODS):
        unmatched = [getattr(check.statement.lines[line], period) or 0 for line in check.unknown_lines]
        for index, (total, terms, _) in enumerate(form.identities):
            if total not in line_of:
                # With no total above them, nothing shows that these figures are on their right rows.
                if total in parts and not any(row in line_of for row in form.ancestors(total)):
                    yield _Sum(frozenset(cell for term in terms for cell in cells(term, period)), False, False)
                continue
            summed = frozenset([(line_of[total], period), *(cell for term in terms for cell in cells(term, period))])
            gap = checked.gaps[column, index]
            if len(summed) > 1 and any(isinstance(amounts[cell], str) for cell in summed):
                yield _Sum(summed, False, False)
            elif not np.isnan(gap):
                # A row that the form lacks may be just what is missing from the sum.
                is_exact = abs(gap) < 0.005 or abs(gap) in map(abs, unmatched)
                yield _Sum(summed, is_exact or not checked.fails[column, index], is_exact)
            elif amounts[line_of[total], period] and _is_itemised_elsewhere(summed, amounts, line_of[total]):
                yield _Sum(summed, False, False)


def _is_itemised_elsewhere(cells: frozenset[Cell], amounts: dict[Cell, Amount], total_line: int) -> bool:
    """Its parts are printed and all read as blank or zero here, though another column has them."""
    return any(amounts[line, column] for line, _ in cells if line != total_line for column in AMOUNT_COLUMNS)


def _row_sums(check: StatementCheck, amounts: dict[Cell, Amount]) -> Iterator[_Sum]:
    if not any(amount for (_, column), amount in amounts.items() if column == "gross"):
        return
    for index, row in enumerate(check.match.rows):
        cells = [(index, column) for column in ("gross", "correction", "current")]
        figures = [amounts[cell] for cell in cells]
        if row != UNMATCHED and any(figures):
            gap = (
                np.inf
                if any(isinstance(amount, str) for amount in figures)
                else abs(net_gap(*np.array(figures, float)))
            )
            yield _Sum(frozenset(cells), bool(gap <= 1.5), bool(gap < 0.005))


def _most_exact(
    statement: Statement, amounts: dict[Cell, Amount], votes: dict[Cell, Counter[Amount]]
) -> dict[Cell, Amount]:
    """Gives each cell that seemed blank, and has ink, the reading under which the fewest sums fail or are rounded.

    The ink may be a faint 1 or the rest of a rule, and a sum holds within its rounding either way.
    """

    def faults(tried: dict[Cell, Amount]) -> tuple[int, int]:
        sums = _sums(statement, tried) or []
        return sum(not sum_.holds for sum_ in sums), sum(not sum_.is_exact for sum_ in sums)

    if not votes:
        return amounts
    amounts = min(amounts, amounts | dict.fromkeys(votes), key=faults)
    for cell, readings in votes.items():
        options = (amounts | {cell: amount} for amount, _ in readings.most_common() if not isinstance(amount, str))
        amounts = min(options, key=faults)
    return amounts


def _search(
    statement: Statement, amounts: dict[Cell, Amount], votes: dict[Cell, Counter[Amount]]
) -> tuple[dict[Cell, Amount], list[_Sum]]:
    """Tries the other readings of the cells in failing sums, singly and then in pairs, while that helps."""
    sums = _sums(statement, amounts) or []
    while failing := [sum_ for sum_ in sums if not sum_.holds]:
        cells = sorted({cell for sum_ in failing for cell in sum_.cells} & votes.keys())
        options = [(c, a) for c in cells for a in votes[c] if a != amounts[c] and not isinstance(a, str)]
        options.sort(key=lambda option: -votes[option[0]][option[1]])
        for changes in (*zip(options), *combinations(options[:_MOST_ALTERNATIVES_TO_PAIR], 2)):
            tried = _sums(statement, amounts | dict(changes)) or sums
            holding = sum(sum_.holds for sum_ in tried)
            if holding > len(sums) - len(failing) and len(tried) - holding < len(failing):
                amounts, sums = amounts | dict(changes), tried
                break
        else:
            break
    return amounts, sums


def _is_settled(amount: Amount, votes: Counter[Amount], sums: list[_Sum], is_changed: bool, seemed_blank: bool) -> bool:
    if isinstance(amount, str):
        return False
    rivals = [other for other in votes.elements() if (other or 0) != (amount or 0)]
    is_unanimous = not rivals and votes.total() > 1
    if not all(sum_.holds for sum_ in sums):
        return is_unanimous and (not amount or any(sum_.holds for sum_ in sums))
    if seemed_blank and not amount and sums:
        return all(sum_.is_exact for sum_ in sums)
    if any(sum_.is_exact for sum_ in sums):
        return True
    if not sums:
        return is_unanimous or (not amount and not is_changed and len(rivals) < 2)
    # A sum that holds only within rounding cannot tell close readings apart, nor a small figure from a speck.
    if seemed_blank and abs(amount or 0) <= _ROUNDING:
        return False
    return not any(isinstance(other, float) and abs(other - (amount or 0)) <= _ROUNDING for other in rivals)
