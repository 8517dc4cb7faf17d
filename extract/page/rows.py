"""The body of a table: marks, wrapped labels and amounts gathered into rows, by geometry alone."""

import re
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import median

from extract.page.columns import Column
from extract.page.words import TextLine, Word, join, phrases_of
from extract.wording.text import BLANKS, fold

_NUMBER = re.compile(r"[-−–(+]?\d[\d.,'’ ]*[-)]?")
_LEADING_GROUPS = re.compile(r"[-−–(+]? ?\d{1,3}( \d{3})*")
_NEXT_GROUP = re.compile(r"\d{3}([.,](\d{1,2}|-))?[-)]?")
_SIGNS = frozenset("-−–—(")
_MARK_PART = r"(?:[IVXl]{1,4}|[A-Z]|\d{1,2}|[*+]+)"
_MARK = re.compile(rf"\.?(?:{_MARK_PART}[.,]*){{1,8}}")
_GLUED_MARK = re.compile(rf"((?:{_MARK_PART}\.)+\d?|\*+)([^\W\d_][^\W\d_A-Z]{{2,}}.*)")
_END_OF_TABLE = re.compile(r"sestaveno|podpisovy|okamzik sestaveni|datum sestaveni|pravni forma")
_FOOTER = re.compile(r"stran(k?a|y)\b|str\.|list\b|vytisten|zpracovano")


@dataclass
class Row:
    top: float
    bottom: float
    mark: str = ""
    label: str = ""
    cells: dict[str, Word] = field(default_factory=dict)
    has_number: bool = False  # the printed row number: it anchors a blank row, and means nothing

    @property
    def has_values(self) -> bool:
        return self.has_number or bool(self.cells)

    def can_take(self, other: "Row") -> bool:
        clashes = (self.mark and other.mark) or (self.has_number and other.has_number)
        return not clashes and not self.cells.keys() & other.cells.keys()

    def take(self, other: "Row") -> None:
        self.mark = self.mark or other.mark
        self.label = f"{self.label} {other.label}".strip()
        self.cells |= other.cells
        self.has_number |= other.has_number
        if other.label:
            self.top, self.bottom = min(self.top, other.top), max(self.bottom, other.bottom)


@dataclass
class Body:
    rows: list[Row]
    edges: dict[str, tuple[float, float]]  # how far each column's figures reach, left and right


def read_body(lines: list[TextLine], columns: list[Column]) -> Body:
    lines = _table_lines(lines)
    if not lines or not columns:
        return Body([], {})
    height = median(line.box.height for line in lines)
    space = _widest_space(lines)
    tokens = [_join_numbers(line.words, space) for line in lines]
    start = columns[0].left
    amounts = [[word for word in line if word.right > start and _is_cell(word, start)] for line in tokens]
    edges = _column_edges([word for line in amounts for word in line if _NUMBER.fullmatch(word.text)], columns)
    stubs = [[word for word in line if word not in cells] for line, cells in zip(tokens, amounts, strict=True)]
    numbers = _row_numbers(stubs)
    label_starts = [next((w.left for w in stub if _is_wordy(w)), None) for stub in stubs]
    label_left = median([left for left in label_starts if left is not None] or [start])

    parts: list[Row] = []
    for stub, cells in zip(stubs, amounts, strict=True):
        text = _label_words([word for word in stub if word not in numbers], start, label_left + 8 * height)
        box = join(text or stub or cells)
        part = Row(box.top, box.bottom, has_number=any(word in numbers for word in stub))
        part.mark, part.label = _split_mark(text, label_left + 1.5 * height)
        if not part.mark and _is_unreadable_mark(text, label_left):
            part.mark, part.label = "?", " ".join(word.text for word in text[1:])
        if part.mark and text[0].left > label_left - height and any(p.label.endswith("+") for p in parts[-2:]):
            part.mark, part.label = "", f"{part.mark} {part.label}".strip()  # a formula that wraps
        for cell in cells:
            role = next((r for r, (left, right) in edges.items() if cell.left < right and cell.right > left), "")
            if role:
                part.cells[role] = join([part.cells[role], cell]) if role in part.cells else cell
        if part.mark or part.label or part.has_values:
            parts.append(part)
    return Body(_gather(parts, height), edges)


