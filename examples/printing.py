"""Prints statements to PDF, in the many ways that accounting programs do."""

import io
import unicodedata
from dataclasses import dataclass

import font_roboto
from reportlab.lib.pagesizes import A4
from reportlab.lib.utils import simpleSplit
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas

from examples.inventing import Filing, Row

pdfmetrics.registerFont(TTFont("Roboto", font_roboto.font_files["Roboto"]))
_TITLES = {"assets": "ROZVAHA", "income": "VÝKAZ ZISKU A ZTRÁTY", "cash_flow": "PŘEHLED O PENĚŽNÍCH TOCÍCH"}
_SIDES = {"assets": "AKTIVA", "liabilities": "PASIVA"}
_UNITS = {1: "(v Kč)", 1000: "(v celých tisících Kč)", 1_000_000: "(v mil. Kč)"}


@dataclass(frozen=True)
class Style:
    font: str = "Roboto"  # the PDF's built-in fonts lack Czech letters, so they print without accents
    size: float = 8
    has_rules: bool = True
    is_prior_first: bool = False
    has_gross: bool = True
    has_year_headings: bool = False
    quarter_turns: int = 0
    turns_by_attribute: bool = False  # the page is marked as rotated, instead of the text being drawn so
    unit: int | None = 1000  # what the heading says
    thousands: str = " "
    negative: str = "-{}"
    decimals: str = ""
    zeros: str = "blank"  # or "printed", or "omitted" with their rows
    has_row_numbers: bool = True
    has_relative_marks: bool = False
    has_marks: bool = True
    correction_sign: int = 1
    amounts_on_line: str = "last"  # of a wrapped label: first, middle or last
    repeats_headings: bool = True
    title_prefix: str = ""


def print_filing(filing: Filing, style: Style = Style(), password: str | None = None, pages_before: int = 0) -> bytes:
    printer = _Printer(filing, style, password)
    for number in range(pages_before):
        printer.new_page()
        printer.text(
            40, f"Výroční zpráva, část {number + 1}. Rozvaha a výkaz zisku a ztráty následují na konci zprávy."
        )
    for kind, rows in filing.statements.items():
        printer.statement(kind, rows)
    printer.canvas.save()
    return printer.buffer.getvalue()


