"""What the words around a ledger say of it: its day, its unit, and whether it lists what the user owes."""

from dataclasses import dataclass
from datetime import date

from extract.text import fold
from transform.interpret.titles import read_title
from transform.lexicon import lexicon
from transform.lexicon.dates import times_in
from transform.lexicon.names import values_in


@dataclass
class Title:
    day: date | None = None  # that it states outright
    period_end: date | None = None  # of a month or a range
    printed_on: date | None = None
    unit: float | None = None
    currency: str | None = None
    words: frozenset[str] = frozenset()  # the values of the lexicon's `ledger_title`

    @property
    def is_of_payables(self) -> bool | None:
        """None if it names neither side, or both."""
        sides = self.words & {"payables", "receivables"}
        return "payables" in sides if len(sides) == 1 else None

    def fill_from(self, other: "Title", *names: str) -> None:
        for name in names:
            setattr(self, name, getattr(self, name) or getattr(other, name))


def read_ledger_title(rows: list[list[str]]) -> Title:
    texts = [cell for cells in rows for cell in cells if cell]
    worded = [text for text in texts if not lexicon().has(text, "exchange_rate")]
    facts = read_title(worded, may_have_scale_elsewhere=True)
    days: dict[str, date] = {}
    for cells in rows:
        days = _days(fold(" | ".join(filter(None, cells)))) | days
    words = frozenset(word for text in texts for word in _title_words(text))
    printed_on = days.get("printed") or days.get("bare")
    # A date that merely follows a title may be that of the print, so one that says what it is comes first.
    day = days.get("as_of") or (None if "period" in days else days.get("titled"))
    return Title(day, days.get("period"), printed_on or days.get("titled"), facts.unit, facts.currency, words)


def _title_words(text: str) -> set[str]:
    """Those of a text, less the words of a company's name."""
    parts = text.replace(" – ", " - ").replace(", ", " - ").split(" - ")
    unnamed = (part for part in parts if not lexicon().has(part, "company_form"))
    return {word for part in unnamed for word in values_in(part, "ledger_title")}


def _days(line: str) -> dict[str, date]:
    """The first day of each kind in a line, by the words before it."""
    days: dict[str, date] = {}
    start = 0
    for time in times_in(line):
        lead, start = line[start : time.span[0]].rstrip(" |:").rpartition("|")[2], time.span[1]
        if not time.end or time.grain not in ("day", "month"):
            continue
        words = lexicon().find(lead, "ledger_day")
        senses = [word.value for word in words if len(lead) - word.end < 25]
        if "other" in senses[-2:] and not (time.start and senses == ["other"]) and not _is_of_overdue(lead):
            continue
        is_as_of = senses[-1:] == ["as_of"] and len(lead) - words[-1].end < 3
        if is_as_of or ("printed" not in senses and values_in(lead, "ledger_title") and not time.start):
            kind = "period" if time.grain != "day" else "as_of" if is_as_of else "titled"
        else:
            kind = "printed" if "printed" in senses else "period" if time.start or time.grain == "month" else "bare"
        days.setdefault(kind, time.end)
    return days


def _is_of_overdue(lead: str) -> bool:
    """Whether these words title a ledger, as in "Pohledávky po splatnosti k", and give no due date."""
    last = lexicon().find(lead, "ledger_day")[-1]
    return last.value == "as_of" and bool(
        values_in(lead, "ledger_title") or "overdue" in values_in(lead, "ledger_word")
    )
