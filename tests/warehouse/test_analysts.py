"""What analysts see of the examples: the star, the ready views and workbooks."""

import re
import zipfile

import duckdb
import polars as pl
import pyarrow as pa
import pyarrow.dataset
import pytest
from python_calamine import CalamineWorkbook

from tests.support.demo import AWKWARD_NAMES
from warehouse.marts.catalogue import MARTS
from warehouse.query.ready_views import ready_views
from warehouse.query.views import open_marts

SINKING = "99000011"
LEDGERS_OWN = ["Doklad", "Typ dokladu", "Vystaveno", "Splatnost", "Celkem", "Uhrazeno"]
DIMENSIONS = {
    "company_key": "companies",
    "model": "models",
    "zone": "zones",
    "risk_grade": "risk_grades",
    "item": "items",
    "nace_section": "sectors",
    "file": "filings",
}


@pytest.fixture(scope="module")
def query(demo):
    connection = open_marts(demo.data)
    return lambda sql: connection.sql(sql).pl()


@pytest.fixture(scope="module")
def dimension_keys(demo):
    return {column: frozenset(demo.mart(dimension)[column]) for column, dimension in DIMENSIONS.items()}


@pytest.mark.parametrize("name", MARTS)
def test_a_mart_is_plain_keyed_and_refers_only_to_what_exists(demo, dimension_keys, name):
    table = pyarrow.dataset.dataset(demo.data / "marts" / name).to_table()
    assert table.column_names == [*MARTS[name].columns, *(LEDGERS_OWN if name == "portfolio_risk" else [])]
    assert set(table.schema.types) <= {
        pa.string(),
        pa.float64(),
        pa.int32(),
        pa.bool_(),
        pa.date32(),
        pa.timestamp("us"),
    }
    rows = pl.DataFrame(table)
    if key := MARTS[name].key:
        assert len(rows.drop_nulls(key).unique(key)) == len(rows)
    for column, known in dimension_keys.items():
        if name.startswith("backtest"):  # the consensus grade is tested like a model, with grades as its zones
            known |= {"risk_grade", "rating", *"ABCDE", *map(str, range(1, 11))}
        if (name, column) == ("exposure_history", "company_key"):  # a former customer that has filed nothing
            known |= {"CZ:99000046"}
        assert column not in rows or set(rows[column].drop_nulls()) <= known, column


def test_labels_are_distinct_in_both_languages(demo):
    for name in ("items", "zones", "risk_grades", "sectors", "models"):
        labels = demo.mart(name).select(pl.col("^(label_en|label_cs|name|name_cs)$"))
        assert [column.drop_nulls().n_unique() for column in labels] == [len(labels)] * 2, name


def test_everything_is_described_in_duckdb(demo):
    with duckdb.connect(demo.data / "bonita.duckdb", read_only=True) as connection:
        views = dict(connection.sql("SELECT view_name, comment FROM duckdb_views() WHERE NOT internal").fetchall())
        columns = connection.sql(
            "SELECT table_name, column_name, comment FROM duckdb_columns() WHERE NOT internal"
        ).pl()
    assert views.keys() == set(columns["table_name"]) == {*MARTS, *ready_views()}
    assert all(views.values()) and all(columns["comment"])


def test_sqlalchemy_reads_every_view(demo, query):
    import sqlalchemy

    engine = sqlalchemy.create_engine(f"duckdb:///{demo.data}/bonita.duckdb?access_mode=read_only")
    with engine.connect() as connection:
        assert set(sqlalchemy.inspect(connection).get_view_names()) == {*MARTS, *ready_views()}
        for name in (*MARTS, *ready_views()):
            expected = query(f"FROM {name} ORDER BY ALL LIMIT 3")
            found = connection.execute(sqlalchemy.text(f"SELECT * FROM {name} ORDER BY ALL LIMIT 3"))
            assert (list(found.keys()), [*map(tuple, found)]) == (expected.columns, expected.rows()), name
    engine.dispose()


def test_the_ready_views(demo, query):
    risk, grades = demo.mart("company_risk"), demo.mart("grades")
    latest = query("FROM latest_scores")
    assert sorted(latest["company_key"]) == sorted(risk["company_key"])
    expected = demo.row("scores", company_id=SINKING, fiscal_year=2025, model="in05")["score"]
    assert latest.filter(company_id=SINKING)["in05"].item() == expected

    watched = set(query("FROM watch_list")["company_id"])
    assert {SINKING, "99002006"} <= watched  # rated 10; insolvent
    assert not watched & {"99000029", "99002022"}  # sound; dissolved

    [news] = query("FROM downgrades WHERE since = 'previous_run'").to_dicts()
    assert (news["to_grade"], news["file"]) == ("E", str(demo.inbox / "2025.xml"))
    assert (news["from_rating"], news["to_rating"], news["notches"], news["from_grade"]) == (2, 10, 8, "A")
    yearly = query("FROM downgrades WHERE since = 'previous_period'")
    assert len(yearly) == len(risk.filter(trend="worsening")) and yearly["notches"].min() == 1

    history = query(f"FROM company_history WHERE company_id = '{SINKING}' ORDER BY period_end")
    assert history["sales"].to_list() == [91e6, 88.4e6, 79.1e6, 66.3e6, 52.8e6]

    builders = grades.filter(fiscal_year=2025).join(demo.mart("companies", nace_section="F"), on="company_key")
    league = query("FROM sector_league WHERE fiscal_year = 2025")
    high_risk = 100 * (builders["rating"] >= 8).mean()
    assert league.filter(nace_section="F")["high_risk_pct"].item() == pytest.approx(high_risk)
    assert league.sort("place")["high_risk_pct"].is_sorted(descending=True)

    best = query("FROM model_league WHERE horizon_years = 1 AND place = 1")["common_auc"][0]
    assert best == demo.mart("backtest", horizon_years=1)["common_auc"].max()


@pytest.mark.parametrize("command", ["sql", "check"])
def test_a_workbook_keeps_text_as_text(demo, tmp_path, command):
    (tmp_path / "partners.txt").write_text("19\n27\n")
    source = {"sql": "SELECT company_id, name FROM companies ORDER BY 1 LIMIT 2", "check": tmp_path / "partners.txt"}
    demo.cli(command, source[command], "--out", tmp_path / "out.xlsx")
    rows = CalamineWorkbook.from_path(tmp_path / "out.xlsx").get_sheet_by_index(0).to_python()
    assert [tuple(row[:2]) for row in rows] == [("company_id", "name"), *AWKWARD_NAMES.items()]
    with zipfile.ZipFile(tmp_path / "out.xlsx") as book:
        assert not re.search(rb"<f[ >]", book.read("xl/worksheets/sheet1.xml"))
