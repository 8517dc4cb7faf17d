"""The CPU time of the real scans, from the inbox to the marts with nothing cached, against the last release.

python -m benchmarks.real_scans FOLDER...
"""

import shutil
import sys
import tempfile
from pathlib import Path

from benchmarks.measuring import report
from benchmarks.released import LAST_RELEASE, TODAY, run_cost, unpacked


def main(*folders: str) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        work = Path(scratch)
        for path in (path for folder in folders for path in Path(folder).rglob("*.pdf")):
            (company := work / "inbox" / path.parent.name).mkdir(parents=True, exist_ok=True)
            shutil.copy(path, company)
        ours = run_cost(TODAY, work / "today", work / "inbox")
        theirs = run_cost(unpacked(work, LAST_RELEASE), work / "released", work / "inbox")
    report("CPU time of the scans", ours.cpu_seconds, f"release {LAST_RELEASE}", theirs.cpu_seconds, "at most 0.67")


if __name__ == "__main__":
    main(*sys.argv[1:])
