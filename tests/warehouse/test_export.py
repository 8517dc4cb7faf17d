"""Each export equals the marts, stands alone, and is replaced whole or not at all."""

import asyncio
import json
import os
import shutil
import subprocess
import sys
from datetime import date
from pathlib import Path

import asyncpg
import duckdb
import polars as pl
import pytest

from examples.inventing import as_tax_xml, invented_id
from tests.support.filings import RUINED, filing
from tests.support.servers import free_port, postgres
from tests.support.site import ROOT, Site
from warehouse import WarehouseError
from warehouse.export.settings import Export
from warehouse.export.targets import export
from warehouse.marts.catalogue import MARTS
from warehouse.query.ready_views import ready_views
from warehouse.query.views import open_marts

pytestmark = pytest.mark.usefixtures("views")

NAME = 'Žák\'); DROP TABLE scores; --\n\\.\n"x",\\N'
COLUMN = "a\"); DROP TABLE runs; -- %s $1 'ř'"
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
    site.run_here(date(2024, 1, 1))
    first = shutil.copytree(site.data, site.data.with_name("first"), symlinks=True)
    site.put("3.xml", as_tax_xml(filing(3, current=RUINED)))
    site.put(
        "book.csv", pl.DataFrame({"company_id": [invented_id(2)], "exposure": [0.1 + 0.2], COLUMN: ["=1"]}).write_csv()
    )
    site.run(today=date(2024, 1, 1))
    return first, site.data


@pytest.fixture(scope="module")
def server():
    found = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb")) or [shutil.which("initdb")]
    if not found[-1]:
        pytest.skip("needs PostgreSQL")
    with postgres(Path(found[-1]).parent) as url:
        yield url


def in_postgres(url, *queries):
    async def ask():
        address, _, schema = url.partition("?schema=")
        connection = await asyncpg.connect(address, server_settings={"search_path": schema or "public"})
        try:
            return [[dict(row) for row in await connection.fetch(query)] for query in queries]
        finally:
            await connection.close()

    return asyncio.run(ask())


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


def of_the_marts(data, names):
    connection = open_marts(data)
    return rounded(connection.sql(f"FROM {name}").pl().to_dicts() for name in names)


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
        0.1 + 0.2,
        False,
    )


def test_a_fault_halfway_leaves_the_previous_export(nights, target):
    place, read = target

    def fail(done, total):
        if done == total - 1:
            raise OSError("no room")

    export(nights[0], Export(target=place, marts=FEW))
    with pytest.raises(OSError, match="failed: no room"):
        export(nights[1], Export(target=place, marts=FEW), fail)
    assert rounded(read(place, FEW)) == of_the_marts(nights[0], FEW)


KILLED = """
import os, sys
from pathlib import Path
from warehouse.export.settings import Export
from warehouse.export.targets import export
wanted = Export(target=sys.argv[2], marts=sys.argv[3:])
export(Path(sys.argv[1]), wanted, lambda done, total: done == total and os.kill(os.getpid(), 9))
"""


def test_a_kill_leaves_the_previous_export_and_a_choice_of_years_follows(nights, target):
    place, read = target
    export(nights[0], Export(target=place, marts=FEW))
    assert subprocess.run([sys.executable, "-c", KILLED, nights[1], place, *FEW]).returncode == -9
    assert rounded(read(place, FEW)) == of_the_marts(nights[0], FEW)
    export(nights[1], Export(target=place, marts=[*FEW, "company_history"], years=[2022]))
    risk, grades, history, watched = read(place, ["company_risk", "grades", "company_history", "watch_list"])
    assert (len(risk), len(watched), [row["fiscal_year"] for row in (*grades, *history)]) == (3, 2, [2022] * 4)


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
    assert not (out / "portfolio_risk").exists() and list((out / "grades").iterdir()) == [mine[1]]
    (out / "company_risk/mine.parquet").write_text("mine")
    with pytest.raises(WarehouseError, match=r"company_risk/mine\.parquet is not Bonita's"):
        export(nights[1], Export(target=str(out)))
    for own in (nights[1], nights[1] / "bonita.duckdb", nights[1] / "marts/x"):
        with pytest.raises(WarehouseError, match="the data folder's own files"):
            export(nights[1], Export(target=str(own)))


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
        server.replace("s3cret", "s3cret2"): "did not accept the user and password",
        server.replace("s3cret", "s3cret/x"): "the address is not valid",
        f"postgresql://127.0.0.1:{free_port()}/x?password=s3cret": "no connection",
    }.items():
        with pytest.raises((WarehouseError, OSError), match=cause) as failure:
            export(nights[1], Export(target=url))
        assert "s3cret" not in str(failure.value)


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
    export(nights[1], Export(target=str(tmp_path / "out.duckdb")))
    program = (
        "import duckdb, sys; assert duckdb.__version__.startswith('1.1.')\n"
        "for file in sys.argv[1:]:\n"
        "    marts = duckdb.connect(file, read_only=True)\n"
        "    names = marts.sql('SHOW TABLES').fetchall()\n"
        "    rows = {name: len(marts.sql(f'FROM {name}').fetchall()) for (name,) in names}\n"
        "    print(rows['watch_list'], rows['portfolio_risk'])"
    )
    files = [tmp_path / "out.duckdb", nights[1] / "bonita.duckdb"]
    done = subprocess.run(
        [sys.executable, "-c", program, *files], env=os.environ | {"PYTHONPATH": str(OLD_DUCKDB)}, capture_output=True
    )
    assert done.stdout == b"2 1\n2 1\n", done.stderr
