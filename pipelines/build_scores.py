"""The marts computed from `financials`, built a few years at a time."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing

import polars as pl

from pipelines.build_figures import by_year, write_years, year_batches
from scoring.measures import AMOUNTS
from scoring.panel.engine import ROW_KEY, Scorer, prepare
from scoring.panel.peers import PEER_KEY
from scoring.panel.periods import COMPANY, FACTS, KEY
from scoring.panel.ratios import KEY_RATIOS, ratios
from scoring.risk import grades
from scoring.risk.company import latest_grades
from scoring.risk.sectors import sector_ratios, sector_scores
from warehouse.marts.scores import GRADE
from warehouse.release.fingerprints import content_digest, fingerprint
from warehouse.release.parquet import ROW_GROUP, Writer, score_table
from warehouse.release.publish import Release, scan_files

_HISTORY_YEARS = 5  # Tamari looks four periods back, and a changed year-end can stretch that
_TABLES = ("scores", "term_values", "ratios", "grades", "verdicts")  # the slowest to write first


def build_scores(release: Release, scorer: Scorer, version: str) -> None:
    figures = {
        int(name[8:]): part for name, part in release.parts.items() if name.startswith("figures/") and part["rows"]
    }
    profiles = release.scan("companies").select(*COMPANY, "nace", "founded").collect()
    stale = {}
    for year, part in figures.items():
        history = [(y, figures[y]["digest"]) for y in range(year - _HISTORY_YEARS, year + 1) if y in figures]
        own = profiles.lazy().join(release.scan("financials", [year]), on=COMPANY, how="semi").collect()
        if not release.reuse(f"scores/{year}", fingerprint(version, history, content_digest(own))):
            stale[year] = part["rows"]
    for batch in year_batches(stale):
        earlier = [y for y in figures if batch[0] - _HISTORY_YEARS <= y < batch[-1] and y not in batch]
        _build_years(release, scorer, profiles, batch, earlier)

    if not release.reuse(
        "latest", fingerprint([release.parts[f"scores/{year}"]["fingerprint"] for year in sorted(figures)])
    ):
        latest = latest_grades(scan_files([file]) for file in reversed(release.files("verdicts")))
        if latest is not None:
            release.write("latest", "latest", latest)


def _build_years(
    release: Release, scorer: Scorer, profiles: pl.DataFrame, years: list[int], earlier: list[int]
) -> None:
    own = release.scan("financials", years).select(*FACTS, "fiscal_year", *AMOUNTS)
    own = own.join(profiles.lazy(), on=COMPANY, how="left").sort(KEY)
    others = [*(ratio.value for ratio in ratios().values()), *grades.VALUES]
    earlier_rows = release.scan("financials", earlier) if earlier else None
    prepared = prepare(own, [*scorer.values, *others], scorer.settings, earlier_rows)
    zones = [f"{model.id}:zone" for model in scorer.models]
    verdict = [*ROW_KEY, *GRADE, "equity_ratio", "total_assets", "currency", "has_last_year", *zones]

    def write(writer: Writer, table: str, rows: pl.DataFrame) -> None:
        if table == "scores":
            for own in rows.select(*ROW_KEY, *scorer.columns).iter_slices(ROW_GROUP // len(scorer.models)):
                writer.write_table(score_table(own.select(ROW_KEY), scorer.coded(own), scorer.coded_labels))
        else:
            writer.write(rows.select(verdict) if table == "verdicts" else rows)

    by_sector = []
    # A Parquet writer uses one core, so they run side by side.
    with ExitStack() as stack, ThreadPoolExecutor(pl.thread_pool_size()) as pool:
        writers = {
            (year, table): stack.enter_context(closing(release.writer(f"scores/{year}", table, year)))
            for year in years
            for table in _TABLES
        }
        for piece in prepared.iter_slices(ROW_GROUP):
            wide = grades.with_grades(scorer.wide(piece.lazy(), others), scorer.models).collect()
            by_sector.append(wide.select(*PEER_KEY, *(model.id for model in scorer.models), *zones, *KEY_RATIOS))
            for written in [
                pool.submit(write, writers[year, table], table, rows)
                for year, rows in by_year(wide, years).items()
                for table in _TABLES
                if len(rows)
            ]:
                written.result()
    write_years(release, "scores", "sector_summary", sector_scores(pl.concat(by_sector), scorer.models), years)
    write_years(release, "scores", "sector_ratios", sector_ratios(pl.concat(by_sector)), years)
