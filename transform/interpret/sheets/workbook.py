"""The sheets of a CSV, Excel, OpenDocument or Parquet file, each read as ledgers, as records or as statements."""

import re
from collections.abc import Iterable, Mapping
from itertools import chain

from extract.filing_codes import FilingCode
from extract.findings import Finding, Severity
from extract.grid import ROW, Grid, Row, rows_of
from extract.options import Options
from extract.provenance import note_reader
from extract.reading import Heading, Reading
from extract.text import fold
from transform.interpret.analyses import title_words
from transform.interpret.codes import StatementCode
from transform.interpret.ledgers.blocks import first_layout
from transform.interpret.ledgers.reader import LedgerReader
from transform.interpret.listings import TOP_ROWS, is_listing
from transform.interpret.records.codes import RecordCode
from transform.interpret.records.events import is_about_events
from transform.interpret.records.headers import EVENT_LIST, LINKS, why_no_header
from transform.interpret.records.reader import read_records
from transform.interpret.records.segments import find_header, top_rows
from transform.interpret.sheets.blocks import is_number, phrases
from transform.interpret.sheets.listed import read_statements
from transform.interpret.sheets.tables import tables_of
from transform.interpret.statements import explain_emptiness
from transform.interpret.table import Table
from transform.interpret.titles import read_title
from transform.interpret.typed import how_to_map
from transform.lexicon.captions import column_caption
from transform.lexicon.names import is_item, is_no_amount, meaning_of
from transform.lexicon.wording import other_form

_MOST_STATEMENT_ROWS = 100_000
_MOST_COVER_ROWS = 40
_HEADER_ROWS = 60
_AN_ID = re.compile(r"(?:[A-Z]{2})?\d{6,10}")  # of a company, or for VAT
_OF_A_STATEMENT = (StatementCode.NO_PERIOD_OVER_AMOUNTS, StatementCode.MARKS_ALONE, StatementCode.UNKNOWN_UNIT)


def read_tables(file_format: str, grids: Iterable[Grid], options: Options) -> Reading:
    note_reader("tables")
    reading, sheets, names = Reading(file_format), list(grids), options.amount_names.use()
    short = [sheet for sheet in sheets if sum(any(row.texts) for row in sheet.rows) < _MOST_COVER_ROWS]
    cover = _cover(short, names) if len(sheets) > 1 else Heading()
    notes = [texts for sheet in short for _, texts in top_rows(sheet)]
    tables: list[Table] = []
    unread: list[Finding] = []
    ledgers = LedgerReader(cover, notes, options, reading)
    listings = [sheet for sheet in sheets if is_listing([row.texts for row in sheet.rows[:TOP_ROWS]], sheet.name)]
    unread += [Finding(StatementCode.ACCOUNT_LISTING, sheet.place) for sheet in listings]
    sheets = [sheet for sheet in sheets if not any(sheet is listing for listing in listings)]
    for sheet in chain.from_iterable(map(ledgers.read, sheets)):
        if read_records(sheet, cover, options, reading, notes) or not _load_all_rows(sheet, names, reading):
            continue
        of_sheet = tables_of(sheet, cover, names, options.statements.use())
        if of_sheet and (kind := other_form(fold(" ".join(text for row in sheet.rows for text in row.texts)))):
            reading.report(FilingCode.NOT_A_BUSINESS, sheet.place, kind=kind)
        elif of_sheet:
            tables += [table for table in of_sheet if table.is_known]
            unread += [_why_no_row_is_known(table, names) for table in of_sheet if not table.is_known]
        else:
            unread.append(_why_no_table(sheet, names))
    ledgers.store()
    reading.statements = read_statements(tables, options, reading)
    for finding in unread:
        # A workbook has working sheets too. Beside figures that load, only what may change a verdict needs review.
        is_statement = finding.code in _OF_A_STATEMENT
        is_needed = is_statement or _is_of_events_or_links(finding)
        if (reading.statements or reading.tables) and finding.code.severity >= Severity.REVIEW and not is_needed:
            reading.report(StatementCode.TABLE_NOT_READ, cause=finding)
        else:
            reading.add(finding)
    explain_emptiness(reading)
    return reading


def _is_of_events_or_links(finding: Finding) -> bool:
    cause = finding.parameters.get("cause", finding)
    is_near_one = isinstance(cause, Finding) and cause.parameters.get("kind") in (EVENT_LIST.name, LINKS.name)
    return is_near_one or finding.code is RecordCode.UNUSED_EVENTS


