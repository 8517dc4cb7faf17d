"""Ledgers as accounting systems export them: small tables in, and positions out."""

from datetime import date

import polars as pl
import pytest

from extract.sheets import files
from pipelines.options import reader_options
from pipelines.settings import Settings
from tests.support.generators.saving import Sheet, saved
from transform.interpret.files import read_checked
from transform.interpret.ledgers.codes import LedgerCode
from transform.interpret.records.codes import RecordCode

A, B, C = "99711753", "99711761", "99711770"
OCTOBER, NOVEMBER = date(2026, 10, 31), date(2026, 11, 30)
DUE = "1.11.2026"


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    """Reads a text whose rows are parted by " / ", or a workbook of such texts by their sheets' names."""
    folder = tmp_path_factory.mktemp("ledgers")
    usual = reader_options(Settings(), folder)

    def read(table, **headings):
        if isinstance(table, dict):
            sheets = [Sheet(name, [row.split(";") for row in text.split(" / ")]) for name, text in table.items()]
            data = saved(sheets, "xlsx", None)
        else:
            data = table.replace(" / ", "\n").encode()
        return read_checked(data, reader_options(Settings(headings=headings), folder) if headings else usual)

    return read


def positions(reading, *columns):
    frames = [pl.read_parquet(data) for kind, data in reading.tables if kind == "portfolio"]
    rows = pl.concat(frames).with_columns(who=pl.coalesce("company_id", "name"))
    return rows.select(columns).rows() if columns[1:] else rows[columns[0]].to_list()


def proved(reading, *columns):
    assert reading.reason is None
    assert not any(positions(reading, "is_unproved"))
    return positions(reading, *columns)


@pytest.mark.parametrize(
    ("table", "exposures"),
    [
        (f"IČO;Doklad;Částka;Uhrazeno;Zbývá uhradit / {A};F1;900;200;700 / {B};F2;50;50;", [700, 0]),
        (f"IČO;Doklad;Částka;Uhrazeno / {A};F1;900;-200 / {A};D2;-100;-40", [700, -60]),
        (f"IČO;Doklad;Saldo;Uhrazeno;Ještě čekáme / {A};F1;900;200;700", [700]),
        (f"IČO;Doklad;Celkem k úhradě;Uhrazeno / {A};F1;900;200 / {B};F2;80;80", [700, 0]),
        (f"IČO;Doklad;Částka;DPH;Celkem / {A};F1;1000;210;1210", [1210]),
        (f"IČO;Doklad;MD;Dal / {A};F1;900; / {A};B1;;-200", [900, -200]),
        (f"IČO;Doklad;MD;Dal;Saldo / {A};F1;900;;900 / {A};B1;;200;200", [900, -200]),
        (f"IČO;Doklad;MD;Dal;Zůstatek / {A};F1;900;;900 / {A};B1;;200;700 / {B};F2;50;;50", [900, -200, 50]),
        (f"IČO;Doklad;Částka;Saldo / {A};F1;900;900 / {B};F2;300;1200 / Celkem;;;1200", [900, 300]),
        (f"IČO;Odběratel;Počáteční stav;Obrat MD;Obrat Dal / {A};Alfa;100;900;300", [700]),
        (f"IČO;Typ;Doklad;Saldo / {A};Faktura;1;900 / {A};Dobropis;2;100 / {A};Platba;3;50", [900, -100, -50]),
        (f"IČO;Typ;Doklad;Saldo / {A};RV;1;900,00 / {A};DG;2;1.100,00- / {A};DZ;3;50,00", [900, -1100, 50]),
        (f"IČO;Doklad;S/H;Částka / {A};1;S;900 / {A};2;H;100", [900, -100]),
        (f"IČO;Doklad;D/C;Amount / {A};1;D;900 / {A};2;C;100", [900, -100]),
        (f"IČO;Doklad;Strana;Částka / {A};1;MD;900 / {A};2;D;100", [900, -100]),
        (f"IČO;Doklad;Stav;Celkem / {A};1;Neuhrazeno;900 / {A};2;Uhrazeno;100 / {A};3;Storno;70", [900, 0, 0]),
        (f"IČO;Document No.;Open;Amount / {A};1;Yes;900 / {A};2;No;100", [900, 0]),
        (f"IČO;Doklad;Částka;Datum úhrady / {A};F1;900; / {A};F2;80;{DUE}", [900, 0]),
        (f"IČO;Doklad;Částka;Datum úhrady / {A};F1;900; / {A};B2;-80;{DUE}", [900, -80]),
        (f"IČO;Odběratel;Ke dni;Pohledávky z obchodních vztahů;Tržby / {A};Alfa;{DUE};900;5000", [900]),
        (f"DIČ;Název;Účet;Saldo;Poznámka / CZ{A};Alfa;311100;900;", [900]),
        (f"company_id,Trade debtors / {A},900", [900]),
        (f"IČO;Doklad;Částka;Uhrazeno / {A};1;900;Ne / {A};2;100;Ano", [900, 0]),
        (
            f"Key date 30.11.2026 / IČO;Document;Amount;Clearing Document;Clearing Date / {A};1;900;; / "
            f"{A};2;100;77;2.11.2026 / {A};3;40;78;2.12.2026",
            [900, 0, 40],
        ),
        (f"Saldo v tis. Kč / IČO;Saldo / {A};1,4 / {B};2,4 / Celkem;3,9", [1400, 2400]),
        (f"IČO;Odběratel;Saldo k 31.10.2026;Saldo k 30.11.2026 / {A};Alfa;900;700", [700]),
        (f"IČO;Partner;Pohledávky;Závazky;Saldo / {A};Alfa;900;200;700", [900]),
        (f";;Částka;; / IČO;Doklad;celkem;uhrazená;zbývající / {A};F1;900;200;700", [700]),
        (f"IČO;Typ;Doklad;Saldo / {A};Faktura vydaná;1;900 / {B};Faktura přijatá;2;100", [900]),
        (f"Pohledávky / IČO;Doklad;Saldo / {A};1;900 / Závazky / IČO;Doklad;Saldo / {B};2;100", [900]),
    ],
)
def test_exposure_is_what_is_still_open(read, table, exposures):
    assert proved(read(table), "exposure") == exposures


