"""Úč POD and Úč MÚJ in print. No filled one is at hand, so figures are written onto the blank official forms."""

import io
from contextlib import closing
from dataclasses import replace
from datetime import date

import pypdfium2
import pytest

from extract.limits import Limits
from extract.page.words import Word
from extract.pdf.document import PdfDocument
from extract.reading import UnreadableError
from tests.support.generators.slovak_forms import BLANKS, Hand, as_plain_table, invent, on_the_form, play
from tests.support.prints import read_pdf
from transform.interpret.slovak.codes import SlovakCode
from transform.interpret.slovak.fields import read_cover
from transform.interpret.slovak.statements import amount_in
from transform.lexicon.readers import pdf_wording

COLUMNS = ("gross", "correction", "current", "prior")
needs_blanks = pytest.mark.skipif(not BLANKS[699].exists(), reason="needs the blank forms in ../shared/ifrs")


def assert_is_read(filing, pdf):
    reading = read_pdf(pdf)
    assert reading.status is None
    assert {
        (statement.form, int(line.code), name, getattr(line, name))
        for statement in reading.statements
        for line in statement.lines
        for name in COLUMNS
        if getattr(line, name)
    } == {
        (f"sk{filing.template}_{kind}", position, name, amount)
        for kind, rows in filing.rows.items()
        for position, row in enumerate(rows, start=1)
        for name, amount in zip(COLUMNS[-len(row) :], row, strict=True)
        if amount
    }
    for heading in (statement.heading for statement in reading.statements):
        assert (heading.country, heading.company_id, heading.name) == ("SK", filing.company_id, filing.name)
        assert (heading.period_start, heading.period_end) == (filing.start, filing.end)
        assert (heading.unit, heading.currency, heading.is_interim) == (1, "EUR", None)


def of_pages(*picks):
    """A PDF of some pages of others. Each pick is a file and the indexes of its pages."""
    with closing(pypdfium2.PdfDocument.new()) as document:
        for pdf, indexes in picks:
            with closing(pypdfium2.PdfDocument(pdf)) as source:
                document.import_pages(source, list(indexes))
        document.save(saved := io.BytesIO())
    return saved.getvalue()


@needs_blanks
@pytest.mark.parametrize(
    ("seed", "template", "hand"),
    [
        (31, 699, Hand(font="Courier", shift=(2, -2))),  # a page ends in an amount that is near its number
        (7, 687, Hand(font="Roboto", minus="−", shift=(-2.2, 2.4), size=8.8, repeats_century=True)),
        (2, 687, Hand(medium="fields", is_boxed=False, thousands=" ")),
        (4, 687, Hand(medium="text boxes", writes_zeros=True)),
    ],
)
def test_a_filled_form_is_read(seed, template, hand):
    filing = invent(seed, template)
    assert_is_read(filing, on_the_form(filing, hand))


@pytest.mark.parametrize("seed", [6, 9, 7008])  # the last has an income statement that fits either form
def test_a_plain_table_of_the_same_rows_is_read(seed):
    filing = invent(seed)
    assert_is_read(filing, as_plain_table(filing, seed))


@needs_blanks
def test_each_filing_of_a_file_has_its_own_cover_and_a_lost_page_is_noticed():
    first, second = invent(1, 687), replace(invent(2, 687), start=date(2020, 1, 1), end=date(2020, 6, 30))
    reading = read_pdf(of_pages((on_the_form(first), range(4)), (on_the_form(second, Hand(is_interim=True)), range(5))))
    assert {(s.heading.company_id, s.heading.period_end, s.heading.is_interim) for s in reading.statements} == {
        (first.company_id, first.end, None),
        (second.company_id, second.end, True),
    }
    assert reading.status == "needs_review" and "page 4: the row “Výsledok hospodárenia" in reading.reason


@needs_blanks
@pytest.mark.parametrize("template", [687, 699])
@pytest.mark.parametrize(("month", "mark", "is_interim"), [(3, "", True), (3, "x", None), (12, "", None)])
def test_a_part_of_a_year_is_interim_unless_it_is_marked_otherwise(template, month, mark, is_interim):
    filing = replace(invent(1, template), start=date(2020, 1, 1), end=date(2020, month, 31))
    cover = PdfDocument(of_pages((on_the_form(filing, Hand(mark=mark)), [0])), Limits(), pdf_wording()).lines_of({1})[1]
    assert read_cover(cover).is_interim is is_interim


@needs_blanks
def test_a_blank_form_is_called_that():
    with pytest.raises(UnreadableError) as refusal:
        read_pdf(BLANKS[687].read_bytes())
    assert (refusal.value.finding.code, refusal.value.status) == (SlovakCode.BLANK_FORM, "no_statements")


def test_a_cell_that_is_written_over_holds_no_number():
    digits = [Word(text, left, 0, left + 6, 10) for text, left in (("-", 0), ("1", 14), ("2", 28))]
    assert amount_in(digits) == -12
    assert amount_in([*digits, Word("7", 29, 0, 35, 10)]) is None


@needs_blanks
@pytest.mark.slow
def test_a_scan_of_the_form_is_called_that():
    with closing(pypdfium2.PdfDocument(on_the_form(invent(1, 687)))) as document:
        first, *others = (page.render(scale=200 / 72, grayscale=True).to_pil() for page in document)
        first.save(scan := io.BytesIO(), "PDF", resolution=200, save_all=True, append_images=others)
    with pytest.raises(UnreadableError) as refusal:
        read_pdf(scan.getvalue())
    assert refusal.value.finding.code is SlovakCode.SCANNED_FORM


@needs_blanks
@pytest.mark.slow
def test_prints_give_the_financials_that_the_register_does(tmp_path):
    assert set(play(range(200, 212), tmp_path).values()) == {"right"}
