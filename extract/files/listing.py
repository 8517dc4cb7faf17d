"""Finds the files under the sources of a run. Every night lists them all, so this is done in columns."""

import os
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from pathlib import Path

import polars as pl

from extract.files.archives import is_ignored
from extract.files.sources import Entry, as_text, is_url
from extract.files.walk import stamp_of, stamps_of

EXPORT_LIST = "_bonita_export.json"  # it marks a folder of our own results, which is no input


class Listing:
    """`rows` has the `file`, `size` and `stamp` of each location."""

    def __init__(self, locations: list[str], facts: pl.DataFrame, empty_sources: list[str]) -> None:
        self.empty_sources = empty_sources
        # Only a path that is no text, and so is listed under a stand-in, is kept a second time.
        self._locations = {
            position: own for position, own in enumerate(locations) if not own.isascii() and own != as_text(own)
        }
        files = list(map(as_text, locations)) if self._locations else locations
        self.rows = facts.with_columns(file=pl.Series(files, dtype=pl.String))

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, file: object) -> bool:
        return file in self._positions

    @property
    def entries(self) -> list[Entry]:
        return self.at(range(len(self)))

    def at(self, positions: Sequence[int]) -> list[Entry]:
        """In the order of their paths, and each once."""
        rows = self.rows.with_row_index()[pl.Series(positions, dtype=pl.UInt32)].unique("file").sort("file")
        return list(map(self._entry, rows["index"], rows["file", "size", "stamp"].iter_rows()))

    def entry(self, file: str) -> Entry | None:
        position = self._positions.get(file)
        return None if position is None else self._entry(position, self.rows["file", "size", "stamp"].row(position))

    def _entry(self, position: int, row: tuple) -> Entry:
        return Entry(self._locations.get(position, row[0]), *row[1:])

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {file: position for position, file in enumerate(self.rows["file"])}


def find_files(sources: Iterable[str], skipped_folder: Path) -> Listing:
    locations: list[str] = []
    facts, empty_sources = [_facts([])], []
    for source in sources:
        if is_gone(source):
            raise FileNotFoundError(f"{source} does not exist")
        place, before = source if is_url(source) else str(Path(source).resolve()), len(locations)
        if is_url(place):
            entries = list(_remote_files(place))
            locations += (entry.location for entry in entries)
            facts.append(pl.DataFrame([entry[1:3] for entry in entries], facts[0].schema, orient="row"))
        else:
            _walk(Path(place), {str(skipped_folder.resolve())}, locations)
            facts.append(_facts(stamps_of(locations[before:])))
        if len(locations) == before:
            empty_sources.append(place)
    return Listing(locations, pl.concat(facts), empty_sources)


def is_gone(location: str) -> bool:
    """Only a listing can tell of a remote file."""
    return not is_url(location) and not os.path.lexists(location)


def local_entry(location: str) -> Entry | None:
    if is_url(location) or not Path(location).is_file():
        return None
    return Entry(location, *_facts([stamp_of(location)]).row(0))


def _walk(path: Path | os.DirEntry[str], visited: set[str], locations: list[str]) -> None:
    try:
        if not path.is_dir():
            locations += [os.fspath(path)] if path.is_file() or path.is_symlink() else []
        elif (real := os.path.realpath(path)) not in visited:
            visited.add(real)
            children = {child.name: child for child in os.scandir(path)}
            children.pop("bonita.toml", None)
            for name, child in () if EXPORT_LIST in children else children.items():
                if is_ignored(name):
                    continue
                if child.is_file(follow_symlinks=False):  # nearly all are, and this saves a call for each
                    locations.append(child.path)
                else:
                    _walk(child, visited, locations)
    except OSError:  # opening it will fail in the same way, and be reported then
        locations.append(os.fspath(path))


def _facts(stamps: list[str]) -> pl.DataFrame:
    stamp = pl.Series(stamps, dtype=pl.String).replace("", None)
    return pl.DataFrame({"size": stamp.str.split_exact(":", 0).struct[0].cast(pl.Int64).fill_null(0), "stamp": stamp})


def _remote_files(url: str) -> Iterator[Entry]:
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
            stamp = f"{facts['size']}:{facts.get('ETag') or facts.get('LastModified') or facts.get('mtime')}"
            yield Entry(system.unstrip_protocol(name), facts["size"], stamp)
