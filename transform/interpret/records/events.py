"""Events and relations, from the phrases in which people write them.

A word proposes a subject, such as a bankruptcy. Denial, ending and failure in the same phrase decide what became of it.
"""

import re
import tomllib
from pathlib import Path
from typing import NamedTuple

from extract.text import fold
from transform.lexicon import entries, lexicon
from transform.lexicon.grammar import cut
from transform.lexicon.names import has_other_words, values_in

EVENTS = frozenset(entry.value for entry in entries("event"))
RELATIONS = ("director", "control", "otherwise_related", "ownership")  # of several, the first needs no stake to count

_SUBJECTS = tomllib.loads(Path(__file__).with_name("subjects.toml").read_text("utf-8"))
_STAGES = {name for name, subject in _SUBJECTS.items() if subject.get("stage")}
_BAD_NEWS = {name for name, subject in _SUBJECTS.items() if subject.get("bad_news")}
_ENDINGS = {"ending", "dismissal", "removal", "revocation", "recovery"}
_FAILURES = {"assetless", "failure"}


class Meaning(NamedTuple):
    """`name` is None for what has no effect. What is not sure needs review, whether it has a name or not."""

    name: str | None
    is_sure: bool = True


NO_EFFECT, NOT_UNDERSTOOD = Meaning(None), Meaning(None, False)


def event_meaning(text: str) -> Meaning:
    """What an event's phrase says. Bad news may be taken from a phrase that is partly understood, and good news not."""
    words = values_in(text, "event_word")
    if "?" in text or "doubt" in words:
        return NOT_UNDERSTOOD
    if name := lexicon().meaning(text, "event"):
        return Meaning(name)
    if "dissolved" in words and words & {"enforcement", "vat_unreliable"}:  # it is these that cease to exist
        words = words - {"dissolved"} | {"ending"}
    is_whole, subject = not has_other_words(text, "event_word"), _subject(words)
    if "ordinary" in words:
        return Meaning(None, words <= {"ordinary", "filler", "started", "declared"})
    if "denial" in words:
        is_plain = is_whole and subject not in (None, "vat_reliable") and not words & (_ENDINGS | _FAILURES)
        return Meaning(None, is_plain and len(words & _SUBJECTS.keys() - {"petition"}) < 2)
    if words & _FAILURES and (failure := _failure(subject, words)):
        return Meaning(failure, is_whole)
    if subject is None:
        return Meaning("struck_off") if is_whole and words - {"filler"} == {"removal"} else NOT_UNDERSTOOD
    if words & (_ENDINGS | _FAILURES) and subject not in ("struck_off", "dissolved"):
        return _ending(subject, words) if is_whole else NOT_UNDERSTOOD
    first_clause = re.split(r"[(,]", text)[0]
    is_stated = words & {"declared", "started"} or not has_other_words(first_clause, "event_word")
    if is_whole or (is_stated and not _SUBJECTS[subject].get("everyday")):
        return Meaning(_SUBJECTS[subject]["start"], is_whole)
    return NOT_UNDERSTOOD


def _subject(words: set[str]) -> str | None:
    """The one thing that a phrase is about, or None."""
    subjects = [subject for subject in _SUBJECTS if subject in words]
    if "struck_off" in subjects:
        return "struck_off"
    if not set(subjects) <= _STAGES:
        return subjects[0] if len(subjects) == 1 else None
    if "petition" in subjects[1:] and "declared" not in words:
        return "proceedings"  # the rest is only what the petition asks for
    return next(iter(subjects), None)


def _failure(subject: str | None, words: set[str]) -> str | None:
    """How an insolvency case failed, if the phrase is about one."""
    if subject in ("proceedings", "petition") or (not words & _SUBJECTS.keys() and words & _ENDINGS):
        return "dismissed_for_lack_of_assets" if "assetless" in words else None
    return "insolvency_ended_in_failure" if subject in _STAGES else None


def _ending(subject: str, words: set[str]) -> Meaning:
    """What an end means. One that may not be a recovery closes no signal."""
    is_declared = subject in ("bankruptcy", "reorganisation", "insolvency")
    if words & _FAILURES or (subject in _STAGES and words & {"removal", "revocation"}):
        return NOT_UNDERSTOOD
    if is_declared and "recovery" in words:
        return Meaning("insolvency_ended")
    if "reorganisation" in words or (is_declared and "dismissal" in words):
        return NOT_UNDERSTOOD
    if "bankruptcy" in words and "dismissal" not in words:  # as in the register, with no stated cause
        return Meaning("insolvency_ended_in_failure", is_sure=False) if is_declared else NOT_UNDERSTOOD
    return Meaning(end) if (end := _SUBJECTS[subject].get("end")) else NOT_UNDERSTOOD


def lasting_events() -> list[tuple[str, str, str | None, bool]]:
    """Each event that can end, its signal, and what an end with no stated cause means. A case is one signal."""
    lasting = [name for name, subject in _SUBJECTS.items() if name in _STAGES or "end" in subject]
    subjects = {_SUBJECTS[name]["start"]: name for name in reversed(lasting)}  # the first of those that start alike
    return [(start, "case" if name in _STAGES else name, *_ending(name, {name})) for start, name in subjects.items()]


def is_about_events(heading: str) -> bool:
    """Whether a heading tells of bad news that has happened."""
    return bool(values_in(heading, "event_word") & _BAD_NEWS) and not lexicon().has(heading, "forecast_heading")


def event_in_heading(heading: str) -> str | None:
    """The bad news whose day a heading asks for, if all its words are known."""
    words = lexicon()
    of_events = {index for word in words.find(heading, "event_word") for index in range(word.start, word.end)}
    of_dates = [(word.start, word.end) for word in words.find(heading, "date_word") if word.start not in of_events]
    meaning = event_meaning(cut(fold(heading), of_dates)) if is_about_events(heading) else NO_EFFECT
    return meaning.name if meaning.is_sure else None


def ends_of(event: str) -> set[str | None]:
    return {end for start, _, end, _ in lasting_events() if start == event}


def is_ending(text: str) -> bool:
    """Whether a text says only that something is over."""
    return bool(values_in(text, "event_word") & _ENDINGS) and not has_other_words(text, "event_word")


def relation_meaning(text: str) -> Meaning:
    """The relation that a phrase names. Any unknown word may undo it, as "former" does."""
    words = values_in(text, "relation") - {"filler"}
    if not words or has_other_words(text, "relation"):
        return NOT_UNDERSTOOD
    counted = next((relation for relation in RELATIONS if relation in words), None)
    return NOT_UNDERSTOOD if counted and "unrelated" in words else Meaning(counted)
