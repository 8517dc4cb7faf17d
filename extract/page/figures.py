"""The figures of a table that follows no form, and the columns in which they stand."""

import re
from itertools import pairwise

from extract.grid import Span
from extract.page.words import TextLine, Word, join

_DASH = "-−–—‐‑‒"
_SIGN_OF_MONEY = re.compile(r"(?:[A-Z]{1,2}(?=\$))?[$€£¥]")
_MARKS = re.compile(r"(?<=[\d)])[*†¹²³]+\)?$")
_DATE = r"\d\d?\. ?\d\d?\. ?\d"
_FIGURE = re.compile(rf"[{_DASH}]{{1,3}}|(?!{_DATE})\(?[{_DASH}+]? ?\(? ?(?!0\d)\d(?:[\d.,'’ ]*\d)? ?\)?[{_DASH}]?")
_PIECE = re.compile(rf"[{_DASH}+(),.'’\d]+")
_WELL_GROUPED = re.compile(rf"[{_DASH}(]?\d{{1,3}}(?:([.,])\d{{3}})(?:\1\d{{3}})*(?:[.,]\d\d?)?\)?")
_A_UNIT = re.compile(r"(?:\bx|×|\b[A-Z]{3}|(?:\bx|×|\b[Ii]n) ?[$€£]) ?1[.,]000\)?$")
_NEXT_GROUP = re.compile(r"\d{3}(?:[.,]\d+)?\)?-?")
_OPEN_GROUPS = re.compile(rf"[{_DASH}+(]* ?\d{{1,3}}(?: \d{{3}})*")
_SPACE = 0.62  # of the height: the widest one, which is a typewriter's


def is_figure(word: Word) -> bool:
    """An amount, a dash in its place, a year or the number of a note."""
    return bool(_FIGURE.fullmatch(word.text))


def phrases_and_figures(line: TextLine) -> list[Word]:
    """A line as its phrases of text and its whole figures, from the left. Signs of money beside figures are dropped."""
    parts: list[Word] = []
    for phrase in line.phrases:
        bare = [word._replace(text=_MARKS.sub("", _SIGN_OF_MONEY.sub("", word.text))) for word in phrase]
        start = len(phrase)
        while start and (not bare[start - 1].text or _PIECE.fullmatch(bare[start - 1].text)):
            start -= 1
        figures = _joined([word for word in bare[start:] if word.text])
        if figures and not start and all(map(is_figure, figures)):
            parts += figures
        elif figures and start and _ends_a_long_label(figures[-1], phrase):
            parts += [join([word for word in phrase if word.left < figures[-1].left]), figures[-1]]
        else:
            parts.append(join(phrase))
    return parts


def _ends_a_long_label(figure: Word, phrase: list[Word]) -> bool:
    return bool(_WELL_GROUPED.fullmatch(figure.text)) and not _A_UNIT.search(join(phrase).text)


def _joined(pieces: list[Word]) -> list[Word]:
    """Groups of thousands, detached signs and brackets, and the parts that a stray space leaves."""
    figures: list[Word] = []
    for piece in pieces:
        last = figures[-1] if figures and piece.left - figures[-1].right < _SPACE * piece.height else None
        if last and _OPEN_GROUPS.fullmatch(last.text) and _NEXT_GROUP.fullmatch(piece.text):
            figures[-1] = join([last, piece])
        elif last and _belong_together(last.text, piece.text):
            figures[-1] = join([last, piece], "")
        else:
            figures.append(piece)
    return figures


def _belong_together(first: str, second: str) -> bool:
    is_sign = not first.strip(_DASH + "+(") and second[0].isdigit()
    return is_sign or second[0] in ",.)" or first[-1] in ",." or bool(_WELL_GROUPED.fullmatch(first + second))


def columns_of(rows: list[list[Word]]) -> list[Span]:
    """Where the rows' figures overlap. One that spans two of another row, as a count of shares may, is ignored."""
    gaps = [(first.right, second.left) for row in rows for first, second in pairwise(row)]
    figures = [word for row in rows for word in row if not any(word.left < a and b < word.right for a, b in gaps)]
    spans: list[Span] = []
    for word in sorted(figures, key=lambda word: word.left):
        if spans and word.left < spans[-1].right + 1:
            spans[-1].right = max(spans[-1].right, word.right)
        else:
            spans.append(Span(word.left, word.right))
    return spans


def overlap(word: Word, span: Span) -> float:
    """In points. It is negative by the distance between them, if they are apart."""
    return min(word.right, span.right) - max(word.left, span.left)
