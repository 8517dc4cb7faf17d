"""The table builder: one page of words, from any reader, to its tables and what is printed above them.

Where a table stands and which columns it has comes from its figures alone. Titles and headings are only recorded.
"""

import re
from dataclasses import dataclass
from itertools import repeat, zip_longest
from statistics import median

from extract.findings import Place
from extract.grid import Grid, Row
from extract.page.cells import has_amounts, is_figures
from extract.page.panels import panels_of
from extract.page.rows import read_grid, starts_with_mark
from extract.page.words import TextLine, is_wordy
from extract.reading import Heading, Line
from extract.text import fold
from transform.interpret.pages.bands import HeadingBand, caption_columns, heading_bands, scope_columns
from transform.interpret.pages.title_block import read_title_block, read_unit_in
from transform.interpret.pages.titles import title_lines, titles_in
from transform.interpret.pages.tracks import columns_of
from transform.lexicon import mentions, phrases
from transform.lexicon.heading import compiled_on
from transform.lexicon.readers import row_wording
from transform.lexicon.wording import kind_of_first_phrase, letters
from transform.mapping.vocabulary import kinds_of

_PART_OF_A_MARK = re.compile(r"[A-Z*+.]")
_FOOT_LINES = 8
_WIDEST_GAP = 3.5  # between two lines of one table, in line heights


class PageTable:
    """A grid on one page, and what the words over it propose."""

    def __init__(self, grid: Grid, announced: str | None) -> None:
        self.grid, self.page = grid, grid.place.page or 0
        self.announced = announced  # the kind of statement, by the title above it
        self.columns = columns_of(grid)
        self.lines = list(map(_line, grid.rows))
        self.filled = {row: self.lines[row] for row in sorted({r for column in self.columns for r in column.cells})}
        telling = self.filled.values() or self.lines
        self.is_marked = sum(map(_is_marked, telling)) >= max(len(telling) / 3, 1)
        self.heading = Heading()
        self.title_lines: list[str] = []
        self.side: str | None = None  # AKTIVA or PASIVA among the column headings
        self.is_only_title = True  # on its page
        self.left = 0.0  # of most of its labels
        self.has_blank_prior = False


def _line(row: Row) -> Line:
    _, top, _, bottom = row.box or (None,) * 4
    return Line(row.cells[0].text or None, row.cells[1].text or None, page=row.page, top=top, bottom=bottom)


def _is_marked(line: Line) -> bool:
    return bool(line.mark and _PART_OF_A_MARK.search(line.mark))


@dataclass
class _Block:
    first: int
    end: int
    band: HeadingBand | None = None
    kind: str | None = None
    has_labels: bool = False
    amount_lines: int = 0

    def ends_before(self, opened_kind: str | None) -> bool:
        """The row that shows which statement it is may be its second or third."""
        is_beginning = self.kind is None and self.band is not None and self.amount_lines < 3
        return opened_kind not in (None, self.kind) and not is_beginning

    def is_closed_by(self, last: "_Block", lines: list[TextLine]) -> bool:
        """A lone total under the rest of a table from the page before. Its columns show only with those rows."""
        if self.kind or self.band or last.band or last.amount_lines != 1 or last.first != self.end:
            return False
        above, below = lines[self.end - 1].box, lines[last.first].box
        return below.top - above.bottom < below.height


def read_tables(lines: list[TextLine], page: int) -> list[PageTable]:
    """In reading order. A title with nothing under it gives a table without rows."""
    return [table for panel in panels_of(lines, titles_in) if panel for table in panel_tables(panel, page)]


def panel_tables(lines: list[TextLine], page: int) -> list[PageTable]:
    bands = heading_bands(lines)
    titles = {
        index: kind
        for index, kind in titles_in(lines).items()
        if not any(band.first <= index <= band.last + 1 for band in bands if kind == "other")
    }
    tables = []
    since = 0  # where the last table of any size ended
    blocks = _blocks(lines, bands, titles)
    for block, following in zip_longest(blocks, blocks[1:]):
        title = next((titles[i] for i in reversed(range(since, block.first)) if i in titles), None)
        table = PageTable(read_grid(lines[block.first : block.end], page, row_wording()), title)
        is_title_block = title and following and following.band and not table.is_marked and not block.kind
        if not block.band and (is_title_block or not (table.filled or table.is_marked)):
            continue
        _read_head(table, lines, block, since, titles)
        table.grid.below = [line.box.text for line in lines[block.end : following.first if following else None]]
        tables.append(table)
        if len(table.filled) > 2 or table.is_marked:
            bottom = [ln.bottom or 0 for row, ln in enumerate(table.lines) if row in table.filled or _is_marked(ln)][-1]
            since = next((i for i in range(block.first, block.end) if lines[i].box.top >= bottom - 1), block.end)
    last = max(titles, default=-1)
    if last >= since and not (tables and tables[-1].announced == titles[last]):
        tables.append(PageTable(Grid(Place(page=page)), titles[last]))
        tables[-1].heading = read_title_block(lines[since : last + 8], [], 0)
    elif any(table.heading.unit is None or table.heading.currency is None for table in tables):
        # The head of the page is above all its statements, and a line at its foot may give their unit.
        shared = read_unit_in([*lines[: min(titles, default=0)], *lines[since:][-_FOOT_LINES:]])
        for table in tables:
            table.heading.fill_from(shared, "unit", "currency")
    whole = " ".join([line.folded_text for line in lines])
    compiled, may_be_slovak = compiled_on(whole), any(word in whole for word in phrases("slovak_print"))
    for table in tables:
        if may_be_slovak and _is_slovak(table):
            table.heading.country = "SK"
        table.is_only_title = len(set(titles.values())) == 1
        table.heading.compiled_on = table.heading.compiled_on or compiled
    return tables


