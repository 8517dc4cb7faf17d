"""Files that are dropped into the workbench."""

import re
import shutil
import unicodedata
from collections.abc import Collection, Sequence
from datetime import date
from pathlib import Path
from typing import IO, NamedTuple

from extract.files.archives import MEGABYTE
from extract.files.walk import is_ignored
from extract.options import Options
from transform.portfolios.names import read_name
from warehouse.workbench import RefusalError
from warehouse.workbench.customers import portfolio_names
from warehouse.workbench.marts import Marts
from warehouse.workbench.saves import Save, saving, typed_text
from warehouse.workbench.tables import MANIFEST, write_input

MOST_FILES = 200
_LONGEST_STEM, _LONGEST_SUFFIX = 150, 20  # bytes


class Upload(NamedTuple):
    name: str  # as the browser gave it
    content: IO[bytes]
    size: int


def save_uploads(marts: Marts, options: Options, author: str, uploads: Sequence[Upload]) -> Save:
    """Saves the files together, as if they had been put in the inbox."""
    if not uploads:
        raise RefusalError("no_files", field="files")
    if sum(upload.size for upload in uploads) > options.limits.file_mb * MEGABYTE:
        raise RefusalError("too_large", options.limits.file_mb, field="files")
    names: list[str] = []
    for upload in uploads:
        names.append(_free(safe_name(upload.name), names))
    save = Save("upload", typed_text(author, "author"), ", ".join(names))
    with saving(marts.data, save) as draft:
        for name, upload in zip(names, uploads, strict=True):
            with (draft / name).open("xb") as file:
                shutil.copyfileobj(upload.content, file)
        # In the inbox, the next export would lie beside the last, and so be of the same portfolio.
        portfolios = {_without_date(name): name for name in portfolio_names(marts)}
        named = {name: portfolios.get(_without_date(Path(name).stem)) for name in names}
        if entries := [{"file": f"./{name}", "portfolio": held} for name, held in named.items() if held]:
            write_input(draft / MANIFEST, entries, save, options)
    return save


def safe_name(given: str) -> str:
    """The last step of a name, made such that a run reads it and it cannot pass for a file of the workbench's own."""
    last = "".join(filter(str.isprintable, unicodedata.normalize("NFC", re.split(r"[/\\]", given)[-1])))
    name = Path(last.lstrip("._~$ ").rstrip(". ") or "file")
    stem, suffix = _cut(name.stem, _LONGEST_STEM), _cut(name.suffix, _LONGEST_SUFFIX)
    return f"{stem} (1){suffix}" if is_ignored(name.name) or name.name == "bonita.toml" else stem + suffix


def _cut(text: str, size: int) -> str:
    return text.encode()[:size].decode(errors="ignore")


def _free(name: str, taken: Collection[str]) -> str:
    others = (f"{Path(name).stem} ({number}){Path(name).suffix}" for number in range(2, len(taken) + 2))
    return next(free for free in (name, *others) if free.casefold() not in map(str.casefold, taken))


def _without_date(name: str) -> tuple[str, ...]:
    return read_name(name, date.today()).key
