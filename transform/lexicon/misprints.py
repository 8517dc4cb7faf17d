"""A tagger for words as scans and designers leave them: run together, s p a c e d, or with a letter misread."""

from collections.abc import Collection
from functools import lru_cache
from itertools import accumulate

from rapidfuzz.distance import Levenshtein

from transform.lexicon import LONGEST_ENDING, Entry, Lexicon, Token, Words, split_words, words_of_phrase

_SHORTEST_SPACED, _SHORTEST_MISREAD = 4, 5  # letters
_KNOWN_WITHOUT_ITS_INITIAL = 8
_LONGEST_RUN = 60
_VOWELS = frozenset("aeiouy")
_UNKNOWN_WORDS = ("", 0, 0)


class ForgivingLexicon(Lexicon):
    """It mends a word only if all of it then is known, so no phrase is found within another word."""

    def __init__(self, entries: list[Entry], misread_tags: Collection[str]) -> None:
        super().__init__(entries)
        known = sorted({word for entry in entries for word in words_of_phrase(entry.phrase)})
        self._longest_ending = {word.rstrip("*"): LONGEST_ENDING * word.endswith("*") for word in known}
        self._by_look = {_look_of(stem): stem for stem in self._longest_ending}
        self._beginnings = set().union(*(accumulate(look[:-1]) for look in self._by_look))
        words = (word for entry in entries if entry.tag in misread_tags for word in words_of_phrase(entry.phrase))
        self._misreadable = [word for word in dict.fromkeys(words) if word.isalpha() and len(word) >= _SHORTEST_MISREAD]
        self._by_end: dict[str, list[int]] = {}  # their positions, by their first two and their last three letters
        for position, word in enumerate(self._misreadable):
            for end in (word[:2], word[-3:]):
                self._by_end.setdefault(end, []).append(position)
        self._split = lru_cache(maxsize=50_000)(self._known_parts)
        self._mended = lru_cache(maxsize=50_000)(self._meant)

    def tokens(self, folded: str) -> list[Token]:
        """The known words of a text, mended. One empty word stands for each run of the others."""
        words, bounds = split_words(folded)
        tokens: list[Token] = []
        done = 0
        for index, meaning in enumerate(map(self._mended, words)):
            if meaning is None or index < done:
                continue
            parts, may_go_on = meaning
            if index > done:
                tokens.append(_UNKNOWN_WORDS)
            start, done = bounds[2 * index], index + 1
            if may_go_on and done < len(words):
                parts, done = self._closed_up(words, bounds, index) or (parts, done)
            for part in parts[:-1]:
                tokens.append((part, start, start := start + len(part)))
            tokens.append((parts[-1], start, bounds[2 * done - 1]))
        return tokens

    def _meant(self, word: str) -> tuple[Words, bool] | None:
        """The words that a printed one stands for, and whether it may be only a first piece. None if it is no use."""
        look = _look_of(word)
        parts: Words = (word,) if word in self._longest_ending else ()
        if not parts and word.isalpha() and len(word) < _LONGEST_RUN:
            known = self._by_look.get(look)
            parts = self._known_parts(word) or ((known,) if known else self._misread(word))
        may_go_on = look in self._beginnings and not (word.isdecimal() and len(word) > 1)
        return (parts or ("",), may_go_on) if parts or may_go_on else None

    def _closed_up(self, pieces: list[str], bounds: list[int], first: int) -> tuple[Words, int] | None:
        """The longest known word that the pieces spell from the one at `first`, and the piece that follows it."""
        look, spelt = _look_of(pieces[first]), None
        for index in range(first + 1, len(pieces)):
            look += _look_of(pieces[index])
            is_unspaced = len(look) == bounds[2 * index + 1] - bounds[2 * first]
            if look in self._by_look and (len(look) >= _SHORTEST_SPACED or is_unspaced):
                spelt = (self._by_look[look],), index + 1
            if look not in self._beginnings:
                break
        return spelt

    def _known_parts(self, word: str) -> Words:
        """The known words that it is made of, or none."""
        look = _look_of(word)
        ends: list[int] = []
        for end in range(1, len(word) + 1):
            if word[:end] in self._longest_ending:
                ends += range(end, end + self._longest_ending[word[:end]] + 1)
            if look[:end] not in self._beginnings:
                break
        if not ends:
            return ()
        if len(word) in ends:
            return (word,)
        for end in sorted(set(ends), reverse=True):
            # A last vowel is an ending, and two single letters in a row would spell too many words.
            if word[end:] not in _VOWELS and (rest := self._split(word[end:])) and end + len(rest[0]) > 2:
                return word[:end], *rest
        return ()

    def _misread(self, word: str) -> Words:
        """The known word that differs by one letter, unless that makes another ending or another short word."""
        # One wrong letter cannot spoil both the head and the tail.
        if len(word) < _SHORTEST_MISREAD or (word[:2] not in self._by_end and word[-3:] not in self._by_end):
            return ()
        for position in sorted(self._by_end.get(word[:2], []) + self._by_end.get(word[-3:], [])):
            if Levenshtein.distance(word, known := self._misreadable[position]) <= 1:
                break
        else:
            return ()
        is_inflected = word[-1] in _VOWELS and known.startswith(word[:-1])
        return () if is_inflected or (word[0] != known[0] and len(known) < _KNOWN_WITHOUT_ITS_INITIAL) else (known,)


def _look_of(word: str) -> str:
    """The word with one letter for all those that look alike."""
    return word.replace("1", "i").replace("l", "i")
