"""Prints the short annual report of an invented company that keeps its books under IFRS."""

import io

from reportlab.lib.pagesizes import A4
from reportlab.pdfgen.canvas import Canvas

from examples.printing import Style

# A label, its note, and this year's and last year's amount. A heading has the label alone, and a total no note.
_POSITION = """
ASSETS
Non-current assets
Property, plant and equipment|5|412,600|398,200
Intangible assets|6|18,400|20,100
Total non-current assets||431,000|418,300
Current assets
Inventories|7|96,300|88,700
Trade and other receivables|8|171,900|158,400
Cash and cash equivalents|9|54,800|47,600
Total current assets||323,000|294,700
Total assets||754,000|713,000
EQUITY AND LIABILITIES
Equity
Share capital|10|100,000|100,000
Retained earnings|10|236,500|201,300
Total equity||336,500|301,300
Non-current liabilities
Borrowings|11|184,000|196,000
Deferred tax liabilities|12|21,700|20,400
Total non-current liabilities||205,700|216,400
Current liabilities
Borrowings|11|48,000|46,000
Trade and other payables|13|163,800|149,300
Total current liabilities||211,800|195,300
Total liabilities||417,500|411,700
Total equity and liabilities||754,000|713,000
"""
_INCOME = """
Revenue|14|1,086,400|1,012,900
Raw materials and consumables used|15|(664,100)|(622,800)
Employee benefits expense|16|(218,700)|(205,300)
Depreciation and amortisation|5|(46,200)|(44,900)
Other operating expenses|17|(87,900)|(83,600)
Operating profit||69,500|56,300
Interest expense|11|(12,300)|(13,100)
Profit before tax||57,200|43,200
Income tax expense|12|(12,000)|(9,100)
Profit for the year||45,200|34,100
"""
_PAGES = [
    ("Statement of financial position", "as at 31 December 2025", _POSITION),
    ("Statement of profit or loss", "for the year ended 31 December 2025", _INCOME),
]
_LEFT, _EDGES, _PITCH = 60, (370, 455, 535), 19


def print_report(company_id: str, name: str) -> bytes:
    buffer = io.BytesIO()
    canvas = Canvas(buffer, A4, invariant=True, pageCompression=True)
    _heading(canvas, 560, "Annual report 2025", name, f"IČO: {company_id}", "Prepared under IFRS as adopted by the EU")
    for title, period, rows in _PAGES:
        canvas.showPage()
        _heading(canvas, 780, title, f"{name}, {period}", "(in thousands of CZK)")
        for number, row in enumerate(["|Note|2025|2024", *rows.strip().splitlines()]):
            (label, *cells), y = row.split("|"), 700 - _PITCH * number
            canvas.drawString(_LEFT, y, label)
            for edge, cell in zip(_EDGES, cells, strict=False):
                canvas.drawRightString(edge, y, cell)
            if cells and not cells[0]:
                canvas.line(_EDGES[0] + 20, y + 13, _EDGES[-1], y + 13)
    canvas.save()
    return buffer.getvalue()


def _heading(canvas: Canvas, top: float, title: str, *lines: str) -> None:
    canvas.setFont(Style.font, 16)
    canvas.drawString(_LEFT, top, title)
    canvas.setFont(Style.font, 10)
    for number, line in enumerate(lines, start=1):
        canvas.drawString(_LEFT, top - _PITCH * number, line)
