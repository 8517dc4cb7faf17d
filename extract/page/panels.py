"""Tables that stand side by side, and pages printed two to a sheet, are taken apart before they are read."""

from bisect import bisect_left
from collections.abc import Callable, Iterable
from itertools import pairwise
from statistics import median

from extract.page.cells import has_amounts, is_figures
from extract.page.words import TextLine, Word, extent_of, is_wordy, join

_FEWEST_ROWS = 3
_MOST_LEVEL_LINES = 3  # above or below a line, that may still hold its label
_WIDEST_UPRIGHT_PAGE = 620  # points
_MIDDLES = (421, 595)  # of A4 and A3 on their side


def panels_of(lines: list[TextLine], titles_in: Callable[[list[TextLine]], Iterable[int]]) -> list[list[TextLine]]:
    """The parts of a page, in reading order. `titles_in` gives the lines at which statements begin."""
    if not _has_text_on_the_right(lines):
        return [lines]
    if halves := _halves(lines):
        return [panel for half in halves for panel in panels_of(half, titles_in)]
    # The two may share the page with a table of the full width.
    starts = sorted({0, *titles_in(lines), len(lines)})
    strips = [lines[start:end] for start, end in pairwise(starts)]
    split = [_halves(strip) for strip in strips] if len(strips) > 1 else []
    if not any(split):
        return [lines]
    return [panel for strip, halves in zip(strips, split, strict=True) for panel in halves or [strip]]


def _has_text_on_the_right(lines: list[TextLine]) -> bool:
    if not lines:
        return False
    left, right = extent_of(lines)
    start = left + 0.3 * (right - left)
    count = sum(line.last_text_from > start for line in lines)
    return count > _FEWEST_ROWS or (count > 0 and right > _WIDEST_UPRIGHT_PAGE)


def _halves(lines: list[TextLine]) -> list[list[TextLine]]:
    candidates = []
    for gutter in _gutters(lines):
        left, right = _cut(lines, gutter)
        if left and right and (orphans := _orphans(right)) < 2 and _stand_alone(left, right):
            candidates.append((orphans, gutter))
    return _cut(lines, min(candidates)[1]) if candidates else []


def _are_pages(left: list[TextLine], right: list[TextLine]) -> bool:
    """Whether they lie on either side of the middle of a wide sheet."""
    end, start = max(line.box.right for line in left), min(line.box.left for line in right)
    is_wide = max(line.box.right for line in right) > _WIDEST_UPRIGHT_PAGE
    return is_wide and any(end - 15 < middle < start + 15 for middle in _MIDDLES)


def _last_gutter(lines: list[TextLine]) -> float:
    """Beyond this, too few rows have a label to be a table of their own. It spares most pages the search."""
    rows, starts = [], []
    texts = [(line.box.top, line.box.bottom, line.last_text_from) for line in lines]
    for index, line in enumerate(lines):
        if has_amounts(line):
            near = texts[max(index - _MOST_LEVEL_LINES, 0) : index + _MOST_LEVEL_LINES + 1]
            top, bottom = line.box.top - 2, line.box.bottom + 2
            rows.append(line)
            starts.append(max([start for its_top, its_bottom, start in near if its_top < bottom and top < its_bottom]))
    starts.sort(reverse=True)
    amounts = sorted(row.phrases[-1][0].left for row in rows if is_figures(row.phrases[-1], row.currencies))
    for count, start in enumerate(starts, 1):
        if count >= _FEWEST_ROWS and 2 * count >= len(amounts) - bisect_left(amounts, start):
            return start
    return 0


