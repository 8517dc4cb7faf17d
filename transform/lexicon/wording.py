"""The words by which statements, the sections of a report and other kinds of form are recognised, in folded text."""

import re
from collections import Counter
from functools import cache, lru_cache

from rapidfuzz import fuzz, process

from extract.filing_codes import FilingCode
from transform.lexicon import mentions, phrases
from transform.lexicon.grammar import Vocabulary

KINDS_OF_ACCOUNTS = (
    "of_the_company",
    "separate",
    "opening",
    "interim_accounts",
    "regular",
    "amended",
    "other_accounts",
)
_FIRST_TAGS = ("title", "lone_title", "numbered_part", "of_a_group", *KINDS_OF_ACCOUNTS)
_TITLE_WORDS = Vocabulary(*_FIRST_TAGS, "title_filler", misread=_FIRST_TAGS)
_KIND = "|".join(f"<{tag}>" for tag in ("of_a_group", *KINDS_OF_ACCOUNTS))
_NUMBERING = "(?:[ivx]+|[a-e])[.)] "
_TITLE = _TITLE_WORDS.rule(
    rf"(?:<numbered_part>\W*\d+|{_NUMBERING})?[\W\d]*(?:(?:{_KIND})\W*)*(<title>|<lone_title>[\W\d]*$)"
)
_NOT_LETTERS = bytes(code for code in range(128) if not chr(code).islower())
_LONGEST_TITLE = 110
_TITLE_START = 4  # letters

_FORMULA_WORDS = Vocabulary("sum_of", "sum_source")
_FORMULA = _FORMULA_WORDS.rule(
    r" ?\(? ?(?:<sum_of>|\b<sum_source>(?:\. ?| )\d|=|\b[a-z]{1,4}\.[\w.]* ?[+] ?[a-z]{1,4}\b).*"
)
_PART_OF_A_FORMULA = re.compile(r"[\d=]|\+ ?[a-z]")  # and not the (+/-) of many labels
_MARK_OR_AMOUNTS = re.compile(r"^(\S{1,4}\.\S* )+|[\d ]+$")
_LONGEST_MARK = 4  # letters


def letters(folded: str) -> str:
    return folded.encode("ascii", "ignore").translate(None, _NOT_LETTERS).decode()


def kind_of_title(folded: str) -> str | None:
    """The statement that a title announces, or "other" for a part of the accounts that is not read."""
    if len(folded) >= _LONGEST_TITLE or not may_start_a_title(folded):
        return None
    tagged = _TITLE_WORDS.read(folded)
    match = _TITLE.match(tagged.shape)
    return (tagged.value_at(match.start(1)) or None) if match else None


@lru_cache(maxsize=20_000)
def may_start_a_title(folded: str) -> bool:
    """A quick test by the first letters, or by fewer where a title is broken so early."""
    return _title_start().match(folded, 0, 20) is not None


@cache
def _title_start() -> re.Pattern[str]:
    """The first letters of each title, with anything but a letter between them."""
    starts = sorted({letters(phrase)[:_TITLE_START] for tag in _FIRST_TAGS for phrase in phrases(tag)})
    spaced = ("_".join([*start[:2], *(f"(?:{letter}|$)" for letter in start[2:].ljust(2, "$"))]) for start in starts)
    return re.compile(f"(?:{_NUMBERING})?+_(?:{'|'.join(spaced)})".replace("_", "[^a-z]*+"))


def without_formula(folded_label: str) -> str:
    if not _PART_OF_A_FORMULA.search(folded_label) and not any(map(folded_label.__contains__, phrases("sum_of"))):
        return folded_label
    tagged = _FORMULA_WORDS.read(folded_label)
    formula = _FORMULA.search(tagged.shape)
    return tagged.text[: formula.start()] if formula else folded_label


@lru_cache(maxsize=20_000)
def kind_of_first_phrase(folded: str) -> str | None:
    """As `kind_of_row`, for a label that may have its mark, its translation or its amounts with it."""
    label = folded.partition(" / ")[0]
    if "." in label or not label[-1:].isalpha():
        label = _MARK_OR_AMOUNTS.sub("", label)
    return kind_of_row(label) if len(letters(label)) > _LONGEST_MARK else None


@lru_cache(maxsize=20_000)
def kind_of_row(folded_label: str) -> str | None:
    """The one statement that has such a row, near its top."""
    rows = _opening_rows()
    nearest = process.extractOne(
        letters(without_formula(folded_label)), rows.keys(), scorer=fuzz.ratio, score_cutoff=91
    )
    return rows[nearest[0]] if nearest else None


@cache
def _opening_rows() -> dict[str, str]:
    return {letters(label): kind for label, kind in phrases("opening_row").items()}


def other_form(folded_page: str) -> FilingCode | None:
    """Whose form it is, if no business's. The decree that prescribes it shows that, or two of its phrases."""
    decrees = [kind for kind, _ in mentions(folded_page, "form_decree")]
    if "business" in decrees:
        return None
    counts = Counter(kind for kind, _ in mentions(folded_page, "form_phrase"))
    kind = next(iter(decrees or [kind for kind, count in counts.items() if count > 1]), None)
    return FilingCode[kind.upper()] if kind else None
