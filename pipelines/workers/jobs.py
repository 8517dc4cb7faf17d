"""The two jobs that touch input files. Both run in a reader process, on a batch of entries."""

import hashlib
import math
import time
import traceback
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from extract.codes import FileCode
from extract.faults import culprits, described, machine_fault_behind
from extract.files.listing import stamp_now
from extract.files.sources import Contents, Entry, Fetcher, with_read_ahead
from extract.files.walker import is_url
from extract.findings import Finding
from extract.options import Option, Options, ScanLeftError
from extract.provenance import note_every_reader, note_reader, recording
from extract.reading import Reading, UnreadableError
from pipelines.workers.children import WorkerFailure
from pipelines.workers.codes import JobCode
from warehouse.store.batches import Batch, KeyedReading, as_batch, unstorable

Result = TypeVar("Result")
Progress = Callable[[int], None]  # told the position of each entry before it is touched
_NO_FAILURE = WorkerFailure()
_SAMPLE = b"company_id,fiscal_year,unit,total_assets\n00000019,2023,1000,1\n"


@dataclass
class Job:
    """A batch of entries to survey or to read."""

    entries: list[Entry]
    options: Options
    digests: list[str] = field(default_factory=list)  # of the entries, once they are surveyed
    until: float = math.inf  # by the wall clock. After it, no file but the first is begun
    failures: dict[int, WorkerFailure] = field(default_factory=dict)  # in earlier attempts at this job, by position


@dataclass
class Faults:
    """What went wrong in a job: the entries to try again in the next run, and tracebacks for the log."""

    unreached: dict[Entry, Finding] = field(default_factory=dict)  # through no fault of their own, with the cause
    tracebacks: dict[Entry, str] = field(default_factory=dict)

    def cause(self, entry: Entry, fault: BaseException) -> Finding:
        """Notes an entry's fault, and returns its cause."""
        if isinstance(fault, KeyboardInterrupt | SystemExit):
            raise fault
        of_machine = machine_fault_behind(fault)
        if isinstance(fault, UnreadableError) and not of_machine:
            return fault.finding
        self.tracebacks[entry] = "".join(traceback.format_exception(fault))
        if isinstance(fault, _UnreachedError):
            return self._leave(entry, fault.cause)
        if of_machine:
            return self._leave(entry, JobCode.CANNOT_RUN.finding(error=described(of_machine)))
        return FileCode.DAMAGED.finding(error=described(fault))

    def note_changed(self, entries: Iterable[Entry]) -> None:
        """Marks as unreached the entries that have changed since they were listed. An archive is checked once."""
        stamps: dict[str, str | None] = {}
        for entry in (entry for entry in entries if entry.stamp and entry not in self.unreached):
            try:
                if entry.location not in stamps:
                    stamps[entry.location] = _fetched(lambda listed: stamp_now(listed.location), entry)
                if stamps[entry.location] != entry.stamp:
                    self._leave(entry, JobCode.CHANGED.finding())
            except _UnreachedError as fault:
                self.cause(entry, fault)

    def _leave(self, entry: Entry, cause: Finding) -> Finding:
        self.unreached[entry] = JobCode.TRIED_AGAIN.finding(cause=cause)
        return self.unreached[entry]


@dataclass
class Survey:
    """The result of `survey`."""

    files: list[tuple] = field(default_factory=list)  # as the store's FILE_SCHEMA
    entries: dict[str, Entry] = field(default_factory=dict)  # one for each content
    members: list[Entry] = field(default_factory=list)
    faults: Faults = field(default_factory=Faults)


class Readings(NamedTuple):
    """The result of `read`."""

    batch: Batch
    faults: Faults
    scans: list[str]  # the SHA-256 of each scan that was left for the second pass


class _UnreachedError(Exception):
    """An entry could not be read, through no fault of its content."""

    def __init__(self, cause: Finding) -> None:
        super().__init__(cause.text())
        self.cause = cause


