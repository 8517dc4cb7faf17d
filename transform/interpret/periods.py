"""Which column is this year's and which last year's. Headings propose, and figures that must be equal decide."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cached_property
from itertools import combinations, product

from extract.findings import Finding
from extract.reading import Caption, Heading
from extract.text import period_start
from transform.interpret.assembly import family
from transform.interpret.codes import StatementCode
from transform.interpret.table import Part, PeriodColumn, Table
from transform.lexicon.heading import year_end_in

CURRENT, PRIOR = 1, -1
_SHARED_KEYS = ("total", "profit", "cash", "ebt")
_SCOPES = {"own", "group"}
_TOO_SMALL_TO_TELL = 2
# A statement's headings are one witness, and so is the place of the gross amounts. A carried balance is worth two.
_CARRIED_BALANCE = 2


@dataclass(eq=False)
class Series:
    """The periods of one statement, for one company or group."""

    table: Table
    part: Part
    heading: Heading
    columns: list[PeriodColumn]  # at most two, left to right
    earlier: list[PeriodColumn] = field(default_factory=list)
    current: PeriodColumn | None = None
    prior: PeriodColumn | None = None
    siblings: list["Series"] = field(default_factory=list)  # the same rows, for the group or the company
    partners: list["Series"] = field(default_factory=list)  # they print one of its figures for this year
    doubt: Finding | None = None
    is_overruled: bool = False

    @property
    def kind(self) -> str:
        return self.part.kind

    @cached_property
    def keys(self) -> dict[PeriodColumn, dict[str, float]]:
        return {column: self.table.key_figures(self.part, column.net) for column in self.columns}


_Link = tuple[Series, PeriodColumn, Series, PeriodColumn]


def series_of(tables: Sequence[Table]) -> list[Series]:
    """The statements in a file's tables, with their columns settled and their headings dated."""
    everything = [series for table in tables for part in table.parts for series in _series(table, part)]
    undecided: dict[str | None, list[Series]] = defaultdict(list)
    for series in (series for series in everything if not series.current):
        undecided[series.heading.company_id if series.table.is_typed else None].append(series)
    for of_company in undecided.values():
        _settle_periods(of_company)
    for series in everything:
        _date(series)
    return everything


def _series(table: Table, part: Part) -> list[Series]:
    """A sheet's column that is headed by its year stands for itself. Other columns are a period and its comparative."""
    subjects = defaultdict(list)
    has_scopes = table.is_typed or all(column.caption.scope for column in table.periods)
    for column in table.periods:
        subjects[column.caption.company_id, column.caption.scope if has_scopes else None].append(column.of(part))
    everything = []
    for (company_id, scope), columns in subjects.items():
        heading = replace(table.title, company_id=company_id, name=None) if company_id else replace(table.title)
        heading.is_consolidated = scope == "group" if scope else heading.is_consolidated
        heading = replace(heading, **{name: fact for name, fact in vars(part.heading).items() if fact is not None})
        if table.is_typed and all(column.caption.year for column in columns):
            everything += [Series(table, part, replace(heading), [column], current=column) for column in columns]
        else:
            everything.append(Series(table, part, heading, columns))
    for series in (series for series in everything if not series.current):
        series.siblings = [other for other in everything if other is not series]
    return everything


def dated(title: Heading, caption: Caption) -> Heading:
    """The heading of a column that its caption dates. A year alone ends on the title's day of the year."""
    heading = replace(title)
    if caption.year:
        end = caption.end or (title.period_end and same_day_in(caption.year, title.period_end))
        if end and end == date(end.year, 1, 1):  # the opening balance is last year's
            end -= timedelta(1)
        heading.period_end, heading.fiscal_year = end, None if end else caption.year
        heading.period_start = title.period_start if end == title.period_end else None
    if heading.period_end and caption.end in (None, heading.period_end):
        heading.period_start = caption.start or period_start(heading.period_end, caption.months) or heading.period_start
    return heading


def same_day_in(year: int, day: date) -> date:
    return day.replace(year=year, day=28 if (day.month, day.day) == (2, 29) and year % 4 else day.day)


