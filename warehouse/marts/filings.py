"""What became of each input file."""

import polars as pl

from transform import quality
from transform.placing import outcomes
from transform.placing.periods import period_ledger
from transform.placing.placement import Placement
from transform.placing.review import review_cells
from warehouse.marts import definition as d
from warehouse.marts.definition import PERIOD, Mart, day, text
from warehouse.release.parts import by_ledger, part
from warehouse.release.writing import PartWriter

SET_ASIDE = ("needs_review", "no_statements", "unsupported", "rejected")

MARTS = {
    "filings": Mart(
        "One row per input file or archive member, with what became of it. The key is null where unknown.",
        ("file",),
        {
            **PERIOD,
            "file": d.FILE,
            "sha256": d.SHA256,
            "status": text(
                "loaded, needs_review, no_statements, unsupported, rejected, duplicate, withdrawn or waiting."
            ),
            "reason": text("Why the file, or part of it, was set aside; or that it is an earlier batch."),
            "reason_cs": text(
                "The same in Czech. What an earlier release read stays in English until it is read again."
            ),
            "format": text("The kind of file, told from its content."),
            "statements": text("The statements found in it."),
            "is_consolidated": d.IS_CONSOLIDATED,
            "filed_on": day("When it was filed, if a manifest or a register says."),
            "cause": text("The reason, less the advice on manifests and commands. It is for those who have neither."),
            "cause_cs": text("The same in Czech."),
        },
    ),
}


@part(writes=["file_ledger"], reads=["stored_files"])
def file_ledger(stored_files: pl.DataFrame) -> dict[str, pl.DataFrame]:
    return {"file_ledger": stored_files}


@part(
    writes=["filings", "doubts", "review_cells", "quality_issues", "filed_profiles", "period_ledger"],
    reads=["filed_files"],
    division=by_ledger("file_ledger", "file"),
)
def filings(writer: PartWriter, filed_files: Placement) -> None:
    """Writes what became of each due file, and the ledger of company-years by which `figures` is built."""
    files = outcomes.filings(filed_files)
    writer.write("filings", files)
    if len(under_review := files.filter(status="needs_review").drop_nulls("statements")):
        writer.write("review_cells", review_cells(filed_files, under_review))
    writer.write("quality_issues", quality.with_messages([outcomes.file_issues(filed_files)]))
    writer.write("period_ledger", period_ledger(filed_files))
    if filed_files.has_rows("placed_copies"):
        writer.write("filed_profiles", outcomes.profiles(filed_files))
    if filed_files.has_rows("open_issues"):
        writer.write("doubts", outcomes.doubts(filed_files))