def survey(job: Job, progress: Progress) -> Survey:
    """Hashes files and lists archives."""
    fetcher, result = Fetcher(job.options.limits), Survey()
    looks: dict[Entry, tuple[Contents | None, Finding | None, str]] = {}
    for index, entry in enumerate(with_read_ahead(job.entries)):
        progress(index)
        contents, error = None, None
        with recording() as provenance:
            note_reader("files")
            try:
                _raise_if_failed_before(job, index)
                contents = _fetched(fetcher.survey, entry)
            except BaseException as fault:
                error = result.faults.cause(entry, fault)
        looks[entry] = contents, error, str(provenance)
    result.faults.note_changed(looks)
    for entry, (contents, error, provenance_text) in looks.items():
        digest, stamp, is_archive = None, entry.stamp, False
        if entry in result.faults.unreached:
            error, stamp = result.faults.unreached[entry], None
        elif contents:
            digest, is_archive = contents.sha256, contents.sha256 is None
            result.members += contents.members
            if digest:
                result.entries.setdefault(digest, entry)
        file, archive = entry.file, entry._replace(members=()).file if entry.members else None
        cover = entry.cover.period_end, entry.cover.revision
        texts = error.texts() if error else (None, None)
        result.files.append(
            (file, digest, stamp, archive, entry.company_ids, is_archive, provenance_text, *texts, *cover)
        )
    return result


def read(job: Job, progress: Progress) -> Readings:
    """Reads each entry's content. One that is unreadable gets a reading that says why."""
    fetcher, faults, readings = Fetcher(job.options.limits), Faults(), {}
    scans = []
    for index, (entry, digest) in enumerate(zip(job.entries, job.digests, strict=True)):
        if index and time.time() > job.until:
            break
        progress(index)
        with recording() as provenance:
            try:
                _raise_if_failed_before(job, index)
                reading = _read(entry, digest, fetcher, job.options)
            except ScanLeftError:
                scans.append(digest)
                continue
            except BaseException as fault:  # a panic in a Rust library is no Exception
                reading = Reading("", findings=[faults.cause(entry, fault)])
                faults.note_changed([entry])  # the fault may be that of other bytes than the digest's
                if not provenance.has_reader:
                    note_every_reader()
        if entry not in faults.unreached:
            readings[entry] = KeyedReading(digest, str(provenance), reading)
    return Readings(_as_batch(readings, faults), faults, scans)


def rehearse() -> Reading:
    """Reads a made-up table. A process builds its lexicons and patterns as it reads its first file."""
    from transform.interpret.files import read_checked

    return read_checked(_SAMPLE, Options(amount_names=Option("amount_names", {"totalassets": "total_assets"})))


def _read(entry: Entry, digest: str, fetcher: Fetcher, options: Options) -> Reading:
    # A run imports this module only to name its jobs. A reader process has these from its start.
    from extract.formats import read_stream
    from transform.interpret.files import read_checked

    if stream := _fetched(fetcher.stream, entry):
        with stream:
            reading = _fetched(lambda _: read_stream(stream, options), entry)
        if _fetched(lambda listed: stamp_now(listed.location), entry) != entry.stamp:
            raise _UnreachedError(JobCode.CHANGED.finding())
        return reading
    with recording():  # unpacking differs among a content's copies, so it is no part of its provenance
        data = _fetched(fetcher.content, entry)
    if hashlib.sha256(data).hexdigest() != digest:
        raise _UnreachedError(JobCode.CHANGED.finding())
    return read_checked(data, options)


def _fetched(fetch: Callable[[Entry], Result], entry: Entry) -> Result:
    """The result of `fetch`, with any fault of the storage raised as an _UnreachedError."""
    try:
        return fetch(entry)
    except OSError as fault:
        raise _UnreachedError(JobCode.CANNOT_OPEN.finding(error=str(fault.strerror or fault))) from fault
    except Exception as fault:
        if isinstance(fault, UnreadableError) or not is_url(entry.location):
            raise
        # Each kind of storage has errors of its own.
        raise _UnreachedError(JobCode.CANNOT_FETCH.finding(error=described(fault))) from fault


def _raise_if_failed_before(job: Job, index: int) -> None:
    cause, limit, is_machine_fault = job.failures.get(index, _NO_FAILURE)
    if limit:
        raise UnreadableError(JobCode.READING_OVER_LIMIT, cause=job.options.limits.exceeded(limit).finding)
    if cause:
        raise (
            _UnreachedError(cause) if is_machine_fault else UnreadableError(cause.code, cause.place, **cause.parameters)
        )


def _as_batch(readings: dict[Entry, KeyedReading], faults: Faults) -> Batch:
    """The readings as a batch, with a rejection in place of each that cannot be converted."""
    batches = []

    def attempt(entries: Sequence[Entry]) -> None:
        batches.append(as_batch([readings[entry] for entry in entries]))

    unfit = dict(culprits(list(readings), attempt))
    for entry, fault in unfit.items():
        faults.cause(entry, fault)
        readings[entry] = readings[entry]._replace(reading=unstorable(fault))
    return as_batch(list(readings.values())) if unfit else batches[0]
