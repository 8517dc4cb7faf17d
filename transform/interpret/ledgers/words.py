"""The lexicon's phrases as patterns for Polars, which reads a million cells where the tagger reads a hundred."""

import re
from functools import cache

from extract.text import fold
from transform.lexicon import LONGEST_ENDING, WORD, entries, phrases

LIKE_A_DATE = (
    r"^(?:[0-9]{1,4}[./-] ?(?:[0-9]{1,2}|[A-Za-z]{3})[./-] ?[0-9]{2}|[0-9]{1,2}\.? [^ 0-9]{3,10} [0-9]{4}"
    r"|[A-Za-z]{3,9}\.? [0-9]{1,2}, [0-9]{4})"
)
LIKE_A_DAY_NUMBER = r"^(?:[3-6][0-9]{4}(?:[.,][0-9]+)?|20[0-9]{2}[01][0-9][0-3][0-9])$"  # Excel's, or 20261130


@cache
def any_phrase(tag: str, *values: str) -> str:
    """A pattern for the whole words of a tag's phrases, in any case, with their accents or without."""
    written = (entry.phrase.lower() for entry in entries(tag) if not values or entry.value in values)
    spellings = {spelling for phrase in written for spelling in (phrase, fold(phrase))}
    patterns = (r"[\s./-]*".join(map(_word, WORD.findall(spelling))) for spelling in spellings)
    return rf"(?i:\b(?:{'|'.join(sorted(patterns, key=lambda pattern: (-len(pattern), pattern)))})\b)"


def not_known() -> str:
    """A pattern for a cell that says so, unlike a blank, a dash or a database's NULL, which may be 0."""
    return f"(?i)^(?:{'|'.join(map(re.escape, phrases('not_known')))})$"


def _word(word: str) -> str:
    return re.escape(word.rstrip("*")) + (rf"[a-zá-ž]{{0,{LONGEST_ENDING}}}" if word.endswith("*") else "")
