"""Company names and lines of a title, drawn from the lexicon's own words. None of them says anything of the figures."""

import hashlib
import random
from collections.abc import Iterable
from functools import cache

from transform.lexicon import lexicon
from transform.lexicon.heading import is_auditors

_TRADES = ("Stavby", "Praha", "Servis", "Bäckerei", "Morava")
_FACTS = ("Odvětví", "Obor", "Středisko", "Projekt", "Zpracoval")


@cache
def _words_by_tag() -> dict[str, set[str]]:
    """Less an auditor's, since the name and the IČO beside those are taken for a stamp."""
    words: dict[str, set[str]] = {}
    for entry in lexicon().entries:
        if (word := entry.phrase.rstrip("*")).isalpha() and len(word) > 2 and not is_auditors(word):
            words.setdefault(entry.tag, set()).add(word.lower())
    return words


def steady_choice(options: Iterable[str], chance: random.Random) -> str:
    """A random one, which stays the same for nearly every seed when the lexicon gains a word."""
    salt = chance.random()
    return min(options, key=lambda option: hashlib.md5(f"{salt}{option}".encode()).digest())


def _word(chance: random.Random) -> str:
    return steady_choice(_words_by_tag()[steady_choice(_words_by_tag(), chance)], chance)


def company_name(seed: object) -> str:
    """It has its own source of chance, so that a seed's figures stay as they are."""
    chance = random.Random(f"name {seed}")
    return f"{_word(chance).capitalize()} {chance.choice(_TRADES)} {chance.choice(('s.r.o.', 'a.s.'))}"


def title_line(seed: object) -> str:
    chance = random.Random(f"line {seed}")
    return f"{chance.choice(_FACTS)}: {_word(chance)}"
