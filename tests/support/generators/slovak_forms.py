"""Invented Slovak filings: as the register's JSON, written onto the blank official forms, and as plain tables."""

import ctypes
import io
import json
import random
from contextlib import closing
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache

import polars as pl
import pypdfium2
import pypdfium2.raw as pdfium
from reportlab.lib.utils import simpleSplit
from reportlab.pdfgen.canvas import Canvas

import examples.printing  # noqa: F401 (it registers the font Roboto)
from examples.inventing import invented_id, summed
from extract.text import month_end
from tests.support.site import SHARED, Site
from transform.forms.layouts import forms

BLANKS = {699: SHARED / "ifrs/sk_uc_pod_blank.pdf", 687: SHARED / "ifrs/sk_uc_muj_blank.pdf"}
KINDS = ("assets", "liabilities", "income")
_PAGE, _BOX, _BOXES = (595, 842), 14.4, 11
# Measured on the blank forms: the right edge of each cell, and how far it is below the row's number.
_TWO_LINES = [(323, 0), (323, 25), (490, 0), (565, 25)]
_ONE_LINE = [(398, 0), (564, 0)]


@dataclass
class Filing:
    template: int
    company_id: str
    name: str
    start: date
    end: date
    rows: dict  # by kind: gross, correction, net and last year, or the last two; None where blank


def invent(seed, template=None):
    chance = random.Random(seed)
    template = template or chance.choice([699, 687])
    end = month_end(chance.randint(2015, 2024), chance.choice([12, 12, 12, 3, 6, 9]))
    assets, liabilities, income = statutory = [forms()[f"sk{template}_{kind}"] for kind in KINDS]
    size, share = 10 ** chance.uniform(4, 8.5), chance.uniform(0.2, 0.8)

    def year():
        leaves = {
            row.item: (-1 if row.is_often_negative and chance.random() < 0.4 else 1) * int(size ** chance.random())
            for form in statutory
            for row in form.rows
            if chance.random() < share
        }
        # The forms' unnamed rows share their names, so each statement is summed apart.
        left = summed(assets, leaves | {"equipment": int(9 * size)})
        flows = summed(
            income, leaves | {"net_turnover": int(size), "sales_goods": int(size), "services": int(size / 3)}
        )
        earlier = "R98" if template == 699 else "prior_years_result"
        right = leaves | {"current_year_result": flows["net_income"], earlier: 0}
        right[earlier] = left["total_assets"] - summed(liabilities, right)["total_equity_and_liabilities"]
        return left, summed(liabilities, right), flows

    current, prior = year(), year() if chance.random() < 0.8 else ({}, {}, {})
    wear = summed(assets, {"equipment": int(2 * size * chance.random()), "software": chance.choice([0, 731])})
    rows = {}
    for form, now, before in zip(statutory, current, prior, strict=True):
        cells = (
            [now[r.item] + wear.get(r.item, 0), wear.get(r.item), now[r.item], before.get(r.item)] for r in form.rows
        )
        width = 4 if form is assets and template == 699 else 2
        rows[form.statement] = [[amount or None for amount in amounts[-width:]] for amounts in cells]
    start = month_end(end.year - 1, end.month) + timedelta(1)
    return Filing(template, invented_id(seed), f"VZOR {seed} s.r.o.", start, end, rows)


def as_json(filing):
    title = {"ico": filing.company_id, "obdobieOd": f"{filing.start:%Y-%m}", "obdobieDo": f"{filing.end:%Y-%m}"}
    tables = [{"data": [str(cell or "") for row in rows for cell in row]} for rows in filing.rows.values()]
    return json.dumps({"id": 1, "idSablony": filing.template, "obsah": {"titulnaStrana": title, "tabulky": tables}})


@dataclass
class Hand:
    """How a form is filled in."""

    medium: str = "content"  # or fields, or text boxes
    is_boxed: bool = True
    font: str = "Helvetica"
    size: float = 10
    thousands: str = ""
    minus: str = "-"
    shift: tuple = (0, 0)
    repeats_century: bool = False  # over the form's own "20"
    writes_zeros: bool = False
    is_interim: bool = False
    mark: str = "x"  # of the kind of statement. A drawn one is no text


def random_hand(seed):
    chance = random.Random(f"hand {seed}")
    font = chance.choice(["Helvetica", "Courier", "Times-Roman", "Helvetica-Bold", "Roboto"])
    return Hand(
        chance.choice(["content", "content", "content", "fields", "text boxes"]),
        chance.random() < 0.6,
        font,
        chance.uniform(7, 13),
        chance.choice(["", " "]),
        chance.choice("-−–" if font == "Roboto" else "-"),
        (chance.uniform(-3, 3), chance.uniform(-3, 3)),
        chance.random() < 0.4,
        chance.random() < 0.2,
    )


