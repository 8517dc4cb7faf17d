"""Whose each position of a ledger is."""

import pytest

from tests.support.small_ledgers import DUE, A, B, C, positions, proved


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


@pytest.mark.parametrize(("row", "cause"), [(f"{A};Alfa;Atlantis", "Atlantis"), ("9971l753;Alfa a.s.;", "company_id")])
def test_a_bad_id_or_country_costs_the_id_and_not_the_amount(read, row, cause):
    reading = read(f"IČO;Firma;Země;Saldo / {row};900 / {B};Beta;;50")
    assert positions(reading, "company_id", "exposure", "is_unproved") == [(None, 900, False), (B, 50, False)]
    assert cause in reading.reason


def test_cells_show_currencies_and_vat_numbers_under_any_heading(read):
    table = f"Odběratel;UID;Doklad;Saldo;Whg / Alfa;CZ{A};1;900;CZK / Beta;CZ{B};2;10;EUR"
    assert proved(read(table), "company_id", "currency") == [(A, "CZK"), (B, "EUR")]


@pytest.mark.parametrize(("last", "is_id"), [("00000035", True), ("00000036", False)])
def test_check_digits_show_icos_under_any_heading(read, last, is_id):
    ids = ["00000019", "00000027", last]
    rows = " / ".join(f"Firma {each[-1]};{each};{DUE};{each[-2:]}" for each in ids)
    assert proved(read(f"Odběratel;Klíč;Splatnost;Saldo / {rows}"), "company_id") == (ids if is_id else [None] * 3)


def test_a_customers_number_may_have_one_digit(read):
    table = f"Customer;Name 1;Due date;Balance / 7;Muster GmbH;{DUE};5 / 33;Beispiel AG;{DUE};70"
    assert proved(read(table), "name") == ["Muster GmbH", "Beispiel AG"]


def test_a_name_that_opens_with_a_digit_is_no_account(read):
    rows = f"3K s.r.o. (IČO: {A}) / 311100;F1;{DUE};5 / 311200;F2;{DUE};70 / Beta a.s. (IČO: {B}) / 311100;F3;{DUE};900"
    assert proved(read(f"Účet;Doklad;Splatnost;Saldo / {rows}"), "company_id") == [A, A, B]


@pytest.mark.parametrize(("heading", "code"), [("Firma", "code:NOVAK"), ("Odběratel", "C-0042")])
def test_a_customer_goes_by_its_name_and_not_by_its_code(read, heading, code):
    assert proved(read(f"{heading};nazFirmy;ic;zbyvaUhradit / {code};Jan Vzor;;5"), "name") == ["Jan Vzor"]


def test_a_ditto_mark_is_the_customer_above(read):
    assert proved(read(f"Odběratel;IČO;Doklad;Zbývá / Alfa;{A};F1;9 / -//-;;F2;5 / dtto;;F3;7"), "who") == [A] * 3


def test_a_heading_that_begins_with_a_number_does_not_make_accounts_the_customers(read):
    alfa = f"10000301 Alfa s.r.o. (IČO: {A}) / 311100;F1;{DUE};5 / 311200;F2;{DUE};70"
    beta = f"10000358 Beta a.s. (IČO: {B}) / 311200;F3;{DUE};900 / 311100;F4;{DUE};8"
    reading = read(f"Účet;Doklad;Splatnost;Saldo / {alfa} / {beta}")
    assert proved(reading, "company_id", "exposure") == [(A, 5), (A, 70), (B, 900), (B, 8)]
