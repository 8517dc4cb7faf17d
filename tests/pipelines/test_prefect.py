"""The flow and its schedule, on real Prefect servers on loopback."""

import os
import re
import shutil
import subprocess
import sys

import httpx
import psutil
import pytest

from examples.inventing import as_tax_xml, invented_id
from examples.printing import print_filing
from tests.support.filings import filing
from tests.support.servers import Reply
from tests.support.site import wait_for


@pytest.mark.slow
def test_a_flow_run_sets_bad_files_aside_and_is_quiet(site):
    good = print_filing(filing(1))
    site.put("good.pdf", good)
    site.put("truncated.pdf", good[: len(good) // 2])
    site.put("locked.pdf", print_filing(filing(2), password="secret"))
    site.put("empty.pdf", b"")
    done = site.cli("run", site.inbox)
    for name, cause in {"truncated.pdf": "truncated", "locked.pdf": "password-protected", "empty.pdf": "empty"}.items():
        assert (site.filing(name)["status"], cause in site.filing(name)["reason"]) == ("rejected", True)
    assert site.row("company_risk")["company_id"] == invented_id(1)
    assert done.stdout == "" and "Files: 1 loaded, 3 set aside" in done.stderr
    assert done.stderr.splitlines()[-1] == f"Marts: {site.data / 'marts'}"
    assert not re.search(r"\| (INFO|WARNING|ERROR)|prefect\.|Warning:", done.stderr)


def test_a_night_with_nothing_to_do_starts_no_server(site):
    site.put("1.xml", as_tax_xml(filing(1)))
    site.run_here()
    assert "Prefect" not in site.cli("run", site.inbox).stderr and len(site.mart("runs")) == 2


@pytest.fixture(scope="module")
def served(module_site):
    """`bonita schedule` on an inbox with one file, its server's address, and a client of that."""
    site, log = module_site, module_site.inbox.parent / "log"
    site.put("new.xml", as_tax_xml(filing(1)))
    with log.open("w") as output:
        command = site.command("schedule", site.inbox, "--cron", "* * * * *", "--port", 0)
        process = subprocess.Popen(command, stderr=output, cwd=log.parent)
    try:
        url = wait_for(lambda: re.search(r"http://127\.0\.0\.1:\d+", log.read_text()), process)[0] + "/api"
        client = httpx.Client(base_url=url, trust_env=False, timeout=60)

        def ask(things, run=None, until=bool):
            where = {"flow_runs": {"id": {"any_": [run["id"]]}}} if run else {}
            where = {"logs": {"flow_run_id": {"any_": [run["id"]]}}} if things == "logs" else where
            return wait_for(
                lambda: until(found := client.post(f"/{things}/filter", json=where).json()) and found, process
            )

        yield site, os.environ | {"PREFECT_API_URL": url, "no_proxy": "127.0.0.1"}, ask
        children = psutil.Process(process.pid).children(recursive=True)
    finally:
        process.terminate()
        process.wait(90)
    assert "Traceback" not in log.read_text()
    assert all(child.status() == psutil.STATUS_ZOMBIE for child in psutil.wait_procs(children, 20)[1])


def runs_of(ask, site):
    runs = [run for run in ask("flow_runs") if run["parameters"].get("data") == str(site.data)]
    return sorted(runs, key=lambda run: run["created"])


def steps_of(ask, run, count):
    tasks = ask(
        "task_runs",
        run,
        lambda found: (
            sum(own["state_type"] in ("COMPLETED", "FAILED") for own in found if "batch" not in own["name"]) == count
        ),
    )
    tasks = sorted((own for own in tasks if "batch" not in own["name"]), key=lambda own: own["start_time"])
    return [(own["name"], own["state_name"], own["run_count"]) for own in tasks]


# The run's first try at publishing meets a fault that passes.
FLAKY = """
from pipelines import flow, steps
from pipelines.cli import main
publish, faults = steps.build_and_publish, [ConnectionError("the share is away")]
def flaky(*arguments):
    if faults:
        raise faults.pop()
    publish(*arguments)
steps.build_and_publish, flow._RETRY_SECONDS, flow._SECONDS_BETWEEN_UPDATES = flaky, [0.0] * 3, 0
main()
"""


@pytest.mark.slow
def test_a_night_shows_its_steps_log_and_artifacts(served, site, register):
    _, environment, ask = served
    register.answer = lambda _: Reply(status=503)
    site.put("good.xml", as_tax_xml(filing(2)))
    site.put("empty.pdf", b"")
    site.data.mkdir()
    (site.data / "bonita.toml").write_text(
        f'[sync]\nregisters = ["vat"]\nvat = {{ url = "{register.url}", attempts = 1 }}\n'
    )
    done = subprocess.run(
        [sys.executable, "-c", FLAKY, *site.command("run", site.inbox)[3:]], env=environment, capture_output=True
    )
    assert done.returncode == 0 and b"Files: 1 loaded, 1 set aside" in done.stderr, done.stderr
    [run] = runs_of(ask, site)
    assert (run["state_type"], run["state_name"]) == ("COMPLETED", "Partial")
    assert steps_of(ask, run, 5) == [
        *((name, "Completed", 1) for name in ("find files", "read", "map")),
        ("sync vat", "Partial", 1),
        ("score and publish", "Completed", 2),
    ]
    ask(
        "logs",
        run,
        lambda found: any(own["message"] == "published 1 companies" and own["task_run_id"] for own in found),
    )
    artifacts = {own["key"] or own["type"]: own["data"] for own in ask("artifacts", run)}
    assert "1 set aside" in artifacts["bonita-summary"] and "empty.pdf" in artifacts["bonita-set-aside"]
    assert artifacts["progress"] == 100

    shutil.rmtree(site.inbox)
    assert "does not exist" in site.cli("run", site.inbox, status=1, env=environment).stderr
    failed = runs_of(ask, site)[-1]
    assert failed["state_type"] == "FAILED" and steps_of(ask, failed, 1) == [("find files", "Failed", 1)]


@pytest.mark.slow
def test_a_scheduled_run_picks_up_a_new_file(served):
    site, _, ask = served
    ask(
        "flow_runs", until=lambda found: any(own["deployment_id"] and own["state_name"] == "Completed" for own in found)
    )
    [deployment] = ask("deployments")
    assert deployment["schedules"][0]["schedule"]["timezone"] == "Europe/Prague"
    assert site.row("company_risk")["company_id"] == invented_id(1)


@pytest.mark.parametrize(("option", "value"), [("--cron", "at night"), ("--timezone", "Prague")])
def test_a_wrong_schedule_is_wrong_usage(site, option, value):
    assert value in site.cli("schedule", site.inbox, option, value, status=2).stderr
