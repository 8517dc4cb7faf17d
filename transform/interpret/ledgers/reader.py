"""The ledgers of one file. They are stored together, since one sheet may restate another."""

from collections.abc import Iterator

import polars as pl

from extract.findings import Place
from extract.grid import Grid
from extract.options import Options
from extract.reading import Heading, Reading
from transform.interpret.ledgers.blocks import Block, blocks, first_layout
from transform.interpret.ledgers.body import Body
from transform.interpret.ledgers.positions import Ledger, PositionReader
from transform.interpret.ledgers.summaries import without_restatements
from transform.interpret.ledgers.titles import Title, read_ledger_title
from transform.interpret.records.missing import codes_in_legend
from transform.interpret.records.segments import notes_in, top_rows
from transform.interpret.records.values import Table
from transform.prove.accounting import RowAccount

_STORED_ROWS = 200_000  # at a time


class LedgerReader:
    """`cover` and the rows of `notes` are what the workbook's other sheets say of all its tables."""

    def __init__(self, cover: Heading, notes: list[list[str]], options: Options, reading: Reading) -> None:
        self._cover = Title(day=cover.period_end, unit=cover.unit, currency=cover.currency)
        self._notes, self._options, self._reading = notes, options, reading
        self._ledgers: list[Ledger] = []

    def read(self, sheet: Grid) -> Iterator[Grid]:
        """Reads a sheet's ledgers, and yields the rest of it. That is the whole sheet if it has none."""
        names = self._options.amount_names.use()
        if not (layout := first_layout(sheet, names)):
            yield sheet
            return
        bottom = [row.texts for row in sheet.last_rows]
        legend = codes_in_legend([*(cells for _, cells in top_rows(sheet)), *bottom, *self._notes])
        table = Table(self._options, RowAccount(self._reading, sheet.name), legend)
        footer = read_ledger_title([[text] for text in notes_in(_below_figures(bottom))])
        above = Title()
        for block in blocks(sheet, layout, names):
            if not isinstance(block, Block):
                yield block
            elif len(block.rows):
                above = title = self._title(block, sheet.name, above, footer)
                reader = PositionReader(Body(block, title, table), self._reading, Place(sheet=sheet.name or None))
                self._ledgers += filter(None, [reader.read(sheet.is_delimited)])
        table.account.close()

    def _title(self, block: Block, sheet_name: str, above: Title, footer: Title) -> Title:
        title, named = read_ledger_title([cells for _, cells in block.title]), read_ledger_title([[sheet_name]])
        sides = {"payables", "receivables"}
        title.words |= named.words - (sides if title.words & sides else set())
        for other in (above, named, footer, self._cover):
            title.fill_from(other, "unit", "currency")
        for other in (above, footer) if named.day or named.period_end else (above, footer, self._cover):
            if not title.day and not title.period_end:
                title.fill_from(other, "day", "period_end", "printed_on")
        title.fill_from(footer, "printed_on")
        return title

    def store(self) -> None:
        """Adds the positions and the customers' profiles to the reading."""
        for ledger in without_restatements(self._ledgers, self._reading):
            positions = ledger.positions.drop("key", "document").with_columns(is_unproved=pl.lit(not ledger.is_proved))
            for some in positions.iter_slices(_STORED_ROWS):
                self._reading.add_records("portfolio", some)
            self._reading.add_records("companies", ledger.profiles)


def _below_figures(rows: list[list[str]]) -> list[list[str]]:
    """The rows after the last that holds more than a note."""
    figures = [index for index, cells in enumerate(rows) if not notes_in([cells])]
    return rows[figures[-1] + 1 :] if figures else rows
