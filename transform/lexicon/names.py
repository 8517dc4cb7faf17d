"""What a table calls things: the fields of a record, and amounts."""

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache

from rapidfuzz import fuzz, process

from extract.text import fold
from transform.lexicon import Tag, entries, lexicon
from transform.lexicon.grammar import cut

IGNORE = "ignore"  # what a user maps a heading to, to leave it out
_ABBREVIATED = re.compile(r"(?<=[a-z]{2})\.")
_BRACKETS = re.compile(r" ?[(\[][^()\[\]]*[)\]]")
_LEADING_MARK = re.compile(r"^(([ivx]{1,4}|[a-z]|\d{1,2}) ?[.)] ?\+? ?)+|^[*+]+ ")


@lru_cache(maxsize=10_000)
def name_key(text: str) -> str:
    return re.sub(r"[\W_]", "", fold(text).replace("&", " and "))


_FIELDS = {name_key(entry.phrase): entry.value for entry in entries("field")}
FIELD_NAMES = frozenset(_FIELDS.values())


def values_in(text: str, tag: str) -> set[str]:
    """What the phrases with this tag mean in a text."""
    return {phrase.value for phrase in lexicon().find(text, tag)}


def has_other_words(text: str, tag: str) -> bool:
    """Whether a text has a word that is in no phrase with this tag."""
    known = {index for phrase in lexicon().find(text, tag) for index in range(phrase.start, phrase.end)}
    return any(letter.isalpha() and index not in known for index, letter in enumerate(fold(text)))


def named_exactly(text: str, names: Mapping[str, str]) -> str | None:
    """An amount, a field or IGNORE. `names` has the amounts and the user's own headings, by their keys.

    Every whole heading is looked up here, so one of the user's counts wherever a row of the lexicon does.
    """
    return names.get(key := name_key(text)) or _FIELDS.get(key)


def meaning_of(text: str, names: Mapping[str, str]) -> str | None:
    """The same for a name that may have remarks, or shortened words."""
    if meaning := named_exactly(text, names):
        return meaning
    spellings = _spellings(fold(text).replace("_", " "))
    if meaning := next(filter(None, (named_exactly(spelling, names) for spelling in spellings)), None):
        return meaning
    languages = {meaning_of(part, names) for part in text.split(" / ")} if " / " in text else set()
    if len(languages) == 1 and None not in languages:
        return languages.pop()
    barest = spellings[-1]
    if values_in(barest, "sales_word") >= {"sales", "goods", "output"} and not has_other_words(barest, "sales_word"):
        return "sales"
    return _written_out(barest, names)


def is_item(text: str, names: Mapping[str, str]) -> bool:
    """Whether it names an amount, and not a field."""
    return meaning_of(text, names) not in (None, *FIELD_NAMES)


@lru_cache(maxsize=10_000)
def _spellings(folded: str) -> list[str]:
    """A name without what only remarks on it, such as its mark, a sign or "total". The barest comes last."""
    words, plain = lexicon(), folded
    # "z toho" and a sign are remarks, but a share or a change is another figure.
    if not words.has(" ".join(_BRACKETS.findall(folded)), "other_figure"):
        plain = fold(_BRACKETS.sub("", folded).rstrip("*"))
        losses = (loss for loss in words.find(plain, "loss_word") if plain[: loss.start].rstrip().endswith("/"))
        plain = fold(_LEADING_MARK.sub("", _replaced(plain, losses)).strip(" :,-/"))
    totals = [total for total in words.find(plain, "total_before") if total.start == 0]
    totals += [total for total in words.find(plain, "total_after") if total.end == len(plain)]
    barest = _replaced(plain, totals).strip(" :,-") or plain
    profit = words.find(barest, "profit_word")[:1]
    return [plain, *(_replaced(barest, profit, entry.phrase) for entry in entries("profit_spelling")), barest]


def _replaced(folded: str, phrases: Iterable[Tag], replacement: str = " ") -> str:
    return cut(folded, ((phrase.start, phrase.end) for phrase in phrases), replacement)


def _written_out(folded: str, names: Mapping[str, str]) -> str | None:
    """The one meaning that a name with shortened words can have."""
    pieces = [name_key(piece) for piece in _ABBREVIATED.split(folded[:80])]
    if not 1 < len(pieces) < 6 or len("".join(pieces)) < 7:
        return None
    pattern = re.compile("[a-z]{0,9}".join(pieces))
    meanings = {meaning for key, meaning in names.items() if pattern.fullmatch(key)}
    return meanings.pop() if len(meanings) == 1 else None


def is_no_amount(text: str) -> bool:
    """Whether a name is that of numbers which are no amount of a statement, or which Bonita works out itself."""
    words, folded = lexicon(), fold(text)
    is_numbering = any(folded[word.end :] == "." for word in words.find(text, "number_abbreviation"))
    return (
        is_numbering
        or _is_in_other_unit(text)
        or words.has(text, "no_amount")
        or words.meaning(text, "row_number") is not None
    )


def _is_in_other_unit(text: str) -> bool:
    """Whether a name says that its numbers are no money, as "Marže v %" and "Výstav (hl)" do."""
    units = (unit.strip(" ()[]") for unit in _BRACKETS.findall(text))
    return text.endswith("%") or any(lexicon().meaning(unit, "no_money_unit") is not None for unit in units)


def is_slovak(texts: Iterable[str]) -> bool:
    """Whether headings or labels have a word that only Slovak accounts use. A company's name shows nothing."""
    spellings = {entry.phrase for entry in entries("slovak_spelling")}  # Czech but for their accents
    return any(
        (lexicon().has(text, "slovak_word") or spellings.intersection(text.lower().split()))
        and not lexicon().has(text, "company_form")
        for text in texts
    )


def line_to_add(heading: str, names: Mapping[str, str]) -> str:
    """A line for bonita.toml, with the likeliest item as an example."""
    # A wrong example may be copied, so only a word such as "company" or a slip of the pen may part the two.
    fillers = (word for word in lexicon().find(heading, "heading_word") if word.value == "filler")
    bare = name_key(_replaced(fold(heading), fillers))
    close = process.extractOne(bare, names.keys(), scorer=fuzz.ratio, score_cutoff=88)
    quoted = " ".join(heading.split()).replace("\\", "\\\\").replace('"', '\\"')
    return f'"{quoted}" = "{names[close[0]] if close else "ITEM"}"'


def lines_to_add(headings: list[str], names: Mapping[str, str]) -> str:
    """The lines for the first few of these headings."""
    return ", ".join(line_to_add(heading, names) for heading in headings[:3]) + ", …" * (len(headings) > 3)
