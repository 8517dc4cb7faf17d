"""Which snapshots make one portfolio, and which of them is in force.

Names decide first. Where they differ, the rows may still show that two ledgers hold the same money.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import NamedTuple

from extract.findings import Finding
from transform.portfolios.codes import SnapshotCode
from transform.portfolios.naming import likeness_after_a_move, namesakes, shortest_names
from transform.portfolios.snapshots import Delivery, Snapshot, snapshots_of

_FEWEST_ALIKE = 2  # one equal amount may be chance
_SHARE_OF_A_SUCCESSOR = 0.25  # of its invoices are still open a month later
_SHARE_OF_AN_EXTRACT = 0.9


class Holdings(NamedTuple):
    """A snapshot's rows, as hashes."""

    customers: frozenset[int]
    invoices: frozenset[int]  # customer, due date and amount
    balances: frozenset[int]  # customer and total
    is_nil: bool = False  # it has only a total of 0

    def repeats(self, other: "Holdings") -> bool:
        """Whether the two hold the same money: many of the same invoices, or mostly the same balances."""
        return (
            _share(self.invoices, other.invoices) >= _SHARE_OF_A_SUCCESSOR
            or _share(self.balances, other.balances) > 0.5
        )

    def is_extract_of(self, other: "Holdings") -> bool:
        """Whether this has only some of the other's invoices, as a list of the overdue ones does."""
        is_smaller = len(self.invoices) < _SHARE_OF_AN_EXTRACT * len(other.invoices)
        return is_smaller and _share(self.invoices, other.invoices) >= _SHARE_OF_AN_EXTRACT


def _share(one: frozenset[int], other: frozenset[int]) -> float:
    """The share of the smaller set that is in both."""
    alike = len(one & other)
    return alike / min(len(one), len(other)) if alike >= _FEWEST_ALIKE else 0


HoldingsOf = Callable[[Snapshot], Holdings]


@dataclass(eq=False)
class Series:
    """One portfolio's snapshots, day by day from the earliest. A day has several where it came in parts."""

    deliveries: list[Delivery]
    days: list[list[Snapshot]]
    name: str = ""  # of the rows that give none
    findings: dict[str, Finding] = field(default_factory=dict)  # by file
    held: list[Snapshot] = field(default_factory=list)  # uploads that may be of this portfolio, and do not count yet

    @property
    def latest(self) -> Snapshot:
        return self.days[-1][0]


def all_series(deliveries: Sequence[Delivery], holdings: HoldingsOf) -> list[Series]:
    """The portfolios that these deliveries make. They come in the order of their arrival."""
    candidates = [_series(group, holdings) for group in namesakes(deliveries)]
    portfolios: list[Series] = []
    for series in sorted((each for each in candidates if each.days), key=lambda each: each.latest.order):
        moved = _before_a_move(series, portfolios, holdings)
        for earlier in [each for each in portfolios if each is moved or _is_continued(each, series, holdings)]:
            portfolios.remove(earlier)
            series = _merged(earlier, series, earlier is moved, holdings)
        portfolios.append(series)
    unnamed = [series for series in portfolios if len(series.latest.delivery.portfolios) != 1]
    for series, name in zip(unnamed, shortest_names([series.latest.delivery for series in unnamed]), strict=True):
        series.name = name
    for series in portfolios:
        series.name = series.name or min(series.latest.delivery.portfolios)
    portfolios = _without_unknown_uploads(_joined_by_name(portfolios, holdings), holdings)
    _note_shared_customers(portfolios, holdings)
    return portfolios


def _series(deliveries: list[Delivery], holdings: HoldingsOf) -> Series:
    """The series of deliveries under one name, less those that are withdrawn, unproved or cut short."""
    series = Series(deliveries, [])
    # Withdrawing a file brings back no version that it has replaced. One that is not proved has replaced none.
    withdrawn = {
        delivery.file
        for delivery in deliveries
        if delivery.is_withdrawn and delivery.is_current and not any(each.is_unproved for each in delivery.sections)
    }
    sound: list[Snapshot] = []
    for snapshot in snapshots_of(deliveries):
        delivery = snapshot.delivery
        if delivery.is_withdrawn or delivery.file in withdrawn or snapshot.is_unproved:
            continue
        # What the one before showed too is only how such files are written.
        if delivery.is_cut and sound and not sound[-1].delivery.is_cut:
            series.findings[delivery.file] = SnapshotCode.CUT_SHORT.finding(other=_short(sound[-1]))
        else:
            series.findings.clear()
            sound.append(snapshot)
    series.days = [_parts(list(rivals), holdings) for _, rivals in groupby(sound, lambda snapshot: snapshot.day)]
    return series


def _parts(rivals: list[Snapshot], holdings: HoldingsOf) -> list[Snapshot]:
    """Of one day's snapshots the last, and those of other files that have none of its customers."""
    parts: list[Snapshot] = []
    for snapshot in reversed(rivals):
        is_replaced = any(snapshot.delivery.file == part.delivery.file for part in parts)
        if not is_replaced and not any(_share_a_customer(snapshot, part, holdings) for part in parts):
            parts.append(snapshot)
    return parts


def _share_a_customer(one: Snapshot, other: Snapshot, holdings: HoldingsOf) -> bool:
    is_copy = one.delivery.sha256 == other.delivery.sha256
    return is_copy or not holdings(one).customers.isdisjoint(holdings(other).customers)


def _may_follow(earlier: Snapshot, later: Snapshot, holdings: HoldingsOf) -> bool:
    return holdings(later).is_nil or _share_a_customer(earlier, later, holdings)


