"""The facts that a title block states, as programs word them."""

import io
from datetime import date

import pytest
from reportlab.pdfgen.canvas import Canvas

from extract.options import Options
from tests.support.prints import draw_rows
from transform.interpret.pages.read_again import read_pages
from transform.lexicon.heading import read_heading

START, END = date(2023, 1, 1), date(2023, 12, 31)


@pytest.mark.parametrize(
    ("phrases", "start", "end"),
    [
        (["ke dni 31. prosince 2023"], None, END),
        (["od 1.1.2023 do 31.12.2023"], START, END),
        (["od 1.1. do 30.6.2023"], START, date(2023, 6, 30)),
        (["Období: 01/2023 - 12/2023"], START, END),
        (["za období 7/2022 až 6/2023"], date(2022, 7, 1), date(2023, 6, 30)),
        (["1-6/2023"], START, date(2023, 6, 30)),
        (["Období: 12/2023"], None, END),
        (["č. j. 1-2/2024", "ke dni 31.12.2023"], None, END),
        (["Sestaveno ke dni 31.12.2023", "k 31.12.2022"], None, END),
        (["Sestaveno ke dni 30.6.2023"], None, date(2023, 6, 30)),
        (["Sestaveno ke dni 20.3.2024", "Rozvahový den: 31.12.2023"], None, END),
        (["Sestaveno ke dni 31.3.2024", "ke dni 31.12.2023"], None, END),
        (["Sestaveno ke dni 20.3.2024"], None, None),
        (["Období: 01/2023 - 12/2023 Částky v Kč Datum tisku: 31.03.2024"], START, END),
        (["Rozvaha k 31.12.2023, vytištěno 9.4.2024"], None, END),
        (["k 31.12.2022 minulé období"], None, None),
    ],
)
def test_the_period(phrases, start, end):
    heading = read_heading(phrases)
    assert (heading.period_start, heading.period_end) == (start, end)


def test_the_day_of_printing_hides_nothing_before_it():
    assert read_heading(["Konsolidovaná rozvaha k 31.12.2023, vytištěno 9.4.2024"]).is_consolidated


@pytest.mark.parametrize(
    ("first_line", "company_id"),
    [("Mlýn Brod, a.s., identifikační číslo 00000019, je zapsána u", "00000019"), ("Mlýn Brod, a.s.", None)],
)
@pytest.mark.parametrize(
    "wrapped",
    [
        ["soudu v Brně. Jediným akcionářem je Obilí Holding", "s.r.o., IČO 00000027."],
        ["soudu v Brně. Jediným akcionářem je Obilí", "Holding s.r.o., IČO 00000027."],
        ["soudu v Brně. Jediným akcionářem je", "Obilí Holding s.r.o., IČO 00000027."],
        ["soudu v Brně. Jediným akcionářem je Obilí Holding s.r.o.", "(IČO 00000027)."],
    ],
)
def test_an_owners_id_is_not_the_companys_wherever_the_line_breaks(first_line, company_id, wrapped):
    assert read_heading([first_line, *wrapped]).company_id == company_id


@pytest.mark.parametrize(
    ("phrases", "unit"),
    [(["(v celých tisfcfoh Kč)"], 1000), (["pobočka v Tišnově", "Kč"], None), (["(v celých Kč)"], 1)],
)
def test_a_smudged_scale_counts_only_between_its_preposition_and_its_currency(phrases, unit):
    assert read_heading(phrases).unit == unit


def test_a_list_of_kinds_to_tick_makes_no_interim_statement():
    assert read_heading(["Mezitímní účetní závěrka"]).is_interim
    assert not read_heading(["Účetní závěrka: řádná, mimořádná, mezitímní"]).is_interim


def test_a_centred_range_of_dates_is_no_pair_of_columns():
    buffer = io.BytesIO()
    canvas = Canvas(buffer)
    for y, text in ((800, "VYKAZ ZISKU A ZTRATY"), (784, "1.1.2023 - 31.12.2023"), (768, "v tis. Kc")):
        canvas.drawCentredString(300, y, text)
    rows = [
        ("Oznaceni", "Text", "Bezne obdobi", "Minule obdobi"),
        ("I.", "Trzby z prodeje vyrobku a sluzeb", "900", "800"),
        ("A.", "Vykonova spotreba", "700", "650"),
        ("*", "Provozni vysledek hospodareni", "200", "150"),
        ("***", "Vysledek hospodareni za ucetni obdobi", "200", "150"),
    ]
    draw_rows(canvas, rows)
    canvas.save()
    [statement] = read_pages(buffer.getvalue(), "pdf", Options()).statements
    assert (statement.heading.period_start, statement.heading.period_end) == (START, END)
    assert [line.current for line in statement.lines] == [900, 700, 200, 200]
