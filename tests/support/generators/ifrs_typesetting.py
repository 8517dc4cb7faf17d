"""Sets the cover and the tables of an IFRS report on the pages of a PDF."""

import io
from pathlib import Path
from random import Random
from typing import NamedTuple

import font_roboto
import matplotlib
from reportlab.lib.utils import simpleSplit
from reportlab.pdfbase.pdfmetrics import registerFont, stringWidth
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas

from tests.support.generators.ifrs_spelling import Spelling
from tests.support.generators.ifrs_statements import Row
from tests.support.generators.imposing import HEIGHT, WIDTH

registerFont(TTFont("Roboto-Bold", Path(font_roboto.__file__).with_name("files") / "Roboto-Bold.ttf"))
registerFont(TTFont("DejaVuSerif-Bold", Path(matplotlib.get_data_path()) / "fonts/ttf/DejaVuSerif-Bold.ttf"))
_LEFT, _RIGHT, _BOTTOM = 48, WIDTH - 48, HEIGHT - 65
_OPENING_ROLES = ("heading", "lead")


class Table(NamedTuple):
    title: str
    subtitles: list[str]
    headings: list[list[str]]  # the lines over each column
    rows: list[Row]
    spans: tuple[str, ...] = ()  # each stands over two columns
    is_primary: bool = False


class Typesetter:
    def __init__(self, spelling: Spelling, running_head: str, chance: Random) -> None:
        self.design, self.word, self.running_head, self.chance = spelling.design, spelling.word, running_head, chance
        self.buffer = io.BytesIO()
        self.canvas = Canvas(self.buffer, (WIDTH, HEIGHT), invariant=True)
        self.bold = self.design.font.removesuffix("-Roman") + "-Bold" if self.design.has_bold else self.design.font
        self.leading = 1.5 * self.design.size
        self.y = 0.0  # from the top

    def _put(self, x: float, text: str, align: float = 0, is_bold: bool = False, size: float = 0) -> None:
        """`align` is the share of the text that lies left of `x`."""
        if text:
            font, size = self.bold if is_bold else self.design.font, size or self.design.size
            self.canvas.setFont(font, size)
            self.canvas.drawString(x - align * stringWidth(text, font, size), HEIGHT - self.y, text)

    def _rule(self, left: float, below: float) -> None:
        if self.design.has_rules:
            self.canvas.setLineWidth(0.4)
            self.canvas.line(left, HEIGHT - self.y - below, _RIGHT + 3, HEIGHT - self.y - below)

    def cover(self, name: str, lines: list[str]) -> None:
        for number, line in enumerate([name, *lines]):
            self.canvas.setFont("Roboto", max(22 - 6 * number, 10))  # the built-in fonts cannot spell IČO
            self.canvas.drawCentredString(WIDTH / 2, HEIGHT - 280 - 30 * number, line)

    def _new_page(self, is_primary: bool) -> None:
        self.canvas.showPage()
        self.y = HEIGHT - 35
        self._put(_LEFT, self.word("footer") if is_primary else "", size=7)
        self._put(_RIGHT, str(self.canvas.getPageNumber()), 1, size=7)
        self.y = 35
        self._put(_LEFT, self.running_head if self.design.has_running_head else "", size=7)
        self.y = 55

    def _head(self, table: Table, title: str, edges: list[float], note_edge: float) -> None:
        self._new_page(table.is_primary)
        for line in simpleSplit(title, self.bold, 13, _RIGHT - _LEFT):
            self.y += 16
            self._put(_LEFT, line, is_bold=True, size=13)
        for subtitle in table.subtitles:
            self.y += self.leading + 2
            self._put(_LEFT, subtitle)
        self.y += 2 * self.leading
        for number, span in enumerate(table.spans):
            self._put(edges[2 * number] + (edges[1] - edges[0]) * 0.2, span, 0.5, True)
        for line in range(max(map(len, table.headings))):
            self.y += 1.25 * self.design.size
            for edge, heading in zip(edges, table.headings, strict=True):
                self._put(edge, "".join(heading[line : line + 1]), 1, True)
        if note_edge:
            self._put(note_edge, self.word("note"), 0.5, True)
        self._rule(_LEFT, 4)
        self.y += 3

    def _row(self, row: Row, edges: list[float], label_edge: float, note_edge: float) -> None:
        is_bold, left = row.role != "part", _LEFT + row.depth * self.design.indent
        self.y += self.leading + (4 if row.role in _OPENING_ROLES else 0)
        if row.role == "total":
            self._rule(label_edge, -1.05 * self.design.size)
        font = self.bold if is_bold else self.design.font
        for number, line in enumerate(simpleSplit(row.label, font, self.design.size, label_edge - left)):
            self.y += 1.15 * self.design.size if number else 0
            self._put(left, line, is_bold=is_bold)
        if note_edge and row.role == "part" and self.chance.random() < 0.6:
            note = self.chance.randint(4, 32)
            spellings = [f"{note}"] * 8 + [f"{note}.{note % 3 + 1}", f"{note}, {note + 2}"]
            self._put(note_edge, self.chance.choice(spellings), 0.5)
        for edge, cell in zip(edges, row.cells, strict=False):
            self._put(edge + (2.5 if cell.endswith(")") else 0), cell, 1, is_bold)
        self.y += 3 if row.role == "total" else 0

    def table(self, table: Table) -> None:
        """Starts a page, and repeats the title and the headings on any that follows."""
        texts = [text for texts in (*table.headings, *(row.cells for row in table.rows)) for text in texts]
        width = max(52, *(stringWidth(text, self.bold, self.design.size) + 14 for text in texts))
        edges = [_RIGHT - width * number for number in reversed(range(len(table.headings)))]
        note_edge = edges[0] - width - 18 if table.is_primary and self.design.has_note_column else 0
        label_edge = min(_LEFT + self.design.label_width, note_edge - 24 if note_edge else edges[0] - width)
        self._head(table, table.title, edges, note_edge)
        is_split = self.design.is_split or self.y + 1.15 * self.leading * len(table.rows) > _BOTTOM
        for row in table.rows:
            if self.y > _BOTTOM - (40 if row.role in _OPENING_ROLES else 12) or (row.role == "break" and is_split):
                self._head(table, f"{table.title} {self.word('continued')}", edges, note_edge)
            if row.role != "break":
                self._row(row, edges, label_edge, note_edge)
        if not table.is_primary:
            self.y += 3 * self.leading
            self._put(_LEFT, self.word("prose"))

    def pdf(self) -> bytes:
        self.canvas.save()
        return self.buffer.getvalue()