@pytest.mark.parametrize(
    ("table", "rows"),
    [
        (f"ic;mena;zbyvaUhradit;zbyvaUhraditMen / {A};CZK;900;0 / {B};EUR;243;10", [(900, "CZK"), (243, "CZK")]),
        (f"IČO;Měna;Saldo;Hmotnost / {A};CZK;900;12 / {B};EUR;243;10", [(900, "CZK"), (243, "EUR")]),
        (f"IČO;Měna;Saldo v cizí měně;Saldo v Kč / {A};CZK;;900 / {B};EUR;10;243", [(900, "CZK"), (243, "CZK")]),
        (f"IČO;Saldo;Saldo EUR / {A};900; / {B};243;10", [(900, "CZK"), (243, "CZK")]),
        (f"IČO;Saldo CZK;Saldo EUR / {A};900; / {B};;10", [(900, "CZK"), (10, "EUR")]),
        (f"IČO;Saldo / {A};900 Kč / {B};10,50 €", [(900, "CZK"), (10.5, "EUR")]),
        (f"IČO;Doklad;Měna;Celkem v měně;Celkem;Zbývá / {A};1;EUR;10;243;120", [(120, "CZK")]),
        (f"IČO;Doklad;Měna;Celkem;Celkem v Kč;Zbývá / {A};1;EUR;10;243;10", [(10, "EUR")]),
        (f"IČO;Document;Currency Code;Remaining Amount / {A};1;;900 / {B};2;EUR;10", [(900, "CZK"), (10, "EUR")]),
        (f"IČO;Document;Amount in local currency;Local Currency;Document currency / {A};1;9;EUR;USD", [(9, "EUR")]),
        (f"Částky v Kč / IČO;Doklad;Měna faktury;Saldo / {A};1;EUR;243", [(243, "CZK")]),
        (f"IČO;Odberateľ;Zostatok / {A};Alfa;900", [(900, "EUR")]),
        (f"IČO;Doklad;Saldo / Měna: CZK / {A};1;900 / Měna: EUR / {B};2;10", [(900, "CZK"), (10, "EUR")]),
        (
            f"IČO;Měna;Saldo / {A};CZK;900 / {B};EUR;10 / {C};CZK;50 / Celkem;CZK;950 / Celkem;EUR;10",
            [(900, "CZK"), (10, "EUR"), (50, "CZK")],
        ),
    ],
)
def test_an_amount_has_its_own_currency(read, table, rows):
    assert proved(read(table), "exposure", "currency") == rows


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


