"""From the sources to readings in the store. Only what is new or out of date is read."""

import logging
import math
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from typing import Any, Protocol

from extract.files.archives import MEGABYTE
from extract.files.listing import Listing, is_gone, local_entry
from extract.files.sources import Entry, ids_in_path
from extract.files.walker import is_url
from extract.findings import Finding
from extract.options import Options
from extract.provenance import is_current
from pipelines.cli.terminal import say_in_a_pipe
from pipelines.logs import timed
from pipelines.workers import jobs
from pipelines.workers.jobs import Faults, Job, Progress
from warehouse.progress import Advance, Meter, unwatched
from warehouse.store import deliveries, departures, files, readings, waiting
from warehouse.store.database import Store

log = logging.getLogger(__name__)
_BATCH_FILES, _BATCH_BYTES = 2500, 16 * MEGABYTE
_BATCH_SCANS = 4
_BATCHES_IN_A_ROUND = 16  # times the window. Rounds are long because workers idle at the end of each


class Future(Protocol):
    def result(self) -> Any: ...


Submit = Callable[[Callable[[Job, Progress], Any], Job], Future]


@dataclass
class _Pass:
    """One pass over the files: the first, which leaves the scans, or the second, which reads them."""

    noun: str
    options: Options
    until: float
    batch_files: int
    reread: set[str] = field(default_factory=set)
    scans: dict[str, int] = field(default_factory=dict)  # the files known to be such, each with its turn


