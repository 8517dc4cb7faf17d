"""The ledgers of one file. They are stored together, since one sheet may restate another."""

from collections.abc import Iterator

import polars as pl

from extract.findings import Place
from extract.grid import Grid
from extract.options import Options
from extract.reading import Heading, Reading
from transform.interpret.ledgers.blocks import Block, blocks, first_layout, last_notes
from transform.interpret.ledgers.body import Body
from transform.interpret.ledgers.codes import LedgerCode
from transform.interpret.ledgers.positions import Ledger, PositionReader
from transform.interpret.ledgers.summaries import without_restatements
from transform.interpret.ledgers.titles import Title, read_ledger_title
from transform.interpret.records.missing import codes_in_legend
from transform.interpret.records.segments import notes_in, top_rows
from transform.interpret.records.values import RecordTable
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
        table = RecordTable(self._options, RowAccount(self._reading, sheet.name), legend)
        around = notes_in([cells for _, cells in last_notes(list(enumerate(bottom)))])
        above, footer = Title(), read_ledger_title([[text] for text in around])
        for block in blocks(sheet, layout, names):
            if not isinstance(block, Block):
                yield block
            elif len(block.rows):
                above = title = self._title(block, sheet.name, above, footer)
                around += [text for _, cells in block.title for text in cells]
                is_dated_by_cover = title.day and title.day == self._cover.day
                on_cover = [text for cells in self._notes for text in cells if is_dated_by_cover]
                reader = PositionReader(Body(block, title, table), self._reading, Place(sheet=sheet.name or None))
                self._ledgers += filter(None, [reader.read(sheet.is_delimited, around + on_cover)])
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
        ledgers = without_restatements(self._ledgers, self._reading)
        self._withhold_doubted_days(ledgers)
        for ledger in ledgers:
            positions = ledger.positions.drop("key", "document").with_columns(
                is_unproved=pl.lit(not ledger.is_proved), says_receivables=pl.lit(ledger.says_receivables)
            )
            for some in positions.iter_slices(_STORED_ROWS):
                self._reading.add_records("portfolio", some)
            self._reading.add_records("companies", ledger.profiles)

    def _withhold_doubted_days(self, ledgers: list[Ledger]) -> None:
        """A file of one snapshot is then dated by its name. Several snapshots cannot be put in order."""
        days = [set(ledger.positions["as_of"].unique()) for ledger in ledgers]
        for ledger, stated in zip(ledgers, days, strict=True):
            if doubted := stated & ledger.doubted_days:
                is_alone = len(set().union(*days)) == 1
                code = LedgerCode.OPEN_DAY if is_alone else LedgerCode.OPEN_DAYS
                self._reading.report(code, ledger.place, text=f"{min(doubted):%d/%m/%Y}")
                ledger.positions = ledger.positions.with_columns(
                    as_of=pl.lit(None, pl.Date), doubted_day=pl.lit(min(doubted) if is_alone else None, pl.Date)
                )
                for each in () if is_alone else ledgers:
                    each.is_proved = False
