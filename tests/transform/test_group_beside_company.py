"""A print with the group's columns beside the company's."""

import io

from reportlab.pdfgen.canvas import Canvas

from tests.support.prints import read_pdf

# The group's profit of last year is the company's of this year.
LIABILITIES = [
    ("", "PASIVA CELKEM", 900, 800, 700, 600),
    ("A.", "Vlastni kapital", 540, 330, 330, 170),
    ("A.I.", "Zakladni kapital", 100, 100, 100, 100),
    ("A.V.", "Vysledek hospodareni bezneho ucetniho obdobi", 440, 230, 230, 70),
    ("B.+C.", "Cizi zdroje", 360, 470, 370, 430),
]
INCOME = [
    ("I.", "Trzby z prodeje vyrobku a sluzeb", 950, 850, 750, 650),
    ("A.", "Vykonova spotreba", 510, 620, 520, 580),
    ("*", "Provozni vysledek hospodareni", 440, 230, 230, 70),
    ("***", "Vysledek hospodareni za ucetni obdobi", 440, 230, 230, 70),
]
EDGES = 380, 440, 500, 560


def test_a_figure_that_the_group_and_the_company_share_by_chance_dates_no_column():
    canvas = Canvas(buffer := io.BytesIO())
    for title, rows in (("ROZVAHA", LIABILITIES), ("VYKAZ ZISKU A ZTRATY", INCOME)):
        canvas.setFont("Helvetica", 8)
        canvas.drawString(40, 780, f"{title} ke dni 31.12.2023 (v tis. Kc)")
        canvas.drawCentredString(400, 735, "Skupina")
        canvas.drawCentredString(520, 735, "Spolecnost")
        for number, (mark, label, *cells) in enumerate([("", "", *["Bezne", "Minule"] * 2), *rows]):
            y = 720 - 15 * number
            canvas.drawString(40, y, mark)
            canvas.drawString(80, y, label)
            for edge, cell in zip(EDGES, cells, strict=True):
                canvas.drawRightString(edge, y, str(cell))
        canvas.showPage()
    canvas.save()

    reading = read_pdf(buffer.getvalue())
    firsts = {(s.kind, s.heading.is_consolidated): (s.lines[0].current, s.lines[0].prior) for s in reading.statements}
    assert reading.reason is None
    assert firsts == {
        ("liabilities", True): (900, 800),
        ("liabilities", False): (700, 600),
        ("income", True): (950, 850),
        ("income", False): (750, 650),
    }
