"""A few real pages and some made ones. The whole corpus is `python -m benchmarks.accuracy`."""

import io
import json
from dataclasses import replace

import matplotlib
import numpy as np
import polars as pl
import pypdfium2
import pytest
from PIL import Image, ImageDraw, ImageFilter, ImageFont
from reportlab.lib.pagesizes import A4

from benchmarks.accuracy import compare_with_truth
from examples.inventing import invented_id
from examples.printing import Style, print_filing
from extract.ocr import networks, quick, triage, words
from extract.ocr.document import Scan
from extract.ocr.images import Pictures, pdf_pictures
from extract.ocr.page import Care, ScannedPage
from extract.options import Options
from extract.provenance import READER_VERSIONS
from extract.reading import Heading, Line, Statement
from tests.support.few_marts import only_marts
from tests.support.filings import OLD, filing
from tests.support.generators.degrading import degraded_pages, degraded_pdf, searchable_pdf
from tests.support.site import kept
from tests.support.stories import only_storing, store_inbox
from transform.interpret.files import read_checked
from transform.interpret.pages.page_judge import JUDGE
from transform.prove.repair import repair
from warehouse.store.database import Store

SPARSE = Style(zeros="omitted", has_gross=False, size=9)


def one_side(number, side="assets", **options):
    whole = filing(number, **options)
    return replace(whole, statements={side: whole.statements[side]})


def encoded(pages, kind, **options):
    buffer = io.BytesIO()
    options |= {"compress_level": 0} if kind == "PNG" else {}  # packing noise takes longer than reading it
    pages[0].save(buffer, kind, **options, **({"save_all": True, "append_images": pages[1:]} if pages[1:] else {}))
    return buffer.getvalue()


def some_pages(path, numbers):
    document, buffer = pypdfium2.PdfDocument.new(), io.BytesIO()
    document.import_pages(pypdfium2.PdfDocument(path), [number - 1 for number in numbers])
    document.save(buffer)
    return buffer.getvalue()


def blotted(pdf, text):
    """A clean picture of the first page, with an ink blot over one figure."""
    page = pypdfium2.PdfDocument(pdf)[0]
    text_page = page.get_textpage()
    start, count = text_page.search(text, match_whole_word=True).get_next()
    (left, bottom, _, top), right = text_page.get_charbox(start), text_page.get_charbox(start + count - 1)[2]
    image = page.render(scale=3, grayscale=True).to_pil()
    corners = (3 * (left + right) / 2, 3 * (A4[1] - top), 3 * right, 3 * (A4[1] - bottom))
    ImageDraw.Draw(image).rectangle(corners, fill="white")
    return image


@pytest.fixture(scope="module")
def scanned(module_site):
    put = module_site.put
    put(
        "turned.jpg", encoded([degraded_pages(print_filing(one_side(1), SPARSE), 1)[0].rotate(90, expand=True)], "JPEG")
    )
    put("upside_down.png", encoded([degraded_pages(print_filing(one_side(2), SPARSE), 2)[0].rotate(180)], "PNG"))
    put("pages.tiff", encoded(degraded_pages(print_filing(filing(3, extent="micro"), SPARSE), 3), "TIFF"))
    put("report.pdf", degraded_pdf(print_filing(one_side(4), SPARSE, pages_before=4), 4))
    text_pdf = print_filing(one_side(5), SPARSE)
    put("hidden_text.pdf", searchable_pdf(text_pdf, 5, lambda word: word.replace("90", "91")))
    old = one_side(6, "liabilities", year=2014, current=OLD)
    put("manifest.csv", f"file,company_id,period_end,unit\nsmudged.png,{invented_id(6)},2014-12-31,1000\n")
    put("smudged.png", encoded([blotted(print_filing(old, SPARSE), "70")], "PNG"))
    with only_marts("filings", "financials", "statement_lines", "doubts", "review_cells"):
        module_site.run_here()
    return module_site


@pytest.fixture
def scanned_copy(scanned, tmp_path):
    """Another data folder with the same inbox, for a test that makes a run."""
    copy = kept(scanned, tmp_path)
    copy.inbox = scanned.inbox
    return copy


