"""The real text filings, from files to marts."""

import csv
import random
from datetime import date

import polars as pl
import pytest

from benchmarks.accuracy import compare_with_truth
from examples.inventing import Filing, Row
from examples.printing import Style, print_filing
from extract.limits import Limits
from extract.pdf import seen
from extract.pdf.document import PdfDocument
from tests.support.few_marts import only_marts
from tests.support.prints import by_pdfium, by_pdfplumber
from transform.interpret.pages.read_again import read_text_layer
from transform.lexicon.readers import pdf_wording
from transform.prove.statement_check import judge


@pytest.fixture(scope="module")
def real(module_site, shared):
    with only_marts("filings", "financials", "statement_lines", "quality_issues", "scores"):
        module_site.run(shared / "filings/text", shared / "filings/other", workers=1)
    return module_site


def lines_of(reading):
    return [(statement.kind, *line[:8]) for statement in reading.statements for line in statement.lines]


def test_every_labelled_figure_is_right(real, shared):
    result = compare_with_truth(real.data, shared / "filings/truth.csv")
    assert result.select(pl.col("right", "wrong", "missing").sum()).row(0) == (226, 0, 0)
    assert real.mart("quality_issues").is_empty()


@pytest.mark.parametrize(
    ("name", "status", "cause"),
    [
        ("klima_2023_nonprofit_annual.pdf", "unsupported", "non-profit"),
        ("sokol_2016_nonprofit_bs_scan.pdf", "unsupported", "non-profit"),
        ("domov_bila_opava_2007_public_gordic.pdf", "unsupported", "public-sector"),
        ("negative_notes_only_matmat.pdf", "no_statements", "no balance sheet"),
    ],
)
def test_other_forms_are_set_aside(real, name, status, cause):
    assert real.filing(name)["status"] == status
    assert cause in real.filing(name)["reason"]


def test_only_businesses_are_scored(real, shared):
    assert set(real.mart("scores")["company_id"]) == {folder.name for folder in (shared / "filings/text").iterdir()}


def test_statements_in_separate_files_merge_and_accruals_leave_current_assets(real):
    row = real.row("financials", company_id="24694401", fiscal_year=2022)
    assert (row["current_assets"], row["accrued_assets"], row["net_income"]) == (3_198_000, 70_000, -2_537_000)


def test_what_a_micro_form_lacks_is_null(real):
    row = real.row("financials", company_id="04656679", fiscal_year=2021)
    assert (row["provisions"], row["cash"], row["current_liabilities"], row["sales"]) == (0, None, None, None)


def test_xml_takes_its_company_from_the_folder(real):
    row = real.row("financials", company_id="43420231", fiscal_year=2021)
    assert (row["total_assets"], row["cash"], row["long_term_receivables"]) == (1_762_000, 564_000, 0)


def test_pdfplumber_gives_the_same_lines(shared):
    for path in sorted((shared / "filings/text").rglob("*.pdf")):
        fast, careful = by_pdfium(path.read_bytes()), by_pdfplumber(path.read_bytes())
        assert lines_of(fast), path
        assert lines_of(careful) == lines_of(fast), path
        assert [s.heading for s in careful.statements] == [s.heading for s in fast.statements], path


def test_pdfplumber_takes_over_when_the_fast_reading_fails_its_sums(shared, monkeypatch):
    data = (shared / "filings/text/04656679/fakturoid_2021_bs_micro_epo.pdf").read_bytes()
    expected = lines_of(by_pdfium(data))
    fast_words = seen.fast_words
    monkeypatch.setattr(
        seen, "fast_words", lambda *a: [w._replace(text=w.text.replace("5945", "6945")) for w in fast_words(*a)]
    )
    assert lines_of(by_pdfium(data)) != expected
    assert lines_of(read_text_layer(PdfDocument(data, Limits(), pdf_wording()))) == expected


@pytest.mark.parametrize("income", ["vzz_nature", "vzz_function"])
@pytest.mark.parametrize(
    ("era", "year"), {"to2013": 2012, "2014-2015": 2015, "2016-2017": 2016, "2018-2023": 2020, "2024+": 2024}.items()
)
def test_our_forms_agree_with_the_reference_layouts(shared, era, year, income):
    """Wording and sums come from the reference, so a wrong mark, label, parent or sign of ours shows."""
    with (shared / "formats/layouts/layouts.csv").open(encoding="utf-8") as file:
        layouts = [row for row in csv.DictReader(file) if (row["decree"], row["era"]) == ("500", era)]
    chance, filing = random.Random(year), Filing("99000011", "Vzor s.r.o.", date(year, 12, 31))
    for kind, name in {"assets": "aktiva", "liabilities": "pasiva", "income": income, "cash_flow": "cash_flow"}.items():
        rows = [row for row in layouts if row["statement"] == name]
        drawn = {row["key"]: chance.randrange(100, 9000) for row in rows}

        def amount(key, rows=rows, drawn=drawn):
            parts = [(-1 if row["sign"] == "-" else 1) * amount(row["key"]) for row in rows if row["parent_key"] == key]
            return sum(parts) if parts else drawn[key]

        filing.statements[kind] = [
            Row("", row["mark"], row["label_cs"], amount(row["key"]), amount(row["key"]))
            for row in rows
            if not row["formula"] or any(other["parent_key"] == row["key"] for other in rows)
        ]
    statements = by_pdfium(print_filing(filing, Style(has_gross=False))).statements
    assert [statement.kind for statement in statements] == list(filing.statements)
    for statement in statements:
        verdict = judge(statement)
        assert len(statement.lines) == len(filing.statements[statement.kind])
        assert (verdict.faults, verdict.checked.holds.any()) == (0, True), statement.kind
        assert verdict.match.form.name.endswith(("cash_flow", "2016" if year > 2015 else "2003"))
