"""Finds the phrases and figures on a clean page.

The detector says what is one line of text. The ink says exactly where each piece of it starts and ends,
and catches what the detector passes over: a lone 0, a star, a detached minus. On a tidy page the ink alone
will do, in a fraction of the time.
"""

from dataclasses import replace
from operator import add
from typing import NamedTuple

import cv2
import numpy as np

from extract.ocr.cleaning import CleanPage, glyphs_of
from extract.ocr.networks import text_probability

_DETECTOR_GLYPH = 9.5  # pixels; the detector does no better on larger text, and is far slower
_MOST_DETECTOR_PIXELS = 2.4e6
_COARSE = 3  # pixels across that count as one when letters are joined into words
_WIDEST_SPACE = 1.8  # glyphs; what is joined too eagerly is cut again by its own size


class Segment(NamedTuple):
    left: int
    top: int
    right: int
    bottom: int
    baseline: float
    size: float  # the height of its capitals


def segments_between(page: CleanPage, top: int, bottom: int) -> list[Segment]:
    """Those that the detector finds in some rows of pixels."""
    rows = slice(top, bottom)
    strip = replace(page, text=page.text[rows], ink=page.ink[rows], upright_rules=page.upright_rules[rows])
    return [
        segment._replace(top=segment.top + top, bottom=segment.bottom + top, baseline=segment.baseline + top)
        for segment in find_segments(strip, uses_detector=True)
    ]


def gap_near(page: CleanPage, row: float) -> int:
    """The middle of the clearest gap between lines, about that row of pixels."""
    reach = round(1.5 * page.glyph)
    top = min(max(0, round(row) - reach), len(page.ink) - 1)
    ink = page.ink[top : top + 2 * reach].sum(axis=1, dtype=np.float32)
    return top + int(cv2.GaussianBlur(ink[:, None], (0, 0), page.glyph / 5).argmin())


def find_segments(page: CleanPage, uses_detector: bool) -> list[Segment]:
    blots, glyph = glyphs_of(page.ink), page.glyph
    blots = blots[(blots[:, 4] >= max(3, glyph**2 / 110)) & (blots[:, 3] < 4 * glyph)]
    owners = _owners(blots, _detected_lines(page) if uses_detector else np.empty((0, 4)))
    # What is left joins the line that it stands in, or makes lines of its own.
    groups = [blots[owners == owner] for owner in np.unique(owners[owners >= 0])]
    groups = _with_strays(groups, blots[owners < 0], page, glyph if uses_detector else _WIDEST_SPACE * glyph)
    return [segment for group in groups for segment in _split(group, page)]


def _detected_lines(page: CleanPage) -> np.ndarray:
    scale = min(_DETECTOR_GLYPH / page.glyph, (_MOST_DETECTOR_PIXELS / page.gray.size) ** 0.5)
    probability = text_probability(page.text, scale)
    cores = glyphs_of((probability > 0.3).astype(np.uint8)).astype(float)
    down, across = np.divide(page.text.shape, probability.shape)
    left, top, width, height = cores[:, 0] * across, cores[:, 1] * down, cores[:, 2] * across, cores[:, 3] * down
    margin = 1.6 * width * height / (2 * (width + height))  # the detector is trained on shrunken boxes
    return np.column_stack([left - margin, top - margin, left + width + margin, top + height + margin])


def _owners(blots: np.ndarray, lines: np.ndarray) -> np.ndarray:
    if not len(lines) or not len(blots):
        return np.full(len(blots), -1)
    x, y = (blots[:, [0]] + blots[:, [2]] / 2), (blots[:, [1]] + blots[:, [3]] / 2)
    left, top, right, bottom = lines.T
    # An accent belongs to the line below it, so distance is measured to a point a little above the middle.
    distance = np.abs(y - (0.55 * top + 0.45 * bottom)).astype(np.float32)
    distance[(x < left) | (x > right) | (y < top) | (y > bottom) | (blots[:, [3]] > 1.3 * (bottom - top))] = np.inf
    return np.where(np.isfinite(distance.min(axis=1)), distance.argmin(axis=1), -1)


def _is_dash(blots: np.ndarray, size: float) -> np.ndarray:
    return (
        (blots[:, 3] < 0.35 * size)
        & (blots[:, 2] > 1.3 * blots[:, 3])
        & (blots[:, 2] > 0.2 * size)
        & (blots[:, 2] < size)
    )


