"""A scanned page made level, with even paper, and with its ruling taken out."""

from dataclasses import dataclass
from functools import partial

import cv2
import numpy as np

from extract.ocr.strokes import level_runs, upright_runs

_MOST_SKEW_DEGREES = 6


@dataclass
class CleanPage:
    gray: np.ndarray  # level, as scanned
    text: np.ndarray  # white paper and black text, without rules
    ink: np.ndarray  # 1 where `text` is dark
    upright_rules: np.ndarray
    level_rules: np.ndarray
    glyph: float  # the usual height of a capital or digit, in pixels


def _box(width: float, height: float) -> np.ndarray:
    return np.ones((max(1, round(height)), max(1, round(width))), np.uint8)


def flattened(gray: np.ndarray, is_levelled: bool = False) -> np.ndarray:
    """Shading and uneven light divided out, and faint print darkened. Levelling has done some of the smoothing."""
    reach = max(gray.shape) / 230
    smooth = cv2.GaussianBlur(gray, (0, 0), reach / (19 if is_levelled else 16))
    paper = cv2.blur(cv2.morphologyEx(smooth, cv2.MORPH_CLOSE, _box(reach // 2 * 2 + 1, reach // 2 * 2 + 1)), (3, 3))
    even = cv2.divide(smooth, np.maximum(paper, 1, out=paper), smooth, scale=255)
    sample = np.ascontiguousarray(even[::2, ::2])
    threshold, _ = cv2.threshold(sample, 0, 255, cv2.THRESH_OTSU)
    up_to = np.cumsum(cv2.calcHist([sample], [0], None, [256], [0, 256]), dtype=float)  # pixels of each shade or darker
    dark, white = up_to[min(int(threshold), 215)], int(np.searchsorted(up_to, sample.size / 2))
    black = min(int(np.searchsorted(up_to, 0.15 * dark)), white - 60) if dark > 100 else 0
    return cv2.LUT(even, np.clip((np.arange(256) - black) * 255 / max(white - black, 1), 0, 255).astype(np.uint8))


def ink_of(even: np.ndarray) -> np.ndarray:
    return (even < 160).view(np.uint8)


def labelled(ink: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each pixel's blot, and each blot's left, top, width, height and area. The paper is blot 0."""
    try:
        found = cv2.connectedComponentsWithStats(ink, connectivity=8, ltype=cv2.CV_16U)  # three times as fast
    except cv2.error:  # more blots than that can number
        found = cv2.connectedComponentsWithStats(ink, connectivity=8)
    return found[1], found[2]


def glyphs_of(ink: np.ndarray) -> np.ndarray:
    """Each blot's left, top, width, height and area."""
    has_ink = ink.max(axis=1, initial=0) > 0
    rows = np.flatnonzero(has_ink | np.roll(has_ink, 1))  # one blank row parts blots as well as many
    if not len(rows):
        return np.zeros((0, 5), np.int32)
    blots = labelled(ink[rows])[1][1:]
    blots[:, 1] = rows[blots[:, 1]]
    return blots


def only(ink: np.ndarray, labels: np.ndarray, is_kept: np.ndarray) -> np.ndarray:
    """Those blots of the ink that are kept."""
    places = np.flatnonzero(ink.view(bool))
    kept = np.zeros(ink.size, np.uint8)
    kept[places] = is_kept[labels.ravel()[places]]
    return kept.reshape(ink.shape)


def is_a_ring(ink: np.ndarray) -> bool:
    """Whether it has one hole, of over half its height, as a 0 has and no 6, 8 or 9."""
    outlines, tree = cv2.findContours(ink, cv2.RETR_CCOMP, cv2.CHAIN_APPROX_SIMPLE)
    holes = [outline for index, outline in enumerate(outlines) if tree[0, index, 3] >= 0]
    return len(holes) == 1 and cv2.boundingRect(holes[0])[3] > 0.65 * cv2.boundingRect(ink)[3]


def glyph_height(blots: np.ndarray, page_side: int) -> float:
    heights = blots[:, 3][
        (blots[:, 3] > page_side / 400) & (blots[:, 3] < page_side / 50) & (blots[:, 2] < 4 * blots[:, 3])
    ]
    return float(np.percentile(heights, 70)) if len(heights) else page_side / 150


def skew_degrees(ink: np.ndarray, is_rough: bool = False) -> float:
    """The slope along which the ink piles up most sharply."""
    ys, xs = np.divmod(np.flatnonzero(ink[:, ::3] > 0), -(-ink.shape[1] // 3))

    def sharpness(down: np.ndarray, across: np.ndarray, pile_height: int, degrees: float) -> float:
        rows = np.rint(down - across * np.tan(np.radians(degrees))).astype(int)
        piles = np.bincount((rows - rows.min()) // pile_height + 1)
        steps = piles[1:] - piles[:-1]
        return float(steps @ steps)

    best = 0.0
    coarse = _MOST_SKEW_DEGREES, 0.2, 6000, 4  # so few points pile up by chance in single rows of pixels
    fine = (0.2, 0.05, 10_000, 1) if is_rough else (0.3, 0.025, 30_000, 1)
    for reach, pitch, points, pile_height in (coarse, fine) if len(ys) > 100 else ():
        tried = np.arange(best - reach, best + reach + pitch, pitch)
        step = max(1, len(ys) // points)
        best = max(tried, key=partial(sharpness, ys[::step].astype(float), 3.0 * xs[::step], pile_height))
    return round(float(best), 3)


def levelled(gray: np.ndarray, degrees: float) -> np.ndarray:
    if abs(degrees) < 0.03:
        return gray
    height, width = gray.shape
    turn = cv2.getRotationMatrix2D((width / 2, height / 2), degrees, 1)
    return cv2.warpAffine(gray, turn, (width, height), borderMode=cv2.BORDER_REPLICATE)


def without_rules(even: np.ndarray, gray: np.ndarray | None = None, glyph: float | None = None) -> CleanPage:
    gray, ink = even if gray is None else gray, ink_of(even)
    glyph = glyph or glyph_height(glyphs_of(ink), max(gray.shape))
    # Rules are thinner and fainter than text, so a lighter shade counts for them.
    faint = (even < 215).view(np.uint8)
    level = _thin(level_runs(ink | _thin(faint, 0.4 * glyph), _odd(3.5 * glyph)), 0.6 * glyph)
    upright = _long(upright_runs(faint, _odd(2.4 * glyph)), level, glyph)
    text: np.ndarray = cv2.dilate(level | upright, _box(3, 3))
    text *= 255
    text |= even
    return CleanPage(gray, text, ink_of(text), upright, level, glyph)


def _odd(length: float) -> int:
    return int(length) | 1


def _thin(mask: np.ndarray, height: float) -> np.ndarray:
    """The parts of a mask that are not so high."""
    runs = upright_runs(mask, _odd(height))
    runs ^= mask
    return runs


def _long(upright: np.ndarray, level: np.ndarray, glyph: float) -> np.ndarray:
    """An upright stroke is a rule if it is long or meets a level rule. Others belong to large letters."""
    rules = np.zeros(upright.shape, np.uint8)
    for outline in cv2.findContours(upright, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]:
        left, top, width, height = cv2.boundingRect(outline)
        if height > 5 * glyph or level[max(0, top - 2) : top + height + 2, max(0, left - 2) : left + width + 2].any():
            cv2.drawContours(rules, [outline], 0, (1,), cv2.FILLED)
    upright &= rules
    return upright
