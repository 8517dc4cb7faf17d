"""Receivables with known totals, printed as ledgers in random shapes and formats, from files to readings.

python -m benchmarks.generated_ledgers [COUNT [FIRST_SEED]]
python -m benchmarks.generated_ledgers save FOLDER SEED...
"""

from pathlib import Path

from benchmarks.playing import main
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


if __name__ == "__main__":
    main(play, save)
