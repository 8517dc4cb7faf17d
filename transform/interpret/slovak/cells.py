"""The rows and cells on a page of the form. Its row numbers and column headings show where they are."""

from bisect import bisect
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import median

from extract.page.words import TextLine, Word, is_wordy, join
from extract.text import fold
from transform.lexicon import lexicon, phrases

_FEWEST_HEIGHTS_TO_A_ROW = 2.5
# Shares of a row's height, from its number. That stands beside the upper of two lines, or in the middle of one.
_ABOVE_TWO_LINES, _LOWER_LINE, _ABOVE_ONE_LINE = 0.33, 0.2, 0.5


@dataclass
class BoxedRow:
    number: Word
    label: list[Word] = field(default_factory=list)
    cells: dict[str, list[Word]] = field(default_factory=dict)  # by the name of the amount column


@dataclass
class Band:
    """The rows under one header."""

    page: int
    top: float
    rows: list[BoxedRow]
    has_two_lines: bool  # gross over correction
    is_forms_own: bool  # it has the form's columns, as opposed to those of a plain table


def bands_of(lines: list[TextLine], page: int) -> list[Band]:
    heads = list(_with_tag(lines, "slovak_row_number"))
    tops = [*(head.top - 2 * head.height for head in heads), float("inf")]
    bands = (
        _band(head, [line for line in lines if top < line.box.middle < bottom], page)
        for head, (top, bottom) in zip(heads, pairwise(tops), strict=True)
    )
    return list(filter(None, bands))


def _with_tag(lines: list[TextLine], tag: str) -> Iterator[Word]:
    for phrase in phrases(tag):
        likely = (line for line in lines if phrase in line.folded_text)
        yield from (word for line in likely for word in line.words if fold(word.text) == phrase)


def _band(head: Word, lines: list[TextLine], page: int) -> Band | None:
    words = [word for line in lines for word in line.words]
    numbers = [w for w in words if head.left < w.centre < head.right and w.top > head.top and _is_row_number(w.text)]
    if not numbers:
        return None
    header = [line for line in lines if line.box.middle < numbers[0].top]
    headings = _headings([phrase for line in header for phrase in _numbered(line) if phrase[-1].left > head.right])
    gross, correction = headings.get("gross"), headings.get("correction")
    has_two_lines = bool(gross and correction and correction.left < gross.right and correction.top > gross.middle)
    band = Band(page, lines[0].box.top, list(map(BoxedRow, numbers)), has_two_lines, is_forms_own=False)
    band.is_forms_own = headings.keys() >= {"current", "prior"} and (has_two_lines or not (gross or correction))
    steps = [lower.middle - upper.middle for upper, lower in pairwise(numbers)]
    pitch = median(steps or [_FEWEST_HEIGHTS_TO_A_ROW * head.height * (1 + has_two_lines)])
    above = _ABOVE_TWO_LINES if has_two_lines else _ABOVE_ONE_LINE
    edges = [
        max(numbers[0].middle - above * pitch, *(heading.bottom for heading in headings.values()), head.bottom),
        *(number.middle - above * step for number, step in zip(numbers[1:], steps, strict=True)),
        numbers[-1].middle + (1.1 - above) * pitch,
    ]
    figures: list[list[Word]] = [[] for _ in numbers]
    for word in words:
        if 0 <= (index := bisect(edges, word.middle) - 1) < len(numbers):
            if word.centre < head.left:
                band.rows[index].label.append(word)
            elif word.centre > head.right and not is_wordy(word):
                figures[index].append(word)
    for row, of_row in zip(band.rows, figures, strict=True):
        for run in _runs(of_row) if band.is_forms_own else ():
            is_lower = has_two_lines and run[0].middle > row.number.middle + _LOWER_LINE * pitch
            centre = join(run).centre - head.height / 2  # figures stand at the right, and may stray past it
            column = _in_two_lines(centre, run, is_lower, head, headings) if has_two_lines else None
            row.cells.setdefault(column or _nearest_period(centre, headings), []).extend(run)
    return band


def _is_row_number(text: str) -> bool:
    return text.isdecimal() and 1 < len(text) < 4


def _numbered(line: TextLine) -> list[list[Word]]:
    """Its phrases. A column's number belongs to the heading before it, and is centred with it."""
    joined: list[list[Word]] = []
    for phrase, text in zip(line.phrases, line.texts, strict=True):
        is_near = joined and phrase[0].left - joined[-1][-1].right < 3 * phrase[0].height
        joined.append(joined.pop() + phrase if is_near and text.isdecimal() else phrase)
    return joined


def _headings(header: list[list[Word]]) -> dict[str, Word]:
    """The phrase that names each part and period. Of two over net amounts, "prior_net" is the right one."""
    headings: dict[str, Word] = {}
    for phrase in sorted(map(join, header), key=lambda phrase: phrase.left):
        for tag in (tag for name in ("column_part", "column_period") for tag in lexicon().find(phrase.text, name)):
            headings.setdefault("prior_net" if tag.value == "net" and "net" in headings else tag.value, phrase)
    return headings


def _runs(words: list[Word]) -> list[list[Word]]:
    """The words that stand too close together to be in two cells, as the groups of a plain number's digits do."""
    runs: list[list[Word]] = []
    for word in sorted(words, key=lambda word: word.left):
        near = (
            run
            for run in runs
            if word.left - run[-1].right < word.height / 2 and abs(word.middle - run[-1].middle) < word.height / 2
        )
        if run := next(near, None):
            run.append(word)
        else:
            runs.append([word])
    return runs


def _nearest_period(centre: float, headings: dict[str, Word]) -> str:
    return min(("current", "prior"), key=lambda period: abs(headings[period].centre - centre))


def _in_two_lines(centre: float, run: list[Word], is_lower: bool, head: Word, headings: dict[str, Word]) -> str:
    """The first cell ends halfway to last year's heading. Right of it, the form has this year over last year."""
    if centre < (head.centre + headings["prior"].centre) / 2:
        return "correction" if is_lower else "gross"
    net, prior_net = headings.get("net"), headings.get("prior_net")
    if net and prior_net and prior_net.top > net.middle:
        return "prior" if is_lower else "current"
    return "prior" if run[-1].right > headings["prior"].centre else "current"