def _date(series: Series) -> None:
    heading, caption = series.heading, series.current.caption if series.current else Caption()
    if not series.table.is_typed:  # a print is of its title's period, and "2023" may head the year to March 2024
        heading.period_end = heading.period_end or caption.end
        heading.fiscal_year = None if heading.period_end else heading.fiscal_year or caption.year
        caption = replace(caption, year=None)
    elif caption.year:
        if heading.period_end and all((c.caption.year or 0) < heading.period_end.year for c in series.table.periods):
            heading.period_end = heading.period_start = None  # the day of the overview, not of a balance
        if not heading.period_end:
            caption = replace(caption, end=caption.end or year_end_in(series.table.grid.above, caption.year))
    series.heading = dated(heading, caption)
    series.heading.prior_period_end = series.prior.caption.end if series.prior else None


def _settle_periods(everything: list[Series]) -> None:
    for series in everything:
        _keep_two(series, everything)
    links = [link for one, other in combinations(everything, 2) for link in _links(one, other)]
    turns: dict[Series, int] = {}  # the period of each one's left column, were that of the group's first CURRENT
    for first in everything:
        if first not in turns:
            _decide(_connected(first, links, turns), links, turns)
    for one, ours, other, theirs in links:
        if ours is one.current and theirs is other.current and other not in one.partners:
            one.partners.append(other)
            other.partners.append(one)


def _keep_two(series: Series, everything: list[Series]) -> None:
    columns = series.columns
    if len(columns) < 3:
        return
    times = [_time(column) for column in columns]
    if None not in times and len(set(times)) == len(times):
        latest_first = sorted(columns, key=lambda column: _time(column) or (0, 0), reverse=True)
        series.columns, series.earlier = [c for c in columns if c in latest_first[:2]], latest_first[2:]
        return
    others = [other.keys[column] for other in everything if other.kind != series.kind for column in other.columns]
    named = [c for c in columns if c.caption.period or c.gross]
    linked = [c for c in columns if any(shares_a_figure(series.keys[c], keys) for keys in others)]
    series.columns = named if len(named) == 2 else linked if len(linked) == 2 else []
    rest = [column for column in columns if column not in series.columns and series.columns]
    series.earlier = [c for c in rest if c.caption.year and c.caption.year < (series.heading.year or 0) - 1]
    if not series.columns:
        series.doubt = Finding(StatementCode.MANY_COLUMNS, parameters={"count": len(columns)})


def _time(column: PeriodColumn) -> tuple[int, int] | None:
    caption = column.caption
    return (caption.year, caption.end.timetuple().tm_yday if caption.end else 366) if caption.year else None


def shares_a_figure(one: dict[str, float], other: dict[str, float], scale: float = 1) -> bool:
    """Whether two columns' key figures show them to be of one period. `scale` turns the first unit into the other."""
    pairs = [(one[key] * scale, other[key]) for key in _SHARED_KEYS if key in one and key in other]
    step = max(scale, 1)
    return any(
        abs(a) > _TOO_SMALL_TO_TELL * step and abs(a - b) <= (step if scale != 1 or abs(a) > 100 else 0)
        for a, b in pairs
    )


def _links(one: Series, other: Series) -> list[_Link]:
    """Pairs of columns that print the same total, profit or cash, and so are of one period."""
    a, b = one.heading, other.heading
    if one.kind == other.kind or a.is_opening or b.is_opening:
        return []
    scale = a.unit / b.unit if a.unit and b.unit else 1
    # The group's profit says nothing of the company's columns, though it may equal one by chance.
    pairs = [(x, y) for x, y in product(one.columns, other.columns) if {x.caption.scope, y.caption.scope} != _SCOPES]
    pairs = [(ours, theirs) for ours, theirs in pairs if shares_a_figure(one.keys[ours], other.keys[theirs], scale)]
    if any(x is y for p, q in combinations(pairs, 2) for x, y in zip(p, q, strict=True)):
        pairs = []  # the figure did not change, so it fits either way
    if a.year and b.year and a.year != b.year and len(pairs) < 2:
        return []  # two years' accounts in one file
    return [(one, ours, other, theirs) for ours, theirs in pairs]


