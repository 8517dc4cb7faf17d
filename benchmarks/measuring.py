"""Timing and peak memory."""

import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil


class Cost(NamedTuple):
    seconds: float
    gigabytes: float  # peak resident memory of the process and its children together


def best_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def in_turns(ours: Callable[[], object], theirs: Callable[[], object], rounds: int = 5) -> tuple[float, float]:
    """The best time of each. Taking turns, both meet the same load on the machine."""
    times = [(best_seconds(ours, 1), best_seconds(theirs, 1)) for _ in range(rounds)]
    return min(own for own, _ in times), min(other for _, other in times)


def report(what: str, ours: float, baseline: str, theirs: float, target: str, unit: str = "s") -> None:
    print(
        f"{what}: {ours:.3g} {unit}; {baseline}: {theirs:.3g} {unit}; ratio {ours / theirs:.3g} (target: {target})",
        flush=True,
    )


def cost_of(*command: object, folder: Path | None = None) -> Cost:
    start, total = time.perf_counter(), 0
    process = psutil.Popen([*map(str, command)], cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
    while True:
        with suppress(psutil.Error):
            sizes = [member.memory_info().rss for member in (process, *process.children(recursive=True))]
            total = max(total, sum(sizes))
        with suppress(subprocess.TimeoutExpired):
            messages = process.communicate(timeout=0.1)[1]
            break
    if process.returncode:
        raise RuntimeError(messages.decode())
    return Cost(time.perf_counter() - start, total / 1e9)


def call_cost(function: Callable, *arguments: object) -> Cost:
    """Of a benchmark's function in a fresh process. It gets its arguments as text."""
    module = f"benchmarks.{Path(function.__code__.co_filename).stem}"
    program = f"import sys, {module} as module; module.{function.__name__}(*sys.argv[1:])"
    return cost_of(sys.executable, "-c", program, *arguments)