@pytest.mark.parametrize(
    ("table", "customers"),
    [
        (
            f"DIČ;Odběratel;Saldo / CZ{A};Alfa;1 / CZ7001011234;Jan;20 / CZ699001234;Skupina;300 / DE{B}1;Muster;4000",
            [("CZ", A), ("CZ", None), ("CZ", None), ("DE", None)],
        ),
        (
            f"IČO;DIČ;Odběratel;Saldo / {A};CZ699001234;Alfa;1 / {B};HU{B};Minta;20 / {C};SK2020123456;Vzor;300",
            [("CZ", A), ("HU", None), ("SK", C)],
        ),
        (
            f"IČO;Odběratel;Země;Saldo / ;Alfa;Atlantis;1 / 700101/1234;Jan;;20 / {C};Muster GmbH;;300",
            [(None, None), ("CZ", None), (None, None)],
        ),
        (f"IČO;DIČ;Odberateľ;Saldo / {A};2020123456;Alfa;1 / ;2020654321;Beta;20", [("SK", A), ("SK", None)]),
        (f"IČO;DIČ;Firma;Saldo / {A};2020123456;Alfa;1", [("SK", A)]),
        (f"IČO;Firma;Saldo / ９９７１１７５３;Alfa;1 / IČ {B};Beta;20", [("CZ", A), ("CZ", B)]),
        (f"Číslo odběratele;Odběratel;Saldo / {A};Alfa;1", [("CZ", None)]),
        (f"Customer;Name 1;Document;Due date;Amount / {A};Alfa;1;{DUE};1", [("CZ", None)]),
        ("company_id,country,exposure / HRB 7,DE,1 / K-9,CZ,20", [("DE", "HRB 7"), ("CZ", "K-9")]),
    ],
)
def test_only_an_ico_is_a_company(read, table, customers):
    assert proved(read(table), "country", "company_id") == customers


@pytest.mark.parametrize(
    ("table", "rows"),
    [
        (f"IČO;Do splatnosti;do 30;do 60;nad 60 / {A};10;20;0;40", [(10, 0), (20, 1), (40, 61)]),
        (f"IČO;Current;0-30;30-90;91+;Total / {A};10;20;30;40;100", [(10, 0), (20, 1), (30, 31), (40, 91)]),
        (f"IČO;Saldo;Po splatnosti;z toho nad 90 dnů / {A};100;30;20", [(70, 0), (10, 1), (20, 91)]),
        (f"IČO;Do splatnosti;30;60;nad 60 / {A};10;20;30;0", [(10, 0), (20, 1), (30, 31)]),
        (f"IČO;Not Due;01.11.26..30.11.26;Before 01.11.26 / {A};10;20;30", [(10, 0), (20, 1), (30, 31)]),
        (f"IČO;Do splatnosti;Po splatnosti / {A};70;30", [(70, 0), (30, 1)]),
        (f"IČO;Do splatnosti;Po splatnosti;;Celkem / ;;1-30;31 a více; / {A};5;20;30;55", [(5, 0), (20, 1), (30, 31)]),
        (f"IČO;Doklad;Dní po splatnosti;Saldo / {A};F1;45;100 / {A};F2;-3;70", [(100, 45), (70, 0)]),
        (f"IČO;Doklad;Po termínu splatnosti;Saldo / {A};F1;45;900", [(900, 45)]),
        (f"IČO;Splatnost;Po splatnosti;Saldo / {A};{DUE};29;1000", [(1000, None)]),
    ],
)
def test_days_overdue(read, table, rows):
    assert proved(read(table), "exposure", "days_overdue") == rows


@pytest.mark.parametrize(
    ("table", "days"),
    [
        (f"Vytištěno 3.12.2026 / Pohledávky po splatnosti k 30.11.2026 / IČO;Saldo / {A};1", [NOVEMBER]),
        (f"Saldo za listopad 2026;Tisk: 3.12.2026 / IČO;Saldo / {A};1", [NOVEMBER]),
        (f"Období 1.1.2026 - 31.12.2026 / IČO;Saldo / {A};1 / Vytištěno 30.11.2026", [NOVEMBER]),
        (f"Firma:;My s.r.o.;IČO:;{C} / Stav ke dni:;30.11.2026 / IČO;Saldo / {A};1", [NOVEMBER]),
        (f"Aged Receivables;12/2/2026 9:14 AM / As of November 30, 2026 / IČO;Balance / {A};1", [NOVEMBER]),
        (f"Saldo odběratelů;3.12.2026 / Období: listopad 2026 / IČO;Saldo / {A};1", [NOVEMBER]),
        (f"Saldo odběratelů 30.11.2026 / Období 1.1.2026 - 31.12.2026 / IČO;Saldo / {A};1", [NOVEMBER]),
        (f"Splatnost do 31.10.2026 / IČO;Saldo / {A};1", [None]),
        (f"IČO;Splatnost;Dní po splatnosti;Saldo / {A};{DUE};29;1 / {A};9.12.2026;0;20", [NOVEMBER] * 2),
        (f"IČO;Ke dni;Pohledávky / {A};31.10.2026;1 / {B};30.11.2026;20", [NOVEMBER] * 2),
        (f"IČO;Ke dni;Saldo / {A};31.10.2026;1 / {A};30.11.2026;20", [OCTOBER, NOVEMBER]),
        (f"Saldo k 31.10.2026 / IČO;Saldo / {A};1 / Saldo k 30.11.2026 / IČO;Saldo / {A};20", [OCTOBER, NOVEMBER]),
        (f"IČO;Datum;Částka / {A};31.10.2026;1 / {A};30.11.2026;20", [None, None]),
    ],
)
def test_the_day_of_a_ledger(read, table, days):
    assert proved(read(table), "as_of") == days


