"""The short cuts of OCR give what the long way gives."""

import io

import cv2
import font_roboto
import numpy as np
import pypdfium2
import pytest
from PIL import Image, ImageDraw, ImageFont

from examples.printing import Style, print_filing
from extract.ocr import cleaning, networks, triage, words
from extract.ocr.document import Scan
from extract.ocr.images import Original, pdf_pictures
from extract.ocr.networks import Recognised
from extract.ocr.page import Care, ScannedPage
from extract.ocr.quick import QuickReading
from extract.ocr.segments import Segment
from extract.ocr.strokes import level_runs, upright_runs
from extract.options import Options
from extract.reading import CellNote, Heading, Line, Reading, Statement
from tests.support.filings import filing
from transform.interpret.pages.page_judge import JUDGE
from transform.interpret.pages.scanned import _adds_up_as_first_read, _bands_in_doubt


def pictures_of(pdf):
    return pdf_pictures(pdf, Options().limits)


@pytest.fixture(scope="module")
def report():
    """Three pages of prose, and three of statements."""
    return print_filing(filing(1, extent="micro"), Style(size=9), pages_before=3)


@pytest.mark.parametrize("length", [1, 3, 9, 77, 141])
@pytest.mark.parametrize("width", [128, 333])
def test_runs_are_what_an_opening_leaves(length, width):
    mask = (np.random.default_rng(length).random((20, width)) > 0.5 / (length + 1)).view(np.uint8)
    kernel = np.ones((1, length), np.uint8)
    opened = cv2.morphologyEx(mask, cv2.MORPH_OPEN, kernel, borderType=cv2.BORDER_CONSTANT, borderValue=0)
    assert np.array_equal(level_runs(mask, length), opened)
    assert np.array_equal(upright_runs(np.ascontiguousarray(mask.T), length), opened.T)


def test_blots_keep_their_places_when_blank_rows_are_left_out():
    ink = np.zeros((50, 20), np.uint8)
    assert cleaning.glyphs_of(ink).tolist() == []
    ink[0:3, 2:4] = ink[30:35, 2:5] = ink[36:50, 2:3] = 1
    assert cleaning.glyphs_of(ink).tolist() == [[2, 0, 2, 3, 6], [2, 30, 3, 5, 15], [2, 36, 1, 14, 14]]


@pytest.mark.parametrize("face", ["Roboto", "RobotoBold", "RobotoLight"])
def test_only_a_zero_is_a_ring(face):
    def ink(text):
        image = Image.new("L", (80, 50), 255)
        ImageDraw.Draw(image).text((10, 5), text, 0, ImageFont.truetype(font_roboto.font_files[face], 30))
        return cleaning.ink_of(np.asarray(image))

    assert [text for text in (*"0123456789", "00", "") if cleaning.is_a_ring(ink(text))] == ["0"]


@pytest.mark.parametrize("turns", range(4))
def test_a_title_is_read_from_a_preview_whichever_way_is_up(turns):
    pdf = print_filing(filing(1, extent="small"), Style(quarter_turns=turns))
    with pictures_of(pdf).preview(1) as preview:
        glance = triage.glance(preview.original, triage.reduced(preview.rough), JUDGE.is_title)
    assert (glance.quarter_turns, glance.is_table, glance.headings[-1]) == (-turns % 4, True, "rozvaha")


def test_a_region_is_that_part_of_the_page(report):
    pictures = pictures_of(report)
    whole = Original.of(pictures.render(4))
    with pictures.preview(4) as preview:
        assert preview.original[:2] == whole[:2]
        region, expected = (original.region(701, 103, 1200, 260) for original in (preview.original, whole))
    assert expected.min() < 50 and np.abs(region.astype(int) - expected).mean() < 1


def drawn_in_full(pdf):
    pictures, drawn = pictures_of(pdf), []
    scan = Scan(pictures._replace(render=lambda number: drawn.append(number) or pictures.render(number)), None, JUDGE)
    scan.read_likely([1], ())
    return bool(drawn)


@pytest.mark.parametrize(("mode", "is_drawn"), [("L", False), ("1", True)])
def test_a_page_with_no_table_is_drawn_in_full_only_if_it_is_dithered(report, mode, is_drawn):
    page = pypdfium2.PdfDocument(report)[0].render(scale=3, grayscale=True).to_pil().convert("L")
    shaded = page.point(lambda shade: min(shade, 225)).convert(mode)
    shaded.save(pdf := io.BytesIO(), "PDF", save_all=True, append_images=[shaded] * 3, resolution=216)
    assert drawn_in_full(pdf.getvalue()) == is_drawn


