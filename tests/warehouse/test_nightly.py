"""Incremental loading, upkeep, and publishing that readers and crashes cannot disturb."""

import json
import os
import random
import resource
import shutil
import subprocess
import sys
import time
from contextlib import closing, contextmanager
from functools import cache
from unittest.mock import patch

import duckdb
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from examples.inventing import as_tax_xml, invented_id
from tests.support.filings import RUINED, filing, more_cash, panel
from tests.support.model_cases import SCORES
from tests.support.nights import few_models, no_readers
from tests.support.site import RECORDS, ROOT, Site, is_same, run_command, snapshot
from tests.support.thrift import small_stores
from tests.support.two_nights import NAMES, play_two_nights
from warehouse import WarehouseError
from warehouse.marts.catalogue import MARTS, PARTS
from warehouse.query.analysts import DatabaseDraft
from warehouse.release.publish import publish
from warehouse.release.published import Published
from warehouse.release.staging import Staging
from warehouse.store.database import Store
from warehouse.store.migrations import tables


def cash(site, year=2022):
    return site.row("financials", company_id=invented_id(1), fiscal_year=year)["cash"] / 1000


@pytest.fixture(scope="module")
def two_nights(module_site, tmp_path_factory):
    with few_models(), small_stores():
        return play_two_nights(module_site, tmp_path_factory.mktemp("second"))


@pytest.fixture
def published(two_nights):
    with few_models(), small_stores():
        yield two_nights.between()


@pytest.mark.slow
def test_only_new_content_is_read(site, quick):
    path = site.put("b.xml", as_tax_xml(filing(1)))
    assert (site.run_here().read, site.run_here().read) == (1, 0)
    site.put("b (1).xml", path.read_bytes())
    assert site.run_here().read == 0
    assert (site.filing("b.xml")["status"], site.filing("b (1).xml")["status"]) == ("loaded", "duplicate")

    (site.inbox / "b (1).xml").write_bytes(as_tax_xml(filing(2)))
    path.write_bytes(as_tax_xml(filing(1, current=more_cash(5))))
    assert (site.run_here().read, cash(site), len(site.mart("restatements"))) == (2, 95, 0)

    before = site.row("scores", company_id=invented_id(1), model="in05")["score"]
    shutil.rmtree(site.inbox)
    (site.data / "bonita.toml").write_text("[models]\ninterest_cover_cap = inf\n")
    site.cli("run", "--direct")
    assert site.row("scores", company_id=invented_id(1), model="in05")["score"] == pytest.approx(
        before + 0.04 * (202 / 14 - 9)
    )


RUN_WITHOUT_SCORING = """
from pipelines.cli import main
from tests.support.few_marts import only_marts
from tests.support.nights import quick_runs
with quick_runs(), only_marts("financials"):
    main()
"""


def test_a_new_mapping_is_applied_to_stored_lines(published, tmp_path):
    shutil.rmtree(published.inbox)
    code = tmp_path / "code"
    for package in ("extract", "transform", "scoring", "warehouse", "pipelines"):
        shutil.copytree(ROOT / package, code / package)
    form = code / "transform/forms/forms.toml"
    form.write_text(
        form.read_text().replace("[assets_2016.harmonise]", '[assets_2016.harmonise]\ncash = "cash + software"')
    )
    command = [sys.executable, "-c", RUN_WITHOUT_SCORING, "run", "--direct", "--allow-shrink", "--data", published.data]
    done = subprocess.run(command, cwd=code, capture_output=True, text=True)
    assert done.returncode == 0 and "Traceback" not in done.stderr, done.stderr
    assert cash(published, 2021) == 90 + 15


@pytest.mark.slow
def test_changes_name_their_filing_and_a_withdrawal_undoes_them(site, quick):
    site.put("2024.xml", as_tax_xml(filing(1, 2024)))
    site.run_here()
    assert site.mart("score_changes").is_empty()
    path = site.put("2025.xml", as_tax_xml(filing(1, 2025, current=RUINED)))
    site.run_here()
    change = site.row("score_changes", subject="risk_grade")
    assert (change["new_value"], change["direction"], change["cause"], change["file"]) == (
        "E",
        "worse",
        "new_filing",
        str(path),
    )
    fall = site.row("score_changes", subject="rating")
    assert (fall["new_value"], fall["direction"], fall["file"]) == ("10", "worse", str(path))
    assert site.row("score_changes", subject="altman_z_private")["new_value"] == "distress"

    site.cli("withdraw", "2025.xml", "--note", "filed in error")
    assert site.row("score_changes", subject="risk_grade")["cause"] == "withdrawn_filing"
    site.run_here()
    assert site.mart("score_changes").is_empty()
    assert (site.row("company_risk")["fiscal_year"], site.filing("2025.xml")["reason"]) == (2024, "filed in error")
    site.cli("withdraw", path, "--undo")
    assert site.row("company_risk")["fiscal_year"] == 2025


