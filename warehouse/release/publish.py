"""Publishes a staged version of the marts by a single rename.

DATA/versions/version=N/marts/NAME/*.parquet    never changed once published
DATA/marts -> the current version's marts
"""

import json
import os
import shutil
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from warehouse.query.analysts import DatabaseDraft, note_switch
from warehouse.release.published import DATABASE_NAME, POINTER, STATE
from warehouse.release.staging import Staging

# Versions count down so that the newest sorts first: DuckDB takes a view's columns from the first file.
_FIRST_VERSION = 999_999_998
_FLUSHED_AT_ONCE = 8  # they then share their waits for the disk


def publish(staging: Staging, draft: DatabaseDraft, facts: Mapping[str, object]) -> None:
    """Makes the staged marts the current version, with `facts` in its state.json, and deletes older versions."""
    staging.add_empty_marts()
    data, previous = staging.folder.parent, staging.published.folder
    versions = data / "versions"
    versions.mkdir(exist_ok=True)
    for other in versions.iterdir():
        if other != previous and (other.name < previous.name or not previous.exists()):  # left by a killed run
            _discard(data, other)
    last_number = previous.name.removeprefix("version=")
    number = int(last_number) - 1 if last_number.isdecimal() else _FIRST_VERSION
    (staging.folder / "marts" / POINTER).write_text(str(number))
    parts = {name: built._asdict() for name, built in staging.parts.items()}
    state = {"parts": parts, "last_verified": next(reversed(staging.published.in_turn), ""), **facts}
    (staging.folder / STATE).write_text(json.dumps(state, default=str))
    unsaved = (path for path in staging.folder.rglob("*") if path.is_dir() or path.stat().st_nlink == 1)
    with ThreadPoolExecutor(_FLUSHED_AT_ONCE) as pool:
        list(pool.map(flush, (*unsaved, staging.folder)))

    version = staging.folder.rename(versions / f"version={number}")
    flush(versions)
    draft.finish(version / "marts")
    database = data / DATABASE_NAME
    flush(note_switch(version / "marts", number))
    flush(version / "marts")
    if not database.exists():  # so that there are never marts without it
        draft.path.replace(database)
    point_to(data, version)
    if draft.path.exists():
        draft.path.replace(database)
    flush(data)
    for other in versions.iterdir():
        if other not in (version, previous):  # the last one stays, for queries still running on it
            _discard(data, other)


def point_to(data: Path, version: Path) -> None:
    """Makes a version the current one."""
    link, marts = data / "marts.new", data / "marts"
    link.unlink(missing_ok=True)
    link.symlink_to(version.relative_to(data) / "marts", target_is_directory=True)
    if marts.is_dir() and not marts.is_symlink():  # the folder was copied by a tool that follows links
        _discard(data, marts)
    link.replace(marts)


def _discard(data: Path, folder: Path) -> None:
    trash = data / "trash"
    shutil.rmtree(trash, ignore_errors=True)
    folder.rename(trash)
    shutil.rmtree(trash, ignore_errors=True)


def flush(path: Path) -> None:
    """Waits until a file or a folder is on the disk."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
