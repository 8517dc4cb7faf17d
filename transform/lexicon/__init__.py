"""The lexicon: every word that Bonita knows, as data. A word only proposes; cells and sums decide.

Each CSV file beside this module has rows of `tag,value,language,phrase`. A phrase is matched by whole words, without
regard to case, accents or punctuation. A word that ends in `*` takes any ending of up to four letters.
"""

import csv
import re
from collections import defaultdict
from collections.abc import Iterable
from functools import cache, lru_cache
from itertools import accumulate, chain
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple

from extract.text import fold

WORD = re.compile(r"[^\W\d_]+\*?|\d+|[%€$£&#∆]")
_AT_WORDS = re.compile(rf"([a-z]++(?![^\W\d_])|{WORD.pattern})")  # plain letters, as most are, are quicker to match
_TAG = attrgetter("tag")
LONGEST_ENDING = 4
FILES = sorted(Path(__file__).parent.glob("*.csv"))

Token = tuple[str, int, int]  # a word, with its start and end
Words = tuple[str, ...]


class Entry(NamedTuple):
    tag: str
    value: str
    language: str
    phrase: str


class Tag(NamedTuple):
    """What a stretch of a text may mean. `start` and `end` count the characters of the folded text."""

    tag: str
    value: str
    language: str
    start: int
    end: int


class Lexicon:
    def __init__(self, entries: Iterable[Entry]) -> None:
        self.entries = list(entries)
        self._by_first_word: dict[str, list[tuple[Words, Entry]]] = defaultdict(list)
        for entry in self.entries:
            if words := words_of_phrase(entry.phrase):
                self._by_first_word[words[0]].append((words[1:], entry))
        self.tags = lru_cache(maxsize=10_000)(self._tags)
        self._opened_by = lru_cache(maxsize=50_000)(self._phrases_opened_by)

    def _phrases_opened_by(self, word: str) -> list[tuple[Words, Entry]]:
        return list(chain(*filter(None, map(self._by_first_word.get, _forms(word)))))

    def _tags(self, text: str) -> list[Tag]:
        """Every phrase in a text, from the left and the longest first. They may overlap."""
        words, bounds = split_words(fold(text))
        tags = self.tags_among(list(zip(words, bounds[::2], bounds[1::2], strict=False)))
        return sorted(tags, key=lambda tag: (tag.start, -tag.end))

    def tags_among(self, tokens: list[Token]) -> list[Tag]:
        """The phrases that these words make, from the left."""
        tags = []
        for index, (word, start, _) in enumerate(tokens):
            for rest, entry in self._opened_by(word):
                last = index
                for form in rest:
                    last += 1
                    if last == len(tokens) or form not in _forms(tokens[last][0]):
                        break
                else:
                    tags.append(Tag(entry.tag, entry.value, entry.language, start, tokens[last][2]))
        return tags

    def find(self, text: str, tag: str) -> list[Tag]:
        """The phrases with this tag. One that lies within a longer one gives way to it."""
        kept: list[Tag] = []
        for candidate in self.tags(text):
            if candidate.tag == tag and (not kept or candidate.end > kept[-1].end):
                kept.append(candidate)
        return kept

    def has(self, text: str, tag: str) -> bool:
        return tag in map(_TAG, self.tags(text))

    def meaning(self, text: str, tag: str) -> str | None:
        """The value of a phrase that is the whole text."""
        bounds = split_words(fold(text))[1]
        whole = (each for each in self.find(text, tag) if (each.start, each.end) == (bounds[0], bounds[-2]))
        return next((each.value for each in whole), None)


@lru_cache(maxsize=64)  # several vocabularies read a text, one after another
def split_words(folded: str) -> tuple[list[str], list[int]]:
    """A text's words, and the start and the end of each in turn."""
    pieces = _AT_WORDS.split(folded.replace("*", " "))  # gaps and words in turn: quicker than a match for each word
    return pieces[1::2], list(accumulate(map(len, pieces)))


@lru_cache(maxsize=50_000)
def _forms(word: str) -> tuple[str, ...]:
    """The ways in which a phrase may write a word, the closest first."""
    return word, *(f"{word[:end]}*" for end in range(len(word), max(len(word) - LONGEST_ENDING - 1, 0), -1))


@cache
def words_of_phrase(phrase: str) -> Words:
    """The folded words of an entry's phrase."""
    return tuple(WORD.findall(fold(phrase)))


@cache
def shipped_entries() -> list[Entry]:
    return [Entry(**row) for path in FILES for row in csv.DictReader(path.read_text("utf-8").splitlines())]


@cache
def lexicon() -> Lexicon:
    """The one that is shipped."""
    return Lexicon(shipped_entries())


@cache
def entries(tag: str) -> list[Entry]:
    return [entry for entry in shipped_entries() if entry.tag == tag]


@cache
def phrases(tag: str) -> dict[str, str]:
    """The folded phrases of a tag, with their values."""
    return {fold(entry.phrase): entry.value for entry in entries(tag)}


def mentions(folded: str, tag: str) -> list[tuple[str, list[int]]]:
    """The value of each phrase that is in a text, and where it ends. For a whole page, which is too long to tag."""
    present = ((value, pattern) for stem, value, pattern in _patterns(tag) if stem in folded)
    return [(value, ends) for value, pattern in present if (ends := [hit.end() for hit in pattern.finditer(folded)])]


@cache
def _patterns(tag: str) -> list[tuple[str, str, re.Pattern[str]]]:
    """The letters that each phrase opens with, its value and its pattern."""
    patterns = []
    for phrase, value in phrases(tag).items():
        words = words_of_phrase(phrase)
        spelt = r"\W*".join(word.replace("*", f"[a-z]{{0,{LONGEST_ENDING}}}") for word in words)
        # A pattern is found quickest with nothing before its first letter, so the look behind comes second.
        patterns.append((words[0].rstrip("*"), value, re.compile(rf"{spelt[0]}(?<![^\W\d_].){spelt[1:]}(?![a-z])")))
    return patterns
