"""From the sources to canonical rows in the store, reading only what is new."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, Protocol

import polars as pl

from extract.files.archives import MEGABYTE
from extract.files.sources import Entry
from extract.options import Options
from extract.tables.headers import name_key
from pipelines.cli.terminal import progress_bar
from pipelines.settings import Settings, UsageError
from pipelines.workers import jobs
from pipelines.workers.jobs import FILE_COLUMNS, Job, Progress
from transform.forms.layouts import cost_items, unambiguous_labels
from transform.mapping.canonical import to_canonical
from transform.mapping.concepts import ConceptMapping, parse_mappings
from warehouse.marts.dimensions import item_labels
from warehouse.release.fingerprints import code_version, fingerprint
from warehouse.store.database import Store

_FILE_SCHEMA = pl.Schema(dict.fromkeys(FILE_COLUMNS, pl.String))
_FILE_SCHEMA.update(path_ids=pl.List(pl.String), is_archive=pl.Boolean())
_BATCH_FILES, _BATCH_BYTES = 2500, 16 * MEGABYTE
_EVERYDAY_NAMES = {
    "tržby celkem": "sales",
    "výnosy celkem": "revenues",
    "odpisy": "depreciation",
    "čistý zisk": "net_income",
    "zisk po zdanění": "net_income",
    "eat": "net_income",
    "zisk před zdaněním": "ebt",
    "provozní výsledek": "operating_result",
    "pracovní kapitál": "working_capital",
    "nerozdělený zisk": "retained_earnings",
}


class Future(Protocol):
    def result(self) -> Any: ...


Submit = Callable[[Callable[[Job, Progress], Any], Job], Future]


def reader_options(settings: Settings, data: Path, pseudonym_key: str = "") -> Options:
    labels = item_labels()
    czech = [label for _, label in labels.values()]
    names = {own: item for item, (_, own) in labels.items() if czech.count(own) == 1}
    names |= _EVERYDAY_NAMES | unambiguous_labels() | {item: item for item in labels}
    amount_names = {name_key(name): item for name, item in names.items()}
    return Options(
        settings.limits,
        amount_names,
        cost_items(),
        settings.decimal_mark,
        settings.encoding,
        pseudonym_key,
        ocr_cache=data.resolve() / "ocr",
    )


class Ingest:
    """`submit` starts a job somewhere; at most `window` are under way or waiting to be stored."""

    def __init__(self, store: Store, options: Options, submit: Submit, window: int) -> None:
        self.store, self.options, self.submit, self.window = store, options, submit, window
        self.read_count = 0

    def load(self, entries: list[Entry], generation: int, reread: Iterable[str] = ()) -> None:
        """Contents in `reread` are read even if they are known, and replace what was read before."""
        reread = set(reread)
        files, contents = self._survey(entries if reread else self._changed(entries))
        if files.is_empty():
            return
        found = pl.DataFrame({"sha256": list(contents)}, {"sha256": pl.String})
        known = set(self.store.query("FROM found SEMI JOIN readings USING (sha256)", found=found)["sha256"]) - reread
        failures = self._read({digest: entry for digest, entry in contents.items() if digest not in known}, reread)
        error = pl.col("sha256").replace_strict(failures, default=None, return_dtype=pl.String)
        files = files.with_columns(
            pl.when(error.is_null()).then(pl.col("sha256", "stamp")), error=pl.coalesce(error, "error")
        )
        # An archive is opened again until all its members have been.
        unfinished = files.filter(pl.col("stamp").is_null())["archive"].drop_nulls()
        files = files.with_columns(stamp=pl.when(~pl.col("file").is_in(unfinished.implode())).then("stamp"))
        with self.store.transaction():
            self.store.replace_files(files, generation)

    def _changed(self, entries: list[Entry]) -> list[Entry]:
        seen = pl.DataFrame(
            [(e.file, e.stamp) for e in entries], dict.fromkeys(("file", "stamp"), pl.String), orient="row"
        )
        changed = self.store.query("FROM seen ANTI JOIN files USING (file, stamp)", seen=seen.with_row_index())
        return [entries[index] for index in changed["index"].sort()]

    def _survey(self, entries: list[Entry]) -> tuple[pl.DataFrame, dict[str, Entry]]:
        frames, contents = [pl.DataFrame(schema=_FILE_SCHEMA)], {}
        while entries:
            members = []
            for survey in self._run("Looking at files", jobs.survey, entries, []):
                frames.append(pl.DataFrame(survey.files, _FILE_SCHEMA, orient="row"))
                contents.update(survey.entries)
                members += survey.members
            entries = members
        return pl.concat(frames), contents

    def _read(self, contents: dict[str, Entry], reread: set[str]) -> dict[str, str]:
        failures: dict[str, str] = {}
        for batch in self._run("Reading", jobs.read, list(contents.values()), list(contents)):
            with self.store.transaction():
                if reread and not batch.frames["readings"].is_empty():
                    self.store.forget("sha256 IN (SELECT sha256 FROM again)", again=batch.frames["readings"])
                self.store.add(batch)
            failures |= batch.failures
            self.read_count += len(batch.frames["readings"])
        return failures

    def _run(self, title: str, work: Callable, entries: list[Entry], digests: list[str]) -> Iterator[Any]:
        waiting: deque[tuple[Future, int]] = deque()
        with progress_bar(title, len(entries)) as advance:
            for span in _spans(entries, self.window):
                job = Job(entries[span], self.options, digests[span])
                waiting.append((self.submit(work, job), len(job.entries)))
                while waiting and (len(waiting) >= self.window or span.stop == len(entries)):
                    future, size = waiting.popleft()
                    yield future.result()
                    advance(size)


def _spans(entries: list[Entry], window: int) -> Iterator[slice]:
    """Batches that keep every worker busy, yet are few. A handful of small files is one batch."""
    most_bytes = min(_BATCH_BYTES, max(sum(entry.size for entry in entries) / window, MEGABYTE))
    start = size = 0
    for index, entry in enumerate(entries, start=1):
        size += entry.size
        if size >= most_bytes or index - start >= _BATCH_FILES or index == len(entries):
            yield slice(start, index)
            start, size = index, 0


def concept_mappings(settings: Settings) -> list[ConceptMapping]:
    try:
        return (
            parse_mappings(settings.xbrl_mappings.read_text("utf-8-sig").splitlines()) if settings.xbrl_mappings else []
        )
    except (OSError, ValueError) as error:
        raise UsageError(f"{settings.xbrl_mappings}: {error}") from error


def map_statements(store: Store, mappings: list[ConceptMapping]) -> None:
    """Makes the canonical rows of every statement that lacks them, from its stored lines."""
    store.use_mapping(
        fingerprint(code_version("transform", "extract/wording/text.py", "extract/wording/wording.py"), mappings)
    )

    def save(tables: dict[str, pl.DataFrame], following: int) -> None:
        with store.transaction():
            for table, frame in tables.items():
                store.insert(table, frame)
            store.set_fact("first_unmapped", following)

    with ThreadPoolExecutor(1) as pool:  # one piece is mapped while the one before it is stored
        done = None
        for statements, lines, following in store.unmapped():
            mapping = pool.submit(to_canonical, statements, lines, mappings)
            if done:
                save(*done)
            done = mapping.result(), following
        if done:
            save(*done)
