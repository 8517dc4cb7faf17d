"""A column of cells as a field's reader sees it, and what every reader does with one."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, cached_property, lru_cache

import polars as pl

from extract.findings import Code
from extract.grid import ROW, typed
from extract.options import Options
from extract.text import fold
from transform.lexicon import entries
from transform.prove.accounting import RowAccount

_BLANKS = "".join(filter(str.isspace, map(chr, range(0x3001)))) + "\ufeff\u200b\x1a"
_WITH_EXPONENT = r"^[0-9][.,]([0-9]+)[eE]\+?([0-9]{1,2})$"
_WITH_COUNTRY = r"^(?i)(CZ|SK)[\s:-]*(?:\d ?){8}$"


@dataclass
class RecordTable:
    """What holds for all the cells of one table, as its notes and its rows so far have shown."""

    options: Options
    account: RowAccount
    missing_codes: set[float] = field(default_factory=set)
    decimal_marks: set[str] = field(default_factory=set)
    date_orders: set[str] = field(default_factory=set)

    def report(
        self, rows: pl.Series, is_meant: pl.Series, code: Code, position: int | None = None, **parameters: object
    ) -> None:
        """Names some of these rows in a finding. A parameter that is a series has a value for each of `rows`."""
        narrowed = {k: v.filter(is_meant) if isinstance(v, pl.Series) else v for k, v in parameters.items()}
        self.account.report(rows.filter(is_meant), code, position, **narrowed)

    def drop(self, rows: pl.DataFrame, is_dropped: pl.Series, code: Code, **parameters: object) -> pl.DataFrame:
        """The rows less these, which are reported. The first column has their numbers."""
        if not is_dropped.any():
            return rows
        self.report(rows.to_series(), is_dropped, code, None, **parameters)
        return rows.filter(~is_dropped.fill_null(False))


class FieldColumn:
    """The cells at one position of some rows. `name` is the field or the amount that they hold."""

    def __init__(self, table: RecordTable, chunk: pl.DataFrame, position: int, name: str) -> None:
        self.table, self.position, self.name = table, position, name
        self.rows, self.cells = chunk[ROW], chunk[str(position)]
        self.typed = chunk.get_column(typed(position), default=None)
        self._named_rows = self.rows.clear()

    @cached_property
    def written(self) -> pl.Series:
        return as_text(self.cells)

    @cached_property
    def text(self) -> pl.Series:
        """The cells that hold a value, and not a code for a missing one. The others are null."""
        codes = [*spellings("missing"), *(f"{code:.0f}" for code in self.table.missing_codes)]
        return without(self.written, self.written.is_in(codes))

    def leave_blank(self, is_blank: pl.Series) -> None:
        """Takes these cells for empty ones."""
        self.text = without(self.text, is_blank)

    def report(self, is_meant: pl.Series, code: Code, **parameters: object) -> None:
        """Names these cells in a finding, unless one names them already."""
        if is_meant.any():
            is_meant = is_meant & ~self.rows.is_in(self._named_rows.implode())
            self._named_rows = pl.concat([self._named_rows, self.rows.filter(is_meant)])
            self.table.report(
                self.rows, is_meant, code, self.position, field=self.name, text=self.written, **parameters
            )

    def unread(self, values: pl.Series) -> pl.Series:
        """Which cells hold something that gave no value."""
        if values.null_count() <= self.cells.null_count():
            return pl.repeat(False, len(values), eager=True)
        return values.is_null() & self.text.is_not_null()


def as_text(cells: pl.Series) -> pl.Series:
    """Trimmed text, with empty cells null."""
    if cells.dtype.is_nested() or cells.dtype == pl.Binary:
        return pl.repeat("(not a plain value)", len(cells), eager=True)
    text = cells.cast(pl.String)
    if cells.dtype.is_float():
        text = cells.fill_nan(None).cast(pl.String).str.strip_suffix(".0")
    text = text.str.strip_chars(_BLANKS)
    return without(text, text == "")


def without(values: pl.Series, is_left_out: pl.Series) -> pl.Series:
    """The values, with nulls in these places."""
    return values.set(is_left_out.fill_null(False), None) if is_left_out.any() else values


@cache
def spellings(tag: str) -> list[str]:
    """The phrases with this tag as a whole cell may have them, for Polars to look up."""
    phrases = {phrase for entry in entries(tag) for phrase in (entry.phrase, fold(entry.phrase))}
    return sorted(
        {case(phrase) for phrase in phrases for case in (str, str.lower, str.upper, str.capitalize, str.title)}
    )


def by_value(text: pl.Series, parse: Callable[[str], object], dtype: type[pl.DataType]) -> pl.Series:
    """What a Python function makes of each text. It is called once for each distinct one."""
    distinct = text.drop_nulls().unique()
    parsed = pl.Series([parse(value) for value in distinct], dtype=dtype)
    return text.replace_strict(distinct, parsed, default=None, return_dtype=dtype)


@lru_cache(maxsize=1000)
def company_id(text: str, country: str = "CZ") -> str | None:
    return pl.select(company_ids(pl.Series([text.strip()]), pl.lit(country))).item()


def country_in_id(text: pl.Expr) -> pl.Expr:
    """The country that is written before an IČO, or null."""
    return text.str.extract(_WITH_COUNTRY).str.to_uppercase()


def as_codes(text: pl.Series) -> pl.Series:
    """Codes less what a spreadsheet makes of a whole number: 112.0, 1 200, 4.5274649E+07, or full-width digits."""
    if not text.str.contains("[^0-9]").any():
        return text
    text = text.str.normalize("NFKC").str.replace(r"^(?:'|=\")([^\"]*)\"?$", "$1")
    decimals, exponent = (text.str.extract(_WITH_EXPONENT, group) for group in (1, 2))
    written_out = without(text.str.head(1) + decimals, decimals.str.len_chars() != exponent.cast(pl.UInt32))
    ungrouped = text.str.extract(r"^(\d{1,3}([., ]\d{3})+)$").str.replace_all(r"\D", "")
    return written_out.fill_null(ungrouped).fill_null(text.str.replace(r"^(\d+)[.,]0+$", "$1"))


def company_ids(written: pl.Series, country: pl.Expr) -> pl.Expr:
    """Ids as they are stored: an IČO gets back the zeros that a spreadsheet took, and loses what it added.

    Zeros or nines alone, and a number that has lost its digits, give null.
    """
    text = pl.lit(as_codes(written))
    digits = pl.when(text.str.contains(rf"^[\d\s]+$|{_WITH_COUNTRY}")).then(text.str.replace_all(r"\D", ""))
    ico = pl.when(country.is_in(["CZ", "SK"])).then(digits.str.strip_chars_start("0").str.zfill(8))
    return pl.when(~text.str.contains(rf"{_WITH_EXPONENT}|^[0\s]+$|^9{{8,}}$")).then(pl.coalesce(ico, text))
