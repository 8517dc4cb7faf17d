"""Right, wrong and missing figures in each labelled filing.

    python -m benchmarks.accuracy CORPUS [FOLDER...]

CORPUS holds truth.csv and the folders of filings. The run goes through the product, from files to marts.
"""

import sys
import tempfile
from pathlib import Path

import polars as pl

from pipelines.cli.terminal import show, show_table
from pipelines.request import Request
from pipelines.run import run_directly
from pipelines.settings import Settings
from warehouse.release.published import scan_mart


def compare_with_truth(data: Path, truth_file: Path) -> pl.DataFrame:
    """One row for each file of the run. A figure where the label says that none is printed counts as wrong."""
    name = pl.col("file").str.split("/").list.last()
    truth = pl.read_csv(truth_file, try_parse_dates=True).unpivot(
        ["current", "prior"], index=["file", "period_end", "unit_czk", "item"]
    )
    years_back = pl.when(pl.col("variable") == "prior").then(pl.lit("-1y")).otherwise(pl.lit("0y"))
    truth = truth.select(
        "file", "item", pl.col("period_end").dt.offset_by(years_back), expected=pl.col("value") * pl.col("unit_czk")
    )
    lines = scan_mart(data, "statement_lines").select(name, "period_end", "item", "amount").collect()
    amount, expected = pl.col("amount"), pl.col("expected")
    counts = (
        truth.join(lines, on=["file", "period_end", "item"], how="left")
        .group_by("file")
        .agg(
            right=(amount == expected).sum(),
            wrong=(amount != expected.fill_null(0)).sum(),
            missing=(amount.is_null() & expected.is_not_null()).sum(),
        )
    )
    filings = scan_mart(data, "filings").select(name, "status").collect()
    return filings.join(counts, on="file", how="left").fill_null(0).sort("file")


def main(corpus: str, *folders: str) -> None:
    root = Path(corpus).resolve()
    with tempfile.TemporaryDirectory() as data:
        run_directly(
            Request(Path(data), Settings(), [str(root / name) for name in folders or ("text", "scans", "other")])
        )
        result = compare_with_truth(Path(data), root / "truth.csv")
    show_table(result.columns, result.iter_rows())
    show(", ".join(f"{result[name].sum()} {name}" for name in ("right", "wrong", "missing")))


if __name__ == "__main__":
    main(*sys.argv[1:])
