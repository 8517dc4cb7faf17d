"""Words with boxes, and the visual lines and phrases they form."""

import re
from bisect import bisect_left
from collections.abc import Callable, Iterable
from functools import partial
from operator import attrgetter, itemgetter
from statistics import median
from typing import NamedTuple

from extract.text import fold

_DIGITS = re.compile(r"[-(\d.,)]+")
_FOOTNOTE_MARK = re.compile(r"[(\[]?(\d\d?|\*+|[a-z])[)\]]?")
_RULE = re.compile(r"[-+=_]{4,}|[.…]{4,}|[|\u2500-\u257f]+")
_MAY_HAVE_A_RULE = re.compile(r"[-+=_.…|\u2500-\u257f](?:[-+=_.…]{3}|(?<![-+=_.…]))")  # quicker to search for
_SUPERSCRIPT = 0.85  # of the height of the text before it
_TEXT, _LEFT, _RIGHT = attrgetter("text"), attrgetter("left"), attrgetter("right")


class Word(NamedTuple):
    text: str
    left: float
    top: float
    right: float
    bottom: float
    is_sure: bool = True

    @property
    def height(self) -> float:
        return self.bottom - self.top

    @property
    def middle(self) -> float:
        return (self.top + self.bottom) / 2

    @property
    def centre(self) -> float:
        return (self.left + self.right) / 2


# From a tuple of all six fields, in half the time of Word(...). For the loops that make hundreds to a page.
word_of: Callable[[tuple[str, float, float, float, float, bool]], Word] = partial(tuple.__new__, Word)


def join(words: list[Word], separator: str = " ") -> Word:
    if len(words) == 1:
        return words[0]
    text, left, top, right, bottom, is_sure = words[0]
    texts = [text]
    for text, its_left, its_top, its_right, its_bottom, is_it_sure in words[1:]:  # twice as fast as min and max
        texts.append(text)
        left = its_left if its_left < left else left
        top = its_top if its_top < top else top
        right = its_right if its_right > right else right
        bottom = its_bottom if its_bottom > bottom else bottom
        is_sure = is_sure and is_it_sure
    return word_of((separator.join(texts), left, top, right, bottom, is_sure))


def is_wordy(word: Word) -> bool:
    text = word.text
    return len(text) > 3 and text.isalpha() and text.strip("IVXl") != ""


def first_wordy(words: Iterable[Word]) -> Word | None:
    for word in words:
        if word.text.isalpha() and is_wordy(word):  # the first test spares most figures a call
            return word
    return None


def turn_upright(words: list[Word], quarter_turns: int, width: float, height: float) -> list[Word]:
    """Undo a clockwise rotation of the text on a page of this size."""
    for _ in range(quarter_turns % 4):
        words = [Word(w.text, w.top, width - w.right, w.bottom, width - w.left, w.is_sure) for w in words]
        width, height = height, width
    return words


def words_from_characters(characters: Iterable[Word]) -> list[Word]:
    """Group upright characters, in the order they were drawn, so that overprinted texts stay apart."""
    runs: list[list[Word]] = [[]]
    for character in characters:
        if character.text.isspace():
            runs.append([])
            continue
        if runs[-1]:
            last = runs[-1][-1]
            gap, size = character.left - last.right, last.height
            is_raised = character.height < _SUPERSCRIPT * size and character.bottom < last.bottom - 0.15 * size
            if not -0.5 * size < gap < 0.12 * size or abs(character.middle - last.middle) > 0.3 * size or is_raised:
                runs.append([])
        runs[-1].append(character)
    return [join(run, "") for run in runs if run]


class TextLine:
    """The words at one height. `currencies` are the signs that may stand beside its amounts."""

    def __init__(self, words: list[Word], currencies: frozenset[str]) -> None:
        self.words, self.currencies = words, currencies
        self.box = join(words)
        self.phrases = phrases = phrases_of(words)
        self.texts = [" ".join(map(_TEXT, phrase)) if len(phrase) > 1 else phrase[0].text for phrase in phrases]
        self.folded = list(map(fold, self.texts))
        self.folded_text = " ".join(self.folded)
        self.has_amounts: bool | None = None  # until it is asked
        self.first_wordy: Word | None = None
        self.last_text_from = 0.0  # where its last phrase of words begins
        for phrase in phrases:
            for word in phrase:
                if word.text.isalpha() and is_wordy(word):
                    self.first_wordy, self.last_text_from = self.first_wordy or word, phrase[0].left
                    break


