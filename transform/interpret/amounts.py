"""A column's cells as amounts. The question is what 1.234 or 1,234 means."""

from collections.abc import Sequence

import numpy as np

from extract.options import Option
from extract.text import decimal_marks_shown, whole_number_mark
from transform.interpret.table import Column, Table

_MILLIONS = 1e6


def read_amounts(tables: Sequence[Table], setting: Option[str | None] | None = None) -> None:
    """A column's own cells and sums tell its decimal mark; then the setting and the file's other columns do.

    Failing these, statements are in whole numbers, unless they are in millions.
    """
    undecided, proved = [], {}
    for table in tables:
        for column in table.columns:
            texts = [cell.text.removesuffix("%") for cell in column.cells.values() if cell.value is None]
            texts = [text for text in texts if ("." in text or "," in text) and not any(map(str.isalpha, text[:1]))]
            mark = whole_number_mark(texts)
            column.amounts = _amounts(table, column, mark)
            if not texts or not (table.is_typed or table.title.unit == _MILLIONS):
                continue
            if len(decimal_marks_shown(texts)) == 1 or (mark := _mark_by_sums(table, column, mark)):
                column.amounts = _amounts(table, column, mark)
                if column.caption.names_amounts or column.caption.aside == "percent":
                    proved[column] = mark
            elif column.caption.aside is None:
                undecided.append((table, column))
    for table, column in undecided:
        marks = {proved[other] for other in table.columns if other in proved} or set(proved.values())
        if likeliest := marks.pop() if len(marks) == 1 else setting and setting.use():
            column.amounts = _amounts(table, column, likeliest)
        elif not np.array_equal(_amounts(table, column, "."), _amounts(table, column, ","), equal_nan=True):
            table.is_scale_unknown |= _MILLIONS in table.units_of(column)


def _amounts(table: Table, column: Column, decimal_mark: str) -> np.ndarray:
    amounts = np.full(len(table.grid.rows), np.nan)
    numbers = [None if cell.text.endswith("%") else cell.number(decimal_mark) for cell in column.cells.values()]
    amounts[list(column.cells)] = np.array(numbers, float)
    return amounts


def _mark_by_sums(table: Table, column: Column, whole_mark: str) -> str:
    """The mark under which more sums hold, or none. Decimals are scaled up, so that both may be off by as little."""
    other_mark = "." if whole_mark == "," else ","
    as_whole, as_decimals = table.sums_of([column.amounts, 1000 * _amounts(table, column, other_mark)])
    return "" if as_whole.hold == as_decimals.hold else whole_mark if as_whole.hold > as_decimals.hold else other_mark
