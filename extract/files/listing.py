"""Finds the files under the sources of a run. Every night lists them all, so this is done in columns."""

import os
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path

import numpy as np
import polars as pl
import pyarrow as pa

from extract.files.sources import Entry, as_text
from extract.files.walk import is_ignored, stamp_of
from extract.files.walker import Walker, is_url

_ROW = dict.fromkeys(("file", "stamp"), pl.String)


class Listing:
    """`rows` has each `file` with its `stamp`. A path that is no text is listed under a stand-in."""

    def __init__(self, rows: pl.DataFrame, true_paths: dict[str, str], empty_sources: list[str]) -> None:
        self.rows, self.true_paths, self.empty_sources = rows, true_paths, empty_sources

    def __len__(self) -> int:
        return len(self.rows)

    def joined(self, other: "Listing") -> "Listing":
        """Both listings' files, and this one's empty sources."""
        return Listing(pl.concat([self.rows, other.rows]), self.true_paths | other.true_paths, self.empty_sources)

    def __contains__(self, file: object) -> bool:
        return file in self._stamps

    @property
    def entries(self) -> list[Entry]:
        return self.at(range(len(self)))

    def at(self, positions: Sequence[int]) -> list[Entry]:
        """In the order of their paths, and each once."""
        rows = self.rows[pl.Series(positions, dtype=pl.UInt32)].unique("file").sort("file")
        return [_entry(self.true_paths.get(file, file), stamp) for file, stamp in rows.iter_rows()]

    def entry(self, file: str) -> Entry | None:
        return _entry(self.true_paths.get(file, file), self._stamps[file]) if file in self else None

    @cached_property
    def _stamps(self) -> dict[str, str | None]:
        return dict(self.rows.iter_rows())


def find_files(sources: Sequence[str], skipped_folder: Path, walker: Walker | None = None) -> Listing:
    """A `walker` is of these sources, and already under way."""
    if gone := next(filter(is_gone, sources), None):
        raise FileNotFoundError(f"{gone} does not exist")
    remote = {url: list(_remote_files(url)) for url in filter(is_url, sources)}
    rows = pl.DataFrame([row for own in remote.values() for row in own], _ROW, orient="row")
    empty_sources = [url for url, own in remote.items() if not own]
    if all(map(is_url, sources)):
        return Listing(rows, {}, empty_sources)
    local = _walked(walker or Walker(sources, skipped_folder))
    return Listing(pl.concat([local.rows, rows]), local.true_paths, local.empty_sources + empty_sources)


def _walked(walker: Walker) -> Listing:
    found, true_paths = np.frombuffer(walker.cells(), np.uint8), {}
    if found.max() > 127:
        paths = os.fsdecode(found.tobytes())
        if (text := as_text(paths)) != paths:
            true_paths = {as_text(own): own for own in paths.split("\0") if own != as_text(own)}
        found = np.frombuffer(text.encode(), np.uint8)
    cells = _split(found)
    cells, counts = cells[: -len(walker.places)], cells[-len(walker.places) :].cast(pl.Int64, strict=False)
    if counts.has_nulls() or len(cells) != 2 * counts.sum():
        raise OSError("a process that lists the files ended early")
    rows = pl.DataFrame({"file": cells.gather_every(2), "stamp": cells.gather_every(2, 1).replace("", None)})
    return Listing(rows, true_paths, [place for place, count in zip(walker.places, counts, strict=True) if not count])


def _split(cells: np.ndarray) -> pl.Series:
    """With one copy of the text, where `str.split` would make four."""
    ends = np.flatnonzero(cells == 0) + 1
    texts = pa.LargeStringArray.from_buffers(len(ends), pa.py_buffer(np.append(0, ends)), pa.py_buffer(cells))
    return pl.Series(texts).str.head(-1)


def is_gone(location: str) -> bool:
    """Only a listing can tell of a remote file."""
    return not is_url(location) and not os.path.lexists(location)


def local_entry(location: str) -> Entry | None:
    if is_url(location) or not Path(location).is_file():
        return None
    return _entry(location, stamp_of(location) or None)


def stamp_now(location: str) -> str | None:
    if not is_url(location):
        return stamp_of(location) or None
    import fsspec

    system, path = fsspec.url_to_fs(location, use_listings_cache=False)
    return _remote_stamp(system.info(path))


def _remote_stamp(facts: dict) -> str:
    return f"{facts['size']}:{facts.get('ETag') or facts.get('LastModified') or facts.get('mtime')}"


def _entry(location: str, stamp: str | None) -> Entry:
    return Entry(location, int(stamp.partition(":")[0]) if stamp else 0, stamp)


def _remote_files(url: str) -> Iterator[tuple[str, str]]:
    """Each with its stamp."""
    import fsspec

    system, path = fsspec.url_to_fs(url, use_listings_cache=False)
    try:
        listing = system.find(path, detail=True)
        if not listing and not system.exists(path):
            raise FileNotFoundError
    except FileNotFoundError as error:
        raise FileNotFoundError(f"{url} does not exist") from error
    except Exception as error:  # each kind of storage has its own
        raise OSError(f"{url} cannot be listed: {error}") from error
    for name, facts in listing.items():
        if not name.endswith("/") and not any(map(is_ignored, name.removeprefix(path).split("/"))):
            yield as_text(system.unstrip_protocol(name)), _remote_stamp(facts)
