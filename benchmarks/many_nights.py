"""What a hundred usual nights do to a registry: to the night's time, the disk, the number of files and two queries.

python -m benchmarks.many_nights [COMPANIES [NIGHTS]]
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.measuring import report
from benchmarks.released import TODAY, run_cost
from benchmarks.tax_xml import write_returns
from benchmarks.whole_registry import deliver_snapshot, query_seconds
from examples import registry

_COMPANIES_TO_A_FILING = 500  # each night, as in whole_registry


def _state(folder: Path, cpu_seconds: float, company_id: str) -> dict[tuple[str, str], float]:
    """Each figure by its name and unit. A file that two versions share is counted once."""
    sizes = {status.st_ino: status.st_size for status in map(Path.lstat, (folder / "data").rglob("*"))}
    history, worst = query_seconds(folder, company_id)
    return {
        ("The night's CPU time", "s"): cpu_seconds,
        ("The data folder", "MB"): sum(sizes.values()) / 1e6,
        ("The marts' files", "files"): len(list((folder / "data" / "marts").glob("*/*.parquet"))),
        ("One company's history", "s"): history,
        ("The latest year's worst hundred", "s"): worst,
    }


def main(companies: str = "20000", nights: str = "100") -> None:
    count = int(companies)
    filers = np.array_split(np.random.default_rng(0).permutation(count), _COMPANIES_TO_A_FILING)[: int(nights)]
    with tempfile.TemporaryDirectory() as scratch:
        folder, states = Path(scratch), []
        registry.write_registry(inbox := folder / "inbox", count)
        deliver_snapshot(inbox, 2 * count // 5, 0)
        run_cost(TODAY, folder / "data", inbox)
        for night, numbers in enumerate(filers, start=1):
            write_returns(inbox / f"night_{night}", registry.icos(numbers), registry.LAST_YEAR + 1)
            deliver_snapshot(inbox, 2 * count // 5, night)
            cost = run_cost(TODAY, folder / "data", inbox)
            if night in (1, len(filers)):
                states.append(_state(folder, cost.cpu_seconds, registry.icos(filers[0])[0]))
    for (name, unit), last in states[-1].items():
        report(
            f"{name} after {len(filers)} nights", last, "after the first", states[0][name, unit], "at most 1.5", unit
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