def _side(series: Series, column: PeriodColumn) -> int:
    return 1 if column is series.columns[0] else -1


def _connected(first: Series, links: list[_Link], turns: dict[Series, int]) -> list[Series]:
    group, turns[first] = [first], 1
    for series in group:
        for one, ours, other, theirs in links:
            for known, new in ((one, other), (other, one)):
                if known is series and new not in turns:
                    turns[new] = turns[known] * _side(one, ours) * _side(other, theirs)
                    group.append(new)
    return group


def _decide(group: list[Series], links: list[_Link], turns: dict[Series, int]) -> None:
    proposals = {series: _proposed(series) or _proposed_beside(series) for series in group}
    witnesses = {(family(s.kind), proposal * turns[s]) for s, proposal in proposals.items() if proposal}
    votes = Counter(vote for _, vote in witnesses)
    for series in group:
        for vote, weight in _by_arithmetic(series):
            votes[vote * turns[series]] += weight
    if not votes and all(len(series.columns) == 1 for series in group):
        votes[CURRENT] = 1
    winner = max((CURRENT, PRIOR), key=votes.__getitem__)
    for series in group:
        if not series.columns:
            continue
        left = winner * turns[series]
        series.is_overruled = proposals[series] == -left
        linked = {c for link in links for owner, c in (link[:2], link[2:]) if owner is series}
        is_shown = len(linked) == 2 or any(vote == left for vote, _ in _by_arithmetic(series))
        if not votes[winner]:
            series.doubt = Finding(StatementCode.NO_CURRENT_COLUMN)
        elif votes[winner] < 2 * votes[-winner] or (series.is_overruled and not is_shown):
            series.doubt = Finding(StatementCode.HEADINGS_DISAGREE)
        else:
            periods = dict(zip((left, -left), series.columns, strict=False))
            series.current, series.prior = periods.get(CURRENT), periods.get(PRIOR)


def _proposed(series: Series) -> int:
    """The period of the left column by the headings, or 0."""
    words = {"current": CURRENT, "prior": PRIOR, None: 0}
    by_words = sum(words[column.caption.period] * _side(series, column) for column in series.columns)
    by_dates = 0
    times = [_time(column) for column in series.columns]
    if len(times) == 2 and times[0] and times[1]:
        by_dates = (times[0] > times[1]) - (times[0] < times[1])
    elif not by_words and series.heading.year:
        for column in (column for column in series.columns if column.caption.year):
            end, stated = column.caption.end, series.heading.period_end
            is_current = end >= stated if end and stated else column.caption.year == series.heading.year
            by_dates = (CURRENT if is_current else PRIOR) * _side(series, column)
    total = by_dates + (by_words > 0) - (by_words < 0)
    return (total > 0) - (total < 0)


def _proposed_beside(series: Series) -> int:
    """A heading that spans the group's column and the company's has gone to one of them."""
    return next((_proposed(other) for other in series.siblings if len(other.columns) == len(series.columns)), 0)


def _by_arithmetic(series: Series) -> list[tuple[int, int]]:
    """Votes on the period of the left column, with their weights."""
    with_gross = [column for column in series.columns if column.gross or column.correction]
    votes = [(_side(series, with_gross[0]), 1)] if len(with_gross) == 1 else []
    if len(series.columns) == 2:
        left, right = (series.keys[column] for column in series.columns)
        if carried := _follows(left, right) - _follows(right, left):
            votes.append((carried, _CARRIED_BALANCE))
    return votes


def _follows(later: dict[str, float], earlier: dict[str, float]) -> bool:
    """A year opens with the cash that the last closed with, and may keep all of its profit."""
    if "opening_cash" in later:
        return later["opening_cash"] == earlier.get("cash") != 0
    profit = earlier.get("profit", 0)
    return abs(profit) > 20 and abs(later.get("retained", 0) - earlier.get("retained", 0) - profit) <= 1
