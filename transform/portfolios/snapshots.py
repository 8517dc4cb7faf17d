"""From the ledgers that were delivered to snapshots, each with its day."""

import posixpath
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import cached_property
from typing import NamedTuple

from transform.portfolios.names import Name, read_name


class Section(NamedTuple):
    """The rows of one reading that share a sheet, a stated day and a stated portfolio."""

    reading_id: int
    sheet: str | None
    as_of: date | None
    portfolio: str | None
    rows: int
    is_unproved: bool = False
    says_receivables: bool = False
    doubted_day: date | None = None  # stated in place of `as_of`, and perhaps with its day and month swapped
    is_month_first: bool | None = None  # as its dates with slashes show


@dataclass(frozen=True)
class Delivery:
    """One version of a ledger's file, as it arrived."""

    file: str
    sha256: str
    sections: tuple[Section, ...]
    arrived_on: date
    turn: int  # of the run that found it
    source: str  # the folder of that run under which it lay
    written_at: datetime = datetime.min
    abandoned_sources: Sequence[str] = ()  # earlier ones that were gone when its own was first used
    is_current: bool = True  # it is the last that lay under its path, and has not moved
    is_withdrawn: bool = False
    is_cut: bool = False
    is_uploaded: bool = False  # in the workbench, where no folder tells what it is
    named_portfolio: str | None = None  # by a manifest
    named_day: date | None = None
    reading_key: int = 0
    is_month_first: bool = False  # in the dates of its name and its sheets' names

    @cached_property
    def name(self) -> Name:
        """Its whole path, dated only by its source's own name and by what lies below that."""
        path = posixpath.splitext(self.file)[0]
        near = read_name(path.split("/", self.source.count("/"))[-1], self.arrived_on, self.is_month_first)
        return near._replace(steps=read_name(path, self.arrived_on).steps)

    @cached_property
    def inner_name(self) -> Name:
        """Its path within its source, which stays the same when that is moved."""
        return read_name(posixpath.splitext(self.file)[0].removeprefix(f"{self.source}/"), self.arrived_on)

    @cached_property
    def portfolios(self) -> frozenset[str]:
        """The names that a manifest or its own column gives it."""
        named = (self.named_portfolio or section.portfolio for section in self.sections)
        return frozenset(filter(None, named))


class Snapshot(NamedTuple):
    """What one delivery says was open on one day."""

    delivery: Delivery
    day: date
    stated_day: date | None  # it may be the end of a month that had only begun
    sections: tuple[tuple[Section, date], ...]  # each with its own day

    @property
    def rows(self) -> int:
        return sum(section.rows for section, _ in self.sections)

    @property
    def is_unproved(self) -> bool:
        return any(section.is_unproved for section, _ in self.sections)

    @property
    def order(self) -> tuple:
        """The later has the greater."""
        delivery = self.delivery
        arrival = delivery.turn, self.stated_day or self.day, delivery.name.version, delivery.written_at
        return self.day, *arrival, delivery.file


def snapshots_of(deliveries: Sequence[Delivery]) -> list[Snapshot]:
    """The snapshots of the deliveries under one name, from the earliest. A file that was copied or moved is no news."""
    deliveries = _with_date_orders(deliveries)
    first_arrivals = {delivery.sha256: delivery for delivery in reversed(deliveries)}
    last_under_path = {delivery.file: delivery for delivery in deliveries}
    first_under_path = {delivery.file: delivery for delivery in reversed(deliveries)}
    at_hand = {delivery.sha256 for delivery in deliveries if delivery.is_current}
    dated = {delivery.sha256 for delivery in deliveries if delivery.name.day and delivery.is_current}
    snapshots = []
    for delivery in deliveries:
        has_moved = last_under_path[delivery.file] is delivery and not delivery.is_current
        if has_moved and delivery.sha256 in at_hand:
            continue
        if not delivery.name.day and not delivery.named_day:
            if delivery.sha256 in dated:
                continue
            if first_under_path[delivery.file] is delivery:
                first = first_arrivals[delivery.sha256]
                delivery = replace(delivery, arrived_on=first.arrived_on, turn=first.turn, written_at=first.written_at)
        snapshots += _by_day(delivery)
    last_dated = max((snapshot.day for snapshot in snapshots if snapshot.stated_day), default=date.min)
    return sorted((_not_after_writing(snapshot, last_dated) for snapshot in snapshots), key=lambda each: each.order)


def _with_date_orders(deliveries: Sequence[Delivery]) -> list[Delivery]:
    """A name has the order of day and month that its ledger's dates show, or else that of all its namesakes."""
    by_cells = [{section.is_month_first for section in each.sections} - {None} for each in deliveries]
    usual = {each.name.is_month_first for each in deliveries} - {None} or set().union(*by_cells)
    return [
        replace(each, is_month_first=True) if (orders or usual) == {True} else each
        for each, orders in zip(deliveries, by_cells, strict=True)
    ]


def _by_day(delivery: Delivery) -> list[Snapshot]:
    """A snapshot for each day of a file's sheets. Sheets that differ by more than a date all count in the last."""
    sheets = {
        section: read_name(section.sheet or "", delivery.arrived_on, delivery.is_month_first)
        for section in delivery.sections
    }
    stated = {
        section: delivery.named_day or _stated_day(section, delivery) or _named_day(section, sheet, delivery.name)
        for section, sheet in sheets.items()
    }
    last_of_branch: dict[tuple[str, ...], date] = {}
    for section, sheet in sheets.items():
        last_of_branch[sheet.key] = max(stated[section] or date.max, last_of_branch.get(sheet.key, date.min))
    last = max(stated.values(), key=lambda day: day or date.max)

    def not_ahead(day: date | None) -> date:
        return min(day or date.max, delivery.arrived_on)

    days: dict[date | None, list[tuple[Section, date]]] = defaultdict(list)
    for section, sheet in sheets.items():
        is_last = (stated[section] or date.max) == last_of_branch[sheet.key]
        days[last if is_last else stated[section]].append((section, not_ahead(stated[section])))
    return [Snapshot(delivery, not_ahead(day), day, tuple(sections)) for day, sections in days.items()]


def _stated_day(section: Section, delivery: Delivery) -> date | None:
    """The section's own day, or the file name's if that is the same with the day and the month swapped.

    The name must put the year first, since else it may itself be the one that is misread.
    """
    stated, named = section.as_of, delivery.name.day
    if not stated or not named or (named.year, named.day, named.month) != (stated.year, stated.month, stated.day):
        return stated
    is_year_first = f"{named:%Y%m%d}" in re.sub(r"\D", "", delivery.file)
    return named if is_year_first and all(each.as_of != named for each in delivery.sections) else stated


def _named_day(section: Section, sheet: Name, file: Name) -> date | None:
    """The day that the names give, or the one reading of a doubted day that lies in their week or month."""
    name, doubted = sheet if sheet.day else file, section.doubted_day
    if not (doubted and name.day and name.first_day):
        return name.day
    readings = doubted, date(doubted.year, doubted.day, doubted.month)
    allowed = [day for day in readings if name.first_day <= day <= name.day]
    return allowed[0] if len(allowed) == 1 else name.day


def _not_after_writing(snapshot: Snapshot, last_dated: date) -> Snapshot:
    """An undated file that has lain about since before the latest dated one is of the day when it was written."""
    written_on = snapshot.delivery.written_at.date()
    if snapshot.stated_day or not date.min < written_on < min(last_dated, snapshot.day):
        return snapshot
    return snapshot._replace(day=written_on, sections=tuple((section, written_on) for section, _ in snapshot.sections))
