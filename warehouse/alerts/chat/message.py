"""A digest in plain words, cut to what a service takes. Each service's layout escapes them in its own way."""

from bisect import bisect_left
from collections.abc import Callable
from datetime import date
from typing import Any, NamedTuple

from warehouse.alerts.digests import Digest
from warehouse.reports.wording import Wording

_NAME_WIDTH = 200
_DETAIL_WIDTHS = (1000, 300, 80)  # a narrower one is tried only if not even the first entry fits


class Entry(NamedTuple):
    """A company or a fault, on one line. Both parts may hold users' text."""

    title: str
    detail: str


class Message(NamedTuple):
    """A digest as a chat shows it, before any service's layout."""

    headline: str
    entries: list[Entry]
    notes: list[str]  # what was left out, and last the alert's id

    @property
    def lines(self) -> list[str]:
        return [*(f"{title}: {detail}" for title, detail in self.entries), *self.notes]


def fitted(digest: Digest, fits: Callable[[Message], bool]) -> Message:
    """The message with the most entries that fits, or else one with none."""
    words = Wording(digest["language"])
    entries = [_company(item, words) for item in digest["news"]] + _troubles(digest, words)

    def message(count: int, width: int) -> Message:
        left_out = digest.get("left_out", 0) + len(entries) - count
        phrase = "more_companies" if digest["kind"] == "news" else "more_troubles"
        notes = [words(phrase, words.number(left_out))] if left_out else []
        notes += [words("marts_stay")] if digest["kind"] == "run_failed" else []
        shown = [Entry(title, clipped(detail, width)) for title, detail in entries[:count]]
        return Message(digest["text"], shown, [*notes, words("alert_id", digest["id"])])

    def most_entries(width: int) -> int:
        if fits(message(len(entries), width)):  # with no note on the rest, all may fit where all but one do not
            return len(entries)
        return bisect_left(range(1, len(entries)), True, key=lambda count: not fits(message(count, width)))

    for width in _DETAIL_WIDTHS:
        if count := most_entries(width):
            break
    return message(count, width)


def clipped(text: str, width: int) -> str:
    return text if len(text) <= width else f"{text[: width - 1]}…"


def _company(item: dict[str, Any], words: Wording) -> Entry:
    rating = words("rating_of", item["rating"]) if item["rating"] else words("no_rating")
    name = clipped(_one_line(item["name"]), _NAME_WIDTH)
    company_id = clipped(_one_line(f"{item['country']}:{item['company_id']}"), _NAME_WIDTH)
    company = (f"{name} ({company_id})" if name else company_id) if item["company_id"] else name
    positions = [item] if item["exposure"] is not None else item["exposures"]
    amounts = [
        words.money(row["exposure"], _one_line(row["currency"])) for row in positions if row["exposure"] is not None
    ]
    exposure = f" · {words('exposure')} {' + '.join(amounts)}" if amounts else ""
    return Entry(f"{rating} · {company}", _one_line(item["text"]) + exposure)


def _troubles(digest: Digest, words: Wording) -> list[Entry]:
    troubles, entries = digest.get("troubles", []), []
    if digest["kind"] == "run_failed" and all(trouble["kind"] != "run" for trouble in troubles):
        entries.append(Entry(words.code("trouble", "run"), _one_line(digest["error"])))
    for trouble in troubles:
        since = words("trouble_since", words.day(date.fromisoformat(trouble["since"])))
        subject = _one_line(trouble["subject"])
        subject = subject if len(subject) <= _NAME_WIDTH else f"…{subject[-_NAME_WIDTH:]}"  # a path ends in its name
        title = " · ".join(filter(None, (words.code("trouble", trouble["kind"]), subject, since)))
        entries.append(Entry(title, _one_line(trouble["text"])))
    return entries


def _one_line(text: str | None) -> str:
    """The text without line breaks and control characters, by which a name could pass for another entry."""
    return " ".join("".join(letter if letter.isprintable() else " " for letter in text or "").split())
