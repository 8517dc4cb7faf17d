"""The columns of a table, found from where its figures stand, and the cell that each line has in them."""

import math
import re
from bisect import bisect_right
from itertools import combinations, pairwise
from operator import attrgetter
from statistics import median
from typing import NamedTuple

from extract.grid import Span
from extract.page.words import TextLine, Word, first_wordy, join, phrases_of

NUMBER = re.compile(r"[-−–(+]? ?\d[\d.,'’ ]*(?:-{1,2}|[−–)]|-\))?%?")
_LEADING_GROUPS = re.compile(r"[-−–(+]? ?\d{1,3}( \d{3})*")
_NEXT_GROUP = re.compile(r"\d{3}([.,](\d{1,2}|-))?[-−–)]?(\d{1,3})?")
_LAST_DIGITS = re.compile(r"\d.|[.,]\d")  # of an amount, or of a percentage beside it
_ZERO_PADDED = re.compile(r"0\d+")
_SHORTEST_FUSED = 5  # characters, of two amounts that run together
_DASHES = frozenset("-−–—")
_SIGNS = _DASHES | {"("}
_CLOSING_SIGNS = frozenset(")-%")
_NO_TEXT = _SIGNS | {")", "%", "x", "X", "--"}
_FOOTNOTE = re.compile(r"(?<=[\d)])(?:[¹²³⁰-⁹]+[⁾)]?|\*+\)?|†)$")
_FOOTNOTE_ENDS = frozenset("¹²³⁰ⁱ⁴⁵⁶⁷⁸⁹⁾)*†")
_DETACHED_FOOTNOTE = re.compile(r"[\d*a-z]\)|\*+\)?|[¹²³⁰-⁹]+[⁾)]?")
_TEXT, _LEFT, _RIGHT = attrgetter("text"), attrgetter("left"), attrgetter("right")


class SplitLine(NamedTuple):
    stub: list[Word]
    cells: dict[int, Word]  # by column


def has_amounts(line: TextLine) -> bool:
    if line.has_amounts is None:
        line.has_amounts = False
        for phrase in line.phrases[:0:-1] or line.phrases:
            if is_figures(phrase, line.currencies):
                line.has_amounts = True
                break
    return line.has_amounts


def is_figures(phrase: list[Word], currencies: frozenset[str]) -> bool:
    """Whether it has a number, and otherwise only signs."""
    has_number = False
    for word in phrase:
        text = word.text
        if text.isdecimal() or (not text.isalpha() and NUMBER.fullmatch(text)):
            has_number = True
        elif text not in _NO_TEXT and text not in currencies:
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
        text = word.text
        may_be_marked = text[-1] in _FOOTNOTE_ENDS
        is_mark = text in line.currencies or (may_be_marked and _DETACHED_FOOTNOTE.fullmatch(text))
        if not (is_mark and NUMBER.fullmatch(kept[-1].text) and word.left - kept[-1].right < 0.6 * word.height):
            is_marked = may_be_marked and _FOOTNOTE.search(text)
            kept.append(word._replace(text=_FOOTNOTE.sub("", text)) if is_marked else word)
    return kept


