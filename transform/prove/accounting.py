"""The one invariant: each amount or row of a table is used, left out for a known cause, or named in a finding.

Whoever interprets a table enters all that it holds before deciding anything, settles each part with `use` or `report`,
and calls `close`. What is still open then becomes a finding with its place, and the file needs review. A code's
severity tells the two kinds of `report` apart: up to a warning it is a known cause, and above that it names a loss.

A statement's cells, or the columns of a record table, go by any key:

    account = Account(reading)
    account.enter((row, column), Place(page=3), "1 250")    # each cell with an amount
    account.use(keys)                                       # those that became amounts of a statement
    account.report(keys, SomeCode.PERCENTAGES, place)       # those left out or in doubt, with the cause
    account.close()

The rows of a record table go by their numbers, a whole series at a time, and may come in several batches:

    account = RowAccount(reading, sheet)
    account.enter(rows[ROW])                                # each row that is not blank
    account.report(bad[ROW], SomeCode.NO_DATE, column=4, text=bad["date"])
    account.use(records[ROW])                               # those that became records
    account.close()
"""

from collections.abc import Hashable, Iterable

import numpy as np
import polars as pl

from extract.findings import NOWHERE, Code, Finding, Place
from extract.reading import Reading
from transform.prove.codes import ProofCode

_EXAMPLES = 3  # rows that are named for one cause. The rest are counted
_LONGEST_CELL = 60


class Account:
    """The amounts of one table that are not yet settled."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._open: dict[Hashable, tuple[Place, object]] = {}

    def enter(self, key: Hashable, place: Place, amount: object) -> None:
        self._open[key] = place, amount

    def use(self, keys: Iterable[Hashable]) -> None:
        for key in keys:
            self._open.pop(key, None)

    def report(self, keys: Iterable[Hashable], code: Code, place: Place = NOWHERE, **parameters: object) -> None:
        """Settles amounts with a finding, by default at the first of them. If none of them is open, there is none."""
        if settled := [self._open.pop(key) for key in keys if key in self._open]:
            self._reading.report(code, settled[0][0] if place == NOWHERE else place, **parameters)

    def close(self) -> None:
        """Names what is still open, with one finding for each page or sheet."""
        by_page: dict[tuple[int | None, str | None], list[tuple[Place, object]]] = {}
        for place, amount in self._open.values():
            by_page.setdefault((place.page, place.sheet), []).append((place, amount))
        for (place, amount), *others in by_page.values():
            self._reading.add(Finding(ProofCode.UNUSED_AMOUNT, place, {"amount": amount}, more=len(others)))
        self._open.clear()


class RowAccount:
    """The rows of one sheet that are not yet settled. Findings reach the reading on `close`."""

    def __init__(self, reading: Reading, sheet: str | None) -> None:
        self._reading, self._sheet = reading, sheet or None
        self._is_open = np.zeros(0, bool)  # by row number
        self._examples: dict[Code, list[Finding]] = {}

    def enter(self, rows: pl.Series) -> None:
        numbers = rows.to_numpy()
        missing = int(numbers.max(initial=0)) + 1 - len(self._is_open)
        self._is_open = np.pad(self._is_open, (0, max(missing, 0)))
        self._is_open[numbers] = True

    def use(self, rows: pl.Series) -> None:
        self._is_open[rows.to_numpy()] = False

    def report(self, rows: pl.Series, code: Code, column: int | None = None, **parameters: object) -> None:
        """Settles rows with a finding, even if the rest of each is used. A series gives each row its own parameter."""
        if rows.is_empty():
            return
        self.use(rows)
        examples = self._examples.setdefault(code, [])
        named = rows.head(_EXAMPLES - len(examples))
        for index, row in enumerate(named):
            of_row = {name: _of_row(value, index) for name, value in parameters.items()}
            examples.append(Finding(code, Place(sheet=self._sheet, row=row, column=column), of_row))
        examples[-1] = examples[-1]._replace(more=examples[-1].more + len(rows) - len(named))

    def close(self) -> None:
        self.report(pl.Series(np.flatnonzero(self._is_open)), ProofCode.UNUSED_ROW)
        for examples in self._examples.values():
            for finding in examples:
                self._reading.add(finding)
        self._examples.clear()


def _of_row(parameter: object, index: int) -> object:
    return str(parameter[index])[:_LONGEST_CELL] if isinstance(parameter, pl.Series) else parameter