def test_a_band_is_read_again_without_the_rest_of_its_page(report, monkeypatch):
    gray, heights, run = pictures_of(report).render(4), [], networks._run
    page = ScannedPage(gray, None, words.Proofreader(JUDGE.needs_care))
    first = page.words(Care.QUICK)
    total = next(word for word in first if word.text == "CELKEM")
    monkeypatch.setattr(networks, "_run", lambda job, image: heights.append(len(image)) or run(job, image))
    again = page.words(Care.FULL, [(total.top - 10, total.bottom + 10)])
    assert heights and max(heights) < 100

    def amounts(read):
        return sorted((round(word.bottom), round(word.left), word.text) for word in read if word.text.isdecimal())

    assert amounts(again) == amounts(first)
    assert [word.text for word in again].count("CELKEM") == 1


def test_the_rows_in_doubt_make_bands_and_near_ones_are_joined():
    rows = [("", "AKTIVA CELKEM"), ("B.", "Stálá aktiva"), ("C.", "Oběžná aktiva"), ("D.", "Časové rozlišení aktiv")]
    places = [(100, "prior"), (120, "prior"), (300, None), (500, "prior")]
    lines = [
        Line(*row, current=amount, page=2, top=top, bottom=top + 10, doubtful=doubtful)
        for row, amount, (top, doubtful) in zip(rows, (1000.0, 600.0, 390.0, 10.0), places, strict=True)
    ]
    reading = Reading("pdf", [Statement("assets", "ocr", Heading(), lines)])
    assert _bands_in_doubt(reading, {2}) == {2: [(70, 160), (470, 540)]}
    assert _bands_in_doubt(reading, {3}) == {}


@pytest.mark.parametrize(("first_read", "adds_up"), [(10.0, True), (70.0, False), (None, False)])
def test_a_doubtful_cell_costs_no_whole_page_if_its_sums_held(first_read, adds_up):
    rows = [("", "AKTIVA CELKEM", 1000.0), ("B.", "Stálá aktiva", 600.0), ("C.", "Oběžná aktiva", 390.0)]
    lines = [Line(mark, label, current=amount) for mark, label, amount in rows]
    statement = Statement(
        "assets", "ocr", Heading(), [*lines, Line("D.", "Časové rozlišení aktiv", doubtful="current")]
    )
    statement.cell_notes.append(CellNote(3, "current", first_read, None, False))
    assert _adds_up_as_first_read(statement) == adds_up


def test_ink_beside_a_line_that_is_no_row_costs_no_whole_page():
    rows = [("", "AKTIVA CELKEM", 1000.0), ("B.", "Stálá aktiva", 600.0), ("C.", "Oběžná aktiva", 400.0)]
    lines = [Line(mark, label, current=amount) for mark, label, amount in rows]
    statement = Statement("assets", "ocr", Heading(), [*lines, Line(label="účty 311, 315", doubtful="current")])
    statement.cell_notes.append(CellNote(3, "current", None, None, False))
    assert _adds_up_as_first_read(statement)


def proofread(monkeypatch, quick_texts, general_texts, digit_confidence=0.99):
    """What some lines of one document are read as. The general recogniser must use up its texts."""

    def recognised(text, confidence):
        positions = [(index + 0.5) / len(text) for index in range(len(text))]
        return Recognised(text, confidence, positions, sum(map(str.isalpha, text)), confidence)

    general, proofreader, lines = iter(general_texts), words.Proofreader(JUDGE.needs_care), []
    page = cleaning.without_rules(np.full((100, 900), 255, np.uint8))
    monkeypatch.setattr(words, "recognise", lambda *_: recognised(next(general), 0.99))
    for text in quick_texts:
        reading = QuickReading(recognised(text, digit_confidence), 1)
        monkeypatch.setattr(words, "read_quickly", lambda _, reading=reading: reading)
        read = words.words_in(page, Segment(300, 20, 800, 50, 45, 20), 1, False, proofreader)
        lines.append(" ".join(word.text for word in read))
    assert next(general, None) is None
    return lines


def test_a_line_that_both_have_read_alike_is_not_proofread_on_the_next_page(monkeypatch):
    same = ["IČO: 12345679"] * 2
    assert proofread(monkeypatch, same, same[:1]) == same
    assert proofread(monkeypatch, same, [same[0], "IČO: 12345678"], digit_confidence=0.8)[1] == "IČO: 12345678"


def test_a_date_in_a_sure_line_is_still_proofread(monkeypatch):
    right, wrong = (f"Výroční zpráva sestavená za rok {year}" for year in (2023, 2028))
    assert proofread(monkeypatch, [right], ["rok 2023"]) == [right]
    assert proofread(monkeypatch, [wrong], ["rok 2023", right]) == [right]


@pytest.mark.parametrize(("read", "name"), [("Vzor S.r.O.", "Vzor s.r.o."), ("VZOR V.O.S.", "VZOR V.O.S.")])
def test_a_legal_form_is_in_one_case(monkeypatch, read, name):
    assert proofread(monkeypatch, [read], [read]) == [name]