class Ingest:
    """Reads files into the store.

    `submit` starts a job somewhere; at most `window` are under way or waiting to be stored.

    Readings are committed batch by batch, and the paths that lead to them after each round of batches.
    """

    def __init__(self, store: Store, options: Options, submit: Submit, window: int, meter: Meter) -> None:
        self.store, self.options, self.submit, self.window, self.meter = store, options, submit, window, meter
        self.outdated_provenances = [
            provenance for provenance in files.provenances(store) if not is_current(provenance, options.in_force)
        ]
        self.read_count = 0
        self.unreached: dict[str, Finding] = {}  # files that could not be read tonight, with the cause

    def changed(self, listing: Listing) -> list[Entry]:
        """The listed files that are new or have changed."""
        return listing.at(files.changed_positions(self.store, listing.rows))

    def outdated(self, listing: Listing) -> list[Entry]:
        """The files whose readings are out of date and that are at hand: listed, or unchanged where they were."""
        if not self.outdated_provenances:
            return []
        stamps = files.outdated_locations(self.store, self.outdated_provenances)
        at_hand = (listing.entry(location) or local_entry(location) for location in stamps)
        return [entry for entry in at_hand if entry and entry.stamp == stamps.get(entry.file)]

    def load(self, entries: Sequence[Entry], reread: Iterable[str] = (), until: float = math.inf) -> None:
        """Reads the entries but for the scans, and begins none after `until`.

        Contents in `reread` are read even if their reading is current.
        """
        due = sorted(dict.fromkeys(entries))  # most come in order, which a set would lose
        log.info("%d files are new, changed or out of date", len(due))
        known = waiting.known(self.store, due)
        unread = {location for _, location, is_scan in known if not is_scan}
        only_scans = {location for _, location, _ in known} - unread
        again = set(reread)
        scans = {} if again else {file: 0 for file, _, is_scan in known if is_scan}
        cheap = _Pass("files", replace(self.options, leaves_scans=not again), until, _BATCH_FILES, again, scans)
        left = self._read_in_rounds([entry for entry in due if again or entry.file not in only_scans], cheap)
        files.commit_unopened(
            self.store, [(e.file, e.stamp, ids_in_path(e.file)) for e in left if e.file not in unread]
        )

    def load_scans(self, entries: Sequence[Entry], until: float = math.inf) -> None:
        """Reads the scans that wait among the entries, each in its turn."""
        queue = waiting.scans_in_turn(self.store)
        if queue:
            listed = {entry.file: entry for entry in entries}
            due = [listed[place] for place in dict.fromkeys(place for _, place in queue) if place in listed]
            turns = {file: turn for turn, (file, _) in enumerate(queue)}
            self._read_in_rounds(due, _Pass("scans", self.options, until, _BATCH_SCANS, scans=turns))

    def count_waiting(self, entries: Sequence[Entry]) -> int:
        return len(waiting.known(self.store, entries))

    def settle(self, sources: Sequence[str], listed: Listing, due: Sequence[Entry], today: date) -> None:
        """Forgets the old paths of moved files and the waiting files that have left, and notes new ledgers."""
        remote_folders = tuple(f"{source.rstrip('/')}/" for source in sources if is_url(source))

        def has_left(location: str) -> bool:
            return location not in listed and (location.startswith(remote_folders) or is_gone(location))

        places = set(waiting.locations(self.store)) - {entry.file for entry in due}
        waiting.forget(self.store, [place for place in places if place in listed or has_left(place)])
        log.info("%d files have moved", departures.settle_departures(self.store, has_left, sources))
        deliveries.record_arrivals(self.store, sources, today, has_left)
        readings.trim_earlier_batches(self.store)

    def _read_in_rounds(self, due: list[Entry], reading_pass: _Pass) -> list[Entry]:
        """Surveys, reads and stores the files in rounds. Returns those that there was no time to open."""
        if not due:
            return []
        say_in_a_pipe(f"Reading{'' if reading_pass.noun == 'files' else ' scans'}: {len(due):,}…")
        batches = self.window * _BATCHES_IN_A_ROUND
        total, done = _work(due), 0.0
        with self.meter(f"Reading {len(due):,} {reading_pass.noun}") as advance:
            for span in _spans(due, batches * reading_pass.batch_files, batches * _BATCH_BYTES):
                if span.start and time.time() > reading_pass.until:
                    return due[span.start :]
                surveyed, contents = self._survey(due[span])
                work = _work(due[span])
                unread = self._read(contents, reading_pass, partial(_advance_within, advance, done, work, total))
                self.unreached |= files.unreached_copies(surveyed, unread)
                files.commit_surveyed(self.store, surveyed, unread)
                reading_pass.reread -= contents.keys()
                advance(done := done + work, total)
        return []

    def _survey(self, entries: list[Entry]) -> tuple[list[Any], dict[str, Entry]]:
        """Hashes the entries and their members. Returns their rows for `files`, and an entry for each content."""
        surveyed, contents = [], {}
        while entries:
            for entry in entries if self.unreached else ():  # an earlier try of this run may have missed it
                self.unreached.pop(entry.file, None)
            members = []
            for survey in self._run("Looking at files", jobs.survey, Job(entries, self.options), _BATCH_FILES):
                self._report("opening", survey.faults)
                surveyed.append(files.as_rows(survey.files))
                contents.update(survey.entries)
                members += survey.members
            entries = members
        return surveyed, contents

    def _read(self, contents: dict[str, Entry], reading_pass: _Pass, advance: Advance) -> dict[str, Finding]:
        """Reads and stores the contents that need it. Returns the causes, by SHA-256, of those that were not read."""
        is_outdated = readings.known_contents(self.store, contents, self.outdated_provenances)
        due = {
            sha: entry for sha, entry in contents.items() if is_outdated.get(sha, True) or sha in reading_pass.reread
        }
        unread = {
            sha: waiting.UNREAD_SCAN if entry.file in reading_pass.scans else waiting.UNREAD
            for sha, entry in due.items()
        }
        if reading_pass.options.leaves_scans:
            digests = [sha for sha, entry in due.items() if entry.file not in reading_pass.scans]
        else:
            digests = sorted(due, key=lambda sha: reading_pass.scans.get(due[sha].file, -1))
        replaces = not due.keys().isdisjoint(is_outdated)
        whole = Job([due[sha] for sha in digests], reading_pass.options, digests, reading_pass.until)
        unreached: dict[Entry, Finding] = {}
        for batch, faults, scans in self._run("Reading", jobs.read, whole, reading_pass.batch_files, advance):
            self._report("reading", faults)
            for digest, fault in readings.commit_batch(self.store, batch, replaces).items():
                log.error("storing failed on %s", due[digest].file, exc_info=fault)
            for digest in batch.frames["readings"]["sha256"]:
                del unread[digest]
            unread |= dict.fromkeys(scans, waiting.UNREAD_SCAN)
            unreached |= faults.unreached
            self.read_count += len(batch)
        return {digest: unreached.get(due[digest], cause) for digest, cause in unread.items()}

    def _report(self, stage: str, faults: Faults) -> None:
        for entry, traceback in faults.tracebacks.items():
            log.error("%s failed on %s\n%s", stage, entry.file, traceback.rstrip())
        self.unreached |= {entry.file: cause for entry, cause in faults.unreached.items()}

    def _run(
        self, title: str, work: Callable, whole: Job, most_files: int, advance: Advance = unwatched
    ) -> Iterator[Any]:
        """Splits a job into batches, submits them, and yields their results in order."""
        # Batches keep every worker busy, yet are few. A handful of small files is one batch.
        entries = whole.entries
        most_bytes = min(_BATCH_BYTES, max(sum(entry.size for entry in entries) / self.window, MEGABYTE))
        spans = deque(_spans(entries, most_files, most_bytes))
        started: deque[tuple[Future, float]] = deque()
        total, done = _work(entries), 0.0
        with timed(f"{title}: {len(entries):,}"):
            while spans:
                span = spans.popleft()
                job = Job(entries[span], whole.options, whole.digests[span], whole.until)
                started.append((self.submit(work, job), _work(job.entries)))
                while started and (len(started) >= self.window or not spans or time.time() > whole.until):
                    future, size = started.popleft()
                    yield future.result()
                    advance(done := done + size, total)
                    if time.time() > whole.until:
                        spans.clear()


def _work(entries: Sequence[Entry]) -> float:
    """The entries' weight in a progress bar. Time follows size far better than count, since scans are large."""
    return sum(entry.size + 1 for entry in entries)


def _advance_within(advance: Advance, before: float, share: float, whole: float, done: float, total: float) -> None:
    advance(before + share * done / total, whole)


def _spans(entries: list[Entry], most_files: int, most_bytes: float) -> Iterator[slice]:
    """Slices that cut the entries into batches of at most about this many files and bytes."""
    start = size = 0
    for index, entry in enumerate(entries, start=1):
        size += entry.size
        if size >= most_bytes or index - start >= most_files or index == len(entries):
            yield slice(start, index)
            start, size = index, 0
