"""Finds the sum tree: reads the rows from the top, and follows the few likeliest ways to group them.

A row may total the open rows just above it, or end the parts of one of them. A sum that holds by chance takes rows
from a true one further down, so the way without it wins in the end.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from transform.prove.trees.fits import Amounts, Fit, patterns
from transform.prove.trees.tree import Sum, Tree

_WAYS_FOLLOWED, _MOST_BEHIND = 10, 32
_MOST_TERMS, _FEW_SIGNS = 40, 4
_WORTH_OF_A_HINT, _COST_OF_AN_OPEN_ROW = 2, 0.5


class _Way(NamedTuple):
    worth: float
    open_rows: tuple[int, ...]  # in no sum yet. `~row` is the last term of a total above, whose own parts may follow
    sums: tuple[Sum, ...]


def discover(
    amounts: Sequence[Sequence[int]], hints: Sequence[int] = (), *, subtracts: bool = False, is_rounded: bool = True
) -> Tree:
    """The likeliest tree. Amounts are whole numbers of the last printed digit, and a row of zeros is in no sum.

    A hint of 1 proposes that its row is a total, and -1 that it is none. `subtracts` says that rows may well be
    subtracted with no sign to show it, as costs are. Then a - b = c is likelier than a = b + c.
    """
    search = _Search(Amounts(amounts, is_rounded), hints or [0] * len(amounts), subtracts)
    ways = [_Way(0, (), ())]
    for row in (row for row, cells in enumerate(amounts) if any(cells)):
        opened = [after for way in ways for after in search.with_row(way, row)]
        closed = [after for way in opened for after in search.closed(way)]
        best: dict[tuple[int, ...], _Way] = {}
        for way in sorted([*opened, *closed], key=_rank):
            best.setdefault(way.open_rows, way)
        ways = list(best.values())[:_WAYS_FOLLOWED]
        ways = [way for way in ways if way.worth > ways[0].worth - _MOST_BEHIND]
    return Tree(ways[0].sums)


def _rank(way: _Way) -> float:
    return _COST_OF_AN_OPEN_ROW * sum(row >= 0 for row in way.open_rows) - way.worth


class _Search:
    def __init__(self, amounts: Amounts, hints: Sequence[int], subtracts: bool) -> None:
        self._amounts, self._hints, self._subtracts = amounts, hints, subtracts
        self._fit = cache(self._fit_of)

    def with_row(self, way: _Way, row: int) -> Iterator[_Way]:
        """The row as a part, and as the total of each run of rows that ends just above it."""
        yield way._replace(open_rows=(*way.open_rows, row))
        runs = [(start, _terms(way.open_rows[start:])) for start, first in enumerate(way.open_rows) if first >= 0]
        for is_lenient in (False, True) if self._hints[row] > 0 else (False,):
            fits = [(start, fit) for start, run in runs[-_MOST_TERMS:] if (fit := self._fit(row, run, is_lenient))]
            for start, fit in fits:
                yield self._with_sum(way, row, fit, (*way.open_rows[:start], row))
            if fits and (fits[0][0] == runs[0][0] or not self._subtracts):
                return

    def closed(self, way: _Way) -> Iterator[_Way]:
        """The last row as the last part of each total above it."""
        last, itemised = way.open_rows[-1], {each.total for each in way.sums if each.is_above}
        is_last_a_total = bool(way.sums) and way.sums[-1].total == last
        for position, marked in list(enumerate(way.open_rows[:-1]))[-_MOST_TERMS:]:
            total, run = max(marked, ~marked), _terms(way.open_rows[position + 1 :])
            is_repeat = len(run) == 1 and marked >= 0 and not is_last_a_total  # `with_row` has that
            is_result = self._subtracts and is_last_a_total and len(run) > 1 and self._hints[last] > 0
            if (
                total not in itemised
                and not is_repeat
                and not is_result
                and (fit := self._fit(total, run, self._hints[total] > 0))
            ):
                yield self._with_sum(way, total, fit, (*way.open_rows[: position + 1], ~last))

    def _with_sum(self, way: _Way, total: int, fit: Fit, open_rows: tuple[int, ...]) -> _Way:
        added = Sum(total, fit.terms, fit.fails_in)
        is_unusual = added.is_above if self._subtracts else any(sign < 0 for _, sign in fit.terms)
        hint = self._hints[total] * _WORTH_OF_A_HINT * (fit.fails_in is None)
        return _Way(
            way.worth + fit.worth + hint - 1.5 * is_unusual - 0.1 * added.is_above, open_rows, (*way.sums, added)
        )

    def _fit_of(self, total: int, run: tuple[int, ...], is_lenient: bool) -> Fit | None:
        is_below = total > run[0]
        free_signs = len(run) if self._subtracts and is_below and self._hints[total] >= 0 else _FEW_SIGNS
        return self._amounts.fit(total, run, patterns(len(run), free_signs, is_lenient and is_below), is_lenient)


def _terms(open_rows: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(row for row in open_rows if row >= 0)
