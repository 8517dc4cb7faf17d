"""What a release offered stays, and what it stored opens. Each folder of released/ is its release's, for good."""

import json
import shutil
import subprocess
import sys
from datetime import date
from functools import partial
from unittest.mock import patch

import duckdb
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from typer.testing import CliRunner

from pipelines.cli import app
from pipelines.locking import run_lock
from pipelines.request import Request
from tests.support.released import RELEASED, published, unpacked
from tests.support.site import Site
from tests.support.surface import surface
from warehouse import WarehouseError

WRITTEN_ON = {"7bb08d8": date(2026, 12, 24), "c80e161": date(2026, 12, 25)}
RELEASES = list(WRITTEN_ON)  # of formats 1 and 2
GROWING = {"runs"}
WORDING = {("models", "formula"), ("model_terms", "formula"), ("scores", "reason")}  # of two unknowns, either is named
REWORDED = {
    "much of its assets is its own": "plenty of equity for its assets",
    "cash flow by dluhy brzy splatilo": "vysoké cash flow v poměru k dluhům",
}
# What follows from a changed rule that CHANGELOG.md names. `assert_verdicts_are_kept` checks the rest of it.
CHANGED_DEFAULTS = {"setting alerts.grade = D"}
REJUDGED = {
    *("rating", "risk_score", "rating_basis", "rating_reasons", "rating_reasons_cs", "main_reasons", "main_reasons_cs"),
    *("risk_grade", "grade_order", "grade_basis", "trend", "probability", "expected_loss", "coverage"),
    *("worst_member_id", "worst_member_grade", "members_in_distress", "group_assets_at_risk_pct"),
}
OF_TODAY = {"company_risk", "portfolio_risk", "related_groups"}
HISTORIES = {"risk_history", "signal_history"}
# The folders hold a correction of inventory alone. It breaks two sums, so it is now withheld, and these rows differ.
IS_CORRECTED = (pl.col("company_id") == "99000011") & (pl.col("fiscal_year") == 2025)
MOVED_BY_THE_CORRECTION = {
    **dict.fromkeys(("financials", "sources", "restatements", "quality_issues"), IS_CORRECTED),
    **dict.fromkeys(("ratios", "scores", "term_values"), IS_CORRECTED),
    "filings": pl.col("file").str.ends_with("corrections.csv"),
}
# Micro balance sheets now have scores, which also moves their sectors' figures.
OF_THE_MODELS = {"scores", "term_values", "grades", "company_risk"}
OF_SECTORS = ["country", "currency", "fiscal_year", "sector_level", "sector", "companies"]


def without_micro_forms(rows, site):
    micro = site.mart("financials").filter(pl.col("payables").is_not_null(), pl.col("current_liabilities").is_null())
    return rows.join(micro, on="company_id", how="anti")


def assert_all_is_kept(site, before):
    for name, rows in before.items():
        rows = rows.with_columns(pl.col("^rating_reasons.*$").str.replace_many(REWORDED))
        figures = [column for column in rows.columns if (name, column) not in WORDING]
        now = site.mart(name).head(len(rows)) if name in GROWING else site.mart(name)
        if name in OF_TODAY:
            figures = [column for column in figures if column not in REJUDGED]
        if name in HISTORIES:  # tonight may close a row, and add another
            tonight = site.mart("runs")["published_at"][-1]
            now = now.filter(pl.col("valid_from") != tonight).with_columns(pl.col("valid_to").replace(tonight, None))
        if name in MOVED_BY_THE_CORRECTION:
            now, rows = (frame.remove(MOVED_BY_THE_CORRECTION[name]) for frame in (now, rows))
        if name in OF_THE_MODELS:
            now, rows = (without_micro_forms(frame, site) for frame in (now, rows))
        if name == "sector_summary":
            now, rows, figures = now.unique(OF_SECTORS), rows.unique(OF_SECTORS), OF_SECTORS
            now = now.join(rows, on=OF_SECTORS, how="semi")
        assert_frame_equal(now.select(figures), rows.select(figures), check_row_order=False)
    assert_verdicts_are_kept(site, before["company_risk"])


def assert_verdicts_are_kept(site, before):
    columns = [name for name in ("company_id", "rating", "risk_score") if name in before]
    is_recent = pl.col("statement_age_months") <= 36
    now, earlier = (rows.filter(is_recent).select(columns) for rows in (site.mart("company_risk"), before))
    assert len(now) > 300
    assert_frame_equal(now, earlier, check_row_order=False)
    now, earlier = (without_micro_forms(rows.filter(is_recent), site) for rows in (site.mart("company_risk"), before))
    assert len(now) > 100
    assert_frame_equal(now["company_id", "risk_grade"], earlier["company_id", "risk_grade"], check_row_order=False)


@pytest.fixture(scope="module")
def todays_surface(demo):
    return set(surface(demo.data))


@pytest.mark.parametrize("release", sorted(path.name for path in RELEASED.iterdir()))
def test_the_public_surface_stays(release, todays_surface):
    offered = (RELEASED / release / "surface.txt").read_text("utf-8").splitlines()
    assert sorted(set(offered) - todays_surface - CHANGED_DEFAULTS) == []


@pytest.mark.parametrize("release", RELEASES)
def test_a_data_folder_opens_whole_with_its_sources_gone(release, tmp_path):
    site = unpacked(release, tmp_path)
    before = published(site)
    assert len(before["backtest"]) and len(before["events"])
    assert before["scores"].filter(model="fitted_pd")["probability"].count() > 1000

    site.run_here(today=WRITTEN_ON[release])
    assert_all_is_kept(site, before)
    assert site.filing("dppo_2025.xml")["reason"] == "filed in error"
    assert site.row("financials", company_id="99000011", fiscal_year=2025)["inventory"] == 4_752_000
    assert "the correction of inventory to 4321000" in site.filing("corrections.csv")["reason"]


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