def test_subtotals_of_consumers_and_of_companies_are_found_together(read):
    rows = f";Jan;F1;1 / ;Jan;F2;20 / ;Jan;;21 / ;Eva;F3;300 / ;Eva;F4;5 / ;Eva;;305 / {A};Alfa;F5;70 / {A};Alfa;;70"
    assert proved(read(f"IČO;Firma;Doklad;Saldo / {rows}"), "exposure") == [1, 20, 300, 5, 70]


def test_an_unknown_type_among_unsigned_amounts_is_named(read):
    assert "'XY'" in read(f"IČO;Typ;Doklad;Saldo / {A};Faktura;1;900 / {A};XY;2;100").warnings[0]


def test_a_limit_is_in_its_own_currency(read):
    table = f"IČO;Doklad;Měna;Saldo;Kreditní limit / {A};1;CZK;1;500 / {A};2;CZK;20; / {A};3;EUR;300;500"
    assert proved(read(table), "own_limit") == [500, 500, None]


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


@pytest.mark.parametrize(("row", "cause"), [(f"{A};Alfa;Atlantis", "Atlantis"), ("9971l753;Alfa a.s.;", "company_id")])
def test_a_bad_id_or_country_costs_the_id_and_not_the_amount(read, row, cause):
    reading = read(f"IČO;Firma;Země;Saldo / {row};900 / {B};Beta;;50")
    assert positions(reading, "company_id", "exposure", "is_unproved") == [(None, 900, False), (B, 50, False)]
    assert cause in reading.reason


def test_the_step_in_the_message_settles_the_column(read):
    table = f"IČO;Doklad;Částka;Vyřízeno / {A};F1;900;600"
    assert '"Vyřízeno" = "exposure"' in read(table).reason
    assert proved(read(table, Vyřízeno="exposure"), "exposure") == [600]


@pytest.mark.parametrize(
    ("table", "kinds"),
    [
        (f"IČO;Dodavatel;Splatnost;Zbývá uhradit / {A};Alfa;{DUE};900", set()),
        (f"IČO;Dodavatel;Ke dni;Závazky / {A};Alfa;{DUE};900", set()),
        (f"Kniha závazků / IČO;Firma;Saldo / {A};Alfa;900", set()),
        ("Účet;Název;MD;Dal;Zůstatek / 311;Odběratelé;900;200;700", set()),
        (f"IČO;Účet;Zůstatek / {A};221;900 / {A};311;50", set()),
        (f"IČO;Ke dni;Aktiva celkem;Pohledávky / {A};31.12.2025;900;200", {"panel"}),
        (f"company_id,period_end,receivables / {A},2025-12-31,900", {"panel"}),
        (f"IČO;Odběratel;Splatnost;Limit / {A};Alfa;30;900", {"companies"}),
        (f"IČO;Dlužník;Událost;Datum;Dlužná částka / {A};Alfa;exekuce;{DUE};900", {"events"}),
    ],
)
def test_other_tables_are_no_portfolio(read, table, kinds):
    assert {kind for kind, _ in read(table).tables} == kinds


def test_a_total_is_proved_across_chunks(read, monkeypatch):
    monkeypatch.setattr(files, "_CHUNK_BYTES", 200)
    monkeypatch.setattr(files, "_TAIL_BYTES", 100)
    rows = " / ".join(f"{A};F{number};{number}" for number in range(1, 201))
    assert sum(proved(read(f"IČO;Doklad;Saldo / {rows} / Celkem;;20100"), "exposure")) == 20100
    assert read(f"IČO;Doklad;Saldo / {rows} / Celkem;;20000").status == "needs_review"


def codes(reading):
    return {finding.code for finding in reading.findings}


