"""Which facts of a heading the statements of one file may share."""

from extract.reading import Heading, Statement

BALANCE_SHEET = ("assets", "liabilities")
_VERSION = ("compiled_on", "revision")


def share_headings(statements: list[Statement]) -> None:
    """Fill a heading's gaps from the file's other statements, where that involves no guess."""
    titled = [statement for statement in statements if statement.has_title]
    has_versions = len({statement.kind for statement in titled}) < len(titled)
    for name in ("company_id", "name", "period_end", "is_interim", *(() if has_versions else _VERSION)):
        values = {getattr(statement.heading, name) for statement in titled} - {None}
        if len(values) == 1:
            shared = Heading(**{name: values.pop()})
            for statement in titled:
                if name != "period_end" or _may_end(statement.heading, shared):
                    statement.heading.fill_from(shared, name)
    for statement in statements:
        for other in statements:
            if other.heading.period_end == statement.heading.period_end:
                statement.heading.fill_from(other.heading, "period_start")
            # The same figure in both, such as the year's profit, proves that they share a unit.
            if statement.heading.unit is None and _amounts(statement) & _amounts(other):
                statement.heading.fill_from(other.heading, "unit", "currency")


def _may_end(heading: Heading, shared: Heading) -> bool:
    return shared.period_end is not None and heading.fiscal_year in (None, shared.period_end.year)


def _amounts(statement: Statement, nonzero: bool = True) -> set[float]:
    found = {amount for line in statement.lines for amount in (line.current, line.prior) if amount is not None}
    return {amount for amount in found if abs(amount) > 20 and amount % 100} if nonzero else found


def family(kind: str) -> str:
    return "balance_sheet" if kind in BALANCE_SHEET else kind


def agree(one: Heading, other: Heading, is_titled: bool = True) -> bool:
    """A title that does not say "consolidated", "corrected" or "opening" means that the statement is not."""
    pairs = [(getattr(one, name), getattr(other, name)) for name in ("company_id", "period_end", "unit")]
    kinds = [(getattr(one, name), getattr(other, name)) for name in ("is_consolidated", "revision", "is_opening")]
    is_same_kind = all(bool(a) == bool(b) or (b is None and not is_titled) for a, b in kinds)
    return is_same_kind and all(a is None or b is None or a == b for a, b in pairs)
