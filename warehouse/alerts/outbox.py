"""Alerts wait in DATA/alerts/outbox, and move to DATA/alerts/past once every receiver has them.

They are files, so that a warehouse that is restored, or will not open, loses none.
"""

import json
import logging
import os
from pathlib import Path

from warehouse.alerts.digests import Digest

log = logging.getLogger(__name__)
_PAST_KEPT = 100


class Outbox:
    def __init__(self, data: Path) -> None:
        self.folder = data / "alerts"
        self._waiting, self._past = self.folder / "outbox", self.folder / "past"

    def add(self, digest: Digest, has_receivers: bool) -> None:
        """Once. With nobody to tell it is past at once, so that a receiver added later gets no old news."""
        name = f"{digest['id']}.json"
        if (self._waiting / name).exists() or (self._past / name).exists():
            return
        folder = self._waiting if has_receivers else self._past
        folder.mkdir(parents=True, exist_ok=True)
        draft = folder / f"{name}.new"
        with draft.open("w", encoding="utf-8") as file:
            json.dump(digest, file)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(folder / name)
        for old in sorted(self._past.glob("*.json"))[:-_PAST_KEPT]:
            old.unlink()

    def waiting(self) -> list[Digest]:
        """The oldest first."""
        return [digest for path in sorted(self._waiting.glob("*.json")) if (digest := _read(path))]

    def latest(self) -> Digest | None:
        paths = sorted(self.folder.glob("*/*.json"), key=lambda path: path.name)
        return _read(paths[-1]) if paths else None

    def served(self, digest: Digest) -> set[str]:
        path = self._waiting / f"{digest['id']}.served"
        return set(path.read_text("utf-8").split()) if path.exists() else set()

    def mark_served(self, digest: Digest, receiver: str) -> None:
        with (self._waiting / f"{digest['id']}.served").open("a", encoding="utf-8") as file:
            file.write(f"{receiver}\n")

    def retire(self, digest: Digest) -> None:
        path = self._waiting / f"{digest['id']}.json"
        self._past.mkdir(exist_ok=True)
        path.replace(self._past / path.name)
        path.with_suffix(".served").unlink(missing_ok=True)


def _read(path: Path) -> Digest | None:
    try:
        return json.loads(path.read_text("utf-8"))
    except ValueError:
        log.warning("%s is damaged, and is not sent", path)
        return None