def _label_words(words: list[Word], amounts_from: float, formulas_from: float) -> list[Word]:
    """A label may run on under the first column's heading, but none starts there. Formulas are left out."""
    return [
        word
        for phrase in phrases_of(words)
        if phrase[0].left < amounts_from
        if phrase[0].left < formulas_from or any(_is_wordy(w) and w.text != "Součet" for w in phrase)
        for word in phrase
    ]


def _table_lines(lines: list[TextLine]) -> list[TextLine]:
    kept = []
    for line in lines:
        if any(_END_OF_TABLE.match(text) for text in line.folded):
            break
        if not _is_column_numbering(line) and not any(_FOOTER.match(text) for text in line.folded):
            kept.append(line)
    return kept


def _is_column_numbering(line: TextLine) -> bool:
    """The form's "a b c 1 2 3 4" under the headings."""
    texts = [word.text for word in line.words]
    digits = [int(text) for text in texts if text.isdecimal()]
    if any(len(text) > 1 for text in texts if not text.isalpha() or text[0].isupper()):
        return False
    rises = [after > before for before, after in pairwise(digits)]
    return bool(rises) and (all(rises) or digits[-3:] == [2, 3, 4])


def _widest_space(lines: list[TextLine]) -> float:
    """The widest gap, in digit widths, that still only separates thousands."""
    pitches = sorted(
        (word.right - word.left) / len(word.text) / word.height for line in lines[:12] for word in line.words
    )
    is_monospaced = pitches[len(pitches) // 10] > 0.97 * pitches[-len(pitches) // 10]
    return 1.2 if is_monospaced else 0.8


def _join_numbers(words: list[Word], space: float) -> list[Word]:
    """Join groups of thousands, and a detached minus or bracket to its number."""
    joined = [words[0]]
    for word in words[1:]:
        last = joined[-1]
        gap = word.left - last.right
        if word.text[0].isdigit():
            digit_width = (word.right - word.left) / max(len(word.text) - 0.5 * (not word.text.isdigit()), 1)
            if gap < space * digit_width and _NEXT_GROUP.fullmatch(word.text) and _LEADING_GROUPS.fullmatch(last.text):
                joined[-1] = join([last, word])
                continue
            if last.text in _SIGNS and gap < 1.2 * word.height:
                joined[-1] = join([last, word], "")
                continue
        elif word.text in ")-" and gap < 0.4 * word.height and _NUMBER.fullmatch(last.text):
            joined[-1] = join([last, word], "")
            continue
        joined.append(word)
    return joined


def _is_cell(word: Word, start: float) -> bool:
    """A number, a sign, or something that stands in for a number and cannot be read."""
    if _NUMBER.fullmatch(word.text):
        return True
    return word.left > start - word.height and bool(word.text in _SIGNS or re.search(r"\d|##", word.text))


def _column_edges(numbers: list[Word], columns: list[Column]) -> dict[str, tuple[float, float]]:
    """Find the stacks of figures, and give each to the heading above it."""
    stacks: list[list[Word]] = []
    for word in sorted(numbers, key=lambda word: word.right):
        if stacks and word.left < stacks[-1][-1].right and median(other.right for other in stacks[-1][-3:]) > word.left:
            stacks[-1].append(word)
            continue
        stacks.append([word])
    by_column: dict[int, list[Word]] = {}
    for stack in stacks:
        right = stack[len(stack) // 2].right
        index = max(i for i, column in enumerate(columns) if i == 0 or column.left < right - 1)
        rival = by_column.get(index)
        # Of two stacks under one heading the first is its own, unless that is only a stray figure.
        if rival is None or (len(stack) > 3 * len(rival) and not _counts_up(stack)):
            by_column[index] = stack
    edges = {}
    for index, column in enumerate(columns):
        if column.role and (own := by_column.get(index)):
            edges[column.role] = (min(word.left for word in own), max(word.right for word in own))
    return _widen_leftwards(edges)


def _widen_leftwards(edges: dict[str, tuple[float, float]]) -> dict[str, tuple[float, float]]:
    """A minus may stand at the far left of its cell, so a column reaches a little past its widest figure."""
    widened, previous = {}, 0.0
    for role, (left, right) in edges.items():
        widened[role] = (max(left - 12, previous + 0.5), right)
        previous = right
    return widened


def _counts_up(stack: list[Word]) -> bool:
    texts = [word.text for word in sorted(stack, key=lambda word: word.top)]
    values = [int(text) for text in texts if text.isdecimal() and len(text) < 4]
    rises = sum(after > before for before, after in pairwise(values))
    return len(values) >= max(3, 0.8 * len(texts)) and rises >= 0.75 * (len(values) - 1)


def _row_numbers(stubs: list[list[Word]]) -> set[Word]:
    """Printed row numbers: a stack of rising integers after the labels, or before the marks."""
    for position in (-1, 0):
        found = [stub[position] for stub in stubs if stub and stub[position].text.isdecimal()]
        if found:
            centre = median(word.centre for word in found)
            stack = [word for word in found if abs(word.centre - centre) < 1.5 * word.height]
            if _counts_up(stack) and (position == -1 or len(stack) > 0.6 * len(stubs)):
                return set(stack)
    return set()


def _is_wordy(word: Word) -> bool:
    return len(word.text) > 3 and word.text.isalpha() and not set(word.text) <= set("IVXl")


def _split_mark(words: list[Word], marks_until: float) -> tuple[str, str]:
    texts = [word.text for word in words]
    if len(texts) > 5 and all(len(text) == 1 and text.isalpha() for text in texts[:6]):
        return "", "".join(texts)  # s p a c e d capitals
    count = 0
    while count < len(words) and words[count].left < marks_until and _is_mark(words[count]):
        count += 1
    mark, label = texts[:count], texts[count:]
    if label and (glued := _GLUED_MARK.fullmatch(label[0])):
        mark, label = [*mark, glued[1]], [glued[2], *label[1:]]
    return " ".join(mark), " ".join(label)


def _is_unreadable_mark(words: list[Word], label_left: float) -> bool:
    """A scrap in the marks' column must not make the label after it look like a continuation."""
    first, *rest = phrases_of(words) or [[]]
    is_apart = len(first) == 1 and bool(rest) and first[0].right < label_left
    return is_apart and len(first[0].text) < 6 and rest[0][0].text[0].isupper()


def _is_mark(word: Word) -> bool:
    has_abbreviation = re.search(r"[A-HJ-UWYZ]{2}|[A-Z][A-HJ-UWYZ]", word.text)
    return word.text == "." or bool(len(word.text) < 14 and not has_abbreviation and _MARK.fullmatch(word.text))


def _gather(parts: list[Row], height: float) -> list[Row]:
    """Labels start with a capital, so other text continues the label above.

    A mark or amounts on a line of their own belong to the nearest label, whichever way the cells are aligned.
    """
    rows: list[Row] = []
    for part in parts:
        if not part.label:
            continue
        continues = not part.label[0].isupper() or part.label.startswith("Součet")
        continues |= bool(rows) and rows[-1].label.endswith("+") and not part.has_values
        if rows and continues and part.top - rows[-1].bottom < 0.8 * height and _may_wrap(rows[-1], part):
            rows[-1].take(part)
        else:
            rows.append(part)
    loose: list[Row] = []
    for part in parts:
        if part.label:
            continue
        middle = (part.top + part.bottom) / 2
        nearest = min(rows + loose, key=lambda row: max(row.top - middle, middle - row.bottom), default=None)
        reach = max(nearest.top - middle, middle - nearest.bottom) if nearest else height
        if nearest and reach < 0.6 * height and nearest.can_take(part):
            nearest.take(part)
        elif _stands_alone(part):
            loose.append(part)
    return sorted(rows + loose, key=lambda row: row.top)


def _may_wrap(row: Row, part: Row) -> bool:
    if re.fullmatch(r"- ?(splatna|odlozena)", fold(part.label)) and not fold(row.label).endswith("prijmu"):
        return False  # rows of their own in the old income statement
    return row.can_take(part) and not (row.cells and part.cells)


def _stands_alone(part: Row) -> bool:
    """A row whose label is missing, as opposed to a page number or a speck."""
    cells = [cell for cell in part.cells.values() if fold(cell.text) not in BLANKS]
    return len(cells) + bool(part.mark) + part.has_number > 1
