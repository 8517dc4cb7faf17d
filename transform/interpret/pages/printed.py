"""Pages of words to the statements printed on them. Any other table is left out for a known cause, or named."""

import re
from collections.abc import Collection

from extract.findings import Place
from extract.page.words import TextLine
from extract.reading import Line, Reading, Statement
from transform.interpret.amounts import read_amounts
from transform.interpret.assembly import share_headings
from transform.interpret.codes import StatementCode
from transform.interpret.columns import assign_roles
from transform.interpret.pages import sections
from transform.interpret.pages.document import Divider, read_document
from transform.interpret.pages.stitching import StatementTables, stitch
from transform.interpret.pages.tables import PageTable
from transform.interpret.pages.tracks import table_of
from transform.interpret.periods import series_of
from transform.interpret.statements import enter, explain_emptiness, statements_of
from transform.interpret.table import Table
from transform.mapping.identities import PERIODS
from transform.prove.accounting import Account
from transform.prove.withholding import withhold

_FEWEST_ROWS = 4  # of a table that looks like a statement
_MOST_COLUMNS = 12
_SUMS_OF_A_STATEMENT = 4  # more than a table of the notes has
_STATUTORY_MARK = re.compile(r"([A-Z]|[IVX]+)[.*]|\*")


def read_statements(pages: dict[int, list[TextLine]], scanned: Collection[int], file_format: str) -> Reading:
    """`scanned` are the pages whose words come from OCR."""
    reading, parts = Reading(file_format), read_document(pages)
    tables = {printed: table_of(printed, scanned) for printed in stitch(parts)}
    read_amounts(list(tables.values()))
    layouts = {printed: table for printed, table in tables.items() if _follows_a_form(table)}
    for table in layouts.values():
        assign_roles(table)
    read = _without_excerpts(layouts)
    everything = series_of(list(read.values()))
    printed_as = {layout: printed for printed, layout in read.items()}
    sections.settle_headings({series: printed_as[series.table] for series in everything}, parts)
    undated = [series.heading for series in everything if sections.has_two_dates(series)]
    reading.statements = statements_of(list(read.values()), everything, reading)

    account = Account(reading)
    for printed in (printed for printed in tables if printed not in read):
        amounts = enter(tables[printed], account)
        if cause := StatementCode.EXCERPT if printed in layouts else _why_no_loss(printed, reading.statements, read):
            account.report(amounts, cause)
        elif amounts:
            account.use(amounts)
            _withhold_unread(printed.kind, printed, tables[printed].method, StatementCode.NO_FORM, reading)
    account.close()
    for title in _unanswered_titles(parts, reading.statements):
        _withhold_unread(title.title or "", title, "text", StatementCode.NO_FIGURES_UNDER_TITLE, reading)
    for page in _illegible_pages(parts, tables, reading.statements):
        reading.report(StatementCode.ILLEGIBLE_LABELS, Place(page=page))
    share_headings(reading.statements)
    for heading in undated:
        heading.period_end = heading.fiscal_year = heading.period_start = None
    if everything:
        explain_emptiness(reading)
    return reading


def _follows_a_form(table: Table) -> bool:
    count = sum(bool(column.cells) and not column.caption.aside for column in table.columns)
    return 0 < count <= _MOST_COLUMNS and table.match_of(table.parts[0]) is not None


def _without_excerpts(layouts: dict[StatementTables, Table]) -> dict[StatementTables, Table]:
    """The notes and the management's key figures repeat a statement's labels, but not its title, marks or sums."""
    for printed in layouts:
        printed.has_title |= printed.is_marked
    titled = [printed for printed in layouts if printed.has_title]
    for printed, layout in layouts.items():  # one as full as a titled one is another version of it
        if not printed.has_title and layout.sums_that_hold >= _SUMS_OF_A_STATEMENT:
            rivals = (other for other in titled if other.kind == printed.kind)
            printed.has_title = any(printed.known_rows >= 0.9 * other.known_rows for other in rivals)
    # A group's statement does not stand in for the company's, whose title may be lost.
    sorts = {printed: (printed.kind, _is_of_group(printed)) for printed in layouts}
    titled_sorts = {sort for printed, sort in sorts.items() if printed.has_title}
    for sort in set(sorts.values()) - titled_sorts:
        fullest = max((p for p in layouts if sorts[p] == sort), key=lambda printed: layouts[printed].sums_that_hold)
        has_rival = any(kind == fullest.kind for kind, _ in titled_sorts)
        fullest.has_title = layouts[fullest].sums_that_hold >= (_SUMS_OF_A_STATEMENT if has_rival else 1)
    return {printed: layout for printed, layout in layouts.items() if printed.has_title}


