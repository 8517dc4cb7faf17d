"""Runs the walk of local sources beside this process. It imports little, so that a run can start it at once."""

import os
import subprocess
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from extract.files import walk

_LEAST_SHARE = 60_000  # of files, for a process that takes their stamps


def is_url(source: str) -> bool:
    return "://" in source


class Walker:
    def __init__(self, sources: Iterable[str], skipped_folder: Path) -> None:
        self.places = [os.path.realpath(source) for source in sources if not is_url(source)]
        command = [sys.executable, "-I", "-S", walk.__file__, os.path.realpath(skipped_folder), str(_LEAST_SHARE)]
        pipe = subprocess.PIPE
        self._process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)
        assert self._process.stdin
        with suppress(BrokenPipeError), self._process.stdin as places:  # its status will tell
            places.write(walk.as_cells(self.places))

    def cells(self) -> bytes:
        """All that it has found, as `walk.py` describes. This can be asked once."""
        assert self._process.stdout
        with self._process:
            output = self._process.stdout.read()
        if status := self._process.returncode:
            raise OSError(f"the process that lists the files ended with status {status}")
        return output

    def close(self) -> None:
        with self._process:
            self._process.kill()
