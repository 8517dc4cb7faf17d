"""What a release stored can be read, backed up and restored. test_upgrade.py has the first night with today's code."""

import json
import shutil
import subprocess
import sys
from functools import partial
from unittest.mock import patch

import duckdb
import pytest
from polars.testing import assert_frame_equal
from typer.testing import CliRunner

from pipelines.cli import app
from pipelines.locking import run_lock
from pipelines.request import Request
from tests.support.kept_marts import RELEASES, WRITTEN_ON, assert_all_is_kept
from tests.support.released import published, unpacked
from tests.support.site import Site
from warehouse import WarehouseError


@pytest.mark.parametrize("release", RELEASES)
def test_commands_that_only_read_need_no_run_no_lock_and_no_write(release, tmp_path):
    site = unpacked(release, tmp_path)
    company, grade = site.mart("company_risk").sort("grade_order").select("company_id", "risk_grade").row(-1)
    partners = site.put("partners.csv", f"ico\n{company}\n")

    def output(*arguments):
        done = CliRunner().invoke(app, [*map(str, arguments), "--data", str(site.data)], catch_exceptions=False)
        assert done.exit_code == 0
        return done.stdout

    def stamps():
        return {path: path.lstat().st_mtime_ns for path in site.data.rglob("*")}

    with run_lock(site.data):
        before = stamps()
        counts = "SELECT count(*), count(nace_edition), (SELECT count(*) FROM waiting_files) FROM companies"
        assert output("sql", counts, "--format", "csv").split()[-1] == f"{len(site.mart('companies'))},0,0"
        assert "DEMO" in output("sql", "FROM watch_list")
        assert "with 377 companies" in (status := output("status"))
        assert release != "7bb08d8" or "out of date: 19" in status
        assert company in output("explain", company)
        assert "An earlier release" in output("what-if", company, "--set", "equity=1")
        assert "no statements" in output("check", "19") + output("groups")
        assert release == "7bb08d8" or "published no pd" in output("explain", company, "--as-of", "2099-01-01")
        assert json.loads(output("check", partners, "--format", "json"))[0]["grade"] == grade
        output("report", company, "--out", tmp_path / "report.html")
        assert company in (tmp_path / "report.html").read_text("utf-8")
        if release != "7bb08d8":  # which had no portfolios
            output("report", "--portfolio", "--out", tmp_path / "portfolio.html")
        for sent in site.data.glob("alerts/past/*.json"):  # format 1 had no alerts
            assert json.loads(sent.read_text())["news"][0]["company_id"] in output("alerts")
        assert stamps() == before
        if release == "7bb08d8":
            with pytest.raises(WarehouseError, match="bonita run first"):
                output("export", tmp_path / "copy.duckdb")
        else:
            output("export", tmp_path / "copy.duckdb", "--mart", "companies")
            with duckdb.connect(tmp_path / "copy.duckdb") as copy:
                exported = copy.sql("FROM companies").pl()
            assert_frame_equal(exported.drop("nace_edition"), site.mart("companies"), check_row_order=False)


# Format 1 kept its back-test in the marts alone.
@pytest.mark.parametrize("release", [release for release in RELEASES if release != "7bb08d8"])
def test_a_backup_of_the_warehouse_and_the_models_restores_every_mart(release, tmp_path):
    site = unpacked(release, tmp_path)
    before = published(site)
    shutil.rmtree(site.data / "versions")
    for name in ("marts", "bonita.duckdb"):
        (site.data / name).unlink()
    site.run_here(today=WRITTEN_ON[release])
    assert_all_is_kept(site, before)


@pytest.mark.slow
@pytest.mark.parametrize("release", RELEASES)
def test_a_folder_is_backed_up_untouched_and_restored_with_todays_marts(release, tmp_path):
    site, restored = unpacked(release, tmp_path), Site(tmp_path / "restored")
    before, store = published(site), (site.data / "warehouse.duckdb").read_bytes()
    site.cli("backup", tmp_path / "backup.zip")
    assert (site.data / "warehouse.duckdb").read_bytes() == store
    with patch("pipelines.backing_up.Request", partial(Request, today=WRITTEN_ON[release])):
        restored.cli("restore", tmp_path / "backup.zip")
    assert_all_is_kept(restored, before)
    assert restored.mart("company_risk")["pd"].count() > 300
    assert not (restored.data / "alerts/record.parquet").exists()


# The migration's statements one by one, with a kill before the last.
KILLED_MIGRATION = """
import os, signal, sys, duckdb
from warehouse.store.migrations import tables

class Dying:
    def __init__(self, connection):
        self.connection = connection
    def execute(self, script):
        for statement in self.connection.extract_statements(script):
            if "SET version" in statement.query:
                os.kill(os.getpid(), signal.SIGKILL)
            self.connection.execute(statement)
        return self.connection

tables.migrate(Dying(duckdb.connect(sys.argv[1])), sys.argv[1])
"""


@pytest.mark.slow
@pytest.mark.parametrize("release", RELEASES)
def test_a_migration_survives_a_kill_halfway(release, tmp_path):
    site = unpacked(release, tmp_path)
    before = published(site)
    assert subprocess.run([sys.executable, "-c", KILLED_MIGRATION, site.data / "warehouse.duckdb"]).returncode == -9
    site.run_here(today=WRITTEN_ON[release])
    assert_all_is_kept(site, before)
    assert release != "7bb08d8" or "out of date: 19" in site.cli("status").stdout
