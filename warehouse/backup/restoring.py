"""Fills an empty data folder from a backup. A mark in the folder says that this is under way, or was cut short."""

import json
import shutil
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from warehouse import WarehouseError
from warehouse.backup.archive import Backup
from warehouse.query.analysts import DatabaseDraft
from warehouse.release.fingerprints import MARTS_CODE, code_version
from warehouse.release.publish import flush, point_to
from warehouse.release.published import DATABASE_NAME, Published
from warehouse.rights import RESTORE_MARK
from warehouse.store.database import STORE_NAME

_NO_DATA = {"lost+found", ".rights", "gate.lock", "run.lock", "run.holder"}
# What publishing adds to the backup's own files, or a night that met the mark.
_MADE_FOLDERS = ("alerts", "logs", "staging", "trash", "versions", f"{STORE_NAME}.tmp")
_MADE_FILES = ("marts", "marts.new", "bonita.new", DATABASE_NAME, f"{STORE_NAME}.wal")
_EXAMPLES = 3


def require_no_data(data: Path) -> None:
    """Raises a WarehouseError unless the folder is new, is empty, or holds a restore that was cut short."""
    names = {path.name for path in data.iterdir()} - _NO_DATA if data.exists() else set()
    if names and RESTORE_MARK not in names:
        examples = ", ".join(sorted(names, key=lambda name: (name != STORE_NAME, name))[:_EXAMPLES])
        raise WarehouseError(
            f"{data} is not empty: it holds {examples}. Nothing was restored. Give --data a new or empty folder"
        )


def remove_if_unused(data: Path) -> None:
    """Removes a folder that holds nothing but its locks."""
    if data.is_dir() and {path.name for path in data.iterdir()} <= _NO_DATA:
        shutil.rmtree(data, ignore_errors=True)


@contextmanager
def unpacked(backup: Backup, data: Path) -> Iterator[None]:
    """Unpacks the backup, and takes it all away again unless the block ends well. The caller holds the lock."""
    mark = data / RESTORE_MARK
    if mark.exists():
        _undo(data)
    require_no_data(data)
    try:
        mark.write_text(json.dumps(list(backup.manifest.files)))
        flush(mark)
        backup.unpack(data)
        for version in data.glob("versions/version=*"):
            point_to(data, version)
        yield
    except BaseException:
        _undo(data)
        raise
    mark.unlink()
    flush(data)


def reopen_marts(data: Path) -> bool:
    """Writes bonita.duckdb for the unpacked marts. Returns False if they are missing, damaged or another release's."""
    published = Published(data)
    runs = published.table("runs")
    if not runs or runs.scan().sort("run_id").collect()["release"][-1] != code_version(*MARTS_CODE):
        return False
    if not all(published.is_intact(file) for built in published.parts.values() for file in built.files):
        return False
    with closing(DatabaseDraft(data)) as draft:
        draft.finish(published.folder / "marts")
        draft.path.replace(data / DATABASE_NAME)
    return True


def _undo(data: Path) -> None:
    """Removes what a restore wrote, and its mark last. A file that someone else has put there since stays."""
    mark, names = data / RESTORE_MARK, []
    with suppress(OSError, ValueError):  # with no whole mark, nothing was unpacked
        names = json.loads(mark.read_text())
    for name in (*_MADE_FILES, *names):
        with suppress(FileNotFoundError, NotADirectoryError):
            (data / name).unlink()
    for name in _MADE_FOLDERS:
        shutil.rmtree(data / name, ignore_errors=True)
    for folder in sorted({parent for name in names for parent in Path(name).parents[:-1]}, reverse=True):
        with suppress(OSError):
            (data / folder).rmdir()
    mark.unlink(missing_ok=True)
