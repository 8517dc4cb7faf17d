"""The body of a table: marks, wrapped labels and amounts gathered into rows, by geometry alone."""

import re
from dataclasses import dataclass, field, replace
from functools import lru_cache
from statistics import median
from typing import NamedTuple

from extract.findings import Place
from extract.grid import BLANK, FIRST_FIGURE, Cell, Grid, Row, Span
from extract.page.cells import SplitLine, counts_up, has_amounts, split_lines
from extract.page.words import TextLine, Word, first_wordy, is_wordy, join, phrases_of
from extract.text import fold

_MARK_PART = r"(?:[IVXl]{1,4}|[A-Z]|\d{1,2}|[*+]+)"
_MARK = re.compile(rf"\.?(?:{_MARK_PART}[.,]*){{1,8}}")
_ABBREVIATION = re.compile("[A-Z][A-HJ-UWYZ]")
_GLUED_MARK = re.compile(rf"((?:{_MARK_PART}\.)+\d?|\*+)([^\W\d_][^\W\d_A-Z]{{2,}}.*)")


class RowWording(NamedTuple):
    """The few words that tell rows apart where their places do not."""

    margin: re.Pattern[str]  # the folded start of a page's head or foot
    formulas: tuple[str, ...]  # open a formula, which is no label
    totals: tuple[str, ...]  # in capitals: such a line is no second half of a label
    dashed_parts: tuple[str, ...]  # folded. After a dash they are a row of their own,
    awaiting_parts: tuple[str, ...]  # unless the label above ends in one of these


@dataclass(slots=True)
class _Row:
    """A row, or the part of one that stands on one line."""

    top: float
    bottom: float
    left: float  # of its label
    mark: str = ""
    label: str = ""
    cells: dict[int, Word] = field(default_factory=dict)  # by column
    has_number: bool = False  # the printed row number: it anchors a blank row, and means nothing

    @property
    def has_values(self) -> bool:
        return self.has_number or bool(self.cells)

    def can_take(self, other: "_Row") -> bool:
        clashes = (self.mark and other.mark) or (self.has_number and other.has_number)
        return not clashes and self.cells.keys().isdisjoint(other.cells)

    def take(self, other: "_Row") -> None:
        self.mark = self.mark or other.mark
        self.label = f"{self.label} {other.label}".strip()
        self.cells |= other.cells
        self.has_number |= other.has_number
        if other.label:
            self.top, self.bottom = min(self.top, other.top), max(self.bottom, other.bottom)


def read_grid(lines: list[TextLine], page: int, wording: RowWording) -> Grid:
    """The table that these lines are the body of. It knows no form, so it serves any printed table."""
    grid = Grid(Place(page=page))
    if lines := _table_lines(lines, wording):
        grid.spans, split = split_lines(lines)
        rows = _rows(lines, grid.spans, split, wording)
        margin = min((row.left for row in rows if row.label), default=0)
        right = max(line.box.right for line in lines)
        for number, row in enumerate(rows, start=1):
            cells = [Cell(row.mark), Cell(row.label, None, round(row.left - margin)), *[BLANK] * len(grid.spans)]
            for position, word in row.cells.items():
                cells[FIRST_FIGURE + position] = Cell(word.text, box=word[1:5], is_sure=word.is_sure)
            grid.rows.append(Row(number, cells, (row.left, row.top, right, row.bottom), page))
    return grid


