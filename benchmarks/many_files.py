"""Tax returns from the inbox to the marts, one company to a file and all of one year; then two nights.

python -m benchmarks.many_files [FILES [NEW_FILES]]
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks import registry
from benchmarks.measuring import report
from benchmarks.released import RELEASE, TODAY, run_cost, unpacked
from benchmarks.tax_xml import write_returns

_RELEASES_FILES = 100_000


def main(files: str = "200000", new_files: str = "100") -> None:
    count, few = int(files), min(int(files), _RELEASES_FILES)
    numbers = np.random.default_rng(0).permutation(count + int(new_files))
    with tempfile.TemporaryDirectory() as scratch:
        work = Path(scratch)
        inbox = work / "inbox"
        write_returns(inbox / "a", registry.icos(numbers[: count // 10]))
        tenth = run_cost(TODAY, work / "tenth", inbox)
        write_returns(inbox / "b", registry.icos(numbers[count // 10 : few]))
        released = run_cost(unpacked(work), work / "released", inbox)
        write_returns(inbox / "c", registry.icos(numbers[few:count]))
        first = run_cost(TODAY, work / "data", inbox)
        each, released_each = 1000 * first.seconds / count, 1000 * released.seconds / few
        report(f"Each of {count:,} files", each, f"release {RELEASE} on {few:,}", released_each, "at most 1", "ms")
        report("The first run", first.seconds, "a tenth of the files", tenth.seconds, "at most 12")
        report("Its peak memory", first.gigabytes, "a tenth of the files", tenth.gigabytes, "at most 1.5", "GB")
        quiet = run_cost(TODAY, work / "data", inbox)
        report("A night with nothing new", quiet.seconds, "the first run", first.seconds, "less is better")
        write_returns(inbox / "d", registry.icos(numbers[count:]))
        night = run_cost(TODAY, work / "data", inbox)
        report(f"A night with {int(new_files):,} more", night.seconds, "the first run", first.seconds, "at most 0.05")


if __name__ == "__main__":
    main(*sys.argv[1:])
