"""Each export equals the marts, stands alone, and is replaced whole or not at all."""

import json
import os
import shutil
import subprocess
import sys
from copy import copy, deepcopy
from datetime import date
from functools import cache
from pathlib import Path
from unittest.mock import patch

import duckdb
import polars as pl
import psycopg
import pytest
from psycopg.rows import dict_row

from examples.inventing import as_tax_xml, invented_id
from tests.support.filings import RUINED, filing
from tests.support.killed_export import killed_export
from tests.support.nights import few_models
from tests.support.servers import free_port, limited_s3
from tests.support.site import ROOT, Site
from warehouse import WarehouseError
from warehouse.export import targets
from warehouse.export.contents import ExportChunk, ExportContents
from warehouse.export.settings import Export
from warehouse.export.targets import export
from warehouse.marts.catalogue import MARTS
from warehouse.query.ready_views import ready_views
from warehouse.query.views import open_marts

NAME = 'Žák\'); DROP TABLE scores; --\n\\.\n"x",\\N'
COLUMN = "a\"); DROP TABLE runs; -- %s $1 'ř'"
EXPOSURE = 12_345_678_901.123451  # within the six places that the reader keeps, and a double needs all 17 digits
FEW = ["company_risk", "portfolio_risk", "grades"]
OLD_DUCKDB = ROOT / ".venv/duckdb-1.1"


@pytest.fixture(scope="module")
def nights(tmp_path_factory):
    """A data folder after one night, and after a second that changes one year and the portfolio's columns."""
    site = Site(tmp_path_factory.mktemp("export"))
    site.put("1.xml", as_tax_xml(filing(1, 2021)))
    site.put("2.xml", as_tax_xml(filing(2, current=RUINED)))
    site.put("names.csv", pl.DataFrame({"company_id": [invented_id(2)], "name": [NAME]}).write_csv())
    site.put("book.csv", f"company_id,exposure,gone\n{invented_id(2)},1,x\n")
    with few_models():
        site.run_here(date(2024, 1, 1))
    first = shutil.copytree(site.data, site.data.with_name("first"), symlinks=True)
    site.put("3.xml", as_tax_xml(filing(3, current=RUINED)))
    site.put(
        "book.csv", pl.DataFrame({"company_id": [invented_id(2)], "exposure": [EXPOSURE], COLUMN: ["=1"]}).write_csv()
    )
    with few_models():
        site.run_here(date(2024, 1, 1))
    return first, site.data


@pytest.fixture(scope="module", autouse=True)
def _contents_read_once(nights):
    """The two nights never change, so all targets share what is read of them. A copy of one is read each time."""
    read_once = cache(ExportContents)

    def contents(data, names, years):
        if data not in nights:
            return ExportContents(data, names, years)
        shared = copy(read_once(data, tuple(names), tuple(years)))
        shared.connection, shared.tables = shared.connection.cursor(), deepcopy(shared.tables)
        return shared

    with patch("warehouse.export.targets.ExportContents", contents):
        yield


def in_postgres(url, *queries):
    address, _, schema = url.partition("?schema=")
    with psycopg.connect(address, options=f"-c search_path={schema or 'public'}", row_factory=dict_row) as connection:
        return [cursor.fetchall() if cursor.description else [] for cursor in map(connection.execute, queries)]


@pytest.fixture(params=["folder", "duckdb", "s3", "postgresql"])
def target(request, tmp_path):
    """Its address, and how to read some tables from an address of its kind."""

    def folder(place, names):
        return [pl.read_parquet(f"{place}/{name}/*.parquet").to_dicts() for name in names]

    def database(place, names):
        with duckdb.connect(place, read_only=True) as connection:
            return [connection.sql(f"FROM {name}").pl().to_dicts() for name in names]

    def objects(place, names):
        storage = request.getfixturevalue("bucket")
        tables = json.loads(storage.cat(f"{place}/_bonita_export.json"))["tables"]
        return [
            pl.read_parquet([storage.cat(f"{place}/{file}") for file in tables[name]["files"]]).to_dicts()
            for name in names
        ]

    if request.param == "postgresql":
        url = f"{request.getfixturevalue('server')}?schema=s{abs(hash(tmp_path))}"
        return url, lambda place, names: in_postgres(place, *(f"TABLE {name}" for name in names))
    if request.param == "s3":
        request.getfixturevalue("bucket")
        return "s3://filings/out", objects
    return (str(tmp_path / "out"), folder) if request.param == "folder" else (str(tmp_path / "out.duckdb"), database)


def rounded(tables):
    """A view's sums may be taken in any order."""
    return [
        sorted(
            repr(sorted((name, f"{v:.12g}" if isinstance(v, float) else v) for name, v in row.items())) for row in rows
        )
        for rows in tables
    ]


