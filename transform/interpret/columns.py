"""What each column of a table holds: a period's net amounts, their gross and correction, or something else."""

import re
from dataclasses import replace
from itertools import combinations, pairwise, permutations, product

import numpy as np

from extract.reading import Caption
from transform.interpret.codes import StatementCode
from transform.interpret.table import Column, PeriodColumn, Table
from transform.lexicon import lexicon
from transform.mapping.identities import net_gap, or_zero, tolerance

_REFERENCE = re.compile(r"\(?([IVX]+|[A-Z]|\d{1,2})([.,/] ?\d{1,2})*\.?[a-z]?\)?([,;] ?[\d.]+)*")
_NEAREST = 8  # columns from which another may be worked out
_MOST = 0.7  # of a column's rows
_VERSIONS = {"original": 0, None: 1, "corrected": 2}


def assign_roles(table: Table) -> None:
    """Gives a table its periods, and the causes for which its other columns are left out."""
    _join_offset_columns(table)
    table.left_out = {column: cause for column in table.columns if (cause := _aside(column, table))}
    columns = [column for column in table.columns if column not in table.left_out]
    may_have_gross = table.is_typed or table.parts[0].kind == "assets"
    table.periods = _with_gross(columns, table.is_typed) if may_have_gross else [_period(net) for net in columns]
    for period in list(table.periods):
        if cause := _worked_out(period, table.periods):
            table.leave_out(period, cause)
    _leave_out_originals(table)
    if table.is_typed:
        _leave_out_repeats(table)
    table.periods = [period for period in table.periods if _is_of_a_period(period, table)]


def _join_offset_columns(table: Table) -> None:
    """Totals or details may be set off from the rest of their column. So may its heading, over a stray figure."""
    for one, other in pairwise(column for column in table.columns if column.cells and not column.caption.aside):
        if not one.cells.keys() & other.cells.keys() and not one.caption.contradicts(other.caption):
            both = np.where(np.isnan(one.amounts), other.amounts, one.amounts)
            [joined] = table.sums_of([both])
            headed, rest = sorted((one, other), key=lambda column: not column.caption.names_amounts)
            has_lost_heading = not rest.caption.names_amounts and not table.sums[headed].hold and table.adds_up(rest)
            is_stray_heading = has_lost_heading and headed.caption.names_amounts and len(headed.cells) < 3
            if joined.hold + is_stray_heading > table.sums[one].hold + table.sums[other].hold:
                one.take(other)
                one.amounts, table.sums[one] = both, joined
                table.columns.remove(other)
                _join_offset_columns(table)
                break


def _aside(column: Column, table: Table) -> StatementCode | None:
    """Why a column holds no amounts, by its heading or its look. Plans and changes add up too, but references never."""
    caption, texts = column.caption, [cell.text for cell in column.cells.values()]
    if caption.aside == "reference" and column.cells and table.adds_up(column) and table.sums[column].hold > 1:
        caption.aside = None  # the heading has strayed from its neighbour
    if caption.aside:
        return StatementCode[caption.aside.upper()]
    if caption.spans_years and any(other.caption.year and not other.caption.spans_years for other in table.columns):
        return StatementCode.DIFFERENCE
    if sum(text.endswith("%") for text in texts) > len(texts) / 2:
        return StatementCode.PERCENT
    rest = [other for other in table.columns if not other.caption.aside]
    if caption.names_amounts or column not in rest[:-1][:2] or table.adds_up(column):
        return None
    numbers = column.amounts[(column.amounts >= 0) & (column.amounts < 1000)]
    counts_up = (
        len(numbers) >= max(2 if table.is_typed else 3, 0.8 * len(texts)) and np.mean(np.diff(numbers) > 0) > _MOST
    )
    is_reference = sum(bool(_REFERENCE.fullmatch(text)) for text in texts) >= 0.8 * len(texts)
    return StatementCode.REFERENCE if counts_up or is_reference else None


