"""The day of a ledger, and the due dates and the age of its positions."""

from datetime import date

import polars as pl
import pytest

from tests.support.small_ledgers import DUE, NOVEMBER, OCTOBER, A, B, C, codes, positions, proved
from transform.interpret.ledgers.codes import LedgerCode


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


def test_a_due_date_that_was_put_off_counts(read):
    rows = f"{A};31.10.2026;30.11.2026;5 / {B};31.10.2026;;70"
    for headings in ("Původní splatnost;Splatnost", "Splatnost;Nová splatnost"):
        assert proved(read(f"IČO;{headings};Saldo / {rows}"), "due_date") == [NOVEMBER, OCTOBER]


def test_a_term_in_days_gives_the_due_date(read):
    table = f"IČO;Doklad;Vystaveno;Splatnost;Saldo / {A};1;17.10.2026;14;5 / {B};2;31.10.2026;30;70"
    assert proved(read(table), "due_date") == [OCTOBER, NOVEMBER]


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


@pytest.mark.parametrize(
    "day",
    ["04/12/2026 (Friday, 4 December 2026)", "12/04/2026 (December 4, 2026)", "Fri 12/04/2026", "04/12/2026;Friday"],
)
def test_words_settle_a_titles_day(read, day):
    reading = read(f"Ageing date: {day} / Customer;Reg No;Balance / Alfa;{A};5")
    assert proved(reading, "as_of") == [date(2026, 12, 4)] and LedgerCode.OPEN_DAY not in codes(reading)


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


@pytest.mark.parametrize("label", ["Datum uzávěrky", "Úhrady do", "Cut-off date"])
def test_a_closing_day_comes_before_that_of_the_print(read, label):
    table = f"Datum tisku: 2.12.2026 / {label}: 30.11.2026 / IČO;Doklad;Zbývá / {A};F1;900"
    assert proved(read(table), "as_of") == [NOVEMBER]


@pytest.mark.parametrize(("due", "is_month_first"), [("11/30/2026", True), ("30/11/2026", False), ("2026-11-30", None)])
def test_the_order_of_a_ledgers_dates_is_kept_for_its_name(read, due, is_month_first):
    assert proved(read(f"{INVOICES} / {A};1;;{due};;5"), "is_month_first") == [is_month_first]
