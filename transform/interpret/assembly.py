"""Which tables of one file belong together, and which facts of a heading its statements may share."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from extract.reading import Heading, Line, Statement
from extract.text import fold
from transform.interpret.table import KEY_ITEMS
from transform.prove.statement_check import match_lines

BALANCE_SHEET = ("assets", "liabilities")
_VERSION = ("compiled_on", "revision")


def share_headings(statements: list[Statement]) -> None:
    """Fill a heading's gaps from the file's other statements, where that involves no guess."""
    has_versions = len({statement.kind for statement in statements}) < len(statements)
    for name in ("company_id", "name", "is_interim", *(() if has_versions else _VERSION)):
        values = {getattr(statement.heading, name) for statement in statements} - {None}
        if len(values) == 1:
            shared = Heading(**{name: values.pop()})
            for statement in statements:
                statement.heading.fill_from(shared, name)
    _share_balance_dates([statement.heading for statement in statements])
    starts = {s.heading.period_end: s.heading.period_start for s in reversed(statements) if s.heading.period_start}
    for statement in statements:
        statement.heading.period_start = statement.heading.period_start or starts.get(statement.heading.period_end)
    if len({statement.heading.unit is None for statement in statements}) > 1:
        _share_units(statements)


def _share_balance_dates(headings: list[Heading]) -> None:
    """A statement that gives a year alone, or not even that, ends on its company's one balance date that fits."""
    ends: dict[str | None, set[date]] = defaultdict(set)
    for heading in headings:
        if heading.period_end:
            ends[heading.company_id].add(heading.period_end)
    for heading in (heading for heading in headings if not heading.period_end):
        if len(days := [end for end in ends[heading.company_id] if heading.fiscal_year in (None, end.year)]) == 1:
            [heading.period_end] = days


def _share_units(statements: list[Statement]) -> None:
    """One item with the same figure in both, such as the year's profit, proves that two statements share a unit."""
    figures = [_figures(statement) for statement in statements]
    for statement, ours in zip(statements, figures, strict=True):
        for other, theirs in zip(statements, figures, strict=True):
            if statement.heading.unit is None and ours & theirs:
                statement.heading.fill_from(other.heading, "unit", "currency")


def _figures(statement: Statement) -> set[tuple[str, float]]:
    """What each is, and its amount. Small and round ones are equal too easily."""
    matched = match_lines(statement.kind, statement.lines, statement.heading.year, is_partial=True)
    items = matched.items if matched else [None] * len(statement.lines)
    names = (line.code or item or fold(line.label or "") for line, item in zip(statement.lines, items, strict=True))
    return {
        (KEY_ITEMS.get(name, name), amount)
        for name, line in zip(names, statement.lines, strict=True)
        for amount in (line.current, line.prior)
        if name and amount and abs(amount) > 20 and amount % 100
    }


def starts_again(rows: Sequence[Line], later: Sequence[Line]) -> bool:
    """Whether a later table is a second statement of the kind, and not the rest of the first."""
    first = [(row.mark, fold(row.label)) for row in rows if row.label][:2]
    return any((row.mark, fold(row.label or "")) in first for row in (*later[:2], *later[-1:]))


def family(kind: str) -> str:
    return "balance_sheet" if kind in BALANCE_SHEET else kind


def agree(one: Heading, other: Heading, is_titled: bool = True) -> bool:
    """A title that does not say "consolidated", "corrected" or "opening" means that the statement is not."""
    pairs = [(getattr(one, name), getattr(other, name)) for name in ("company_id", "period_end", "unit")]
    kinds = [(getattr(one, name), getattr(other, name)) for name in ("is_consolidated", "revision", "is_opening")]
    is_same_kind = all(bool(a) == bool(b) or (b is None and not is_titled) for a, b in kinds)
    return is_same_kind and all(a is None or b is None or a == b for a, b in pairs)
