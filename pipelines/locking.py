"""Taking a data folder for writing: its rights and its lock."""

import os
import socket
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from datetime import datetime, timedelta
from itertools import count
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from pipelines.cli.terminal import say
from warehouse import WarehouseError
from warehouse.rights import RESTORE_MARK, close_folder_once, close_private_parts, create_folder

_HOLDER = "run.holder"
_SECONDS_BETWEEN_ATTEMPTS = 0.2
_QUIET_ATTEMPTS = 1  # the gate may be held for a moment by someone who is only passing through
_LONGEST_SHORT_JOB = timedelta(hours=6)  # one that hangs must end in a failed night, of which receivers are told


def prepare_folder(data: Path) -> None:
    """Creates the data folder if need be, and closes it to other accounts."""
    create_folder(data)
    is_in_use = any(path.name != "bonita.toml" for path in data.iterdir())
    if close_folder_once(data) and is_in_use:
        say(f"{data} was open to every account, and is now closed. docs/backup.md tells how to share the marts.")
    close_private_parts(data)


@contextmanager
def run_lock(data: Path, is_short: bool = False, may_wait: bool = True) -> Iterator[None]:
    """The `folder_lock` of a data folder that is whole."""
    with folder_lock(data, is_short, may_wait):
        if (data / RESTORE_MARK).exists():
            raise WarehouseError(f"a restore into {data} was cut short. Run bonita restore again")
        yield


@contextmanager
def folder_lock(data: Path, is_short: bool = False, may_wait: bool = True) -> Iterator[None]:
    """Holds the data folder for one writing process. The system frees the lock however its holder dies.

    A short job, such as a backup, waits for any holder, and others wait for it. A run that meets another run raises a
    WarehouseError. The threads of a process share its hold.
    """
    prepare_folder(data)
    try:
        with _lock(data, "run").acquire() if _lock(data, "run").is_locked else _turn(data, is_short, may_wait):
            yield
    finally:
        close_private_parts(data)


@contextmanager
def _turn(data: Path, is_short: bool, may_wait: bool) -> Iterator[None]:
    """Takes the lock by way of a gate. A short job keeps the gate, so whoever is stopped there knows to wait."""
    gate, lock = _lock(data, "gate"), _lock(data, "run")
    began = time.monotonic()
    for attempt in count():
        with ExitStack() as held:
            is_through = _take(gate, held)
            if is_through and _take(lock, held):
                since = f"process {os.getpid()} on {socket.gethostname()}, since {datetime.now():%F %T}"
                (data / _HOLDER).write_text(since)
                if not is_short:
                    gate.release()
                yield
                return
        waits = is_short or (not is_through and time.monotonic() - began < _LONGEST_SHORT_JOB.total_seconds())
        if not (may_wait and waits):
            raise WarehouseError(f"{data} is held by another run: {_holder(data)}")
        if attempt == _QUIET_ATTEMPTS:
            say(f"Waiting for {data}, which is held by {_holder(data)}")
        time.sleep(_SECONDS_BETWEEN_ATTEMPTS)


def _lock(data: Path, name: str) -> BaseFileLock:
    return FileLock(data.resolve() / f"{name}.lock", timeout=0, is_singleton=True, thread_local=False)


def _take(lock: BaseFileLock, held: ExitStack) -> bool:
    """Whether the lock was free, in which case `held` now has it."""
    try:
        held.enter_context(lock)
    except Timeout:
        return False
    return True


def _holder(data: Path) -> str:
    path = data / _HOLDER
    return (path.read_text() if path.exists() else "") or "a process that has just started"