class _Printer:
    def __init__(self, filing: Filing, style: Style, password: str | None) -> None:
        self.filing, self.style = filing, style
        self.buffer = io.BytesIO()
        self.canvas = Canvas(self.buffer, invariant=True, encrypt=password, pageCompression=True)
        self.y = 0.0
        self.has_page = False
        self.leading = 1.2 * style.size

    def new_page(self) -> None:
        if self.has_page:
            self.canvas.showPage()
        width, height = A4
        turns = self.style.quarter_turns
        self.canvas.setPageSize((height, width) if turns % 2 else A4)
        if self.style.turns_by_attribute:
            self.canvas.setPageRotation(90 * turns)
        else:
            self.canvas.translate(*[(0, 0), (height, 0), (width, height), (0, width)][turns])
            self.canvas.rotate(90 * turns)
        self.canvas.setFont(self.style.font, self.style.size)
        self.canvas.setLineWidth(0.3)
        self.has_page, self.y = True, height - 45

    def spelled(self, text: str) -> str:
        return (
            text
            if self.style.font == "Roboto"
            else unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
        )

    def text(self, x: float, text: str, lines_down: float = 0, is_right: bool = False) -> None:
        draw = self.canvas.drawRightString if is_right else self.canvas.drawString
        draw(x, self.y - lines_down * self.leading, self.spelled(text))

    def statement(self, kind: str, rows: list[Row]) -> None:
        self.new_page()
        if kind in _TITLES:
            self.title(kind)
        columns = ["gross", "correction", "current"] if kind == "assets" and self.style.has_gross else ["current"]
        columns = ["prior", *columns] if self.style.is_prior_first else [*columns, "prior"]
        widest = max(self.canvas.stringWidth(self.amount(row, column)) for row in rows for column in columns)
        pitch = max(widest + 12, 7 * self.style.size)
        edges = {column: A4[0] - 30 - pitch * index for index, column in enumerate(reversed(columns))}
        label_end = min(edges.values()) - pitch - 24 * self.style.has_row_numbers
        self.headings(kind, edges, label_end)
        for number, row in enumerate(rows, start=1):
            if self.style.zeros == "omitted" and not (row.current or row.prior):
                continue
            lines = simpleSplit(self.spelled(row.label), self.style.font, self.style.size, label_end - 90)
            if self.y - len(lines) * self.leading < 50:
                self.new_page()
                if self.style.repeats_headings:
                    self.headings(kind, edges, label_end)
            self.row(row, lines, number, edges, label_end)

    def title(self, kind: str) -> None:
        end, start = self.filing.period_end, self.filing.period_start
        period = (
            f"za období od {start:%d.%m.%Y} do {end:%d.%m.%Y}"
            if start
            else f"ke dni {end.day}. {end.month}. {end.year}"
        )
        self.text(220, self.style.title_prefix + _TITLES[kind])
        self.text(220, period, 1.3)
        self.text(220, _UNITS.get(self.style.unit or 0, ""), 2.6)
        self.text(30, self.filing.name, 4)
        self.text(30, f"IČ: {self.filing.company_id}" * bool(self.filing.company_id), 5.3)
        self.y -= 8 * self.leading

    def headings(self, kind: str, edges: dict[str, float], label_end: float) -> None:
        year = self.filing.period_end.year
        periods = {"current": "Běžné", "prior": "Minulé"}
        self.text(30, "Označ." * self.style.has_marks)
        self.text(90, _SIDES.get(kind, "TEXT"))
        self.text(label_end + 4, "řád." * self.style.has_row_numbers)
        for column, edge in edges.items():
            if column in periods and self.style.has_year_headings:
                self.text(edge, str(year - (column == "prior")), is_right=True)
            elif column in periods:
                self.text(edge, periods[column], is_right=True)
                self.text(edge, "období", 1, is_right=True)
            if "gross" in edges:
                self.text(edge, {"gross": "Brutto", "correction": "Korekce"}.get(column, "Netto"), 2, is_right=True)
        self.y -= 3.6 * self.leading

    def row(self, row: Row, lines: list[str], number: int, edges: dict[str, float], label_end: float) -> None:
        down = {"first": 0, "middle": (len(lines) - 1) / 2, "last": len(lines) - 1}[self.style.amounts_on_line]
        parts = row.mark.rstrip(".").split(".")
        is_relative = self.style.has_relative_marks and parts[-1].isdecimal() and parts[-1] != "1"
        self.text(30 + 18 * is_relative, (f"{parts[-1]}." if is_relative else row.mark) * self.style.has_marks, down)
        for index, line in enumerate(lines):
            self.text(90, line, index)
        self.text(label_end + 4, f"{number:03}" * self.style.has_row_numbers, down)
        for column, edge in edges.items():
            self.text(edge, self.amount(row, column), down, is_right=True)
        top, bottom = self.y + self.style.size, self.y - (len(lines) - 0.6) * self.leading
        if self.style.has_rules:
            self.canvas.grid(
                [26, 87, label_end + 24 * self.style.has_row_numbers, *sorted(e + 4 for e in edges.values())],
                [top, bottom],
            )
        self.y = bottom - self.style.size

    def amount(self, row: Row, column: str) -> str:
        amounts = {"gross": row.current + row.correction, "correction": self.style.correction_sign * row.correction}
        amount = amounts.get(column, (row.misprinted_as or row.current) if column == "current" else row.prior)
        if not amount and self.style.zeros == "blank":
            return ""
        digits = f"{abs(amount):,}".replace(",", self.style.thousands) + self.style.decimals
        return self.style.negative.format(digits) if amount < 0 else digits