@pytest.mark.slow
def test_status_strict_and_retry(site, quick):
    site.put("open.csv", "ico;rok;total_assets\n19;2020;1.234\n")
    site.cli("run", site.inbox, "--direct", "--strict", status=3)
    assert "needs_review" in site.cli("status").stdout
    (site.data / "bonita.toml").write_text('decimal_mark = ","')
    site.cli("retry")
    assert site.row("financials")["total_assets"] == 1234


@pytest.mark.slow
def test_a_run_that_would_lose_most_companies_stops(site, quick):
    site.put("panel.csv", panel(20))
    site.run_here()
    site.put("panel.csv", panel(3))
    assert "3 companies where the last had 20" in site.cli("run", site.inbox, "--direct", status=1).stderr
    assert len(site.mart("company_risk")) == 20
    site.cli("run", site.inbox, "--direct", "--allow-shrink")
    assert len(site.mart("company_risk")) == 3


def test_migrations_keep_the_data_and_a_newer_format_is_refused(published, monkeypatch):
    with monkeypatch.context() as newer:
        newer.setattr(
            tables, "MIGRATIONS", [*tables.MIGRATIONS, "ALTER TABLE files ADD COLUMN novelty INTEGER DEFAULT 7"]
        )
        store = Store(published.data)
        assert store.query("SELECT novelty FROM files")["novelty"].to_list() == [7] * 3
        store.close()
    with pytest.raises(WarehouseError, match="Upgrade Bonita"):
        published.run_here()
    assert cash(published, 2021) == 90


@pytest.mark.slow
def test_order_and_batches_change_nothing(tmp_path):
    whole, piecemeal = Site(tmp_path / "whole"), Site(tmp_path / "piecemeal")
    shutil.copytree(ROOT / "examples/inbox", whole.inbox, dirs_exist_ok=True)
    whole.put("original.xml", as_tax_xml(filing(50)))
    whole.put("additional.xml", as_tax_xml(filing(50, current=more_cash(3)), kind="D"))
    whole.run()
    files = sorted(path for path in whole.inbox.rglob("*") if path.is_file())
    random.Random(1).shuffle(files)
    for start in range(3):
        piecemeal.run(*files[start::3])
    for name in MARTS.keys() - RECORDS:
        assert_frame_equal(piecemeal.mart(name), whole.mart(name))


READER = """
import duckdb, select, sys
connection, seen = duckdb.connect(sys.argv[1], read_only=sys.argv[2] == "read_only"), set()
print("open", flush=True)
while True:
    is_last = select.select([sys.stdin], [], [], 0)[0]
    seen.add(connection.execute("SELECT count(*), count(DISTINCT company_id) FROM scores").fetchone())
    if is_last:
        break
print(sorted(seen))
"""


