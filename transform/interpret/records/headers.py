"""Which kind of table a header announces, and what each of its columns holds."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from itertools import chain, zip_longest
from typing import NamedTuple

from extract.findings import NOWHERE, Finding
from extract.reading import Caption, Heading, UnreadableError
from extract.text import fold
from transform.interpret.records.codes import RecordCode
from transform.interpret.records.events import EVENTS, RELATIONS
from transform.interpret.records.roles import (
    as_events,
    as_links,
    as_one_event,
    field_by_words,
    with_fields_by_a_word,
    with_names_by_their_cells,
)
from transform.lexicon import lexicon
from transform.lexicon.captions import column_caption, end_of, split_period
from transform.lexicon.dates import parse_date
from transform.lexicon.names import FIELD_NAMES, IGNORE, has_other_words, meaning_of, named_exactly, values_in
from transform.lexicon.units import read_unit, without_unit


class Kind(NamedTuple):
    """A kind of table: the fields that make it, and the others that it understands."""

    name: str
    required: tuple[str, ...]
    optional: tuple[str, ...]
    has_figures: bool = False  # amounts of statements, by company and period


_PERIOD = (
    *("period_end", "fiscal_year", "period_start", "months"),
    *("currency", "unit", "filed_on", "is_consolidated", "scenario"),
)
PROFILE = ("name", "nace", "nace_2025", "nace_edition", "legal_form", "region", "employees", "founded", "dissolved")
_OWNER = ("parent_name", "parent_surname", "parent_born", "parent_country")
LINKS = Kind(
    "links", ("child_id", "parent_id", "relation"), ("share_pct", "valid_from", "valid_to", "country", *_OWNER)
)
EVENT_LIST = Kind("events", ("company_id", "event", "date"), ("country", "name", "valid_to"))
FACTS = Kind(
    "facts", ("company_id", "period_end", "item", "amount"), ("country", "note", "saved_at", "name", *_PERIOD), True
)
PANEL = Kind("panel", ("company_id", "period_end"), ("country", *_PERIOD, *PROFILE), has_figures=True)
_OF_A_FILE = {"company_id", "country", "period_end", "unit", "currency", "filed_on", "portfolio", "file_status"}
MANIFEST = Kind("manifest", ("file",), (*sorted(_OF_A_FILE), "file_sha256", "note", "saved_at"))
COMPANIES = Kind("companies", ("company_id", "name"), ("country", "as_of", *PROFILE))
PORTFOLIO = Kind("portfolio", ("company_id", "exposure"), ())  # which the package `ledgers` reads
OVERRIDES = Kind(
    "overrides",
    ("company_id", "rating", "note", "author"),
    ("country", "name", "valid_from", "valid_to", "end_note", "saved_at"),
)
# In the order in which they are tried.
KINDS = (LINKS, EVENT_LIST, FACTS, PANEL, MANIFEST, OVERRIDES, COMPANIES, PORTFOLIO)
_RECEIVABLES = {"receivables", "short_term_receivables", "short_term_trade_receivables", "trade_receivables"}


class Period(NamedTuple):
    """That of a wide table's columns. The default is the one that each row gives."""

    end: date | None = None
    start: date | None = None
    years_back: int = 0
    is_date_assumed: bool = False  # only the year is given


@dataclass
class Header:
    cells: list[str]
    kind: Kind = PANEL
    fields: dict[str, int] = field(default_factory=dict)  # name to position
    amounts: dict[Period, dict[str, int]] = field(default_factory=dict)
    units: dict[int, Heading] = field(default_factory=dict)  # where a heading names its own: "Aktiva (tis. Kč)"
    twins: list[tuple[int, int]] = field(default_factory=list)  # columns that mean the same amount
    unknown: dict[int, str] = field(default_factory=dict)  # without their period and unit
    left_out: dict[int, RecordCode] = field(default_factory=dict)  # with the cause
    event: str | None = None  # of every row, where the heading of the dates names it

    @property
    def width(self) -> int:
        return max(position for position, cell in enumerate(self.cells) if cell) + 1

    @property
    def is_business_register(self) -> bool:
        """Whether this is the statistical office's bulk file (RES)."""
        return self.kind == COMPANIES and sum(lexicon().has(text, "business_register") for text in self.cells) > 1


def period_of(caption: Caption) -> Period:
    return Period(end_of(caption), caption.start, caption.years_back or 0, bool(caption.year and not caption.end))


def is_no_actual(caption: Caption | None) -> bool:
    """Whether a period is a plan's, or a part of a year such as "1. pololetí" or "1-9/2026"."""
    if caption and caption.start and caption.end and caption.start == date(caption.end.year, 1, 1):
        return caption.end.month < 12 or caption.aside == "plan"
    return caption is not None and caption.aside in ("plan", "interim")


