"""Pages of words to the statements printed on them."""

import re

from extract.page.rows import Row
from extract.page.tables import Table, is_aligned, read_tables, title_of
from extract.page.words import TextLine
from extract.reading import Line, Statement, UnreadableError
from extract.wording.assembly import Assembler
from extract.wording.heading import compiled_on, read_heading
from extract.wording.text import BLANKS, fold, parse_amount, whole_number_mark
from extract.wording.wording import other_form

_COVER = re.compile(r"ucetni ?zaverka|rozvaha|vykaz zisk")


def find_statements(pages: dict[int, list[TextLine]], method: str) -> list[Statement]:
    """Raises UnreadableError if the statements are not a business's."""
    assembler = Assembler(method)
    previous: Table | None = None
    for number, lines in sorted(pages.items()):
        if previous and previous.page != number - 1:
            previous = None
        tables = read_tables(lines, number, previous)
        text = " ".join(phrase for line in lines for phrase in line.folded)
        _refuse_other_forms(lines, tables, text)
        for table in tables:
            if table.title and not previous:
                _borrow_from_cover(table, pages.get(number - 1, []))
            _add_table(assembler, table, previous)
            previous = table
        if tables and assembler.open:
            assembler.open.heading.compiled_on = assembler.open.heading.compiled_on or compiled_on(text)
    return assembler.finish()


def _refuse_other_forms(lines: list[TextLine], tables: list[Table], text: str) -> None:
    reason = None if "500/2002" in text else other_form(text)
    if reason and sum(line.words[-1].text[-1].isdigit() for line in lines) >= 5:
        is_titled = any(title_of(line) in ("assets", "income") for line in lines)
        if is_titled or "aktiva celkem" in text or any(table.side for table in tables):
            raise UnreadableError(reason, "unsupported")


def _borrow_from_cover(table: Table, lines: list[TextLine]) -> None:
    """Some programs print the company, date and unit once, on a cover page."""
    if sum(len(line.words) for line in lines) < 150 and any(_COVER.match(t) for ln in lines for t in ln.folded):
        cover = read_heading([text for line in lines for text in line.texts])
        table.heading.fill_from(cover, "company_id", "name", "period_end", "unit", "currency", "is_interim")


def _add_table(assembler: Assembler, table: Table, previous: Table | None) -> None:
    if table.title:
        assembler.announce(table.title, table.heading)
    elif not _goes_on(table, previous):
        assembler.close(table.heading)
    if table.side:
        assembler.turn_to(table.side, table.heading)
    decimal_mark = whole_number_mark([cell.text for row in table.body.rows for cell in row.cells.values()])
    for row in table.body.rows:
        statement = assembler.add(_line(row, table.page, decimal_mark))
        if statement and statement.method == "ocr":
            for role, (left, right) in table.body.edges.items():
                cell = row.cells.get(role) or next(iter(row.cells.values()), row)
                statement.cell_boxes[len(statement.lines) - 1, role] = (left, cell.top, right + 2, cell.bottom)


def _goes_on(table: Table, previous: Table | None) -> bool:
    """Whether an untitled table continues the last one, or is some table of the notes."""
    if previous is None:
        return False
    filled = [row for row in table.body.rows if row.cells] or table.body.rows
    if any(row.mark for row in previous.body.rows):
        is_numbered = sum(row.has_number for row in filled) > len(filled) / 2 and is_aligned(table.body, previous.body)
        return is_numbered or sum(bool(row.mark) for row in filled) >= len(filled) / 3
    return is_aligned(table.body, previous.body)


def _line(row: Row, page: int, decimal_mark: str) -> Line:
    amounts, doubtful = {}, []
    for role, cell in row.cells.items():
        amounts[role] = parse_amount(cell.text, decimal_mark)
        if not cell.is_sure or (amounts[role] is None and fold(cell.text) not in BLANKS):
            doubtful.append(role)
    return Line(
        row.mark or None,
        row.label or None,
        gross=amounts.get("gross"),
        correction=amounts.get("correction"),
        current=amounts.get("current"),
        prior=amounts.get("prior"),
        page=page,
        top=row.top,
        bottom=row.bottom,
        doubtful=" ".join(doubtful) or None,
    )
