"""Pages of words to the statements printed on them. Any other table is left out for a known cause, or named."""

import re
from collections.abc import Collection

from extract.findings import Place
from extract.page.words import TextLine
from extract.reading import Line, Reading, Statement
from transform.interpret.assembly import BALANCE_SHEET, share_headings
from transform.interpret.codes import StatementCode
from transform.interpret.interpreter import settle_columns, settle_periods
from transform.interpret.listings import listing_pages
from transform.interpret.lists import choose_slovak_form, share_micro_form
from transform.interpret.pages import sections
from transform.interpret.pages.document import Divider, read_document
from transform.interpret.pages.stitching import PrintedTable, stitch
from transform.interpret.pages.tables import PageTable
from transform.interpret.slovak.statements import read_boxed_forms, refuse_scanned_forms
from transform.interpret.statements import explain_emptiness, statements_of
from transform.lexicon import lexicon
from transform.lexicon.names import is_slovak
from transform.mapping.identities import PERIODS
from transform.prove.proving import pages_of
from transform.prove.withholding import withhold

_FEWEST_ROWS = 4  # of a table that looks like a statement
_MOST_COLUMNS = 12
_SUMS_OF_A_STATEMENT = 4  # more than a table of the notes has
_STATUTORY_MARK = re.compile(r"([A-Z]|[IVX]+)[.*]|\*")


def read_statements(pages: dict[int, list[TextLine]], scanned: Collection[int], file_format: str) -> Reading:
    """`scanned` are the pages whose words come from OCR."""

    def read_without(left_out: Collection[int]) -> Reading:
        return _read_tables({page: pages[page] for page in pages if page not in left_out}, scanned, file_format)

    if boxed := read_boxed_forms({page: pages[page] for page in pages if page not in scanned}):
        # The other Slovak pages are the form's cover and its notes.
        slovak = {page for page, lines in pages.items() if is_slovak(line.box.text for line in lines)}
        reading = read_without(slovak | pages_of(*boxed))
        reading.statements += boxed
        return reading
    reading = read_without(())
    if not any(statement.method == "text" for statement in reading.statements):
        refuse_scanned_forms({page: pages[page] for page in scanned})
    if (reading.status or not reading.statements) and (listed := listing_pages(pages)):
        reading = read_without(listed)
        reading.report(StatementCode.ACCOUNT_LISTING, Place(listed[0]))
    return reading


def _read_tables(pages: dict[int, list[TextLine]], scanned: Collection[int], file_format: str) -> Reading:
    reading, parts = Reading(file_format), read_document(pages)
    tables = stitch(parts, scanned)
    of_forms = list(filter(_follows_a_form, tables))
    settle_columns(of_forms)
    analyses = [table for table in of_forms if table.cause]
    read = _without_excerpts([table for table in of_forms if not table.cause])
    everything = settle_periods(read)
    sections.settle_headings({series: table for table in read for series in everything if series.table is table}, parts)
    undated = [series.heading for series in everything if sections.has_two_dates(series)]
    reading.statements = statements_of(read + analyses, everything, reading)
    for statement in (statement for statement in reading.statements if statement.heading.country == "SK"):
        choose_slovak_form(statement)
        statement.heading.currency = statement.heading.currency or "EUR"
    share_micro_form(reading.statements)

    unread = [table for table in tables if table not in read + analyses and _amounts(table)]
    for table in (table for table in unread if table.kind):
        cause = StatementCode.EXCERPT if table in of_forms else _why_unread(table, reading.statements, read)
        if cause is StatementCode.NO_FORM:
            _withhold_unread(Statement(table.kind, table.method, table.title), table.page, cause, reading)
        else:
            reading.report(cause, table.grid.place)
    for title in _unanswered_titles(parts, reading.statements):
        empty = Statement(title.announced or "", "text", title.heading)
        _withhold_unread(empty, title.page, StatementCode.NO_FIGURES_UNDER_TITLE, reading)
    for table in (table for table in unread if not table.kind):
        reading.report(_why_unknown(table, reading.statements, parts), table.grid.place)
    share_headings(reading.statements)
    _assume_whole_euros(reading.statements, read)
    for heading in undated:
        heading.period_end = heading.fiscal_year = heading.period_start = None
    if everything or analyses:
        explain_emptiness(reading)
    return reading


def _assume_whole_euros(statements: list[Statement], tables: list[PrintedTable]) -> None:
    """A print that names a Slovak form and no unit has the one that the form prescribes."""
    slovak = [statement.heading for statement in statements if statement.form]
    titles = (text for table in tables for text in table.grid.above)
    is_unstated = bool(slovak) and not any(heading.unit for heading in slovak)
    if is_unstated and any(lexicon().has(text, "slovak_form_name") for text in titles):
        for heading in slovak:
            heading.unit = 1


def _follows_a_form(table: PrintedTable) -> bool:
    count = sum(bool(column.cells) and not column.caption.aside for column in table.columns)
    return bool(table.kind) and 0 < count <= _MOST_COLUMNS and table.match_of(table.parts[0]) is not None