def read_header(
    cells: list[str], names: Mapping[str, str], sheet_period: Period | None, below: list[list[str]]
) -> Header | None:
    """The header that these cells make, if any.

    `sheet_period` is the period that a title or the sheet's name gives, for a table that has none.
    `below` has the first rows under the cells.
    """
    header, fields = _sorted_columns(cells, names)
    if len(fields.get("company_id", ())) > 1:  # a vendor's own number beside the IČO
        ids = [position for position in fields["company_id"] if not lexicon().has(cells[position], "vendor_id")]
        fields["company_id"] = ids or fields["company_id"]
    is_plain = not header.amounts and not fields.keys() & {"exposure", "item", "file"}
    if is_plain and fields.keys() >= {"company_id", "rating", "author"}:
        if "note" not in fields:
            raise UnreadableError(RecordCode.INCOMPLETE_HEADER, kind=OVERRIDES.name, fields="note")
        dated = [p for p in header.unknown if any(parse_date(text) for texts in below for text in texts[p : p + 1])]
        return _of_kind(OVERRIDES, header, with_fields_by_a_word(fields, cells, dated, ("valid_to", "valid_from")))
    for kind, fields_as, named_by in ((LINKS, as_links, "relation"), (EVENT_LIST, as_events, "event")):
        if (is_plain or named_by in fields) and (settled := fields_as(fields, cells, list(header.unknown), below)):
            if kind == LINKS and not is_plain and "child_id" not in fields:
                continue  # figures or exposures, which also name an owner
            return _of_kind(kind, header, settled)
    if is_plain and (one_event := as_one_event(fields, cells, list(header.unknown), below)):
        header.event, settled = one_event
        return _of_kind(EVENT_LIST, header, settled)
    if exposures := _exposure_columns(header, fields):
        return _of_kind(PORTFOLIO, header, fields | {"exposure": exposures[:1], "company_id": fields["company_id"][:1]})
    if "company_id" in fields and "name" not in fields and fields.keys() & {*PROFILE}:
        fields = with_names_by_their_cells(fields, list(header.unknown), cells, below)
    if "date" in fields and not fields.keys() & {"event", "period_end", "fiscal_year"} and not sheet_period:
        fields["period_end"] = fields.pop("date")
    has_profile = len(fields.keys() & {*PROFILE}) > 2  # a list of companies, whose code lists may be named by year
    is_statement = not has_profile and any(
        (caption := column_caption(cells[position])) and caption.names_amounts for position in header.unknown
    )
    is_undated = "item" in fields and not fields.keys() & {"period_end", "fiscal_year"}
    if (not header.amounts and "amount" not in fields and is_statement) or is_undated:
        return None  # rows of statements, which may name their company too
    present = {*fields, "period_end"} if "fiscal_year" in fields else set(fields)
    if "period_end" not in present:
        if sheet_period and Period() in header.amounts and len(header.amounts) == 1:
            header.amounts = {sheet_period: header.amounts[Period()]}
        if any(period.end for period in header.amounts):
            present.add("period_end")
            for period in [period for period in header.amounts if not period.end]:
                header.unknown |= {position: cells[position] for position in header.amounts.pop(period).values()}
    for kind in KINDS:
        is_bare = not header.amounts if kind == PANEL else kind == MANIFEST and not fields.keys() & _OF_A_FILE
        if present.issuperset(kind.required) and not is_bare:
            return _of_kind(kind, header, fields)
    return None


def _of_kind(kind: Kind, header: Header, fields: dict[str, list[int]]) -> Header:
    used = [name for name in fields if name in (*kind.required, *kind.optional)]
    if repeated := [header.cells[i] for name in used if fields[name][1:] and name not in PROFILE for i in fields[name]]:
        raise UnreadableError(RecordCode.SAME_FIELD, headings=listed(repeated))
    header.kind, header.fields = kind, {name: fields[name][0] for name in used}
    header.unknown = {p: text for p, text in header.unknown.items() if p not in chain(*fields.values())}
    for name in (name for name in fields if name not in used):
        code = RecordCode.UNUSED_EXPOSURE if name == "exposure" else RecordCode.UNUSED_FIELD
        if name == "rating" and kind == COMPANIES and fields.keys() & {"note", "valid_from", "valid_to"}:
            code = RecordCode.UNUSED_RATING
        if name == "amount" and kind == COMPANIES and fields.keys() & {"period_end", "fiscal_year", "item"}:
            code = RecordCode.UNUSED_AMOUNTS
        header.left_out |= dict.fromkeys(fields[name], code)
    return header


