"""One page image: a glance at it, its words, and second looks at its cells. Each is computed once, ever."""

from collections.abc import Callable, Sequence
from enum import Enum
from functools import cached_property
from pathlib import Path

import cv2
import numpy as np

from extract.ocr import cleaning, triage
from extract.ocr.cleaning import CleanPage
from extract.ocr.images import Original
from extract.ocr.kept import KeptResults
from extract.ocr.networks import DIGITS, recognise
from extract.ocr.quick import read_quickly
from extract.ocr.segments import Segment, crop, find_segments, gap_near, segments_between
from extract.ocr.words import Proofreader, tidy_figure, words_in
from extract.page.words import Word
from extract.reading import Box

A4_POINTS = 842

Band = tuple[float, float]  # the top and bottom of some rows, in points


class Care(Enum):
    """Ways to read a page, each several times as slow as the one before. The values are their keys in the cache."""

    QUICK = "quick words"
    DETECTED = "detected words"  # the detector finds the lines, as it can under a stamp
    FULL = "words"  # and the general recogniser reads them all


class GlancedPage:
    """A picture of a page, for telling whether it is worth reading."""

    def __init__(self, gray: np.ndarray, original: Original, cache: Path | None) -> None:
        self._scanned, self._original = gray, original
        self._kept = KeptResults(gray, cache)

    def save(self) -> None:
        self._kept.save()

    @cached_property
    def _small(self) -> np.ndarray:
        return triage.reduced(self._scanned)

    def glance(self, is_title: Callable[[str], bool]) -> triage.Glance:
        glance = triage.Glance(*self._kept.once("glance", lambda: triage.glance(self._original, self._small, is_title)))
        if glance.quarter_turns is not None:
            self._kept.known["turns"] = glance.quarter_turns
        return glance

    def is_sparse(self) -> bool:
        return bool(self._kept.once("is sparse", lambda: triage.is_sparse(self._small)))

    def may_be_sparse(self) -> bool:
        """For a rough picture, in which letters fall to pieces."""
        return bool(self._kept.once("may be sparse", lambda: triage.is_sparse(self._small, leeway=2)))


