"""The marts of what was filed, built a few years at a time."""

from collections.abc import Iterator
from itertools import chain

import polars as pl

from scoring.measures import AMOUNTS, with_measures
from scoring.panel.periods import COMPANY, FACTS
from transform import quality
from transform.choosing.corrections import with_consequences
from transform.choosing.merge import choose
from transform.placing.placement import Placement
from warehouse.marts import MARTS
from warehouse.release.fingerprints import content_digest, fingerprint
from warehouse.release.parquet import write_frames
from warehouse.release.publish import Release

_BATCH_ROWS = 200_000


def year_batches(rows_by_year: dict[int, int]) -> Iterator[list[int]]:
    """Small years go together, to share the cost of planning. Memory follows the largest year."""
    batch: list[int] = []
    for year, rows in sorted(rows_by_year.items()):
        if batch and rows + sum(rows_by_year[other] for other in batch) > _BATCH_ROWS:
            yield batch
            batch = []
        batch.append(year)
    if batch:
        yield batch


def by_year(frame: pl.DataFrame, years: list[int]) -> dict[int, pl.DataFrame]:
    year = pl.col("fiscal_year") if "fiscal_year" in frame else pl.col("period_end").dt.year()
    return {own: frame if len(years) == 1 else frame.filter(year == own) for own in years}


def write_years(release: Release, stage: str, table: str, frame: pl.DataFrame, years: list[int]) -> None:
    for year, rows in by_year(frame, years).items():
        release.write(f"{stage}/{year}", table, rows, year)


def build_figures(release: Release, placement: Placement, version: str) -> str:
    """Returns a fingerprint of all the figures."""
    years = placement.years()
    stale = {
        y: rows
        for y, (rows, digest) in years.items()
        if not release.reuse(f"figures/{y}", fingerprint(version, digest))
    }
    for batch in year_batches(stale):
        _build_years(release, placement, batch)
    release.start("filings")
    release.write("filings", "filings", placement.filings())
    release.write("filings", "doubts", placement.doubts())
    release.write("filings", "quality_issues", quality.worded([placement.file_issues()]), "files")
    return fingerprint(version, years)


def _build_years(release: Release, placement: Placement, years: list[int]) -> None:
    tables = with_consequences(placement.table_rows(years), placement, years)
    chosen = choose(placement.candidates(years), lambda kind: placement.amounts(kind, years), tables)
    issues = [placement.statement_issues(years), chosen.issues]
    issues += quality.across_statements(chosen.financials, chosen.sources)
    financials = with_measures(chosen.financials.lazy()).collect()
    for table, frame in (
        ("financials", financials),
        ("sources", chosen.sources),
        ("restatements", chosen.restatements.sort(*COMPANY, "period_end", "item", "other_file", "other_amount")),
        ("quality_issues", quality.worded(issues)),
    ):
        write_years(release, "figures", table, frame, years)
    for year, own in by_year(financials.select(*FACTS, *AMOUNTS), years).items():
        part = f"figures/{year}"
        release.parts[part] |= {"rows": len(own), "digest": content_digest(own)}
        lines = placement.statement_lines(year)
        if (first := next(lines, None)) is not None:
            write_frames(chain([first], lines), release.path(part, "statement_lines", year), MARTS["statement_lines"])
