"""What people save in the workbench. Each save is a new folder of input files, which is never changed.

DATA/inputs/v0000017/override.xlsx   an ordinary input
DATA/inputs/v0000017/.save.json      who saved it, when, and about what. A run passes it over

The folder's name holds no date, since that would date a ledger in it.
"""

import errno
import json
import re
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field, replace
from datetime import UTC, datetime
from functools import lru_cache
from pathlib import Path
from typing import Literal

import polars as pl

from warehouse.release.publish import flush
from warehouse.rights import OWNER_ONLY
from warehouse.store.inputs import inputs_folder
from warehouse.workbench import RefusalError
from warehouse.workbench.marts import Marts, once_per_version

Kind = Literal[
    "upload",
    "override",
    "override_end",
    "figures",
    "facts",
    "preference",
    "taking_back",
    "portfolio",
    "withdrawal",
    "restoral",
]
MOST_LETTERS = {"author": 80, "note": 500}
_FOLDER, _RECORD, _DRAFT = re.compile(r"v(\d{7})"), ".save.json", ".draft-"
_ABANDONED_AFTER_SECONDS = 24 * 3600


@dataclass
class Save:
    kind: Kind
    author: str
    subject: str  # the name of the company or of the files
    company_key: str | None = None
    sha256: str | None = None  # of the file that it is about
    note: str = ""
    values: dict[str, str] = field(default_factory=dict)  # what was chosen, by the columns of the saved table
    saved_at: str = field(default_factory=lambda: datetime.now(UTC).isoformat(timespec="microseconds"))
    number: int = 0  # once it is kept

    @property
    def moment(self) -> datetime:
        """When it was saved, in local time."""
        return datetime.fromisoformat(self.saved_at).astimezone()

    def signed(self, note: str) -> str:
        """A note with who saved it and when, for a column that is all that the marts show of a table."""
        signature = f"{self.author}, {self.moment:%Y-%m-%d}"
        return f"{note} ({signature})" if note else signature


def typed_text(text: str, name: Literal["author", "note"], is_required: bool = True) -> str:
    """A name or a note on one line. Raises a RefusalError if it is missing or too long."""
    line = "".join(filter(str.isprintable, " ".join(text.split())))
    if is_required and not line:
        raise RefusalError(f"no_{name}", field=name)
    if len(line) > MOST_LETTERS[name]:
        raise RefusalError("too_long", MOST_LETTERS[name], field=name)
    return line


@contextmanager
def saving(data: Path, save: Save) -> Iterator[Path]:
    """Yields a hidden folder for the save's files. One rename then makes them all inputs, and sets `save.number`."""
    inputs = inputs_folder(data)
    inputs.mkdir(OWNER_ONLY, exist_ok=True)
    draft = Path(tempfile.mkdtemp(prefix=_DRAFT, dir=inputs))
    try:
        yield draft
        (draft / _RECORD).write_text(json.dumps({k: v for k, v in asdict(save).items() if k != "number"}), "utf-8")
        for path in (*draft.iterdir(), draft):
            flush(path)
        save.number = _keep(draft, data)
        flush(inputs)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _keep(draft: Path, data: Path) -> int:
    """Renames the draft to the next number. A folder with files is never replaced, so a rival takes the next."""
    number = max(numbers(data), default=0)
    while True:
        try:
            draft.rename(folder_of(data, number := number + 1))
        except OSError as error:
            if error.errno not in (errno.ENOTEMPTY, errno.EEXIST):
                raise
        else:
            return number


def discard_abandoned_drafts(data: Path) -> None:
    """Deletes what a server that was killed while saving has left."""
    for draft in inputs_folder(data).glob(f"{_DRAFT}*"):
        with suppress(FileNotFoundError):
            if time.time() - draft.stat().st_mtime > _ABANDONED_AFTER_SECONDS:
                shutil.rmtree(draft, ignore_errors=True)


def folder_of(data: Path, number: int) -> Path:
    return inputs_folder(data) / f"v{number:07}"


def numbers(data: Path) -> list[int]:
    """The numbers of all saves, the latest first."""
    names = (_FOLDER.fullmatch(path.name) for path in inputs_folder(data).glob("v*"))
    return sorted((int(name[1]) for name in names if name), reverse=True)


def read_saves(data: Path, wanted: list[int]) -> list[Save]:
    """These saves. A folder that someone else has put among them has no record, and is left out."""
    return [replace(save, number=number) for number in wanted if (save := _read(folder_of(data, number)))]


@lru_cache(maxsize=100_000)
def _read(folder: Path) -> Save | None:
    try:
        return Save(**json.loads((folder / _RECORD).read_text("utf-8")))
    except (OSError, ValueError, TypeError):
        return None


@once_per_version
def saved_filings(marts: Marts) -> pl.DataFrame:
    """The rows of `filings` for the saved files, each with the number of its `save`."""
    start = f"{inputs_folder(marts.data)}/"
    files = marts.query("FROM filings WHERE starts_with(file, $start) ORDER BY file", start=start)
    return files.with_columns(save=pl.col("file").str.strip_prefix(start).str.extract(f"^{_FOLDER.pattern}/").cast(int))


def pending(marts: Marts) -> list[Save]:
    """The saves that no published run has read."""
    read = set(saved_filings(marts)["save"])
    return read_saves(marts.data, [number for number in numbers(marts.data) if number not in read])
