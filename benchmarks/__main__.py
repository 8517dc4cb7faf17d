"""Runs every benchmark, or the named ones. Those on real data need it in ../shared.

python -m benchmarks [NAME...]
"""

import subprocess
import sys
from pathlib import Path

_FILINGS = Path(__file__).parents[2] / "shared" / "filings"
_ARGUMENTS: dict[str, list[Path]] = {
    "small_run": [],
    "whole_registry": [],
    "many_nights": [],
    "scoring_speed": [],
    "tax_xml": [],
    "many_files": [],
    "ledgers": [],
    "workbench": [],
    "exports": [],
    "grouping": [],
    "large_xbrl": [],
    "generated_tables": [],
    "generated_records": [],
    "generated_ledgers": [],
    "generated_prints": [],
    "generated_ifrs": [],
    "slovak_prints": [],
    "sabotage": [_FILINGS],
    "ifrs_accuracy": [_FILINGS.with_name("ifrs")],
    "ifrs_speed": [_FILINGS.with_name("ifrs")],
    "calibration": [_FILINGS.with_name("failures")],
    "rating": [_FILINGS.with_name("failures")],
    "few_failures": [_FILINGS.with_name("failures")],
    "text_pdfs": [_FILINGS / "text"],
    "accuracy": [_FILINGS],
    "degraded_scans": [_FILINGS / "text"],
    "hidden_text": [_FILINGS / "text"],
    "real_scans": [_FILINGS / "scans", _FILINGS.parent / "cases" / "scans"],
    "generated_reports": [],
    "on_dask": [_FILINGS / "scans"],
    "annual_reports": [_FILINGS / "scans"],
}


def main(*names: str) -> None:
    if unknown := set(names) - set(_ARGUMENTS):
        sys.exit(f"no benchmark {min(unknown)}; there are {', '.join(_ARGUMENTS)}")
    for name in names or _ARGUMENTS:
        print(f"\n== {name}", flush=True)
        if all(path.exists() for path in _ARGUMENTS[name]):
            subprocess.run([sys.executable, "-m", f"benchmarks.{name}", *_ARGUMENTS[name]], check=True)
        else:
            print(f"Skipped: it needs {_ARGUMENTS[name][0]}")


if __name__ == "__main__":
    main(*sys.argv[1:])
