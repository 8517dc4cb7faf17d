"""Which rows of a ledger are sums, and what follows if one fails."""

import pytest

from extract.sheets import files
from tests.support.small_ledgers import DUE, NOVEMBER, A, B, C, codes, positions, proved
from transform.interpret.ledgers.codes import LedgerCode
from transform.interpret.records.codes import RecordCode


@pytest.mark.parametrize(
    "table",
    [
        f"IČO;Doklad;Saldo / {A};;900 / {A};F1;700 / {A};F2;200 / {B};;50 / {B};F3;50",
        f"IČO;Saldo / {A};700 / {A};200 / {A};900 / {B};50 / {B};50",
        f"IČO;Doklad;Saldo / {A};F1;700 / {A};F2;200 / *;;900 / {B};F3;50 / *;;50 / **;;950",
        f"IČO;Firma;Saldo / Celkem;;950 / {A};Total a.s.;700 / {A};Total a.s.;200 / {B};Suma s.r.o.;50",
        f"IČO;Firma;Saldo / {A};Alfa;700 / {A};Alfa;200 / {B};Beta;50 / ;Celkem;950 / ;Praha;800 / ;Brno;150",
        f"IČO;Firma;Saldo / {A};Alfa;700 / {A};Alfa;200 / {B};Beta;50 / ;Celkem;950 / ;z toho po splatnosti;70",
        f"IČO;Firma;Doklad;Saldo / {A};Alfa;F1;700 / ;;F2;200 / {B};Beta;F3;50",
        f"IČO;Firma;Doklad;Saldo / {A};Alfa;; / ;;F1;700 / ;;F2;200 / {B};Beta;;50 / ;;F3;50",
        f"Doklad;Splatnost;Saldo / Alfa s.r.o., IČO: {A} / F1;{DUE};700 / F2;{DUE};200 / Odběratel: Beta;DIČ;CZ{B} / "
        f"F3;{DUE};50",
        f"Doklad;Splatnost;Saldo / Alfa s.r.o.;IČO:;{A} / F1;{DUE};700 / F2;{DUE};200 / Beta a.s.;IČO:;{B} / "
        f"F3;{DUE};50",
        f"My s.r.o., IČO {C} / Odběratel: Alfa, IČO {A} / Doklad;Splatnost;Saldo / F1;{DUE};700 / F2;{DUE};200 / "
        f"Celkem;;900 / Odběratel: Beta, IČO {B} / Doklad;Splatnost;Saldo / F3;{DUE};50 / Celkem;;50",
        f"My s.r.o., IČO {C};;Strana 1 / Doklad;Splatnost;Saldo / Alfa s.r.o. ({A}) / F1;{DUE};700 / "
        f"My s.r.o., IČO {C};;Strana 2 / Doklad;Splatnost;Saldo / F2;{DUE};200 / Beta a.s. ({B}) / F3;{DUE};50",
        f"IČO;Doklad;Saldo / {A};F1;700 / {A};F2;200 / {B};F3;50 /  / Rekapitulace / IČO;Firma;Saldo / {A};Alfa;900 / "
        f"{B};Beta;50",
        f"IČO;Firma;Saldo / {A};Alfa;700 / {A};Alfa;200 / {B};Beta;50 / Souhrn / {A};Alfa;900 / {B};Beta;50",
        f"IČO;Saldo;2025 / {A};700; / {A};200; / {B};50; / Celkem k úhradě: 950,00 Kč",
        f"Obchodník;IČO;Saldo / Jan;{A};700 / Jan;{A};200 / Jan;;900 / Eva;{B};50 / Eva;;50",
        f"Customer;17 / Name;Alfa a.s. / VAT No.;CZ{A} / Type;Document;Amount / RV;1;700 / RV;2;200 / *;;900 / "
        f"Customer;18 / Name;Beta a.s. / VAT No.;CZ{B} / Type;Document;Amount / RV;3;50 / *;;50 / **;;950",
        f"Moje firma s.r.o.;IČ: {C};Strana 1 / IČO;Doklad;Saldo / {A};F1;700 / Moje firma s.r.o.;IČ: {C};Strana 2 / "
        f"IČO;Doklad;Saldo / {A};F2;200 / {B};Účet 17;50",
        f"IČO;Firma;Saldo / {A};Alfa;700 / {A};Alfa;200 / {B};Saldo Plast a.s.;50 / ;;950",
        f"IČO;Událost;Datum / {A};konkurz;{DUE} /  / IČO;Firma;Saldo / {A};Alfa;700 / {A};Alfa;200 / {B};Beta;50",
        {
            "Přehled": f"IČO;Saldo / {A};900 / {B};50",
            "Praha": f"IČO;Doklad;Saldo / {A};F1;700 / {A};F2;200",
            "Brno": f"IČO;Doklad;Saldo / {B};F3;50",
            "Po splatnosti": f"IČO;Doklad;Saldo / {A};F2;200",
            "Závazky": f"IČO;Doklad;Saldo / {C};P1;80",
        },
    ],
)
def test_sums_and_headings_are_no_positions(read, table):
    assert proved(read(table), "who", "exposure") == [(A, 700), (A, 200), (B, 50)]


