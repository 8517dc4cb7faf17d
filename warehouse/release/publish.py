"""One complete version of the marts: built aside, then published by a single rename.

    DATA/versions/version=N/marts/NAME/*.parquet    never changed once published
    DATA/marts -> the current version's marts

A version is made of parts. One whose fingerprint is unchanged is linked from the last version, not rebuilt.
"""

import json
import os
import shutil
from pathlib import Path
from typing import Any

import polars as pl

from warehouse.marts import MARTS
from warehouse.query.views import POINTER, require_marts, write_analysts_database
from warehouse.release.parquet import Writer, write_frames

# Versions count down so that the newest sorts first: DuckDB takes a view's columns from the first file.
_FIRST_VERSION = 999_999_999
_OWN_PACE_PARTS = ("daily", "groups", "backtest")  # they do not follow the store


class Release:
    def __init__(self, data: Path) -> None:
        self.data = data.resolve()
        self.folder = self.data / "staging"
        shutil.rmtree(self.folder, ignore_errors=True)
        self.folder.mkdir()
        self.previous = current_version(self.data)
        self.before = read_state(self.data)
        self.generation: int = self.before.get("generation", 0) + 1
        self.parts: dict[str, dict[str, Any]] = {}
        self._fingerprint = ""

    def reuse(self, part: str, fingerprint: str) -> bool:
        """Carries the part over if it can be. Otherwise starts it, empty."""
        before = self.before.get("parts", {}).get(part)
        if before and self.previous and before["fingerprint"] == fingerprint and self._is_intact(before):
            for file in before["files"]:
                _link(self.previous / file, _with_folder(self.folder / file))
            self.parts[part] = before
            return True
        self.start(part, fingerprint)
        return False

    def start(self, part: str, fingerprint: str = "") -> None:
        self.parts[part] = {"fingerprint": fingerprint, "files": []}

    def reuse_all(self, fingerprint: str) -> bool:
        """Carries over all that follows the store, if nothing has changed at all."""
        self._fingerprint = fingerprint
        parts = {name: part for name, part in self.before.get("parts", {}).items() if name not in _OWN_PACE_PARTS}
        if self.before.get("fingerprint") != fingerprint or not all(map(self._is_intact, parts.values())):
            return False
        return all(self.reuse(name, part["fingerprint"]) for name, part in parts.items())

    def keep(self, part: str) -> None:
        """Carries the part over as it is, if there is one."""
        if part in self.before.get("parts", {}):
            self.reuse(part, self.before["parts"][part]["fingerprint"])

    def amend(self, part: str, tables: dict[str, pl.DataFrame]) -> None:
        """Publishes the last version again, with one part replaced."""
        for other in self.before["parts"].keys() - {part}:
            self.keep(other)
        self.start(part)
        for table, frame in tables.items():
            self.write(part, table, frame)
        self._fingerprint = self.before["fingerprint"]
        self.publish(**{name: fact for name, fact in self.before.items() if name not in ("generation", "parts")})

    def _is_intact(self, part: dict[str, Any]) -> bool:
        return self.previous is not None and all((self.previous / file).is_file() for file in part["files"])

    def path(self, part: str, table: str, name: object) -> Path:
        """Where a part writes a file of a mart, or of a working table that users do not see."""
        file = f"{_folder(table)}/{name}.parquet"
        self.parts[part]["files"].append(file)
        return _with_folder(self.folder / file)

    def write(self, part: str, table: str, frame: pl.DataFrame, name: object = "all") -> None:
        if not frame.is_empty():
            write_frames([frame], self.path(part, table, name), MARTS.get(table))

    def writer(self, part: str, table: str, name: object) -> Writer:
        """For rows that come in pieces. There must be at least one."""
        return Writer(self.path(part, table, name), MARTS.get(table))

    def files(self, table: str) -> list[Path]:
        return sorted((self.folder / _folder(table)).glob("*.parquet"))

    def scan(self, table: str, names: list | None = None) -> pl.LazyFrame:
        files = [file for file in self.files(table) if names is None or file.stem in map(str, names)]
        return scan_files(files) if files else pl.LazyFrame(schema=MARTS[table].schema)

    def scan_previous(self, table: str) -> pl.LazyFrame | None:
        files = sorted((self.previous / _folder(table)).glob("*.parquet")) if self.previous else []
        return scan_files(files) if files else None

    def publish(self, **facts: object) -> None:
        for name, mart in MARTS.items():
            if not self.files(name):
                path = _with_folder(self.folder / "marts" / name / "empty.parquet")
                write_frames([pl.DataFrame(schema=mart.schema)], path, mart)
        number = _FIRST_VERSION - self.generation
        (self.folder / "marts" / POINTER).write_text(str(number))
        state = {"generation": self.generation, "fingerprint": self._fingerprint, "parts": self.parts, **facts}
        (self.folder / "state.json").write_text(json.dumps(state, default=str))
        for path in (*self.folder.rglob("*"), self.folder):
            _flush(path)

        version = _with_folder(self.data / "versions" / f"version={number}")
        for other in version.parent.iterdir():
            if other != self.previous and other.name <= version.name:  # left by a run that was killed
                self._discard(other)
        self.folder.rename(version)
        _flush(version.parent)
        draft = write_analysts_database(self.data, version)
        if not self.previous:
            draft.replace(self.data / "bonita.duckdb")
        self._point_to(version)
        if self.previous:
            draft.replace(self.data / "bonita.duckdb")
        _flush(self.data)
        for other in version.parent.iterdir():
            if other not in (version, self.previous):  # the last one stays, for queries still running on it
                self._discard(other)

    def abandon(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)

    def _point_to(self, version: Path) -> None:
        link, marts = self.data / "marts.new", self.data / "marts"
        link.unlink(missing_ok=True)
        link.symlink_to(version.relative_to(self.data) / "marts", target_is_directory=True)
        if marts.is_dir() and not marts.is_symlink():  # the folder was copied by a tool that follows links
            self._discard(marts)
        link.replace(marts)

    def _discard(self, folder: Path) -> None:
        trash = self.data / "trash"
        shutil.rmtree(trash, ignore_errors=True)
        folder.rename(trash)
        shutil.rmtree(trash, ignore_errors=True)


def scan_files(files: list[Path]) -> pl.LazyFrame:
    return pl.scan_parquet(files, glob=False, hive_partitioning=False)


def scan_mart(data: Path, name: str) -> pl.LazyFrame:
    """A published mart."""
    return scan_files(sorted((require_marts(data) / name).glob("*.parquet")))


def current_version(data: Path) -> Path | None:
    pointer = data / "marts" / POINTER
    version = data.resolve() / "versions" / f"version={pointer.read_text()}" if pointer.is_file() else None
    return version if version and (version / "state.json").is_file() else None


def read_state(data: Path) -> dict[str, Any]:
    version = current_version(data)
    return json.loads((version / "state.json").read_text()) if version else {}


def _folder(table: str) -> str:
    return f"marts/{table}" if table in MARTS else f"work/{table}"


def _with_folder(path: Path) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    return path


def _link(source: Path, target: Path) -> None:
    try:
        target.hardlink_to(source)
    except OSError:
        shutil.copyfile(source, target)


def _flush(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
