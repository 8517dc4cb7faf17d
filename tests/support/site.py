"""Bonita as its user meets it."""

import io
import os
import shutil
import subprocess
import sys
import time
from concurrent.futures import Future
from contextlib import contextmanager, nullcontext, redirect_stderr, redirect_stdout
from datetime import date
from functools import lru_cache
from pathlib import Path
from unittest.mock import DEFAULT, patch

import polars as pl

from pipelines.cli import main
from pipelines.request import Request, Runner
from pipelines.run import run_directly, run_steps
from pipelines.settings import Settings
from tests.support.few_marts import is_left_out
from tests.support.thrift import small_stores
from warehouse.marts.catalogue import MARTS
from warehouse.query.analysts import Written, write_draft
from warehouse.release.published import scan_mart

ROOT = Path(__file__).parents[2]
SHARED = ROOT.parent / "shared"
# They depend on the order of events.
RECORDS = {"score_changes", "runs", "risk_history", "signal_history", "exposure_history"}
TIMELESS = frozenset(MARTS.keys() - RECORDS | {"score_changes"})  # those with no time of day in them


def read_here(work, job):
    done = Future()
    done.set_result(work(job, lambda _: None))
    return done


HERE = Runner(read_here, 2)


def no_views(draft, _):
    draft.touch()
    return Written("no views", "no seal")


@contextmanager
def without_views():
    with patch("warehouse.query.analysts.write_draft", no_views):
        yield


@contextmanager
def shared_readers():
    """Reader processes take a second to start, so they stay from one run to the next."""
    with (
        patch("pipelines.head_start.start_reader"),
        patch("pipelines.run.stop_readers"),
        patch("pipelines.steps.stop_readers"),
    ):
        yield


def run_command(*arguments, input=""):
    """Runs `bonita` in this process, and returns what `subprocess.run` would."""
    command, status = ["bonita", *map(str, arguments)], 0
    with (
        patch.multiple(sys, argv=command, stdin=io.StringIO(input)),
        patch.dict(os.environ),
        patch("gc.freeze"),  # this process goes on, and wants its garbage collected
        shared_readers(),
        small_stores(),
        redirect_stdout(io.StringIO()) as stdout,
        redirect_stderr(io.StringIO()) as stderr,
    ):
        try:
            main()
        except SystemExit as ending:
            status = ending.code
    return subprocess.CompletedProcess(command, status, stdout.getvalue(), stderr.getvalue())


def _ended_with(status, done):
    assert done.returncode == status, done.stderr
    assert "Traceback" not in done.stderr
    return done


@contextmanager
def shortcuts(has_views):
    """Leaves out what takes half of a small run. A run in a process of its own still does it all."""
    # Under another seal, so that a run of the command line does not take over views without their descriptions.
    views = patch.multiple(
        "warehouse.query.analysts", write_draft=write_draft, describe_views=DEFAULT, _SEAL_FILE=".undescribed"
    )
    with views if has_views else without_views(), shared_readers(), small_stores():
        yield


@lru_cache(maxsize=16)
def _read_once(data, name, _stamps):
    return scan_mart(data, name).collect()


def read_mart(data, name):
    """A mart's rows. Many tests look at one wide mart, so it is read again only when its files have changed."""
    files = sorted((data / "marts" / name).resolve().glob("*.parquet"))
    return _read_once(data, name, tuple((path, path.stat().st_ctime_ns) for path in files)).clone()


class Site:
    """An inbox and a data folder."""

    has_views = False  # in bonita.duckdb, after a run in this process

    def __init__(self, folder):
        self.inbox, self.data = folder / "inbox", folder / "data"
        self.inbox.mkdir(parents=True, exist_ok=True)

    def put(self, name, content):
        path = self.inbox / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def run(self, *sources, today=None, **settings):
        request = Request(self.data, Settings(**settings), [str(source) for source in sources or [self.inbox]])
        request.today = today or request.today
        with shortcuts(self.has_views):
            return run_directly(request)

    def request(self, **settings):
        return Request(self.data, Settings(**settings))

    def run_here(self, today=None, **settings):
        """With no reader process, so that it is quick and sees what a test has patched."""
        request = Request(self.data, Settings(**settings), [str(self.inbox)], today=today or date.today())
        with shortcuts(self.has_views):
            return run_steps(request, HERE)

    def log(self):
        return max((self.data / "logs").iterdir()).read_text("utf-8")

    def mart(self, name, **equal):
        assert not is_left_out(self.data, name), f"the last run was told to leave out {name}"
        rows = read_mart(self.data, name)
        return rows.filter(**equal) if equal else rows

    def row(self, name, **equal):
        [row] = self.mart(name, **equal).to_dicts()
        return row

    def filing(self, name):
        [row] = self.mart("filings").filter(pl.col("file").str.ends_with("/" + name)).to_dicts()
        return row

    def command(self, *arguments):
        return [sys.executable, "-m", "pipelines", *map(str, arguments), "--data", str(self.data)]

    def cli(self, *arguments, status=0, input=""):
        with nullcontext() if self.has_views else without_views():
            return _ended_with(status, run_command(*arguments, "--data", self.data, input=input))

    def cli_in_new_process(self, *arguments, status=0, **options):
        """It costs seconds, so it is for a test of other code, another environment, a lock or a server."""
        done = subprocess.run(self.command(*arguments), capture_output=True, text=True, timeout=400, **options)
        return _ended_with(status, done)


def saved(site):
    """Returns a function that gives the site back as it is now. It stays in its place, since the store holds paths."""
    folder = site.inbox.parent
    copy = shutil.copytree(folder, folder.with_name(f"{folder.name}_saved"), symlinks=True)

    def restored():
        shutil.rmtree(folder)
        shutil.copytree(copy, folder, symlinks=True)
        return site

    return restored


def kept(site, folder):
    """A site to read from, with the data folder as it is now. Its Parquet files are links, and keep their inodes."""

    def link_or_copy(source, target):
        (os.link if source.endswith(".parquet") else shutil.copy2)(source, target)

    copy = Site(folder)
    shutil.copytree(site.data, copy.data, symlinks=True, copy_function=link_or_copy)
    return copy


def snapshot(site, names=TIMELESS):
    return {name: site.mart(name) for name in names}


def is_same(one, other):
    return all(one[name].equals(other[name]) for name in one)


def wait_for(condition, process, seconds=240, pause=0.2):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert process.poll() is None and time.monotonic() < deadline
        time.sleep(pause)
    return result
