"""Where a command's results go."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pipelines import UsageError
from pipelines.cli.terminal import say, show, show_rows, show_table

if TYPE_CHECKING:
    from warehouse.query.summary import Summary


def deliver(columns: Sequence[str], rows: Iterable[Sequence[object]], output_format: str, out: Path | None) -> None:
    """Prints the rows, or with `out` writes them to a workbook."""
    if out is None:
        show_rows(columns, rows, output_format)
        return
    if out.suffix.lower() != ".xlsx":
        raise UsageError("--out writes an .xlsx workbook; for CSV or JSON use --format and redirect the output")
    from warehouse.reports.workbook import write_workbook

    say(f"Wrote {write_workbook(out, columns, rows):,} rows to {out}")


def show_blocks(blocks: Iterable[Any]) -> None:
    """Prints paragraphs and tables."""
    for block in blocks:
        if isinstance(block, str):
            show(block)
        else:
            show_table(block.columns, block.iter_rows())


def show_summary(summary: "Summary") -> None:
    for line in summary.lines:
        say(line)
    if summary.riskiest:
        say("Riskiest:")
        show_table(("company", "name", "rating", "pd", "first reason"), summary.riskiest, stderr=True)
    say(f"Marts: {summary.marts}")
