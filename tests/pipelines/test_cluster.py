"""Extraction on a real Dask scheduler and workers, and input from an S3 server, all on loopback."""

import io
import os
import subprocess
import sys
import zipfile

import psutil
import pytest

from examples.inventing import as_tax_xml
from examples.printing import print_filing
from tests.support.filings import filing, more_cash
from tests.support.servers import free_port
from tests.support.site import Site, snapshot, wait_for


def client_of(address):
    from distributed import Client  # slow to import

    return Client(address, timeout=120, set_as_default=False)


@pytest.fixture
def cluster(tmp_path):
    """The scheduler's address, and the two workers' processes."""
    port = free_port()
    address = f"tcp://127.0.0.1:{port}"

    def start(role, *arguments):
        local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
        command = [sys.executable, "-m", "dask", role, *local, *map(str, arguments)]
        return psutil.Popen(command, stderr=subprocess.DEVNULL, cwd=tmp_path)

    processes = [start("scheduler", "--port", port)]
    processes += [start("worker", address, "--no-nanny", "--nthreads", 1) for _ in range(2)]
    try:
        with client_of(address) as client:
            client.wait_for_workers(2, 120)
        yield address, processes[1:]
    finally:
        for process in processes:
            if process.poll() is None:
                process.kill()
            process.wait()


@pytest.mark.slow
def test_a_cluster_gives_the_same_marts_even_if_a_worker_is_killed(site, cluster, tmp_path):
    address, workers = cluster
    for number in range(1, 9):
        padding = b" " * 600_000  # so that the files make several batches
        site.put(f"{number}.xml", as_tax_xml(filing(number, current=more_cash(number))) + padding)
    site.put("printed.pdf", print_filing(filing(9)))
    site.put("broken.pdf", b"%PDF-1.7 and no more")
    site.run_here()
    local = snapshot(site)
    assert len(local["company_risk"]) == 9

    def assert_same(other):
        assert [name for name, rows in snapshot(other).items() if not rows.equals(local[name])] == []

    killed = Site(tmp_path / "killed")
    run = subprocess.Popen(killed.command("run", site.inbox, "--direct", "--dask", address), stderr=subprocess.PIPE)
    # A worker starts its reader process on taking its first batch.
    [victim, *_] = wait_for(lambda: [worker for worker in workers if worker.children()], run, pause=0.01)
    victim.kill()
    assert run.poll() is None
    assert (b"Traceback" in run.communicate(timeout=300)[1], run.returncode) == (False, 0)
    assert_same(killed)

    as_flow = Site(tmp_path / "flow")
    messages = as_flow.cli_in_new_process("run", site.inbox, "--dask", address).stderr
    assert "distributed" not in messages
    with client_of(address) as client:  # a Prefect task would carry the server's password
        assert list(client.run(lambda: "pipelines.flow" in sys.modules).values()) == [False]
        assert client.run_on_scheduler(lambda dask_scheduler: set(dask_scheduler.task_prefixes)) == {"run_parcel"}
    assert_same(as_flow)


def test_a_missing_cluster_is_named(site):
    address = f"tcp://127.0.0.1:{free_port()}"
    quick = os.environ | {"DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT": "100ms"}
    done = site.cli_in_new_process("run", site.inbox, "--direct", "--dask", address, status=1, env=quick)
    assert f"no Dask scheduler answers at {address}" in done.stderr


@pytest.mark.slow
def test_input_from_s3(site, bucket):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as members:
        members.writestr("inner.xml", as_tax_xml(filing(2)))
    bucket.pipe("filings/in/výkaz [2022].pdf", print_filing(filing(1)))
    bucket.pipe("filings/in/deep/batch.zip", archive.getvalue())
    bucket.pipe("filings/in/nameless.xml", as_tax_xml(filing(3), root="UcetniZaverka"))
    bucket.pipe("filings/in/manifest.csv", b"file,company_id\nnameless.xml,19\n")
    bucket.pipe("filings/elsewhere.xml", as_tax_xml(filing(4)))

    assert "4 loaded, 0 set aside (4 read" in site.cli_in_new_process("run", "s3://filings/in", "--direct").stderr
    assert site.filing("inner.xml")["file"] == "s3://filings/in/deep/batch.zip/inner.xml"
    assert site.mart("financials")["cash"].to_list() == [90_000] * 3

    bucket.pipe("filings/in/nameless.xml", as_tax_xml(filing(3, current=more_cash(5)), root="UcetniZaverka"))
    assert "(1 read" in site.cli_in_new_process("run", "s3://filings/in", "--direct").stderr
    assert site.row("financials", company_id="00000019")["cash"] == 95_000
    assert (
        "s3://nothing/here does not exist"
        in site.cli_in_new_process("run", "s3://nothing/here", "--direct", status=1).stderr
    )