def extent_of(lines: list[TextLine]) -> tuple[float, float]:
    """Their left and right edge."""
    return min([line.box.left for line in lines]), max([line.box.right for line in lines])


def phrases_of(words: list[Word]) -> list[list[Word]]:
    """Runs of words with no more than a wide space between them."""
    runs: list[list[Word]] = []
    right = -1e9
    for word in words:
        if word.left - right > 0.8 * (word.bottom - word.top):
            runs.append([word])
        else:
            runs[-1].append(word)
        right = word.right
    return runs


def text_lines(words: list[Word], currencies: frozenset[str]) -> list[TextLine]:
    """The page's words, top to bottom and left to right."""
    if _MAY_HAVE_A_RULE.search(" ".join(map(_TEXT, words))):
        words = [part for word in words for part in (_without_rules(word) if _RULE.search(word.text) else (word,))]
    if not words:
        return []
    heights = [word.bottom - word.top for word in words]
    height = median(heights)
    lower = height - 0.001  # words of one size differ by a rounding
    small = [w for w, its in zip(words, heights, strict=True) if its < lower and _FOOTNOTE_MARK.fullmatch(w.text)]
    by_end = sorted(words, key=_RIGHT) if small else []
    if marks := {word for word in small if _is_raised(word, by_end)}:
        words = [word for word in words if word not in marks]
    reach = 0.33 * height
    groups: list[list[Word]] = []
    level = -1e9
    for middle, word in sorted([((word.top + word.bottom) / 2, word) for word in words], key=itemgetter(0)):
        if middle - level > reach and not (word.bottom - word.top > 1.1 * height and _is_on_baseline(word, groups)):
            groups.append([word])
            level = middle
        else:
            groups[-1].append(word)
            level += (middle - level) / len(groups[-1])
    return [TextLine(_mend(sorted(group, key=_LEFT)), currencies) for group in groups]


def _is_on_baseline(word: Word, groups: list[list[Word]]) -> bool:
    """In large type, a word that opens with an accented capital has a much higher middle than its neighbours."""
    beside = (other for other in groups[-1] if abs(other.bottom - word.bottom) < 0.03 * word.height) if groups else ()
    return any(other.height > word.height for other in beside)


def _without_rules(word: Word) -> list[Word]:
    """Line printers draw their rules and leaders with characters."""
    pitch = (word.right - word.left) / len(word.text)
    kept = re.finditer(r"\S+(?: \S+)*", _RULE.sub(lambda rule: "\n" * len(rule[0]), word.text))
    spans = ((match[0], word.left + match.start() * pitch, word.left + match.end() * pitch) for match in kept)
    return [word._replace(text=text, left=left, right=right) for text, left, right in spans]


def _is_raised(mark: Word, by_end: list[Word]) -> bool:
    """As a footnote mark is: small and high, right after a word."""
    first, last = (bisect_left(by_end, mark.left + reach * mark.height, key=_RIGHT) for reach in (-0.8, 0.2))
    return any(
        word.top < mark.bottom < word.bottom - 0.15 * word.height and mark.height < _SUPERSCRIPT * word.height
        for word in by_end[first:last]
    )


def _mend(words: list[Word]) -> list[Word]:
    """Drop the copies that fake bold type, and join the pieces of a word that was drawn in parts."""
    mended = [words[0]]
    for word in words[1:]:
        last = mended[-1]
        size = last.bottom - last.top
        if word.left - last.right >= 0.08 * size:
            mended.append(word)
        elif word.text == last.text and word.left - last.left < 0.15 * size:
            continue
        elif word.left - last.right > -0.08 * size and (
            bool(_DIGITS.fullmatch(word.text)) == bool(_DIGITS.fullmatch(last.text))
        ):
            mended[-1] = join([last, word], "")
        else:
            mended.append(word)
    return mended
