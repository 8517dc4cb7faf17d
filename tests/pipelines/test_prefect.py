"""The flow and its schedule, on real Prefect servers on loopback."""

import json
import os
import re
import shutil
import socket
import subprocess
import sys
from datetime import datetime
from zoneinfo import ZoneInfo

import httpx
import psutil
import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus
from websockets.sync.client import connect

from examples.inventing import as_tax_xml, invented_id
from examples.printing import print_filing
from pipelines.workers.server import password_file
from tests.support.few_marts import only_marts
from tests.support.filings import filing
from tests.support.scanning import scan
from tests.support.servers import Reply
from tests.support.site import wait_for
from tests.support.tracing import calls_out, traced

PRAGUE = ZoneInfo("Europe/Prague")
DUE_HOUR = 18 if datetime.now(PRAGUE).hour < 12 else 6  # far enough off that no run starts of itself during the tests
CRON = f"30 {DUE_HOUR} * * *"


@pytest.mark.slow
def test_a_flow_run_sets_bad_files_aside_is_quiet_and_calls_no_other_host(site, tmp_path):
    good = print_filing(filing(1))
    site.put("good.pdf", good)
    site.put("truncated.pdf", good[: len(good) // 2])
    site.put("locked.pdf", print_filing(filing(2), password="secret"))
    site.put("empty.pdf", b"")
    site.put(f"{invented_id(3)}/2023.tif", scan(3, 2023))
    done, trace = traced(site.command("run", site.inbox), tmp_path / "home")
    assert done.returncode == 0 and "Traceback" not in done.stderr, done.stderr
    assert list(site.data.glob("ocr/**/*.json")) and '"127.0.0.1"' in trace
    assert calls_out(trace) == []
    assert not [path for path in (tmp_path / "home").rglob("*") if re.search("(?i)onnx|telemetry", path.name)]
    assert [
        path.name for path in (site.data, site.data / "prefect", site.data / "ocr") if path.stat().st_mode & 0o77
    ] == []
    for name, cause in {"truncated.pdf": "truncated", "locked.pdf": "password-protected", "empty.pdf": "empty"}.items():
        assert (site.filing(name)["status"], cause in site.filing(name)["reason"]) == ("rejected", True)
    assert set(site.mart("company_risk")["company_id"]) == {invented_id(1), invented_id(3)}
    assert done.stdout == "" and "Files: 2 loaded, 3 set aside" in done.stderr
    assert done.stderr.splitlines()[-1] == f"Marts: {site.data / 'marts'}"
    assert not re.search(r"\| (INFO|WARNING|ERROR)|prefect\.|Warning:", done.stderr)


def test_the_trace_shows_a_childs_call_to_another_address(tmp_path):
    call = "import socket; socket.create_connection((server := socket.create_server(('127.0.0.2', 0))).getsockname())"
    _, trace = traced(["sh", "-c", '"$0" -c "$1"; true', sys.executable, call], tmp_path / "home")
    [seen] = calls_out(trace)
    assert "127.0.0.2" in seen
    assert calls_out('connect(3, {sa_family=AF_INET, sin_port=htons(53), sin_addr=inet_addr("127.0.0.1")}, 16) = 0')


@pytest.mark.parametrize("module", ["extract.ocr.networks", "pipelines.workers.children"])
def test_an_import_switches_telemetry_off_as_on_a_dask_worker(module):
    code = f"import os, {module}; print(os.environ['ORT_DISABLE_TELEMETRY'], os.environ['DO_NOT_TRACK'])"
    environment = {"PYTHONPATH": os.environ["PYTHONPATH"], "ORT_DISABLE_TELEMETRY": "0"}
    assert subprocess.check_output([sys.executable, "-c", code], env=environment) == b"1 1\n"


@pytest.mark.slow
def test_whoever_holds_the_port_is_sent_nothing(site):
    with socket.create_server(("127.0.0.1", 0)) as holder:
        done = site.cli_in_new_process("schedule", site.inbox, "--port", holder.getsockname()[1], status=1)
        holder.setblocking(False)
        with pytest.raises(BlockingIOError):
            holder.accept()
    assert "--port" in done.stderr and not password_file(site.data).exists()


def test_a_night_with_nothing_to_do_starts_no_server(site):
    site.put("1.xml", as_tax_xml(filing(1)))
    with only_marts("filings", "runs"):
        site.run_here()
        assert "Prefect" not in site.cli("run", site.inbox).stderr and len(site.mart("runs")) == 2


@pytest.fixture(scope="module")
def served(module_site):
    """`bonita schedule` on an inbox with one file, its server's address, and a client of that."""
    site, log = module_site, module_site.inbox.parent / "log"
    site.put("new.xml", as_tax_xml(filing(1)))
    (log.parent / "runner_storage").touch()  # as unusable as another account's folder of that name
    with log.open("w") as output:
        command = site.command("schedule", site.inbox, "--cron", CRON, "--port", 0)
        process = subprocess.Popen(command, stderr=output, cwd=log.parent, env=os.environ | {"TMPDIR": str(log.parent)})
    try:
        url = wait_for(lambda: re.search(r"http://127\.0\.0\.1:\d+", log.read_text()), process)[0] + "/api"
        password = password_file(site.data).read_text()
        client = httpx.Client(base_url=url, auth=tuple(password.split(":")), trust_env=False, timeout=60)
        token = client.get("/csrf-token", params={"client": "test"}).json()["token"]
        client.headers.update({"Prefect-Csrf-Token": token, "Prefect-Csrf-Client": "test"})

        def ask(things, run=None, until=bool):
            where = {"flow_runs": {"id": {"any_": [run["id"]]}}} if run else {}
            where = {"logs": {"flow_run_id": {"any_": [run["id"]]}}} if things == "logs" else where
            return wait_for(
                lambda: until(found := client.post(f"/{things}/filter", json=where).json()) and found, process, pause=1
            )

        ask.client = client
        yield (
            site,
            os.environ | {"PREFECT_API_URL": url, "PREFECT_API_AUTH_STRING": password, "no_proxy": "127.0.0.1"},
            ask,
        )
        children = psutil.Process(process.pid).children(recursive=True)
    finally:
        process.terminate()
        process.wait(90)
    assert "Traceback" not in log.read_text() and str(password_file(site.data)) in log.read_text()
    written = [log, *site.data.glob("logs/*"), *site.data.glob("prefect/schedule*")]
    assert [path for path in written if password.encode() in path.read_bytes()] == []
    assert all(child.status() == psutil.STATUS_ZOMBIE for child in psutil.wait_procs(children, 20)[1])


@pytest.mark.slow
def test_the_server_refuses_a_request_without_the_password_or_from_another_origin(served):
    site, _, ask = served
    client, path = ask.client, "/deployments/filter"
    own_origin = f"http://127.0.0.1:{client.base_url.port}"
    assert client.post(path, headers={"Origin": own_origin}).status_code == 200
    assert client.post(path, auth=None).status_code == 401
    assert client.post(path, auth=("bonita", "wrong")).status_code == 401
    assert client.get("/csrf-token?client=other", auth=None).status_code == 401
    assert client.post(path, headers={"Prefect-Csrf-Token": "wrong"}).status_code == 403
    for origin in ("https://example.org", "http://127.0.0.1:1", "null"):
        for method in ("POST", "OPTIONS"):
            reply = client.request(method, path, headers={"Origin": origin, "Access-Control-Request-Method": "POST"})
            assert reply.status_code == 403 and "access-control-allow-origin" not in reply.headers
    assert password_file(site.data).stat().st_mode & 0o777 == 0o600 and site.data.stat().st_mode & 0o777 == 0o700


@pytest.mark.slow
@pytest.mark.parametrize("path", ["events/in", "events/out", "logs/out", "task_runs/subscriptions/scheduled"])
def test_so_do_its_websockets(served, path):
    _, environment, _ = served
    url, password = environment["PREFECT_API_URL"].replace("http", "ws"), environment["PREFECT_API_AUTH_STRING"]

    def sign_in(token, origin=None):
        with connect(f"{url}/{path}", subprotocols=["prefect"], origin=origin, proxy=None, open_timeout=60) as channel:
            channel.send(json.dumps({"type": "auth", "token": token}))
            return json.loads(channel.recv(60))["type"]

    assert sign_in(password) == "auth_success"
    with pytest.raises(ConnectionClosed):
        sign_in(None)
    with pytest.raises(InvalidStatus, match="403"):
        sign_in(password, "https://example.org")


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
    assert steps_of(ask, run, 6) == [
        *((name, "Completed", 1) for name in ("find files", "read", "map")),
        ("sync vat", "Partial", 1),
        ("score and publish", "Completed", 2),
        ("alert", "Completed", 1),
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
    assert "does not exist" in site.cli_in_new_process("run", site.inbox, status=1, env=environment).stderr
    failed = runs_of(ask, site)[-1]
    assert failed["state_type"] == "FAILED" and steps_of(ask, failed, 1) == [("find files", "Failed", 1)]


@pytest.mark.slow
def test_a_scheduled_run_picks_up_a_new_file(served):
    """The test brings forward a run that the server has scheduled, rather than wait for its hour."""
    site, _, ask = served
    [deployment] = ask("deployments")
    schedule = deployment["schedules"][0]["schedule"]
    assert (schedule["cron"], schedule["timezone"]) == (CRON, "Europe/Prague")
    runs = ask("flow_runs", until=lambda runs: any(run["auto_scheduled"] for run in runs))
    run = next(run for run in runs if run["auto_scheduled"])
    due = datetime.fromisoformat(run["expected_start_time"]).astimezone(PRAGUE)
    assert (run["deployment_id"], due.hour, due.minute) == (deployment["id"], DUE_HOUR, 30)

    now = {"type": "SCHEDULED", "state_details": {"scheduled_time": datetime.now(PRAGUE).isoformat()}}
    ask.client.post(f"/flow_runs/{run['id']}/set_state", json={"state": now, "force": True}).raise_for_status()
    [ended] = ask("flow_runs", run, lambda runs: runs[0]["state_type"] in ("COMPLETED", "FAILED", "CRASHED"))
    assert ended["state_name"] == "Completed"
    assert site.row("company_risk")["company_id"] == invented_id(1)


def test_a_wrong_cron_expression_is_wrong_usage(site):
    assert "at night" in site.cli_in_new_process("schedule", site.inbox, "--cron", "at night", status=2).stderr


def test_a_wrong_time_zone_is_wrong_usage(site):
    assert "'Prague'" in site.cli("schedule", site.inbox, "--timezone", "Prague", status=2).stderr
