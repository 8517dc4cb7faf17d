"""Rules over tags: regular expressions in which `<tag>` stands for any phrase of the lexicon that has this tag."""

import re
from collections.abc import Callable, Collection, Iterable
from functools import cache, lru_cache
from operator import attrgetter
from string import ascii_uppercase
from typing import NamedTuple

from extract.text import fold
from transform.lexicon import Entry, Tag, entries
from transform.lexicon.misprints import ForgivingLexicon

Span = tuple[int, int]

_EMPTY_BRACKETS = re.compile(r"[(\[][ .,]*[)\]]")
_START = attrgetter("start")


class Tagged(NamedTuple):
    """A folded text, and its shape: a copy of the same length, in which each known phrase is hidden behind its tag."""

    text: str
    shape: str
    tags: tuple[Tag, ...]

    def values(self, tag: str) -> list[str]:
        return [each.value for each in self.tags if each.tag == tag]

    def value_at(self, position: int) -> str:
        return next(each.value for each in self.tags if each.start == position)

    @property
    def unknown_words(self) -> list[str]:
        return re.findall("[a-z]{2,}", self.shape)


class Vocabulary:
    """The tags that some rules speak of. Of a phrase's tags the first counts, and a longer phrase beats a shorter.

    The words of the tags in `misread` are known with one wrong letter too. `more` gives entries that no file has.
    """

    def __init__(self, *tags: str, misread: Collection[str] = (), more: Callable[[], list[Entry]] = list) -> None:
        self.letters, self.misread, self.more = dict(zip(tags, ascii_uppercase, strict=False)), misread, more

    def rule(self, pattern: str) -> re.Pattern[str]:
        """An expression that matches shapes."""
        return re.compile(re.sub(r"(?<!\?P)<(\w+)>", lambda tag: f"(?:{self.letters[tag[1]]}_*+)", pattern))

    def read(self, text: str) -> Tagged:
        return _tagged(self, fold(text).replace("_", " "))


@lru_cache(maxsize=10_000)
def _tagged(vocabulary: Vocabulary, folded: str) -> Tagged:
    lexicon = _lexicon_of(vocabulary)
    if not (candidates := lexicon.tags_among(lexicon.tokens(folded))):
        return Tagged(folded, folded, ())
    shape, tags = folded, []
    for tag in sorted(candidates, key=lambda tag: tag.start - tag.end):
        start, end = tag.start, tag.end
        if shape[start:end] == folded[start:end]:
            shape = shape[:start] + vocabulary.letters[tag.tag].ljust(end - start, "_") + shape[end:]
            tags.append(tag)
    return Tagged(folded, shape, tuple(sorted(tags, key=_START)))


@cache
def _lexicon_of(vocabulary: Vocabulary) -> ForgivingLexicon:
    shipped = (entry for tag in vocabulary.letters for entry in entries(tag))
    in_order = sorted([*shipped, *vocabulary.more()], key=lambda entry: vocabulary.letters[entry.tag])
    return ForgivingLexicon(in_order, vocabulary.misread)


def cut(text: str, spans: Iterable[Span], mark: str = " ") -> str:
    """The text with a mark in place of each span, and without the brackets that this leaves empty."""
    for start, end in sorted(spans, reverse=True):
        text = text[:start] + mark + text[end:]
    return " ".join(_EMPTY_BRACKETS.sub(" ", text).split())
