"""Runs the walk of local sources beside this process. It imports little, so that a run can start it at once."""

import fcntl
import mmap
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import IO

from extract.files import walk

_LEAST_SHARE = 10_000  # of files, for a process that takes their stamps


def is_url(source: str) -> bool:
    return "://" in source


def scratch_file(name: str) -> IO[bytes]:
    """In memory where the system can, so that a full disk does not matter."""
    return os.fdopen(os.memfd_create(name), "wb") if hasattr(os, "memfd_create") else tempfile.TemporaryFile()


class Walker:
    def __init__(self, sources: Iterable[str], skipped_folder: Path) -> None:
        self.places = [os.path.realpath(source) for source in sources if not is_url(source)]
        command = [sys.executable, "-I", "-S", walk.__file__, os.path.realpath(skipped_folder), str(_LEAST_SHARE)]
        self._output = scratch_file("listing")
        fcntl.fcntl(self._output, fcntl.F_SETFL, os.O_APPEND)
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=self._output, stderr=subprocess.DEVNULL)
        assert self._process.stdin
        with suppress(BrokenPipeError), self._process.stdin as places:  # its status will tell
            places.write(walk.as_cells(self.places))

    def cells(self) -> mmap.mmap:
        """All that it has found, as `walk.py` describes. This can be asked once."""
        with self._output:
            if status := self._process.wait():
                raise OSError(f"the process that lists the files ended with status {status}")
            return mmap.mmap(self._output.fileno(), 0, access=mmap.ACCESS_READ)

    def close(self) -> None:
        self._output.close()
        with self._process:
            self._process.kill()
