"""Portfolios: every position is kept, and every view adds up to the table's total."""

from datetime import date

import duckdb
import polars as pl
import pytest

from examples.inventing import as_tax_xml, invented_id
from extract.formats import Interpreter, read_bytes
from extract.registers.service import SyncScope
from pipelines.options import reader_options
from pipelines.settings import Settings
from tests.support.filings import RUINED, filing
from tests.support.nights import few_models
from transform.interpret.sheets.workbook import read_tables
from warehouse.query.exposure_views import EXPOSURE_VIEWS
from warehouse.query.views import open_marts
from warehouse.release.filers import czech_companies
from warehouse.store.database import Store

pytestmark = pytest.mark.usefixtures("views")

SOUND, RUIN, STALE = map(invented_id, (1, 2, 3))
BOOK = f"""Přehled pohledávek
IČO;Název;Expozice;Měna;Portfolio;Správce;Rating;"^a""; DROP$";version
{SOUND};Moje jméno;1 000,50;Kč;A;Jana;AA;x;1
{SOUND};;200;EUR;A;;;;
{RUIN};;3 000;CZK;A;=1+1;;;
{STALE};;40;CZK;B;;;;
35;Bez výkazů;500;CZK;B;;;;
43;Neznámá;60;CZK;B;;;;
;Bez IČO;7;CZK;B;;;;
51;;#REF!;CZK;B;;;;
Celkem;;4 807,50;;;;;;
"""


@pytest.fixture(scope="module")
def book(module_site):
    site = module_site
    for number, year, changes in ((1, 2025, {}), (2, 2025, {"current": RUINED}), (3, 2020, {})):
        site.put(f"{number}.xml", as_tax_xml(filing(number, year, **changes)))
    site.put("book.csv", BOOK.encode("cp1250"))
    site.put("leasing.csv", f"company_id,exposure\n{RUIN},9\n")
    site.put("events.csv", "company_id,event,date\n35,insolvency_declared,2024-01-05\n")
    site.put("links.csv", f"parent_id,child_id,relation,share_pct\n{SOUND},{RUIN},ownership,100\n")
    with few_models():
        site.run_here(date(2026, 12, 1))
    return site


def test_every_position_has_a_row(book):
    rows = book.mart("portfolio_risk")
    assert rows["portfolio", "company_id", "exposure", "currency", "coverage", "row"].rows() == [
        ("A", SOUND, 1000.5, "CZK", "current", 3),
        ("A", SOUND, 200, "EUR", "current", 4),
        ("A", RUIN, 3000, "CZK", "current", 5),
        ("B", STALE, 40, "CZK", "overdue", 6),
        ("B", "00000035", 500, "CZK", "no_statements", 7),
        ("B", "00000043", 60, "CZK", "no_statements", 8),
        ("B", None, 7, "CZK", "no_id", 9),
        ("B", "00000051", None, "CZK", "no_statements", 10),
        ("leasing", RUIN, 9, "CZK", "current", 2),
    ]
    assert rows[2:7]["risk_grade", "rating"].rows()[2:] == [("F", 10), ("NR", None), ("NR", None)]
    assert rows["main_reasons"][4] == "insolvent since 2024-01-05; no statements are loaded"
    assert (rows["name"][0], rows["name"][4], rows["members_in_distress"][0]) == ("Vzor s.r.o.", "Bez výkazů", 1)
    assert rows["expected_loss"].to_list()[3:] == [None, 500, None, None, None, pytest.approx(9 * rows["pd"][2])]
    reason = book.filing("book.csv")["reason"]
    assert "row 9" not in reason and "row 10, column C: exposure '#REF!'" in reason


def test_other_columns_are_carried_along(book):
    with duckdb.connect(book.data / "bonita.duckdb", read_only=True) as connection:
        rows = connection.sql("FROM portfolio_risk")
        assert rows.columns[-4:] == ["Správce", "Rating_2", 'a"; DROP$', "version_2"]
        assert [row[-4:] for row in rows.fetchall()[:3:2]] == [("Jana", "AA", "x", "1"), ("=1+1", None, None, None)]


