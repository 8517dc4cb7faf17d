"""The account of a record table's columns: each is used, left out for a known cause, or named."""

import re
from collections.abc import Callable, Iterable, Mapping

import polars as pl

from extract.findings import Place
from extract.grid import ROW
from extract.reading import Reading
from extract.text import parse_amount
from transform.interpret.records.assembly import are_nobody
from transform.interpret.records.codes import RecordCode
from transform.interpret.records.events import NO_EFFECT, event_meaning, is_about_events, is_ending, relation_meaning
from transform.interpret.records.headers import COMPANIES, EVENT_LIST, LINKS, PANEL, Header
from transform.interpret.records.values import as_text, spellings
from transform.lexicon import lexicon
from transform.lexicon.dates import parse_date
from transform.lexicon.names import is_no_amount, lines_to_add, meaning_of, values_in

_SAMPLE = 200  # cells, by which a column is known to hold amounts or dates
_MOST_TEXTS = 500  # distinct ones of a column, that are searched for events
_LIKE_AN_ICO = re.compile(r"\d{6,8}")


def account_for_columns(
    header: Header, rows: pl.DataFrame, sheet: Place, names: Mapping[str, str], reading: Reading
) -> None:
    """Reports the columns that are not used. One of amounts needs review, and any other is only named."""
    for position, code in header.left_out.items():
        reading.report(code, sheet._replace(column=position), heading=header.cells[position])
    if header.amounts and header.kind != PANEL:
        first = min(position for positions in header.amounts.values() for position in positions.values())
        reading.report(RecordCode.NO_PERIOD, sheet._replace(column=first), heading=header.cells[first])
    unused = [position for position, code in header.left_out.items() if code == RecordCode.UNUSED_FIELD]
    unknown = dict(header.unknown)
    for position in (*header.unknown, *unused):
        field = _link_field(header, rows, position)
        if cause := RecordCode.UNKNOWN_FIELD if field else _why_it_matters(header, rows, position):
            reading.report(cause, sheet._replace(column=position), heading=header.cells[position][:60], field=field)
            unknown.pop(position, None)

    def places_of_amounts(positions: Iterable[int]) -> dict[int, Place]:
        first_rows = {position: _first_row(rows, position, _is_amount) for position in positions}
        return {position: sheet._replace(row=row, column=position) for position, row in first_rows.items() if row}

    lost = places_of_amounts(position for position, heading in unknown.items() if not is_no_amount(heading))
    if len(lost) > (0 if header.kind.has_figures or _is_no_mere_list(header, rows) else 1):
        lines, first = lines_to_add(list(dict.fromkeys(map(unknown.pop, lost))), names), next(iter(lost))
        reading.report(RecordCode.UNKNOWN_HEADING, lost[first], heading=header.cells[first][:60], lines=lines)
    if unheaded := places_of_amounts(_unheaded(header, rows)):
        reading.report(RecordCode.NO_HEADING, unheaded[min(unheaded)])
    if unknown:
        reading.report(RecordCode.UNKNOWN_COLUMNS, sheet, headings=", ".join(header.cells[p] for p in unknown))


def _is_no_mere_list(header: Header, rows: pl.DataFrame) -> bool:
    """Whether a list of companies names some twice, or has a period. Its amounts are then what it is about."""
    if header.kind != COMPANIES:
        return False
    fields = {meaning_of(header.cells[position], {}) for position in header.left_out}
    return bool(fields & {"fiscal_year", "period_end", "item"}) or _repeats_companies(header, rows)


def _repeats_companies(header: Header, rows: pl.DataFrame) -> bool:
    return rows[str(header.fields["company_id"])].is_duplicated().any()