@pytest.mark.parametrize(
    ("due", "rest"),
    [
        ("Splat.netto", "Zbýv.uhr."),
        ("Dat.splatn.", "K likv."),
        ("DATSPLAT", "ZBYV_UHR"),
        ("datumsplatnosti", "KLikvidaci"),
        ("DUEDATE", "Outst. amt"),
        ("NetDueDt", "remainingamount"),
        ("Termín úhrady", "Neuhr."),
    ],
)
def test_shortened_and_run_together_headings(read, due, rest):
    reading = read(f"IČO;Doklad;Celkem;{due};{rest} / {A};F1;900;30.11.2026;700")
    assert (proved(reading, "due_date", "exposure"), reading.warnings) == ([(NOVEMBER, 700)], [])


@pytest.mark.parametrize(
    ("heading", "issued", "due_dates", "code"),
    [
        ("Fällig", "17.10.2026", [OCTOBER, NOVEMBER], LedgerCode.DUE_BY_TERMS),
        ("Fällig", "28.10.2026", [None, None], LedgerCode.MAY_BE_DUE),
        ("Datum upomínky", "17.10.2026", [None, None], LedgerCode.MAY_BE_DUE),
    ],
)
def test_a_date_that_may_be_the_due_date_is_never_silent(read, heading, issued, due_dates, code):
    reading = read(f"IČO;Doklad;Datum;{heading};Saldo / {A};1;{issued};31.10.2026;5 / {B};2;31.10.2026;30.11.2026;70")
    assert proved(reading, "due_date") == due_dates and code in codes(reading)


def test_a_lone_date_is_named_unless_its_heading_is_understood(read):
    table = "IČO;Doklad;{};Saldo / " + f"{A};1;{DUE};5"
    assert '"Do kdy" = "due_date"' in read(table.format("Do kdy")).warnings[0]
    assert not read(table.format("Datum vystavení")).warnings


def test_a_shortened_word_is_not_guessed(read):
    table = f"IČO;Doklad;Dod. list;Del. date;Saldo / {A};1;DL-x;{DUE};5"
    assert proved(read(table), "name", "due_date", "exposure") == [(None, None, 5)]


def test_a_promised_payment_settles_nothing(read):
    reading = read(f"IČO;Doklad;Částka;Slíbená úhrada / {A};F1;900;{DUE}")
    assert LedgerCode.MAY_BE_PAID in codes(reading) and all(positions(reading, "is_unproved"))


def test_cells_show_currencies_and_vat_numbers_under_any_heading(read):
    table = f"Odběratel;UID;Doklad;Saldo;Whg / Alfa;CZ{A};1;900;CZK / Beta;CZ{B};2;10;EUR"
    assert proved(read(table), "company_id", "currency") == [(A, "CZK"), (B, "EUR")]


@pytest.mark.parametrize(("last", "is_id"), [("00000035", True), ("00000036", False)])
def test_check_digits_show_icos_under_any_heading(read, last, is_id):
    ids = ["00000019", "00000027", last]
    rows = " / ".join(f"Firma {each[-1]};{each};{DUE};{each[-2:]}" for each in ids)
    assert proved(read(f"Odběratel;Klíč;Splatnost;Saldo / {rows}"), "company_id") == (ids if is_id else [None] * 3)


def test_a_sign_that_contradicts_the_column_of_currencies_is_named(read):
    assert LedgerCode.STRAY_CURRENCY in codes(read(f"IČO;Měna;Saldo / {A};CZK;$900"))
    assert not read(f"IČO;Měna;Saldo / {A};EUR;900 Kč").warnings


def test_a_customers_number_may_have_one_digit(read):
    table = f"Customer;Name 1;Due date;Balance / 7;Muster GmbH;{DUE};5 / 33;Beispiel AG;{DUE};70"
    assert proved(read(table), "name") == ["Muster GmbH", "Beispiel AG"]


def test_a_name_that_opens_with_a_digit_is_no_account(read):
    rows = f"3K s.r.o. (IČO: {A}) / 311100;F1;{DUE};5 / 311200;F2;{DUE};70 / Beta a.s. (IČO: {B}) / 311100;F3;{DUE};900"
    assert proved(read(f"Účet;Doklad;Splatnost;Saldo / {rows}"), "company_id") == [A, A, B]


def test_a_due_date_that_was_put_off_counts(read):
    rows = f"{A};31.10.2026;30.11.2026;5 / {B};31.10.2026;;70"
    for headings in ("Původní splatnost;Splatnost", "Splatnost;Nová splatnost"):
        assert proved(read(f"IČO;{headings};Saldo / {rows}"), "due_date") == [NOVEMBER, OCTOBER]


def test_a_term_in_days_gives_the_due_date(read):
    table = f"IČO;Doklad;Vystaveno;Splatnost;Saldo / {A};1;17.10.2026;14;5 / {B};2;31.10.2026;30;70"
    assert proved(read(table), "due_date") == [OCTOBER, NOVEMBER]


