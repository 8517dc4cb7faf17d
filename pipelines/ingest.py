"""From the sources to readings in the store. Only what is new or out of date is read."""

import logging
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any, Protocol

from extract.basis import is_current
from extract.files.archives import MEGABYTE
from extract.files.sources import Entry, is_gone, is_url, local_entry
from extract.options import Options
from pipelines.cli.terminal import say_in_a_pipe
from pipelines.logs import timed
from pipelines.workers import jobs
from pipelines.workers.jobs import Faults, Job, Progress
from warehouse.progress import Advance, Meter, unwatched
from warehouse.store import files, readings
from warehouse.store.database import Store

log = logging.getLogger(__name__)
_BATCH_FILES, _BATCH_BYTES = 2500, 16 * MEGABYTE
_BATCHES_IN_A_ROUND = 16  # for each place in the window. Workers idle at the end of a round


class Future(Protocol):
    def result(self) -> Any: ...


Submit = Callable[[Callable[[Job, Progress], Any], Job], Future]


class Ingest:
    """`submit` starts a job somewhere; at most `window` are under way or waiting to be stored.

    Readings are committed batch by batch, and the paths that lead to them after each round of batches.
    """

    def __init__(self, store: Store, options: Options, submit: Submit, window: int, meter: Meter) -> None:
        self.store, self.options, self.submit, self.window, self.meter = store, options, submit, window, meter
        self.outdated_bases = [basis for basis in files.bases(store) if not is_current(basis, options.in_force)]
        self.read_count = 0
        self.unreached: dict[str, str] = {}  # files that could not be read tonight, with the cause

    def changed(self, entries: Sequence[Entry]) -> list[Entry]:
        positions = files.changed_positions(self.store, [e.file for e in entries], [e.stamp for e in entries])
        return [entries[position] for position in positions]

    def outdated(self, entries: Sequence[Entry]) -> list[Entry]:
        """What is out of date and at hand: among these entries, or unchanged where an earlier run found it."""
        if not self.outdated_bases:
            return []
        stamps = files.outdated_locations(self.store, self.outdated_bases)
        listed = {entry.file: entry for entry in entries}
        found = (listed.get(location) or local_entry(location) for location in stamps)
        return [entry for entry in found if entry and entry.stamp == stamps.get(entry.file)]

    def load(self, entries: Iterable[Entry], reread: Iterable[str] = ()) -> None:
        """Contents in `reread` are read even if their reading is current."""
        due, again = sorted(set(entries)), set(reread)
        log.info("%d files are new, changed or out of date", len(due))
        batches = self.window * _BATCHES_IN_A_ROUND
        if not due:
            return
        say_in_a_pipe(f"Reading: {len(due):,}…")
        total, done = _work(due), 0.0
        with self.meter(f"Reading {len(due):,} files") as advance:
            for span in _spans(due, batches * _BATCH_FILES, batches * _BATCH_BYTES):
                surveyed, contents = self._survey(due[span])
                work = _work(due[span])
                unreached = self._read(contents, again, partial(_advance_within, advance, done, work, total))
                files.commit_surveyed(self.store, surveyed, unreached)
                again -= contents.keys()
                advance(done := done + work, total)

    def settle_departures(self, sources: Sequence[str], entries: Sequence[Entry]) -> None:
        listed = {entry.file for entry in entries}
        remote_folders = tuple(f"{source.rstrip('/')}/" for source in sources if is_url(source))

        def has_left(location: str) -> bool:
            return location not in listed and (location.startswith(remote_folders) or is_gone(location))

        log.info("%d files have moved", files.settle_departures(self.store, has_left))

    def _survey(self, entries: list[Entry]) -> tuple[list[Any], dict[str, Entry]]:
        surveyed, contents = [], {}
        while entries:
            members = []
            for survey in self._run("Looking at files", jobs.survey, entries, []):
                self._report("opening", survey.faults)
                surveyed.append(files.as_rows(survey.files))
                contents.update(survey.entries)
                members += survey.members
            entries = members
        return surveyed, contents

    def _read(self, contents: dict[str, Entry], reread: set[str], advance: Advance) -> dict[str, str]:
        """Returns the causes, by SHA-256, of the contents that could not be reached."""
        is_outdated = readings.known_contents(self.store, contents, self.outdated_bases)
        due = {digest: entry for digest, entry in contents.items() if is_outdated.get(digest, True) or digest in reread}
        replaces = not due.keys().isdisjoint(is_outdated)
        unreached: dict[Entry, str] = {}
        for batch, faults in self._run("Reading", jobs.read, list(due.values()), list(due), advance):
            self._report("reading", faults)
            for digest, fault in readings.commit_batch(self.store, batch, replaces).items():
                log.error("storing failed on %s", due[digest].file, exc_info=fault)
            unreached |= faults.unreached
            self.read_count += len(batch)
        return {digest: unreached[entry] for digest, entry in due.items() if entry in unreached}

    def _report(self, stage: str, faults: Faults) -> None:
        for entry, traceback in faults.tracebacks.items():
            log.error("%s failed on %s\n%s", stage, entry.file, traceback.rstrip())
        self.unreached |= {entry.file: cause for entry, cause in faults.unreached.items()}

    def _run(
        self, title: str, work: Callable, entries: list[Entry], digests: list[str], advance: Advance = unwatched
    ) -> Iterator[Any]:
        # Batches keep every worker busy, yet are few. A handful of small files is one batch.
        most_bytes = min(_BATCH_BYTES, max(sum(entry.size for entry in entries) / self.window, MEGABYTE))
        waiting: deque[tuple[Future, float]] = deque()
        total, done = _work(entries), 0.0
        with timed(f"{title}: {len(entries):,}"):
            for span in _spans(entries, _BATCH_FILES, most_bytes):
                job = Job(entries[span], self.options, digests[span])
                waiting.append((self.submit(work, job), _work(job.entries)))
                while waiting and (len(waiting) >= self.window or span.stop == len(entries)):
                    future, size = waiting.popleft()
                    yield future.result()
                    advance(done := done + size, total)


def _work(entries: Sequence[Entry]) -> float:
    """Time follows size far better than it follows count, since scans are large."""
    return sum(entry.size + 1 for entry in entries)


def _advance_within(advance: Advance, before: float, share: float, whole: float, done: float, total: float) -> None:
    advance(before + share * done / total, whole)


def _spans(entries: list[Entry], most_files: int, most_bytes: float) -> Iterator[slice]:
    start = size = 0
    for index, entry in enumerate(entries, start=1):
        size += entry.size
        if size >= most_bytes or index - start >= most_files or index == len(entries):
            yield slice(start, index)
            start, size = index, 0