opened_once = cache(open_marts)  # no test publishes to these folders again


@cache
def _rows(data, name):
    return opened_once(data).sql(f"FROM {name}").pl().to_dicts()


def of_the_marts(data, names):
    return rounded(_rows(data, name) for name in names)


def test_it_equals_the_marts_and_stands_alone(nights, target, tmp_path):
    (place, read), names = target, [*MARTS, *ready_views()]
    export(nights[0], Export(target=place))
    data = shutil.copytree(nights[1], tmp_path / "data", symlinks=True)
    sent, kept = (int(word) for word in export(data, Export(target=place)).split()[-5::3])
    assert 0 < sent < kept  # the year 2021 and the dimensions stay
    assert " 0 pieces sent" in export(data, Export(target=place))
    shutil.rmtree(data)
    if "://" not in place:
        assert not any(path.is_symlink() or path.name.startswith(".") for path in tmp_path.rglob("*"))
        place = str(Path(place).rename(tmp_path / "moved"))
    assert rounded(read(place, names)) == of_the_marts(nights[1], names)
    [[position]] = read(place, ["portfolio_risk"])
    assert (position["name"], position[COLUMN], position["exposure"], "gone" in position) == (
        NAME,
        "=1",
        EXPOSURE,
        False,
    )


def test_a_fault_or_a_kill_leaves_the_previous_export_and_a_part_follows(nights, target):
    place, read = target

    def fail(done, total):
        if done == total - 1:
            raise OSError("no room")

    export(nights[0], Export(target=place, marts=FEW))
    with pytest.raises(OSError, match="failed: no room"):
        export(nights[1], Export(target=place, marts=FEW), fail)
    assert rounded(read(place, FEW)) == of_the_marts(nights[0], FEW)
    assert killed_export(nights[1], Export(target=place, marts=FEW)) == -9
    assert rounded(read(place, FEW)) == of_the_marts(nights[0], FEW)
    export(nights[1], Export(target=place, marts=[*FEW, "company_history"], years=[2022]))
    risk, grades, history, watched = read(place, ["company_risk", "grades", "company_history", "watch_list"])
    assert (len(risk), len(watched), [row["fiscal_year"] for row in history]) == (3, 2, [2022] * 2)
    assert sorted(row["fiscal_year"] for row in grades) == [2021, 2022, 2022]


def test_a_part_reads_only_its_own_marts(nights, tmp_path):
    data, out = shutil.copytree(nights[1], tmp_path / "data", symlinks=True), str(tmp_path / "out")
    min((data / "marts/statement_lines").iterdir()).write_bytes(b"damaged")
    export(data, Export(target=out, marts=["watch_list"]))
    assert rounded([pl.read_parquet(f"{out}/watch_list").to_dicts()]) == of_the_marts(nights[1], ["watch_list"])
    with pytest.raises(WarehouseError, match=r"statement_lines.* is missing or damaged"):
        export(data, Export(target=out, marts=["statement_lines"]))
    shutil.rmtree(data / "marts/sectors")
    with pytest.raises(WarehouseError, match=r"sector_league, or a mart that it shows, is missing"):
        export(data, Export(target=out, marts=["sector_league"]))


def test_a_folder_keeps_what_is_not_ours(nights, tmp_path):
    out = tmp_path / "out"
    export(nights[0], Export(target=str(out), marts=FEW))
    mine = [out / "notes.txt", out / "grades/why.txt", out / "own/mine.parquet"]
    for path in mine:
        path.parent.mkdir(exist_ok=True)
        path.write_text("mine")
    (out / "empty").mkdir()
    export(nights[1], Export(target=str(out), marts=["company_risk"]), lambda *_: (out / "late.txt").write_text("mine"))
    assert [path.read_text() for path in (*mine, out / "late.txt")] == ["mine"] * 4 and (out / "empty").is_dir()
    (out / "company_risk/mine.parquet").write_text("mine")
    with pytest.raises(WarehouseError, match=r"company_risk/mine\.parquet is not Bonita's"):
        export(nights[1], Export(target=str(out)))
    for own in (nights[1], nights[1] / "bonita.duckdb", nights[1] / "marts/x"):
        with pytest.raises(WarehouseError, match="the data folder's own files"):
            export(nights[1], Export(target=str(own), marts=["grades"]))


def test_a_duckdb_file_keeps_what_is_not_ours(nights, tmp_path):
    path = str(tmp_path / "own.duckdb")
    with duckdb.connect(path) as connection:
        connection.execute("CREATE TABLE scores AS SELECT 7 AS mine")
    with pytest.raises(WarehouseError, match="scores that is not Bonita's"):
        export(nights[1], Export(target=path))
    export(nights[1], Export(target=path, marts=FEW))
    with duckdb.connect(path) as connection:
        query = "SELECT mine, comment FROM scores, duckdb_columns() WHERE table_name = 'grades' AND column_index = 4"
        assert connection.sql(query).fetchall() == [(7, "The balance date.")]


