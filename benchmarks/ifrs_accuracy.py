"""Right, wrong and missing figures in each labelled IFRS report.

    python -m benchmarks.ifrs_accuracy CORPUS

CORPUS holds the reports, manifest.csv and truth.csv. The run goes through the product, from files to marts. It is told
only whose each report is, so a figure is right only with the right date, unit, currency and scope.
"""

import shutil
import sys
import tempfile
from pathlib import Path

import polars as pl

from pipelines.cli.terminal import show, show_table
from pipelines.request import Request
from pipelines.run import run_directly
from pipelines.settings import Settings
from warehouse.release.published import scan_mart


def reports_in(corpus: Path) -> pl.DataFrame:
    return pl.read_csv(corpus / "manifest.csv", try_parse_dates=True).filter(pl.col("kind") != "slovak")


def compare_with_truth(corpus: Path, folder: Path) -> pl.DataFrame:
    """One row for each report. Any figure of a bank or an insurer counts as wrong."""
    reports = reports_in(corpus).with_columns(company_id=pl.format("R{}", pl.int_range(pl.len())))
    (inbox := folder / "inbox").mkdir()
    for name in reports["file"]:
        shutil.copyfile(corpus / name, inbox / name)
    reports.select("file", "company_id", "country").write_csv(inbox / "manifest.csv")
    run_directly(Request(data := folder / "data", Settings(), [str(inbox)]))

    name = pl.col("file").str.split("/").list.last()
    truth = pl.read_csv(corpus / "truth.csv", infer_schema_length=None).unpivot(index=["file", "item"]).drop_nulls()
    expected = pl.when(pl.col("kind") == "ifrs").then(pl.col("value") * pl.col("unit")).round()
    truth = truth.join(reports, on="file").with_columns(expected=expected, is_comparative=pl.col("variable") == "prior")
    lines = scan_mart(data, "statement_lines").with_columns(name).drop_nulls("amount").collect()
    both = truth.join(lines, on=["file", "item", "is_comparative", "is_consolidated"], how="left", suffix="_read")
    # A year of 52 or 53 weeks ends within a week of the same date.
    days_back = (pl.col("period_end") - pl.col("period_end_read")).dt.total_days()
    is_dated = pl.when("is_comparative").then(days_back.is_between(364, 371)).otherwise(days_back == 0)
    is_right = (
        (pl.col("amount").round() == pl.col("expected")) & is_dated & (pl.col("currency") == pl.col("currency_read"))
    )
    counts = both.group_by("file").agg(
        right=is_right.sum(),
        wrong=(pl.col("amount").is_not_null() & ~is_right.fill_null(False)).sum(),
        missing=(pl.col("amount").is_null() & pl.col("expected").is_not_null()).sum(),
    )
    return counts.join(scan_mart(data, "filings").select(name, "status", "reason").collect(), on="file").sort("file")


def main(corpus: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        result = compare_with_truth(Path(corpus), Path(folder))
    show_table(result.columns, result.iter_rows())
    show(", ".join(f"{result[name].sum()} {name}" for name in ("right", "wrong", "missing")))


if __name__ == "__main__":
    main(*sys.argv[1:])
