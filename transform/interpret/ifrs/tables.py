"""A block as a grid: its columns of amounts, less notes and changes, and its rows with their labels made whole."""

import re
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

from extract.findings import Place
from extract.grid import BLANK, Cell, Grid, Row, Span
from extract.page.figures import columns_of, is_figure, overlap
from extract.page.words import Word, join
from transform.interpret.ifrs.blocks import Block, Parts
from transform.interpret.ifrs.captions import Column, columns_under, is_over_columns, latest_year, words_over
from transform.interpret.ifrs.labels import LabelledLine, unwrapped
from transform.interpret.ifrs.periods import years_in
from transform.interpret.ifrs.wording import meaning_of, notions_in

_REFERENCE = re.compile(r"\(?\d\d?(?:[.,-] ?\d\d?)*\.?\)?")
_SIDES = "assets liabilities equity claims current noncurrent"
_A_WORD = re.compile(r"[^\W\d_]{3}")


@dataclass(eq=False)
class Table:
    block: Block
    grid: Grid  # `above` is its title and what stands beside the headings
    columns: list[Column]
    has_notes: bool  # a column of references to them
    latest_year: int | None


def table_of(block: Block) -> Table | None:
    body = _without_foot(block.body)
    figures = [
        [part for part in row[1:] if is_figure(part)] if len(row) > 1 else list(filter(is_figure, row)) for row in body
    ]
    figures = [row if all(map(is_figure, row)) else parts for row, parts in zip(body, figures, strict=True)]
    labels = [
        part for row, parts in zip(body, figures, strict=True) if parts for part in row if _A_WORD.search(part.text)
    ]
    if not labels:
        return None
    margin = median(part.left for part in labels)
    every_span = [span for span in columns_of(figures) if span.left > margin]
    cells = {
        id(span): {i: p for i, row in enumerate(figures) for p in row if overlap(p, span) > 0} for span in every_span
    }
    fullest = max(map(len, cells.values()), default=0)
    head = [[piece for part in row for piece in _note_apart(part)] for row in block.head[block.title_line :]]
    roles = [
        _role(span, list(cells[id(span)].values()), words_over(span, every_span, head), fullest) for span in every_span
    ]
    spans = _merged([span for span, role in zip(every_span, roles, strict=True) if role == "amounts"], cells)
    if not spans:
        return None
    above = [part.text for row in head for part in row if not is_over_columns(part, spans)]
    headings = [row for row in head[_last_heading(head, spans) + 1 :] if not is_over_columns(row[0], spans)]
    headings = [row for row in headings if not meaning_of(row[0].text).has("comprehensive")]
    side = [row[:1] for row in head[: _last_heading(head, spans) + 1] if _names_a_side(row[0], spans)]
    lines = unwrapped([_line(row, spans, margin) for row in (*side, *headings, *body)])
    rows = [_row(number, line, block.page) for number, line in enumerate(lines)]
    below = [part.text for row in block.body[len(body) :] for part in row]
    grid = Grid(Place(page=block.page), rows, above=above, below=below, spans=spans)
    asides = [span for span, role in zip(every_span, roles, strict=True) if role != "amounts"]
    has_notes = "note" in roles or any(
        "note" in notions_in(p.text, "ifrs_column") for r in head for p in r if len(p.text) < 12
    )
    return Table(block, grid, columns_under(head, spans, [*spans, *asides]), has_notes, latest_year(head, spans))


def _without_foot(body: list[Parts]) -> list[Parts]:
    """The lines down to the last figure that is not the number of the page or of a footnote."""
    filled = [index for index, row in enumerate(body) if any(map(is_figure, row))]
    while len(filled) > 1:
        last, previous = body[filled[-1]], body[filled[-2]]
        figures = list(filter(is_figure, last))
        is_apart = last[0].top - previous[0].bottom > 2 * last[0].height
        if not (
            all(part.text.isdecimal() and len(part.text) < 4 for part in figures) and len(figures) == 1 and is_apart
        ):
            break
        filled.pop()
    end = filled[-1] + 1
    is_wrapped = end < len(body) and body[end][0].top - body[end - 1][0].bottom < 0.7 * body[end][0].height
    return body[: end + is_wrapped]


def _note_apart(part: Word) -> list[Word]:
    """The heading of the notes may touch that of the first year."""
    first, _, rest = part.text.partition(" ")
    if not years_in(rest) or "note" not in notions_in(first, "ifrs_column"):
        return [part]
    edge = part.left + (part.right - part.left) * len(first) / len(part.text)
    return [part._replace(text=first, right=edge), part._replace(text=rest, left=edge + part.height / 2)]


def _names_a_side(part: Word, spans: list[Span]) -> bool:
    """As "Assets" does beside the years."""
    meaning = meaning_of(part.text)
    return not is_over_columns(part, spans) and meaning.has(_SIDES) and meaning.says("", _SIDES)


def _last_heading(head: list[Parts], spans: list[Span]) -> int:
    return max((index for index, row in enumerate(head) if is_over_columns(row[-1], spans)), default=len(head) - 3)


def _role(span: Span, figures: list[Word], heading: str, fullest: int) -> str:
    notions, is_dated = notions_in(heading, "ifrs_column"), bool(years_in(heading))
    references = sum(bool(_REFERENCE.fullmatch(figure.text)) for figure in figures)
    is_sparse = references == len(figures) < 0.9 * fullest
    if "change" in notions or "+/-" in heading:
        return "change"
    if not is_dated and (("note" in notions and 2 * references >= len(figures)) or (is_sparse and not heading)):
        return "note"
    return "amounts" if is_dated or len(figures) > max(1, fullest / 8) else "stray"


def _merged(spans: list[Span], cells: dict[int, dict[int, Word]]) -> list[Span]:
    """Parts may stand in an inner column and their totals in an outer one. No row then fills both."""
    merged, inner = spans[:1], None
    for first, second in pairwise(spans):
        if first is not inner and cells[id(first)].keys().isdisjoint(cells[id(second)]):
            merged[-1], inner = Span(first.left, second.right), second
        else:
            merged.append(second)
    return merged


def _line(row: Parts, spans: list[Span], margin: float) -> LabelledLine:
    cells: list[Word | None] = [None] * len(spans)
    label = []
    for part in row:
        nearest = max(range(len(spans)), key=lambda index: overlap(part, spans[index]))
        is_cell = is_figure(part) or (part.left > spans[0].left - part.height and any(map(str.isdigit, part.text)))
        if is_cell and overlap(part, spans[nearest]) > -2:
            other = cells[nearest]
            cells[nearest] = join([other, part], " | ") if other else part
        elif part.left < spans[0].left and _A_WORD.search(part.text) and (part.right > margin - 2 or len(row) == 1):
            label.append(part)
    return LabelledLine(join(label) if label else None, cells, join(row))


def _row(number: int, line: LabelledLine, page: int) -> Row:
    label = Cell(line.label.text, indent=round(line.label.left)) if line.label else BLANK
    cells = [Cell(word.text, box=word[1:5], is_sure=word.is_sure) if word else BLANK for word in line.cells]
    return Row(number, [BLANK, label, *cells], line.box[1:5], page)
