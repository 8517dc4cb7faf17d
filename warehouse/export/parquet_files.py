"""An export as Parquet files and their list, for a folder or a bucket."""

import json
import re
import shutil
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path

import pyarrow.parquet as pq

from extract.files.walk import EXPORT_LIST
from warehouse.export.contents import Contents, Piece
from warehouse.release.fingerprints import fingerprint

# A name holds the content's digest. So a reader that listed the old export can fail, but never read the new with it.
_OURS = re.compile(rf"\w+/(\d{{4}}|all)-[0-9a-f]{{24}}\.parquet|{re.escape(EXPORT_LIST)}")


def is_ours(name: str) -> bool:
    return bool(_OURS.fullmatch(name))


def wanted_files(contents: Contents) -> dict[str, Callable[[Path], object]]:
    """For each name within the export, what writes it to a path."""
    return {
        f"{table.name}/{key or 'all'}-{digest}.parquet": write
        for table in contents.tables
        for key, piece in table.pieces.items()
        for digest, write in _files(contents, piece)
    }


def _files(contents: Contents, piece: Piece) -> Iterator[tuple[str, Callable[[Path], object]]]:
    for index, path in enumerate(piece.files):
        yield fingerprint(piece.digest, index), partial(shutil.copyfile, path)
    if not piece.files:
        yield piece.digest, partial(_write_rows, contents, piece)


def _write_rows(contents: Contents, piece: Piece, path: Path) -> None:
    batches = contents.batches(piece)
    with pq.ParquetWriter(path, batches.schema, store_schema=False) as writer:
        for batch in batches:
            writer.write_batch(batch)


def listing(contents: Contents, sizes: dict[str, int]) -> str:
    tables = {
        table.name: {
            "description": table.description,
            "files": {name: size for name, size in sizes.items() if name.startswith(f"{table.name}/")},
            "columns": {name: {"type": kind, "description": text} for name, (kind, text) in table.columns.items()},
        }
        for table in contents.tables
    }
    return json.dumps({"tables": tables}, indent=1, ensure_ascii=False)


def listed_sizes(text: str | bytes) -> dict[str, int]:
    try:
        return {name: size for table in json.loads(text)["tables"].values() for name, size in table["files"].items()}
    except (ValueError, KeyError, TypeError, AttributeError):
        return {}


def stranger(present: dict[str, int], wanted: Iterable[str]) -> str | None:
    """Somebody else's file that would be read as part of a table."""
    tables = {name.partition("/")[0] for name in wanted}
    among = (
        name for name in present if name in tables or (name.partition("/")[0] in tables and name.endswith(".parquet"))
    )
    return next((name for name in among if not is_ours(name)), None)
