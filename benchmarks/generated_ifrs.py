"""IFRS reports with random trees, wordings and layouts, from files to marts.

python -m benchmarks.generated_ifrs [COUNT [FIRST_SEED]]
python -m benchmarks.generated_ifrs save FOLDER SEED...
"""

import sys
import tempfile
from collections import Counter
from pathlib import Path

from tests.support.generators.ifrs_reports import invent_report, printed
from tests.support.generators.ifrs_verdicts import play


def save(folder: str, *seeds: str) -> None:
    """Writes each seed's PDF, and prints its design and its figures."""
    Path(folder).mkdir(parents=True, exist_ok=True)
    for report in map(invent_report, map(int, seeds)):
        path = Path(folder, f"{report.seed}.pdf")
        path.write_bytes(printed(report))
        print(f"== {path}: {report.trade}\n{report.design}")
        for is_group in report.design.is_group_by_scope if report.trade == "business" else ():
            for back in range(2):
                print("group" if is_group else "company", report.balance_date(back), report.figures(is_group, back))


def main(count: str = "1000", first: str = "1") -> None:
    with tempfile.TemporaryDirectory() as folder:
        verdicts = play(range(int(first), int(first) + int(count)), Path(folder))
    for seed, (outcome, cause) in verdicts.items():
        if outcome != "right":
            print(f"{seed}: {outcome}: {cause:.240}")
    outcomes = Counter(verdict.outcome for verdict in verdicts.values())
    print(", ".join(f"{number} {outcome}" for outcome, number in outcomes.most_common()))


if __name__ == "__main__":
    if sys.argv[1:2] == ["save"]:
        save(*sys.argv[2:])
    else:
        main(*sys.argv[1:])
