"""A cheap look at a page: which way is up, whether it is a table, and what its headings say."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from extract.ocr import cleaning
from extract.ocr.cleaning import CleanPage
from extract.ocr.images import Original
from extract.ocr.quick import read_quickly
from extract.ocr.segments import Segment, crop
from extract.text import fold

_SIDE = 1400  # pixels: half a rendered page, since halving is many times as fast as any other scaling
_MOST_HEADINGS = 20
_MOST_LETTERS_ON_A_COVER = 350
_SPILL = (-1, -1, 1, 1)  # pixels around a phrase, whose thin strokes a small picture may lose
_MOST_SPECKS = 1500
_ENOUGH_LETTERS = 500  # to tell which way the lines run
_LONGEST_HEADING = 17  # in glyph heights; a title is known by its start


class Glance(NamedTuple):
    quarter_turns: int | None  # anticlockwise, to make it upright; not worked out if it is a table neither way up
    is_table: bool
    headings: list[str]


@dataclass
class _Sketch:
    """A small, level copy of a page whose lines run across, though it may be upside down."""

    turns: int
    skew: float
    page: CleanPage
    phrases: list[Segment]

    def turn_over(self) -> None:
        self.turns += 2
        self.page.text, self.page.ink = self.page.text[::-1, ::-1].copy(), self.page.ink[::-1, ::-1].copy()
        self.phrases = _phrases(self.page.ink, self.page.glyph)

    def sharp_crop(self, original: Original, phrase: Segment) -> np.ndarray:
        """From the page at its full size, where small print can be read."""
        turning, width, height = np.eye(3), original.width, original.height
        for _ in range(self.turns):
            turning, width, height = np.array([[0, 1, 0], [-1, 0, width - 1], [0, 0, 1]]) @ turning, height, width
        zoom = height / len(self.page.text)
        left, top, right, bottom = (round(zoom * side) for side in np.add(phrase[:4], _SPILL))
        placing = cv2.getRotationMatrix2D((width / 2, height / 2), self.skew, 1) @ turning
        placing[:, 2] -= (left, top)
        piece = _warped(original, placing, right - left, bottom - top)
        shades = np.sort(piece, axis=None, kind="stable")
        black, white = float(shades[3 * len(shades) // 100]), float(shades[80 * len(shades) // 100])
        even = cv2.convertScaleAbs(np.clip(piece, black, white) - black, alpha=255 / max(white - black, 30))
        return crop(even, Segment(0, 0, right - left, bottom - top, zoom * phrase.baseline - top, zoom * phrase.size))


def _warped(original: Original, placing: np.ndarray, width: int, height: int) -> np.ndarray:
    """A picture of that size, to which `placing` maps the original. Only the region that it shows is drawn."""
    corners = cv2.invertAffineTransform(placing) @ [[0, width, 0, width], [0, 0, height, height], [1, 1, 1, 1]]
    size = np.array([original.width, original.height])
    start = (corners.min(axis=1).astype(int) - 1).clip(0, size - 1)
    end = (corners.max(axis=1).astype(int) + 2).clip(start + 1, size)
    from_region = np.column_stack([placing[:, :2], placing @ [*start, 1]])
    region = original.region(*start.tolist(), *end.tolist())
    return cv2.warpAffine(region, from_region, (width, height), borderMode=cv2.BORDER_REPLICATE)


def is_speckled(rough: np.ndarray) -> bool:
    """Whether it has many lone dark pixels, as dithered shading and hairline print do until they are smoothed."""
    dark = (rough < 128).view(np.uint8)
    return cv2.countNonZero(dark & (cv2.boxFilter(dark, -1, (3, 3), normalize=False) == 1)) > _MOST_SPECKS


def reduced(gray: np.ndarray) -> np.ndarray:
    """The small, even copy of a page that the other functions take."""
    shrink = 0.5 if max(gray.shape) > 1.5 * _SIDE else 1
    return cleaning.flattened(cv2.resize(gray, None, fx=shrink, fy=shrink, interpolation=cv2.INTER_AREA))


def glance(original: Original, small: np.ndarray, is_title: Callable[[str], bool]) -> Glance:
    sketch = _sketch(small)
    height, width = sketch.page.ink.shape
    boxes = np.array([phrase[:4] for phrase in sketch.phrases]).reshape(-1, 4)
    is_table = _is_table(boxes, sketch.page)
    is_table_if_turned = _is_table([width, height, width, height] - boxes[:, [2, 3, 0, 1]], sketch.page)
    if not is_table and not is_table_if_turned:
        return Glance(None, False, [])
    if _is_upside_down(sketch.page, sketch.phrases):
        sketch.turn_over()
        is_table = is_table_if_turned
    return Glance(sketch.turns, is_table, _headings(original, sketch, is_title) if is_table else [])


def is_sparse(small: np.ndarray, leeway: float = 1) -> bool:
    """Whether it has as few letters as a cover or a divider."""
    sides = cleaning.glyphs_of(cleaning.ink_of(small))[:, 2:4].max(axis=1, initial=0)
    return 10 / leeway < int((sides > _SIDE / 250).sum()) < leeway * _MOST_LETTERS_ON_A_COVER


def skew_degrees(small: np.ndarray) -> float:
    return cleaning.skew_degrees(cleaning.ink_of(small))


def quarter_turns(small: np.ndarray) -> int:
    sketch = _sketch(small)
    return sketch.turns + 2 * _is_upside_down(sketch.page, sketch.phrases)


def _sketch(small: np.ndarray) -> _Sketch:
    ink = cleaning.ink_of(small)
    labels, blots = cleaning.labelled(ink)
    turns = int(_runs_upwards(ink, labels, blots))
    glyph = cleaning.glyph_height(blots[:, [1, 0, 3, 2]] if turns else blots, max(small.shape))
    even = np.ascontiguousarray(np.rot90(small, turns))
    skew = cleaning.skew_degrees(cleaning.ink_of(even) if turns else ink, is_rough=True)
    page = cleaning.without_rules(cleaning.levelled(even, skew), glyph=glyph)
    return _Sketch(turns, skew, page, _phrases(page.ink, page.glyph))


def _headings(original: Original, sketch: _Sketch, is_title: Callable[[str], bool]) -> list[str]:
    """The largest phrases and then the first, until one is a title."""
    wordy = [phrase for phrase in sketch.phrases if phrase.right - phrase.left > 3.5 * phrase.size]
    upper = [phrase for phrase in wordy if phrase.top < 0.6 * len(sketch.page.ink)]
    chosen = dict.fromkeys([*sorted(upper, key=lambda phrase: -phrase.size)[:4], *wordy])
    headings = []
    for phrase in list(chosen)[:_MOST_HEADINGS]:
        headings.append(fold(read_quickly(sketch.sharp_crop(original, _start_of(phrase, _LONGEST_HEADING))).read.text))
        if is_title(headings[-1]):
            break
    return headings


def _runs_upwards(ink: np.ndarray, labels: np.ndarray, blots: np.ndarray) -> bool:
    """Letters merge into far fewer blots when smeared along their line than across it."""
    sides = blots[:, 2:4].max(axis=1)
    is_letter = (sides > _SIDE / 400) & (sides < _SIDE / 50)
    if is_letter.sum() < 10:
        return False
    tops = np.sort(blots[is_letter, 1])
    middle = tops[max(0, len(tops) - _ENOUGH_LETTERS) // 2 :][:_ENOUGH_LETTERS]
    rows = slice(middle[0], middle[-1] + _SIDE // 10)
    letters_only = cleaning.only(ink[rows], labels[rows], is_letter)
    reach = max(2, round(0.5 * np.median(sides[is_letter])))
    along, across = (_count_blots(cv2.dilate(letters_only, np.ones(s, np.uint8))) for s in ((1, reach), (reach, 1)))
    return across < along


def _count_blots(ink: np.ndarray) -> int:
    return len(cv2.findContours(ink, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0])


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
    lead = 0.0
    lines = [phrase for phrase in phrases if phrase.size < 1.6 * page.glyph]
    for phrase in sorted(lines, key=lambda own: own.left - own.right)[:7]:
        picture = crop(page.text, _start_of(phrase, 12))
        lead += read_quickly(picture).uprightness - read_quickly(picture[::-1, ::-1].copy()).uprightness
        if abs(lead) > 40:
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