@pytest.mark.parametrize(
    ("number", "name"), [(1, "turned.jpg"), (2, "upside_down.png"), (4, "report.pdf"), (5, "hidden_text.pdf")]
)
def test_a_scan_is_read_whole(scanned, number, name):
    assert scanned.filing(name)["reason"].count("has only its assets, and no file gives the other side")
    lines = scanned.mart("statement_lines", company_id=invented_id(number), method="ocr")
    assert dict(lines["item", "amount"].rows()) == {
        row.item: row.current * 1000 for row in filing(number).statements["assets"] if row.current
    }


def test_a_tiff_has_many_pages(scanned):
    row = scanned.row("statement_lines", company_id=invented_id(3), item="equity")
    assert (row["page"], row["amount"]) == (2, 554_000)


def test_only_statement_pages_get_full_ocr_and_nothing_is_computed_twice(scanned_copy, monkeypatch):
    scanned = scanned_copy
    pages = [json.loads(path.read_text()) for path in (scanned.data / "ocr").rglob("*.json")]
    assert sum("quick words" in page and not page.get("is sparse") for page in pages) == 7
    for module, name in ((networks, "_run"), (quick, "session")):
        monkeypatch.setattr(module, name, lambda *_: pytest.fail("a network ran again"))
    reading = read_checked((scanned.inbox / "report.pdf").read_bytes(), Options(ocr_cache=scanned.data / "ocr"))
    assert {line.page for line in reading.statements[0].lines} == {5}
    monkeypatch.setitem(READER_VERSIONS, "pages", 0)
    with only_storing():
        assert scanned.run_here() == len(scanned.mart("filings")) - 1  # all but the manifest


def read_image(image, **options):
    [statement] = read_checked(encoded([image], "PNG"), Options(**options)).statements
    return [line.current for line in statement.lines if line.current]


@pytest.fixture(scope="module")
def tidy():
    """A page, and its amounts."""
    assets = one_side(7, extent="small")
    amounts = [row.current for row in assets.statements["assets"] if row.current]
    return degraded_pages(print_filing(assets, SPARSE), 5)[0], amounts


def test_a_tidy_page_needs_no_detector_and_little_of_the_general_recogniser(tidy, monkeypatch):
    jobs, run, crops = [], networks._run, []
    monkeypatch.setattr(words, "read_quickly", lambda picture: crops.append(picture) or quick.read_quickly(picture))
    monkeypatch.setattr(networks, "_run", lambda job, gray: jobs.append(job) or run(job, gray))
    assert read_image(tidy[0]) == tidy[1]
    assert set(jobs) == {"rec"} and len(jobs) < len(crops) / 2


@pytest.mark.parametrize("misread", [{"5": "6"}, dict.fromkeys("aeiouy", "x")], ids=["digits", "labels"])
def test_what_the_quick_recogniser_surely_misreads_is_put_right(tidy, monkeypatch, misread):
    def faulty(picture):
        found = quick.read_quickly(picture)
        return found._replace(read=found.read._replace(text=found.read.text.translate(str.maketrans(misread))))

    monkeypatch.setattr(words, "read_quickly", faulty)
    assert read_image(tidy[0]) == tidy[1]


@pytest.mark.parametrize(
    ("text", "confidence", "is_read_again"),
    [
        *(("III.2", 0.99, False), ("B.II.5.2.", 0.99, False), ("v plném rozsahu", 0.99, False)),
        *(("III.2", 0.8, True), ("B.125", 0.99, True), ("B12", 0.99, True), ("Rozsaha", 0.99, True)),
    ],
)
def test_a_sure_mark_stands_and_what_may_be_a_figure_or_a_title_is_read_again(text, confidence, is_read_again):
    read = networks.Recognised(text, confidence, [], legibility=sum(map(str.isalpha, text)))
    assert words._is_enough(read, JUDGE.needs_care) != is_read_again