def _exposure_columns(header: Header, fields: dict[str, list[int]]) -> list[int]:
    """The columns of a portfolio that may hold its exposures. Receivables alone are the lender's, not the company's."""
    amounts = {name: position for columns in header.amounts.values() for name, position in columns.items()}
    if "company_id" not in fields or {"event", "date"} <= fields.keys() or {"item", "amount"} <= fields.keys():
        return []
    has_periods = bool(fields.keys() & {"period_end", "fiscal_year"})
    if "exposure" in fields:
        is_panel = "total_assets" in amounts and (has_periods or any(period.end for period in header.amounts))
        return [] if is_panel else fields["exposure"]
    others = {position: without_unit(fold(text)) for position, text in header.unknown.items()}
    is_ledger = fields.keys() & {"item", "file"} or any(
        lexicon().meaning(text, "ledger_column") is not None for text in others.values()
    )
    if has_periods or is_ledger or len(header.amounts) > 1 or amounts.keys() - _RECEIVABLES:
        return []
    owed = [
        p for p, text in others.items() if "amount" in values_in(text, "owed") and not has_other_words(text, "owed")
    ]
    return sorted([*amounts.values(), *owed, *fields.get("amount", ())])


def _sorted_columns(cells: list[str], names: Mapping[str, str]) -> tuple[Header, dict[str, list[int]]]:
    header = Header(cells)
    fields: dict[str, list[int]] = {}
    by_words: set[int] = set()
    for position, cell in enumerate(cells):
        if not cell:
            continue
        text, caption = (cell, None) if named_exactly(cell, names) else split_period(cell)
        bare = without_unit(fold(text))
        name = meaning_of(cell if caption is None else text, names) or meaning_of(bare, names)
        if name is None and (name := field_by_words(cell)):
            by_words.add(position)
        if (unit := read_unit(text)).unit and name not in ("unit", "currency"):
            header.units[position] = unit
        if is_no_actual(caption):
            header.left_out[position] = RecordCode.PLAN_COLUMNS
        elif caption and caption.aside:
            header.left_out[position] = RecordCode.DERIVED_COLUMN
        elif name == IGNORE:
            header.left_out[position] = RecordCode.IGNORED_COLUMN
        elif name is None or (name in (*EVENTS, *RELATIONS) and name not in FIELD_NAMES):
            header.unknown[position] = bare if caption else cell
        elif name in FIELD_NAMES:
            fields.setdefault(name, []).append(position)
        else:
            period = period_of(caption) if caption else Period()
            if (first := header.amounts.setdefault(period, {}).setdefault(name, position)) != position:
                header.twins.append((first, position))
    for name in fields.keys() - {"parent_id", "child_id"}:  # a heading that is known whole comes first
        if whole := [position for position in fields[name] if position not in by_words]:
            header.unknown |= {position: cells[position] for position in fields[name] if position in by_words}
            fields[name] = whole
    return header, fields


def names_a_field(cells: list[str], names: Mapping[str, str]) -> bool:
    """Whether a cell names a field, as one does in every header."""
    return bool(_sorted_columns(cells, names)[1])


def stacked(upper: list[str], lower: list[str]) -> list[str]:
    """Two rows of headings as one. An upper cell spans the blanks to its right, as a merged one does."""
    cells, spanning = [], ""
    for above, below in zip_longest(upper, lower, fillvalue=""):
        spanning = above or (spanning if below else "")
        cells.append(below if spanning == below else f"{spanning} {below}".strip())
    return cells


def is_second_row(cells: list[str]) -> bool:
    """A row of years or units, which says more of the headings beside it."""
    texts = [cell for cell in cells if cell]
    return bool(texts) and all(column_caption(text) or (read_unit(text).unit and len(text) < 25) for text in texts)


def why_no_header(rows: list[list[str]], names: Mapping[str, str]) -> Finding | None:
    """What the likeliest header row lacks."""
    for cells in rows:
        header, fields = _sorted_columns(cells, names)
        is_dated = "fiscal_year" in fields or any(period.end for period in header.amounts)
        present = {*fields, "period_end"} if is_dated else set(fields)
        kind = PANEL if header.amounts else max(KINDS, key=lambda kind: len(present.intersection(kind.required)))
        is_profile = not header.amounts and len(present & {*PROFILE}) > 1
        kind = COMPANIES if is_profile and len(present.intersection(kind.required)) < 2 else kind
        missing = sorted(set(kind.required) - present)
        if missing and len(kind.required) - len(missing) + (bool(header.amounts) or is_profile) > 1:
            return Finding(RecordCode.INCOMPLETE_HEADER, NOWHERE, {"kind": kind.name, "fields": ", ".join(missing)})
    return None


def listed(texts: list[str]) -> str:
    return ", ".join(repr(text[:60]) for text in texts)
