"""The commercial register's entries of distress, as ARES and the open data both give them."""

import re
from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from extract.registers.codes import bad_news_in
from extract.registers.records import Records, Span

KONKURS, KONKURS_CANCELLED = "94", "95"
_OTHER = "999"  # which ISIR uses for something else


class Entry(NamedTuple):
    span: Span
    code: str | None = None
    text: str | None = None


class Picture:
    """One record of a company, as it stood after its last change. A later picture replaces it."""

    def __init__(self, records: Records, company_id: str, as_of: date | None, deleted_on: date | None) -> None:
        self._records, self._company_id, self._deleted_on = records, company_id, deleted_on
        self._position = (as_of or date.min).toordinal()
        records.event(company_id, "picture", as_of or date.min, position=self._position)

    def case(self, entries: Iterable[Entry]) -> None:
        """The entries of one insolvency case, or of several in a row."""
        dated = [entry for entry in entries if entry.span[0]]
        numbers = (re.search(r"INS ?(\d+) ?/ ?(\d{4})", entry.text or "") for entry in dated)
        number = next((f"INS {match[1]}/{match[2]}" for match in numbers if match), None)
        for entry in dated:
            first = min(own.span[0] or date.max for own in dated)
            self._add("insolvency", entry.span, number or f"entry of {first}", _code(entry))

    def spells(self, kind: str, spans: Iterable[Span]) -> None:
        """An entry that is struck out on the day another is made was only edited, so the two are one."""
        merged: list[Span] = []
        for start, end in sorted((span for span in spans if span[0]), key=lambda span: (span[0], span[1] or date.max)):
            edited = next((span for span in merged if span[1] == start), None)
            if edited:
                merged.remove(edited)
            merged.append((edited[0] if edited else start, end))
        for span in merged:
            self._add(kind, span, f"entry of {span[0]}")

    def _add(self, kind: str, span: Span, reference: str, code: str | None = None) -> None:
        details = {"position": self._position, "entry": kind, "code": code, "until": span[1] or self._deleted_on}
        self._records.event(self._company_id, "entry", span[0], reference, **details)


def _code(entry: Entry) -> str | None:
    code = str(entry.code or "").strip()
    if code.isdecimal() and code != _OTHER:
        return code
    # An entry without a code can only be bad news: its words never clear a case.
    by_words = bad_news_in(f"{code.replace('_', ' ')} {entry.text or ''}")
    return by_words or (None if code in ("", _OTHER) else code)