def _without_excerpts(tables: list[PrintedTable]) -> list[PrintedTable]:
    """The notes and the management's key figures repeat a statement's labels, but not its title, marks or sums."""
    read = [table for table in tables if table.has_title or table.is_marked]
    # One as full as a titled one is another version of it.
    read += [
        table
        for table in tables
        if table not in read and table.sums_that_hold >= _SUMS_OF_A_STATEMENT
        if any(other.kind == table.kind and table.known_rows >= 0.9 * other.known_rows for other in read)
    ]
    # A group's statement does not stand in for the company's, whose title may be lost.
    titled_kinds = {table.kind for table in read}
    for table in sorted((table for table in tables if table not in read), key=lambda table: -table.sums_that_hold):
        is_lacking = all((other.kind, _is_of_group(other)) != (table.kind, _is_of_group(table)) for other in read)
        if is_lacking and table.sums_that_hold >= (_SUMS_OF_A_STATEMENT if table.kind in titled_kinds else 1):
            read.append(table)
    return [table for table in tables if table in read]


def _is_of_group(table: PrintedTable) -> bool:
    is_group = table.title.is_consolidated
    return bool(table.divider and table.divider.heading.is_consolidated if is_group is None else is_group)


def _amounts(table: PrintedTable) -> list[int]:
    """The digits of each cell that is not 0."""
    digits = ("".join(filter(str.isdecimal, cell.text)) for column in table.columns for cell in column.cells.values())
    return [int(text[:20] or -1) for text in digits if not text or text.strip("0")]


def _why_unread(table: PrintedTable, statements: list[Statement], read: list[PrintedTable]) -> StatementCode:
    """The cause for a table that follows no form. Its severity tells whether a statement may be lost with it."""
    is_read, rows, known_rows = _is_its_kind_read(table, statements, read), len(table.filled), table.known_rows
    if is_read and _repeats(table, statements):
        return StatementCode.EXCERPT
    # A form's marks with its labels always count. Where the file lacks the statement, so do its title or labels.
    is_a_form = table.is_marked and known_rows >= max(2, rows / 2)
    is_announced = table.has_title and (table.is_marked or known_rows >= _FEWEST_ROWS or bool(table.title.year))
    is_recognisable = table.kind == "income" and known_rows >= max(2 * _FEWEST_ROWS, 0.7 * rows)
    is_lost = is_a_form or (not is_read and rows >= _FEWEST_ROWS and (is_announced or is_recognisable))
    return StatementCode.NO_FORM if is_lost else StatementCode.TABLE_OF_THE_NOTES


def _is_its_kind_read(table: PrintedTable, statements: list[Statement], read: list[PrintedTable]) -> bool:
    """Neither the group's statement nor another section's stands in for one with a title."""
    scopes = {bool(statement.heading.is_consolidated) for statement in statements if statement.kind == table.kind}
    section = {other.kind for other in read if other.divider is table.divider}
    is_in_scope = bool(table.title.is_consolidated) in scopes or bool(table.divider)
    return bool(scopes) and (not table.has_title or (is_in_scope and (not section or table.kind in section)))


def _repeats(table: PrintedTable, statements: list[Statement]) -> bool:
    """Whether most of its amounts are those of the statements."""
    given = {abs(amount) for s in statements for line in s.lines for amount in (line.current, line.prior) if amount}
    amounts = _amounts(table)
    return sum(amount in given for amount in amounts) >= len(amounts) / 2


def _why_unknown(table: PrintedTable, statements: list[Statement], parts: list[PageTable | Divider]) -> StatementCode:
    """The cause for a table of no known kind. A long one without a title may be a statement, if it is next to one."""
    pages, rows = pages_of(*statements), table.filled
    if table.pieces[0].announced or len(rows) < 2 * _FEWEST_ROWS:
        return StatementCode.NO_KNOWN_KIND
    marks = sum(bool(_STATUTORY_MARK.match(line.mark or line.label or "")) for line in rows)
    if len(rows) >= 3 * _FEWEST_ROWS and marks >= _FEWEST_ROWS and pages & {table.page - 1, table.page + 1}:
        return StatementCode.ILLEGIBLE_LABELS
    before = parts[: parts.index(table.pieces[0])]
    is_in_notes = any(isinstance(part, PageTable) and part.announced == "other" for part in before)
    is_lacking = not {statement.kind for statement in statements} >= {*BALANCE_SHEET, "income"}
    is_lost = is_lacking and table.page - 1 in pages and not is_in_notes and not _repeats(table, statements)
    return StatementCode.UNKNOWN_TABLE if is_lost else StatementCode.NO_KNOWN_KIND


def _withhold_unread(statement: Statement, page: int, cause: StatementCode, reading: Reading) -> None:
    statement.lines = [Line(page=page)]
    reading.statements.append(statement)
    withhold(reading, statement, PERIODS, cause)


def _unanswered_titles(parts: list[PageTable | Divider], statements: list[Statement]) -> list[PageTable]:
    """A dated title on a nearly empty page, of a statement that the file then lacks. A cover names several."""
    sparse_pages = {part.page for part in parts if isinstance(part, Divider)}
    kinds = {statement.kind for statement in statements}
    titles = [part for part in parts if isinstance(part, PageTable) and not part.lines and part.page in sparse_pages]
    return [
        table
        for table in titles
        if kinds and table.announced not in (*kinds, "other", None) and table.is_only_title
        if (table.heading.unit or table.heading.compiled_on) and not table.heading.is_opening
    ]