def typed_page(rows, ghosts=(), stroke=0):
    """A level page of A4 at 200 dpi, with a line of text in each row, and what shows through from its back."""
    image = Image.new("L", (1654, 2339), 245)
    font = ImageFont.truetype(f"{matplotlib.get_data_path()}/fonts/ttf/DejaVuSansMono.ttf", 25)
    for place, text in ghosts:
        ImageDraw.Draw(image).text(place, text, 212, font)
    for number, text in enumerate(rows):
        ImageDraw.Draw(image).text((100, 100 + 43 * number), text, 30, font, stroke_width=stroke)
    return image.filter(ImageFilter.GaussianBlur(1))


def test_what_shows_through_beside_a_zero_is_no_digit():
    gray = np.asarray(typed_page(["      0", *["Zásoby 1 250"] * 40], [((172, 100), "3")]))
    page = ScannedPage(gray, None, words.Proofreader(JUDGE.needs_care))
    assert page.second_looks((40, 35, 80, 48)) == ["0"] * 3


def test_the_skew_of_a_page_in_heavy_type_is_found():
    rows = [f"{row.label[:45]:50}" + f"{1234 * n:10,}" * 4 for n, row in enumerate(filing(1).statements["assets"][:50])]
    page = typed_page(rows, stroke=1).resize((990, 1400))
    for degrees in np.arange(-1.5, 1.5, 0.2):
        askew = page.rotate(degrees, Image.Resampling.BILINEAR, fillcolor=245)
        assert triage.skew_degrees(np.asarray(askew)) == pytest.approx(-degrees, abs=0.1)


def test_a_nearly_empty_page_after_a_statement_is_read():
    page = typed_page(["Čistý obrat za účetní období 2 628", "Strana 13"])
    scan = Scan(Pictures(9, lambda _: np.asarray(page)), None, JUDGE)
    scan.promising.add(4)
    scan.read_likely([5, 6], printed=())
    assert list(scan.lines) == [5]


def test_covers_do_not_push_a_statement_out_of_memory():
    drawn = []
    scan = Scan(Pictures(20, lambda number: drawn.append(number) or np.full((40, 30), 255, np.uint8)), None, JUDGE)
    scan.promising.add(1)
    for number in range(1, 21):
        scan.page(number)
        scan.lines[number] = []
    scan.page(1)
    scan.page(2)
    assert drawn == [*range(1, 21), 2]


def test_pages_that_the_first_release_read_are_not_read_again(tidy, tmp_path, monkeypatch):
    data = encoded([tidy[0]], "PDF", resolution=200)
    gray = pdf_pictures(data, Options().limits, by_way_of_colour=True).render(1)
    page = ScannedPage(gray, tmp_path / "ocr", words.Proofreader(JUDGE.needs_care))
    page.words(Care.FULL)
    page.save()
    monkeypatch.setattr("extract.ocr.page.words_in", lambda *_: pytest.fail("it was read again"))
    Store(tmp_path).close()
    [statement] = read_checked(data, Options(ocr_cache=tmp_path / "ocr")).statements
    assert [line.current for line in statement.lines if line.current] == tidy[1]


def test_a_doubtful_figure_is_withheld_reviewed_and_corrected(scanned_copy):
    scanned, company = scanned_copy, invented_id(6)
    row = scanned.row("financials", company_id=company)
    assert scanned.filing("smudged.png")["status"] == "needs_review"
    assert (row["short_term_bank_loans"], row["current_liabilities"], row["equity"]) == (None, None, 554_000)

    doubts = json.loads(scanned.cli("review", "--format", "json").stdout)
    assert {doubt["item"] for doubt in doubts} == {"long_term_bank_loans", "short_term_bank_loans"}
    assert all(Image.open(doubt["image"]).width > 500 for doubt in doubts)
    blank = pl.read_csv(scanned.data / "review/blank_corrections.csv", infer_schema=False)
    typed = pl.col("item").replace_strict({"long_term_bank_loans": 150, "short_term_bank_loans": 70})
    corrections = scanned.put(
        "corrections.csv", blank.with_columns(amount=typed, note=pl.lit("from the paper copy")).write_csv()
    )
    store_inbox(scanned)
    corrections.unlink()
    scanned.run_here()
    assert scanned.row("financials", company_id=company)["current_liabilities"] == 250_000
    assert "doubtful" not in scanned.filing("smudged.png")["reason"]
    assert "(correction: from the paper copy)" in scanned.cli("explain", company, "--model", "zmijewski").stdout
    assert scanned.cli("review", "--format", "json").stdout.strip() == "[]"


