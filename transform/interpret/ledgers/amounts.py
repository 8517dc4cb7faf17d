"""A ledger's columns of money, and the arithmetic between them."""

from functools import reduce
from operator import add

import polars as pl

from transform.interpret.ledgers.cells import Cells
from transform.interpret.ledgers.headings import MONEY, Meaning
from transform.interpret.records.values import without

_MOST_UNKNOWN_COLUMNS = 12


class Amounts:
    """A ledger's columns of money in whole units, and the rows on which their sums must hold."""

    def __init__(self, cells: Cells, units: pl.Series, is_entry: pl.Series, customers: pl.Series) -> None:
        self.cells, self.layout, self.units = cells, cells.layout, units
        self.is_entry, self.customers = is_entry, customers
        headed = [column.unit for column in self.layout.having(*MONEY) if column.unit]
        self.unit = float(max(headed or [units.drop_nulls().to_numpy().max(initial=1)]))
        self.tolerance = max(1.0, 1.5 * self.unit * (self.unit > 1)) + 0.005
        self.unknown = self.layout.having("amount")[:_MOST_UNKNOWN_COLUMNS]
        self.unknown += [c for c in self.layout.columns if c.role in MONEY and c not in self.layout.having(c.role)]

    def of(self, column: Meaning) -> pl.Series:
        is_own = column.unit and (column.unit > 1 or not self.layout.having("unit"))
        return self.cells.numbers(column) * (column.unit if is_own else self.units)

    def sum_of(self, columns: list[Meaning]) -> pl.Series:
        """Null only where all of them are blank."""
        series = list(map(self.of, columns))
        total = reduce(add, (amounts.fill_null(0) for amounts in series))
        return without(total, pl.select(pl.all_horizontal(amounts.is_null() for amounts in series)).to_series())

    def differ(self, first: pl.Series, second: pl.Series) -> pl.Series:
        return ((first.fill_null(0) - second.fill_null(0)).abs() > self.tolerance) & self.is_entry

    def agree(self, first: pl.Series, second: pl.Series) -> bool:
        return not self.differ(first, second).any()

    def has_any(self, amounts: pl.Series) -> bool:
        return ((amounts != 0) & self.is_entry).any()

    def beside(self, column: Meaning, *roles: str) -> list[Meaning]:
        """The columns of these roles that are in the same currency as this one, or that name none."""
        columns = self.layout.having(*roles)
        same = [other for other in columns if other.money == column.money]
        if column.money:
            has_plain_twin = any(not other.money for other in self.layout.having(column.role or ""))
            return same or [other for other in columns if not other.money and not has_plain_twin]
        has_twin = len({other.money for other in self.layout.having(column.role or "")}) > 1
        return same or (columns if len({other.money for other in columns}) == 1 and not has_twin else [])

    def less(self, total: pl.Series, taken: pl.Series) -> pl.Series:
        """A total less its payments or its credits, whether or not the ledger writes those with a minus."""
        of_debts = taken.filter(self.is_entry & (total.fill_null(0) >= 0))
        is_negated = (of_debts < 0).any() and not (of_debts > 0).any()
        taken = (-taken.abs()).zip_with((total < 0).fill_null(False) & self.is_entry, -taken if is_negated else taken)
        return without(total.fill_null(0) - taken.fill_null(0), total.is_null() & taken.is_null())

    def opening(self, column: Meaning) -> pl.Series:
        """The opening balance beside a column. It may have a debit and a credit side."""
        columns = self.beside(column, "opening")
        debits, credits = ([c for c in columns if ("credit" in c.senses) == side][:1] for side in (False, True))
        nought = self.cells.nulls(pl.Float64).fill_null(0)
        owed, overpaid = (self.sum_of(side).fill_null(0) if side else nought for side in (debits, credits))
        return owed - overpaid.abs()

    def unapplied(self, bucket: Meaning) -> pl.Series:
        """The payments and advances that an ageing report shows apart from its buckets."""
        nought = self.cells.nulls(pl.Float64).fill_null(0)
        return sum((self.of(column).fill_null(0).abs() for column in self.beside(bucket, "paid", "overpaid")), nought)

    def movement(self, debit: Meaning) -> pl.Series | None:
        """Debit less credit."""
        if not (credits := self.beside(debit, "credit")):
            return None
        debits, credited = self.of(debit), self.of(credits[0])
        entered = credited.filter(self.is_entry)
        sign = 1 if (entered < 0).any() and not (entered > 0).any() else -1
        return without(debits.fill_null(0) + sign * credited.fill_null(0), debits.is_null() & credited.is_null())
