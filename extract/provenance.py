"""What a reading rests on besides the file's content: the readers' versions, and the options and limits consulted.

Each is noted at the moment it is used, so a change puts out of date only the readings that it could affect.
"""

import json
import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache

# Raise a reader's version whenever its output changes. tests/extract/test_reader_versions.py fails until you do.
READER_VERSIONS = {
    "files": 3,  # the listing of archives, and the ids in paths
    "unknown": 3,  # a file that no reader takes
    "tables": 5,
    "tax_xml": 3,
    "xbrl": 3,
    "registers": 3,
    "pages": 6,  # PDFs and images
}

_notes: ContextVar[dict[str, object] | None] = ContextVar("provenance", default=None)


class Provenance:
    def __init__(self) -> None:
        self.notes: dict[str, object] = {}

    @property
    def has_reader(self) -> bool:
        return any(name.startswith("reader.") for name in self.notes)

    def __str__(self) -> str:
        return _as_json(*self.notes.items())


@lru_cache(maxsize=1024)  # most files share one of a few
def _as_json(*notes: tuple[str, object]) -> str:
    return json.dumps(dict(notes), sort_keys=True)


@contextmanager
def recording() -> Iterator[Provenance]:
    provenance = Provenance()
    token = _notes.set(provenance.notes)
    try:
        yield provenance
    finally:
        _notes.reset(token)


def note(name: str, value: object) -> None:
    """The reading holds for as long as `name` has this value."""
    if (notes := _notes.get()) is not None:
        notes[name] = value


def note_reader(name: str) -> None:
    note(f"reader.{name}", READER_VERSIONS[name])


def note_every_reader() -> None:
    """For a file that failed before any reader was chosen, or took its reader with it."""
    for name in READER_VERSIONS:
        note_reader(name)


def note_need(limit: str, amount: float) -> None:
    """The reading holds under any limit of at least this. No limit is under 1."""
    if amount > 1 and (notes := _notes.get()) is not None:
        notes[f"needs.{limit}"] = max(math.ceil(amount), notes.get(f"needs.{limit}", 0))  # type: ignore[call-overload]


def is_current(provenance: str, in_force: Mapping[str, object]) -> bool:
    """`in_force` has today's value under each name that can be noted."""
    return all(
        value <= in_force.get(name.replace("needs.", "limits."), 0)
        if name.startswith("needs.")
        else name in in_force and value == in_force[name]
        for name, value in json.loads(provenance).items()
    )
