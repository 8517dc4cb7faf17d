"""Lines to statements: where each one starts, and which facts of a heading neighbours may share."""

from dataclasses import replace

from extract.reading import Heading, Line, Statement
from extract.wording.text import fold
from extract.wording.wording import kind_of_row

BALANCE_SHEET = ("assets", "liabilities")
_VERSION = ("compiled_on", "revision")


class Assembler:
    """Takes a document's titles and lines in order."""

    def __init__(self, method: str) -> None:
        self.method = method
        self.statements: list[Statement] = []
        self.open: Statement | None = None
        self._heading = Heading()
        self._has_title = False
        self._waiting: list[Line] = []

    def close(self, heading: Heading, has_title: bool = False) -> None:
        """End the open statement. `heading` describes what follows."""
        self.open, self._heading, self._has_title, self._waiting = None, heading, has_title, []

    def announce(self, kind: str, heading: Heading) -> None:
        """A title. One that is repeated on every page does not start a new statement."""
        if self.open and family(self.open.kind) == family(kind) and agree(self.open.heading, heading):
            self.open.heading.fill_from(heading)
            return
        self.close(heading, has_title=True)
        self._start(kind)

    def turn_to(self, kind: str, heading: Heading | None = None) -> None:
        """Go on with this kind of statement, on the word of a column heading or a row."""
        if self.open and self.open.kind == kind:
            return
        before = self.open or (self.statements[-1] if self.statements else None)
        if heading is not None:
            self._heading = heading
        if before and (before.kind, kind) == BALANCE_SHEET:
            self._heading.fill_from(before.heading)
            self._has_title = before.has_title
        self._start(kind)

    def add(self, line: Line) -> Statement | None:
        """Add a line, and return the statement that it went to."""
        kind = kind_of_row(fold(line.label)) if line.label else None
        if self.open and self.open.kind in ("cash_flow", "other"):
            kind = kind if kind == "assets" and self.open.kind == "cash_flow" and not line.mark else None
        if kind:
            self.turn_to(kind)
        if self.open is None:
            self._waiting.append(line)
            return None
        if self._repeats_total(line):
            self._start(self.open.kind)
        self.open.lines.append(line)
        return self.open

    def _repeats_total(self, line: Line) -> bool:
        """A second copy of a statement under the same title."""
        first = self.open.lines[0] if self.open and len(self.open.lines) > 3 else None
        return bool(first and line.current is not None and line.label and (line.mark, line.label) == first[:2])

    def _start(self, kind: str) -> None:
        waiting = [line for line in self._waiting if line.mark]
        self.open = Statement(kind, self.method, replace(self._heading), waiting, has_title=self._has_title)
        self._waiting = []
        self.statements.append(self.open)

    def finish(self) -> list[Statement]:
        statements = [s for s in self.statements if s.kind != "other" and _amounts(s, nonzero=False)]
        share_headings(statements)
        return statements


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