@cache
def _row_places(template):
    """The page of each row of the blank form, and the height of its number."""
    places = []
    with closing(pypdfium2.PdfDocument(BLANKS[template])) as document:
        for index, page in list(enumerate(document))[1:]:
            text = page.get_textpage()
            boxes = [text.get_charbox(i) for i in range(text.count_chars()) if text.get_text_range(i, 1).isdecimal()]
            middles = {(round((a + c) / 2), _PAGE[1] - (b + d) / 2) for a, b, c, d in boxes}
            # Úč POD has its assets on pages 2 to 7, with their numbers further left.
            split = {True: 842 if index < 6 else 480 if index == 6 else 0, False: 0}[template == 699]
            found = sorted(y for x, y in middles if 92 < y < 800 and abs(x - (146.5 if y < split else 225.5)) < 6)
            places += [(index, y) for y, before in zip(found, [0, *found], strict=False) if y - before > 5]
    return places


class _Pen:
    def __init__(self, hand):
        self.hand, self.buffer = hand, io.BytesIO()
        self.canvas = Canvas(self.buffer, _PAGE)
        self.texts = []  # page, text, left, right and the height of the middle

    def boxes(self, page, text, left, y):
        """From the left of a row of boxes."""
        if self.hand.is_boxed:
            self.texts += [(page, c, left + i * _BOX, left + (i + 1) * _BOX, y) for i, c in enumerate(text) if c != " "]
        else:
            self.texts.append((page, text, left, left + len(text) * _BOX, y))

    def amount(self, page, amount, right, y):
        hand = self.hand
        text = f"{amount:,}".replace(",", "" if hand.is_boxed else hand.thousands).replace("-", hand.minus)
        if hand.is_boxed:
            self.boxes(page, text, right - len(text) * _BOX, y)
        else:
            self.texts.append((page, text, right - _BOXES * _BOX, right, y))

    def year(self, year, left, y):
        skipped = 0 if self.hand.repeats_century else 2
        self.boxes(0, str(year)[skipped:], left + skipped * _BOX, y)

    def onto(self, blank):
        hand, canvas, (dx, dy) = self.hand, self.canvas, self.hand.shift
        with closing(pypdfium2.PdfDocument(blank)) as form:
            for index in range(len(form)):
                canvas.setFont(hand.font, hand.size)
                for number, (page, text, left, right, y) in enumerate(self.texts):
                    if page == index:
                        self._write(f"f{number}", text, left + dx, right + dx, _PAGE[1] - y - dy)
                canvas.showPage()
            canvas.save()
            with closing(pypdfium2.PdfDocument(self.buffer.getvalue())) as filled:
                for index in range(len(form)):
                    page = filled[index]
                    layer = form.page_as_xobject(index, filled).as_pageobject()
                    pdfium.FPDFPage_InsertObjectAtIndex(page.raw, layer.raw, ctypes.c_size_t(0))
                    layer._detach_finalizer()
                    page.gen_content()
                filled.save(saved := io.BytesIO())
        return saved.getvalue()

    def _write(self, name, text, left, right, y):
        hand, canvas = self.hand, self.canvas
        if hand.medium == "fields":
            text = text.replace(hand.minus, "-")
            place = {"x": left, "y": y - 8, "width": right - left, "height": 16}
            canvas.acroForm.textfield(name=name, value=text, fontSize=10, borderWidth=0, fillColor=None, **place)
        elif hand.medium == "text boxes":
            canvas.freeTextAnnotation(text, "/Helv 10 Tf 0 g", Rect=(left, y - 8, right, y + 8))
        elif len(text) == 1 and hand.is_boxed:
            canvas.drawCentredString((left + right) / 2, y - 0.35 * hand.size, text)
        else:
            canvas.drawRightString(right - 2, y - 0.35 * hand.size, text)


def on_the_form(filing, hand=None):
    hand = hand or Hand()
    pen, places = _Pen(hand), _row_places(filing.template)
    pen.boxes(0, f"{filing.end:%d}", 266, 78)
    pen.boxes(0, f"{filing.end:%m}", 302, 78)
    pen.year(filing.end.year, 337.5, 78)
    earlier = (day.replace(year=day.year - 1) for day in (filing.start, filing.end))
    for day, y in zip((filing.start, filing.end, *earlier), (173, 198, 224, 249), strict=True):
        pen.boxes(0, f"{day:%m}", 469, y)
        pen.year(day.year, 507, y)
    pen.boxes(0, "2020123456", 32, 175)
    pen.boxes(0, filing.company_id, 32, 211)
    pen.boxes(0, filing.name, 32, 329)
    pen.boxes(0, hand.mark, 200 if filing.template == 699 else 258, 233 if hand.is_interim else 182)
    for page in sorted({page for page, _ in places}):
        pen.boxes(page, "2020123456", 143, 39)
        pen.boxes(page, filing.company_id, 313, 39)
    for (page, y), amounts in zip(places, (row for rows in filing.rows.values() for row in rows), strict=True):
        for amount, (right, lower) in zip(amounts, _TWO_LINES if len(amounts) == 4 else _ONE_LINE, strict=True):
            if amount or hand.writes_zeros:
                pen.amount(page, amount or 0, right, y + lower)
    return pen.onto(BLANKS[filing.template])


