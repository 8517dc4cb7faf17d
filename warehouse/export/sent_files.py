"""The files whose rows a database was last sent. They stay in the data folder, to compare the next export with."""

import os
import shutil
import time
from collections.abc import Collection, Iterable
from pathlib import Path

import duckdb

from warehouse.export.contents import SourceFile
from warehouse.query.views import quoted
from warehouse.release.fingerprints import file_digest, fingerprint

FOLDER = "export.sent"
_UNUSED_SECONDS = 14 * 24 * 3600  # after which a target is taken to be given up


class SentFiles:
    """One target's files, each named by its digest. Only the target's ledger says which of them it holds."""

    def __init__(self, data: Path, target: object) -> None:
        self._folder = data / FOLDER / fingerprint(target)
        self._folder.mkdir(parents=True, exist_ok=True)
        os.utime(self._folder)
        for other in self._folder.parent.iterdir():
            if other.stat().st_mtime < time.time() - _UNUSED_SECONDS:
                shutil.rmtree(other, ignore_errors=True)

    def add(self, files: Iterable[SourceFile]) -> None:
        """Keeps published files, which take no room of their own until the marts drop them."""
        for file in files:
            if not (self._folder / file.digest).exists():
                link_or_copy(file.path, self._folder / file.digest)

    def written(self, connection: duckdb.DuckDBPyConnection, query: str) -> SourceFile:
        """Keeps the sent rows for the next export to compare. Computed again, their last digits may differ."""
        draft = self._folder / "draft"
        connection.execute(f"COPY ({query}) TO {quoted(draft)} (FORMAT parquet)")
        digest = file_digest(draft)
        return SourceFile(digest, draft.replace(self._folder / digest))

    def intact(self, digests: Collection[str]) -> list[Path] | None:
        """The files with these digests, or None if one is missing or damaged."""
        paths = [self._folder / digest for digest in digests]
        return paths if all(path.is_file() and file_digest(path) == path.name for path in paths) else None

    def keep_only(self, digests: Collection[str]) -> None:
        for path in self._folder.iterdir():
            if path.name not in digests:
                path.unlink()


def link_or_copy(source: Path, copy: Path) -> None:
    try:
        os.link(source, copy, follow_symlinks=False)
    except OSError:
        shutil.copy2(source, copy, follow_symlinks=False)
