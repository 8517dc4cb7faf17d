"""The words of one segment. The quick recogniser reads first; the general one has the last word where it matters."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from extract.ocr.cleaning import CleanPage
from extract.ocr.networks import DIGITS, LATIN, Recognised, recognise
from extract.ocr.quick import UNKNOWN, read_quickly
from extract.ocr.segments import Segment, crop
from extract.page.words import Word
from extract.text import fold

_FIGURE = re.compile(r"[-(]? ?\d[\d .,]*[-)]?")
_ALMOST_A_FIGURE = re.compile(r"(?=.*\d)[-(\dOoIlBS .,:']+\)?|[Oo]")
# Such as B.II.5., which is all letters that look like digits. The general recogniser does worse on these.
_MARK_LIKE_A_FIGURE = re.compile(r"(B|I+)(\. ?(I+|\d\d?))+\.?")
_ROUGH_MARK = re.compile(r"(B(?=[. I])|I)[I. ]*[\d. ]*")
_ABBREVIATION = re.compile(r"(?<= )(?:[a-zCOSVZ]\. ?){2,}")
_WORDS_WITH_DIGITS = re.compile(r"(?:(?<!\S)\S{1,3} )?\S*\d(?:.*\d)?\S*")  # a short word before may be a misread day
_MOST_DIGIT_WORDS = 0.7  # of a line, beyond which all of it may as well be read
_MARGIN = 0.2  # of the page's width; marks stand there, and no amount does
_YEAR_OR_ID = re.compile(r"(?<!\d)(19|20)\d\d(?! ?\d)|\d{8}")  # no sum can prove these
_LONGEST_HEADING = 70  # letters
_SURE, _GUESSED = 0.9, 0.5
_LIKELY = 0.75  # enough of the quick recogniser, since a figure that no sum proves is looked at again


@dataclass
class Proofreader:
    """Which of a document's quick readings need the general recogniser, however legible they are."""

    needs_care: Callable[[str], bool]  # whether every letter of such a folded text counts
    agreed: dict[str, Recognised] = field(default_factory=dict)  # what both have read alike, such as a page's heading


def words_in(page: CleanPage, segment: Segment, scale: float, is_careful: bool, proofreader: Proofreader) -> list[Word]:
    """`scale` turns pixels into points."""
    picture = crop(page.text, segment)
    quick = None if is_careful else read_quickly(picture).read
    if quick and _is_debris(quick, segment, page.glyph):
        return []
    if quick and (
        _is_enough(quick, proofreader.needs_care)
        or _is_mark(quick, segment, page)
        or _has_seconded_digits(quick, picture, proofreader.needs_care)
    ):
        read, is_sure = quick, True
    elif quick and quick.text in proofreader.agreed and quick.digit_confidence >= _SURE:
        read, is_sure = quick, proofreader.agreed[quick.text].confidence >= _SURE
    else:
        read = _read_carefully(page, segment, quick)
        is_sure = read.confidence >= _SURE
        if quick and quick.text == read.text and read.digit_confidence >= _SURE and len(read.text) > 3:
            proofreader.agreed[read.text] = read
    text = read.text.strip()
    if "*" in text and re.fullmatch(r"[*a-zA-Z]{2,4}", text):
        read = read._replace(text=re.sub(r"\S", "*", read.text))  # small stars come out as letters
    read = read._replace(text=_ABBREVIATION.sub(_in_one_case, read.text))
    if not text or (read.confidence < 0.35 and len(text) < 3):
        return []
    size = min(max(segment.size, 0.8 * page.glyph), 3 * page.glyph)
    top, bottom = (segment.baseline - 1.15 * size) * scale, (segment.baseline + 0.35 * size) * scale
    if _FIGURE.fullmatch(text) and not re.search(r"\.\d\d?\.|\.$|\.\d$", text):
        spans = [(tidy_figure(text), float(segment.left), float(segment.right))]
    else:
        spans = _word_spans(read, segment, picture.shape[1])
    return [Word(word, left * scale, top, right * scale, bottom, is_sure) for word, left, right in spans]


def _in_one_case(abbreviation: re.Match[str]) -> str:
    """Some capitals differ from their small letters only in size, so "S.r.O." is "s.r.o."."""
    return abbreviation[0] if abbreviation[0].isupper() else abbreviation[0].lower()