@pytest.mark.parametrize(("paid", "unpaid"), [("Ano", "Ne"), (DUE, "")])
def test_a_column_that_may_mark_what_is_paid_is_named(read, paid, unpaid):
    rows = f"{A};1;{DUE};{paid};900 / {A};2;{DUE};{unpaid};100"
    assert LedgerCode.MAY_MARK_PAID in codes(read(f"IČO;Doklad;Splatnost;Hotovo;Částka / {rows}"))
    assert not read(f"IČO;Doklad;Splatnost;Hotovo;Saldo / {rows}").warnings


def test_a_ledger_is_not_printed_before_its_documents(read):
    table = f"Vytvořeno 24.5.2015 / IČO;Doklad;Vystaveno;Saldo / {A};1;{DUE};5"
    assert proved(read(table), "as_of") == [None]


INVOICES = "Reg No;Invoice;Invoice date;Due date;Days overdue;Balance"


@pytest.mark.parametrize(
    ("table", "as_of", "due"),
    [
        (f"As of 12/04/2026 / {INVOICES} / {A};1;;11/30/2026;;5", (12, 4), (11, 30)),
        (f"As of 12/04/2026 / {INVOICES} / {A};1;;30/03/2026;;5", (4, 12), (3, 30)),
        (f"As of 12/18/2026 / {INVOICES} / {A};1;;11/03/2026;;5", (12, 18), (11, 3)),
        (f"As of 12/12/2026 / {INVOICES} / {A};1;10/12/2026;11/03/2026;;5", (12, 12), (11, 3)),
        (f"As of 12/04/2026 / {INVOICES} / {A};1;;12/01/2026;3;5", (12, 4), (12, 1)),
        (f"As of 12/04/2026 / {INVOICES} / {A};1;2026-11-01;2026-11-03;;5", (12, 4), (11, 3)),
        (f"Reg No;Due date;Balance as of 12/04/2026 / {A};11/30/2026;5", (12, 4), (11, 30)),
        (f"{INVOICES} / {A};1;;11/30/2026;;5 / Printed 12/04/2026", (12, 4), (11, 30)),
        ({"Cover": "As of 12/04/2026", "Data": f"{INVOICES} / {A};1;;11/30/2026;;5"}, (12, 4), (11, 30)),
        (f"Saldo k 04/12/2026 / IČO;Splatnost;Saldo / {A};{DUE};5", (12, 4), (11, 1)),
    ],
)
def test_one_order_of_day_and_month_holds_for_a_table_and_its_title(read, table, as_of, due):
    assert proved(read(table), "as_of", "due_date") == [(date(2026, *as_of), date(2026, *due))]


def test_a_day_that_nothing_settles_is_not_guessed(read):
    table = f"Open items as of 12/04/2026 / Customer;Reg No;Balance / Alfa;{A};5"
    assert proved(read(table), "as_of") == [None] and LedgerCode.OPEN_DAY in codes(read(table))
    assert positions(read(table), "doubted_day") == [date(2026, 4, 12)]
    stacked = read(f"{table} / Open items as of 11/05/2026 / Alfa;{A};70")
    assert LedgerCode.OPEN_DAYS in codes(stacked) and all(positions(stacked, "is_unproved"))


def test_buckets_may_be_headed_month_first(read):
    table = f"Reg No;Not Due;11/01/26..11/30/26;Before 11/01/26 / {A};10;20;30"
    assert proved(read(table), "days_overdue") == [0, 1, 31]


def test_a_link_ends_after_it_starts(read):
    [(_, links)] = read(f"parent_id;child_id;valid_from;valid_to / {A};{B};03/12/2020;04/01/2020").tables
    assert pl.read_parquet(links)["valid_from", "valid_to"].row(0) == (date(2020, 3, 12), date(2020, 4, 1))


def test_a_bucket_from_nought_has_no_days_unless_the_undue_stand_apart(read):
    mixed = read(f"IČO;0-30;31-60;nad 60;Celkem / {A};10;20;0;30")
    assert proved(mixed, "exposure", "days_overdue") == [(10, None), (20, 31)]
    assert LedgerCode.MIXED_BUCKET in codes(mixed)
    apart = read(f"IČO;Běžné;0-30;31-60;nad 60;Celkem / {A};5;10;20;0;35")
    assert proved(apart, "exposure", "days_overdue") == [(5, 0), (10, 1), (20, 31)]


@pytest.mark.parametrize(("signed", "is_named"), [("Dobropis", False), ("Platba", True)])
def test_a_positive_correction_is_a_debit_where_credit_notes_have_a_minus(read, signed, is_named):
    reading = read(f"IČO;Typ;Doklad;Saldo / {A};Opravný daňový doklad;1;100 / {A};{signed};2;-30")
    assert proved(reading, "exposure") == [100, -30]
    assert (LedgerCode.POSITIVE_CORRECTION in codes(reading)) == is_named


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


