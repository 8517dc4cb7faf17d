"""Zip archives. Members are read into memory and never written out, so none can escape its folder."""

import io
import posixpath
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from extract.limits import Limits
from extract.reading import UnreadableError

MEGABYTE = 1 << 20


def is_zip(head: bytes) -> bool:
    return head.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def is_ignored(name: str) -> bool:
    """Hidden files, and the debris of operating systems and office programs."""
    return name.startswith((".", "~$")) or name in ("__MACOSX", "Thumbs.db", "desktop.ini")


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except (zipfile.BadZipFile, zlib.error, EOFError, ValueError, NotImplementedError) as error:
        raise UnreadableError(f"the zip archive is damaged or truncated: {error}") from error


class Archive:
    def __init__(self, file: IO[bytes] | bytes, limits: Limits) -> None:
        self.limits = limits
        with _explained():
            self._zip = zipfile.ZipFile(io.BytesIO(file) if isinstance(file, bytes) else file)
        self.members: dict[str, zipfile.ZipInfo] = {}
        for info in self._zip.infolist():
            name = posixpath.normpath("/" + info.filename.replace("\\", "/")).lstrip("/")
            if name and not info.is_dir() and not any(map(is_ignored, name.split("/"))):
                while name in self.members:
                    name += " (again)"
                self.members[name] = info
        # The total catches members that share their compressed bytes.
        packed = max((info.header_offset + info.compress_size for info in self.members.values()), default=0)
        self._check_expansion(sum(info.file_size for info in self.members.values()), packed, 256)

    @property
    def document_format(self) -> str | None:
        """Some zips are one document, not a folder of files."""
        if self.members.keys() & {"xl/workbook.xml", "xl/workbook.bin"}:
            return "xlsx"
        if any(
            name.endswith(("META-INF/taxonomyPackage.xml", "META-INF/reportPackage.json")) and name.count("/") < 3
            for name in self.members
        ):
            return "xbrl_package"
        if "[Content_Types].xml" in self.members or "mimetype" in self.members:
            return "office"
        return None

    def check_all(self) -> None:
        for info in self.members.values():
            self._check(info)

    def read(self, name: str) -> bytes:
        with _explained(), self.open(name) as member:
            return member.read(self.members[name].file_size + 1)

    def open(self, name: str) -> IO[bytes]:
        info = self.members[name]
        if info.flag_bits & 1:
            raise UnreadableError("the zip member is password-protected")
        self._check(info)
        with _explained():
            return self._zip.open(info)

    def _check(self, info: zipfile.ZipInfo) -> None:
        self.limits.check("file_mb", info.file_size / MEGABYTE)
        self._check_expansion(info.file_size, info.compress_size, 10)

    def _check_expansion(self, size: int, packed: int, harmless_mb: int) -> None:
        if size > harmless_mb * MEGABYTE:
            self.limits.check("zip_expansion", size / max(packed, 1))