def as_plain_table(filing, seed=0):
    """As an accounting program prints it, with or without row numbers, formulas and blank rows."""
    chance = random.Random(f"plain {seed}")
    has_numbers, has_blanks, has_remarks, has_unit = (chance.random() < share for share in (0.7, 0.5, 0.5, 0.7))
    size, thousands, zero = chance.uniform(6.5, 8), chance.choice(["", " "]), chance.choice(["", "", "0"])
    canvas, name = Canvas(buffer := io.BytesIO(), _PAGE), "Úč POD" if filing.template == 699 else "Úč MÚJ"
    for kind, rows in filing.rows.items():
        form, y = forms()[f"sk{filing.template}_{kind}"], 0
        edges = [365, 435, 505, 575][-len(rows[0]) :]
        for number, (row, amounts) in enumerate(zip(form.rows, rows, strict=True), start=form.rows_before + 1):
            if y < 70:
                if y:
                    canvas.showPage()
                canvas.setFont("Roboto", size)
                title = f"Výkaz ziskov a strát {name} 2-01" if kind == "income" else f"Súvaha {name} 1-01"
                canvas.drawString(30, 810, f"{title} k {filing.end:%d.%m.%Y}" + " (v celých eurách)" * has_unit)
                canvas.drawString(30, 797, f"{filing.name}, IČO: {filing.company_id}")
                canvas.drawString(30, 784, f"Za obdobie od {filing.start:%m/%Y} do {filing.end:%m/%Y}")
                canvas.drawString(30, 755, {"assets": "STRANA AKTÍV", "liabilities": "STRANA PASÍV"}.get(kind, "Text"))
                canvas.drawString(262, 755, "Číslo riadku" * has_numbers)
                canvas.drawRightString(edges[-2] - 50 * (len(edges) > 2), 755, "Bežné obdobie")
                canvas.drawRightString(edges[-1], 764, "Predchádzajúce")
                canvas.drawRightString(edges[-1], 755, "obdobie")
                for edge, heading in zip(
                    edges, ("Brutto", "Korekcia", "Netto", "Netto") if edges[2:] else (), strict=False
                ):
                    canvas.drawRightString(edge, 745, heading)
                y = 728
            if not any(amounts) and not has_blanks:
                continue
            parts = form.parts.get(form.position[row.item])
            remark = (
                f" súčet (r. {number + 1:02} až r. {number + len(parts.terms):02})"
                if parts
                else " (311A, 31XA) - /391A/"
            )
            for line in simpleSplit(row.labels[0] + remark * has_remarks, "Roboto", size, 225):
                canvas.drawString(30, y, line)
                y -= 1.15 * size
            canvas.drawRightString(285, y + 1.15 * size, f"{number:02}" * has_numbers)
            for edge, amount in zip(edges, amounts, strict=True):
                canvas.drawRightString(edge, y + 1.15 * size, f"{amount:,}".replace(",", thousands) if amount else zero)
            y -= 0.6 * size
        canvas.showPage()
    canvas.save()
    return buffer.getvalue()


def printed(seed):
    """A filing, and its print. One in three is a plain table."""
    filing = invent(seed)
    return filing, on_the_form(filing, random_hand(seed)) if seed % 3 else as_plain_table(filing, seed)


def play(seeds, folder):
    """Each print's outcome: right if it gives the `financials` that its JSON does, else set aside, wrong or silent."""
    prints, reports = Site(folder / "prints"), Site(folder / "reports")
    for seed in seeds:
        filing, pdf = printed(seed)
        prints.put(f"{seed}.pdf", pdf)
        reports.put(f"{seed}.json", as_json(filing))
    prints.run_here()
    reports.run_here()
    ours, theirs = (site.mart("financials") for site in (prints, reports))
    names = ["country", "period_start", "currency", *ours.select(pl.col(pl.Float64)).columns]
    outcomes = {}
    for seed in seeds:
        got, expected = (
            {(row["period_end"], name): row[name] for row in rows.to_dicts() for name in names if row[name] is not None}
            for rows in (frame.filter(company_id=invented_id(seed)) for frame in (ours, theirs))
        )
        is_loaded = prints.filing(f"{seed}.pdf")["status"] == "loaded"
        if got.items() - expected.items():
            outcomes[f"{seed}.pdf"] = "wrong"
        else:
            outcomes[f"{seed}.pdf"] = "set aside" if not is_loaded else "right" if got == expected else "silent"
    return outcomes
