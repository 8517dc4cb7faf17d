"""What a table of records says beside its figures or events, and that changes their meaning."""

from datetime import date

import polars as pl
import pytest

from extract.reading import UnreadableError
from tests.transform.test_interpreter import codes, read_text
from tests.transform.test_record_headings import rows
from transform.interpret.records.codes import RecordCode


def read(*lines):
    return read_text("\n".join([*lines, ""]))


@pytest.mark.parametrize(
    ("heading", "cell", "field", "value"),
    [
        ("Curr", "EUR", "currency", "EUR"),
        ("Řády", "tisíce", "unit", 1000),
        ("Násobek", "1000", "unit", 1000),
        ("Statement type", "Consolidated", "is_consolidated", True),
    ],
)
def test_cells_show_what_an_unknown_column_says_of_the_figures(heading, cell, field, value):
    assert rows(read(f"IČO;Rok;{heading};Tržby", f"19;2024;{cell};500"), "panel", field) == [(value,)]


def test_a_column_of_currencies_does_not_overrule_the_title():
    reading = read("Přehled v tis. Kč", "IČO;Rok;Fakturace;Tržby", "19;2024;EUR;500")
    assert rows(reading, "panel", "currency", "unit") == [("CZK", 1000)]


def test_a_number_of_months_gives_the_periods_start():
    lines = ["19;31.12.2024;18;500", "27;31.12.2024;12;500", "35;30.6.2024;6;500"]
    starts = rows(read("IČO;Rozvahový den;Number of months;Tržby", *lines), "panel", "period_start")
    assert starts == [(date(2023, 7, 1),), (None,), (date(2024, 1, 1),)]


@pytest.mark.parametrize(
    ("heading", "cells"), [("Měsíců", (12, 9)), ("Typ výkazu", ("řádná", "mezitímní")), ("Poznámka", ("", "odhad"))]
)
def test_a_row_that_is_said_to_be_no_whole_year_is_left_out(heading, cells):
    reading = read(f"IČO;Rok;{heading};Tržby", f"19;2024;{cells[0]};500", f"19;2025;{cells[1]};400")
    assert (rows(reading, "panel", "sales"), RecordCode.PLAN_ROW in codes(reading)) == ([(500,)], True)


@pytest.mark.parametrize(
    ("lines", "code", "kept"),
    [
        (["IČO;Rok;Tržby;Poznámka", "19;2024;500;výkazy v Kč", "27;2024;500;v EUR"], RecordCode.NOTED_UNIT, 1),
        (["IČO;Rok;Cizí zdroje;Tržby;Zisk", "19;2024;-600;-900;-50"], RecordCode.NEGATIVE_CREDITS, 0),
        (
            ["IČO;Událost;Datum;Role", "19;konkurz;1.2.2024;dlužník", "27;konkurz;1.2.2024;věřitel"],
            RecordCode.CREDITORS_ROW,
            1,
        ),
        (["IČO;Událost;Datum;Aktivní", "19;exekuce;1.2.2024;NE"], RecordCode.UNUSED_ENDS, 1),
        (["IČO vlastníka;IČO;Podíl;Stav", "19;27;60 %;historický"], RecordCode.UNUSED_ENDS, 1),
    ],
)
def test_a_cell_that_undoes_its_row_needs_review(lines, code, kept):
    reading = read(*lines)
    assert (reading.status, code in codes(reading)) == ("needs_review", True)
    assert sum(len(pl.read_parquet(table)) for _, table in reading.tables) == kept


def test_amounts_in_two_currencies_are_not_taken_for_crowns():
    with pytest.raises(UnreadableError, match="written in CZK, EUR"):
        read("IČO;Rok;Tržby", "19;2024;500 EUR", "27;2024;500 Kč")


def test_a_customer_may_be_called_total():
    reading = read("IČO;Firma;Saldo", "10000011;Vzor s.r.o.;500", "10000020;Součet s.r.o.;70")
    assert rows(reading, "portfolio", "exposure") == [(500,), (70,)]


def test_amounts_that_lack_only_their_items_need_review():
    reading = read("IČO;Název;Rok;Co;Hodnota", "19;Vzor s.r.o.;2024;Tržby;500")
    assert (reading.status, RecordCode.UNUSED_AMOUNTS in codes(reading)) == ("needs_review", True)
