"""The files of a data folder that a backup holds.

The current marts are among them. `score_changes` and the causes in the next night's history come of comparing with
them, and marts that were built anew would follow the day and the environment of whoever restores.
"""

from pathlib import Path

import duckdb

from extract.files.sources import as_text
from warehouse import WarehouseError
from warehouse.engine import connect
from warehouse.release.published import Published
from warehouse.store.database import STORE_NAME
from warehouse.store.migrations.tables import known_format

KEPT_FOLDERS = ("alerts", "inputs", "models")


def files_to_keep(data: Path) -> dict[str, Path]:
    """Each file by its path within the folder, but for the settings. The caller holds the run's lock."""
    _require_sound_store(data / STORE_NAME)
    data = data.resolve()
    paths = [data / STORE_NAME, data / f"{STORE_NAME}.wal", *Published(data).folder.rglob("*")]
    for entry in (entry for name in KEPT_FOLDERS for entry in (data / name).glob("*") if _is_lasting(entry)):
        paths += [entry, *entry.rglob("*")]
    return {as_text(str(path.relative_to(data))): path for path in sorted(paths) if path.is_file()}


def _is_lasting(entry: Path) -> bool:
    """Whether an entry of a kept folder is neither a lock nor a draft, which another process may be writing."""
    return not entry.name.startswith(".") and entry.suffix not in (".lock", ".new")


def _require_sound_store(path: Path) -> None:
    """A store that will not open must not replace the last good backup. This looks without migrating it."""
    try:
        with connect(path, access_mode="read_only") as connection:
            known_format(connection, path)
    except duckdb.Error as error:
        raise WarehouseError(f"{path} cannot be opened, so no backup was written: {error}") from error
