"""Tables with one record to a row: panels, long facts, companies, events, links and manifests."""

from collections.abc import Iterable

import polars as pl

from extract.findings import Place
from extract.grid import ROW, Grid
from extract.options import Options
from extract.reading import Heading, Reading
from extract.registers.records import PERSONAL_FORMS
from transform.interpret.records import headers, panels
from transform.interpret.records.amounts import read_amounts
from transform.interpret.records.assembly import read_fields, with_credible_ends
from transform.interpret.records.by_cells import add_fields_by_cells
from transform.interpret.records.codes import Expected, RecordCode
from transform.interpret.records.columns import account_for_columns
from transform.interpret.records.headers import PROFILE, Period, listed
from transform.interpret.records.missing import codes_in_cells, codes_in_legend
from transform.interpret.records.rows import (
    currency_in_cells,
    plan_rows,
    rows_in_other_units,
    rows_of_creditors,
    shifted_rows,
    slovak_cell,
    with_ids_filled_down,
)
from transform.interpret.records.segments import Segment, find_header, notes_in, segments, top_rows
from transform.interpret.records.series import check_series, period_keys
from transform.interpret.records.spans import with_ends_as_events
from transform.interpret.records.values import FieldColumn, RecordTable, as_text, by_value, without
from transform.interpret.titles import read_title
from transform.lexicon.names import FIELD_NAMES, IGNORE, is_no_amount, is_slovak, lines_to_add, meaning_of
from transform.prove.accounting import RowAccount


def read_records(
    sheet: Grid, cover: Heading, options: Options, reading: Reading, notes: Iterable[list[str]] = ()
) -> bool:
    """Adds a sheet's records to the reading, and returns whether it is a table of records.

    `cover` and the rows of `notes` are what the workbook's other sheets say of all its tables.
    """
    names, top, bottom = options.amount_names.use(), top_rows(sheet), [row.texts for row in sheet.last_rows]
    if not (head := find_header(top, sheet.name, names)):
        return False
    account, footnote = RowAccount(reading, sheet.name), read_title(notes_in(bottom))
    legend = codes_in_legend([*(cells for _, cells in top), *bottom, *notes])
    reader = _SheetReader(
        RecordTable(options, account, legend), reading, Place(sheet=sheet.name or None), sheet.is_delimited
    )
    for segment in segments(sheet, head, names):
        for facts in (footnote, cover):
            segment.title.fill_from(facts, "unit", "currency")
        reader.read(segment)
    if reader.period_keys:
        check_series(reader.period_keys, reading, account)
    account.close()
    return True


