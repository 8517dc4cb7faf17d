"""Columns of amounts. Whether 1.234 is a thousand or one, the table's other numbers must show."""

import polars as pl

from extract.findings import Place
from extract.reading import UnreadableError
from extract.text import decimal_marks_shown, parse_amount
from transform.interpret.records.codes import RecordCode
from transform.interpret.records.values import FieldColumn, by_value, without

_THOUSANDS_OR_DECIMALS = r"^[^\d.,]*[1-9]\d{0,2}[.,]\d{3}[^\d.,]*$"
_COMMON_NUMBER = r"^-?(\d+|[1-9]\d{0,2}([ \u00a0]\d{3})+)([.,]\d+)?$"


def read_amounts(columns: list[FieldColumn]) -> list[pl.Series]:
    """The numbers in each column. What is none, or is a code that the table's notes explain, is null."""
    first_readings = [_plain_amounts(column) for column in columns]  # all of them, before any mark is chosen
    amounts = []
    for column, (plain, open_cells) in zip(columns, first_readings, strict=True):
        if open_cells.count():
            mark = _decimal_mark(column, open_cells)
            digits = open_cells.str.replace("," if mark == "." else ".", "", literal=True).str.replace(",", ".")
            plain = plain.fill_null(digits.cast(pl.Float64, strict=False))
            rare = without(digits, plain.is_not_null())
            plain = plain.fill_null(by_value(rare, lambda text: parse_amount(text, "."), pl.Float64))
        if codes := list(column.table.missing_codes):
            column.leave_blank(plain.is_in(codes))
            plain = without(plain, plain.is_in(codes))
        amounts.append(without(plain, ~plain.is_finite()))
    return amounts


def _plain_amounts(column: FieldColumn) -> tuple[pl.Series, pl.Series]:
    """The amounts that need no decimal mark to be known, and the texts of those that do."""
    if column.cells.dtype.is_numeric():
        return column.cells.cast(pl.Float64), pl.Series(dtype=pl.String)
    if column.cells.dtype == pl.String and column.typed is None:  # most columns hold only whole numbers
        whole = column.cells.cast(pl.Int64, strict=False)
        if whole.count() == (column.cells != "").sum():
            return whole.cast(pl.Float64), pl.Series(dtype=pl.String)
    text = column.written if column.typed is None else without(column.written, column.typed.is_not_null())
    is_open = text.str.contains(_THOUSANDS_OR_DECIMALS)
    plain, marks = without(text, is_open), column.table.decimal_marks
    common = without(plain, ~plain.str.contains(_COMMON_NUMBER))
    marks |= {mark for mark in ".," if common.str.contains(mark, literal=True).any()}
    amounts = common.str.replace_many([" ", "\u00a0", ","], ["", "", "."]).cast(pl.Float64, strict=False)
    if amounts.null_count() > plain.null_count():
        rare = without(plain, amounts.is_not_null())
        marks |= decimal_marks_shown(rare.drop_nulls().unique())
        amounts = amounts.fill_null(by_value(rare, _amount, pl.Float64))
    amounts = amounts if column.typed is None else column.typed.fill_null(amounts)
    return amounts, without(text, ~is_open) if is_open.any() else text.clear()


def _amount(text: str) -> float | None:
    """The one number that a text can be."""
    readings = {parse_amount(text, mark) for mark in decimal_marks_shown([text]) or ".,"} - {None}
    return readings.pop() if len(readings) == 1 else None


def _decimal_mark(column: FieldColumn, open_cells: pl.Series) -> str:
    if len(column.table.decimal_marks) == 1:
        return next(iter(column.table.decimal_marks))
    if mark := column.table.options.decimal_mark.use():
        return mark
    first = int(open_cells.is_not_null().arg_max() or 0)
    place = Place(row=column.rows[first], column=column.position)
    raise UnreadableError(RecordCode.OPEN_DECIMAL_MARK, place, text=open_cells[first])