class ScannedPage(GlancedPage):
    """Positions are in points on the upright, level page, taken to be A4."""

    def __init__(self, gray: np.ndarray, cache: Path | None, proofreader: Proofreader) -> None:
        super().__init__(gray, Original.of(gray), cache)
        self._proofreader, self._scale = proofreader, A4_POINTS / max(gray.shape)
        self._words_of: dict[tuple[Segment, bool], list[Word]] = {}  # the detector finds most segments again
        self._detected: dict[tuple[int, int], list[Segment]] = {}

    @cached_property
    def _clean(self) -> CleanPage:
        turns = self._kept.once("turns", lambda: triage.quarter_turns(self._small))
        turned = np.ascontiguousarray(np.rot90(self._scanned, turns))
        skew = self._kept.once("skew", lambda: triage.skew_degrees(triage.reduced(turned) if turns else self._small))
        level = cleaning.levelled(turned, skew)
        return cleaning.without_rules(cleaning.flattened(level, is_levelled=level is not turned), level)

    def upright(self) -> np.ndarray:
        """The page as its positions are measured: the right way up, and level."""
        return self._clean.gray

    def words(self, care: Care, bands: Sequence[Band] = ()) -> list[Word]:
        """With `bands`, only they are read with that care, and the rest of the page quickly."""
        if Care.FULL.value in self._kept.known and Care.QUICK.value not in self._kept.known:
            care, bands = Care.FULL, ()  # the first release read every page so

        def read() -> list[Word]:
            if care == Care.QUICK:
                return self._words_in(find_segments(self._clean, uses_detector=False), care)
            if not bands:
                return self._words_between(0, len(self._clean.ink), care)
            words = self.words(Care.QUICK)
            for band in bands:
                top, bottom = (gap_near(self._clean, side / self._scale) for side in band)
                words = [word for word in words if not top <= word.middle / self._scale < bottom]
                words += self._words_between(top, bottom, care) if top < bottom else []
            return words

        key = " ".join([care.value, *(f"{top:.0f}-{bottom:.0f}" for top, bottom in bands)])
        return [Word(*word) for word in self._kept.once(key, read)]

    def _words_between(self, top: int, bottom: int, care: Care) -> list[Word]:
        if (top, bottom) not in self._detected:
            self._detected[top, bottom] = segments_between(self._clean, top, bottom)
        return self._words_in(self._detected[top, bottom], care)

    def _words_in(self, segments: list[Segment], care: Care) -> list[Word]:
        is_careful = care == Care.FULL
        for segment in segments:
            if (segment, is_careful) not in self._words_of:
                words = words_in(self._clean, segment, self._scale, is_careful, self._proofreader)
                self._words_of[segment, is_careful] = words
        return [word for segment in segments for word in self._words_of[segment, is_careful]]

    def second_looks(self, box: Box) -> list[str]:
        """Three more readings of a cell, each from a differently prepared crop. A blank cell reads as empty."""
        return self._kept.once(f"cell {[round(side) for side in box]}", lambda: self._second_looks(box))

    def _second_looks(self, box: Box) -> list[str]:
        page = self._clean
        left, top, right, bottom = (max(0, round(side / self._scale)) for side in box)
        blots = cleaning.glyphs_of((page.text[top:bottom, left:right] < 190).astype(np.uint8))
        digits = blots[(blots[:, 3] > 0.5 * page.glyph) & (blots[:, 4] > page.glyph**2 / 20)]
        if not len(digits):
            return [""] * 3
        size, baseline = float(np.median(digits[:, 3])), top + float(np.median(digits[:, 1] + digits[:, 3]))
        start, end = left + int(digits[:, 0].min()), left + int((digits[:, 0] + digits[:, 2]).max())
        inked = Segment(start, max(0, round(baseline - 1.1 * size)), end, round(baseline + 0.15 * size), baseline, size)
        if len(digits) == 1 and _is_a_zero(crop(page.text, inked, 0.15)):
            return ["0"] * 3  # most cells in no sum are zeros
        # It reaches left of the first digit whatever the ink shows, to take in a faint minus.
        cell = inked._replace(left=max(left, round(start - 1.4 * size)), right=min(right, round(end + 0.6 * size)))
        rules = crop(page.upright_rules, cell, 0.4) | crop(page.level_rules, cell, 0.4)
        is_rule = cv2.dilate(rules, np.ones((3, 3), np.uint8)) > 0
        as_scanned = crop(page.gray, cell, 0.4)
        as_scanned[is_rule] = np.percentile(as_scanned, 75)
        darkened = cv2.LUT(crop(page.text, cell, 0.45), (255 * (np.arange(256) / 255) ** 1.6).astype(np.uint8))
        pictures = (
            (crop(page.text, cell, 0.15), 1.15),
            (cv2.normalize(as_scanned, as_scanned, 0, 255, cv2.NORM_MINMAX), 1.3),
            (darkened, 1.5),
        )
        quick = {tidy_figure(read_quickly(picture).read.text) for picture, _ in pictures}
        first = tidy_figure(recognise(pictures[0][0], DIGITS, pictures[0][1]).text)
        # Where the two recognisers agree on every crop, more of the slow one would add nothing.
        if quick == {first}:
            return [first] * len(pictures)
        return [first, *(tidy_figure(recognise(picture, DIGITS, stretch).text) for picture, stretch in pictures[1:])]

    def picture(self, box: Box) -> bytes:
        """A PNG of the row that a cell is in, with the cell framed."""
        left, top, right, bottom = (max(0, round(side / self._scale)) for side in box)
        framed = cv2.cvtColor(self._clean.gray, cv2.COLOR_GRAY2BGR)
        cv2.rectangle(framed, (left, top), (right, bottom), (0, 110, 230), 3)
        strip = framed[max(0, 2 * top - bottom) : 2 * bottom - top + 1]
        return cv2.imencode(".png", cv2.resize(strip, None, fx=0.6, fy=0.6, interpolation=cv2.INTER_AREA))[1].tobytes()


def _is_a_zero(glyph: np.ndarray) -> bool:
    """Of a picture that is cut close, since what shows through the paper beside a digit may be read as more."""
    if tidy_figure(read_quickly(glyph).read.text).strip("'") not in ("0", "o", "O"):
        return False
    # A slashed or dotted zero is no ring.
    return cleaning.is_a_ring(cleaning.ink_of(glyph)) or tidy_figure(recognise(glyph, DIGITS, 1.15).text) == "0"
