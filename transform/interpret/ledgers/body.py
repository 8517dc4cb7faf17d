"""The rows under a ledger's header, sorted as far as their looks allow: whose they are, and which may count."""

import polars as pl

from transform.interpret.ledgers.blocks import Block
from transform.interpret.ledgers.cells import Cells
from transform.interpret.ledgers.customers import read_customers
from transform.interpret.ledgers.headings import MONEY
from transform.interpret.ledgers.layout import CUSTOMER, is_written_in_slovak
from transform.interpret.ledgers.rows import sort_rows
from transform.interpret.ledgers.sections import read_sections
from transform.interpret.ledgers.titles import Title
from transform.interpret.ledgers.words import any_phrase
from transform.interpret.records.codes import Expected, RecordCode
from transform.interpret.records.fields import FIELDS
from transform.interpret.records.headers import PORTFOLIO, Header
from transform.interpret.records.panels import blank_units
from transform.interpret.records.rows import shifted_rows
from transform.interpret.records.values import RecordTable, by_value, without
from transform.lexicon.units import parse_unit

_SLOVAK_TAX_ID = "^(?:10|20|21)[0-9]{8}$"
_SAMPLE = 500


class Body:
    """`is_counted` marks the rows that are positions or sums, and `is_entry` those that look like positions."""

    def __init__(self, block: Block, title: Title, table: RecordTable) -> None:
        self.title, self.layout = title, block.layout
        self.cells = cells = Cells(block, table)
        self.rows = rows = sort_rows(cells, block.title)
        self.is_slovak = self._is_slovak([cell for _, texts in block.title for cell in texts if cell])
        self.customers = customers = read_customers(cells, rows, block.title, "SK" if self.is_slovak else "CZ")
        is_named = customers["is_named"] & ~customers["is_heading"]
        has_id = customers["is_named"] & customers["company_id"].is_not_null()
        is_listed = has_id & (not self.layout.is_by_document)  # though its amount may be blank
        self.is_counted = rows["has_money"] | rows["is_document"] | (is_named & (is_listed | rows["has_bad_amount"]))
        self.is_counted &= (rows["label"] != "part").fill_null(True)
        is_usual = rows["is_document"] if self.layout.is_by_document else is_named & (has_id | rows["label"].is_null())
        is_opening = rows["line"].str.contains(any_phrase("ledger_row", "opening")).fill_null(False)
        self.is_entry = self.is_counted & (is_usual | is_opening)
        self.has_accounts_of_the_chart = cells.has_accounts_of_the_chart(self.is_entry)
        is_no_note = self.is_counted | has_id | (rows["label"] == "total")
        self.sections = read_sections(without(rows["line"], is_no_note), title)

    def _is_slovak(self, title: list[str]) -> bool:
        currencies = {self.title.currency, *(column.currency for column in self.layout.having(*MONEY))}
        if "CZK" in currencies and "EUR" not in currencies:
            return False
        tax_ids = self.cells.text("vat_id").head(_SAMPLE).str.extract("^((?:CZ)?[0-9]+)$").drop_nulls()
        has_slovak_ids = len(tax_ids) > 0 and tax_ids.str.contains(_SLOVAK_TAX_ID).all()
        return has_slovak_ids or is_written_in_slovak(self.layout.texts + title)

    @property
    def usual_currency(self) -> str:
        """The one currency of a ledger that names none, so that a few Slovak customers do not get euros."""
        customers = self.customers.filter(self.is_entry)
        countries = (customers.drop_nulls("company_id") if customers["company_id"].count() else customers)["country"]
        return "EUR" if self.is_slovak or ((countries == "SK").any() and not (countries == "CZ").any()) else "CZK"

    def leave_out_shifted_rows(self) -> None:
        """Those of a delimited text that have a stray or a lost separator."""
        fields = {column.role or "": column.position for column in reversed(self.layout.having(*CUSTOMER, *MONEY))}
        header = Header(self.layout.texts, PORTFOLIO, fields)
        is_shifted = shifted_rows(self.cells.raw, header) & (self.is_counted | self.customers["is_named"])
        is_shifted &= ~self.customers["is_heading"]
        if self.layout.is_by_document and (column := self.layout.first(*MONEY)):
            is_shifted |= self.cells.raw[str(column.position)].is_null() & self.is_entry
        self.cells.refute(is_shifted, RecordCode.SHIFTED_ROW, width=header.width)
        self.is_counted, self.is_entry = self.is_counted & ~is_shifted, self.is_entry & ~is_shifted

    def units(self) -> pl.Series:
        """What each row's amounts are multiplied by, where their heading does not say."""
        cells, units = self.cells, self.sections["unit"]
        if meaning := self.layout.first("unit"):
            column = cells.column(meaning, self.is_entry)
            stated = FIELDS["unit"].read(column)
            words = {"field": "unit", "text": column.written, "expected": Expected.UNIT}
            cells.refute(is_unread := column.unread(stated), RecordCode.UNREAD_CELL, meaning.position, **words)
            units = stated.fill_null(units)
            units = units.zip_with(self.is_entry, units.forward_fill())
            is_blank = blank_units(cells.rows.filter(self.is_entry), units.filter(self.is_entry), cells.table.account)
            cells.is_proved &= not is_blank.any()
            return without(units if is_blank.any() else units.fill_null(1), is_unread)
        if meaning := self.layout.first("currency"):  # as in "tis. EUR"
            scales = by_value(cells.written(meaning), parse_unit, pl.Float64)
            units = without(scales, scales == 1).fill_null(units)
        return units.fill_null(1)