def _period(net: Column, gross: Column | None = None, correction: Column | None = None) -> PeriodColumn:
    period = PeriodColumn(replace(net.caption), net, gross, correction)
    for column in filter(None, (correction, gross)):
        period.caption.fill_from(column.caption)
    return period


def _with_gross(columns: list[Column], is_typed: bool) -> list[PeriodColumn]:
    """Gross less correction is net in row after row, whatever the headings say."""
    free, periods = list(columns), []

    def group(net: Column, gross: Column | None, correction: Column | None) -> None:
        periods.append(_period(net, gross, correction))
        free[:] = [column for column in free if column not in periods[-1].columns]

    near = [(first, *rest) for i, first in enumerate(columns) for rest in combinations(columns[i + 1 : i + 4], 2)]
    named = product(*([c for c in columns if c.caption.part == part] for part in ("gross", "correction", "net")))
    agreements = {triple: _agreement(*triple) for triple in (*near, *named)}
    for gross, correction, net in sorted(agreements, key=lambda triple: -agreements[triple]):
        if agreements[gross, correction, net] >= 0.6 and {gross, correction, net} <= set(free):
            group(net, gross, correction)
    # Where the arithmetic cannot tell, as when nothing is corrected or a column is lost, the headings do.
    for left, column, right in zip([None, *columns], columns, [*columns[1:], None], strict=False):
        if column in free and column.caption.part == "correction":
            before, after = (
                c if c in free and not c.caption.contradicts(column.caption) else None for c in (left, right)
            )
            is_last = before and after is columns[-1] and not is_typed
            if after and not is_last and not after.caption.period == "prior" != column.caption.period:
                group(after, before, column)
            elif before:  # this year's net was not found
                before.caption.part = "gross"
                group(before, None, column)
            else:
                free.remove(column)
    for gross, net in pairwise(list(free)):
        is_named = gross.caption.part == "gross" and (net.caption.part == "net" or len(free) > 2)
        is_copy = len(columns) > 2 and not periods and np.array_equal(gross.amounts, net.amounts, equal_nan=True)
        is_last_years = net is columns[-1] and net.caption.period == "prior" != gross.caption.period and not is_copy
        if gross in free and (is_named or is_copy) and not (is_last_years or gross.caption.contradicts(net.caption)):
            group(net, gross, None)
    return sorted(periods + [_period(net) for net in free], key=lambda period: period.net.position)


def _agreement(gross: Column, correction: Column, net: Column) -> float:
    """The share of rows in which the three behave as their names say."""
    is_of_two_periods = gross.caption.contradicts(correction.caption) or (
        gross.caption.contradicts(net.caption) and not gross.caption.part
    )
    if (is_of_two_periods and not correction.caption.part) or correction.caption.part in ("gross", "net"):
        return 0
    is_given = ~np.isnan(gross.amounts) & ~np.isnan(net.amounts)
    is_right = np.abs(net_gap(gross.amounts, correction.amounts, net.amounts)) <= tolerance(2)
    is_corrected = np.abs(or_zero(correction.amounts)) > 1
    if not is_given.any():
        return 0
    if not is_corrected.any():
        return 0.9 * float(is_right[is_given & (gross.amounts != 0)].all())
    is_corrected &= is_given
    return float(min(is_right[is_given].mean(), is_right[is_corrected].sum() / max(is_corrected.sum(), 1)))


def is_shares(column: Column) -> bool:
    """Whether it looks like shares of its first row. So may the amounts of a year, by chance."""
    given = column.amounts[~np.isnan(column.amounts)]
    return len(given) > 2 and given[0] in (1, 100) and np.abs(given).max() <= 5 * given[0] and bool((given % 1).any())


