"""An export as Parquet files and their list, for a folder or a bucket."""

import json
import re
import shutil
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import pyarrow.parquet as pq

from extract.files.walk import EXPORT_LIST
from warehouse import WarehouseError
from warehouse.export.contents import ExportChunk, ExportContents, ExportedTable, reading
from warehouse.release.fingerprints import fingerprint

# A name holds the content's digest. So a reader that listed the old export can fail, but never read the new with it.
_OURS = re.compile(rf"\w+/(\d{{4}}|all)-[0-9a-f]{{24}}\.parquet|{re.escape(EXPORT_LIST)}")


def is_ours(name: str) -> bool:
    """Whether a file's name is one that an export writes."""
    return bool(_OURS.fullmatch(name))


class Layout:
    """The files that an export leaves in a target, given the sizes of those that are there and their list."""

    def __init__(self, contents: ExportContents, present: Mapping[str, int], listing: str | bytes) -> None:
        self._contents, self._listed = contents, _listed_tables(listing)
        self.listed_sizes = {name: size for table in self._listed.values() for name, size in table["files"].items()}
        self.wanted: dict[str, Callable[[Path], object]] = {}  # for each name, what writes it to a path
        self.spared: set[str] = set()  # ours, and outside the part that is exported
        names = {table.name for table in contents.tables}
        if foreign := _foreign_file(present, names):
            raise WarehouseError(f"{foreign} is not Bonita's, and would be read with the export. Move it away")
        # Beside a table's listed files, any other is left over from an export that did not end.
        held = [
            name for name in present if is_ours(name) and name != EXPORT_LIST and _table_of(name) not in self._listed
        ] + list(self.listed_sizes)
        for table in contents.tables:
            self._add(table, [name for name in held if _table_of(name) == table.name])
        if contents.is_partial:
            self.spared.update(name for name in held if _table_of(name) not in names)

    def _add(self, table: ExportedTable, held: list[str]) -> None:
        columns = self._listed.get(table.name, {}).get("columns", {})
        kinds = [(name, kind) for name, (kind, _) in table.columns.items()]
        is_reshaped = kinds != [(name, column["type"]) for name, column in columns.items()]
        update = table.update_for(self._contents.years, dict(map(_key_and_digest, held)), is_reshaped)
        self.spared.update(name for name in held if _key_and_digest(name)[0] in update.spared)
        for key, chunk in update.chunks.items():
            for digest, write in _files(self._contents, chunk):
                self.wanted[f"{table.name}/{key or 'all'}-{digest}.parquet"] = write

    def listing(self, sizes: Mapping[str, int]) -> str:
        """The new list, given the sizes of the wanted files."""
        files = {name: size for name, size in self.listed_sizes.items() if name in self.spared}
        files |= {name: sizes[name] for name in self.wanted}
        in_order = sorted(files, key=lambda name: _key_and_digest(name)[0])
        tables = dict(self._listed) if self._contents.is_partial else {}
        for table in self._contents.tables:
            tables[table.name] = {
                "description": table.description,
                "files": {name: files[name] for name in in_order if _table_of(name) == table.name},
                "columns": {name: {"type": kind, "description": text} for name, (kind, text) in table.columns.items()},
            }
        return json.dumps({"tables": tables}, indent=1, ensure_ascii=False)


def _table_of(name: str) -> str:
    return name.partition("/")[0]


def _key_and_digest(name: str) -> tuple[str, str]:
    key, _, digest = Path(name).stem.partition("-")
    return "" if key == "all" else key, digest


def _files(contents: ExportContents, chunk: ExportChunk) -> Iterator[tuple[str, Callable[[Path], object]]]:
    """The digest of each file of a chunk, with a function that writes it to a path."""
    if not chunk.files:
        yield chunk.digest, partial(_write_rows, contents, chunk.query)
    seen: Counter[str] = Counter()  # a table with no key may have two equal files
    for digest, path in chunk.files:
        seen[digest] += 1
        if expansion := chunk.expansion:
            rows = expansion.of(reading([path]))
            yield fingerprint(digest, seen[digest], expansion.digest), partial(_write_rows, contents, rows)
        else:
            yield fingerprint(digest, seen[digest]), partial(shutil.copyfile, path)


def _write_rows(contents: ExportContents, query: str, path: Path) -> None:
    batches = contents.batches(query)
    with pq.ParquetWriter(path, batches.schema, store_schema=False) as writer:
        for batch in batches:
            writer.write_batch(batch)


def _listed_tables(listing: str | bytes) -> dict[str, Any]:
    """The entries of a list, or none if it is damaged."""
    try:
        tables = json.loads(listing)["tables"]
        is_sound = all(
            all(map(is_ours, table["files"].keys())) and all("type" in column for column in table["columns"].values())
            for table in tables.values()
        )
    except (ValueError, KeyError, TypeError, AttributeError):
        return {}
    return tables if is_sound else {}


def _foreign_file(present: Mapping[str, int], tables: set[str]) -> str | None:
    """Somebody else's file that would be read as part of a table."""
    among = (name for name in present if name in tables or (_table_of(name) in tables and name.endswith(".parquet")))
    return next((name for name in among if not is_ours(name)), None)
