"""IFRS reports with random trees, wordings and layouts, from files to marts.

python -m benchmarks.generated_ifrs [COUNT [FIRST_SEED]]
python -m benchmarks.generated_ifrs save FOLDER SEED...
"""

from pathlib import Path

from benchmarks.playing import main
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


if __name__ == "__main__":
    main(play, save)