class _SheetReader:
    """Reads the segments of one sheet, and stores each kind's records in its own way."""

    def __init__(self, table: RecordTable, reading: Reading, sheet: Place, is_delimited: bool) -> None:
        self.table, self.reading, self.sheet, self.is_delimited = table, reading, sheet, is_delimited
        self.account, self.names = table.account, table.options.amount_names.use()
        self.has_negative_costs: bool | None = None
        self.period_keys: dict[int, pl.DataFrame] = {}

    def read(self, segment: Segment) -> None:
        header, rows = segment.header, self._rows_of_records(segment)
        if rows.is_empty():
            return
        if header.kind == headers.PORTFOLIO:  # too far down its sheet for the reader of ledgers to find
            self.account.report(rows[ROW], RecordCode.LEDGER_UNDER_TABLE)
            return
        if not header.is_business_register:
            account_for_columns(header, rows, self.sheet, self.names, self.reading)
        segment.title.currency = segment.title.currency or currency_in_cells(rows, header)
        records = read_fields(rows, header, self.table, self._usual_country(segment._replace(rows=rows)))
        headed = {unit.currency for unit in header.units.values()} - {None}
        if header.kind.has_figures and len(headed) == 1 and "currency" in records:
            words = {"text": records["currency"], "headed": (currency := headed.pop())}
            records = self.table.drop(records, records["currency"] != currency, RecordCode.OTHER_CURRENCY, **words)
        if len(records) < len(rows):
            rows = rows.filter(rows[ROW].cast(pl.Int64).is_in(records["row"].implode()))
        store = {headers.PANEL: self._store_panels, headers.FACTS: self._store_facts}
        store.get(header.kind, self._store_as_read)(records, segment._replace(rows=rows))
        self.account.use(records["row"])

    def _rows_of_records(self, segment: Segment) -> pl.DataFrame:
        """The segment's rows, less its notes, totals, plans and shifted rows."""
        header, rows = segment.header, segment.rows
        self.account.enter(rows[ROW])
        for code in dict.fromkeys(segment.left_out.values()):
            numbers = [number for number, cause in segment.left_out.items() if cause == code]
            rows = self.table.drop(rows, rows[ROW].is_in(numbers), code)
        if self.is_delimited:
            rows = self.table.drop(rows, shifted_rows(rows, header), RecordCode.SHIFTED_ROW, width=header.width)
        add_fields_by_cells(rows, header, segment.title)
        if header.kind.has_figures:
            rows = with_ids_filled_down(rows, header)
            rows = self.table.drop(rows, plan_rows(rows, header), RecordCode.PLAN_ROW)
            rows = self.table.drop(rows, rows_in_other_units(rows, header, segment.title), RecordCode.NOTED_UNIT)
        if header.kind == headers.EVENT_LIST:
            rows = self.table.drop(rows, rows_of_creditors(rows, header), RecordCode.CREDITORS_ROW)
        if header.kind == headers.FACTS:  # a head count has a unit of its own, such as persons
            labels = as_text(rows[str(header.fields["item"])])
            is_no_item = by_value(labels, self._item, pl.String) == IGNORE
            rows = self.table.drop(rows, is_no_item, RecordCode.NO_AMOUNT_ROW, text=labels)
        return rows

    def _usual_country(self, segment: Segment) -> str:
        header = segment.header
        currencies = {segment.title.currency, *(unit.currency for unit in header.units.values())}
        if "country" in header.fields or "CZK" in currencies:
            return "CZ"
        if not is_slovak(header.cells) and not slovak_cell(segment.rows, header, "item"):
            if text := slovak_cell(segment.rows, header, "event", "relation", "region", "legal_form"):
                self.reading.report(RecordCode.MAY_BE_SLOVAK, self.sheet, text=text)
            return "CZ"
        self.reading.report(RecordCode.SLOVAK_HEADINGS, self.sheet)
        return "SK"

    def _store_as_read(self, records: pl.DataFrame, segment: Segment) -> None:
        kind = segment.header.kind
        if segment.header.is_business_register:  # less its sole traders, who are natural persons
            records = records.filter(~pl.col("legal_form").is_in(PERSONAL_FORMS).fill_null(False))
            records = records.with_columns(pl.col("^employees$").replace("000", None), source=pl.lit("res"))
        if kind == headers.EVENT_LIST and "valid_to" in records:
            records = with_ends_as_events(records, self.account)
        self.reading.add_records(kind.name, records.drop([] if "name" in kind.required else ["name"], strict=False))

    def _without_profile(self, records: pl.DataFrame) -> pl.DataFrame:
        """The records less what describes their companies, of which the latest known values are stored."""
        if profile := [name for name in PROFILE if name in records]:
            as_of = pl.col("period_end") if "period_end" in records else pl.lit(None, pl.Date)
            described = records.select("row", "company_id", "country", *profile, as_of=as_of).sort("as_of")
            described = described.filter(pl.any_horizontal(pl.col(profile).is_not_null()))
            is_given = {name: pl.col("nace" if name == "nace_edition" else name).is_not_null() for name in profile}
            latest = (pl.col(name).filter(is_given[name]).last() for name in profile)
            companies = described.group_by("country", "company_id").agg(pl.col("row", "as_of").last(), *latest)
            self.reading.add_records("companies", companies.sort("row"))
        return records.drop(profile)

    def _store_facts(self, records: pl.DataFrame, segment: Segment) -> None:
        """Stores long facts as panel rows. A repeated fact gets a row of its own, so that it is reported later."""
        header = segment.header
        units = {"amount": header.units[position]} if (position := header.fields["amount"]) in header.units else {}
        facts, _ = panels.in_one_unit(self._without_profile(records), units, ["amount"], segment.title)
        facts = facts.drop_nulls("amount").rename({"item": "label"})
        facts = facts.with_columns(item=by_value(facts["label"], self._item, pl.String))
        if unknown := facts.filter(pl.col("item").is_null())["label"].unique(maintain_order=True).to_list():
            words = {"text": facts["label"], "lines": lines_to_add(unknown, self.names)}
            facts = self.table.drop(facts, facts["item"].is_null(), RecordCode.UNKNOWN_ITEM, **words)
        if "note" in facts:
            facts = facts.with_columns(is_correction=True)
        key = [name for name in facts.columns if name not in ("row", "label", "item", "amount")]
        facts = facts.with_columns(repeat=pl.int_range(pl.len()).over(*key, "item"))
        facts = facts.with_columns(pl.col("row").min().over(*key, "repeat"))
        panel = facts.pivot("item", index=["row", *key], values="amount")
        self._store_panel(self._without_codes(panel, panel.columns[len(key) + 1 :]))

    def _item(self, label: str) -> str | None:
        """The amount that a label names, IGNORE if it is known to name none, or None."""
        meaning = meaning_of(label, self.names)
        return IGNORE if meaning in FIELD_NAMES or (meaning is None and is_no_amount(label)) else meaning

    def _store_panels(self, records: pl.DataFrame, segment: Segment) -> None:
        """Stores a panel for each period of a wide table."""
        header, records, amounts = segment.header, self._without_profile(records), self._amounts(segment)
        for period, positions in header.amounts.items():
            panel = _of_period(records, period).with_columns(amounts[p].alias(name) for name, p in positions.items())
            panel = self._without_codes(panel, list(positions))
            units = {name: header.units[position] for name, position in positions.items() if position in header.units}
            panel, withheld = panels.in_one_unit(panel, units, list(positions), segment.title)
            if withheld:
                self.reading.report(RecordCode.UNCLEAR_UNIT, self.sheet, items=", ".join(withheld))
            if period != Period():
                panel = panel.filter(pl.any_horizontal(False, pl.col(set(positions) - set(withheld)).is_not_null()))
                panel = with_credible_ends(panel, self.table)
                panel = self.table.drop(panel, panel["period_end"].is_null(), RecordCode.NO_KEY, field="period_end")
            self._store_panel(panel)

    def _amounts(self, segment: Segment) -> dict[int, pl.Series]:
        """A panel's amounts by their positions. Two columns that mean the same count where they agree."""
        header = segment.header
        items = {position: name for positions in header.amounts.values() for name, position in positions.items()}
        items |= {second: items[first] for first, second in header.twins}
        columns = [FieldColumn(self.table, segment.rows, position, name) for position, name in items.items()]
        amounts = dict(zip(items, read_amounts(columns), strict=True))
        for column in columns:
            column.report(column.unread(amounts[column.position]), RecordCode.UNREAD_CELL, expected=Expected.NUMBER)
        for first, second in header.twins:
            if (differs := amounts[first] != amounts[second]).any():
                both = listed([header.cells[first], header.cells[second]])
                self.reading.report(RecordCode.TWINS_DIFFER, self.sheet, headings=both)
            amounts[first] = without(amounts[first].fill_null(amounts[second]), differs)
        return amounts

    def _without_codes(self, panel: pl.DataFrame, items: list[str]) -> pl.DataFrame:
        """The panel with null for each number that its cells show to be a code for a missing amount."""
        self.table.missing_codes |= (codes := codes_in_cells(panel.select(items)))
        for code in sorted(codes):
            self.reading.report(RecordCode.MISSING_CODE, self.sheet, text=f"{code:.12g}")
        return panel.with_columns(pl.col(items).replace(list(codes), None)) if codes else panel

    def _store_panel(self, panel: pl.DataFrame) -> None:
        if "unit" in panel:
            panel = panel.filter(~panels.blank_units(panel["row"], panel["unit"], self.account))
        if "is_correction" not in panel:
            panel = self.table.drop(panel, panels.in_ledger_signs(panel), RecordCode.NEGATIVE_CREDITS)
            panel = panels.with_net_income(panel)
            if self.has_negative_costs is None:
                self.has_negative_costs = panels.negative_costs(panel)
            costs = self.table.options.costs.use() if self.has_negative_costs else []
            panel, turned = panels.with_positive_costs(panel, costs)
            if turned:
                self.reading.report(RecordCode.NEGATIVE_COSTS, self.sheet)
            if (is_whole_side := panels.includes_equity(panel)).any():
                self.account.report(panel["row"].filter(is_whole_side), RecordCode.LIABILITIES_WITH_EQUITY)
                panel = panel.with_columns(without(panel["liabilities"], is_whole_side))
        if len(panel):
            self.period_keys[len(self.reading.tables)] = period_keys(panel)
        self.reading.add_records("panel", panel)


def _of_period(records: pl.DataFrame, period: Period) -> pl.DataFrame:
    if period.end:
        start = pl.lit(period.start, pl.Date)
        return records.with_columns(period_end=period.end, period_start=start, is_date_assumed=period.is_date_assumed)
    if period.years_back:
        end = pl.col("period_end").dt.offset_by(f"-{period.years_back}y")
        return records.drop("period_start", strict=False).with_columns(end)
    return records