def _worked_out(period: PeriodColumn, periods: list[PeriodColumn]) -> StatementCode | None:
    """Changes or percentages, which have no period of their own in their heading, and follow from other columns."""
    earlier = periods[: periods.index(period)]
    twins = [other for other in periods if other is not period and other.when == period.when]
    if len(periods) == 1 or ((period.when or period.caption.company_id) and not (period.when and twins)):
        return None
    if is_shares(period.net) and not all(is_shares(other.net) for other in periods):
        return StatementCode.PERCENT
    is_given = or_zero(period.net.amounts) != 0
    amounts = period.net.amounts[is_given]
    if not is_given.any() or (period.when and not set(twins) & set(earlier)):
        return None
    others = [or_zero(other.net.amounts) for other in earlier[-_NEAREST:]]
    is_listed = ~np.isnan(period.net.amounts)
    if any(np.abs(one - other - period.net.amounts)[is_listed].max() <= 1 for one, other in permutations(others, 2)):
        return StatementCode.DIFFERENCE

    def likeness(values: np.ndarray, rounding: float) -> float:
        return float(np.isclose(np.abs(values[is_given]), np.abs(amounts), rtol=0.002, atol=rounding).mean())

    with np.errstate(all="ignore"):
        ratios = [one / np.abs(one).max() for one in others]
        ratios += [one / other - less for one, other in permutations(others, 2) for less in (0, 1)]
        best = max((likeness(scale * ratio, 0.006 * scale) for ratio in ratios for scale in (1, 100)), default=0)
    # A tiny company's last year may resemble the shares of this year, but no more than it resembles this year.
    is_percent = len(amounts) > 2 and best > max([_MOST, *(likeness(one, 0.6) for one in others)])
    return StatementCode.PERCENT if is_percent else None


def _leave_out_originals(table: Table) -> None:
    """A period may be shown as it was first reported, and as corrected."""
    periods = list(table.periods)
    paired: set[PeriodColumn] = set()
    if not any(period.caption.version for period in periods):
        return
    for pair in sorted(combinations(periods, 2), key=lambda pair: pair[1].net.position - pair[0].net.position):
        old, new = sorted(pair, key=lambda period: _VERSIONS[period.caption.version])
        versions = old.caption.version, new.caption.version
        is_one_period = old.when and old.when == new.when and (len(periods) > 2 or table.is_typed)
        is_pair = versions == ("original", "corrected") or (is_one_period and versions[0] != versions[1])
        if is_pair and not replace(old.caption, version=None).contradicts(new.caption) and not paired & {old, new}:
            new.caption.fill_from(old.caption)
            table.leave_out(old, StatementCode.SUPERSEDED)
            paired |= {old, new}


def _leave_out_repeats(table: Table) -> None:
    """Of columns with one heading, the first stays if they agree, and none if they differ."""
    by_heading: dict[object, list[PeriodColumn]] = {}
    for period in table.periods:
        by_heading.setdefault(period.when or period, []).append(period)
    for first, *rest in by_heading.values():
        agree = all(np.array_equal(first.net.amounts, other.net.amounts, equal_nan=True) for other in rest)
        for period in rest if agree else (first, *rest):
            table.leave_out(period, StatementCode.REPEATED if agree else StatementCode.RIVAL_COLUMNS)


def _is_of_a_period(period: PeriodColumn, table: Table) -> bool:
    """A column that has lost its heading is known by its place and its sums."""
    periods = table.periods
    if period.caption.names_amounts or period.gross or len(periods) == 1:
        return True
    if not table.is_typed:  # a form has no columns but the periods', and some specks beside them
        is_full = len(period.net.cells) >= max(len(other.net.cells) for other in periods) / 4
        return is_full or table.sums[period.net].hold > 0 or period.caption != Caption()
    # In a sheet it might as well be a plan, unless the other column is headed as one of a form's two.
    beside = next(other.caption for other in periods if other is not period)
    is_of_a_pair = beside.period or beside.part or (beside.year and table.title.year == beside.year)
    is_actuals = beside.period == "prior" and lexicon().has(period.net.heading, "also_actuals")
    is_unheaded = len(periods) == 2 and (is_actuals or not period.net.heading)
    return bool(is_unheaded and is_of_a_pair and table.sums[period.net].hold and not table.sums[period.net].fail)
