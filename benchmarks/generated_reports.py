"""Generated scans of annual reports, in print that is new to the quick recogniser, against the last release.

python -m benchmarks.generated_reports [COUNT [FIRST_SEED]]
"""

import sys
import tempfile
from collections import Counter
from pathlib import Path

from benchmarks.measuring import report
from benchmarks.released import LAST_RELEASE, TODAY, run_cost, unpacked
from tests.support.generators.annual_reports import annual_report
from tests.support.generators.printed_files import outcomes


def main(count: str = "6", first: str = "1") -> None:
    with tempfile.TemporaryDirectory() as scratch:
        work, cases = Path(scratch), {}
        (inbox := work / "inbox").mkdir()
        for seed in range(int(first), int(first) + int(count)):
            scan, filing, design = annual_report(seed)
            (inbox / f"{seed}.pdf").write_bytes(scan)
            cases[f"{seed}.pdf"] = filing, design
        ours = run_cost(TODAY, work / "today", inbox).cpu_seconds / len(cases)
        theirs = run_cost(unpacked(work, LAST_RELEASE), work / "released", inbox).cpu_seconds / len(cases)
        tally = Counter(outcomes(cases, work / "today").values())
    print(", ".join(f"{number} {outcome}" for outcome, number in tally.most_common()))
    report("CPU time of a report", ours, f"release {LAST_RELEASE}", theirs, "at most 0.67")


if __name__ == "__main__":
    main(*sys.argv[1:])
