"""A backup is a zip. Its first member is a manifest, and its comment is the SHA-256 of all the bytes before it."""

import hashlib
import json
import os
import shutil
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import BinaryIO
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

from pydantic import BaseModel, field_validator

from warehouse import WarehouseError
from warehouse.release.publish import flush
from warehouse.store.database import STORE_NAME

FORMAT_VERSION = 1
_MANIFEST = "bonita-backup.json"
_FIRST_NAME_AT = 30  # in any zip
_CHECKSUM_BYTES = 64
_CHUNK_BYTES = 1 << 20
_OWNER_ONLY = 0o600

Members = Mapping[str, Path | bytes]  # by their paths within the data folder


class Manifest(BaseModel):
    """What a backup says of itself."""

    format_version: int = FORMAT_VERSION
    taken_at: datetime
    variables: list[str]  # the names of the settings that came from the environment. Their values may be secrets
    files: dict[str, int]  # each with the time of its last change, in nanoseconds

    @field_validator("files")
    @classmethod
    def _stay_inside(cls, files: dict[str, int]) -> dict[str, int]:
        if STORE_NAME not in files or not all(map(is_inside, files)):
            raise ValueError("these are not the files of a data folder")
        return files


def is_inside(name: str) -> bool:
    """Whether a path leads plainly down from the folder that it starts in."""
    return "\0" not in name and not {"", ".", ".."} & set(name.split("/"))


def require_replaceable(path: Path) -> None:
    """Raises a WarehouseError unless a backup may be written here. It replaces only an earlier backup."""
    if not path.parent.is_dir():
        raise WarehouseError(f"the folder {path.parent} does not exist")
    if path.exists() and not (path.is_file() and (path.stat().st_size == 0 or _starts_as_a_backup(path))):
        raise WarehouseError(f"{path} exists and is no backup, so it is left alone. Give another name")


def write_backup(path: Path, members: Members, variables: Sequence[str]) -> None:
    """Writes the file aside, for its owner's eyes only, and renames it into place."""
    now = datetime.now().astimezone().replace(microsecond=0)
    times = {
        name: source.stat().st_mtime_ns if isinstance(source, Path) else int(now.timestamp()) * 10**9
        for name, source in members.items()
    }
    manifest = Manifest(taken_at=now, variables=list(variables), files=times)
    draft = path.with_name(f".{path.name}.new")
    draft.unlink(missing_ok=True)
    try:
        with os.fdopen(os.open(draft, os.O_RDWR | os.O_CREAT | os.O_EXCL, _OWNER_ONLY), "w+b") as file:
            _write_zip(file, {_MANIFEST: manifest.model_dump_json(indent=1).encode(), **members})
            checksum = _checksum(file)
            file.seek(-_CHECKSUM_BYTES, os.SEEK_END)
            file.write(checksum)
        flush(draft)
        draft.replace(path)
        flush(path.parent)
    except OSError as error:
        raise WarehouseError(f"{path} was not written, and any earlier backup there stays: {error}") from error
    finally:
        draft.unlink(missing_ok=True)


def _write_zip(file: BinaryIO, members: Members) -> None:
    with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1, strict_timestamps=False) as archive:
        archive.comment = bytes(_CHECKSUM_BYTES)
        for name, source in members.items():
            if isinstance(source, Path):
                archive.write(source, name, ZIP_STORED if name.endswith(".parquet") else None)
            else:
                archive.writestr(name, source)


class Backup:
    """An open backup that has passed its checks."""

    def __init__(self, archive: ZipFile, manifest: Manifest) -> None:
        self._archive, self.manifest = archive, manifest

    def unpack(self, folder: Path) -> None:
        """Writes the members as new, ordinary files, whatever the zip says that they are."""
        for name, changed_at in self.manifest.files.items():
            path = folder / name
            path.parent.mkdir(parents=True, exist_ok=True)
            with self._archive.open(name) as member, path.open("xb") as file:
                shutil.copyfileobj(member, file, _CHUNK_BYTES)
            os.utime(path, ns=(changed_at, changed_at))
        for path in folder.rglob("*"):
            if path.name != "lost+found":
                flush(path)


@contextmanager
def open_backup(path: Path) -> Iterator[Backup]:
    """Checks every byte of the file. Raises a WarehouseError if it is damaged, no backup, or of a later format."""
    if not _starts_as_a_backup(path):
        raise WarehouseError(f"{path} is no backup of Bonita's, or its start is damaged. Nothing was restored")
    with path.open("rb") as file:
        checksum = _checksum(file)
        if file.read() != checksum:
            raise WarehouseError(f"{path} is damaged or cut short: its checksum is wrong. Nothing was restored")
        try:
            archive = ZipFile(file)
            manifest = _manifest_of(archive, path)
        except (BadZipFile, zlib.error, ValueError, KeyError, TypeError) as error:
            raise WarehouseError(f"{path} was not written by bonita backup. Nothing was restored") from error
        yield Backup(archive, manifest)


def _manifest_of(archive: ZipFile, path: Path) -> Manifest:
    stated = json.loads(archive.read(_MANIFEST))
    if (version := stated["format_version"]) > FORMAT_VERSION:
        raise WarehouseError(f"{path} is a backup of format {version}. Upgrade Bonita to restore it")
    manifest = Manifest.model_validate(stated)
    if set(archive.namelist()) != {_MANIFEST, *manifest.files}:
        raise ValueError("the members are not those of the manifest")
    return manifest


def _starts_as_a_backup(path: Path) -> bool:
    with path.open("rb") as file:
        file.seek(_FIRST_NAME_AT)
        return file.read(len(_MANIFEST)) == _MANIFEST.encode()


def _checksum(file: BinaryIO) -> bytes:
    """The checksum of the file, which is left at the place where it belongs."""
    digest, length = hashlib.sha256(), file.seek(0, os.SEEK_END) - _CHECKSUM_BYTES
    file.seek(0)
    for start in range(0, length, _CHUNK_BYTES):
        digest.update(file.read(min(_CHUNK_BYTES, length - start)))
    return digest.hexdigest().encode()
