"""`bonita health` passes only a night that is recent, whole and told."""

import subprocess
import sys
from types import SimpleNamespace

import pytest
from typer.testing import CliRunner

from pipelines.cli import app
from pipelines.locking import run_lock
from tests.support.few_marts import only_marts
from tests.support.filings import panel
from tests.support.nights import quick_runs
from tests.support.servers import Register, Reply
from tests.support.site import saved
from tests.support.stories import without_steps
from warehouse.alerts.health import note_outcome, note_start


def health(site, *options):
    result = CliRunner().invoke(app, ["health", "--data", str(site.data), *options], catch_exceptions=False)
    return result.exit_code, result.output


@pytest.fixture(scope="module")
def first_night(module_site):
    """It has a broken file and a webhook that fails. Then the file is withdrawn, and a night names no webhook."""
    site, hook = module_site, Register()
    hook.answer = lambda _: Reply(status=500)
    site.put("panel.csv", panel(3))
    broken = site.put("broken.xml", "<?xml version='1.0'?><Pisemnost>")
    with quick_runs(), only_marts("filings", "runs"), hook.server:
        site.run_here(alerts={"webhook": hook.url})
        hook.server.shutdown()
        troubled = health(site)
        site.cli("withdraw", "broken.xml")
        withdrawn = health(site)
        with without_steps("publish"):
            site.run_here()
    return SimpleNamespace(broken=broken, troubled=troubled, withdrawn=withdrawn, mended=saved(site))


@pytest.fixture
def well(first_night):
    site = first_night.mended()
    assert health(site)[0] == 0
    return site


def test_a_folder_with_no_night_is_not_well_and_is_not_created(site):
    assert health(site) == (1, f"no night has ended in {site.data}\n") and not site.data.exists()


def test_an_old_night_is_not_well(well):
    status, said = health(well, "--max-age", "0")
    assert status == 1 and "the last night ended at" in said


def test_a_night_under_way_is_not_waited_for_and_a_killed_one_is_noticed(well):
    with run_lock(well.data):
        note_start(well.data)
        assert health(well)[0] == 0
    start = "import pathlib, sys, warehouse.alerts.health as h; h.note_start(pathlib.Path(sys.argv[1]))"
    subprocess.run([sys.executable, "-c", start, well.data], check=True)
    status, said = health(well)
    assert status == 1 and "was killed" in said
    note_start(well.data)
    assert health(well) == (status, said)
    with without_steps("publish"):
        well.run_here()
    assert health(well)[0] == 0


def test_it_names_what_was_set_aside_or_not_told_until_that_is_mended(first_night):
    status, said = first_night.troubled
    assert status == 1 and f"set aside: {first_night.broken}" in said
    assert "not delivered: webhook: it answered 500" in said
    assert first_night.withdrawn == (1, "an alert was not delivered: webhook: it answered 500\n")
    assert health(first_night.mended())[0] == 0


def test_a_night_that_could_not_be_noted_is_not_well(well):
    (well.data / "alerts/outcome.new").mkdir()
    with pytest.raises(OSError):
        note_outcome(well.data, [], [], ends_night=True)
    assert health(well)[0] == 1


def test_a_failed_night_is_not_well(well):
    assert CliRunner().invoke(app, ["run", str(well.inbox / "gone"), "--data", str(well.data)]).exit_code
    status, said = health(well)
    assert status == 1 and "the run failed" in said and "gone does not exist" in said


def test_it_loads_no_engine(tmp_path):
    command = [sys.executable, "-X", "importtime", "-m", "pipelines", "health", "--data", tmp_path]
    imports = subprocess.run(command, capture_output=True, text=True).stderr
    assert "psutil" in imports and not any(name in imports for name in ("polars", "duckdb"))
