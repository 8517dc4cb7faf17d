"""The program that finds local files and their stamps: sizes and times, which change when the contents may have.

Every night waits for it, so it imports next to nothing, and makes no Path. It takes places on its input, and gives
the number of files under each, then all their paths, then all their stamps. Each of these cells ends with a NUL.
"""
# ruff: noqa: PTH110, PTH112, PTH113, PTH114, PTH116

import os
import sys
from io import BufferedReader
from stat import S_ISDIR

EXPORT_LIST = "_bonita_export.json"  # it marks a folder of our own results, which is no input
_MOST_PROCESSES = 6  # however few the cores: a status that is not cached is waited for


def is_ignored(name: str) -> bool:
    """Hidden files, and the debris of operating systems and office programs."""
    return name.startswith((".", "~$")) or name in ("__MACOSX", "Thumbs.db", "desktop.ini")


def stamp_of(location: str) -> str:
    """Empty if the file has no status, or is a folder. Opening it will fail too, and be reported then."""
    try:
        status = os.stat(location)
    except OSError:
        return ""
    return "" if S_ISDIR(status.st_mode) else f"{status.st_size}:{status.st_mtime_ns}:{status.st_ctime_ns}"


def as_cells(texts: list[str]) -> bytes:
    return os.fsencode("\0".join(texts)) + b"\0" if texts else b""


def _gather(path: str, visited: set[str], locations: list[str]) -> None:
    try:
        if not os.path.isdir(path):
            is_special = os.path.exists(path) and not os.path.isfile(path) and not os.path.islink(path)
            locations += [] if is_special else [path]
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
                    _gather(child.path, visited, locations)
    except OSError:  # opening it will fail in the same way, and be reported then
        locations.append(path)


def _stamps_to_come(locations: list[str]) -> BufferedReader:
    """From another process, since threads would fight over the interpreter."""
    reading, writing = os.pipe()
    if os.fork():
        os.close(writing)
        return os.fdopen(reading, "rb")
    try:
        os.close(reading)
        with os.fdopen(writing, "wb") as pipe:
            pipe.write(as_cells(list(map(stamp_of, locations))))
    finally:
        os._exit(0)


def _main(skipped_folder: str, least_share: str) -> None:
    locations: list[str] = []
    counts = []
    for place in os.fsdecode(sys.stdin.buffer.read()).split("\0")[:-1]:
        before = len(locations)
        _gather(place, {skipped_folder}, locations)
        counts.append(str(len(locations) - before))
    size = len(locations) // max(min(len(locations) // int(least_share), _MOST_PROCESSES), 1) + 1
    others = [_stamps_to_come(locations[start : start + size]) for start in range(size, len(locations), size)]
    own = map(as_cells, (counts, locations, list(map(stamp_of, locations[:size]))))
    sys.stdout.buffer.writelines([*own, *(other.read() for other in others)])
    sys.stdout.flush()
    os._exit(0)  # freeing millions of paths would only delay the run


if __name__ == "__main__":
    _main(*sys.argv[1:])