@pytest.mark.slow
def test_real_pages(site, shared):
    """Faint and skewed; shaded, with detached minus signs; stamped; and boxed digits in a text PDF."""
    pages = {
        "samson_lysice_2020_bs_scan.pdf": [1, 2, 3, 4],
        "skoda_city_2020_annual_scan.pdf": [5, 6, 7, 8, 9, 10],
        "samson_praha_2020_pl_scan.pdf": [1, 2],
        "amber_plasma_2024_annual_mixed.pdf": [5, 6, 7, 8],
    }
    for name, numbers in pages.items():
        site.put(name, some_pages(next((shared / "filings/scans").rglob(name)), numbers))
    site.run_here()
    result = compare_with_truth(site.data, shared / "filings/truth.csv")
    assert (result["right"] > 10).all()
    assert result.select(pl.col("wrong", "missing").sum()).row(0) == (0, 0)
    assert set(site.mart("filings", status="loaded")["company_id"]) == {"43420231", "29119057", "48539589", "27829049"}


def repaired(first, looks):
    """A micro balance sheet as first read, where a second look sees the same unless `looks` says otherwise."""
    rows = [("", "AKTIVA CELKEM"), ("B.", "Stálá aktiva"), ("C.", "Oběžná aktiva"), ("D.", "Časové rozlišení aktiv")]
    statement = Statement(
        "assets", "ocr", Heading(), [Line(*row, current=amount) for row, amount in zip(rows, first, strict=True)]
    )
    statement.cell_boxes = {(index, "current"): (0, 0, 1, 1) for index in range(4)}
    repair(statement, lambda cell: looks.get(cell[0], [first[cell[0]]] * 3))
    return [line.current for line in statement.lines], [(note.line, note.is_repair) for note in statement.cell_notes]


@pytest.mark.parametrize(
    ("first", "looks", "amounts", "notes"),
    [
        ([1000.0, 680.0, 390.0, 10.0], {1: [680.0, 680.0, 600.0]}, [1000, 600, 390, 10], [(1, True)]),
        ([1000.0, 600.0, 410.0, 10.0], {3: [-10.0, 10.0, "1-0"]}, [1000, 600, 410, -10], [(3, True)]),
        ([1000.0, 600.0, 390.0, None], {3: [10.0] * 3}, [1000, 600, 390, 10], [(3, True)]),
        (
            [1000.0, 680.0, 330.0, 10.0],
            {1: [600.0, 680.0, 680.0], 2: [390.0, 330.0, 330.0]},
            [1000, 600, 390, 10],
            [(1, True), (2, True)],
        ),
        ([1000.0, 601.0, 390.0, 10.0], {}, [1000, 601, 390, 10], []),
        # The sum would say 600, but no reading does.
        ([1000.0, 680.0, 390.0, 10.0], {1: [630.0] * 3}, [None] * 4, [(index, False) for index in range(4)]),
        ([1000.0, 601.0, 390.0, 10.0], {1: [601.0, 602.0, 601.0]}, [1000, None, 390, 10], [(1, False)]),
        # Ink in a cell that seemed blank, where the sum holds within its rounding either way.
        ([1000.0, 609.0, 390.0, None], {3: [1.0] * 3}, [1000, 609, 390, 1], [(3, True)]),
        ([1000.0, 609.0, 390.0, None], {3: [21.0, 3.0, 1.0]}, [1000, 609, 390, 1], [(3, True)]),
        ([1000.0, 610.0, 390.0, None], {3: [1.0] * 3}, [1000, 610, 390, None], []),
        ([1000.0, 609.0, 390.0, None], {3: ["/", 7.0, "/"]}, [1000, 609, 390, None], [(3, False)]),
        ([1000.0, 609.0, 390.0, None], {}, [1000, 609, 390, None], []),
    ],
)
def test_repair(first, looks, amounts, notes):
    assert repaired(first, looks) == (amounts, notes)
