"""Runs that read on a Dask cluster of this machine's cores, against the same runs without it.

python -m benchmarks.on_dask SCANS_FOLDER [FILES]
"""

import os
import sys
import tempfile
from pathlib import Path

import numpy as np
from distributed import LocalCluster

from benchmarks.many_files import deliver
from benchmarks.measuring import report
from benchmarks.released import TODAY, run_cost


def compare(title: str, address: str, data: Path, inbox: Path) -> None:
    alone = run_cost(TODAY, data / "alone", inbox)
    on_dask = run_cost(TODAY, data / "dask", inbox, options=("--dask", address))
    report(f"{title} on Dask", on_dask.seconds, "without it", alone.seconds, "about 1")


def main(scans: str, files: str = "100000") -> None:
    count, cores = int(files), len(os.sched_getaffinity(0))
    cluster = LocalCluster(n_workers=cores, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with cluster, tempfile.TemporaryDirectory() as scratch:
        work, address = Path(scratch), cluster.scheduler_address
        compare("The scans", address, work / "scans", Path(scans).resolve())
        deliver(work / "inbox/first", np.arange(count))
        compare(f"{count:,} tax returns", address, work / "returns", work / "inbox")
        deliver(work / "inbox/later", count + np.arange(100))
        compare("A night with 100 more", address, work / "returns", work / "inbox")


if __name__ == "__main__":
    main(*sys.argv[1:])
