"""Parts a page where a second column of text begins: a spread, two tables side by side, or a menu in the margin."""

from extract.page.figures import is_figure, phrases_and_figures
from extract.page.words import TextLine, Word, text_lines

_FEWEST_LINES = 3
_INDENT = 30  # points


def side_by_side(lines: list[TextLine]) -> list[list[TextLine]]:
    """The lines of each part, from the left."""
    rows = [phrases_and_figures(line) for line in lines]
    starts = sorted({int(part.left) for row in rows for part in row if _is_text(part)})
    edge = next((start for start in starts if _is_gutter(rows, start - 1)), None)
    if edge is None:
        return [lines]
    phrases = [phrase for line in lines for phrase in line.phrases]
    left = [word for phrase in phrases if phrase[0].left < edge - 1 for word in phrase]
    right = [word for phrase in phrases if phrase[0].left >= edge - 1 for word in phrase]
    return [text_lines(left, lines[0].currencies), *side_by_side(text_lines(right, lines[0].currencies))]


def _is_text(part: Word) -> bool:
    return sum(map(str.isalpha, part.text)) > 3


def _is_gutter(rows: list[list[Word]], edge: float) -> bool:
    """Text stands on both sides and little of it runs across, and no labels would lose their figures."""
    before = after = across = parted = 0
    for row in rows:
        left = [part for part in row if part.left < edge]
        following = row[len(left)] if len(left) < len(row) else None
        has_text = any(map(_is_text, left))
        before += has_text and left[-1].right < edge
        across += bool(left) and left[-1].right > edge
        after += bool(following and following.left < edge + _INDENT and _is_text(following))
        parted += bool(following and has_text and is_figure(following))
    return min(before, after) >= _FEWEST_LINES and 4 * across <= max(after, before / 2) and 3 * parted < after