def test_the_views_were_made_with_the_types_that_the_files_have(book):
    """Old versions of DuckDB refuse a view whose types have changed since."""
    with duckdb.connect(book.data / "bonita.duckdb", read_only=True) as connection:
        stored = connection.sql("SELECT table_name, column_name, data_type FROM duckdb_columns() WHERE NOT internal")
        stored = set(stored.fetchall())
        names = [name for (name,) in connection.sql("SHOW TABLES").fetchall()]
        bound = {(name, *column[:2]) for name in names for column in connection.sql(f"DESCRIBE FROM {name}").fetchall()}
    assert stored == bound
    assert ("portfolio_risk", 'a"; DROP$', "VARCHAR") in stored


@pytest.fixture(scope="module")
def marts(book):
    return open_marts(book.data)


@pytest.mark.parametrize("view", EXPOSURE_VIEWS)
def test_a_view_adds_up_to_the_input(marts, view):
    query = (
        f"SELECT currency, sum(exposure), sum(positions), round(sum(exposure_pct)) FROM {view} GROUP BY 1 ORDER BY 1"
    )
    assert marts.sql(query).fetchall() == [("CZK", 4607.5 + 9, 8, 300), ("EUR", 200, 1, 100)]


def test_a_group_is_one_exposure(marts):
    query = "SELECT exposure, companies, worst_grade_order FROM exposure_by_group WHERE exposure > 1000"
    assert marts.sql(query).fetchall() == [(4000.5, 2, 5)]


def test_its_companies_come_first_in_a_sync(book):
    store = Store(book.data)
    everyone, watched = czech_companies(store, book.mart("runs")["day"][0])
    store.close()
    assert watched[:3] == [RUIN, SOUND, "00000035"] and set(watched) <= set(everyone)
    scope = SyncScope(None, "", companies=["1", "2", "3"], named=["4"], watched=["3"])
    assert scope.in_turn(["1", "2", "3", "4"]) == ["4", "3", "1", "2"]


@pytest.mark.parametrize(
    ("table", "kind", "exposures"),
    [
        ("IČO;Angažovanost (tis. Kč)\n19;1,5\n27;2\n", "portfolio", [(1500, "CZK"), (2000, "CZK")]),
        ("Odběratel;IČ;Pohledávky k 31.12.2025;Po splatnosti\nA;19;10;3\n", "portfolio", [(7, "CZK"), (3, "CZK")]),
        ("v tis. EUR\nIČO;Zůstatek;Limit;Datum\n19;4;9;1.2.2025\n", "portfolio", [(4000, "EUR")]),
        ("ico;castka\n19;4\n27;6\n;10\n", "portfolio", [(4, "CZK"), (6, "CZK")]),
        ("company_id,country,exposure\n19,SK,4\n", "portfolio", [(4, "EUR")]),
        ("company_id,country,exposure,sales\n19,SK,4,1\n19,CZ,5,1\n", "portfolio", [(4, "CZK"), (5, "CZK")]),
        ("ico;rok;pohledavky\n19;2022;4\n", "panel", None),
        ("ico;rok;total_assets;expozice\n19;2022;4;1\n", "panel", None),
        ("ico;name;limit\n19;A;4\n", "companies", None),
    ],
)
def test_a_portfolio_is_told_by_its_columns(table, kind, exposures, tmp_path):
    reading = read_bytes(table.encode(), reader_options(Settings(), tmp_path), Interpreter(None, read_tables))
    assert (reading.tables[0][0], reading.status) == (kind, None)
    if exposures:
        assert pl.read_parquet(reading.tables[0][1])["exposure", "currency"].rows() == exposures


@pytest.mark.parametrize(("column", "amounts"), [("exposure", [5000, None]), ("rok,total_assets", [5])])
def test_a_blank_unit_among_thousands_is_not_taken_for_crowns(column, amounts, tmp_path):
    year = "2022," if "rok" in column else ""
    table = f"ico,unit,{column}\n19,1000,{year}5\n27,,{year}6\n"
    reading = read_bytes(table.encode(), reader_options(Settings(), tmp_path), Interpreter(None, read_tables))
    assert pl.read_parquet(reading.tables[0][1])[column.split(",")[-1]].to_list() == amounts
    assert "row 3: the unit is blank" in reading.reason