def _rows(lines: list[TextLine], columns: list[Span], split: list[SplitLine], wording: RowWording) -> list[_Row]:
    height = median([line.box.height for line in lines])
    amounts_from = columns[0].left if columns else float("inf")
    numbers = _leading_row_numbers(split)
    label_left = median([word.left for line in split if (word := first_wordy(line.stub))] or [lines[0].box.left])
    is_numbered = bool(columns) and columns[0].is_numbering

    parts: list[_Row] = []
    for stub, cells in split:
        unnumbered = [word for word in stub if word not in numbers] if numbers else stub
        text = _label_words(unnumbered, amounts_from, label_left + 8 * height, wording)
        box = join(text or [*cells.values()] or stub)
        has_number = bool((is_numbered and cells.pop(0, None)) or (numbers and stub and stub[0] in numbers))
        mark, label = _split_mark(text, label_left + 1.5 * height)
        part = _Row(box.top, box.bottom, _start_of_label(text, label_left), mark, label, cells, has_number)
        if not part.mark and _is_unreadable_mark(text, label_left):
            part.mark, part.label = "?", " ".join(word.text for word in text[1:])
        if part.mark and text[0].left > label_left - height and any(_is_unfinished(p.label) for p in parts[-2:]):
            part.mark, part.label = "", f"{part.mark} {part.label}".strip()  # a formula that wraps
        if part.mark or part.label or part.has_values:
            parts.append(part)
    return _gather(parts, height, wording)


def _start_of_label(words: list[Word], usual_start: float) -> float:
    for word in words:
        if not _is_mark(word.text):
            return word.left
    return usual_start


def _table_lines(lines: list[TextLine], wording: RowWording) -> list[TextLine]:
    kept: list[TextLine] = []
    has_begun = False
    for index, line in enumerate(lines):
        if not _is_column_numbering(lines, index, has_begun) and not any(map(wording.margin.match, line.folded)):
            kept.append(line)
            has_begun = has_begun or has_amounts(line)
    return kept


def _is_column_numbering(lines: list[TextLine], index: int, has_begun: bool) -> bool:
    """The form's "a b c 1 2 3 4" under the headings. Further down, or beside a label, bare digits are amounts."""
    line = lines[index]
    for word in line.words:
        if len(word.text) > 1 and (not word.text.isalpha() or word.text[0].isupper()):
            return False
    texts, neighbours = [word.text for word in line.words], lines[max(index - 1, 0) : index + 2]
    labels = [other.box for other in neighbours if any(is_wordy(w) and w.text[0].isupper() for w in other.words)]
    is_beside_label = any(abs(box.middle - line.box.middle) < 0.75 * line.box.height for box in labels)
    digits = [text for text in texts if text.isdecimal()]
    # A word under other lines may end a label. Elsewhere the digits need not count up, since OCR misreads them.
    counts = len(digits) == len(set(digits) - {"0"}) and digits[:1] < digits[-1:]
    ends_a_label = bool(line.first_wordy) and line is not neighbours[0] and not counts
    return len(digits) > 1 and ("b" in texts or not (has_begun or is_beside_label or ends_a_label))


def _leading_row_numbers(lines: list[SplitLine]) -> set[Word]:
    """Some programs number the rows before their marks."""
    numbers = [line.stub[0] for line in lines if line.stub and line.stub[0].text.isdecimal()]
    centre = median(word.centre for word in numbers) if numbers else 0
    stack = [word for word in numbers if abs(word.centre - centre) < 1.5 * word.height]
    return set(stack) if counts_up(stack) and len(stack) > 0.5 * sum(bool(line.stub) for line in lines) else set()


def starts_with_mark(line: TextLine) -> bool:
    first = line.words[0]
    return _is_mark(first.text) and bool(re.search(r"[A-Z*+]", first.text) and re.search(r"[.*+]", first.text))


def _is_unfinished(label: str) -> bool:
    return label.endswith("+") or label.count("(") > label.count(")")


def _label_words(words: list[Word], amounts_from: float, formulas_from: float, wording: RowWording) -> list[Word]:
    """A label may run on under the first column's heading, but none starts there. Formulas are left out."""
    kept: list[Word] = []
    for phrase in phrases_of(words):
        first = phrase[0]
        if first.left < amounts_from and (first.left < formulas_from or _is_text(phrase, wording)):
            if kept and first.text[0].isupper() and first_wordy(kept) and _is_text(phrase, wording):
                kept.append(first._replace(text="/", right=first.left))  # perhaps a translation
            kept += phrase
    return kept


def _is_text(phrase: list[Word], wording: RowWording) -> bool:
    return any(word.text not in wording.formulas for word in filter(is_wordy, phrase))