@pytest.mark.parametrize(
    ("table", "exposures"),
    [
        (f"IČO;Saldo / {A};100 / {A};100 / {B};50", [100, 100, 50]),
        (f"IČO;Saldo / {A};100 / {A};200 / {A};300 / {B};50", [100, 200, 300, 50]),
        (f"IČO;Splatnost;Saldo / {A};{DUE};100 / {A};;100 / {B};{DUE};50", [100, 100, 50]),
        (f"IČO;Doklad;Saldo / {A};F1;100 / {A};;-30 / {A};;70 / {B};F2;50 / {B};;50", [100, -30, 50]),
        (f"IČO;Doklad;Saldo / {A};F1;100 / {A};;-30 / {B};F2;50 / {B};;-20", [100, -30, 50, -20]),
        (f"IČO;Firma;Stav;Saldo / {A};Alfa;;100 / ;Kurz Jan;Po splatnosti;100", [100, 100]),
    ],
)
def test_a_position_that_looks_like_a_sum_stays(read, table, exposures):
    assert proved(read(table), "exposure") == exposures


def test_subtotals_of_consumers_and_of_companies_are_found_together(read):
    rows = f";Jan;F1;1 / ;Jan;F2;20 / ;Jan;;21 / ;Eva;F3;300 / ;Eva;F4;5 / ;Eva;;305 / {A};Alfa;F5;70 / {A};Alfa;;70"
    assert proved(read(f"IČO;Firma;Doklad;Saldo / {rows}"), "exposure") == [1, 20, 300, 5, 70]


@pytest.mark.parametrize(
    ("table", "code"),
    [
        (f"IČO;Saldo / {A};700 / {B};200 / Celkem;1000", LedgerCode.TOTAL_DIFFERS),
        (f"IČO;Doklad;Saldo / {A};1;70 / ;Součet;70 / {B};2;20 / ;Součet;20 / ;Celkem;20", LedgerCode.TOTAL_DIFFERS),
        (f"IČO;Doklad;Saldo / {A};1;70 / {A};2;30 / {A};;100 / {B};3;20 / {B};;45", LedgerCode.TOTAL_DIFFERS),
        (f"IČO;Saldo / {A};700 / {B};200 / Celkem k úhradě: 1 000,00 Kč", LedgerCode.TOTAL_DIFFERS),
        (f"IČO;Saldo / {A};700 / {B};200 / ;1000", LedgerCode.AMOUNT_OF_NOBODY),
        (f"IČO;Doklad;Částka;Uhrazeno;Zbývá / {A};F1;900;200;600", LedgerCode.ROW_DIFFERS),
        (f"IČO;Doklad;MD;Dal;Saldo / {A};F1;900;200;600", LedgerCode.ROW_DIFFERS),
        (f"IČO;Do splatnosti;1-30;nad 30;Celkem / {A};10;20;30;90", LedgerCode.ROW_DIFFERS),
        (f"IČO;Saldo;Zůstatek / {A};900;200", LedgerCode.SEVERAL_EXPOSURES),
        (f"IČO;Doklad;Částka;Vyřízeno / {A};F1;900;600", LedgerCode.NO_OPEN_AMOUNT),
        (f"IČO;Splatnost;Kolik / {A};{DUE};900", LedgerCode.NO_OPEN_AMOUNT),
        (f"IČO;Do splatnosti;1-30;Prastaré / {A};10;20;500", LedgerCode.NO_OPEN_AMOUNT),
        (f"IČO;Doklad;Stav;Celkem / {A};F1;Částečně uhrazeno;900", LedgerCode.PARTLY_PAID),
        (f"Částky v Kč / IČO;Měna;Saldo / {A};EUR;900", LedgerCode.OPEN_CURRENCY),
        (f"IČO;Měna;Saldo;Devizy / {A};CZK;900;0 / {B};EUR;2430;100 / {B};EUR;490;20", LedgerCode.OPEN_CURRENCY),
        (f"IČO;Měna;Saldo;Jinak / {A};CZK;900;900 / {B};EUR;2430;100 / {C};USD;440;20", LedgerCode.OPEN_CURRENCY),
        (f"IČO;Firma;Saldo / {A};Alfa;700 / {B};Beta;a.s.;200", RecordCode.SHIFTED_ROW),
        (f"IČO;Doklad;Saldo / {A};1;700 / {B};2;n/a", RecordCode.UNREAD_CELL),
        (f"IČO;Saldo / {A};700 / {B};#REF!", RecordCode.UNREAD_CELL),
        ({"Souhrn": f"IČO;Saldo / {A};800", "Data": f"IČO;Doklad;Saldo / {A};F1;700"}, LedgerCode.SUMMARY_DIFFERS),
    ],
)
def test_a_ledger_that_is_not_proved_is_stored_as_such(read, table, code):
    reading = read(table)
    assert code in {finding.code for finding in reading.findings}
    assert reading.status == "needs_review" and reading.reason != reading.reason_cs
    assert all(positions(reading, "is_unproved"))


