"""The flow and its schedule, on real Prefect servers on loopback."""

import re
import subprocess

import httpx
import psutil
import pytest

from examples.inventing import as_tax_xml, invented_id
from examples.printing import print_filing
from tests.support.filings import filing
from tests.support.site import wait_for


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


def test_a_scheduled_run_picks_up_a_new_file(site, tmp_path):
    log = tmp_path / "log"
    with log.open("w") as output:
        process = subprocess.Popen(
            site.command("schedule", site.inbox, "--cron", "* * * * *", "--port", 0), stderr=output, cwd=tmp_path
        )
    try:
        url = wait_for(lambda: re.search(r"http://127\.0\.0\.1:\d+", log.read_text()), process)[0]
        site.put("new.xml", as_tax_xml(filing(1)))
        client = httpx.Client(base_url=f"{url}/api", trust_env=False, timeout=60)
        artifacts = wait_for(lambda: client.post("/artifacts/filter").json(), process)
        [deployment] = client.post("/deployments/filter").json()
        children = psutil.Process(process.pid).children(recursive=True)
    finally:
        process.terminate()
        process.wait(90)
    assert "Files: 1 loaded" in artifacts[0]["data"]
    assert deployment["schedules"][0]["schedule"]["timezone"] == "Europe/Prague"
    assert site.row("company_risk")["company_id"] == invented_id(1)
    assert "Traceback" not in log.read_text()
    assert all(child.status() == psutil.STATUS_ZOMBIE for child in psutil.wait_procs(children, 20)[1])


@pytest.mark.parametrize(("option", "value"), [("--cron", "at night"), ("--timezone", "Prague")])
def test_a_wrong_schedule_is_wrong_usage(site, option, value):
    assert value in site.cli("schedule", site.inbox, option, value, status=2).stderr