def _with_strays(groups: list[np.ndarray], strays: np.ndarray, page: CleanPage, space: float) -> list[np.ndarray]:
    glyph = page.glyph
    is_letter = (strays[:, 3] > 0.35 * glyph) & (strays[:, 2] > 0.12 * glyph) & (strays[:, 4] > glyph**2 / 25)
    canvas = np.zeros((len(page.ink), page.ink.shape[1] // _COARSE + 1), np.uint8)
    for left, top, width, height, _ in strays[is_letter].tolist():
        start, end = max(0, left - int(glyph / 2)) // _COARSE, (left + width + int(glyph / 2)) // _COARSE
        canvas[top + height // 3 : top + 2 * height // 3 + 1, start:end] = 1
    labels = cv2.connectedComponents(canvas)[1][strays[:, 1] + strays[:, 3] // 2, strays[:, 0] // _COARSE]
    groups = groups + [strays[is_letter & (labels == label)] for label in np.unique(labels[is_letter])]
    groups = _joined(groups, space)
    if not groups:
        return groups
    boxes = np.array([_extent(group) for group in groups])
    for blot, is_dash in zip(strays[~is_letter], _is_dash(strays[~is_letter], glyph), strict=True):
        x, y, (left, top, right, bottom) = blot[0] + blot[2] / 2, blot[1] + blot[3] / 2, boxes.T
        is_within = (x > left) & (x < right + 0.4 * glyph) & (y > top - 0.4 * glyph) & (y < bottom + 0.2 * glyph)
        is_sign = is_dash & (x <= left) & (x > left - 1.5 * glyph) & (np.abs(y - (top + bottom) / 2) < 0.3 * glyph)
        if (found := np.flatnonzero(is_within | is_sign)).size:
            groups[found[0]] = np.vstack([groups[found[0]], blot])
    return groups


def _joined(groups: list[np.ndarray], space: float) -> list[np.ndarray]:
    """Groups that stand side by side on one line, so that a number is never cut at its thousands."""
    joined: list[np.ndarray] = []
    boxes = np.zeros((0, 4))
    for group in sorted(groups, key=lambda own: own[:, 0].min()):
        left, top, right, bottom = box = _extent(group)
        shared = np.minimum(boxes[:, 3], bottom) - np.maximum(boxes[:, 1], top)
        is_level = shared > 0.6 * np.maximum(boxes[:, 3] - boxes[:, 1], bottom - top)
        if (found := np.flatnonzero(is_level & (left - boxes[:, 2] < space))).size:
            joined[found[0]] = np.vstack([joined[found[0]], group])
            boxes[found[0], 2] = max(boxes[found[0], 2], right)
        else:
            joined.append(group)
            boxes = np.vstack([boxes, box])
    return joined


def _extent(blots: np.ndarray) -> tuple[int, int, int, int]:
    lefts, tops, widths, heights, _ = blots.T.tolist()  # NumPy is slower on so few
    return min(lefts), min(tops), max(map(add, lefts, widths)), max(map(add, tops, heights))


def _split(blots: np.ndarray, page: CleanPage) -> list[Segment]:
    """Cuts a line at wide gaps and at rules."""
    blots = blots[np.argsort(blots[:, 0])]
    _, top, _, bottom = _extent(blots)
    size, middle = _size(blots, page.glyph), (top + bottom) // 2
    ends = np.maximum.accumulate(blots[:, 0] + blots[:, 2])[:-1]
    rules = page.upright_rules[middle].cumsum(dtype=int)
    widest = np.where(_is_dash(blots, size)[:-1], 1.5, 1.15) * size
    cuts = (blots[1:, 0] - ends > widest) | (rules[blots[1:, 0]] > rules[ends - 1])
    segments = []
    for part in np.split(blots, np.flatnonzero(cuts) + 1) if cuts.any() else [blots]:
        letters = part[part[:, 3] > 0.3 * min(size, page.glyph)]
        if len(letters) and letters[:, 4].sum() > page.glyph**2 / 25:
            baseline = _percentile(letters[:, 1] + letters[:, 3], 40)
            own_size = _size(letters, page.glyph)
            if own_size < 0.55 * page.glyph:  # stars stand above the line
                baseline, own_size = float(letters[:, 1].min() + page.glyph), page.glyph
            segments.append(Segment(*_extent(part), baseline, own_size))
    return segments


def _size(blots: np.ndarray, glyph: float) -> float:
    heights = blots[:, 3][blots[:, 3] > 0.3 * glyph]
    return _percentile(heights, 80) if len(heights) else glyph


def _percentile(values: np.ndarray, percent: float) -> float:
    """As NumPy's, whose overhead is most of the time on so few values."""
    ordered = np.sort(values, axis=None, kind="stable")
    below, part = divmod((len(ordered) - 1) * percent / 100, 1)
    return float(ordered[int(below)]) * (1 - part) + float(ordered[int(below) + (part > 0)]) * part


def crop(image: np.ndarray, segment: Segment, margin: float = 0.3) -> np.ndarray:
    """The segment on blank paper, so that no neighbour shows."""
    left, top, right, bottom, baseline, size = segment
    spill = max(1, round(size / 12))
    top, left = max(0, top - spill), max(0, left - spill)
    own = image[top : bottom + spill, left : right + spill]
    above = max(0, round(top - (baseline - size * (1 + margin))))
    below = max(0, round(baseline + size * margin - bottom - spill))
    side = round(0.35 * size)
    return cv2.copyMakeBorder(own, above, below, side, side, cv2.BORDER_CONSTANT, value=round(_percentile(own, 90)))
