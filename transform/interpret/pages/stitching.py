"""Which tables on the pages make one statement. The labels tell which it is; a title only proposes."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field, replace

from extract.grid import Grid
from extract.reading import Line
from transform.interpret.assembly import BALANCE_SHEET, agree, family, starts_again
from transform.interpret.pages.document import Divider
from transform.interpret.pages.tables import PageTable
from transform.interpret.pages.tracks import as_piece, crops_of, joined
from transform.interpret.table import Part, Table
from transform.mapping.vocabulary import kinds_of

_SAME_PLACE, _SAME_SPACING = 15, 3  # points
_OTHER_HALF = 150  # labels that have moved so far are on the other half of the sheet


@dataclass(eq=False)
class PrintedTable(Table):
    """A table that may run over several pages. Its kind is "" if it is of no known statement."""

    pieces: list[PageTable] = field(default_factory=list)
    has_title: bool = False
    divider: Divider | None = None

    @property
    def kind(self) -> str:
        return self.parts[0].kind

    @property
    def page(self) -> int:
        return self.pieces[0].page

    @property
    def filled(self) -> list[Line]:
        return [line for piece in self.pieces for line in piece.filled.values()]

    @property
    def is_marked(self) -> bool:
        return any(piece.is_marked and len(piece.filled) > 1 for piece in self.pieces)

    @property
    def known_rows(self) -> int:
        return sum(self.kind in kinds_of(line.label or "", self.title.country) for line in self.filled)

    def add(self, piece: PageTable, is_scanned: bool) -> None:
        self.pieces.append(piece)
        moved, rows_before = piece.left - self.pieces[0].left, len(self.grid.rows)
        origin = moved if abs(moved) > _OTHER_HALF else 0
        self.method = "ocr" if is_scanned else self.method
        for column in piece.columns if is_scanned else ():
            column.crops = crops_of(column, piece.grid)
        columns = [
            as_piece(column, rows_before, origin) for column in piece.columns if column.cells or column.is_numbering
        ]
        self.columns = joined(self.columns, columns, origin)
        for position, column in enumerate(self.columns):
            column.position = position
        self.grid.rows += piece.grid.rows
        self.parts[0].lines.update(enumerate(piece.lines, start=rows_before))
        self.title.fill_from(piece.heading)
        self.has_blank_prior |= piece.has_blank_prior


def stitch(parts: list[PageTable | Divider], scanned: Collection[int]) -> list[PrintedTable]:
    """Every table that has figures. `scanned` are the pages whose words come from OCR."""
    tables: list[PrintedTable] = []
    divider: Divider | None = None
    last: PrintedTable | None = None  # a statement, while it may go on
    lone_title: PageTable | None = None
    for table in parts:
        if isinstance(table, Divider):
            divider = table if table.heading.is_consolidated is not None or not divider else _within(table, divider)
            continue
        if not table.lines:
            lone_title, last = table, None if table.announced == "other" else last
            continue
        if lone_title and lone_title.page + 1 >= table.page and table.announced in (None, lone_title.announced):
            table.announced = lone_title.announced
            table.heading.fill_from(lone_title.heading)
        lone_title = None
        last = last if last and table.page <= last.pieces[-1].page + 1 + table.is_marked else None
        kind = _kind_of(table, last)
        if last and kind in (None, last.kind) and _goes_on(last, table, is_known=kind is not None):
            last.add(table, table.page in scanned)
        else:
            tables.append(printed := _start(kind or "", table, last, divider))
            printed.add(table, table.page in scanned)
            last = printed if kind else None if table.announced else last
    return [printed for printed in tables if printed.filled]


def _within(cover: Divider, section: Divider) -> Divider:
    """A cover that does not say whose accounts follow leaves that as it was."""
    return Divider(cover.page, replace(cover.heading, is_consolidated=section.heading.is_consolidated))


def _kind_of(table: PageTable, last: PrintedTable | None) -> str | None:
    labels = [line.label for row, line in enumerate(table.lines) if line.label and (row in table.filled or line.mark)]
    country = table.heading.country or (last.title.country if last and not table.announced else None)
    counts = Counter(kind for label in labels for kind in kinds_of(label, country))
    if table.announced == "other" and not table.is_marked:
        return None
    proposed = [kind for kind in (table.side, table.announced, last and last.kind) if kind and kind != "other"]
    best = max([*proposed, *sorted(counts)], key=counts.__getitem__, default=None)
    is_free_form = "cash_flow" in proposed[:1]  # its wording is the company's own
    if best and counts[best] >= max(1, (0.7 if is_free_form and best != "cash_flow" else 0.4) * len(labels)):
        return best
    return (table.side or table.announced) if table.announced != "other" and len(table.filled) > 2 else None


def _goes_on(printed: PrintedTable, table: PageTable, is_known: bool) -> bool:
    if table.announced and (
        family(table.announced) != family(printed.kind) or not (printed.has_title or printed.is_marked)
    ):
        return False
    if not agree(printed.title, table.heading, is_titled=bool(table.announced)):
        return False
    if starts_again(printed.filled, list(table.filled.values())):
        return False
    is_aligned = _is_aligned(printed.pieces[-1], table)
    if not is_known:
        return is_aligned and (table.is_marked or (printed.kind == "cash_flow" and not printed.is_marked))
    is_numbered = any(column.is_numbering for column in table.columns)
    return (
        table.is_marked
        or is_aligned
        or is_numbered
        or (not printed.is_marked and _is_overleaf(printed.pieces[-1], table))
    )


def _is_overleaf(before: PageTable, table: PageTable) -> bool:
    """On a later page, or on the other half of the sheet."""
    return table.page > before.page or bool(before.columns and table.left > before.columns[-1].right)


def _is_aligned(before: PageTable, table: PageTable) -> bool:
    """The columns stand in the same places, or are spaced alike on the other half of a sheet."""
    edges, later = ([column.right for column in each.columns] for each in (before, table))
    if not edges or not later:
        return True
    trials = [(0.0, _SAME_PLACE), *([(later[-1] - edges[-1], _SAME_SPACING)] if len(later) > 1 else [])]
    return any(
        sum(any(abs(right - shift - edge) < reach for edge in edges) for right in later) >= min(len(edges), len(later))
        for shift, reach in trials
    )


def _start(kind: str, table: PageTable, last: PrintedTable | None, divider: Divider | None) -> PrintedTable:
    has_title = table.announced is not None and family(table.announced) == family(kind)
    grid = Grid(table.grid.place, above=table.grid.above)
    printed = PrintedTable(
        grid,
        replace(table.heading),
        "text",
        [],
        [Part(kind, {})],
        table.title_lines,
        has_title=has_title,
        divider=divider,
    )
    is_other_side = last and {last.kind, kind} == set(BALANCE_SHEET) and (kind == "liabilities" or not table.announced)
    if last and is_other_side and agree(last.title, printed.title, is_titled=has_title):
        printed.title.fill_from(last.title)
        last.title.fill_from(printed.title)
        printed.has_title = last.has_title = has_title or last.has_title
    return printed
