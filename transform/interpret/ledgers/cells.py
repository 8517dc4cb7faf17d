"""A ledger's cells by column, as texts, amounts and dates. Every series has a value for each of its rows."""

from functools import cached_property, reduce

import polars as pl

from extract.findings import Code
from extract.grid import ROW, typed
from extract.text import CURRENCIES
from transform.interpret.ledgers.blocks import Block
from transform.interpret.ledgers.headings import MONEY, Meaning
from transform.interpret.ledgers.words import LIKE_A_DATE, LIKE_A_DAY_NUMBER
from transform.interpret.records.amounts import read_amounts
from transform.interpret.records.values import FieldColumn, RecordTable, as_text, by_value, spellings, without
from transform.lexicon.units import read_unit

_SIGN = "|".join(["[A-Z]{3}", "[€$£]", *sorted(CURRENCIES)])
_DRESSED = rf"^(?:{_SIGN})?\s*[-−–(]?\s*(?:{_SIGN})?\s*[0-9][0-9\s.,]*[-)]*\s*(?:{_SIGN}|[CD][Rr])?$"
_GROUPED = {".": r"^-?[0-9]{1,3}(?:\.[0-9]{3})+,[0-9]+$", ",": r"^-?[0-9]{1,3}(?:,[0-9]{3})+\.[0-9]+$"}
_SAMPLE = 2000


class Cells:
    def __init__(self, block: Block, table: RecordTable) -> None:
        self.layout, self.table, self.raw = block.layout, table, block.rows
        self.rows = block.rows[ROW]
        self.texts = {int(name): as_text(block.rows[name]) for name in block.rows.columns if name.isdecimal()}
        self.is_proved = True
        self._numbers: dict[int, pl.Series] = {}

    def nulls(self, dtype: type[pl.DataType] = pl.String) -> pl.Series:
        return pl.Series(dtype=dtype).clear(len(self.rows))

    def everywhere(self, truth: bool) -> pl.Series:
        return pl.Series([truth]).new_from_index(0, len(self.rows))

    def written(self, column: Meaning) -> pl.Series:
        return self.texts[column.position] if column.position in self.texts else self.nulls()

    def text(self, *roles: str) -> pl.Series:
        """Each row's first value in the columns with these roles."""
        return self.text_of(self.layout.having(*roles))

    def text_of(self, columns: list[Meaning]) -> pl.Series:
        texts = [without(text, text.is_in(spellings("missing"))) for text in map(self.written, columns)]
        return reduce(pl.Series.fill_null, texts) if texts else self.nulls()

    def column(self, meaning: Meaning, is_meant: pl.Series) -> FieldColumn:
        """A column as the readers of fields take it, blank in the other rows."""
        return self._column(meaning, without(self.written(meaning), ~is_meant))

    def _column(self, meaning: Meaning, text: pl.Series, numbers: pl.Series | None = None) -> FieldColumn:
        cells = {ROW: self.rows, str(meaning.position): text}
        cells |= {} if numbers is None else {typed(meaning.position): numbers}
        column = FieldColumn(self.table, pl.DataFrame(cells), meaning.position, meaning.role or "amount")
        column.written = text
        return column

    def numbers(self, column: Meaning) -> pl.Series:
        """A column's numbers as they are printed, in whatever unit."""
        if column.position not in self._numbers:
            is_money = column.role in MONEY
            self._read_numbers([c for c in self.layout.columns if c.role in MONEY] if is_money else [column])
        return self._numbers[column.position]

    def _read_numbers(self, meanings: list[Meaning]) -> None:
        columns = []
        for meaning in meanings:
            cells = self.raw.get_column(str(meaning.position), default=self.nulls())
            given = self.raw.get_column(typed(meaning.position), default=None)
            given = cells.cast(pl.Float64) if cells.dtype.is_numeric() else given
            text = self.written(meaning)
            text = _undressed(text if given is None else without(text, given.is_not_null()))
            if meaning.role not in MONEY:  # an exchange rate such as 24,300 is no cause to set a file aside
                is_open = text.str.contains(r"^-?[0-9]{1,3}[.,][0-9]{3}$")
                text = without(text, is_open) if len(self.table.decimal_marks) != 1 else text
            columns.append(self._column(meaning, text, given))
        self._numbers |= dict(zip((meaning.position for meaning in meanings), read_amounts(columns), strict=True))

    def currencies_in(self, column: Meaning) -> pl.Series:
        """The currency that each amount is written with, as in "1 250 €"."""
        signs = self.written(column).str.extract(f"({_SIGN})")
        return by_value(signs, lambda sign: read_unit(sign).currency, pl.String) if signs.count() else signs

    def is_dated(self, column: Meaning) -> pl.Series:
        return self.written(column).str.contains(f"{LIKE_A_DATE}|{LIKE_A_DAY_NUMBER}").fill_null(False)

    @cached_property
    def is_filled(self) -> pl.Series:
        return pl.select(pl.any_horizontal(text.is_not_null() for text in self.texts.values())).to_series()

    def has_accounts_of_the_chart(self, is_entry: pl.Series) -> bool:
        """Whether the accounts in these rows are such as 311100, and not the customers' own numbers."""
        return self.text("account").filter(is_entry).str.contains("^3(?:1[1-5]|2[1-5]|7[89])").all()

    def report(self, is_meant: pl.Series, code: Code, position: int | None = None, **parameters: object) -> None:
        if is_meant.any():
            self.table.report(self.rows, is_meant.fill_null(False), code, position, **parameters)

    def refute(self, is_meant: pl.Series, code: Code, position: int | None = None, **parameters: object) -> None:
        """Reports rows on which the ledger's proof fails."""
        self.is_proved &= not is_meant.any()
        self.report(is_meant, code, position, **parameters)


def _undressed(text: pl.Series) -> pl.Series:
    """Amounts with a leading minus, and with no currency or separators that would send them to the slow reader."""
    if (is_odd := text.str.contains(r"[^0-9 .,\u00a0-]|-$")).any():
        is_dressed = is_odd & text.str.contains(_DRESSED)
        whole = text.str.replace(r"([.,])--?(\s*\D*)$", "${1}00${2}")
        digits = whole.str.replace_all(r"[^0-9.,]", "")
        signed = ("-" + digits).zip_with(whole.str.contains(r"[-−–(]|C[Rr]$"), digits)
        text = signed.zip_with(is_dressed, without(text, text.str.contains(r"^\p{L}{2}")))
    for separator, pattern in _GROUPED.items():
        if text.head(_SAMPLE).str.contains(pattern).any():
            text = text.str.replace_all(separator, "", literal=True).zip_with(text.str.contains(pattern), text)
    return text
