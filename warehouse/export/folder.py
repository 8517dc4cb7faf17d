"""A plain folder of Parquet files. The new one is made beside it, and the two change places."""

import ctypes
import os
import shutil
from collections.abc import Container
from pathlib import Path

from extract.files.walk import EXPORT_LIST
from warehouse import WarehouseError
from warehouse.export import parquet_files
from warehouse.export.contents import ChunkCounts, ExportContents
from warehouse.export.sent_files import link_or_copy
from warehouse.progress import Advance, tracked
from warehouse.release.publish import flush

_AT_FDCWD, _RENAME_EXCHANGE = -100, 2


def export_folder(contents: ExportContents, target: Path, advance: Advance) -> ChunkCounts:
    """Builds the export beside the target, with links to the unchanged files, and swaps the two."""
    if os.path.ismount(target) or Path.cwd().is_relative_to(target):
        raise WarehouseError("a mount point or the current folder cannot be replaced in one step. Name one inside it")
    draft, aside = (target.with_name(f".{target.name}.bonita-{use}") for use in ("new", "old"))
    if aside.exists() and not target.exists():  # killed between two renames
        aside.rename(target)
    target.mkdir(parents=True, exist_ok=True)
    for leftover in (draft, aside):
        _clear(leftover, target)
    present = _sizes(target)
    before = (target / EXPORT_LIST).read_text("utf-8", "replace") if EXPORT_LIST in present else ""
    layout = parquet_files.Layout(contents, present, before)
    wanted = layout.wanted
    kept = {name: size for name, size in layout.listed_sizes.items() if name in wanted and present.get(name) == size}
    staying = {*kept, *layout.spared}
    is_same = set(filter(parquet_files.is_ours, present)) <= {*staying, EXPORT_LIST} and len(kept) == len(wanted)
    if is_same and before == layout.listing(kept):
        return ChunkCounts(0, len(kept))
    try:
        draft.mkdir()
        shutil.copymode(target, draft)
        for name in tracked([name for name in wanted if name not in kept], advance):
            wanted[name](_made(draft / name))
            flush(draft / name)
        _carry_over(target, draft, staying)
        sizes = {name: (draft / name).stat().st_size for name in wanted}
        (draft / EXPORT_LIST).write_text(layout.listing(sizes), "utf-8")
        flush(draft / EXPORT_LIST)
        _exchange(draft, target, aside)
    finally:
        if target.exists():
            for leftover in (draft, aside):
                _clear(leftover, target)
    return ChunkCounts(len(wanted) - len(kept), len(kept))


def _sizes(folder: Path) -> dict[str, int]:
    """The size of every file under a folder, by relative path."""
    paths = (path for path in folder.rglob("*") if path.is_symlink() or not path.is_dir())
    return {path.relative_to(folder).as_posix(): path.lstat().st_size for path in paths}


def _carry_over(target: Path, draft: Path, kept: Container[str]) -> None:
    """Links into the draft the files that have not changed, and all that the user has put there."""
    present = _sizes(target)
    for name in (name for name in present if name in kept or not parquet_files.is_ours(name)):
        link_or_copy(target / name, _made(draft / name))
    tables = {target / name.partition("/")[0] for name in present if parquet_files.is_ours(name)}
    for folder in (
        path for path in target.rglob("*") if path.is_dir() and not path.is_symlink() and path not in tables
    ):
        (draft / folder.relative_to(target)).mkdir(parents=True, exist_ok=True)
        shutil.copymode(folder, draft / folder.relative_to(target))


def _clear(leftover: Path, target: Path) -> None:
    """Deletes a leftover folder, after moving the user's files in it back to the target."""
    if not leftover.exists():
        return
    for name in (name for name in _sizes(leftover) if not parquet_files.is_ours(name)):
        left_behind, current = leftover / name, target / name
        if not os.path.lexists(current) or left_behind.lstat().st_mtime_ns > current.lstat().st_mtime_ns:
            left_behind.replace(_made(current))
    shutil.rmtree(leftover)


def _exchange(draft: Path, target: Path, aside: Path) -> None:
    """Swaps the draft and the target.

    Where the file system cannot do it in one step, there is an instant with no export.
    """
    rename = getattr(ctypes.CDLL(None), "renameat2", None)
    if not rename or rename(_AT_FDCWD, bytes(draft), _AT_FDCWD, bytes(target), _RENAME_EXCHANGE):
        target.rename(aside)
        draft.rename(target)
    flush(target.parent)


def _made(path: Path) -> Path:
    """The path, once its folder exists."""
    path.parent.mkdir(parents=True, exist_ok=True)
    return path
