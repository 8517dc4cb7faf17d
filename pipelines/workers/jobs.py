"""The two jobs that touch input files. Both run in a reader process, on a batch of entries."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field

from extract.files.sources import Entry, Fetcher, ids_in_path
from extract.formats import read_bytes, read_stream
from extract.options import Options
from extract.reading import Reading, UnreadableError
from transform.checking.read_again import read_pages
from warehouse.store.batches import BatchBuilder
from warehouse.store.database import Batch

FILE_COLUMNS = ("file", "sha256", "stamp", "archive", "path_ids", "is_archive", "error")
Progress = Callable[[int], None]  # told the position of each entry before it is touched


@dataclass
class Job:
    entries: list[Entry]
    options: Options
    digests: list[str] = field(default_factory=list)  # of the entries, once they are surveyed
    fatal: dict[int, str] = field(default_factory=dict)  # why an entry ended an earlier attempt at this job


@dataclass
class Survey:
    files: list[tuple] = field(default_factory=list)  # as FILE_COLUMNS
    entries: dict[str, Entry] = field(default_factory=dict)  # one for each content
    members: list[Entry] = field(default_factory=list)


def survey(job: Job, progress: Progress) -> Survey:
    """Hashes files and lists archives."""
    fetcher, result = Fetcher(job.options.limits), Survey()
    for index, entry in enumerate(job.entries):
        progress(index)
        digest, stamp, error, is_archive = None, entry.stamp, job.fatal.get(index), False
        try:
            found = [] if error else fetcher.survey(entry)
            if isinstance(found, str):
                digest = found
                result.entries.setdefault(found, entry)
            elif found:
                is_archive = True
                result.members += found
        except OSError as fault:
            stamp, error = None, _cannot_open(fault)  # with no stamp, the next run tries again
        except Exception as fault:
            error = _cause(fault)
        file, archive = entry.file, entry._replace(members=()).file if entry.members else None
        result.files.append((file, digest, stamp, archive, ids_in_path(file), is_archive, error))
    return result


def read(job: Job, progress: Progress) -> Batch:
    fetcher, builder = Fetcher(job.options.limits), BatchBuilder()
    for index, (entry, digest) in enumerate(zip(job.entries, job.digests, strict=True)):
        progress(index)
        try:
            if index in job.fatal:
                raise UnreadableError(job.fatal[index])
            try:
                if stream := fetcher.stream(entry):
                    with stream:
                        builder.add(digest, read_stream(stream, job.options))
                    continue
                data = fetcher.content(entry)
            except OSError as fault:
                builder.batch.failures[digest] = _cannot_open(fault)
                continue
            if hashlib.sha256(data).hexdigest() != digest:
                builder.batch.failures[digest] = "the file changed while it was being read; the next run takes it"
                continue
            reading = read_bytes(data, job.options, read_pages)
        except (KeyboardInterrupt, SystemExit):
            raise
        except BaseException as fault:  # a panic in a Rust library is no Exception
            status = fault.status if isinstance(fault, UnreadableError) else "rejected"
            reading = Reading("", status=status, reason=_cause(fault))
        builder.add(digest, reading)
    return builder.finish()


def _cannot_open(fault: OSError) -> str:
    return f"the file cannot be opened: {fault.strerror or fault}"


def _cause(fault: BaseException) -> str:
    if isinstance(fault, UnreadableError):
        return str(fault)
    return f"the file is damaged, or not of the kind it seems ({type(fault).__name__}: {str(fault)[:200]})"
