"""What a label means: a set of notions, such as current and assets, whatever their order or language."""

import re
from functools import cache, lru_cache
from typing import NamedTuple

from extract.text import fold
from transform.lexicon import Lexicon, Tag, entries, words_of_phrase

_LIGHT = frozenset(("total", "group", "surplus"))
_MOST_PIECES = 30
_UNKNOWN_WORD = re.compile(r"\b(?![ivx]+\b)[^\W\d_]{2,}")


class Meaning(NamedTuple):
    notions: frozenset[str]
    is_known: bool  # every word of it

    def has(self, notions: str) -> bool:
        """Whether it has any of these, which are parted by spaces."""
        return not self.notions.isdisjoint(notions.split())

    def says(self, needed: str, allowed: str = "") -> bool:
        """Whether it is just this: all the needed notions, perhaps some allowed ones, and no other word."""
        required = set(needed.split())
        return self.is_known and required <= self.notions <= {*required, *allowed.split(), *_LIGHT}

    @property
    def is_blank(self) -> bool:
        """It has no label, or only a word for a total."""
        return self.says("")


@cache
def _lexicon_of(tag: str) -> Lexicon:
    return Lexicon(entries(tag))


def phrases_in(text: str, tag: str) -> list[Tag]:
    """From the left. Of two that overlap, the longer counts."""
    kept: list[Tag] = []
    for phrase in sorted(_lexicon_of(tag).tags(text), key=lambda phrase: phrase.start - phrase.end):
        if all(phrase.end <= other.start or other.end <= phrase.start for other in kept):
            kept.append(phrase)
    return sorted(kept, key=lambda phrase: phrase.start)


def notions_in(text: str, tag: str) -> set[str]:
    return {notion for phrase in phrases_in(text, tag) for notion in phrase.value.split()}


def unknown_words(text: str, phrases: list[Tag]) -> list[re.Match[str]]:
    words = _UNKNOWN_WORD.finditer(fold(text))
    return [word for word in words if not any(phrase.start <= word.start() < phrase.end for phrase in phrases)]


@lru_cache(maxsize=10_000)
def meaning_of(label: str) -> Meaning:
    phrases = phrases_in(label, "ifrs_word")
    notions = frozenset(notion for phrase in phrases for notion in phrase.value.split())
    return Meaning(notions, not unknown_words(label, phrases))


def ends_open(text: str) -> bool:
    """Whether a line's last word calls for another."""
    phrases = phrases_in(text, "ifrs_open_end")
    return text.endswith((",", "-", "/", "&")) or bool(phrases and phrases[-1].end == len(fold(text)))


@cache
def _vocabulary() -> set[str]:
    words = {
        word for tag in ("ifrs_word", "ifrs_title") for each in entries(tag) for word in words_of_phrase(each.phrase)
    }
    return {word.replace("*", ending) for word in words for ending in ("", "s")}


def mended(text: str) -> str:
    """With each known word made whole that spaced letters or a ligature have left in pieces."""
    pieces, words, start = text.split(), [], 0
    folded, known = [fold(piece) for piece in pieces], _vocabulary()
    while start < len(pieces):
        end, run, is_broken = start + 1, "", False
        for stop, piece in enumerate(folded[start : start + _MOST_PIECES], start + 1):
            run, is_broken = run + piece, is_broken or piece not in known
            is_spaced = len(run) == stop - start > 2
            end = stop if (is_broken or is_spaced) and run in known else end
        words.append("".join(pieces[start:end]))
        start = end
    return " ".join(words)