def _is_debris(read: Recognised, segment: Segment, glyph: float) -> bool:
    """A scrap of a stamp, a signature or a binding. If it is a figure after all, its sums ask for another look."""
    text = read.text.strip(f"{UNKNOWN} ")
    is_text_high = 0.7 * glyph < segment.bottom - segment.top < 1.6 * glyph
    may_be_a_cell = is_text_high and any(map(str.isdecimal, text))
    return not text or (len(text) < 4 and read.confidence < _GUESSED and not may_be_a_cell)


def _is_enough(read: Recognised, needs_care: Callable[[str], bool]) -> bool:
    """Labels and marks are matched loosely, so most of their letters will do."""
    text = read.text.strip()
    letters = sum(map(str.isalpha, text))
    may_matter = len(text) < _LONGEST_HEADING or read.confidence < _SURE
    if may_matter and (_YEAR_OR_ID.search(text) or (letters and needs_care(fold(text)))):
        return False
    if letters > 4:
        return read.legibility >= _LIKELY * letters
    if _FIGURE.fullmatch(text):
        return read.confidence >= _LIKELY
    if _MARK_LIKE_A_FIGURE.fullmatch(text) and read.confidence >= _SURE:
        return True
    may_be_a_figure = UNKNOWN in text or _ALMOST_A_FIGURE.fullmatch(text)
    return read.confidence >= _GUESSED and not may_be_a_figure


def _is_mark(read: Recognised, segment: Segment, page: CleanPage) -> bool:
    is_in_margin = segment.right < _MARGIN * page.text.shape[1]
    return is_in_margin and read.confidence >= _GUESSED and bool(_ROUGH_MARK.fullmatch(read.text.strip()))


def _has_seconded_digits(read: Recognised, picture: np.ndarray, needs_care: Callable[[str], bool]) -> bool:
    """Of a sure line that only has a date to be proved, the general recogniser reads just that part."""
    span = _WORDS_WITH_DIGITS.search(read.text)
    if not span or len(span[0]) > _MOST_DIGIT_WORDS * len(read.text) or read.confidence < _SURE:
        return False
    if needs_care(fold(read.text)):
        return False
    spaces = [0.0, *read.positions, 1.0]  # the characters on either side of the span are spaces, or the line's ends
    left, right = (round(spaces[index] * picture.shape[1]) for index in (span.start(), span.end() + 1))
    return right > left and _digits(recognise(picture[:, left:right])) == _digits(read)


def _read_carefully(page: CleanPage, segment: Segment, quick: Recognised | None) -> Recognised:
    picture = crop(page.text, segment)
    read = recognise(picture)
    if _ALMOST_A_FIGURE.fullmatch(read.text.strip()) and not _FIGURE.fullmatch(read.text.strip()):
        as_digits = recognise(picture, DIGITS)
        read = as_digits if as_digits.confidence > 0.1 and "." not in read.text.strip()[-1] else read
    digits = _digits(read)
    is_seconded = quick is not None and _digits(quick) == digits
    if read.digit_confidence >= _SURE or len(digits) <= 5 or is_seconded:
        return read
    readings = [read]
    for margin, stretch in ((0.15, 1.2), (0.5, 1.4)):
        readings.append(recognise(crop(page.text, segment, margin), LATIN, stretch))
        if _digits(readings[-1]) == digits:
            break
    return _majority(readings)


def _digits(read: Recognised) -> str:
    return re.sub(r"\D", "", read.text)


def tidy_figure(text: str) -> str:
    """The recogniser is unsure of spaces, so they go. So do specks read as punctuation at either end."""
    return re.sub(r"^[.,]+|[.,]+$", "", text.replace(" ", ""))


def _majority(readings: list[Recognised]) -> Recognised:
    votes = Counter(map(_digits, readings))
    return max(readings, key=lambda read: (votes[_digits(read)], read.confidence))


def _word_spans(read: Recognised, segment: Segment, picture_width: int) -> list[tuple[str, float, float]]:
    origin = (segment.left + segment.right - picture_width) / 2
    matches = list(re.finditer(r"\S+", read.text))
    centres = [origin + position * picture_width for position in read.positions]
    cuts = [(centres[one.end() - 1] + centres[other.start()]) / 2 for one, other in pairwise(matches)]
    half_space = 0.2 * segment.size
    lefts = [segment.left, *(cut + half_space for cut in cuts)]
    rights = [*(cut - half_space for cut in cuts), segment.right]
    return [(match[0], left, max(right, left + 1)) for match, left, right in zip(matches, lefts, rights, strict=True)]