@pytest.mark.parametrize("mode", ["read_only", "read_write"])
@pytest.mark.slow
def test_an_open_reader_neither_blocks_a_run_nor_sees_a_mixture(site, mode):
    site.has_views = True

    def publish(companies):
        for year in (2019, 2020):
            site.put(f"{year}.csv", panel(companies, year))
        site.run_here()

    publish(5)
    command = [sys.executable, "-c", READER, site.data / "bonita.duckdb", mode]
    with subprocess.Popen(command, cwd="/", stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as reader:
        assert reader.stdout.readline() == "open\n"
        publish(6)
        publish(7)
        assert reader.communicate("stop\n")[0].strip() == str([(n * 2 * len(SCORES), n) for n in (5, 6, 7)])


class Interlude:
    """A table of one row. When DuckDB first comes to it in planning a query, something else happens."""

    def __init__(self, happen):
        self.happen, self.row = cache(happen), pl.DataFrame({"one": [1]})

    def __arrow_c_stream__(self, requested_schema=None):
        self.happen()
        return self.row.__arrow_c_stream__(requested_schema)


@pytest.fixture
def publish_second_night(two_nights, published):
    """Takes the last step of the second night, on the marts that it has built before."""

    def take():
        built = Published(two_nights.second.data)
        staging = Staging(published.data, Published(published.data), MARTS, PARTS)
        shutil.copytree(built.folder, staging.folder)
        staging.parts = built.parts
        with closing(DatabaseDraft(published.data)) as draft:
            publish(staging, draft, built.state)

    return take


@pytest.fixture
def analyst(published, publish_second_night):
    """A connection in a transaction, and a function that publishes the second night so many seconds into that."""
    with duckdb.connect(published.data / "bonita.duckdb", read_only=True) as connection:
        [(began,)] = connection.execute("BEGIN; SELECT epoch_ns(now())").fetchall()

        def publish_after(seconds):
            with patch("warehouse.query.analysts.time", time_ns=lambda: began + int(seconds * 1e9)):
                publish_second_night()

        yield connection, publish_after


ACROSS = "FROM (SELECT count(*) FROM company_risk), interlude, (SELECT max(run_id) FROM runs)"


def test_a_query_that_is_planned_across_a_publication_reads_the_previous_version(analyst):
    connection, publish_after = analyst
    interlude = Interlude(lambda: publish_after(seconds=0.4))  # noqa: F841  (DuckDB finds it by its name)
    assert connection.execute(ACROSS).fetchall() == [(6, 1, 1)]
    time.sleep(0.4)  # until the moment that the publication was given
    assert connection.execute(f"COMMIT; {ACROSS}").fetchall() == [(10, 1, 2)]


def test_a_query_that_is_too_slow_for_that_says_so(analyst):
    connection, publish_after = analyst
    interlude = Interlude(lambda: publish_after(seconds=0.6))  # noqa: F841
    with pytest.raises(duckdb.Error, match="replaced while this query was being planned"):
        connection.execute(ACROSS).fetchall()


def test_an_open_transaction_sees_new_marts(analyst):
    connection, publish_after = analyst
    publish_after(seconds=0.6)
    assert connection.execute("SELECT count(*) FROM company_risk").fetchall() == [(10,)]


def test_a_copied_or_moved_data_folder_shows_its_own_marts_with_no_run(published, publish_second_night, tmp_path):
    def companies(opened, attached=None):
        with duckdb.connect(opened / "bonita.duckdb" if opened else ":memory:") as connection:
            if attached:
                connection.execute(f"ATTACH '{attached}/bonita.duckdb' AS other (READ_ONLY); USE other")
            return connection.execute("SELECT count(*) FROM company_risk").fetchone()[0]

    copy = shutil.copytree(published.data, tmp_path / "copy [1]", symlinks=True)
    publish_second_night()
    assert (companies(copy), companies(published.data), companies(None, published.data)) == (6, 10, 10)
    for opened, attached in ((None, copy), (published.data, copy), (copy, published.data)):
        with pytest.raises(duckdb.Error, match="marts of another data folder"):
            companies(opened, attached)
    assert companies(shutil.move(published.data, tmp_path / "it's moved")) == 10


def test_a_copied_data_folder_goes_on_working(published, site):
    site.has_views, site.inbox = True, published.inbox
    site.data = shutil.copytree(published.data, site.data.with_name("copy [1]"))
    site.run_here()
    with duckdb.connect(site.data / "bonita.duckdb", read_only=True) as connection:
        assert connection.execute("SELECT count(*) FROM company_risk").fetchone() == (10,)


def command_in_a_process(*arguments):
    unmeasured = {name: value for name, value in os.environ.items() if not name.startswith("COVERAGE_")}
    command = [sys.executable, "-m", "pipelines", *arguments]
    return subprocess.run(command, capture_output=True, text=True, env=unmeasured)


@contextmanager
def little_room(size):
    """A limit on file size fails writes as a full disk does, and needs no privileges. It would cut bytecode short."""
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    with patch.dict(os.environ, PYTHONDONTWRITEBYTECODE="1"), patch("sys.dont_write_bytecode", True):
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
        try:
            yield
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)


@pytest.mark.parametrize(
    ("room", "bonita", "fault"),
    [
        (2_000, command_in_a_process, "warehouse.duckdb.wal"),
        (60_000, run_command, "File too large"),  # in a mart
        (400_000, run_command, "bonita.new"),
    ],
)
def test_with_no_room_to_write_the_old_marts_stay(two_nights, published, room, bonita, fault):
    with no_readers(), little_room(room):
        done = bonita("run", published.inbox, "--direct", "--data", published.data)
    assert done.returncode == 1 and fault in done.stderr and "Traceback" not in done.stderr
    assert is_same(snapshot(published), two_nights.old)
    published.run_here()
    assert is_same(snapshot(published, MARTS.keys() - RECORDS), two_nights.new)


def test_text_stays_text(published):
    query = "SELECT name, -1 AS n FROM companies WHERE company_id::INT IN (19, 27, 35) ORDER BY company_id"
    assert [row["name"] for row in json.loads(published.cli("sql", query, "--format", "json").stdout)] == NAMES
    assert published.cli("sql", query, "--format", "csv").stdout.splitlines()[1] == "'=1+1,-1"
    table = published.cli("sql", input=f"{query};\n").stdout
    assert "[bold]x\ufffd[31m" in table and NAMES[1] in table


@pytest.mark.parametrize(
    "query",
    [
        "DROP VIEW scores",
        "COPY scores TO 'out.csv'",
        "SELECT 1; ATTACH 'x.db'",
        "EXPLAIN ANALYZE COPY scores TO 'out.csv'",
    ],
)
def test_sql_is_read_only(published, tmp_path, query, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "read-only" in published.cli("sql", query, status=1).stderr


def test_wrong_usage(site):
    assert "does not exist" in site.cli("run", "nowhere", status=2).stderr
    site.data.mkdir()
    (site.data / "bonita.toml").write_text("[limits]\npgaes = 3")
    assert "limits.pgaes" in site.cli("run", site.inbox, status=2).stderr
    assert "no marts" in site.cli("sql", "SELECT 1", status=1).stderr