def _cover(sheets: list[Grid], names: Mapping[str, str]) -> Heading:
    """What the sheets of a few words and no table say of the whole workbook."""
    texts = []
    for sheet in sheets:
        numbers = sum(is_number(cell) for row in sheet.rows for cell in row.cells)
        is_table = numbers >= 6 or any(_is_labelled_amount(row, names) for row in sheet.rows)
        if not is_table and not find_header(top_rows(sheet), sheet.name, names) and not first_layout(sheet, names):
            texts += [text for row in sheet.rows for text in phrases(row, names)]
    return read_title(texts)


def _is_labelled_amount(row: Row, names: Mapping[str, str]) -> bool:
    return any(map(is_number, row.cells)) and any(is_item(text, names) for text in row.texts[:4] if text)


def _load_all_rows(sheet: Grid, names: Mapping[str, str], reading: Reading) -> bool:
    """Gives the grid all its rows that are not blank, and returns whether it has any."""
    chunk = next(sheet.chunks, None)
    if chunk is not None and (len(chunk) > _MOST_STATEMENT_ROWS or next(sheet.chunks, None) is not None):
        lack = why_no_header([row.texts for row in sheet.rows[:_HEADER_ROWS]], names)
        reading.report(StatementCode.TOO_LONG, sheet.place, cause=lack or StatementCode.NO_KNOWN_HEADER)
        return False
    later = rows_of(chunk.filter(chunk[ROW] > sheet.rows[-1].number)) if chunk is not None and sheet.rows else []
    sheet.rows = [row for row in sheet.rows + later if any(row.texts)]
    return bool(sheet.rows)


def _why_no_row_is_known(table: Table, names: Mapping[str, str]) -> Finding:
    """A loss if the table has amounts that a statement might, and else a remark."""
    for row, unit in table.unknown_units.items():
        return Finding(StatementCode.UNKNOWN_UNIT, table.place_of(row), {"unit": unit[:40]})
    numbers = {row for column in table.columns for row, cell in column.cells.items() if is_number(cell)}
    lines = [line for part in table.parts for row, line in part.lines.items() if row in numbers]
    lines = [line for line in lines if not (line.label and is_no_amount(line.label))]
    if not lines or any(title_words(table)):
        return Finding(StatementCode.NO_KNOWN_KIND if numbers else StatementCode.NO_AMOUNTS, table.place_of(0))
    if labels := [line.label for line in lines if line.label and _is_worded(line.label)]:
        return Finding(StatementCode.NO_KNOWN_ROW, table.place_of(0), {"remedy": how_to_map(labels, names)})
    has_marks = any(line.mark for line in lines)
    return Finding(StatementCode.MARKS_ALONE if has_marks else StatementCode.NO_LABELS, table.grid.place)


def _is_worded(label: str) -> bool:
    """As opposed to a number, a dash or a spreadsheet's error."""
    return any(map(str.isalpha, label)) and not label.startswith("#")


def _why_no_table(sheet: Grid, names: Mapping[str, str]) -> Finding:
    """For a sheet that has no header that is understood."""
    top = sheet.rows[:_HEADER_ROWS]
    figures = [row for row in sheet.rows if any(map(is_number, row.cells))]
    labelled = [row.number for row in figures if _is_labelled_amount(row, names)]
    if len(labelled) > 1:
        return Finding(StatementCode.NO_PERIOD_OVER_AMOUNTS, sheet.place_of(labelled[0]))
    has_years = any(sum(bool(column_caption(text)) for text in row.texts if text) > 1 for row in top)
    if has_years and len(figures) > 2 and not any(_is_worded(text) for row in figures for text in row.texts):
        return Finding(StatementCode.NO_LABELS, sheet.place)
    wordy = ([text for text in row.texts if text] for row in top if not any(map(is_number, row.cells)))
    header = next((texts for texts in wordy if len(texts) > 2), [])
    has_ids = any(_AN_ID.fullmatch(text) for row in top for text in row.texts)
    if has_ids and (heading := next(filter(is_about_events, header), None)):
        return Finding(RecordCode.UNUSED_EVENTS, sheet.place, {"heading": heading[:60]})
    unknown = [text for text in header if not meaning_of(text, names) and not is_no_amount(text)]
    lack = why_no_header([row.texts for row in top], names)
    if unknown and figures and (lack or len(unknown) < len(header) or len(figures) > 1):
        parameters = {"cause": lack or StatementCode.NO_KNOWN_HEADER, "remedy": how_to_map(unknown, names)}
        return Finding(StatementCode.UNKNOWN_HEADINGS, sheet.place, parameters)
    return lack._replace(place=sheet.place) if lack else Finding(StatementCode.NO_KNOWN_HEADER, sheet.place)
