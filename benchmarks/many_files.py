"""Tax returns from the inbox to the marts, one company to a file and all of one year; then some nights.

python -m benchmarks.many_files [FILES]
"""

import shutil
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.measuring import report
from benchmarks.released import TODAY, RunCost, run_cost, unpacked
from benchmarks.tax_xml import write_returns
from examples import registry
from warehouse.release.published import scan_mart

_WRITTEN_AT_A_TIME = 50_000
_YEAR = registry.LAST_YEAR - 1
_BASELINE = "6be9afa"


def deliver(folder: Path, numbers: np.ndarray, year: int = _YEAR, story: int = 0) -> None:
    starts = range(0, len(numbers), _WRITTEN_AT_A_TIME)
    ids = [list(registry.icos(numbers[start : start + _WRITTEN_AT_A_TIME])) for start in starts]
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        folders = (folder / f"from_{start}" for start in starts)
        list(pool.map(partial(write_returns, year=year, story=story), folders, ids))


def report_night(title: str, first: RunCost, target: str, data: Path, *sources: Path) -> None:
    report(title, run_cost(TODAY, data, *sources).seconds, "the first run", first.seconds, target)


def report_nights(first: RunCost, target: str, data: Path, inbox: Path, known: np.ndarray, new: np.ndarray) -> None:
    """As many files each night as there are `new` companies. The `known` ones come in a random order."""
    count = len(new)
    nights = {
        f"{count:,} new companies": (new, _YEAR, 0),
        f"the next year of {count:,} known companies": (known[:: len(known) // count], _YEAR + 1, 0),
        # Their rows change in both years, so every file of those years is written again.
        "the year before of as many, with other figures": (known[1 :: len(known) // count], _YEAR - 1, 1),
    }
    for number, (news, delivered) in enumerate(nights.items()):
        deliver(inbox / f"night_{number}", *delivered)
        report_night(f"A night with {news}", first, target, data, inbox)
    report_night("A night with nothing new", first, "less is better", data, inbox)


def main(files: str = "1000000") -> None:
    """With 200,000 files, a night has 100 and its aim is a twentieth."""
    count = int(files)
    tenth = count // 10
    nightly, target = (count // 1000, "at most 0.033") if count > 200_000 else (100, "at most 0.05")
    numbers = np.random.default_rng(0).permutation(count + nightly)
    with tempfile.TemporaryDirectory() as scratch:
        work = Path(scratch)
        inbox, data = work / "inbox", work / "data"
        deliver(inbox / "a", numbers[:tenth])
        small = run_cost(TODAY, work / "tenth", inbox)
        released = run_cost(unpacked(work, _BASELINE), work / "released", inbox)
        report(
            f"The first run on {tenth:,} files", small.seconds, f"release {_BASELINE}", released.seconds, "at most 1"
        )
        for name in ("tenth", "released"):
            shutil.rmtree(work / name)

        deliver(inbox / "b", numbers[tenth:count])
        first = run_cost(TODAY, data, inbox)
        if scan_mart(data, "company_risk").select(pl.len()).collect().item() != count:
            raise RuntimeError("some returns were not loaded")
        report(f"The first run on {count:,}", first.seconds, "a tenth of the files", small.seconds, "at most 12")
        report("Its peak memory", first.gigabytes, "a tenth of the files", small.gigabytes, "at most 1.5", "GB")
        report_nights(first, target, data, inbox, numbers[:count], numbers[count:])


if __name__ == "__main__":
    main(*sys.argv[1:])
