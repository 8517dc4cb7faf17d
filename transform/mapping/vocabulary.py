"""The wording of the statutory forms, for telling what a table is before its rows are matched."""

from functools import cache, lru_cache

from rapidfuzz import fuzz, process

from transform.forms.layouts import czech_forms, forms_of
from transform.mapping.similarity import words_of

_STEM = 5  # letters


@cache
def _vocabulary(country: str) -> dict[str, frozenset[str]]:
    kinds: dict[str, set[str]] = {}
    for form in forms_of(country):
        for row in form.rows:
            for label in (*row.labels, row.item.replace("_", " ")):
                kinds.setdefault("".join(words_of(label)), set()).add(form.statement)
    return {label: frozenset(statements) for label, statements in kinds.items()}


@lru_cache(maxsize=20_000)
def kinds_of(label: str, country: str | None = None) -> frozenset[str]:
    """The statements that have a row of about this wording."""
    if country == "SK":
        label = label.partition("(")[0]  # the accounts that make up the row
    known, letters = _vocabulary(country or "CZ"), "".join(words_of(label))
    if letters in known:
        return known[letters]
    close = process.extractOne(letters, known.keys(), scorer=fuzz.ratio, score_cutoff=80)
    if close:
        return known[close[0]]
    languages = label.split(" / ")
    return frozenset().union(*map(kinds_of, languages)) if len(languages) > 1 else frozenset()


@cache
def _stems() -> frozenset[str]:
    labels = (label for form in czech_forms().values() for row in form.rows for label in row.labels)
    return frozenset(word[:_STEM] for label in labels for word in words_of(label))


def is_accounting_text(label: str) -> bool:
    """As opposed to what is left of a label that could not be read."""
    words = words_of(label)
    return 3 * sum(word[:_STEM] in _stems() for word in words) >= max(len(words), 1)
