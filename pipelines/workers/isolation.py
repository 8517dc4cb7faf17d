"""Runs jobs in child processes, so that a reader that hangs, crashes or swells costs one file only.

It imports little, so that a run can start a reader before its own imports.
"""

from __future__ import annotations

import atexit
import gc
import importlib
import mmap
import queue
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from multiprocessing.reduction import recv_handle, send_handle
from typing import TYPE_CHECKING, Any, TypeVar

import psutil

from extract.files.walker import scratch_file
from pipelines import FEWEST_NEW_OBJECTS, uncollected
from pipelines.workers.children import WorkerFailure, exit_with_parent, start_child
from pipelines.workers.codes import JobCode

if TYPE_CHECKING:
    from pipelines.workers.jobs import Job, Progress

Result = TypeVar("Result")
_LOOK_EVERY_SECONDS = 0.05
_POSITION_BYTES = 8
_CRASHES = (signal.SIGSEGV, signal.SIGABRT, signal.SIGFPE, signal.SIGILL, signal.SIGTRAP)  # a file can cause these
_LEAST_SHARE_OF_A_CORE = 0.1
_SECONDS_TO_EXIT = 30
_ONE_THREAD = dict.fromkeys(("POLARS_MAX_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
# Or glibc hands each picture of a page back to the system, and has it zeroed again for the next.
_MEMORY_REUSED = {"MALLOC_MMAP_THRESHOLD_": str(32 * 2**20), "MALLOC_TRIM_THRESHOLD_": str(128 * 2**20)}


class _KilledError(Exception):
    def __init__(self, failure: WorkerFailure) -> None:
        super().__init__(failure)
        self.failure = failure


def overdue(elapsed: float, worked: float, limit: int) -> WorkerFailure | None:
    """The failure of a reader that is over its time limit, or None. Only processor time counts against its file."""
    if elapsed > limit and worked >= limit:
        return WorkerFailure(limit="seconds")
    if elapsed > limit and worked < _LEAST_SHARE_OF_A_CORE * elapsed:
        return WorkerFailure(JobCode.STOOD_STILL.finding(), is_machine_fault=True)
    return None


def failure_from_exit(status: int | None) -> WorkerFailure:
    """The failure that an exit status stands for.

    A reader catches every error that a file raises, so a file can end it only by a crash.
    """
    if status is not None and -status in _CRASHES:
        return WorkerFailure(JobCode.CRASHED.finding(status=status))
    if status == -signal.SIGKILL:
        return WorkerFailure(JobCode.KILLED.finding(), is_machine_fault=True)
    return WorkerFailure(JobCode.ENDED.finding(status=status), is_machine_fault=True)


def _processor_seconds(process: psutil.Process) -> float:
    times = process.cpu_times()
    return times.user + times.system


def _shared_number(descriptor: int) -> memoryview:
    return memoryview(mmap.mmap(descriptor, _POSITION_BYTES)).cast("q")


class _Reader:
    """A child process that runs jobs, watched for its time and memory."""

    def __init__(self) -> None:
        self.connection, theirs = Pipe()
        self.process = start_child(__name__, theirs.fileno(), _ONE_THREAD | _MEMORY_REUSED, subprocess.DEVNULL)
        theirs.close()
        self.position = -1  # of the entry to blame, if the job fails
        # Shared memory outlives a crash, and costs no message for each file.
        with scratch_file("position") as file:
            file.truncate(_POSITION_BYTES)
            self._progress = _shared_number(file.fileno())
            send_handle(self.connection, file.fileno(), self.process.pid)

    def run(self, work: Callable[[Job, Progress], Result], job: Job) -> Result:
        limits = job.options.limits
        self.position = self._progress[0] = -1
        since = time.monotonic()
        try:
            usage = psutil.Process(self.process.pid)
            worked = _processor_seconds(usage)
            self.connection.send((work, job))
            while not self.connection.poll(_LOOK_EVERY_SECONDS):
                if self._progress[0] != self.position:
                    self.position, since, worked = self._progress[0], time.monotonic(), _processor_seconds(usage)
                elapsed = time.monotonic() - since
                if self.position >= 0 and (
                    failure := overdue(elapsed, _processor_seconds(usage) - worked, limits.seconds)
                ):
                    raise _KilledError(failure)
                if self.position >= 0 and usage.memory_info().rss / 2**20 > limits.memory_mb:
                    raise _KilledError(WorkerFailure(limit="memory_mb"))
            return self.connection.recv()
        except (EOFError, OSError, psutil.Error) as error:
            self.position = self._progress[0]
            with suppress(subprocess.TimeoutExpired):  # the fault may be on our side, with the reader alive
                self.process.wait(_SECONDS_TO_EXIT)
            raise _KilledError(failure_from_exit(self.process.returncode)) from error

    def stop(self) -> None:
        self.process.kill()
        self.process.communicate()
        self.connection.close()


_idle: queue.SimpleQueue[_Reader] = queue.SimpleQueue()
_busy: set[_Reader] = set()


def start_reader() -> None:
    """Starts a reader process ahead of its first job."""
    _idle.put(_Reader())


def run_isolated(work: Callable[[Job, Progress], Result], job: Job) -> Result:
    """Runs a job in a reader process. If an entry kills it, the job runs again with that entry marked as failed.

    It is safe to call from many threads: each gets a process of its own.
    """
    while True:
        try:
            reader = _idle.get_nowait()
        except queue.Empty:
            reader = _Reader()
        _busy.add(reader)
        try:
            result = reader.run(work, job)
        except _KilledError as error:
            was_called_off = reader not in _busy
            reader.stop()
            if was_called_off or reader.position < 0 or reader.position in job.failures:
                raise OSError(f"a reader process failed, through no file's fault: {error}") from error
            job.failures[reader.position] = error.failure
        else:
            _idle.put(reader)
            return result
        finally:
            _busy.discard(reader)


class Parcel:
    """A wrapper that keeps Prefect and Dask from searching a batch for futures, and from holding on to results."""

    def __init__(self, content: Any) -> None:
        self.content = content

    def take(self) -> Any:
        content, self.content = self.content, None
        return content


def run_parcel(parcel: Parcel) -> Parcel:
    """`run_isolated` for a job that comes in a parcel, as on Prefect and Dask."""
    return Parcel(run_isolated(*parcel.content))


@atexit.register
def stop_readers() -> None:
    """Kills every reader process, busy or idle."""
    with suppress(KeyError):
        while True:
            _busy.pop().process.kill()
    with suppress(queue.Empty):
        while True:
            _idle.get_nowait().stop()


def _serve(connection: Connection) -> None:
    exit_with_parent()
    progress = partial(_shared_number(recv_handle(connection)).__setitem__, 0)
    gc.set_threshold(FEWEST_NEW_OBJECTS)
    with uncollected():
        from warehouse.without_pandas import keep_pandas_out

        keep_pandas_out()
        importlib.import_module("transform.interpret.files")
        from pipelines.workers.jobs import rehearse

        if not connection.poll():  # it was started ahead of its first job
            with suppress(Exception):  # the same fault is reported with the first real file
                rehearse()
    while True:
        work, job = connection.recv()
        connection.send(work(job, progress))
        gc.collect(1)


if __name__ == "__main__":
    _serve(Connection(int(sys.argv[1])))