def test_postgres_keeps_the_users_views_and_never_shows_the_password(nights, server, tmp_path):
    export(nights[0], Export(target=server, marts=FEW))
    in_postgres(server, "CREATE VIEW mine AS SELECT count(*) FROM company_risk", "CREATE TABLE scores (mine int)")
    export(nights[1], Export(target=server, marts=FEW))
    assert in_postgres(server, "TABLE mine", "SELECT col_description('grades'::regclass, 4) AS text") == [
        [{"count": 3}],
        [{"text": "The balance date."}],
    ]
    for url, cause in {
        server: "scores that is not Bonita's",
        server.replace("s3cret", "s3cret2"): "password authentication failed",
        server.replace("s3cret", "s3cret/x"): "the address is not valid",
        server.replace("s3cret", "x@s3cret"): "the address is not valid",
        server.replace("s3cret", "s3cret%zz"): "the address is not valid",
        server.replace("s3cret", "s3cret?a=b"): "password authentication failed",
        f"{server}_not": 'database "postgres_not" does not exist',
        f"{server}?sslmode=require": "server does not support SSL",
        f"{server}?channel_binding=require": "channel binding",
        f"{server}?sslmode=sure": "invalid sslmode",
        f"{server}?ssl_mode=require": "no parameter ssl_mode.*sslmode",
        f"postgresql://127.0.0.1:{free_port()}/x?password=s3cret": "no connection.*refused",
    }.items():
        with pytest.raises((WarehouseError, OSError), match=cause) as failure:
            export(nights[1], Export(target=url, marts=["scores"]))
        assert "s3cret" not in str(failure.value)


def test_postgres_takes_what_libpq_takes(nights, server):
    in_postgres(server, "CREATE SCHEMA chosen")
    options = (
        "connect_timeout=5&keepalives=1&keepalives_idle=30&channel_binding=prefer&sslmode=prefer"
        "&application_name=night&target_session_attrs=read-write&options=-c%20search_path%3Dchosen"
    )
    export(nights[1], Export(target=f"{server.replace('@', f'@127.0.0.1:{free_port()},')}?{options}", marts=["grades"]))
    assert in_postgres(server, "SELECT count(*) FROM chosen.grades") == [[{"count": 3}]]


def test_a_part_in_postgres_keeps_grants_and_views(nights, server):
    url = f"{server}?schema=granted"
    export(nights[0], Export(target=url, marts=FEW))
    in_postgres(
        url,
        "CREATE ROLE analyst; GRANT SELECT ON ALL TABLES IN SCHEMA granted TO analyst",
        "CREATE VIEW mine AS SELECT count(*) FROM grades, company_risk",
    )
    grants = "SELECT table_name FROM information_schema.table_privileges WHERE grantee = 'analyst' ORDER BY 1"
    [before] = in_postgres(url, grants)
    export(nights[1], Export(target=url, marts=["grades"], years=[2022]))
    assert len(before) > len(FEW) and in_postgres(url, grants, "TABLE mine") == [before, [{"count": 3 * 2}]]


def test_a_part_updates_that_part_and_removes_nothing(nights, target):
    (place, read), (first, second) = target, nights
    marts = [*FEW, "scores", "financials", "ratios", "companies"]
    names = [*marts, "company_history", "latest_scores"]

    def years_after(data, **part):
        export(data, Export(target=place, **part))
        return sorted(row["fiscal_year"] for row in read(place, ["grades"])[0])

    assert years_after(first, marts=marts, years=[1999]) == []
    assert rounded(read(place, ["latest_scores"])) == of_the_marts(first, ["latest_scores"])
    assert years_after(first, marts=marts) == [2021, 2022]
    assert years_after(second, marts=["grades"], years=[2021]) == [2021, 2022]
    assert years_after(second, marts=["grades"], years=[2022]) == [2021, 2022, 2022]
    others = ["company_risk", "portfolio_risk", "scores"]
    assert rounded(read(place, others)) == of_the_marts(first, others)
    export(second, Export(target=place, marts=["company_history"], years=[2022]))
    assert rounded(read(place, ["company_history"])) == of_the_marts(second, ["company_history"])
    export(second, Export(target=place, marts=marts))
    assert rounded(read(place, names)) == of_the_marts(second, names)


