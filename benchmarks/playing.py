"""The command line of a benchmark that plays generated files: `[COUNT [FIRST_SEED]]`, or `save FOLDER SEED...`."""

import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

Play = Callable[[range, Path], Mapping[Any, tuple[str, str]]]  # gives each file's outcome and its cause


def main(play: Play, save: Callable[..., None]) -> None:
    if sys.argv[1:2] == ["save"]:
        save(*sys.argv[2:])
    else:
        _print_verdicts(play, *sys.argv[1:])


def _print_verdicts(play: Play, count: str = "1000", first: str = "1") -> None:
    with tempfile.TemporaryDirectory() as folder:
        verdicts = play(range(int(first), int(first) + int(count)), Path(folder))
    for name, (outcome, cause) in verdicts.items():
        if outcome != "right":
            print(f"{name}: {outcome}: {cause:.240}")
    outcomes = Counter(outcome for outcome, _ in verdicts.values())
    print(", ".join(f"{number} {outcome}" for outcome, number in outcomes.most_common()))
