"""A run that is killed leaves whole marts."""

import os
import shutil
import signal
import subprocess
import sys

import pytest

from tests.support.site import RECORDS, TIMELESS, is_same, snapshot
from tests.support.two_nights import play_two_nights
from warehouse.marts.catalogue import MARTS

# The run counts the points where it touches the store or the file system, and halts at those that it is given.
HALTING = """
import itertools, json, os, signal, sys
from pipelines.cli import main
from warehouse.store.database import Store
points, counter = json.loads(sys.argv.pop(1)), itertools.count(1)
def step():
    if next(counter) in points:
        os.kill(os.getpid(), signal.SIGSTOP)
events = ("os.rename", "os.symlink", "os.link", "shutil.rmtree", "os.mkdir")
sys.addaudithook(lambda event, _: event in events and step())
query, insert = Store.query, Store.insert
Store.query = lambda *a, **k: (step(), query(*a, **k))[1]
Store.insert = lambda *a, **k: (step(), insert(*a, **k))[1]
try:
    main()
finally:
    print(next(counter) - 1)
"""


def halting_run(site, points):
    return [sys.executable, "-c", HALTING, str(points), *site.command("run", site.inbox, "--direct")[3:]]


def left_by_kills(site, points, folder):
    """The data folder as a kill at each point leaves it: copied from a halted run, which is killed at the last."""
    copies = [folder / str(point) for point in points]
    with subprocess.Popen(halting_run(site, points)) as run:
        try:
            for copy in copies:
                assert os.WIFSTOPPED(os.waitpid(run.pid, os.WUNTRACED)[1])
                if copy != copies[-1]:
                    shutil.copytree(site.data, copy, symlinks=True)
                    run.send_signal(signal.SIGCONT)
        finally:
            run.kill()
    assert run.returncode == -9
    shutil.copytree(site.data, copies[-1], symlinks=True)
    return copies


@pytest.mark.slow
def test_killed_anywhere_the_marts_are_whole_and_the_next_run_is_clean(module_site, tmp_path, monkeypatch):
    two_nights = play_two_nights(module_site, tmp_path / "second")
    steps = int(subprocess.check_output(halting_run(two_nights.between(), [])))
    spread = {1 + (steps - 12) * index // 4 for index in range(4)}
    publishing = set(range(steps - 11, steps - 3, 2))  # the last points, of which more are tried
    site = two_nights.between()
    monkeypatch.setattr(site, "has_views", True)

    def outcome(left):
        shutil.rmtree(site.data)
        left.rename(site.data)
        marts = snapshot(site)
        was_published = is_same(marts, two_nights.new)
        assert was_published or is_same(marts, two_nights.old), left.name
        site.cli("run", site.inbox, "--direct")
        assert is_same(snapshot(site, MARTS.keys() - RECORDS if was_published else TIMELESS), two_nights.new), left.name
        return was_published

    outcomes = [outcome(left) for left in left_by_kills(site, sorted(spread | publishing), tmp_path)]
    assert len(outcomes) == 8 and set(outcomes) == {False, True}
