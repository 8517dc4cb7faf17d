"""The version of the marts that is published now, and whether its files are still as they were written."""

import json
import logging
from functools import cached_property
from pathlib import Path
from typing import Any

import polars as pl

from warehouse import WarehouseError
from warehouse.release.fingerprints import file_digest
from warehouse.release.tables import BuiltPart, File, Table, scan_files, size_and_time
from warehouse.store.migrations.published import current_file, current_state

log = logging.getLogger(__name__)
POINTER = ".version"  # inside the marts folder, so one rename changes both
DATABASE_NAME = "bonita.duckdb"  # the analysts'
STATE = "state.json"
# A file with its old size and time is trusted, but each run verifies this much in turn, against silent decay.
_BYTES_VERIFIED = 64 << 20


class Published:
    """The current version of the marts: its state.json, its parts and their files."""

    def __init__(self, data: Path) -> None:
        self.folder, self.state = _current_version(data.resolve())
        self.parts: dict[str, BuiltPart] = {
            name: BuiltPart(built["fingerprint"], [current_file(self.folder, listed) for listed in built["files"]])
            for name, built in self.state.get("parts", {}).items()
        }
        self._is_intact: dict[str, bool] = {}

    @cached_property
    def in_turn(self) -> list[str]:
        """The files whose turn it is to be checked for silent decay. Each run goes on from `last_verified`."""
        last = self.state.get("last_verified", "")
        files = [file for built in self.parts.values() for file in built.files]
        chosen, size = [], 0
        for file in sorted(files, key=lambda file: (file.path <= last, file.path)):
            if size < _BYTES_VERIFIED:
                chosen.append(file.path)
                size += int(file.stamp.partition(":")[0])
        return chosen

    def is_intact(self, file: File) -> bool:
        if file.path not in self._is_intact:
            self._is_intact[file.path] = self._verify(file)
            if not self._is_intact[file.path]:
                log.warning("%s is missing or damaged", self.folder / file.path)
        return self._is_intact[file.path]

    def _verify(self, file: File) -> bool:
        path = self.folder / file.path
        try:
            return (size_and_time(path) == file.stamp and file.path not in self.in_turn) or file_digest(
                path
            ) == file.digest
        except (OSError, ValueError):
            return False

    def is_sound(self, key: str, fingerprint: str) -> bool:
        """Whether the published part under this key has this fingerprint and no damaged file."""
        built = self.parts.get(key)
        return built is not None and built.fingerprint == fingerprint and all(map(self.is_intact, built.files))

    def files_of(self, name: str) -> list[File]:
        return [file for built in self.parts.values() for file in built.files if file.table == name]

    def table(self, name: str) -> Table | None:
        """A published mart or working table, or None if it has no rows or is damaged."""
        files = self.files_of(name)
        return Table(self.folder, files, None) if files and all(map(self.is_intact, files)) else None

    def counterpart(self, name: str, now: Table) -> Table | None:
        """The published version of a staged table, to compare with. None if a file that differs is damaged."""
        before = Table(self.folder, self.files_of(name), None)
        return before if all(map(self.is_intact, before.without_files_of(now).files)) else None

    def require_intact(self) -> None:
        for file in (file for built in self.parts.values() for file in built.files):
            if not self.is_intact(file):
                raise WarehouseError(f"{self.folder / file.path} is missing or damaged. bonita run rebuilds it")


def _current_version(data: Path) -> tuple[Path, dict[str, Any]]:
    """The folder and state of the version that `marts` points to, or if that is lost of the newest whole one."""
    try:
        folders = [data / "versions" / f"version={int((data / 'marts' / POINTER).read_text())}"]
    except (OSError, ValueError):
        folders = sorted(data.glob("versions/version=*")) if (data / DATABASE_NAME).exists() else []
    for folder in folders:
        try:
            return folder, current_state(folder, json.loads((folder / STATE).read_text()))
        except (OSError, ValueError):
            log.warning("%s is missing or damaged", folder / STATE)
    return folders[0] if folders else data / "versions" / "none", {}


def read_state(data: Path) -> dict[str, Any]:
    """The current version's state.json, or nothing."""
    return _current_version(data.resolve())[1]


def require_marts(data: Path) -> Path:
    """The folder of the current marts. Raises a WarehouseError if none are published."""
    marts = (data / "marts").resolve()
    if not marts.is_dir():
        raise WarehouseError(f"no marts in {data}. Publish some with: bonita run SOURCE --data {data}")
    return marts


def scan_mart(data: Path, name: str) -> pl.LazyFrame:
    """A published mart as a lazy frame. Raises a WarehouseError if it is missing."""
    files = sorted((require_marts(data) / name).glob("*.parquet"))
    if not files:
        raise WarehouseError(f"the mart {name} is missing from {data}. bonita run rebuilds it")
    return scan_files(files)
