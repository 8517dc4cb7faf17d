"""A scanned document: only the pages that look like statements get full OCR."""

from collections.abc import Callable, Iterable
from pathlib import Path

from extract.ocr.images import Pictures
from extract.ocr.page import ScannedPage
from extract.page.statements import find_statements
from extract.page.tables import Table, read_tables
from extract.page.words import TextLine, text_lines
from extract.reading import Statement
from extract.wording.text import BLANKS, has_valid_check_digit, parse_amount, whole_number_mark

_FEW_PAGES = 3  # so few that they are all read
_MOST_HELD = 8  # pages, of about 35 MB each


class Scan:
    def __init__(self, pictures: Pictures, cache: Path | None) -> None:
        self.pictures, self.cache = pictures, cache
        self.lines: dict[int, list[TextLine]] = {}
        self._held: dict[int, ScannedPage] = {}  # the page in use comes last

    def page(self, number: int) -> ScannedPage:
        """A few of the pages read in full stay in memory, for second looks. No other does."""
        if number != next(reversed(self._held), None):
            page = self._held.pop(number, None)
            self.close()
            kept = [(own, held) for own, held in self._held.items() if own in self.lines][-_MOST_HELD:]
            self._held = dict(kept)
            self._held[number] = page or ScannedPage(self.pictures.render(number), self.cache)
        return self._held[number]

    def close(self) -> None:
        for page in self._held.values():
            page.save()

    def statements(self, page_numbers: Iterable[int]) -> list[Statement]:
        last: Table | None = None
        for number in sorted(page_numbers):
            page = self.page(number)
            previous = last if last and last.page == number - 1 and last.title != "other" else None
            if self.pictures.pages <= _FEW_PAGES or page.glance().is_worth_reading(previous is not None):
                self.lines[number] = text_lines(page.words())
                tables = read_tables(self.lines[number], number, previous)
                last = next(
                    (t for t in reversed(tables) if t.title or t.side or any(r.mark for r in t.body.rows)), None
                )
        statements = find_statements(self.lines, "ocr")
        _mend_ids(statements)
        return statements

    def second_looks(self, statement: Statement) -> Callable[[tuple[int, str]], list[float | str | None]]:
        def look(cell: tuple[int, str]) -> list[float | str | None]:
            page = self.page(statement.lines[cell[0]].page or 1)
            return [_amount(text) for text in page.second_looks(statement.cell_boxes[cell])]

        return look

    def illustrate(self, statement: Statement) -> None:
        """Adds a picture of the place to the note of each figure that stays doubtful."""
        for index, note in enumerate(statement.cell_notes):
            if not note.is_repair and (box := statement.cell_boxes.get((note.line, note.column))):
                picture = self.page(statement.lines[note.line].page or 1).picture(box)
                statement.cell_notes[index] = note._replace(picture=picture)


def _amount(text: str) -> float | str | None:
    """None for a blank cell, and the text itself if it is no number."""
    if text in BLANKS:
        return None
    amount = parse_amount(text, whole_number_mark([text]))
    return text if amount is None else amount


def _mend_ids(statements: list[Statement]) -> None:
    """An IČO that fails its check digit was misread, if the rest of the document has one that passes."""
    ids = {statement.heading.company_id for statement in statements}
    valid = [ico for ico in ids if ico and has_valid_check_digit(ico)]
    for statement in statements:
        if len(valid) == 1 and statement.heading.company_id:
            statement.heading.company_id = valid[0]
