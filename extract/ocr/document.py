"""A scanned document: only the pages that look like statements get full OCR."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from extract.ocr.images import Pictures, image_pictures, pdf_pictures
from extract.ocr.page import Band, Care, GlancedPage, ScannedPage
from extract.ocr.triage import Glance, is_speckled
from extract.ocr.words import Proofreader
from extract.options import BY_WAY_OF_COLOUR, OCR_PAGES, Options
from extract.page.words import TextLine, text_lines
from extract.reading import CellNote, Statement
from extract.text import BLANKS, parse_amount, whole_number_mark

_FEW_PAGES = 3  # so few that they are all read
_MOST_MORE = 6
_MOST_HELD = 8  # pages, of about 35 MB each


class PageJudge(NamedTuple):
    """What tells the pages of statements from others, by words that only the interpreter knows."""

    is_title: Callable[[str], bool]
    is_worth_reading: Callable[[Glance, bool], bool]  # by a glance, and whether the page follows a statement
    ends_in_statement: Callable[[list[TextLine], int], bool]
    needs_care: Callable[[str], bool]  # whether every letter of such a text counts
    currencies: frozenset[str]


class Scan:
    def __init__(self, pictures: Pictures, cache: Path | None, judge: PageJudge) -> None:
        self.pictures, self.cache, self.judge = pictures, cache, judge
        self.lines: dict[int, list[TextLine]] = {}
        self.promising: set[int] = set()  # the pages read that end in what may be a statement
        self._passed_over: list[int] = []
        self._held: dict[int, ScannedPage] = {}  # the page in use comes last
        self._proofreader = Proofreader(judge.needs_care)

    def page(self, number: int) -> ScannedPage:
        """A few of the pages read in full stay in memory for second looks, statements before covers. No other does."""
        if number != next(reversed(self._held), None):
            page = self._held.pop(number, None)
            self.close()
            kept = sorted((own for own in self._held if own in self.lines), key=lambda own: own in self.promising)
            self._held = {own: self._held[own] for own in kept[-_MOST_HELD:]}
            self._held[number] = page or ScannedPage(self.pictures.render(number), self.cache, self._proofreader)
        return self._held[number]

    def close(self) -> None:
        for page in self._held.values():
            page.save()

    @contextmanager
    def _glanced(self, number: int) -> Iterator[GlancedPage]:
        """Most pages are not read, so a rough picture will do, unless a statement may go on here."""
        if number - 1 not in self.promising:
            with self.pictures.preview(number) as preview:
                if preview and not is_speckled(preview.rough):
                    yield (page := GlancedPage(*preview, self.cache))
                    page.save()
                    return
        yield self.page(number)

    def read_likely(self, page_numbers: Iterable[int], printed: Collection[int]) -> None:
        """Reads the pages that look like statements, and the covers before them. `printed` pages have their text."""
        sparse: list[int] = []
        for number in sorted(page_numbers):
            if self.pictures.pages <= _FEW_PAGES:
                self.read(number)
                continue
            with self._glanced(number) as page:
                glance, follows_a_statement = page.glance(self.judge.is_title), number - 1 in self.promising
                if self.judge.is_worth_reading(glance, follows_a_statement):
                    self.read(number)
                elif glance.is_table:
                    self._passed_over.append(number)
                elif follows_a_statement and page.is_sparse():  # a last row is too little to look like a table
                    self.read(number)
                elif number not in printed and page.may_be_sparse():
                    sparse.append(number)
        last_page = max([*self.lines, *printed], default=0)
        for number in sparse:
            if number < last_page and self.page(number).is_sparse():
                self.read(number)

    def read_more(self, statement_pages: Collection[int]) -> bool:
        """Tables whose title said nothing at a glance, for when a statement is missing. Returns whether any was."""
        near = [n for n in self._passed_over if any(abs(n - page) <= 2 for page in statement_pages)]
        more = (near if statement_pages else self._passed_over)[:_MOST_MORE]
        for number in more:
            self._passed_over.remove(number)
            self.read(number)
        return bool(more)

    def read_again(self, bands: Mapping[int, Sequence[Band]], care: Care) -> dict[int, list[TextLine]]:
        """Those bands of each page are read with more care. A page with none is read so all over."""
        return {
            number: text_lines(self.page(number).words(care, bands[number]), self.judge.currencies)
            for number in sorted(bands)
        }

    def read(self, number: int) -> None:
        self.lines[number] = lines = text_lines(self.page(number).words(Care.QUICK), self.judge.currencies)
        if lines and self.judge.ends_in_statement(lines, number):
            self.promising.add(number)

    def second_looks(self, statement: Statement) -> Callable[[tuple[int, str]], list[float | str | None]]:
        def look(cell: tuple[int, str]) -> list[float | str | None]:
            page = self.page(statement.lines[cell[0]].page or 1)
            return [_amount(text) for text in page.second_looks(statement.cell_boxes[cell])]

        return look

    def illustrate(self, statement: Statement) -> None:
        """Adds a picture of the place to the note of each figure that stays doubtful."""
        noted = {(note.line, note.column) for note in statement.cell_notes if not note.is_repair}
        for line, column in sorted(statement.cell_boxes.keys() - noted):
            if column in ("current", "prior") and column in (statement.lines[line].doubtful or ""):
                statement.cell_notes.append(CellNote(line, column, getattr(statement.lines[line], column), None, False))
        for index, note in enumerate(statement.cell_notes):
            if not note.is_repair and (box := statement.cell_boxes.get((note.line, note.column))):
                picture = self.page(statement.lines[note.line].page or 1).picture(box)
                statement.cell_notes[index] = note._replace(picture=picture)


def open_scan(data: bytes, is_pdf: bool, options: Options, judge: PageJudge) -> Scan:
    return Scan(*pictures_and_cache(data, is_pdf, options), judge)


def pictures_and_cache(data: bytes, is_pdf: bool, options: Options) -> tuple[Pictures, Path | None]:
    """Results are kept by a page's pixels, so a cache says how its pages are to be drawn."""
    cache = options.ocr_cache and options.ocr_cache / OCR_PAGES
    in_colour = bool(cache and (cache / BY_WAY_OF_COLOUR).exists())
    pictures = pdf_pictures(data, options.limits, in_colour) if is_pdf else image_pictures(data, options.limits)
    return pictures, cache


def _amount(text: str) -> float | str | None:
    """None for a blank cell, and the text itself if it is no number."""
    if text in BLANKS:
        return None
    amount = parse_amount(text, whole_number_mark([text]))
    return text if amount is None else amount
