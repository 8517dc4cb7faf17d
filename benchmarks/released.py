"""Earlier releases, unpacked from the repository's history, as baselines."""

import io
import resource
import subprocess
import sys
import tarfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from benchmarks.measuring import cost_of

RELEASE, LAST_RELEASE = "7bb08d8", "6be9afa"
TODAY = Path(__file__).parents[1]


class RunCost(NamedTuple):
    seconds: float
    cpu_seconds: float
    gigabytes: float


def unpacked(folder: Path, release: str = RELEASE) -> Path:
    archive = subprocess.run(["git", "archive", release], cwd=TODAY, capture_output=True, check=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder / release, filter="data")
    return folder / release


def run_cost(code: Path, data: Path, *sources: Path, options: Sequence[str] = ()) -> RunCost:
    """Of `bonita run --direct`, by the source code in that folder."""

    def used() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    before = used()
    cost = cost_of(
        sys.executable, "-m", "pipelines", "run", *sources, "--data", data, "--direct", *options, folder=code
    )
    return RunCost(cost.seconds, used() - before, cost.gigabytes)
