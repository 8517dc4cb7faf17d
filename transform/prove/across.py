"""The statements of one file against each other."""

from itertools import combinations, permutations

from extract.reading import Reading
from transform.forms.listed import listed
from transform.mapping.identities import PERIODS, tolerance
from transform.prove.codes import ProofCode
from transform.prove.statement_check import StatementCheck, coded
from transform.prove.withholding import line_place, withhold, year_of

_SMALL_IMBALANCE = 0.02  # of the total. Beyond it, a side is likelier of another column, unit or company.
_NEAR_PROFITS = 0.05


def _by_subject(checks: list[StatementCheck]) -> list[list[StatementCheck]]:
    """Those of one company, period and scope together."""
    groups: dict[object, list[StatementCheck]] = {}
    for check in checks:
        heading = check.statement.heading
        subject = heading.company_id, heading.period_end or heading.fiscal_year, bool(heading.is_consolidated)
        groups.setdefault(subject, []).append(check)
    return list(groups.values())


def _version(check: StatementCheck) -> tuple[object, ...]:
    return check.statement.heading.revision or 0, check.statement.heading.compiled_on


def settle_rivals(checks: list[StatementCheck], reading: Reading) -> list[StatementCheck]:
    """Of a statement that is printed twice, the fuller copy stays. Two that differ need a rank, or both go."""
    copies: list[StatementCheck] = []
    fullest_first = sorted(
        checks, key=lambda c: (bool(c.statement.withheld), c.statement.heading.unit is None, -len(c.line_of))
    )
    for one, other in (pair for alike in _by_subject(fullest_first) for pair in combinations(alike, 2)):
        first, second = one.statement, other.statement
        if first.kind != second.kind or any(one is c or other is c for c in copies):
            continue
        days = first.heading.compiled_on, second.heading.compiled_on
        is_ranked = _version(one)[0] != _version(other)[0] or (None not in days and days[0] != days[1])
        if (first.heading.currency or "CZK") != (second.heading.currency or "CZK"):
            copies.append(other if (first.heading.currency or "CZK") == "CZK" else one)  # a translation
        elif is_ranked or second.withheld:
            continue
        elif _agree(one, other):
            if first.method == "table":
                _add_extra_rows(one, other)
            copies.append(other)
        else:
            for statement, rival in ((first, second), (second, first)):
                withhold(reading, statement, PERIODS, ProofCode.RIVAL_DIFFERS, rival=line_place(rival))
    dropped = {id(copy.statement) for copy in copies}
    reading.statements = [statement for statement in reading.statements if id(statement) not in dropped]
    return [check for check in checks if id(check.statement) not in dropped]


def _add_extra_rows(fuller: StatementCheck, summary: StatementCheck) -> None:
    """Key figures beside a statement may give what it does not, such as EBIT."""
    statement, form = fuller.statement, fuller.match.form
    extended = form if statement.form else listed(form)
    scale = (summary.statement.heading.unit or 1) / (statement.heading.unit or 1)
    given = dict(zip(summary.match.items, summary.statement.lines, strict=True))
    extra = {
        item: line._replace(current=line.current * scale, prior=line.prior and line.prior * scale)
        for item, line in given.items()
        if line.current and item in extended.position and extended.position[item] not in fuller.line_of
    }
    if extra:
        statement.form = extended.name
        statement.lines = coded([*statement.lines, *extra.values()], [*fuller.match.items, *extra], extended)


def _agree(one: StatementCheck, other: StatementCheck) -> bool:
    pairs = (_in_one_unit(one, item, other, item, "current") for item in filter(None, one.match.items))
    return all(abs(ours - theirs) <= 2 for ours, theirs in filter(None, pairs))


def check_across(checks: list[StatementCheck], reading: Reading) -> None:
    for alike in _by_subject(checks):
        for one, other in permutations(alike, 2):
            kinds = one.statement.kind, other.statement.kind
            has_rivals = sum(check.statement.kind in kinds for check in alike) > 2
            if _version(one)[0] != _version(other)[0] or (has_rivals and _version(one) != _version(other)):
                continue
            if kinds == ("assets", "liabilities"):
                _compare_sides(one, other, reading)
            elif kinds == ("liabilities", "income"):
                _compare_profits(one, other, reading)


def _in_one_unit(
    one: StatementCheck, item: str, other: StatementCheck, other_item: str, period: str
) -> tuple[float, float] | None:
    """Two amounts in the coarser of their units. None if either is unknown."""
    ours, theirs = one.amount(item, period), other.amount(other_item, period)
    if ours is None or theirs is None:
        return None
    our_unit, their_unit = one.statement.heading.unit, other.statement.heading.unit
    scale = our_unit / their_unit if our_unit and their_unit else 1
    return ours * min(scale, 1), theirs / max(scale, 1)


def _compare_sides(assets: StatementCheck, liabilities: StatementCheck, reading: Reading) -> None:
    for column, period in enumerate(PERIODS):
        year = year_of(assets.statement, period)
        for side, other in ((assets, liabilities), (liabilities, assets)):
            is_empty = not side.has_figures(period) and period not in side.statement.withheld
            if is_empty and other.has_figures(period) and side.statement.method != "table":
                withhold(reading, side.statement, [period], ProofCode.SIDE_IS_EMPTY, year=year)
        totals = _in_one_unit(assets, "total_assets", liabilities, "total_equity_and_liabilities", period)
        if totals and abs(totals[0] - totals[1]) > 1 and not _has_misprinted_total(assets, liabilities, column):
            if abs(totals[0] - totals[1]) < _SMALL_IMBALANCE * max(totals):
                reading.report(ProofCode.SIDES_DIFFER, line_place(liabilities.statement), year=year)
                continue
            for side in (assets, liabilities):
                withhold(reading, side.statement, [period], ProofCode.SIDES_DIFFER, year=year)


def _has_misprinted_total(assets: StatementCheck, liabilities: StatementCheck, column: int) -> bool:
    """The parts of the two sides are equal, though the totals are not."""
    one, other = (side.checked.values[column, 0] - side.checked.gaps[column, 0] for side in (assets, liabilities))
    return bool(abs(one - other) <= tolerance(8))


def _is_near(one: float, other: float) -> bool:
    """Near enough to show that two statements are of one company, year and unit. What is left is a quality issue."""
    return abs(one - other) <= max(1, _NEAR_PROFITS * abs(one))


def _compare_profits(liabilities: StatementCheck, income: StatementCheck, reading: Reading) -> None:
    profits = [_in_one_unit(liabilities, "current_year_result", income, "net_income", period) for period in PERIODS]
    # A group's balance sheet leaves out the minorities' share.
    if all(pair and not _is_near(*pair) for pair in profits) and not income.statement.heading.is_consolidated:
        reading.report(ProofCode.PROFITS_DIFFER, line_place(income.statement))
    for period, pair in zip(PERIODS, profits, strict=True):
        is_mirrored = pair and abs(pair[0]) > 1 and abs(pair[0] + pair[1]) <= 1
        if is_mirrored and income.statement.method != "table":  # a page may have lost all its minus signs
            year = year_of(income.statement, period)
            withhold(reading, income.statement, [period], ProofCode.RESULT_HAS_OTHER_SIGN, year=year)
    if income.statement.has_blank_prior and liabilities.amount("current_year_result", "prior"):
        withhold(reading, income.statement, ["prior"], ProofCode.PRIOR_IS_EMPTY)
    if liabilities.statement.has_blank_prior and income.amount("net_income", "prior"):
        withhold(reading, liabilities.statement, ["prior"], ProofCode.PRIOR_IS_EMPTY)
