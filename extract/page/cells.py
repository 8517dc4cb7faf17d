"""The columns of a table, found from where its figures stand, and the cell that each line has in them."""

import re
from itertools import combinations, pairwise, repeat
from statistics import median
from typing import NamedTuple

from extract.grid import Span
from extract.page.words import TextLine, Word, is_wordy, join, phrases_of

NUMBER = re.compile(r"[-−–(+]? ?\d[\d.,'’ ]*(?:-{1,2}|[−–)]|-\))?%?")
_LEADING_GROUPS = re.compile(r"[-−–(+]? ?\d{1,3}( \d{3})*")
_NEXT_GROUP = re.compile(r"\d{3}([.,](\d{1,2}|-))?[-−–)]?(\d{1,3})?")
_LAST_DIGITS = re.compile(r"\d.|[.,]\d")  # of an amount, or of a percentage beside it
_SHORTEST_FUSED = 5  # characters, of two amounts that run together
_DASHES = frozenset("-−–—")
_SIGNS = _DASHES | {"("}
_NO_TEXT = _SIGNS | {")", "%", "x", "X", "--"}
_FOOTNOTE = re.compile(r"(?<=[\d)])(?:[¹²³⁰-⁹]+[⁾)]?|\*+\)?|†)$")
_FOOTNOTE_ENDS = frozenset("¹²³⁰ⁱ⁴⁵⁶⁷⁸⁹⁾)*†")
_DETACHED_FOOTNOTE = re.compile(r"[\d*a-z]\)|\*+\)?|[¹²³⁰-⁹]+[⁾)]?")


class SplitLine(NamedTuple):
    stub: list[Word]
    cells: dict[int, Word]  # by column


def has_amounts(line: TextLine) -> bool:
    if line.has_amounts is None:
        line.has_amounts = any(map(is_figures, reversed(line.phrases[1:] or line.phrases), repeat(line.currencies)))
    return line.has_amounts


def is_figures(phrase: list[Word], currencies: frozenset[str]) -> bool:
    """Whether it has a number, and otherwise only signs."""
    has_number = False
    for word in phrase:
        if word.text.isdecimal() or NUMBER.fullmatch(word.text):
            has_number = True
        elif word.text not in _NO_TEXT and word.text not in currencies:
            return False
    return has_number


def split_lines(lines: list[TextLine]) -> tuple[list[Span], list[SplitLine]]:
    space = _widest_space(lines)
    groups = [_group_digits(_without_footnotes(line), space) for line in lines]
    label_left = median([line.first_wordy.left for line in lines if line.first_wordy] or [lines[0].box.left])
    edges = _distinct_edges(groups, label_left)
    tokens = [_tokens(line, edges) for line in groups]
    columns = _columns(tokens, label_left, lines[0].currencies)
    split = [_split(line, columns, label_left) for line in tokens]
    _merge_overlaps(split, columns)
    _attach_signs(split, columns)
    if columns:
        columns[0].is_numbering = _numbers_rows([line.cells[0] for line in split if 0 in line.cells])
    return columns, split


def _without_footnotes(line: TextLine) -> list[Word]:
    kept = [line.words[0]]
    for word in line.words[1:]:
        may_be_marked = word.text[-1] in _FOOTNOTE_ENDS
        is_mark = word.text in line.currencies or (may_be_marked and _DETACHED_FOOTNOTE.fullmatch(word.text))
        if not (is_mark and NUMBER.fullmatch(kept[-1].text) and word.left - kept[-1].right < 0.6 * word.height):
            kept.append(word._replace(text=_FOOTNOTE.sub("", word.text)) if may_be_marked else word)
    return kept


