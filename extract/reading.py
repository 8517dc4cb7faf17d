"""What every reader returns."""

import io
from dataclasses import dataclass, field, fields
from datetime import date
from typing import NamedTuple

import polars as pl

from extract.findings import NOWHERE, Code, Finding, Place, Severity, reason_of, status_of, texts_of

AMOUNT_COLUMNS = ("gross", "correction", "current", "prior")
UNKNOWN_CURRENCY = "XXX"  # ISO 4217's code for none. A heading has it where the country's own may not be assumed

Box = tuple[float, float, float, float]  # left, top, right, bottom: points on the upright page


class Line(NamedTuple):
    """One printed row. An amount is None where its cell is blank or could not be read."""

    mark: str | None = None
    label: str | None = None
    code: str | None = None  # how a structured format names the row
    gross: float | None = None
    correction: float | None = None
    current: float | None = None
    prior: float | None = None
    page: int | None = None
    row: int | None = None  # in a table file
    top: float | None = None
    bottom: float | None = None
    doubtful: str | None = None  # names of the amount columns whose reading is unsure

    def is_doubtful(self, column: str) -> bool:
        return column in (self.doubtful or "")

    def has_figure(self, column: str) -> bool:
        """Whether the cell holds something other than 0, even if it could not be read."""
        return bool(getattr(self, column)) or self.is_doubtful(column)


@dataclass
class Heading:
    """What a document says about a statement. None means that it does not say."""

    country: str | None = None
    company_id: str | None = None
    name: str | None = None
    nace: str | None = None
    period_start: date | None = None
    period_end: date | None = None
    fiscal_year: int | None = None  # where only the year is printed
    prior_period_end: date | None = None
    unit: float | None = None
    currency: str | None = None
    compiled_on: date | None = None
    filed_on: date | None = None
    revision: int | None = None  # a correction has a higher one than its original
    is_consolidated: bool | None = None
    is_interim: bool | None = None
    is_opening: bool | None = None  # an opening balance sheet, which closes no period

    @property
    def year(self) -> int | None:
        return self.period_end.year if self.period_end else self.fiscal_year

    def fill_from(self, other: "Heading", *names: str) -> None:
        """Take the named facts (by default all) from `other` where this heading lacks them."""
        for name in names or HEADING_FIELDS:
            if getattr(self, name) is None:
                setattr(self, name, getattr(other, name))


HEADING_FIELDS = tuple(f.name for f in fields(Heading))


@dataclass
class Caption:
    """What the heading over a column of amounts says."""

    part: str | None = None  # gross, correction or net
    period: str | None = None  # current or prior
    scope: str | None = None  # own or group
    version: str | None = None  # original or corrected
    aside: str | None = (
        None  # why it holds no amounts of the statement: reference, percent, plan, interim or difference
    )
    start: date | None = None
    end: date | None = None
    year: int | None = None
    months: int | None = None
    years_back: int | None = None  # from a year that another column gives
    company_id: str | None = None  # where companies stand side by side
    spans_years: bool | None = None  # 2022/2023 is a financial year, or a change

    @property
    def names_amounts(self) -> bool:
        return not self.aside and bool(self.part or self.period or self.year or self.company_id)

    def fill_from(self, other: "Caption") -> None:
        for fact in fields(self):
            if getattr(self, fact.name) is None:
                setattr(self, fact.name, getattr(other, fact.name))

    def contradicts(self, other: "Caption") -> bool:
        names = "period", "scope", "version", "year", "company_id"
        pairs = ((getattr(self, name), getattr(other, name)) for name in names)
        return any(ours and theirs and ours != theirs for ours, theirs in pairs)


class CellNote(NamedTuple):
    """What a second look at a scanned cell found: a repair, or a doubt with a PNG of the place."""

    line: int
    column: str
    first_reading: float | None
    accepted: float | None
    is_repair: bool
    picture: bytes | None = None


@dataclass
class Statement:
    kind: str  # assets, liabilities, income or cash_flow
    method: str  # text, ocr, xml, table, xbrl or register
    heading: Heading
    lines: list[Line] = field(default_factory=list)
    form: str | None = None  # set where the format itself names the form
    has_title: bool = True
    years_back: int = 0  # of a table's year column, counted from its latest one
    withheld: tuple[str, ...] = ()  # of current and prior: columns that were filed, and are not to be published
    has_blank_prior: bool = False  # last year's column is headed, and empty
    sheet: str = ""
    columns: dict[str, str] = field(default_factory=dict)  # where each role's amounts stand, for `bonita inspect`
    cell_boxes: dict[tuple[int, str], Box] = field(default_factory=dict)  # by line index and column
    cell_notes: list[CellNote] = field(default_factory=list)


@dataclass(repr=False)
class Reading:
    """Everything read from one file. Its status and its texts follow from its findings."""

    format: str
    statements: list[Statement] = field(default_factory=list)
    tables: list[tuple[str, bytes]] = field(default_factory=list)  # a kind of record, and some as Parquet
    findings: list[Finding] = field(default_factory=list)
    # These two are about the bytes, and tell whether the file may replace an earlier version.
    cut: Finding | None = None  # what shows that it was cut short
    outline: bytes | None = None  # of a delimited text, packed

    @property
    def has_figures(self) -> bool:
        return bool(self.statements or self.tables)

    @property
    def status(self) -> str | None:
        return status_of(self.findings, self.has_figures) if self.findings else None

    @property
    def reason(self) -> str | None:
        return reason_of(self.findings, self.has_figures, "en") if self.findings else None

    @property
    def reason_cs(self) -> str | None:
        return reason_of(self.findings, self.has_figures, "cs") if self.findings else None

    @property
    def warnings(self) -> list[str]:
        return texts_of(self.findings, [Severity.WARNING]) if self.findings else []

    @property
    def remarks(self) -> list[str]:
        """What was seen, or left out for a known cause. It is not stored."""
        return texts_of(self.findings, [Severity.REMARK, *([Severity.NO_STATEMENTS] if self.has_figures else [])])

    def __repr__(self) -> str:
        """All that was read. A register's reply is known by a hash of this."""
        names = ("format", "statements", "tables", "warnings", "remarks", "status", "reason")
        return f"Reading({', '.join(f'{name}={getattr(self, name)!r}' for name in names)})"

    def add_records(self, kind: str, records: pl.DataFrame) -> None:
        """Records are kept compressed, so that a large table need not fit in memory."""
        if not records.is_empty():
            buffer = io.BytesIO()
            records.write_parquet(buffer, compression="lz4", statistics=False)
            self.tables.append((kind, buffer.getvalue()))

    def report(self, code: Code, place: Place = NOWHERE, **parameters: object) -> None:
        self.add(Finding(code, place, parameters))

    def add(self, finding: Finding) -> None:
        """Adds a finding, once."""
        if finding not in self.findings:
            self.findings.append(finding)


class UnreadableError(Exception):
    """The file yields nothing. Its finding says why, and the finding's severity gives the status."""

    def __init__(self, code: Code, place: Place = NOWHERE, **parameters: object) -> None:
        self.finding = Finding(code, place, parameters)
        self.status = status_of([self.finding], has_figures=False)
        super().__init__(self.finding.text())
