"""Receivables with known totals, printed as ledgers in random shapes and formats, from files to readings.

python -m benchmarks.generated_ledgers [COUNT [FIRST_SEED]]
python -m benchmarks.generated_ledgers save FOLDER SEED...
"""

import sys
import tempfile
from collections import Counter
from pathlib import Path

from tests.support.generators.ledgers import ledger, play


def save(folder: str, *seeds: str) -> None:
    """Writes each seed's file, and prints its cells."""
    Path(folder).mkdir(parents=True, exist_ok=True)
    for case in map(ledger, map(int, seeds)):
        path = Path(folder, case.name)
        path.write_bytes(case.content)
        print(f"== {path}: {case.shape.fault or 'sound'}")
        for sheet in case.sheets:
            print(f"-- {sheet.name}")
            for row in sheet.rows:
                print("|".join("" if cell is None else str(cell) for cell in row))


def main(count: str = "1000", first: str = "1") -> None:
    with tempfile.TemporaryDirectory() as folder:
        verdicts = play(range(int(first), int(first) + int(count)), Path(folder))
    for name, (outcome, cause) in verdicts.items():
        if outcome != "right":
            print(f"{name}: {outcome}: {cause:.240}")
    outcomes = Counter(verdict.outcome for verdict in verdicts.values())
    print(", ".join(f"{number} {outcome}" for outcome, number in outcomes.most_common()))


if __name__ == "__main__":
    if sys.argv[1:2] == ["save"]:
        save(*sys.argv[2:])
    else:
        main(*sys.argv[1:])