@pytest.mark.parametrize("text", ["#DIV/0!", "asi 900"])
def test_a_row_whose_sum_fails_for_an_unread_term_names_that_cell(read, text):
    reading = read(f"IČO;Doklad;Částka;Uhrazeno;Zbývá / {A};F1;{text};200;700 / {B};F2;50;0;50 / {B};F3;80;10;70")
    assert reading.reason.startswith(f"row 2, column C: Částka '{text}' is not a number")
    assert LedgerCode.ROW_DIFFERS not in {finding.code for finding in reading.findings}
    assert all(positions(reading, "is_unproved"))


def test_a_total_is_proved_across_chunks(read, monkeypatch):
    monkeypatch.setattr(files, "_CHUNK_BYTES", 200)
    monkeypatch.setattr(files, "_TAIL_BYTES", 100)
    rows = " / ".join(f"{A};F{number};{number}" for number in range(1, 201))
    assert sum(proved(read(f"IČO;Doklad;Saldo / {rows} / Celkem;;20100"), "exposure")) == 20100
    assert read(f"IČO;Doklad;Saldo / {rows} / Celkem;;20000").status == "needs_review"


@pytest.mark.parametrize(
    "table",
    [
        "IČO;Odběratel;Doklad;Splatnost;Zbývá uhradit / Celkem;;;;0,00",
        "Odběratel;IČO;Do splatnosti;1-30;nad 30;Celkem / Celkem;;0;0;0;0",
        "Customer;Invoice;Due date;Amount;Paid / Total;;;0.00;0.00",
    ],
)
def test_a_total_of_nought_alone_says_that_all_is_paid(read, table):
    assert proved(read(f"Stav k 30.11.2026 / {table}"), "who", "exposure", "as_of") == [(None, 0, NOVEMBER)]
    assert not read(table.partition(" / ")[0]).tables
    assert not read(f"Kniha závazků / {table}").tables


@pytest.mark.parametrize(
    ("table", "exposures"),
    [
        (f"MD;Dal;Saldo / {A};F1;900;; / {A};B1;;200; / Celkem;;900;200;700", [900, -200]),
        (f"MD;Dal;Saldo / {A};F1;900;; / {A};B1;;200;700 / {A};F2;50;;50", [900, -200, 50]),
        (f"MD;Dal;Saldo / {A};F1;900;;700 / {A};B1;;200; / {B};F2;50;;50", [900, -200, 50]),
        (f"Částka;Uhrazeno;Saldo / {A};F1;900;100; / {A};F2;300;0; / Celkem;;;;1100", [800, 300]),
        (f"Částka;Saldo zákazníka / {A};F1;900;1200 / {A};F2;300;1200 / {B};F3;50;50", [900, 300, 50]),
        (f"Částka;Saldo / {A};F1;900; / {A};F2;300;300 / Celkem;;1200;300", [0, 300]),
    ],
)
def test_a_balance_of_several_rows_is_not_one_rows_own(read, table, exposures):
    assert proved(read(f"IČO;Doklad;{table}"), "exposure") == exposures


@pytest.mark.parametrize("rest", ["; / Celkem;;900;200;650", ";650"])
def test_a_balance_of_several_rows_must_agree_with_them(read, rest):
    assert all(positions(read(f"IČO;Doklad;MD;Dal;Saldo / {A};F1;900;; / {A};B1;;200{rest}"), "is_unproved"))


def test_a_subtotal_whose_only_invoice_is_lost_is_no_position(read):
    alfa = f"{A};F1;{DUE};5 / {A};F2;{DUE};70 / {A};;;75"
    beta = f"{B};F3;{DUE};900 / {B};F4;{DUE};8 / {B};;;908"
    reading = read(f"IČO;Doklad;Splatnost;Saldo / {alfa} / {C};;;400 / {beta} / Celkem;;;1383")
    assert LedgerCode.TOTAL_DIFFERS in {finding.code for finding in reading.findings}
    assert all(positions(reading, "is_unproved"))


@pytest.mark.parametrize(("lost", "is_proved"), [(f"{A};F0;EUR;400 / ", True), ("", False)])
def test_a_subtotal_whose_only_invoice_in_a_currency_is_lost_is_no_position(read, lost, is_proved):
    alfa = f"{lost}{A};F1;CZK;5 / {A};F2;CZK;70 / {A};;EUR;400 / {A};;CZK;75"
    beta = f"{B};F3;CZK;900 / {B};F4;CZK;8 / {B};;CZK;908 / {C};F5;CZK;30 / {C};;CZK;30"
    reading = read(f"IČO;Doklad;Měna;Saldo / {alfa} / {beta} / Celkem;;CZK;1013 / Celkem;;EUR;400")
    assert set(positions(reading, "is_unproved")) == {not is_proved}
    assert (LedgerCode.TOTAL_DIFFERS in codes(reading)) != is_proved
