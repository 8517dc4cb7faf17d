"""The reading of a file that needs review, with the figures that a person has typed over it and the sums they give."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import polars as pl

from extract.text import parse_amount, whole_number_mark
from transform.forms.layouts import STATEMENTS
from transform.forms.listed import statement_of_amounts
from transform.prove.retyped import Sum, TypedColumn, sums_of_a_period
from warehouse.reports.wording import Wording
from warehouse.workbench import Row
from warehouse.workbench.marts import Marts

_ACCOUNTS = ("company_id", "statement_end", "is_prior", "is_consolidated", "unit", "is_in_use")
_MOST_DECIMALS = 4


@dataclass
class Cell:
    """One amount of the reading. `read` is its row of the working table `review_cells`."""

    read: Row
    shown: str  # the text that its field had before any typing
    text: str
    typed: float | None = None

    @property
    def name(self) -> str:
        """That of its field."""
        return field_name(self.read)

    @property
    def is_editable(self) -> bool:
        return self.read["is_in_use"] and self.read["item"] in statement_of_amounts()

    @property
    def is_unreadable(self) -> bool:
        """Whether what was typed is no number."""
        return self.text != self.shown and self.typed is None

    @property
    def is_in_doubt(self) -> bool:
        return self.read["is_doubtful"] and self.read["correction"] is None and self.typed is None

    @property
    def amount(self) -> float | None:
        amounts = self.typed, self.read["correction"], self.read["amount"]
        return next((amount for amount in amounts if amount is not None), None)


@dataclass
class CheckedSum:
    sum: Sum
    total: Cell | None  # None if the total is not printed
    cells: list[Cell]  # the total and its terms
    column: Row  # a row of the column that has the total


def field_name(read: Row) -> str:
    return f"figure:{read['statement']}:{int(read['is_prior'])}:{read['item'] or read['line']}"


class Review:
    """`form` has the fields of the figures as they were submitted, and is empty when the page is first shown."""

    def __init__(self, marts: Marts, filing: Row, words: Wording, form: Mapping[str, str]) -> None:
        table = marts.working_table("review_cells") if filing["status"] == "needs_review" else None
        self.rows = [] if table is None else table.filter(file=pl.lit(filing["file"])).collect().to_dicts()
        self._words = words
        self._has_decimals = any((row["amount"] or 0) % 1 for row in self.rows)
        self.cells = [self._cell(row, form) for row in self.rows]

    def _cell(self, read: Row, form: Mapping[str, str]) -> Cell:
        """A field counts as typed only if it differs from what it showed, so another person's correction stays."""
        amount = read["correction"] if read["correction"] is not None or read["is_doubtful"] else read["amount"]
        name, shown = field_name(read), self.written(amount)
        cell = Cell(read, shown, shown)
        if cell.is_editable and (text := form.get(name, shown).strip()) != form.get(f"{name}:shown", shown):
            cell.shown, cell.text = form.get(f"{name}:shown", shown), text
            cell.typed = self._parsed(text) if text else 0.0
        return cell

    def written(self, amount: float | None) -> str:
        """An amount with all its decimals."""
        if amount is None:
            return ""
        return self._words.number(amount, len(f"{amount:.{_MOST_DECIMALS}f}".rstrip("0").partition(".")[2]))

    def _parsed(self, text: str) -> float | None:
        """Among whole numbers 1.234 is a thousand. Among others, the page's language tells."""
        text = " ".join(text.split())
        own_mark = "," if self._words.language == "cs" else "."
        return parse_amount(text, own_mark if self._has_decimals else whole_number_mark([text]))

    @cached_property
    def columns(self) -> list[list[Cell]]:
        by_column = defaultdict(list)
        for cell in self.cells:
            by_column[cell.read["statement"], cell.read["is_prior"]].append(cell)
        return list(by_column.values())

    @cached_property
    def sums(self) -> list[CheckedSum]:
        return [checked for period in self._periods() for checked in _sums(period)]

    def _periods(self) -> list[dict[str, list[Cell]]]:
        """The columns that belong together, by their kinds of statement. A second of one kind starts another set."""
        sets: dict[tuple, list[dict[str, list[Cell]]]] = defaultdict(list)
        for cells in (cells for cells in self.columns if cells[0].read["form"]):
            first = cells[0].read
            alike = sets[tuple(first[name] for name in _ACCOUNTS)]
            if not alike or first["kind"] in alike[-1]:
                alike.append({})
            alike[-1][first["kind"]] = cells
        return [period for alike in sets.values() for period in alike]

    @cached_property
    def failing(self) -> list[CheckedSum]:
        return [checked for checked in self.sums if not checked.sum.holds]

    @property
    def failing_in_use(self) -> list[CheckedSum]:
        return [checked for checked in self.failing if checked.column["is_in_use"]]

    @property
    def typed(self) -> list[Cell]:
        return [cell for cell in self.cells if cell.typed is not None]

    @property
    def doubts(self) -> list[Cell]:
        return [cell for cell in self.cells if cell.is_editable and cell.is_in_doubt]

    @property
    def unreadable(self) -> list[Cell]:
        return [cell for cell in self.cells if cell.is_unreadable]

    @property
    def withheld(self) -> list[list[Cell]]:
        """The columns that come into use once a person has confirmed their figures."""
        return [cells for cells in self.columns if cells[0].read["is_withheld"] and any(c.is_editable for c in cells)]

    @cached_property
    def problems(self) -> set[str]:
        """The codes of what keeps its statements from being placed."""
        return {code for row in self.rows for code in (row["problem"] or "").split()}

    @property
    def may_be_settled(self) -> bool:
        return bool(self.rows) and not (self.problems or self.failing_in_use or self.doubts or self.unreadable)

    @property
    def pages(self) -> dict[int, bool]:
        """The pages of its statements, and the first if a fact is missing, each with whether it is a scan."""
        pages = {row["page"]: row["method"] == "ocr" for row in self.rows if row["page"]}
        cover = {1: all(pages.values())} if pages and self.problems else {}
        return dict(sorted((cover | pages).items()))

    def marks(self) -> dict[str, str]:
        """How the cells that stand out are marked, by their names. A later mark covers an earlier one."""
        marked = {
            "typed": self.typed,
            "term": [cell for checked in self.failing for cell in checked.cells],
            "total": [checked.total for checked in self.failing if checked.total],
            "doubt": self.doubts,
            "unreadable": self.unreadable,
        }
        return {cell.name: mark for mark, cells in marked.items() for cell in cells}

    def statements(self) -> Iterator[Row]:
        """Each statement as a table: the first row of each of its `columns`, and its `lines` with their cells."""
        by_statement = defaultdict(list)
        for cells in self.columns:
            by_statement[cells[0].read["statement"]].append(cells)
        for columns in by_statement.values():
            yield {"columns": [cells[0].read for cells in columns], "lines": list(zip(*columns, strict=True))}


def _sums(period: dict[str, list[Cell]]) -> Iterator[CheckedSum]:
    columns = {
        kind: TypedColumn(cells[0].read["form"], cells[0].read["method"], [(c.read["item"], c.amount) for c in cells])
        for kind in STATEMENTS
        if (cells := period.get(kind))
    }
    cell_of = {(kind, cell.read["item"]): cell for kind, cells in period.items() for cell in cells}
    for each in sums_of_a_period(columns, next(iter(period.values()))[0].read["is_consolidated"]):
        members = [cell_of[figure] for figure in (each.total, *each.terms) if figure in cell_of]
        yield CheckedSum(each, cell_of.get(each.total), members, period[each.total[0]][0].read)
