"""A cheap look at a page: which way is up, whether it is a table, and what its headings say."""

from typing import NamedTuple

import cv2
import numpy as np

from extract.ocr import cleaning
from extract.ocr.cleaning import CleanPage
from extract.ocr.networks import recognise
from extract.ocr.segments import Segment, crop
from extract.wording.text import fold
from extract.wording.wording import kind_of_row, kind_of_title, letters, may_open_a_heading

_SIDE = 1500  # pixels
_MOST_HEADINGS = 16
_MOST_LETTERS_ON_A_COVER = 350
_A_WORD, _LONGEST_HEADING = 6, 17  # in glyph heights; a title is known by its start


class Glance(NamedTuple):
    quarter_turns: int | None  # anticlockwise, to make it upright; not worked out if it is a table neither way up
    is_table: bool
    headings: list[str]

    def is_worth_reading(self, follows_a_statement: bool) -> bool:
        titles = {kind_of_title(text) for text in self.headings} - {None}
        if not self.is_table or titles:
            return self.is_table and titles != {"other"}
        words = {letters(text) for text in self.headings}
        is_opening = any(kind_of_row(text) and "celkem" in text for text in self.headings)
        return follows_a_statement or is_opening or bool(words & {"aktiva", "pasiva"})


def glance(gray: np.ndarray) -> Glance:
    turns, page, phrases = _level(gray)
    height, width = page.ink.shape
    boxes = np.array([phrase[:4] for phrase in phrases]).reshape(-1, 4)
    is_table, is_table_if_turned = (
        _is_table(own, page) for own in (boxes, [width, height, width, height] - boxes[:, [2, 3, 0, 1]])
    )
    if not is_table and not is_table_if_turned:
        return Glance(None, False, [])
    if _is_upside_down(page, phrases):
        turns, is_table = turns + 2, is_table_if_turned
        page.text, page.ink = page.text[::-1, ::-1].copy(), page.ink[::-1, ::-1].copy()
        phrases = _phrases(page.ink, page.glyph)
    return Glance(turns, is_table, _headings(page, phrases) if is_table else [])


def is_sparse(gray: np.ndarray) -> bool:
    """Whether it has as few letters as a cover or a divider."""
    shrink = min(1, _SIDE / max(gray.shape))
    ink = cleaning.ink_of(
        cleaning.flattened(cv2.resize(gray, None, fx=shrink, fy=shrink, interpolation=cv2.INTER_AREA))
    )
    sides = cleaning.glyphs_of(ink)[:, 2:4].max(axis=1, initial=0)
    return 10 < int((sides > _SIDE / 250).sum()) < _MOST_LETTERS_ON_A_COVER


def quarter_turns(gray: np.ndarray) -> int:
    turns, page, phrases = _level(gray)
    return turns + 2 * _is_upside_down(page, phrases)


def _level(gray: np.ndarray) -> tuple[int, CleanPage, list[Segment]]:
    """A small copy whose lines run across, though it may be upside down."""
    shrink = min(1, _SIDE / max(gray.shape))
    even = cleaning.flattened(cv2.resize(gray, None, fx=shrink, fy=shrink, interpolation=cv2.INTER_AREA))
    turns = int(_runs_upwards(cleaning.ink_of(even)))
    even = np.ascontiguousarray(np.rot90(even, turns))
    page = cleaning.without_rules(cleaning.levelled(even, cleaning.skew_degrees(cleaning.ink_of(even))))
    return turns, page, _phrases(page.ink, page.glyph)


def _headings(page: CleanPage, phrases: list[Segment]) -> list[str]:
    """The largest phrases and then the first, until one is a title. Most are given up after a word."""

    def read(phrase: Segment, length: float) -> str:
        return fold(recognise(crop(page.text, _start_of(phrase, length))).text)

    wordy = [phrase for phrase in phrases if phrase.right - phrase.left > 3.5 * phrase.size]
    upper = [phrase for phrase in wordy if phrase.top < 0.6 * len(page.ink)]
    chosen = dict.fromkeys([*sorted(upper, key=lambda phrase: -phrase.size)[:4], *wordy])
    headings = []
    for phrase in list(chosen)[:_MOST_HEADINGS]:
        is_short = phrase.right - phrase.left < 1.5 * _A_WORD * phrase.size
        if is_short or may_open_a_heading(read(phrase, _A_WORD)):
            headings.append(read(phrase, _LONGEST_HEADING))
            if kind_of_title(headings[-1]):
                break
    return headings


def _runs_upwards(ink: np.ndarray) -> bool:
    """Letters merge into far fewer blots when smeared along their line than across it."""
    _, labels, blots, _ = cv2.connectedComponentsWithStats(ink, connectivity=8)
    sides = blots[:, 2:4].max(axis=1)
    is_letter = (sides > _SIDE / 400) & (sides < _SIDE / 50)
    if is_letter.sum() < 10:
        return False
    letters_only, reach = is_letter.astype(np.uint8)[labels], max(2, round(0.5 * np.median(sides[is_letter])))
    along, across = (
        cv2.connectedComponents(cv2.dilate(letters_only, np.ones(s, np.uint8)))[0] for s in ((1, reach), (reach, 1))
    )
    return across < along


def _phrases(ink: np.ndarray, glyph: float) -> list[Segment]:
    """In reading order."""
    reach = round(1.3 * glyph) | 1
    blots = cleaning.glyphs_of(cv2.morphologyEx(ink, cv2.MORPH_CLOSE, np.ones((1, reach), np.uint8)))
    blots = blots[(blots[:, 3] > 0.6 * glyph) & (blots[:, 3] < 4 * glyph) & (blots[:, 2] > 0.35 * glyph)]
    return [
        Segment(x, y, x + w, y + h, y + 0.9 * h, 0.8 * h) for x, y, w, h, _ in blots[np.argsort(blots[:, 1])].tolist()
    ]


def _start_of(phrase: Segment, length: float) -> Segment:
    return phrase._replace(right=min(phrase.right, round(phrase.left + length * phrase.size)))


def _is_upside_down(page: CleanPage, phrases: list[Segment]) -> bool:
    """Whichever way round the recogniser is surer of a few phrases."""
    lead = 0.0
    lines = [phrase for phrase in phrases if phrase.size < 1.6 * page.glyph]
    for phrase in sorted(lines, key=lambda own: own.left - own.right)[:5]:
        picture = crop(page.text, _start_of(phrase, 7))
        lead += recognise(picture).legibility - recognise(picture[::-1, ::-1].copy()).legibility
        if abs(lead) > 4:
            break
    return lead < 0


def _is_table(boxes: np.ndarray, page: CleanPage) -> bool:
    """Short phrases stack up on the right, each with other text to its left."""
    left, top, right, bottom = boxes.T
    is_short = (right - left < 14 * page.glyph) & (left > 0.4 * page.ink.shape[1])
    has_label = (
        (np.abs(top + bottom - (top + bottom)[is_short, None]) < 2.5 * page.glyph) & (right < left[is_short, None])
    ).any(axis=1)
    edges = right[is_short][has_label]
    return bool((np.abs(edges - edges[:, None]) < 0.8 * page.glyph).sum(axis=1).max(initial=0) >= 3)