def _split_mark(words: list[Word], marks_until: float) -> tuple[str, str]:
    texts = [word.text for word in words]
    if len(texts) > 5 and len(start := "".join(texts[:6])) == 6 and start.isalpha():
        return "", "".join(texts)  # s p a c e d capitals
    count = 0
    while count < len(words) and words[count].left < marks_until and _is_mark(texts[count]):
        count += 1
    mark, label = texts[:count], texts[count:]
    if label and not label[0].isalpha() and (glued := _GLUED_MARK.fullmatch(label[0])):
        mark, label = [*mark, glued[1]], [glued[2], *label[1:]]
    return " ".join(mark), " ".join(label)


def _is_unreadable_mark(words: list[Word], label_left: float) -> bool:
    """A scrap in the marks' column must not make the label after it look like a continuation."""
    is_apart = len(words) > 1 and words[0].right < label_left and len(phrases_of(words[:2])) == 2
    return is_apart and len(words[0].text) < 6 and words[1].text[0].isupper()


@lru_cache(maxsize=10_000)
def _is_mark(text: str) -> bool:
    return text == "." or bool(len(text) < 14 and not _ABBREVIATION.search(text) and _MARK.fullmatch(text))


def _gather(parts: list[_Row], height: float, wording: RowWording) -> list[_Row]:
    """Labels start with a capital, so other text continues the label above.

    A mark or amounts on a line of their own belong to the nearest label, whichever way the cells are aligned.
    """
    rows: list[_Row] = []
    for index, part in enumerate(parts):
        if not part.label:
            continue
        is_near = bool(rows) and part.top - rows[-1].bottom < 0.8 * height and _may_wrap(rows[-1], part, wording)
        if is_near and _continues(rows[-1], part, wording):
            rows[-1].take(part)
        elif is_near and not part.mark and not part.has_values and _is_between(rows[-1], parts[index - 1], part):
            rows[-1].take(replace(part, label=f"/ {part.label}"))  # perhaps a translation
        else:
            rows.append(part)
    loose: list[_Row] = []
    reach = 0.6 * height
    for part in parts:
        if part.label:
            continue
        middle = (part.top + part.bottom) / 2
        near = [row for row in rows + loose if row.top - middle < reach and middle - row.bottom < reach]
        nearest = min(near, key=lambda row: max(row.top - middle, middle - row.bottom), default=None)
        if nearest and nearest.can_take(part):
            nearest.take(part)
        elif _stands_alone(part):
            loose.append(part)
    return sorted(rows + loose, key=lambda row: row.top)


def _continues(row: _Row, part: _Row, wording: RowWording) -> bool:
    if not part.label[0].isupper() or part.label.startswith(wording.formulas):
        return True
    if row.label.endswith("+"):
        return not part.has_values
    is_in_capitals = row.label.isupper() and part.label.isupper() and bool(row.mark) and not part.mark
    return is_in_capitals and row.has_values != part.has_values and not any(map(part.label.count, wording.totals))


def _is_between(row: _Row, amounts: _Row, part: _Row) -> bool:
    """Amounts set half way between two lines make them one label."""
    middle = (amounts.top + amounts.bottom) / 2
    is_centred = abs(middle - (row.top + part.bottom) / 2) < 0.25 * (amounts.bottom - amounts.top)
    is_tight = amounts.top < row.bottom and part.top < amounts.bottom
    return not amounts.label and amounts.has_values and not row.has_values and is_centred and is_tight


def _may_wrap(row: _Row, part: _Row, wording: RowWording) -> bool:
    if not row.can_take(part):
        return False
    dash, rest = fold(part.label[0]), part.label[1:]
    if dash == "-" and fold(rest) in wording.dashed_parts and not fold(row.label).endswith(wording.awaiting_parts):
        return False  # rows of their own in the old income statement
    # Amounts half way between two lines of a label may be dealt to both.
    return all(abs(a.middle - b.middle) < a.height / 3 for a in row.cells.values() for b in part.cells.values())


def _stands_alone(part: _Row) -> bool:
    """A row whose label is missing, as opposed to a page number or a speck."""
    return len(part.cells) + bool(part.mark) + part.has_number > 1
