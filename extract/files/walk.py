"""The program that finds local files and their stamps: sizes and times, which change when the contents may have.

Every night waits for it, so it imports next to nothing, and makes no Path. It takes places on its input. To the file
that is its output it adds each path with its stamp, and last the number of files in each place. A NUL ends each cell.
"""
# ruff: noqa: PTH110, PTH112, PTH113, PTH114, PTH116, PTH118

import os
import sys
from collections.abc import Iterator
from itertools import filterfalse
from stat import S_ISDIR

EXPORT_LIST = "_bonita_export.json"  # it marks a folder of our own results, which is no input
_MOST_PROCESSES = 6  # however few the cores: a status that is not cached is waited for

Files = tuple[str, list[str]]  # a folder, and names in it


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


def _files_under(path: str, visited: set[str]) -> Iterator[Files]:
    folder, own_name = os.path.split(path)
    if not os.path.isdir(path):
        if os.path.isfile(path) or os.path.islink(path) or not os.path.exists(path):
            yield folder, [own_name]
    elif (real := os.path.realpath(path)) not in visited:
        visited.add(real)
        try:
            is_plain_file = {child.name: child.is_file(follow_symlinks=False) for child in os.scandir(path)}
        except OSError:  # opening it will fail in the same way, and be reported then
            yield folder, [own_name]
            return
        is_plain_file.pop("bonita.toml", None)
        names = [] if EXPORT_LIST in is_plain_file else [name for name in is_plain_file if not is_ignored(name)]
        yield path, list(filter(is_plain_file.get, names))
        for name in filterfalse(is_plain_file.get, names):
            yield from _files_under(os.path.join(path, name), visited)


def _write_stamps(share: list[Files]) -> None:
    cells = []
    for folder, names in share:
        try:
            os.chdir(folder)  # a short path is quicker to look up
            stamps = list(map(stamp_of, names))
        except OSError:
            stamps = [""] * len(names)
        start = os.path.join(folder, "")
        cells += [f"{start}{name}\0{stamp}" for name, stamp in zip(names, stamps, strict=True)]
    os.write(1, as_cells(cells))  # in one piece, since other processes write too


def _in_shares(found: Iterator[Files], least: int) -> Iterator[list[Files]]:
    share, size = [], 0
    for folder, names in found:
        for start in range(0, len(names), least):
            share.append((folder, names[start : start + least]))
            if (size := size + len(share[-1][1])) >= least:
                yield share
                share, size = [], 0
    yield share


def _main(skipped_folder: str, least_share: int) -> None:
    """Other processes take the stamps as the names come in, since threads would fight over the interpreter."""
    counts: list[int] = []

    def found() -> Iterator[Files]:
        for place in os.fsdecode(sys.stdin.buffer.read()).split("\0")[:-1]:
            counts.append(0)
            for folder, names in _files_under(place, {skipped_folder}):
                counts[-1] += len(names)
                yield folder, names

    children = 0
    for children, share in enumerate(_in_shares(found(), least_share), start=1):
        if children > _MOST_PROCESSES:
            os.wait()
        if not os.fork():
            _write_stamps(share)
            os._exit(0)
    for _ in range(min(children, _MOST_PROCESSES)):
        os.wait()
    os.write(1, as_cells(list(map(str, counts))))


if __name__ == "__main__":
    _main(sys.argv[1], int(sys.argv[2]))