def _is_of_group(printed: StatementTables) -> bool:
    is_group = printed.heading.is_consolidated
    return bool(printed.divider and printed.divider.heading.is_consolidated if is_group is None else is_group)


def _why_no_loss(
    printed: StatementTables, statements: list[Statement], read: Collection[StatementTables]
) -> StatementCode | None:
    """The cause for leaving out a table that follows no form: it repeats what was read, or it is one of the notes."""
    is_read = _is_its_kind_read(printed, statements, read)
    if is_read and _repeats(printed, statements):
        return StatementCode.EXCERPT
    return None if _has_signs_of_a_statement(printed, is_read) else StatementCode.TABLE_OF_THE_NOTES


def _is_its_kind_read(printed: StatementTables, statements: list[Statement], read: Collection[StatementTables]) -> bool:
    """Neither the group's statement nor another section's stands in for one with a title."""
    scopes = {bool(statement.heading.is_consolidated) for statement in statements if statement.kind == printed.kind}
    section = {other.kind for other in read if other.divider is printed.divider}
    is_in_scope = bool(printed.heading.is_consolidated) in scopes or bool(printed.divider)
    return bool(scopes) and (not printed.has_title or (is_in_scope and (not section or printed.kind in section)))


def _repeats(printed: StatementTables, statements: list[Statement]) -> bool:
    """Whether most of its amounts are those of the statements."""
    given = {abs(amount) for s in statements for line in s.lines for amount in (line.current, line.prior) if amount}
    digits = ("".join(filter(str.isdecimal, cell.text)) for _, row in printed.rows for cell in row.cells.values())
    amounts = [int(text) for text in digits if text.strip("0")]
    return sum(amount in given for amount in amounts) >= len(amounts) / 2


def _has_signs_of_a_statement(printed: StatementTables, is_its_kind_read: bool) -> bool:
    """A form's marks with its labels always count. Where the file lacks the statement, so do its title or labels."""
    rows, known_rows = sum(bool(row.cells) for _, row in printed.rows), printed.known_rows
    if printed.is_marked and known_rows >= max(2, rows / 2):
        return True
    is_announced = printed.has_title and (printed.is_marked or known_rows >= _FEWEST_ROWS or bool(printed.heading.year))
    is_recognisable = printed.kind == "income" and known_rows >= max(2 * _FEWEST_ROWS, 0.7 * rows)
    return not is_its_kind_read and rows >= _FEWEST_ROWS and (is_announced or is_recognisable)


def _withhold_unread(
    kind: str, printed: StatementTables | PageTable, method: str, cause: StatementCode, reading: Reading
) -> None:
    reading.statements.append(unread := Statement(kind, method, printed.heading, [Line(page=printed.page)]))
    withhold(reading, unread, PERIODS, cause)


def _unanswered_titles(parts: list[PageTable | Divider], statements: list[Statement]) -> list[PageTable]:
    """A dated title on a nearly empty page, of a statement that the file then lacks. A cover names several."""
    sparse_pages = {part.page for part in parts if isinstance(part, Divider)}
    kinds = {statement.kind for statement in statements}
    titles = [part for part in parts if isinstance(part, PageTable) and not part.rows and part.page in sparse_pages]
    return [
        table
        for table in titles
        if kinds and table.title not in (*kinds, "other", None) and table.is_only_title
        if (table.heading.unit or table.heading.compiled_on) and not table.heading.is_opening
    ]


def _illegible_pages(
    parts: list[PageTable | Divider], stitched: Collection[StatementTables], statements: list[Statement]
) -> list[int]:
    """Those next to a statement, with a long table that has no title and no known labels, but a form's marks."""
    claimed = {id(table) for printed in stitched for table in printed.tables}
    nearby = {(line.page or 0) + step for statement in statements for line in statement.lines for step in (-1, 1)}
    return [
        table.page
        for table in parts
        if isinstance(table, PageTable) and id(table) not in claimed and table.page in nearby and not table.title
        if len(table.filled_rows) >= 3 * _FEWEST_ROWS
        if sum(bool(_STATUTORY_MARK.match(row.mark or row.label)) for row in table.filled_rows) >= _FEWEST_ROWS
    ]
