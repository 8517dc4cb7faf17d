"""What a newcomer meets at the command line."""

import subprocess
import sys
import zipfile

import pytest
import yaml
from hatchling.metadata.core import ProjectMetadata
from hatchling.plugin.manager import PluginManager
from typer.main import get_command
from typer.testing import CliRunner

from extract.limits import Limits
from pipelines import UsageError
from pipelines.cli import app, progress
from pipelines.settings import load_settings
from tests.support.site import ROOT
from warehouse import WarehouseError
from warehouse.dashboard.bundle import definition, write_bundle
from warehouse.query.explain import explain_company
from warehouse.query.views import open_marts


@pytest.fixture(scope="module")
def marts(demo):
    return open_marts(demo.data)


def test_help_lists_every_command_and_loads_no_machinery():
    program = "import sys, atexit; atexit.register(lambda: print(*sys.modules)); from pipelines.cli import main; main()"
    words = subprocess.run(
        [sys.executable, "-c", program, "--help"], capture_output=True, text=True, check=True
    ).stdout.split()
    assert set(get_command(app).commands) <= set(words) and not {"polars", "duckdb", "pydantic", "prefect"} & set(words)


def test_the_version():
    version = ProjectMetadata(str(ROOT), PluginManager()).version  # as the wheel is built
    assert CliRunner().invoke(app, ["--version"]).output == f"bonita {version}\n"


@pytest.mark.parametrize(
    ("line", "meant"),
    [("wrokers = 2", "workers"), ("[limits]\npage = 2", "pages"), ("webhook = 'x'", "alerts.webhook")],
)
def test_a_mistyped_setting(tmp_path, line, meant):
    (tmp_path / "bonita.toml").write_text(line)
    with pytest.raises(UsageError, match=f"did you mean {meant}"):
        load_settings(tmp_path)


@pytest.mark.parametrize(
    ("company", "model", "meant"),
    [("99000092", None, "99000029 Smyšlená"), ("smyslena pekarma", None, "99000029"), ("smyslena pek", "in5", "in05")],
)
def test_a_mistyped_company_or_model(marts, company, model, meant):
    with pytest.raises(WarehouseError, match=f"did you mean .*{meant}"):
        explain_company(marts, company, model, None, {})


def test_every_limit_has_its_unit():
    assert str(Limits().exceeded("file_mb", 1024.2)) == "over the limit of 1,024 MB (setting limits.file_mb) with 1,025"
    assert all(Limits().exceeded(name).finding.text("cs") for name in Limits.model_fields)


def test_a_pipe_gets_lines_with_the_time_left(monkeypatch, capsys):
    monkeypatch.setattr(progress.time, "monotonic", iter([0, 10, 600]).__next__)
    with progress.meter("Reading") as advance:
        advance(1, 100)
        advance(25, 100)
    monkeypatch.undo()
    assert capsys.readouterr().err == "Reading: 25%, about 30 minutes left\n"


def test_a_reader_that_leaves_early_causes_no_noise(demo):
    command = demo.command("sql", "FROM range(500000)", "--format", "csv")
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline() == b"range\n"
        process.stdout.close()
        assert process.stderr.read() == b""


def test_every_chart_of_the_dashboard_has_its_query(marts, tmp_path):
    write_bundle(tmp_path / "d.zip", "duckdb:///x")
    with zipfile.ZipFile(tmp_path / "d.zip") as archive:
        files = [yaml.safe_load(archive.read(name)) for name in archive.namelist()]
    datasets = {own["uuid"]: own["sql"] for own in files if "sql" in own}
    charts = [own for own in files if "viz_type" in own]
    for own, chart in zip(charts, (chart for tab in definition()["tabs"] for chart in tab["charts"]), strict=True):
        columns = chart.get("columns") or [chart["x"], chart.get("by", chart["x"]), chart["metric"]]
        rows = f"({datasets[own['dataset_uuid']]}) WHERE {chart.get('where', 'true')}"
        query = f"SELECT {', '.join(columns)} FROM {rows} GROUP BY ALL"
        assert marts.sql(query).fetchall() or chart["dataset"] in ("changes", "issues") or chart["kind"] == "matrix"