def test_a_part_follows_changed_columns_and_a_year_that_has_become_empty(nights, target, monkeypatch):
    (place, read), contents_of = target, targets.ExportContents

    def export_grades(year, without_year=None, without_column=None):
        def altered(*arguments):
            contents = contents_of(*arguments)
            [grades] = contents.tables
            grades.chunks.pop(without_year, None)
            if without_column:
                del grades.columns[without_column]
                grades.chunks = {
                    key: ExportChunk(chunk.digest[::-1], f"SELECT * EXCLUDE ({without_column}) {chunk.query}")
                    for key, chunk in grades.chunks.items()
                }
            return contents

        monkeypatch.setattr("warehouse.export.targets.ExportContents", altered)
        export(nights[0], Export(target=place, marts=["grades"], years=[year]))
        return sorted((row["fiscal_year"], bool(row.get("risk_grade"))) for row in read(place, ["grades"])[0])

    assert export_grades(2021, without_column="risk_grade") == [(2021, False)]
    with pytest.raises(WarehouseError, match="no longer have its year 2021"):
        export_grades(2022, without_year="2021")
    assert export_grades(2022) == [(2021, True), (2022, True)]
    assert export_grades(2022, without_year="2021") == [(2021, True), (2022, True)]
    assert export_grades(2021, without_year="2021") == [(2022, True)]
    assert export_grades(2022, without_year="2022") == []


def test_s3_needs_rights_to_its_prefix_alone_and_reports_a_refused_delete(nights, bucket, monkeypatch):
    wanted = Export(target="s3://filings/team/out", marts=["company_risk"])

    def files():
        bucket.invalidate_cache()
        return bucket.find("filings/team/out/company_risk")

    with limited_s3(os.environ["AWS_ENDPOINT_URL"], "filings", "team/out/") as policy:
        monkeypatch.setenv("AWS_ENDPOINT_URL", policy.url)
        export(nights[0], wanted)
        old = files()
        policy.undeletable = "team/"
        with pytest.raises(OSError, match=r"AccessDenied.*nothing was changed"):
            export(nights[1], wanted)
        assert files() == old
        policy.undeletable = "team/out/company_risk/"
        for _ in range(2):
            with pytest.raises(OSError, match=r"could not be deleted, such as company_risk/.*AccessDenied"):
                export(nights[1], wanted)
        policy.undeletable = None
        export(nights[1], wanted)
        assert policy.refused == []
        assert pl.read_parquet([bucket.cat(file) for file in files()]).height == 3
        with pytest.raises(OSError, match="Access Denied"):
            export(nights[1], Export(target="s3://filings/other", marts=["grades"]))


@pytest.mark.slow
def test_a_run_exports_and_outlives_a_target_that_fails(site):
    site.put("1.xml", as_tax_xml(filing(1)))
    site.data.mkdir()
    down = f"postgresql://bonita:s3cret@127.0.0.1:{free_port()}/x"
    (site.data / "bonita.toml").write_text(f'exports = ["{down}", {{ target = "../inbox/out", marts = ["grades"] }}]\n')
    said = site.cli("run", site.inbox, "--direct", "--strict", status=3).stderr
    assert "warning: the export to postgresql://127.0.0.1" in said and "s3cret" not in said + site.log()
    assert pl.read_parquet(site.inbox / "out/grades").equals(site.mart("grades"))
    assert site.run_here().read == 0  # an export is no input
    assert "did you mean watch_list" in site.cli("export", site.data / "x", "--mart", "watchlist", status=1).stderr


@pytest.mark.slow
def test_an_old_duckdb_opens_both_files(nights, tmp_path):
    if not OLD_DUCKDB.is_dir():
        pytest.skip("needs DuckDB 1.1, which make test-slow installs")
    site = Site(tmp_path)
    shutil.copytree(nights[1], site.data, symlinks=True)
    site.has_views = True
    site.run_here(date(2024, 1, 1))
    export(site.data, Export(target=str(tmp_path / "out.duckdb")))
    program = (
        "import duckdb, sys; assert duckdb.__version__.startswith('1.1.')\n"
        "for file in sys.argv[1:]:\n"
        "    marts = duckdb.connect(file, read_only=True)\n"
        "    names = marts.sql('SHOW TABLES').fetchall()\n"
        "    rows = {name: len(marts.sql(f'FROM {name}').fetchall()) for (name,) in names}\n"
        "    print(rows['watch_list'], rows['portfolio_risk'])"
    )
    files = [tmp_path / "out.duckdb", site.data.rename(tmp_path / "moved [1]") / "bonita.duckdb"]
    done = subprocess.run(
        [sys.executable, "-c", program, *files], env=os.environ | {"PYTHONPATH": str(OLD_DUCKDB)}, capture_output=True
    )
    assert done.stdout == b"2 1\n2 1\n", done.stderr
