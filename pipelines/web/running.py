"""The process of a run that the workbench has started. It reads the saved inputs, and reports its progress."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from multiprocessing.connection import Connection
from pathlib import Path

from pipelines import uncollected
from pipelines.web.runs import Progress
from pipelines.workers.children import exit_with_parent
from pipelines.workers.isolation import start_reader

with uncollected():
    from pipelines.request import Request, Runner, Step
    from pipelines.run import local_runner, run_steps
    from pipelines.settings import load_settings
    from warehouse.progress import Advance

_SHARES = {"find": (0, 0.1), "read": (0.1, 0.4), "map": (0.4, 0.5), "score": (0.5, 1)}  # of the bar, by the step


class _ReportingRunner(Runner):
    def __init__(self, runner: Runner, server: Connection) -> None:
        super().__init__(runner.submit, runner.window)
        self._server, self._step = server, "find"

    def take(self, name: str, step: Step) -> None:
        self._step = name.split()[0]
        self._report(0, 1)
        step()

    @contextmanager
    def meter(self, title: str) -> Iterator[Advance]:
        yield self._report

    def _report(self, done: float, total: float) -> None:
        if self._step in _SHARES:
            start, end = _SHARES[self._step]
            self._server.send(Progress("running", self._step, start + (end - start) * done / (total or 1)))


def _run(data: Path, has_withdrawals: bool, server: Connection) -> Progress:
    try:
        request = Request(data, load_settings(data), is_upkeep=True, is_short=True, is_withdrawal=has_withdrawals)
        start_reader()
        server.send(Progress("waiting"))
        with local_runner(request.settings.workers) as runner:
            run_steps(request, _ReportingRunner(runner, server))
    except Exception as fault:
        return Progress("failed", str(fault) or type(fault).__name__)
    return Progress("idle")


if __name__ == "__main__":
    exit_with_parent()
    _server = Connection(int(sys.argv[1]))
    _data, _has_withdrawals = _server.recv()
    _server.send(_run(_data, _has_withdrawals, _server))