@pytest.mark.parametrize(("heading", "code"), [("Firma", "code:NOVAK"), ("Odběratel", "C-0042")])
def test_a_customer_goes_by_its_name_and_not_by_its_code(read, heading, code):
    assert proved(read(f"{heading};nazFirmy;ic;zbyvaUhradit / {code};Jan Vzor;;5"), "name") == ["Jan Vzor"]


@pytest.mark.parametrize(
    ("table", "exposures"),
    [
        (f"MD;Dal;Saldo / {A};F1;900;; / {A};B1;;200; / Celkem;;900;200;700", [900, -200]),
        (f"MD;Dal;Saldo / {A};F1;900;; / {A};B1;;200;700 / {A};F2;50;;50", [900, -200, 50]),
        (f"MD;Dal;Saldo / {A};F1;900;;700 / {A};B1;;200; / {B};F2;50;;50", [900, -200, 50]),
        (f"Částka;Uhrazeno;Saldo / {A};F1;900;100; / {A};F2;300;0; / Celkem;;;;1100", [800, 300]),
        (f"Částka;Saldo zákazníka / {A};F1;900;1200 / {A};F2;300;1200 / {B};F3;50;50", [900, 300, 50]),
        (f"Částka;Saldo / {A};F1;900; / {A};F2;300;300", [0, 300]),
    ],
)
def test_a_balance_of_several_rows_is_not_one_rows_own(read, table, exposures):
    assert proved(read(f"IČO;Doklad;{table}"), "exposure") == exposures


@pytest.mark.parametrize("rest", ["; / Celkem;;900;200;650", ";650"])
def test_a_balance_of_several_rows_must_agree_with_them(read, rest):
    assert all(positions(read(f"IČO;Doklad;MD;Dal;Saldo / {A};F1;900;; / {A};B1;;200{rest}"), "is_unproved"))


@pytest.mark.parametrize(
    "day",
    ["04/12/2026 (Friday, 4 December 2026)", "12/04/2026 (December 4, 2026)", "Fri 12/04/2026", "04/12/2026;Friday"],
)
def test_words_settle_a_titles_day(read, day):
    reading = read(f"Ageing date: {day} / Customer;Reg No;Balance / Alfa;{A};5")
    assert proved(reading, "as_of") == [date(2026, 12, 4)] and LedgerCode.OPEN_DAY not in codes(reading)


@pytest.mark.parametrize(
    ("table", "exposures"),
    [
        (f"Total;Amount due;LineAmount / {A};F1;1210;700;400 / {A};F1;1210;700;600 / {B};F2;500;500;500", [700, 500]),
        (f"Celkem;Částka;Zbývá / {A};F1;1800;900;900 / {A};F1;1800;900;900", [900, 900]),
        (f"Částka;Stav / {A};F1;9;Uhrazeno po splatnosti / {A};F2;5;Neuhrazeno po splatnosti", [0, 5]),
        (f"Částka;Datum platby;Částka platby / {A};F1;900;{DUE};200 / {A};F1;900;9.11.2026;100", [700, -100]),
        (f"Dluh;Přeplatek / {A};F1;900; / {A};F2;;100 / Celkem;;900;100", [900, -100]),
        (f"Amount;NotPaidAmount / {A};F1;900;700", [700]),
        (f"Předpis;Úhrada;Kurzový rozdíl;Saldo / {A};F1;900;200;-10;690", [690]),
        (f"Total;paid_on;remaining_amount / {A};F1;900;;700", [700]),
        (f"Částka;Zaplaceno / {A};F1;9;ne / {A};F2;5;{DUE} / {A};F3;7;hotově / {A};F4;3;", [9, 0, 0, 3]),
        (f"Částka;Stav / {A};F1;9;Čeká na zaplacení / {A};F2;5;To be paid / {A};F3;7;Draft", [9, 5, 0]),
        (f"Type;Amount due / {A};F1;ACCREC;900 / {A};D1;ACCRECCREDIT;100 / {B};B1;ACCPAY;50", [900, -100]),
    ],
)
def test_what_other_exports_leave_open(read, table, exposures):
    assert proved(read(f"IČO;Doklad;{table}"), "exposure") == exposures