def _why_it_matters(header: Header, rows: pl.DataFrame, position: int) -> RecordCode | None:
    """The finding for an unused column that may change a verdict: one of events, of their ends, or of owners."""
    if str(position) not in rows.columns:
        return None
    heading, cells = header.cells[position], rows[str(position)]
    distinct = as_text(cells.unique(maintain_order=True).head(_MOST_TEXTS)).drop_nulls()
    texts = distinct.filter(~distinct.is_in(spellings("missing"))).to_list()
    worded = [text for text in texts if any(map(str.isalpha, text))]
    if header.kind in (EVENT_LIST, LINKS) and "valid_to" not in header.fields:
        has_ends = "valid_to" in values_in(heading, "link_field") and _first_row(rows, position, parse_date)
        words, flags = lexicon(), {lexicon().meaning(text, "flag") for text in texts}
        is_denied = "false" in flags and words.meaning(heading, "live_heading") is not None
        if (
            has_ends
            or is_denied
            or any(is_ending(text) or words.meaning(text, "past_row") is not None for text in worded)
        ):
            return RecordCode.UNUSED_ENDS
    if header.kind == LINKS and position in header.unknown and _may_name_owners(header, rows, position):
        return RecordCode.UNUSED_OWNER_NAMES
    if header.kind == EVENT_LIST:
        return RecordCode.UNUSED_EVENTS if is_about_events(heading) and _first_row(rows, position, parse_date) else None
    events = {event_meaning(text).name for text in worded} - {None, "vat_reliable"}
    is_affirmed = any(lexicon().meaning(text, "flag") != "false" and event_meaning(text) != NO_EFFECT for text in texts)
    if events - ({"dissolved", "struck_off"} if "dissolved" in header.fields else set()):
        return RecordCode.UNUSED_EVENTS
    if is_affirmed and (is_about_events(heading) or (header.kind == COMPANIES and meaning_of(heading, {}) == "event")):
        return RecordCode.UNUSED_EVENTS
    if header.kind == COMPANIES and 2 * sum(bool(relation_meaning(text).name) for text in worded) > len(texts):
        return RecordCode.UNUSED_OWNERS
    if header.kind != LINKS and values_in(heading, "heading_word") & {"owner", "child"}:
        is_listed = header.kind == COMPANIES and _repeats_companies(header, rows)
        has_companies = any(_LIKE_AN_ICO.fullmatch(text) or lexicon().has(text, "company_form") for text in texts)
        return RecordCode.UNUSED_OWNERS if texts and (is_listed or has_companies) else None
    return None


def _may_name_owners(header: Header, rows: pl.DataFrame, position: int) -> bool:
    """Whether a column has words in a row whose link is dropped for want of an owner."""
    texts = as_text(rows[str(position)])
    has_words = texts.str.contains(r"\p{L}") & ~texts.is_in(spellings("missing"))
    for name in header.fields.keys() & {"parent_id", "parent_name"}:
        owners = as_text(rows[str(header.fields[name])])
        has_words &= owners.is_null() | are_nobody(owners)
    return has_words.any()


def _unheaded(header: Header, rows: pl.DataFrame) -> list[int]:
    """A panel's columns that have no heading. One before all its fields only numbers the rows."""
    headed = {position for position, cell in enumerate(header.cells) if cell}
    positions = map(int, filter(str.isdecimal, rows.columns)) if header.kind == PANEL else ()
    return [position for position in positions if position not in headed and position > min(header.fields.values())]


def _link_field(header: Header, rows: pl.DataFrame, position: int) -> str | None:
    """The missing field that an unknown column may hold. Without it, a link counts as a quarter, or never ends."""
    if header.kind != LINKS or (heading := header.unknown.get(position)) is None:
        return None
    if "valid_to" not in header.fields and _first_row(rows, position, parse_date):
        return "valid_to"
    may_be_share = not is_no_amount(heading) or "share_pct" in values_in(heading, "link_field")
    is_share = may_be_share and "share_pct" not in header.fields and _first_row(rows, position, _is_number)
    return "share_pct" if is_share else None


def _is_amount(text: str) -> bool:
    return not text.endswith("%") and _is_number(text)


def _is_number(text: str) -> bool:
    """Whether a text is a number or a percentage other than 0."""
    return any(parse_amount(text.rstrip("% "), mark) for mark in ",.")


def _first_row(rows: pl.DataFrame, position: int, is_of_kind: Callable[[str], object]) -> int | None:
    """The row of a column's first value of a kind, if it mostly holds such, and does not just count the rows."""
    if str(position) not in rows.columns:
        return None
    cells = rows.select(ROW, text=as_text(rows[str(position)])).drop_nulls().head(_SAMPLE).rows()
    fitting = [row for row, text in cells if is_of_kind(text)]
    is_counter = len(cells) > 1 and all(text.rstrip(".") == str(n) for n, (_, text) in enumerate(cells, start=1))
    return fitting[0] if fitting and 2 * len(fitting) >= len(cells) and not is_counter else None
