"""What a table of records says beside its figures or events, and that changes their meaning."""

from datetime import date

import polars as pl
import pytest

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