@pytest.mark.parametrize(
    ("table", "code"),
    [
        (f"Zbývá / {A};F1;900 / {A};F1;900", LedgerCode.REPEATED_DOCUMENT),
        (f"Částka;Poznámka / {A};F1;900; / {A};F2;900;zaplaceno 5.11.", LedgerCode.MAY_MARK_PAID),
        (f"Částka;Uhrazeno / {A};F1;900; / {A};F2;900;slíbeno", LedgerCode.MAY_MARK_PAID),
    ],
)
def test_a_row_that_may_not_be_owed_counts_with_a_warning(read, table, code):
    reading = read(f"IČO;Doklad;{table}")
    assert proved(reading, "exposure") == [900, 900] and code in codes(reading)


@pytest.mark.parametrize(
    ("table", "aged"),
    [
        ("Contact;Current;< 1 Month;1 Month;Older;Total / Alfa;10;20;30;40;100", {0: 10, 1: 20, 31: 30, 61: 40}),
        (f"IČO;Nesplatné;do půl roku;do roka;nad rok / {A};10;20;30;40", {0: 10, 1: 20, 181: 30, 366: 40}),
        (f"IČO;Ve splatnosti;1-30;nad 30;Zálohy;Celkem / {A};100;20;30;-50;100", {0: 50, 1: 20, 31: 30}),
        (f"Name;Registration No.;Balance (LCY);Balance Due (LCY) / Alfa;{A};900;200", {0: 700, 1: 200}),
    ],
)
def test_other_shapes_of_ageing(read, table, aged):
    assert dict(proved(read(table), "days_overdue", "exposure")) == aged


def test_an_opening_balance_may_have_two_sides(read):
    table = f"IČO;Odběratel;PS MD;PS Dal;Obrat MD;Obrat Dal / {A};Alfa;100;0;900;300 / {B};Beta;0;50;10;60"
    assert proved(read(table), "exposure") == [700, -100]


def test_the_field_names_of_sap_tell_the_currency(read):
    table = f"KUNNR;STCD2;BELNR;FAEDT;DMBTR;WAERS / 1001;{A};900001;{DUE};2500;EUR"
    assert proved(read(table), "who", "exposure", "currency") == [(A, 2500, "CZK")]


def test_a_ditto_mark_is_the_customer_above(read):
    assert proved(read(f"Odběratel;IČO;Doklad;Zbývá / Alfa;{A};F1;9 / -//-;;F2;5 / dtto;;F3;7"), "who") == [A] * 3


@pytest.mark.parametrize("label", ["Datum uzávěrky", "Úhrady do", "Cut-off date"])
def test_a_closing_day_comes_before_that_of_the_print(read, label):
    table = f"Datum tisku: 2.12.2026 / {label}: 30.11.2026 / IČO;Doklad;Zbývá / {A};F1;900"
    assert proved(read(table), "as_of") == [NOVEMBER]


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        *(("Chybí uhradit", "700"), ("To be paid", "700"), ("Uhrazeno;z toho zápočtem", "200;50")),
        *(("Úhrada;Zápočet;Úhrady celkem", "150;50;200"), ("Uhrazeno;Zápočet", "100;100")),
    ],
)
def test_each_payment_is_taken_off_once(read, headings, cells):
    assert proved(read(f"IČO;Doklad;Částka;{headings} / {A};F1;900;{cells}"), "exposure") == [700]


@pytest.mark.parametrize("heading", ["Slíbená úhrada", "Promised payment", "Uhrazeno %"])
def test_what_may_be_no_payment_is_not_guessed(read, heading):
    assert all(positions(read(f"IČO;Doklad;Částka;{heading} / {A};F1;900;50"), "is_unproved"))


def test_a_heading_that_begins_with_a_number_does_not_make_accounts_the_customers(read):
    alfa = f"10000301 Alfa s.r.o. (IČO: {A}) / 311100;F1;{DUE};5 / 311200;F2;{DUE};70"
    beta = f"10000358 Beta a.s. (IČO: {B}) / 311200;F3;{DUE};900 / 311100;F4;{DUE};8"
    reading = read(f"Účet;Doklad;Splatnost;Saldo / {alfa} / {beta}")
    assert proved(reading, "company_id", "exposure") == [(A, 5), (A, 70), (B, 900), (B, 8)]


def test_a_subtotal_whose_only_invoice_is_lost_is_no_position(read):
    alfa = f"{A};F1;{DUE};5 / {A};F2;{DUE};70 / {A};;;75"
    beta = f"{B};F3;{DUE};900 / {B};F4;{DUE};8 / {B};;;908"
    reading = read(f"IČO;Doklad;Splatnost;Saldo / {alfa} / {C};;;400 / {beta} / Celkem;;;1383")
    assert LedgerCode.TOTAL_DIFFERS in {finding.code for finding in reading.findings}
    assert all(positions(reading, "is_unproved"))
