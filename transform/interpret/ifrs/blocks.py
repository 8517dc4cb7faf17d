"""Cuts a page into blocks: a title, the headings of columns, and the lines of figures under them."""

import re
from dataclasses import dataclass, field
from statistics import median

from extract.page.figures import is_figure, phrases_and_figures
from extract.page.gutters import side_by_side
from extract.page.words import TextLine, Word, join
from transform.interpret.ifrs.periods import years_in
from transform.interpret.ifrs.titles import Title, title_of
from transform.interpret.ifrs.wording import meaning_of, mended, notions_in, phrases_in, unknown_words

Parts = list[Word]  # a line's phrases and figures
_YEAR = re.compile(r"\(?(?:19|20)\d\d(?:\d\)?|\))?")  # perhaps with a footnote's mark
_KINDS_IN_A_MENU, _LINES_OF_A_TITLE = 3, 3


@dataclass(eq=False)
class Block:
    page: int
    head: list[Parts] = field(default_factory=list)
    body: list[Parts] = field(default_factory=list)  # with any text below its last figure
    title: Title | None = None
    title_line: int = 0  # in `head`
    is_in_notes: bool = False


def blocks_of(lines: list[TextLine], page: int) -> list[Block]:
    """In reading order."""
    blocks: list[Block] = []
    margin: list[Parts] = []
    for panel in side_by_side(lines):
        rows = [_without_letters(phrases_and_figures(line)) for line in panel]
        rows = [[part._replace(text=mended(part.text)) for part in row] for row in rows if row]
        if not (cut := _cut(rows, page)):
            margin = rows
            continue
        if margin and not _titles(cut[0].head):  # the title may begin over a menu at the left
            top = cut[0].body[0][0].top
            cut[0].head = sorted([*cut[0].head, *(row for row in margin if row[0].top < top)], key=lambda r: r[0].top)
        is_in_notes = False
        for block in cut:
            titles = _titles(block.head)
            is_in_notes = block.is_in_notes = is_in_notes or any(title.kind == "notes" for title, *_ in titles)
            if proper := [each for each in titles if each[0].kind != "notes"]:
                block.title, _, block.title_line = max(proper, key=lambda each: (round(each[1]), each[2]))
        blocks += cut
        margin = []
    return blocks


def _without_letters(row: Parts) -> Parts:
    """A tab in the margin may be lettered downwards."""
    return [part for part in row if len(part.text) > 1 or not part.text.isalpha()]


def _cut(rows: list[Parts], page: int) -> list[Block]:
    blocks, last_figures = [Block(page)], 0
    for index, row in enumerate(rows):
        block, is_dated = blocks[-1], _is_dated(row)
        if is_dated and 0 < last_figures < 2 and block.body and not any(map(_is_dated, block.head)):
            block.head += [*block.body, row]  # that figure was a registration number
            block.body = []
        elif block.body and (is_dated or _opens_a_statement(rows[index : index + 2])):
            blocks.append(Block(page, [*block.body[last_figures:], row]))
            del block.body[last_figures:]
        elif not is_dated and _has_amounts(row, is_first=not block.body):
            block.body.append(row)
            last_figures = len(block.body)
        else:
            (block.body if block.body else block.head).append(row)
    return [block for block in blocks if block.body]


def _is_dated(row: Parts) -> bool:
    """Whether years or dates stand in it as the headings of columns, and no amounts."""
    cells = row if is_figure(row[0]) or years_in(row[0].text) else row[1:]
    figures = [part.text for part in cells if is_figure(part)]
    dates = [part for part in cells if len(part.text) < 50 and years_in(part.text)]
    years = [year for part in dates for year in years_in(part.text)]
    if not years or max(years) - min(years) > 10 or not all(map(_YEAR.fullmatch, figures)):
        return False
    return len(dates) > 1 or (len(row) > 1 and dates[0] is not row[0]) or is_figure(row[0])


def _has_amounts(row: Parts, is_first: bool) -> bool:
    """The first row of a table has a label, which tells it from the number of a page or of a footnote."""
    figures = [part for part in row[1:] if is_figure(part)]
    if is_first:
        return bool(figures) and not all(map(is_figure, row)) and not _titles([row]) and not _is_a_unit(figures)
    return bool(figures) or is_figure(row[0])


def _is_a_unit(figures: list[Word]) -> bool:
    """Or a lone number of a page or a note."""
    digits = ["".join(filter(str.isdecimal, part.text)) for part in figures]
    return set(digits) == {"1000"} or (len(figures) == 1 and figures[0].text.isdecimal() and len(digits[0]) < 4)


def _opens_a_statement(rows: list[Parts]) -> bool:
    if any(map(is_figure, rows[0][1:])):
        return False
    return any(
        line == 0 and not (title.has_name or meaning_of(rows[0][0].text).says("retained"))
        for title, _, line in _titles(rows)
    )


def _titles(rows: list[Parts]) -> list[tuple[Title, float, int]]:
    """Each with the height of its type and its line. Those of a menu are left out."""
    titles = []
    for index, row in enumerate(rows):
        for part in row:
            title, whole = title_of(part.text), part
            before = _wrapped(part, rows[index - 1]) if index else None
            if before and _is_only_scope(before.text, is_in_a_menu=len(rows[index - 1]) >= _KINDS_IN_A_MENU):
                title = title_of(f"{before.text} {part.text}") or title
            last = part
            for below in rows[index + 1 : index + _LINES_OF_A_TITLE]:
                if title or not (after := _wrapped(last, below)) or title_of(after.text):
                    break
                whole, last = join([whole, after]), after
                title = title_of(whole.text)
            if title and not (title.kind == "notes" and _is_dated(row)):  # the heading of their column
                titles.append((title, part.height, index))
    if len({title.kind for title, *_ in titles}) < _KINDS_IN_A_MENU:
        return titles
    menu_height = median(height for _, height, _ in titles)
    return [each for each in titles if each[1] > 1.05 * menu_height]


def _wrapped(part: Word, row: Parts) -> Word | None:
    """The phrase of a neighbouring line that may be of one title with it."""
    alike = (other for other in row if abs(other.height - part.height) < 0.15 * part.height)
    near = (other for other in alike if abs(other.middle - part.middle) < 1.7 * part.height)
    return next((other for other in near if other.left < part.right and part.left < other.right), None)


def _is_only_scope(text: str, is_in_a_menu: bool) -> bool:
    notions = notions_in(text, "ifrs_title")
    is_known = not unknown_words(text, phrases_in(text, "ifrs_title"))
    scopes = {"group", "own"} if is_in_a_menu else {"group", "own", "summary", "interim"}
    return is_known and len(text.split()) < 4 and bool(notions) and notions <= scopes
