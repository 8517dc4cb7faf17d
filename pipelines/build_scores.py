"""The marts computed from `financials`, built a few years at a time."""

import polars as pl

from pipelines.build_figures import by_year, write_years, year_batches
from pipelines.versions import content_digest, fingerprint
from scoring import grades
from scoring.engine import ROW_KEY, Scorer, prepare
from scoring.measures import AMOUNTS
from scoring.periods import COMPANY, FACTS
from scoring.ratios import ratios
from scoring.risk import latest_grades
from scoring.sectors import sector_ratios, sector_scores
from warehouse.marts import MARTS
from warehouse.marts.scores import GRADE
from warehouse.parquet import write_frames
from warehouse.release import Release, scan_files

_HISTORY_YEARS = 5  # Tamari looks four periods back, and a changed year-end can stretch that
_SLICE_ROWS = 20_000


def build_scores(release: Release, scorer: Scorer, version: str) -> None:
    figures = {int(name[8:]): part for name, part in release.parts.items() if name.startswith("figures/") and part["rows"]}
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

    if not release.reuse("latest", fingerprint([release.parts[f"scores/{year}"]["fingerprint"] for year in sorted(figures)])):
        latest = latest_grades(scan_files([file]) for file in reversed(release.files("verdicts")))
        if latest is not None:
            release.write("latest", "latest", latest)


def _build_years(release: Release, scorer: Scorer, profiles: pl.DataFrame, years: list[int], earlier: list[int]) -> None:
    own = release.scan("financials", years).select(*FACTS, "fiscal_year", *AMOUNTS)
    own = own.join(profiles.lazy(), on=COMPANY, how="left")
    others = [*(ratio.value for ratio in ratios().values()), *grades.VALUES]
    prepared = prepare(own, [*scorer.values, *others], release.scan("financials", earlier) if earlier else None)
    wide = grades.with_grades(scorer.wide(prepared, others), scorer.models).collect()

    zones = [f"{model.id}:zone" for model in scorer.models]
    for table, frame in (
        ("ratios", wide),
        ("term_values", wide),
        ("grades", wide),
        ("verdicts", wide.select(*ROW_KEY, *GRADE, "equity_ratio", "total_assets", "currency", "has_last_year", *zones)),
        ("sector_summary", sector_scores(wide, scorer.models)),
        ("sector_ratios", sector_ratios(wide)),
    ):
        write_years(release, "scores", table, frame, years)
    for year, rows in by_year(wide, years).items():
        path = release.path(f"scores/{year}", "scores", year)
        write_frames(map(scorer.long, rows.iter_slices(_SLICE_ROWS)), path, MARTS["scores"])
