"""How the checks word what they find, and take figures out of use."""

from collections.abc import Iterable

from extract.reading import Line, Reading, Statement

NAMES = {
    "assets": "assets",
    "liabilities": "liabilities",
    "income": "income statement",
    "cash_flow": "cash flow statement",
}
YEARS = {"current": "this year", "prior": "last year"}
REMEDY = "Load a better copy, or the figures as a table"


def place_of(line: Line) -> str:
    return f"page {line.page}" if line.page else f"row {line.row}"


def withhold(reading: Reading, statement: Statement, periods: Iterable[str], cause: str) -> None:
    statement.withheld = tuple(sorted({*statement.withheld, *periods}))
    what = NAMES[statement.kind] if len(statement.withheld) > 1 else f"a column of the {NAMES[statement.kind]}"
    reading.needs_review(f"{place_of(statement.lines[0])}: {what} withheld, as {cause}")


def doubt(statement: Statement, lines: Iterable[int], period: str) -> None:
    """The cells are withheld, and listed by `bonita review`."""
    for index in lines:
        line = statement.lines[index]
        if period not in (line.doubtful or ""):
            statement.lines[index] = line._replace(doubtful=f"{line.doubtful or ''} {period}".strip())