def _before_a_move(series: Series, portfolios: list[Series], holdings: HoldingsOf) -> Series | None:
    """The portfolio that this series goes on with in a folder that was moved, if just one fits best."""
    first = series.deliveries[0]
    fitting = [
        (likeness, earlier)
        for earlier in portfolios
        if (likeness := likeness_after_a_move(earlier.deliveries[-1], first))
        and earlier.deliveries[-1].turn < first.turn
        and not _are_named_apart(earlier, series)
        and _may_follow(earlier.latest, series.days[0][0], holdings)
    ]
    best = [earlier for likeness, earlier in fitting if likeness == max(likeness for likeness, _ in fitting)]
    return best[0] if len(best) == 1 else None


def _are_named_apart(one: Series, other: Series) -> bool:
    names, other_names = one.latest.delivery.portfolios, other.latest.delivery.portfolios
    return bool(names and other_names) and names.isdisjoint(other_names)


def _is_continued(earlier: Series, later: Series, holdings: HoldingsOf) -> bool:
    """Whether the later series holds the money of the earlier one, though their files have different names."""
    if _are_named_apart(earlier, later):
        return False
    last = earlier.latest
    following = next(parts[0] for parts in later.days if parts[0].day >= last.day)
    if holdings(last).repeats(holdings(following)):
        return True
    has_one_name = bool(last.delivery.portfolios & later.latest.delivery.portfolios)
    are_parts = not _moments(earlier).isdisjoint(_moments(later))
    return has_one_name and not are_parts and _may_follow(last, following, holdings)


def _joined_by_name(portfolios: list[Series], holdings: HoldingsOf) -> list[Series]:
    """The portfolios, with a ledger that the user has named joined to the one that its files give the same name."""
    joined: list[Series] = []
    for series in portfolios:
        for earlier in [each for each in joined if each.name == series.name]:
            following = next(parts[0] for parts in series.days if parts[0].day >= earlier.latest.day)
            is_one_named = bool(earlier.latest.delivery.portfolios) != bool(series.latest.delivery.portfolios)
            if is_one_named and _may_follow(earlier.latest, following, holdings):
                joined.remove(earlier)
                series = replace(_merged(earlier, series, True, holdings), name=series.name)
        joined.append(series)
    return joined


def _without_unknown_uploads(portfolios: list[Series], holdings: HoldingsOf) -> list[Series]:
    """The portfolios, less the uploads with no name that have customers of another, and so may count them twice."""
    uploads = [each for each in portfolios if all(file.is_uploaded and not file.portfolios for file in each.deliveries)]
    counted = [series for series in portfolios if series not in uploads]
    for upload in sorted(uploads, key=lambda series: min(delivery.file for delivery in series.deliveries)):
        if rival := next((each for each in counted if _may_follow(each.latest, upload.latest, holdings)), None):
            finding = SnapshotCode.PORTFOLIO_UNKNOWN.finding(
                other=_short(rival.latest), file=rival.latest.delivery.file
            )
            rival.findings[upload.latest.delivery.file] = finding
            rival.held.append(upload.latest)
        else:
            counted.append(upload)
    return [series for series in portfolios if series in counted]


def _moments(series: Series) -> set[object]:
    """The days that a series states, and the runs that found its undated snapshots."""
    return {parts[0].stated_day or parts[0].delivery.turn for parts in series.days}


def _merged(earlier: Series, later: Series, has_moved: bool, holdings: HoldingsOf) -> Series:
    """One series of two. Of snapshots that were taken together, the fuller counts."""
    days = {parts[0].day: parts for parts in earlier.days}
    for parts in later.days:
        snapshot, rival = parts[0], days.get(parts[0].day, parts)[0]
        is_together = (snapshot.stated_day or snapshot.delivery.turn) == (rival.stated_day or rival.delivery.turn)
        if snapshot.rows >= rival.rows if is_together and not has_moved else snapshot.order >= rival.order:
            days[snapshot.day] = parts
    if not has_moved and holdings(later.latest).is_extract_of(holdings(earlier.latest)):
        days = {day: parts for day, parts in days.items() if day < earlier.latest.day}
        days[earlier.latest.day] = earlier.days[-1]
    deliveries = sorted([*earlier.deliveries, *later.deliveries], key=lambda delivery: delivery.turn)
    merged = Series(deliveries, [days[day] for day in sorted(days)], findings=later.findings)
    unused = later.latest if merged.latest is earlier.latest else earlier.latest
    if unused.day >= merged.latest.day and not has_moved:
        merged.findings[unused.delivery.file] = SnapshotCode.SAME_MONEY.finding(other=_short(merged.latest))
    return merged


def _note_shared_customers(portfolios: list[Series], holdings: HoldingsOf) -> None:
    """Points out two ledgers that the user has not named and that may be one, since they would count it twice."""
    for position, series in enumerate(portfolios):
        for other in portfolios[:position]:
            if series.latest.delivery.portfolios != other.latest.delivery.portfolios:
                continue
            customers, others = holdings(series.latest).customers, holdings(other.latest).customers
            if 2 * len(customers & others) > max(len(customers), len(others)):
                finding = SnapshotCode.SHARED_CUSTOMERS.finding(other=_short(other.latest))
                series.findings.setdefault(series.latest.delivery.file, finding)
                break


def _short(snapshot: Snapshot) -> str:
    return snapshot.delivery.file.removeprefix(f"{snapshot.delivery.source}/")
