"""Who waits for the data folder, and who is turned away. The other holder is a process of its own."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import timedelta

import pytest

from pipelines import locking
from pipelines.locking import run_lock
from tests.support.site import wait_for
from warehouse import WarehouseError

HOLDS = """
import pathlib, sys
from pipelines.locking import run_lock
with run_lock(pathlib.Path(sys.argv[1]), is_short=sys.argv[2] == "True"):
    print(flush=True)
    sys.stdin.read()
"""


@contextmanager
def holder(data, is_short):
    command = [sys.executable, "-c", HOLDS, data, str(is_short)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        yield process


def take(data, **how):
    with run_lock(data, **how), run_lock(data):
        return (data / "run.holder").read_text()


@pytest.mark.parametrize(("is_holder_short", "is_short"), [(True, False), (True, True), (False, True)])
def test_a_short_job_waits_and_is_waited_for_even_if_the_holder_is_killed(
    tmp_path, monkeypatch, is_holder_short, is_short
):
    said = []
    monkeypatch.setattr(locking, "say", said.append)
    with ThreadPoolExecutor(1) as pool, holder(tmp_path, is_holder_short) as process:
        turn = pool.submit(take, tmp_path, is_short=is_short)
        wait_for(lambda: said or turn.done(), process, pause=0.05)
        assert not turn.done() and f"which is held by process {process.pid} " in said[0]
        process.kill()
        assert f"process {process.pid} " not in turn.result(60)


def test_a_run_does_not_wait_for_a_run(tmp_path):
    with holder(tmp_path, is_short=False) as process, pytest.raises(WarehouseError, match=f"process {process.pid} "):
        take(tmp_path)


def test_a_second_run_says_who_holds_the_data(site):
    with holder(site.data, is_short=False):
        assert "is held by another run: process" in site.cli("run", site.inbox, status=1).stderr


def test_a_short_job_that_hangs_fails_the_night_in_the_end(tmp_path, monkeypatch):
    with holder(tmp_path, is_short=True):
        with pytest.raises(WarehouseError, match="held by another run"):
            take(tmp_path, is_short=True, may_wait=False)
        monkeypatch.setattr(locking, "_LONGEST_SHORT_JOB", timedelta(seconds=0.1))
        with pytest.raises(WarehouseError, match="held by another run"):
            take(tmp_path)
