"""A table of statements as the interpreter takes it, from a page or a sheet: a grid, and what its words propose."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from extract.findings import Place
from extract.grid import Cell, Grid
from extract.reading import Box, Caption, Heading, Line, Statement
from extract.text import BLANKS, fold
from transform.interpret.codes import StatementCode
from transform.interpret.lists import choose_form, choose_slovak_form
from transform.mapping.identities import or_zero
from transform.mapping.matching import Match
from transform.prove.statement_check import check_columns, match_of

# Items that another statement of the same period prints too, and those that tell two periods apart.
KEY_ITEMS = {
    **dict.fromkeys(("total_assets", "total_equity_and_liabilities"), "total"),
    **dict.fromkeys(("current_year_result", "result_after_tax", "net_income"), "profit"),
    **dict.fromkeys(("cash", "closing_cash"), "cash"),
    **dict.fromkeys(("ebt", "cf_profit_before_tax"), "ebt"),
    "opening_cash": "opening_cash",
    "prior_years_result": "retained",
}
_SAMPLE = 8  # parts whose sums are tried. A sheet may hold thousands of companies
_TELLING_GAP = 0.02  # of a column's largest amount. Numbers as small as note references add up within any rounding


@dataclass(eq=False)
class Column:
    """A column that has figures or a heading. Its rows are counted from 0, as the grid lists them."""

    position: int
    caption: Caption
    cells: dict[int, Cell]  # those that are not blank
    heading: str = ""  # as it is written
    stated: Heading = field(default_factory=Heading)  # the unit and currency in that heading
    amounts: np.ndarray = field(default_factory=lambda: np.empty(0))  # NaN where blank or no number
    source_row: int | None = None  # in a sheet that has its years down the side
    left: float = 0  # on a page
    right: float = 0
    is_numbering: bool = False
    is_fused: bool = False  # two headings stand over what was read as one figure
    crops: dict[int, Box] = field(default_factory=dict)  # where to look again, on a scan

    @classmethod
    def of(cls, grid: Grid, position: int, caption: Caption, heading: str = "") -> "Column":
        cells = [(index, cell) for index, row in enumerate(grid.rows) if (cell := row.cells[position]).text]
        filled = {row: cell for row, cell in cells if cell.text[-1].isdigit() or fold(cell.text) not in BLANKS}
        return cls(position, caption, filled, heading)

    def take(self, other: "Column") -> None:
        """Adds the cells of a column that is a part of this one."""
        self.caption.fill_from(replace(other.caption, aside=None) if self.caption.names_amounts else other.caption)
        self.heading, self.is_fused = self.heading or other.heading, self.is_fused or other.is_fused
        self.cells |= other.cells
        for row, crop in other.crops.items():
            known = self.crops.get(row, crop)
            _, top, _, bottom = crop if row in other.cells else known
            self.crops[row] = min(known[0], crop[0]), top, max(known[2], crop[2]), bottom


@dataclass(eq=False)
class Part:
    """The rows of a table that make one statement."""

    kind: str
    lines: dict[int, Line]  # by row, without amounts
    heading: Heading = field(default_factory=Heading)  # what the rows themselves say
    units: dict[int, float] = field(default_factory=dict)  # of the rows that state their own


@dataclass(eq=False)
class PeriodColumn:
    caption: Caption
    net: Column
    gross: Column | None = None
    correction: Column | None = None

    @property
    def is_gross_only(self) -> bool:
        return self.net.caption.part == "gross" and self.gross is None

    @property
    def columns(self) -> list[Column]:
        return [column for column in (self.gross, self.correction, self.net) if column]

    def of(self, part: Part) -> "PeriodColumn":
        """Under one header with the assets, the liabilities may stand in the gross column."""
        if self.gross and self.net.cells.keys().isdisjoint(part.lines) and self.gross.cells.keys() & part.lines:
            return PeriodColumn(self.caption, self.gross)
        return self

    @property
    def when(self) -> tuple[object, ...] | None:
        """Whose it is and for which period, if its heading names one."""
        caption = self.caption
        period = (caption.year, caption.end) if caption.year else caption.period
        return (caption.company_id, caption.scope, period) if period else None


class Sums(NamedTuple):
    hold: int
    fail: int


@dataclass(eq=False)
class Table:
    """A column that is neither a period's nor left out is unexplained, and its amounts get named."""

    grid: Grid
    title: Heading
    method: str  # table, text or ocr
    columns: list[Column]
    parts: list[Part]
    title_lines: list[str]  # what stands above it, less the prose and the columns' headings of a page
    has_blank_prior: bool = False  # last year's heading stands over no figures
    is_scale_unknown: bool = False  # 12.345 may be twelve, or twelve thousand
    unknown_units: dict[int, str] = field(default_factory=dict)  # of rows that are left out for it
    periods: list[PeriodColumn] = field(default_factory=list)
    left_out: dict[Column, StatementCode] = field(default_factory=dict)
    cause: StatementCode | None = None  # why the whole table is left out
    _matches: dict[Part, Match | None] = field(default_factory=dict)

    @property
    def is_typed(self) -> bool:
        """A sheet may list any few rows, and leaves no doubt about which heading is a column's. A print does."""
        return self.method == "table"

    @property
    def is_known(self) -> bool:
        """Whether some of its rows are a statement's."""
        return any(part.kind for part in self.parts)

    def place_of(self, row: int, column: Column | None = None) -> Place:
        if page := self.grid.rows[row].page:
            return Place(page)
        number = self.grid.rows[row].number
        if column and column.source_row:
            return self.grid.place_of(column.source_row, number)
        return self.grid.place_of(self.columns[0].source_row or number, column.position if column else None)

    def leave_out(self, period: PeriodColumn, cause: StatementCode) -> None:
        self.periods.remove(period)
        self.left_out |= dict.fromkeys(period.columns, cause)

    def units_of(self, column: Column) -> set[float | None]:
        return {column.stated.unit or self.title.unit, *(unit for part in self.parts for unit in part.units.values())}

    def match_of(self, part: Part) -> Match | None:
        """The rows of a statutory form that the part's lines are."""
        if part not in self._matches:
            filled = {row for column in self.columns for row in column.cells}
            lines = [line._replace(current=0.0) if row in filled else line for row, line in part.lines.items()]
            trial = Statement(part.kind, self.method, self.title, lines)
            if self.is_typed:
                choose_form(trial)
            else:
                choose_slovak_form(trial)
            self._matches[part] = match_of(trial)
        return self._matches[part]

    def sums_of(self, columns: list[np.ndarray]) -> list[Sums]:
        """How the form's sums fare in each of these columns of amounts."""
        counts = np.zeros((2, len(columns)), int)
        for part in self.parts[:_SAMPLE]:
            if matched := self.match_of(part):
                given = np.array(columns)[:, list(part.lines)]
                checked = check_columns(matched, given, is_whole=not self.is_typed)
                is_telling = np.abs(checked.gaps) <= _TELLING_GAP * np.abs(or_zero(given)).max(axis=1, keepdims=True)
                counts += (checked.holds & is_telling).sum(axis=1), checked.fails.sum(axis=1)
        return [Sums(*pair) for pair in counts.T.tolist()]

    @cached_property
    def sums(self) -> dict[Column, Sums]:
        return dict(zip(self.columns, self.sums_of([column.amounts for column in self.columns]), strict=True))

    @property
    def sums_that_hold(self) -> int:
        return max((self.sums[period.net].hold for period in self.periods), default=0)

    def adds_up(self, column: Column) -> bool:
        return self.sums[column].hold > self.sums[column].fail

    def key_figures(self, part: Part, column: Column) -> dict[str, float]:
        matched = self.match_of(part)
        items = zip(matched.items, column.amounts[list(part.lines)].tolist(), strict=True) if matched else ()
        return {KEY_ITEMS[item]: amount for item, amount in items if item in KEY_ITEMS and not math.isnan(amount)}
