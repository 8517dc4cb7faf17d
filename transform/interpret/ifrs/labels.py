"""Joins the lines of a wrapped label, whose figures may stand by its first line, its last, or between them."""

from itertools import pairwise
from statistics import median
from typing import NamedTuple

from extract.page.words import Word, join
from transform.interpret.ifrs.wording import ends_open, meaning_of, phrases_in

_SECTIONS = "assets liabilities equity claims current noncurrent"
_CLEARLY_NEARER = 0.87


class LabelledLine(NamedTuple):
    label: Word | None
    cells: list[Word | None]
    box: Word


def unwrapped(lines: list[LabelledLine]) -> list[LabelledLine]:
    """The rows, and the headings between them."""
    lines = [line for line in lines if line.label or any(line.cells)]
    pitch = median([_gap(*pair) for pair in pairwise(lines) if all(any(line.cells) for line in pair)] or [0])
    rows: list[LabelledLine] = []
    is_open = False
    for index, line in enumerate(lines):
        previous, following = lines[index - 1] if index else None, lines[index + 1] if index + 1 < len(lines) else None
        is_text = not any(line.cells)
        if is_open or (is_text and previous and _ends(rows[-1], previous, line, following)):
            rows[-1] = _joined(rows[-1], line)
        else:
            rows.append(line)
        is_open = not any(rows[-1].cells) and following is not None and _begins(line, previous, following, pitch)
    return rows


def _gap(upper: LabelledLine, lower: LabelledLine) -> float:
    """In heights of the type."""
    return (lower.box.middle - upper.box.middle) / min(upper.box.height, lower.box.height)


def _is_heading(text: str) -> bool:
    meaning = meaning_of(text)
    is_section = meaning.has(_SECTIONS) and meaning.says("", f"{_SECTIONS} owners") and not meaning.has("total")
    return text.endswith(":") or (is_section and not ends_open(text))


def _ends(row: LabelledLine, previous: LabelledLine, line: LabelledLine, following: LabelledLine | None) -> bool:
    """Whether a line of text is the rest of the label above."""
    if not line.label or not row.label or not any(row.cells) or (gap := _gap(previous, line)) > 1.7:
        return False
    if gap < 0.8 or ends_open(row.label.text) or line.label.text.lstrip("(")[:1].islower():
        return True
    is_nearer = following is not None and gap < _CLEARLY_NEARER * _gap(line, following)
    return is_nearer and not _is_heading(line.label.text)


def _begins(line: LabelledLine, previous: LabelledLine | None, following: LabelledLine, pitch: float) -> bool:
    """Whether a line of text is the start of the label below."""
    if not line.label or (gap := _gap(line, following)) > 1.8:
        return False
    if not following.label:
        return True
    if meaning_of(following.label.text).has("of_which") or line.label.text.endswith(":"):
        return False
    if ends_open(line.label.text) or following.label.text.lstrip("(")[:1].islower():
        return True
    is_german = any(phrase.language == "de" for phrase in phrases_in(following.label.text, "ifrs_word"))
    is_adjective = is_german and line.label.text.split()[-1].islower()  # whose noun has a capital
    is_nearer = gap < _CLEARLY_NEARER * pitch and previous is not None and gap < _gap(previous, line)
    return (is_adjective or is_nearer) and not _is_heading(line.label.text)


def _joined(row: LabelledLine, line: LabelledLine) -> LabelledLine:
    labels = [label for label in (row.label, line.label) if label]
    label = join(labels)._replace(left=labels[0].left) if labels else None
    return LabelledLine(label, row.cells if any(row.cells) else line.cells, join([row.box, line.box]))