def _is_slovak(table: PageTable) -> bool:
    """A Czech company's statements may be translated, but they are then in crowns."""
    labels = [line.label for line in table.lines if line.label]
    slovak, czech = (sum(bool(kinds_of(label, country)) for label in labels) for country in ("SK", "CZ"))
    has_words = any(mentions(fold(text), "slovak_print") for text in (*table.grid.above, *labels))
    return has_words and slovak >= max(czech, 1) and table.heading.currency != "CZK"


def _read_head(table: PageTable, lines: list[TextLine], block: _Block, since: int, titles: dict[int, str]) -> None:
    """Gives a table what is printed over it: its columns' headings and its title block."""
    body, top = lines[block.first : block.end], block.band.first if block.band else block.first
    above, band, columns = lines[since:top], lines[top : block.first], table.columns
    table.grid.above = [line.box.text for line in (*above, *band)]
    table.title_lines = title_lines(above)
    table.has_blank_prior = "prior" in caption_columns(columns, band)
    scopes = scope_columns(columns, [line for i, line in enumerate(above, since) if i not in titles][-2:] + band)
    columns_from = columns[0].left - 6 * band[0].words[-1].height if columns and band else float("inf")
    table.heading = read_title_block([line for line in above if line is not scopes], band, columns_from)
    table.side = _side([*above[-1:], *band, *body[:1]])
    table.left = median([line.first_wordy.left for line in body if line.first_wordy] or [0])


def _blocks(lines: list[TextLine], bands: list[HeadingBand], titles: dict[int, str]) -> list[_Block]:
    """Runs of lines that may be a table's body. Too many cuts do no harm: the pieces are joined by their labels."""
    height = median([line.box.height for line in lines])
    in_bands = {index: band for band in bands for index in range(band.first, band.last + 1)}
    after_a_table = repeat(tuple(phrases("after_a_table")))
    blocks: list[_Block] = []
    is_open, free_from = False, 0
    for index, line in enumerate(lines):
        if band := in_bands.get(index):
            is_open, free_from = index == band.last, index + 1
            if is_open:
                blocks.append(_Block(index + 1, index + 1, band, _side(lines[band.first : index + 1])))
            continue
        if index in titles or any(map(str.startswith, line.folded, after_a_table)):
            is_open, free_from = False, index + 1
            continue
        kind = _opened_kind(line)
        if is_open and blocks[-1].amount_lines:
            is_far = line.box.top - lines[index - 1].box.bottom > _WIDEST_GAP * height
            if is_far or blocks[-1].ends_before(kind):
                is_open, free_from = False, index
        if not is_open and (kind or _is_row(line) or _is_set_lower(lines, index)):
            blocks.append(_Block(_start_of_row(lines, index, free_from), index))
            is_open = True
        if is_open:
            block = blocks[-1]
            block.end, block.kind = index + 1, kind or block.kind
            block.has_labels = block.has_labels or bool(line.first_wordy)
            block.amount_lines += block.has_labels and has_amounts(line)
    if len(blocks) > 1 and blocks[-2].is_closed_by(blocks[-1], lines):
        blocks[-2].end = blocks[-1].end
        blocks.pop()
    return blocks


def _opened_kind(line: TextLine) -> str | None:
    for text in line.folded:
        if len(text) > 5:
            return kind_of_first_phrase(text)
    return None


def _is_row(line: TextLine) -> bool:
    if starts_with_mark(line):
        return has_amounts(line) or (len(line.phrases) > 1 and any(map(is_wordy, line.phrases[1])))
    return has_amounts(line) and bool(line.first_wordy) and not mentions(line.folded_text, "title_fact")


def _is_set_lower(lines: list[TextLine], index: int) -> bool:
    """A row's amounts, a little below its label, whose last line may be no more than the end of a formula."""
    line, above = lines[index], lines[index - 1]
    is_beside = above.box.top < line.box.top < above.box.bottom and above.box.right < line.words[-1].left
    is_label = bool(above.first_wordy) or above.box.text.endswith(")")
    return is_beside and is_label and any(is_figures(phrase, line.currencies) for phrase in line.phrases)


def _start_of_row(lines: list[TextLine], index: int, free_from: int) -> int:
    """Its label may have begun on the lines above, and its amounts may stand a little higher."""
    while index > free_from and lines[index].box.top - lines[index - 1].box.bottom < 0.6 * lines[index].box.height:
        label = next((word.text for word in lines[index].words if len(word.text) > 1 and word.text.isalpha()), "a")
        if label[0].isupper() and lines[index - 1].box.bottom < lines[index].box.middle:
            break
        index -= 1
    return index


def _side(lines: list[TextLine]) -> str | None:
    words, sides = (letters(text) for line in lines for text in line.folded), phrases("side")
    return next((sides[word] for word in words if word in sides), None)
