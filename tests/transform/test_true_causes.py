"""What is not read gets its true cause, and a step that can help."""

import io

import pypdfium2
import pytest
from reportlab.pdfgen.canvas import Canvas

from examples.printing import print_filing
from extract.findings import Severity
from tests.support.filings import filing
from tests.support.prints import read_pdf
from tests.transform.test_interpreter import read_text
from tests.transform.test_slovak_prints import of_pages
from transform.interpret.codes import StatementCode
from transform.prove.codes import ProofCode

COMPANY = "Vzor s.r.o., IČO: 00000019\nk 31.12.2023 v Kč\n"
FRUITS = ("Jablka", "Hrušky", "Meruňky", "Broskve", "Ostružiny")
ACCOUNTS = [
    ("022", "Hmotné movité věci a jejich soubory", 500),
    ("112", "Materiál", 120),
    ("221", "Peněžní prostředky na účtech", 90),
    ("311", "Pohledávky z obchodních vztahů", 210),
    ("321", "Závazky z obchodních vztahů", 180),
    ("411", "Základní kapitál", 100),
    ("518", "Služby", 600),
    ("602", "Tržby z prodeje služeb", 1400),
]
LISTINGS = {
    "trial balance": "Obratová předvaha\n{}Účet;Název;Počáteční stav;Obrat MD;Obrat Dal;Konečný stav\n"
    + "".join(f"{number}100;{name};1{amount};2{amount};2{amount};1{amount}\n" for number, name, amount in ACCOUNTS),
    "a balance sheet by accounts": "Rozvaha\n{}Účet;Název;Běžné období;Minulé období\n"
    + "".join(f"{number}.001;{name};{amount};{amount + 7}\n" for number, name, amount in ACCOUNTS),
    "general ledger": "Hlavní kniha\n{}Datum;Doklad;Odběratel;IČO;MD;Dal;Zůstatek\n"
    + "".join(f"{day}.3.2023;FV23{day:03};Kupec s.r.o.;00000027;1{day}00;0;9{day}00\n" for day in range(1, 7)),
}


def in_print(text):
    canvas = Canvas(buffer := io.BytesIO(), (842, 595))
    canvas.setFont("Roboto", 8)
    for number, row in enumerate(text.splitlines()):
        for cell, x in zip(row.split(";"), (30, 100, 320, 420, 520, 620, 720), strict=False):
            canvas.drawString(x, 560 - 14 * number, cell)
    canvas.save()
    return buffer.getvalue()


def codes(reading):
    return {finding.code for finding in reading.findings if finding.code.severity != Severity.REMARK}


@pytest.mark.parametrize("read", [read_text, lambda text: read_pdf(in_print(text))], ids=["sheet", "print"])
@pytest.mark.parametrize("name", LISTINGS)
def test_an_account_listing_is_called_that(name, read):
    reading = read(LISTINGS[name].format(COMPANY))
    assert (reading.status, codes(reading)) == ("no_statements", {StatementCode.ACCOUNT_LISTING})
    assert not reading.has_figures


def test_a_listing_after_the_statements_does_not_hold_them_up():
    listing = in_print(LISTINGS["a balance sheet by accounts"].format(COMPANY))
    reading = read_pdf(of_pages((print_filing(filing(1, extent="micro")), range(2)), (listing, [0])))
    assert reading.status is None and len(reading.statements) == 2


def test_open_items_with_their_accounts_stay_a_ledger():
    rows = "".join(f"311100;Kupec {n};000000{ico};{n}.3.2023;{n}00;0\n" for n, ico in ((1, 19), (2, 27), (3, 35)))
    reading = read_text(f"Výpis účtu 311\nÚčet;Odběratel;IČO;Splatnost;MD;Dal\n{rows}")
    assert "portfolio" in dict(reading.tables)


@pytest.mark.slow  # its page is tried by OCR too
def test_a_print_that_follows_no_form_is_not_sent_for_correction():
    rows = "".join(
        f"{mark}.;{fruit};{len(fruit)}10;{len(fruit)}70\n" for mark, fruit in zip("ABCDE", FRUITS, strict=True)
    )
    reading = read_pdf(in_print(f"Rozvaha\n{COMPANY}Označení;Text;Běžné období;Minulé období\n{rows}"))
    assert codes(reading) == {ProofCode.STATEMENT_WITHHELD, ProofCode.AS_TABLE}


@pytest.mark.parametrize(
    ("unit", "expected"),
    [("about 1000", {StatementCode.UNKNOWN_UNIT}), ("~1000", {StatementCode.UNKNOWN_UNIT}), ("tis. ks", set())],
)
def test_a_row_whose_unit_is_not_understood_is_named(unit, expected):
    reading = read_text(f"{COMPANY}Položka;Jednotka;2023\nAktiva celkem;tis. Kč;900\nZásoby;{unit};70\n")
    assert codes(reading) == expected
    assert [line.current for statement in reading.statements for line in statement.lines] == [900]


@pytest.mark.parametrize("table", ["2023;2022\n100;90\n60;50\n40;40\n", "Položka;2023;2022\n#REF!;100;90\n-;60;50\n"])
def test_amounts_without_labels_are_called_that(table):
    assert codes(read_text(f"Rozvaha\n{COMPANY}{table}")) == {StatementCode.NO_LABELS}


def test_a_statutory_page_that_looks_like_ifrs_stays_with_its_filing():
    rows = [
        ("Peněžní prostředky a peněžní ekvivalenty na začátku období", 500, 400),
        ("Zisk před zdaněním", 260, 210),
        ("Odpisy stálých aktiv", 40, 30),
        ("Čistý peněžní tok z provozní činnosti", 300, 240),
        ("Výdaje spojené s nabytím stálých aktiv", -120, -90),
        ("Čistý peněžní tok vztahující se k investiční činnosti", -120, -90),
        ("Vyplacené podíly na zisku", -60, -50),
        ("Čistý peněžní tok vztahující se k finanční činnosti", -60, -50),
        ("Čisté zvýšení peněžních prostředků", 120, 100),
        ("Peněžní prostředky a peněžní ekvivalenty na konci období", 620, 500),
    ]
    filed = filing(1)
    head = f"Přehled o peněžních tocích\nk {filed.period_end:%d.%m.%Y} v tisících Kč\n;;2022;2021\n"
    flows = in_print(head + "".join(f";{label};{now};{then}\n" for label, now, then in rows))
    forms = print_filing(filed)
    pages = len(pypdfium2.PdfDocument(forms))
    reading = read_pdf(of_pages((forms, range(pages)), (flows, [0])))
    assert pages + 1 in {line.page for statement in reading.statements for line in statement.lines}