def _widest_space(lines: list[TextLine]) -> float:
    """The widest gap, in digit widths, that still only separates thousands."""
    pitches = sorted([(w.right - w.left) / len(w.text) / (w.bottom - w.top) for line in lines[:12] for w in line.words])
    is_monospaced = pitches[len(pitches) // 10] > 0.97 * pitches[-len(pitches) // 10]
    # The figures may have a font of their own. The narrowest gap that keeps coming up in them is its space.
    pairs = [(a, b) for line in lines for a, b in pairwise(line.words) if len(b.text) == 3 and b.text.isdecimal()]
    gaps = sorted([3 * (b.left - a.right) / (b.right - b.left) for a, b in pairs if _LEADING_GROUPS.fullmatch(a.text)])
    usual = gaps[len(gaps) // 10] if gaps else 0
    return 1.2 if is_monospaced or 0.75 < usual < 1.1 else 0.8


def _group_digits(words: list[Word], space: float) -> list[list[Word]]:
    """The groups of thousands that may make one amount, with a closing sign. A run of plain words is one group too."""
    groups = [[words[0]]]
    for index in range(1, len(words)):
        word = words[index]
        text, belongs = word.text, False
        if text.isalpha():
            belongs = words[index - 1].text.isalpha()
        elif (len(text) == 3 and text.isdecimal()) or (text[0].isdigit() and _NEXT_GROUP.fullmatch(text)):
            last, digit_width = words[index - 1], (word.right - word.left) / (len(text) - 0.5 * (not text.isdigit()))
            belongs = word.left - last.right < space * digit_width
            belongs = belongs and (last.text.isdecimal() or bool(_LEADING_GROUPS.fullmatch(last.text)))
        elif text in _CLOSING_SIGNS and NUMBER.fullmatch(words[index - 1].text):
            # A minus between two amounts may as well open the second.
            is_last = index + 1 == len(words) or not words[index + 1].text[0].isdigit()
            belongs = word.left - words[index - 1].right < (0.4 if is_last or text != "-" else 0.15) * word.height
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
        ends, close = _cell_ends(groups, label_left)
        # Numbers a mere space apart may be a stamp's address, or a figure that it has broken. They need a second line.
        pairs.update(set(combinations(ends, 2)) - (close - seen_once) if close else combinations(ends, 2))
        seen_once |= close
    return pairs


def _cell_ends(groups: list[list[Word]], label_left: float) -> tuple[list[int], set[tuple[int, int]]]:
    """Where a line's numbers and blanks end, from the left; and the ends of the numbers that are a mere space apart."""
    ends, close, last_right = [], set(), -math.inf
    for index, group in enumerate(groups):
        first, text = group[0], group[-1].text
        if text.isalpha() or first.left <= label_left:
            continue
        if text.isdecimal() or NUMBER.fullmatch(text):
            right = group[-1].right
            if first.left - last_right < 0.4 * (first.bottom - first.top):
                close.add((round(last_right), round(right)))
            ends.append(round(right))
            last_right = right
        # A column may be all blanks but for its total. A dash that stands clear of what follows is no minus.
        elif first.text in _DASHES and groups[index + 1 :] and groups[index + 1][0].left - first.right > first.height:
            ends.append(round(first.right))
    return sorted(ends), close


def _tokens(groups: list[list[Word]], edges: set[tuple[int, int]]) -> list[Word]:
    tokens = []
    for group in groups:
        text = group[0].text
        is_plain = text.isalpha() or (len(text) < _SHORTEST_FUSED and len(group) == 1)
        tokens += group if is_plain else _unfused(group, edges)
    return tokens


def _unfused(group: list[Word], edges: set[tuple[int, int]]) -> list[Word]:
    """An amount that runs across the end of a column is two amounts."""
    whole = _as_amount(group) if len(group) > 1 else group[0]
    if len(whole.text) < _SHORTEST_FUSED or not _LAST_DIGITS.fullmatch(whole.text[-2:]):
        return [whole]
    reach = 0.25 * (whole.bottom - whole.top)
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
                figures += phrase
            elif first_wordy(phrase) and phrase[0].left < label_left + 8 * phrase[0].height:
                label_ends.append(max(map(_RIGHT, phrase)))
    figures = [word for word in figures if word.text not in _NO_TEXT and word.text not in currencies]
    stacks: list[list[Word]] = []
    for word in sorted(figures, key=_RIGHT):
        if stacks and _usual_end(stacks[-1]) > word.left + 0.1 * (word.bottom - word.top):
            stacks[-1].append(word)
        else:
            stacks.append([word])
    label_ends.sort()
    columns: list[Span] = []
    for stack in stacks:
        right = stack[len(stack) // 2].right
        if len(label_ends) - bisect_right(label_ends, right) < len(stack):  # else they are numbers in the labels
            left = max(min(map(_LEFT, stack)), columns[-1].right if columns else 0)
            columns.append(Span(left, stack[-1 - len(stack) // 10].right))
    return columns


def _usual_end(stack: list[Word]) -> float:
    """The median end of its last three figures. They are sorted by their ends."""
    return stack[-2].right if len(stack) > 2 else (stack[0].right + stack[-1].right) / 2


def _split(words: list[Word], columns: list[Span], label_left: float) -> SplitLine:
    if not columns:
        return SplitLine(words, {})
    stub: list[Word] = []
    cells: dict[int, Word] = {}
    start, stamped = columns[0].left, _stamped(words, columns, label_left)
    for position, word in enumerate(words):
        index = _column_of(word, columns) if word.right > start and word not in stamped else None
        if index is not None and _is_cell(word, words[position + 1 :], columns[index], start):
            cells[index] = join([cells[index], word]) if index in cells else word
        else:
            stub.append(word)
    return SplitLine(stub, cells)


def _stamped(words: list[Word], columns: list[Span], label_left: float) -> list[Word]:
    """Text across the columns, such as a stamp. A figure caught in it still ends where its column does."""
    height = words[0].height
    start = min(label_left + 15 * height, columns[0].left - height)
    if not first_wordy([word for word in words if word.left > start]):
        return []
    texts = [p for p in phrases_of(words) if p[0].left > start and first_wordy(p)]
    ends = [column.right for column in columns] if words[0].left < start else []
    return [word for p in texts for word in p if not any(abs(word.right - end) < 0.3 * word.height for end in ends)]


def _column_of(word: Word, columns: list[Span]) -> int | None:
    best, widest, left, right = None, 0.0, word.left, word.right
    for index, column in enumerate(columns):
        if left < column.right and column.left < right:
            overlap = (right if right < column.right else column.right) - (left if left > column.left else column.left)
            if overlap > widest:
                best, widest = index, overlap
    return best


def _is_cell(word: Word, rest: list[Word], column: Span, start: float) -> bool:
    """A number, or something that stands in for one and cannot be read. A label may run on under a column."""
    if word.text.isdecimal() or NUMBER.fullmatch(word.text):
        return not (rest and rest[0].text[0].isalpha() and rest[0].left < min(column.right, word.right + word.height))
    return word.left > start - word.height and bool(re.search(r"\d|##", word.text))


def _attach_signs(lines: list[SplitLine], columns: list[Span]) -> None:
    """A minus or a bracket anywhere in a cell belongs to its figure. A dash in a cell of its own is a blank."""
    with_signs = [line for line in lines if not _SIGNS.isdisjoint(map(_TEXT, line.stub))]
    for index, column in enumerate(columns):
        filled = [line for line in lines if index in line.cells]
        signed = [line for line in with_signs if index in line.cells]
        signs = [_sign_before(line, index, columns) for line in signed]
        far = [sign for sign in signs if sign and sign.text in _DASHES and sign.right < column.left]
        far = [sign for sign in far if abs(sign.right - median(other.right for other in far)) < 0.3 * sign.height]
        if len(filled) <= 2:  # too few to tell. The sums restore a minus, but may not notice a false one
            far = [sign for sign in far if column.left - sign.right > 2.5 * sign.height]
        is_blank_column = len(filled) <= 2 or len(far) > 0.93 * len(filled)
        for line, sign in zip(signed, signs, strict=True):
            if sign and not (is_blank_column and sign in far):
                line.stub.remove(sign)
                cell = line.cells[index]
                closing = ")" if sign.text == "(" and not cell.text.endswith(")") else ""
                line.cells[index] = cell._replace(text=sign.text + cell.text + closing, left=sign.left)
        column.left = min([line.cells[index].left for line in filled], default=column.left)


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
    if any(map(_ZERO_PADDED.fullmatch, map(_TEXT, stack))):
        return counts_up(stack, 1)
    values = [int(word.text) for word in stack if word.text.isdecimal()]
    steps = sum(after == before + 1 for before, after in pairwise(values))
    return counts_up(stack) and (len(values) > 9 or steps >= max(2, len(values) / 2))


def counts_up(stack: list[Word], fewest: int = 3) -> bool:
    texts = [word.text.rstrip(".") for word in sorted(stack, key=lambda word: word.top)]
    values = [int(text) for text in texts if text.isdecimal() and len(text) < 4]
    rises = sum(after > before for before, after in pairwise(values))
    return len(values) >= max(fewest, 0.8 * len(texts)) and rises >= 0.75 * (len(values) - 1)
