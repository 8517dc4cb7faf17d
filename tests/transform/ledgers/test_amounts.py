"""What a ledger leaves open, and in which currency."""

import pytest

from tests.support.small_ledgers import DUE, NOVEMBER, A, B, C, codes, positions, proved
from transform.interpret.ledgers.codes import LedgerCode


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


def test_an_unknown_type_among_unsigned_amounts_is_named(read):
    assert "'XY'" in read(f"IČO;Typ;Doklad;Saldo / {A};Faktura;1;900 / {A};XY;2;100").warnings[0]


def test_a_limit_is_in_its_own_currency(read):
    table = f"IČO;Doklad;Měna;Saldo;Kreditní limit / {A};1;CZK;1;500 / {A};2;CZK;20; / {A};3;EUR;300;500"
    assert proved(read(table), "own_limit") == [500, 500, None]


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


def test_a_shortened_word_is_not_guessed(read):
    table = f"IČO;Doklad;Dod. list;Del. date;Saldo / {A};1;DL-x;{DUE};5"
    assert proved(read(table), "name", "due_date", "exposure") == [(None, None, 5)]


def test_a_promised_payment_settles_nothing(read):
    reading = read(f"IČO;Doklad;Částka;Slíbená úhrada / {A};F1;900;{DUE}")
    assert LedgerCode.MAY_BE_PAID in codes(reading) and all(positions(reading, "is_unproved"))


def test_a_sign_that_contradicts_the_column_of_currencies_is_named(read):
    assert LedgerCode.STRAY_CURRENCY in codes(read(f"IČO;Měna;Saldo / {A};CZK;$900"))
    assert not read(f"IČO;Měna;Saldo / {A};EUR;900 Kč").warnings


@pytest.mark.parametrize(("paid", "unpaid"), [("Ano", "Ne"), (DUE, "")])
def test_a_column_that_may_mark_what_is_paid_is_named(read, paid, unpaid):
    rows = f"{A};1;{DUE};{paid};900 / {A};2;{DUE};{unpaid};100"
    assert LedgerCode.MAY_MARK_PAID in codes(read(f"IČO;Doklad;Splatnost;Hotovo;Částka / {rows}"))
    assert not read(f"IČO;Doklad;Splatnost;Hotovo;Saldo / {rows}").warnings


@pytest.mark.parametrize(("signed", "is_named"), [("Dobropis", False), ("Platba", True)])
def test_a_positive_correction_is_a_debit_where_credit_notes_have_a_minus(read, signed, is_named):
    reading = read(f"IČO;Typ;Doklad;Saldo / {A};Opravný daňový doklad;1;100 / {A};{signed};2;-30")
    assert proved(reading, "exposure") == [100, -30]
    assert (LedgerCode.POSITIVE_CORRECTION in codes(reading)) == is_named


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


def test_an_opening_balance_may_have_two_sides(read):
    table = f"IČO;Odběratel;PS MD;PS Dal;Obrat MD;Obrat Dal / {A};Alfa;100;0;900;300 / {B};Beta;0;50;10;60"
    assert proved(read(table), "exposure") == [700, -100]


def test_the_field_names_of_sap_tell_the_currency(read):
    table = f"KUNNR;STCD2;BELNR;FAEDT;DMBTR;WAERS / 1001;{A};900001;{DUE};2500;EUR"
    assert proved(read(table), "who", "exposure", "currency") == [(A, 2500, "CZK")]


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


@pytest.mark.parametrize("state", ["Odepsáno", "odepsaná", "Odpísaná", "Written off"])
def test_what_is_written_off_is_not_owed(read, state):
    rows = f"{A};F1;{state};900 / {A};F2;Návrh na odpis;70 / {A};F3;To be written off;5 / {A};F4;Sent, paid late;8"
    for heading in ("Celkem", "Zbývá uhradit"):
        assert proved(read(f"IČO;Doklad;Stav;{heading} / {rows}"), "exposure") == [0, 70, 5, 0]


def test_an_unknown_state_is_named_where_no_column_has_what_is_open(read):
    rows = f"{A};F1;Odesláno;900 / {A};F2;Faktoring;70"
    [warning] = read(f"IČO;Doklad;Stav;Celkem / {rows}").warnings
    assert "row 3" in warning and "'Faktoring'" in warning
    assert not read(f"IČO;Doklad;Stav;Zbývá uhradit / {rows}").warnings


@pytest.mark.parametrize(
    ("table", "exposures"),
    [
        (f"Splatnost;Zbývá / {A};F1;{DUE}; / {A};F2;{DUE};300", [None, 300]),
        (f"Splatnost;Zbývá / {A};F1;{DUE}; / {A};F2;{DUE};300 / {B};F3;{DUE};", [None, 300, None]),
        (f"Částka;Zbývá / {A};F1;900; / {A};F2;300;300", [None, 300]),
        (f"Částka;Zbývá / {A};F1;900; / {A};F2;300;0 / {B};F3;50;", [None, 0, None]),
        (f"Splatnost;Částka;Uhrazeno / {A};F1;{DUE};; / {A};F2;{DUE};300;100", [None, 200]),
    ],
)
def test_a_blank_open_amount_is_unknown(read, table, exposures):
    reading = read(f"IČO;Doklad;{table}")
    assert positions(reading, "exposure", "is_unproved") == [(amount, True) for amount in exposures]
    assert LedgerCode.BLANK_AMOUNT in codes(reading)


@pytest.mark.parametrize(
    ("table", "exposures", "warnings"),
    [
        (f"Částka;Stav;Zbývá / {A};F1;900;Uhrazeno; / {A};F2;300;;300", [0, 300], 0),
        (f"Splatnost;Zbývá / {A};F1;{DUE}; / {A};F2;{DUE};300 / Celkem;;;300", [0, 300], 0),
        (f"Celkem;K likvidaci / {A};F1;900; / {A};F2;300;300 / {B};F3;50;", [0, 300, 0], 1),
    ],
)
def test_a_blank_open_amount_is_nought_where_the_ledger_shows_it(read, table, exposures, warnings):
    reading = read(f"IČO;Doklad;{table}")
    assert (proved(reading, "exposure"), len(reading.warnings)) == (exposures, warnings)
