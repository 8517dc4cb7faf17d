"""The two readers of a PDF's text layer: pypdfium2 for speed, pdfplumber for a second opinion."""

import ctypes
import io
import logging
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import repeat
from statistics import mode
from typing import Any

import numpy as np
import pypdfium2
import pypdfium2.raw as pdfium

from extract.page.words import Word, turn_upright, word_of, words_from_characters
from extract.pdf.calls import bare, handle_of, rectangle_each

_DOWNWARD = np.array([1, -1, 1, -1])  # the y of a word runs down the page
_SAMPLED_WORDS = 50  # to tell which way up a page is
_measure, _angle = bare(pdfium.FPDFText_GetLooseCharBox), bare(pdfium.FPDFText_GetCharAngle, ctypes.c_float)


def page_text(text_page: pypdfium2.PdfTextPage) -> str:
    """The page's text, one character for each of pdfium's, so that positions in it index their boxes."""
    count = text_page.count_chars()
    text = text_page.get_text_range(errors="replace")
    if len(text) != count:
        codes = (pdfium.FPDFText_GetUnicode(text_page.raw, index) for index in range(count))
        text = "".join(chr(code) if 0 < code < 0xD800 else "\ufffd" for code in codes)
    return _with_hyphens(text)


def _with_hyphens(text: str) -> str:
    """Soft hyphens, and pdfium's marks for them, are shown as plain ones."""
    return text.replace("\x02", "-").replace("\xad", "-").replace("\ufffe", "-")


def fast_words(page: pypdfium2.PdfPage, text_page: pypdfium2.PdfTextPage, text: str) -> list[Word]:
    """Asks only for the first and last box of each word, since the calls are most of the cost."""
    handle = handle_of(text_page)
    page_left, page_bottom, page_right, page_top = page.get_bbox()

    def boxes(positions: Sequence[int]) -> np.ndarray:
        return (rectangle_each(_measure, handle, positions) - np.array((page_left, page_top) * 2)) * _DOWNWARD

    def directions(positions: np.ndarray) -> list[int]:
        return list(map(_quarter_turns, map(_angle, repeat(handle), positions.tolist())))

    is_space = np.char.isspace(np.array([f" {text} "]).view("U1"))
    starts, ends = (is_space[1:] != is_space[:-1]).nonzero()[0].reshape(-1, 2).T
    sample = starts[:: 1 + len(starts) // _SAMPLED_WORDS]
    majority = directions(sample[: len(sample) // 2 + 1])  # if these agree, the others cannot outvote them
    turns = majority[0] if len(set(majority)) == 1 else mode(directions(sample) or [0])
    first, last = boxes(np.concatenate([starts, ends - 1]).tolist()).reshape(2, -1, 4)
    (left, top, _, bottom), (_, _, right, last_bottom) = first.T, last.T
    count, width, size = ends - starts, right - left, bottom - top
    is_compact = (0.15 * size * count < width) & (width < size * (0.62 * count + 0.3))
    is_whole = is_compact & (np.abs(bottom - last_bottom) < 0.15 * size) & (turns == 0)
    may_be_turned = (count == 1) | (bottom != last_bottom)
    is_whole[may_be_turned] &= np.equal(directions(starts[may_be_turned]), 0)

    words = list(map(word_of, zip(text.split(), *(side.tolist() for side in (left, top, right, bottom)), repeat(True))))
    for index in (~is_whole).nonzero()[0][::-1].tolist():
        # What runs another way is a watermark, or a note along the margin.
        positions = range(starts[index], ends[index]) if directions(starts[index : index + 1]) == [turns] else ()
        characters = [Word(text[at], *box) for at, box in zip(positions, boxes(positions).tolist(), strict=True)]
        upright = turn_upright(characters, turns, page_right - page_left, page_top - page_bottom)
        words[index : index + 1] = [word for word in words_from_characters(upright) if word.bottom > word.top]
    return words


def plumber_words(data: bytes, page_numbers: Iterable[int]) -> dict[int, list[Word]]:
    import pdfplumber  # slow to import, and most files never need it

    logging.getLogger("pdfminer").setLevel(logging.ERROR)
    pages = {}
    with pdfplumber.open(io.BytesIO(data), pages=list(page_numbers)) as document:
        for page in document.pages:
            drawn = list(_characters_in(page.layout))
            directions = [_quarter_turns(math.atan2(-c.matrix[1], c.matrix[0])) for c in drawn]
            turns = Counter(directions).most_common(1)[0][0] if directions else 0
            (left, top), height = page.mediabox[:2], page.height
            characters = [
                Word(_with_hyphens(text), c.x0 + left, height - c.y1 + top, c.x1 + left, height - c.y0 + top)
                for c, direction in zip(drawn, directions, strict=True)
                if direction == turns and (text := c.get_text())
            ]
            pages[page.page_number] = words_from_characters(turn_upright(characters, turns, page.width, page.height))
            page.close()
    return pages


def _characters_in(container: Iterable[Any]) -> Iterator[Any]:
    """The characters of a page's layout. `page.chars` takes twice as long, as it describes every object in full."""
    from pdfminer.layout import LTChar, LTContainer

    for item in container:
        if isinstance(item, LTChar):
            yield item
        elif isinstance(item, LTContainer):
            yield from _characters_in(item)


@lru_cache(maxsize=16)
def _quarter_turns(clockwise_radians: float) -> int:
    """The nearest quarter turn, or -1 for text that runs diagonally."""
    turns = clockwise_radians / (math.pi / 2)
    return round(turns) % 4 if abs(turns - round(turns)) < 0.15 else -1
