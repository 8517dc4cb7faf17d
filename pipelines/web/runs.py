"""The runs that put what was saved into the marts: one at a time, each in a process of its own."""

import logging
import subprocess
import threading
from collections.abc import Callable
from contextlib import suppress
from multiprocessing import Pipe
from pathlib import Path
from typing import Literal, NamedTuple

from pipelines.workers.children import start_child

log = logging.getLogger(__name__)


class Progress(NamedTuple):
    """`waiting` is for the data folder, which the night's run or a backup may hold."""

    state: Literal["idle", "starting", "waiting", "running", "failed"]
    step: str = ""  # a key of the phrases under `[step]`, or what has failed
    share: float = 0


class BackgroundRuns:
    """A save that arrives during a run gets the next one. If the server stops first, any later run reads it."""

    def __init__(self, data: Path, has_withdrawals: Callable[[], bool], afterwards: Callable[[], object]) -> None:
        self._data, self._has_withdrawals, self._afterwards = data, has_withdrawals, afterwards
        self.progress = Progress("idle")
        self._lock, self._is_wanted, self._is_working = threading.Lock(), False, False

    def request(self) -> None:
        with self._lock:
            self._is_wanted = True
            if not self._is_working:
                self._is_working, self.progress = True, Progress("starting")
                threading.Thread(target=self._work, daemon=True).start()

    def _work(self) -> None:
        outcome = Progress("idle")
        while self._takes_next(outcome):
            try:
                outcome = self._run()
                self._afterwards()
            except Exception as fault:
                log.exception("the workbench's run failed")
                outcome = Progress("failed", str(fault))

    def _takes_next(self, last_outcome: Progress) -> bool:
        with self._lock:
            self._is_working, self._is_wanted = self._is_wanted, False
            self.progress = Progress("starting") if self._is_working else last_outcome
            return self._is_working

    def _run(self) -> Progress:
        """Runs once, and returns how that ended."""
        order, (ours, theirs) = (self._data, self._has_withdrawals()), Pipe()
        with ours, start_child("pipelines.web.running", theirs.fileno(), {}, subprocess.DEVNULL) as child:
            theirs.close()
            with suppress(EOFError, ConnectionError):
                ours.send(order)
                while (progress := ours.recv()).state not in ("idle", "failed"):
                    self.progress = progress
                return progress
            return Progress("failed", f"its process ended with status {child.wait()}")