def _widest_space(lines: list[TextLine]) -> float:
    """The widest gap, in digit widths, that still only separates thousands."""
    sample = (word for line in lines[:12] for word in line.words)
    pitches = sorted([(right - left) / len(text) / (bottom - top) for text, left, top, right, bottom, _ in sample])
    is_monospaced = pitches[len(pitches) // 10] > 0.97 * pitches[-len(pitches) // 10]
    # The figures may have a font of their own. The narrowest gap that keeps coming up in them is its space.
    pairs = ((a, b) for line in lines for a, b in pairwise(line.words) if len(b.text) == 3 and b.text.isdecimal())
    gaps = sorted(3 * (b.left - a.right) / (b.right - b.left) for a, b in pairs if _LEADING_GROUPS.fullmatch(a.text))
    usual = gaps[len(gaps) // 10] if gaps else 0
    return 1.2 if is_monospaced or 0.75 < usual < 1.1 else 0.8


def _group_digits(words: list[Word], space: float) -> list[list[Word]]:
    """The groups of thousands that may make one amount, with a closing sign."""
    groups = [[words[0]]]
    for index, (last, word) in enumerate(pairwise(words), start=1):
        belongs = False
        if word.text[0].isdigit() and _NEXT_GROUP.fullmatch(word.text):
            digit_width = (word.right - word.left) / (len(word.text) - 0.5 * (not word.text.isdigit()))
            belongs = word.left - last.right < space * digit_width
            belongs = belongs and bool(_LEADING_GROUPS.fullmatch(last.text) or last.text.isdecimal())
        elif word.text in (")", "-", "%") and NUMBER.fullmatch(last.text):
            # A minus between two amounts may as well open the second.
            is_last = index + 1 == len(words) or not words[index + 1].text[0].isdigit()
            belongs = word.left - last.right < (0.4 if is_last or word.text != "-" else 0.15) * word.height
        if belongs:
            groups[-1].append(word)
        else:
            groups.append([word])
    return groups


def _distinct_edges(lines: list[list[list[Word]]], label_left: float) -> set[tuple[int, int]]:
    """Pairs of places at which some line ends two separate amounts, so that they are two columns."""
    pairs: set[tuple[int, int]] = set()
    seen_once: set[tuple[int, int]] = set()
    for groups in lines:
        numbers = [g for g in groups if g[0].left > label_left and NUMBER.fullmatch(g[-1].text)]
        ends = [round(g[-1].right) for g in numbers]
        # A column may be all blanks but for its total. A dash that stands clear of what follows is no minus.
        dashes = [a[0] for a, b in pairwise(groups) if a[0].text in _DASHES and b[0].left - a[0].right > a[0].height]
        ends = sorted(ends + [round(dash.right) for dash in dashes if dash.left > label_left])
        if len(ends) < 2:
            continue
        # Numbers a mere space apart may be a stamp's address, or a figure that it has broken. They need a second line.
        close = {
            (round(a[-1].right), round(b[-1].right))
            for a, b in pairwise(numbers)
            if b[0].left - a[-1].right < 0.4 * b[0].height
        }
        pairs.update(set(combinations(ends, 2)) - (close - seen_once))
        seen_once |= close
    return pairs


def _tokens(groups: list[list[Word]], edges: set[tuple[int, int]]) -> list[Word]:
    tokens = []
    for group in groups:
        is_plain = len(group) == 1 and (len(group[0].text) < _SHORTEST_FUSED or group[0].text.isalpha())
        tokens += group if is_plain else _unfused(group, edges)
    return tokens


def _unfused(group: list[Word], edges: set[tuple[int, int]]) -> list[Word]:
    """An amount that runs across the end of a column is two amounts."""
    whole = _as_amount(group) if len(group) > 1 else group[0]
    if len(whole.text) < _SHORTEST_FUSED or not _LAST_DIGITS.fullmatch(whole.text[-2:]):
        return [whole]
    reach = 0.25 * whole.height
    start, right = whole.left + reach, whole.right
    cuts = [cut for cut, end in edges if start < cut < end - reach and abs(end - right) < reach]
    if not cuts:
        return [whole]
    cut = max(cuts)
    for index, word in enumerate(group):
        pitch = (word.right - word.left) / len(word.text)
        if abs(word.right - cut) < reach and group[index + 1 :]:
            return [*_unfused(group[: index + 1], edges), _as_amount(group[index + 1 :])]
        count = round((cut - word.left) / pitch)
        if len(word.text) > 3 and 0 < count < len(word.text):
            first = word._replace(text=word.text[:count], right=cut)
            rest = word._replace(text=word.text[count:], left=cut + 0.5)
            return [*_unfused([*group[:index], first], edges), _as_amount([rest, *group[index + 1 :]])]
    return [whole]


def _as_amount(group: list[Word]) -> Word:
    has_closing_sign = len(group) > 1 and not group[-1].text[0].isdigit()
    return join([join(group[:-1]), group[-1]], "") if has_closing_sign else join(group)


def _columns(lines: list[list[Word]], label_left: float, currencies: frozenset[str]) -> list[Span]:
    figures: list[Word] = []
    label_ends: list[float] = []
    for words in lines:
        for phrase in phrases_of(words):
            if phrase[0].left > label_left and is_figures(phrase, currencies):
                figures += [word for word in phrase if word.text not in _NO_TEXT and word.text not in currencies]
            elif phrase[0].left < label_left + 8 * phrase[0].height and any(map(is_wordy, phrase)):
                label_ends.append(max([word.right for word in phrase]))
    stacks: list[list[Word]] = []
    for word in sorted(figures, key=lambda word: word.right):
        if stacks and _usual_end(stacks[-1]) > word.left + 0.1 * word.height:
            stacks[-1].append(word)
        else:
            stacks.append([word])
    columns: list[Span] = []
    for stack in stacks:
        right = stack[len(stack) // 2].right
        if sum(end > right for end in label_ends) < len(stack):  # else they are numbers in the labels
            left = max(min(word.left for word in stack), columns[-1].right if columns else 0)
            columns.append(Span(left, stack[-1 - len(stack) // 10].right))
    return columns


def _usual_end(stack: list[Word]) -> float:
    """The median end of its last three figures. They are sorted by their ends."""
    return stack[-2].right if len(stack) > 2 else (stack[0].right + stack[-1].right) / 2


def _split(words: list[Word], columns: list[Span], label_left: float) -> SplitLine:
    line = SplitLine([], {})
    start = columns[0].left if columns else float("inf")
    stamped = _stamped(words, columns, label_left + 15 * words[0].height)
    for position, word in enumerate(words):
        index = _column_of(word, columns) if word.right > start and word not in stamped else None
        if index is not None and _is_cell(word, words[position + 1 :], columns[index], start):
            line.cells[index] = join([line.cells[index], word]) if index in line.cells else word
        else:
            line.stub.append(word)
    return line


def _stamped(words: list[Word], columns: list[Span], labels_until: float) -> list[Word]:
    """Text across the columns, such as a stamp. A figure caught in it still ends where its column does."""
    start = min(labels_until, columns[0].left - words[0].height) if columns else float("inf")
    if not any(map(is_wordy, [word for word in words if word.left > start])):
        return []
    texts = [p for p in phrases_of(words) if p[0].left > start and any(map(is_wordy, p))]
    ends = [column.right for column in columns] if words[0].left < start else []
    return [word for p in texts for word in p if not any(abs(word.right - end) < 0.3 * word.height for end in ends)]


def _column_of(word: Word, columns: list[Span]) -> int | None:
    best, widest = None, 0.0
    for index, column in enumerate(columns):
        if column.left < word.right and word.left < column.right:
            overlap = min(word.right, column.right) - max(word.left, column.left)
            if overlap > widest:
                best, widest = index, overlap
    return best


def _is_cell(word: Word, rest: list[Word], column: Span, start: float) -> bool:
    """A number, or something that stands in for one and cannot be read. A label may run on under a column."""
    if NUMBER.fullmatch(word.text):
        return not (rest and rest[0].text[0].isalpha() and rest[0].left < min(column.right, word.right + word.height))
    return word.left > start - word.height and bool(re.search(r"\d|##", word.text))


def _attach_signs(lines: list[SplitLine], columns: list[Span]) -> None:
    """A minus or a bracket anywhere in a cell belongs to its figure. A dash in a cell of its own is a blank."""
    has_signs = not _SIGNS.isdisjoint([word.text for line in lines for word in line.stub])
    for index, column in enumerate(columns):
        filled = [line for line in lines if index in line.cells]
        signs = [_sign_before(line, index, columns) if has_signs else None for line in filled]
        far = [sign for sign in signs if sign and sign.text in _DASHES and sign.right < column.left]
        far = [sign for sign in far if abs(sign.right - median(other.right for other in far)) < 0.3 * sign.height]
        if len(filled) <= 2:  # too few to tell. The sums restore a minus, but may not notice a false one
            far = [sign for sign in far if column.left - sign.right > 2.5 * sign.height]
        is_blank_column = len(filled) <= 2 or len(far) > 0.93 * len(filled)
        for line, sign in zip(filled, signs, strict=True):
            if sign and not (is_blank_column and sign in far):
                line.stub.remove(sign)
                cell = line.cells[index]
                closing = ")" if sign.text == "(" and not cell.text.endswith(")") else ""
                line.cells[index] = cell._replace(text=sign.text + cell.text + closing, left=sign.left)
        column.left = min((line.cells[index].left for line in filled), default=column.left)


def _merge_overlaps(lines: list[SplitLine], columns: list[Span]) -> None:
    """Centred figures of different widths may have been stacked apart. Then no line has a cell in both stacks."""
    for index in reversed(range(1, len(columns))):
        before, column = columns[index - 1], columns[index]
        filled = [line for line in lines if index in line.cells] if column.left <= before.right else []
        left = min((line.cells[index].left for line in filled), default=before.right)
        if left < (before.left + before.right) / 2 and not any(index - 1 in line.cells for line in filled):
            before.left, before.right = min(before.left, left), column.right
            del columns[index]
            for line in lines:
                cells = {position - (position >= index): cell for position, cell in line.cells.items()}
                line.cells.clear()
                line.cells.update(cells)


def _sign_before(line: SplitLine, index: int, columns: list[Span]) -> Word | None:
    cell = line.cells[index]
    start = columns[index - 1].right if index else columns[0].right - 12 * cell.height
    end = cell.left + 0.1 * cell.height
    before = [word for word in line.stub if word.right <= end]
    if not before or before[-1].text not in _SIGNS or before[-1].centre < start or not cell.text[0].isdigit():
        return None
    sign = before[-1]
    is_in_label = len(before) > 1 and sign.left - before[-2].right < min(cell.left - sign.right, 0.6 * sign.height)
    return None if is_in_label else sign


def _numbers_rows(stack: list[Word]) -> bool:
    """Only where it is beyond doubt. Otherwise the sums show later that they are no amounts."""
    if any(re.fullmatch(r"0\d+", word.text) for word in stack):
        return counts_up(stack, 1)
    values = [int(word.text) for word in stack if word.text.isdecimal()]
    steps = sum(after == before + 1 for before, after in pairwise(values))
    return counts_up(stack) and (len(values) > 9 or steps >= max(2, len(values) / 2))


def counts_up(stack: list[Word], fewest: int = 3) -> bool:
    texts = [word.text.rstrip(".") for word in sorted(stack, key=lambda word: word.top)]
    values = [int(text) for text in texts if text.isdecimal() and len(text) < 4]
    rises = sum(after > before for before, after in pairwise(values))
    return len(values) >= max(fewest, 0.8 * len(texts)) and rises >= 0.75 * (len(values) - 1)
