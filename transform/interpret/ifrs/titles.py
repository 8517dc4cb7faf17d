"""The title of a primary statement, as against a sentence, a row or a summary that has the same words."""

import re
from functools import lru_cache
from typing import NamedTuple

from extract.text import fold
from transform.interpret.ifrs.wording import phrases_in, unknown_words

KINDS = frozenset(("balance", "income", "comprehensive", "cash_flow", "equity", "notes"))
_LONGEST, _LONGEST_NAME = 170, 7  # letters; words
_TAIL = re.compile(r"[(\[]|\d")


class Title(NamedTuple):
    kind: str
    is_consolidated: bool | None
    is_summary: bool
    is_interim: bool
    has_name: bool  # a company's, or some other words
    language: str


@lru_cache(maxsize=10_000)
def title_of(text: str) -> Title | None:
    phrases = phrases_in(text, "ifrs_title") if len(text) < _LONGEST else []
    main = next((phrase for phrase in phrases if KINDS.intersection(phrase.value.split())), None)
    if not main:
        return None
    folded = fold(text)
    tails = [phrase.start for phrase in phrases if phrase.value == "tail" and phrase.start >= main.end]
    end = min([*tails, *(mark.start() for mark in _TAIL.finditer(folded, main.end)), len(folded)])
    kind = main.value.split()[0]
    names = [word for word in unknown_words(text, phrases) if word.start() < (main.end if kind == "equity" else end)]
    capitalised = {fold(word) for word in re.findall(r"[^\W\d_]+", text) if not word.islower()}
    capitalised |= {folded[form.start : form.end] for form in phrases_in(text, "foreign_form")}
    is_sentence = folded.endswith(".") and len(folded.split()[-1]) > 5 and folded[-2].isalpha()
    is_led = any(phrase.value == "tail" and phrase.start < main.start for phrase in phrases) and not re.search(
        r"\d", text
    )
    if len(names) > _LONGEST_NAME or is_sentence or is_led or any(word[0] not in capitalised for word in names):
        return None
    if text[0].islower() or (kind == "notes" and names and names[0].start() < main.start):
        return None
    # "Group" in the company's name says nothing of the accounts.
    start = max((word.end() for word in names if word.start() < main.start), default=0)
    stop = min((word.start() for word in names if word.start() > main.start), default=len(folded))
    near = {notion for phrase in phrases if start <= phrase.start < stop for notion in phrase.value.split()}
    notions = {notion for phrase in phrases for notion in phrase.value.split()}
    scope = "group" in near if len(near & {"group", "own"}) == 1 else None
    return Title(kind, scope, "summary" in notions, "interim" in notions, bool(names), main.language)
