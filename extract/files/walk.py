"""The stamps of local files: their sizes and times, which change when their contents may have.

Many are shared among processes that run this file, since threads would fight over the interpreter. So that those
start at once, it imports only the standard library.
"""

import os
import subprocess
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from stat import S_ISDIR

_LEAST_SHARE = 60_000  # files
_MOST_PROCESSES = 6  # however few the cores: a status that is not cached is waited for


def stamp_of(location: str | bytes) -> str:
    """Empty if the file has no status, or is a folder. Opening it will fail too, and be reported then."""
    try:
        status = os.stat(location)  # noqa: PTH116 (a Path takes longer to make than this does)
    except OSError:
        return ""
    return "" if S_ISDIR(status.st_mode) else f"{status.st_size}:{status.st_mtime_ns}:{status.st_ctime_ns}"


def stamps_of(locations: Sequence[str]) -> list[str]:
    processes = min(len(locations) // _LEAST_SHARE, _MOST_PROCESSES)
    if processes < 2:
        return list(map(stamp_of, locations))
    size = len(locations) // processes + 1
    with ThreadPoolExecutor(processes) as pool:
        shares = pool.map(_in_a_process, (locations[start : start + size] for start in range(0, len(locations), size)))
        return "\n".join(shares).split("\n")


def _in_a_process(locations: Sequence[str]) -> str:
    command = [sys.executable, "-I", "-S", __file__]
    done = subprocess.run(command, input=os.fsencode("\0".join(locations)), capture_output=True, check=False)
    if done.returncode:
        raise OSError(f"a process that lists the files ended with status {done.returncode}")
    return done.stdout.decode()


if __name__ == "__main__":
    sys.stdout.write("\n".join(map(stamp_of, sys.stdin.buffer.read().split(b"\0"))))
