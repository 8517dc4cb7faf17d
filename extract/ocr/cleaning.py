"""A scanned page made level, with even paper, and with its ruling taken out."""

from dataclasses import dataclass
from functools import partial

import cv2
import numpy as np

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


def flattened(gray: np.ndarray) -> np.ndarray:
    """Shading and uneven light divided out, and faint print darkened."""
    reach = max(gray.shape) / 230
    smooth = cv2.GaussianBlur(gray, (0, 0), reach / 16)
    paper = cv2.blur(cv2.morphologyEx(smooth, cv2.MORPH_CLOSE, _box(reach // 2 * 2 + 1, reach // 2 * 2 + 1)), (3, 3))
    even = cv2.divide(smooth, np.maximum(paper, 1), scale=255)
    sample = even[::2, ::2]
    threshold, _ = cv2.threshold(sample, 0, 255, cv2.THRESH_OTSU)
    dark, white = sample[sample <= min(threshold, 215)], float(np.median(sample))
    black = min(float(np.percentile(dark, 15)), white - 60) if dark.size > 100 else 0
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
    return labelled(ink)[1][1:]


def only(ink: np.ndarray, labels: np.ndarray, is_kept: np.ndarray) -> np.ndarray:
    """Those blots of the ink that are kept."""
    places = np.flatnonzero(ink.view(bool))
    kept = np.zeros(ink.size, np.uint8)
    kept[places] = is_kept[labels.ravel()[places]]
    return kept.reshape(ink.shape)


def glyph_height(blots: np.ndarray, page_side: int) -> float:
    heights = blots[:, 3][
        (blots[:, 3] > page_side / 400) & (blots[:, 3] < page_side / 50) & (blots[:, 2] < 4 * blots[:, 3])
    ]
    return float(np.percentile(heights, 70)) if len(heights) else page_side / 150


def skew_degrees(ink: np.ndarray) -> float:
    """The slope along which the ink piles up most sharply."""
    ys, xs = np.divmod(np.flatnonzero(ink[:, ::3] > 0), -(-ink.shape[1] // 3))

    def sharpness(down: np.ndarray, across: np.ndarray, degrees: float) -> float:
        rows = np.rint(down - across * np.tan(np.radians(degrees))).astype(int)
        piles = np.bincount(rows - (rows.min() - 1))
        steps = piles[1:] - piles[:-1]
        return float(steps @ steps)

    best = 0.0
    for reach, pitch, points in ((_MOST_SKEW_DEGREES, 0.2, 6000), (0.2, 0.025, 30_000)) if len(ys) > 100 else ():
        tried = np.arange(best - reach, best + reach + pitch, pitch)
        step = max(1, len(ys) // points)
        best = max(tried, key=partial(sharpness, ys[::step].astype(float), 3.0 * xs[::step]))
    return round(float(best), 3)


def levelled(gray: np.ndarray, degrees: float, method: int = cv2.INTER_CUBIC) -> np.ndarray:
    if abs(degrees) < 0.03:
        return gray
    height, width = gray.shape
    turn = cv2.getRotationMatrix2D((width / 2, height / 2), degrees, 1)
    return cv2.warpAffine(gray, turn, (width, height), flags=method, borderMode=cv2.BORDER_REPLICATE)


def without_rules(even: np.ndarray, gray: np.ndarray | None = None) -> CleanPage:
    gray = even if gray is None else gray
    glyph = glyph_height(glyphs_of(ink_of(even)), max(gray.shape))
    # Rules are thinner and fainter than text, so a lighter shade counts for them.
    faint = (even < 215).view(np.uint8)
    level = cv2.morphologyEx(
        ink_of(even) | _thin(faint, 1, 0.4 * glyph), cv2.MORPH_OPEN, _box(3.5 * glyph // 2 * 2 + 1, 1)
    )
    level = _thin(level, 1, 0.6 * glyph)
    upright = cv2.morphologyEx(faint, cv2.MORPH_OPEN, _box(1, 2.4 * glyph // 2 * 2 + 1))
    upright = _long(upright, level, glyph)
    rules = cv2.dilate(cv2.bitwise_or(level, upright), _box(3, 3))
    text = even | rules * np.uint8(255)
    return CleanPage(gray, text, ink_of(text), upright, level, glyph)


def _thin(mask: np.ndarray, width: float, height: float) -> np.ndarray:
    """The parts of a mask too thin to hold such a box."""
    return mask & (cv2.morphologyEx(mask, cv2.MORPH_OPEN, _box(width, height // 2 * 2 + 1)) == 0)


def _long(upright: np.ndarray, level: np.ndarray, glyph: float) -> np.ndarray:
    """An upright stroke is a rule if it is long or meets a level rule. Others belong to large letters."""
    meetings, rules = cv2.dilate(level, _box(5, 5)) & upright, np.zeros_like(upright)
    for outline in cv2.findContours(upright, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]:
        left, top, width, height = cv2.boundingRect(outline)
        if height > 5 * glyph or meetings[top : top + height, left : left + width].any():
            cv2.drawContours(rules, [outline], 0, (1,), cv2.FILLED)
    return rules & upright