def _gutters(lines: list[TextLine]) -> list[int]:
    """Upright strips that hardly a row crosses, by their right edge, with text on both sides."""
    left, right = extent_of(lines)
    start, end = left + 0.25 * (right - left), max([line.last_text_from for line in lines])
    if right <= _WIDEST_UPRIGHT_PAGE and end > start:
        end = min(end, _last_gutter(lines))
    if end <= start:
        return []
    rows = [line for line in lines if has_amounts(line)]
    spans = [(phrase[0].left, phrase[-1].right) for line in rows for phrase in line.phrases]
    places = sorted({int(p[0].left) - 1 for line in lines for p in line.phrases if start < p[0].left <= end})
    free = [x for x in places if sum(left < x < right + 2 for left, right in spans) <= len(rows) // 15]
    # Of those that part the rows alike, the first keeps the right half's headings with it.
    return list({sum(left < x for left, _ in spans): x for x in reversed(free)}.values())[::-1]


def _orphans(lines: list[TextLine]) -> int:
    """Amounts before the labels, which are then the left half's."""
    starts = [line.first_wordy.left for line in lines if line.first_wordy]
    labels_from = median(starts) if starts else float("inf")
    before = [(phrase, line.currencies) for line in lines for phrase in line.phrases if phrase[-1].right < labels_from]
    figures = [join(phrase) for phrase, signs in before if is_figures(phrase, signs) and phrase[-1].text[-1] != "."]
    is_numbering = all(
        f.text.isdecimal() and len(f.text) < 4 and abs(f.centre - figures[0].centre) < f.height for f in figures
    )
    is_first = len(figures) == 1 and labels_from - figures[0].right < 8 * figures[0].height
    return 0 if is_numbering and (is_first or (figures[1:] and _rises(figures))) else len(figures)


def _rises(numbers: list[Word]) -> bool:
    steps = [int(after.text) - int(before.text) for before, after in pairwise(numbers)]
    return sum(0 < step < 12 for step in steps) >= 0.7 * len(steps)


def _cut(lines: list[TextLine], gutter: float) -> list[list[TextLine]]:
    halves: list[list[TextLine]] = [[], []]
    for line in lines:
        for is_right, half in enumerate(halves):
            if words := [word for phrase in line.phrases if (phrase[0].left > gutter) == is_right for word in phrase]:
                half.append(line if len(words) == len(line.words) else TextLine(words, line.currencies))
    return halves


def _table_rows(lines: list[TextLine], fewest: int) -> list[TextLine]:
    """None unless most of the amounts have their label on this side."""
    labels = [line.box for line in lines if any(map(is_wordy, line.words[:6]))]
    # Amounts may stand a little above or below their label.
    rows = [
        line
        for line in lines
        if has_amounts(line)
        and any(box.left < line.words[-1].left and abs(box.middle - line.box.middle) < box.height for box in labels)
    ]
    return rows if len(rows) >= max(fewest, sum(map(has_amounts, lines)) / 2) else []


def _stand_alone(left: list[TextLine], right: list[TextLine]) -> bool:
    """Each is a table with its own labels, or a cover or prose beside such a table."""
    is_sheet = _are_pages(left, right)
    fewest_rows = 1 if is_sheet else _FEWEST_ROWS
    left_rows, right_rows = _table_rows(left, fewest_rows), _table_rows(right, fewest_rows)
    if left_rows and right_rows:
        is_level = right[0].box.top < left_rows[-1].box.bottom and left[0].box.top < right_rows[-1].box.bottom
        return is_level or is_sheet
    if left_rows and is_sheet and sum(map(has_amounts, right)) < _FEWEST_ROWS:
        # The company's name may stand to the right of a narrow table, but only above it.
        texts = [line for line in right if line.first_wordy]
        return any(line.box.top > left_rows[0].box.top for line in texts) or len(texts) > 2 * _FEWEST_ROWS
    if right_rows and sum(map(has_amounts, left)) < _FEWEST_ROWS:
        # The left half may be the rows' marks, or their labels in another language.
        is_shared = [
            any(abs(line.box.middle - row.box.middle) < row.box.height / 2 for line in left) for row in right_rows
        ]
        return sum(is_shared) < 0.9 * len(right_rows) and right_rows[0].box.left > _WIDEST_UPRIGHT_PAGE / 2
    return False
