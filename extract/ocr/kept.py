"""What has been worked out about a picture, kept on disk by its pixels."""

import hashlib
import json
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

_METHOD = b"1"  # raise it when a change should void the kept results


class KeptResults:
    def __init__(self, gray: np.ndarray, cache: Path | None) -> None:
        hashed = hashlib.sha256(_METHOD)
        hashed.update(np.ascontiguousarray(gray).data)
        digest = hashed.hexdigest()
        self._file = cache and cache / digest[:2] / f"{digest}.json"
        self.known: dict[str, Any] = {}
        self._is_saved = True
        if self._file:
            with suppress(OSError, ValueError):
                self.known = json.loads(self._file.read_text())

    def once(self, key: str, compute: Callable[[], Any]) -> Any:
        if key not in self.known:
            self.known[key], self._is_saved = compute(), False
        return self.known[key]

    def save(self) -> None:
        if self._file and not self._is_saved:
            self._is_saved = True
            with suppress(OSError):  # a cache that cannot be written costs only time
                self._file.parents[1].mkdir(0o700, parents=True, exist_ok=True)  # a worker may have no data folder
                self._file.parent.mkdir(exist_ok=True)
                draft = self._file.with_suffix(f".{os.getpid()}")
                draft.write_text(json.dumps(self.known))
                draft.replace(self._file)
