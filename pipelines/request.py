"""What a run is asked to do, and who carries it out."""

import logging
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from extract.files.walker import Walker
from pipelines.cli.progress import meter
from pipelines.ingest import Submit
from pipelines.settings import Settings
from pipelines.sync import SyncRequest
from warehouse.progress import Advance

Step = Callable[[], Sequence[str] | None]  # it may return what it left undone, in words


@dataclass
class Request:
    """What one run or command is to do, and on which data folder."""

    data: Path
    settings: Settings
    sources: list[str] = field(default_factory=list)
    reread: list[str] = field(default_factory=list)  # contents to read again, by SHA-256
    may_shrink: bool = False
    dask: str | None = None  # the address of a scheduler
    budget_minutes: float | None = None  # in place of the setting
    sync: SyncRequest | None = None  # by default, a run with sources syncs the registers in the settings
    is_upkeep: bool = False  # between two runs: it reads only named and saved files, and keeps the night's news
    is_short: bool = False  # it waits for whoever holds the data folder, and a night waits for it
    is_withdrawal: bool = False
    is_verbose: bool = False
    today: date = field(default_factory=date.today)
    walker: Walker | None = None  # of the sources, and already under way. It serves one listing


@dataclass
class Runner:
    """Carries out a run's steps, each at once and with no retry. The flow's subclass makes each a Prefect task."""

    submit: Submit
    window: int  # how many batches of files may be under way
    log_handlers: Sequence[logging.Handler] = ()

    def take(self, name: str, step: Step) -> None:
        step()

    def meter(self, title: str) -> AbstractContextManager[Advance]:
        return meter(title)
