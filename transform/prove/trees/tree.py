"""Which rows of a statement add up to which."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

Term = tuple[int, int]  # a row, and 1 or -1


class Sum(NamedTuple):
    total: int
    terms: tuple[Term, ...]
    fails_in: int | None = None  # the one column in which it does not hold

    @property
    def rows(self) -> list[int]:
        """Those of its terms."""
        return [row for row, _ in self.terms]

    @property
    def is_above(self) -> bool:
        return self.total < self.terms[0][0]


class Tree:
    """A row is a term of at most one sum. It may be the total of two: of rows above it, and of rows below."""

    def __init__(self, sums: Iterable[Sum]) -> None:
        self.sums = list(sums)
        self.sum_with = {row: each for each in self.sums for row in each.rows}
        self.sums_of: dict[int, list[Sum]] = {}
        for each in self.sums:
            self.sums_of.setdefault(each.total, []).append(each)

    def __contains__(self, row: int) -> bool:
        return row in self.sum_with or row in self.sums_of

    def parts(self, row: int) -> tuple[Term, ...]:
        """The terms of its first sum."""
        return self.sums_of[row][0].terms if row in self.sums_of else ()

    def under(self, row: int, sign: int = 1) -> Iterator[Term]:
        """The row and all that it is made of, each with the sign by which it enters."""
        yield row, sign
        for part, its_sign in self.parts(row):
            yield from self.under(part, sign * its_sign)

    def leaves(self, row: int) -> list[int]:
        return [part for part, _ in self.under(row) if part not in self.sums_of]

    def totals_over(self, row: int) -> list[int]:
        """From the nearest."""
        totals = []
        while row in self.sum_with:
            totals.append(row := self.sum_with[row].total)
        return totals

    def root_of(self, row: int) -> Term:
        """The last total that a row enters, and the sign by which it does."""
        sign = 1
        while row in self.sum_with:
            sign, row = sign * dict(self.sum_with[row].terms)[row], self.sum_with[row].total
        return row, sign

    def outermost(self, rows: Iterable[int]) -> list[int]:
        """Those that are part of none of the others."""
        chosen = set(rows)
        return sorted(row for row in chosen if chosen.isdisjoint(self.totals_over(row)))

    def broken_rows(self, column: int) -> set[int]:
        """Those in a sum that fails in this column."""
        return {row for each in self.sums if each.fails_in == column for row in (each.total, *each.rows)}
