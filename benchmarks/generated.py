"""What the benchmarks on generated files share."""

import tempfile
from collections import Counter
from collections.abc import Callable
from pathlib import Path


def show_outcomes(play: Callable[[range, Path], dict[str, str]], count: str = "1000", first: str = "1") -> None:
    """`play` makes and loads a file for each seed in a folder, and returns each file's outcome."""
    with tempfile.TemporaryDirectory() as folder:
        found = play(range(int(first), int(first) + int(count)), Path(folder))
    print(", ".join(f"{name}: {outcome}" for name, outcome in found.items() if outcome != "right"))
    print(", ".join(f"{number} {outcome}" for outcome, number in Counter(found.values()).most_common()))
