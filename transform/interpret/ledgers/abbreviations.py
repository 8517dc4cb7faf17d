"""Headings as narrow columns and databases have them, written out: "Splat.netto", "ZBYV_UHR", "datumsplatnosti"."""

import re
from functools import cache, lru_cache

from transform.lexicon import LONGEST_ENDING, Words, entries, lexicon, words_of_phrase
from transform.lexicon.names import has_other_words

_LETTERS = re.compile(r"[a-z]+")
_LONGEST_HEADING = 60
_SHORTEST_PIECE = 3  # letters


@lru_cache(maxsize=10_000)
def written_out(folded: str) -> str:
    """The heading in the lexicon's words, if its own can be nothing else.

    Shortened words count only where the whole heading is then understood: "Dod. list" names no supplier.
    """
    if len(folded) > _LONGEST_HEADING:
        return folded
    parted = _LETTERS.sub(lambda word: _parted(word[0]), folded)
    is_field_name = len(_LETTERS.findall(parted)) > 1 and " " not in folded  # it marks no abbreviation with a dot
    whole = _lengthened(parted, needs_dot=not is_field_name)
    return (parted if has_other_words(whole, "ledger_word") else whole).replace("_", " ")


@cache
def _phrases() -> dict[Words, str]:
    return {words_of_phrase(entry.phrase): entry.value for entry in entries("ledger_word")}


@cache
def _run_together() -> dict[str, str]:
    """Each phrase without its spaces, and with them. Of the shortest only such as "no" and "dt" are among them."""
    return {
        joined.replace("*", "") + "*" * joined.endswith("*"): " ".join(words).replace("*", "")
        for words, value in _phrases().items()
        if len(joined := "".join(words)) >= _SHORTEST_PIECE or (len(joined) == 2 and value in ("number", "date"))
    }


def _phrase_of(letters: str) -> str | None:
    stems = (f"{letters[: len(letters) - cut]}*" for cut in range(min(LONGEST_ENDING + 1, len(letters))))
    return next(filter(None, map(_run_together().get, (letters, *stems))), None)


@lru_cache(maxsize=10_000)
def _pieces(letters: str) -> tuple[str, ...]:
    """The fewest phrases that make up these letters, or none."""
    if phrase := _phrase_of(letters):
        return (phrase,)
    heads = ((_phrase_of(letters[:end]), letters[end:]) for end in range(_SHORTEST_PIECE, len(letters) - 1))
    return min(((head, *rest) for head, tail in heads if head and (rest := _pieces(tail))), key=len, default=())


def _parted(word: str) -> str:
    is_known = any(lexicon().has(word, tag) for tag in ("ledger_word", "bucket_word", "currency_code"))
    return word if is_known else " ".join(_pieces(word)) or word


def _lengthened(text: str, needs_dot: bool) -> str:
    """The text with the longest phrase in place of each run of words that shortens it."""
    words = list(_LETTERS.finditer(text))
    may_be_short = [not needs_dot or text.startswith(".", word.end()) for word in words]
    if not any(may_be_short):
        return text
    parts, index, done = [], 0, 0
    while index < len(words):
        phrase = _phrase_at([word[0] for word in words[index:]], may_be_short[index:])
        if phrase and not lexicon().meaning(
            text[words[index].start() : words[index + len(phrase) - 1].end()], "ledger_word"
        ):
            parts += [text[done : words[index].start()], " ".join(phrase).replace("*", "")]
            done = words[index + len(phrase) - 1].end()
        index += len(phrase) or 1
    return "".join([*parts, text[done:]])


def _phrase_at(words: list[str], may_be_short: list[bool]) -> Words:
    """The longest phrase that these words open with, if all of that length mean the same."""

    def fits(word: str, whole: str, is_short: bool) -> bool:
        stem = whole.rstrip("*")
        has_ending = whole != stem and word.startswith(stem) and len(word) - len(stem) <= LONGEST_ENDING
        return word == stem or has_ending or (is_short and len(word) > 1 and stem.startswith(word))

    fitting = [
        phrase
        for phrase in _phrases()
        if 0 < len(phrase) <= len(words) and phrase[0][0] == words[0][0] and all(map(fits, words, phrase, may_be_short))
    ]
    longest = [phrase for phrase in fitting if len(phrase) == max(map(len, fitting))]
    if len({_phrases()[phrase] for phrase in longest}) != 1:
        return ()
    is_telling = max(map(len, words[: len(longest[0])])) >= _SHORTEST_PIECE + (len(longest[0]) == 1)
    is_other_word = len(longest[0]) == 1 and any(lexicon().has(words[0], tag) for tag in ("bucket_word", "scale"))
    return longest[0] if is_telling and not is_other_word else ()
