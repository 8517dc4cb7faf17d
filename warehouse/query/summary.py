"""What a run tells its user at the end."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

import polars as pl

from scoring.risk.grades import GRADE_ORDER
from transform.mapping.evidence import EVIDENCE
from warehouse.marts.filings import SET_ASIDE
from warehouse.query.queries import Rows, select
from warehouse.query.views import open_marts
from warehouse.release.published import Published, read_state, scan_mart
from warehouse.store.database import Store
from warehouse.store.files import files_outside

_SHOWN, _MOST_KEPT = 5, 500
_RISKIEST_FIRST = ("grade_order", "fiscal_year", "risk_score")


@dataclass
class Summary:
    """The counts, warnings and riskiest companies that a run reports."""

    marts: Path
    statuses: dict[str, int]  # of the files under this run's sources
    read: int
    set_aside: list[tuple[str, ...]]  # the first few hundred: file, status, reason
    warnings: list[tuple[str, str]]
    companies: int
    periods: int
    issues: int
    changes: int
    riskiest: list[tuple]
    remarks: list[str]
    evidence: list[str] = field(default_factory=list)
    missed: list[str] = field(default_factory=list)  # input that may be newer than its figures, and why
    stale_registers: set[str] = field(default_factory=set)
    undelivered: list[str] = field(default_factory=list)  # each receiver that lacks an alert, and why

    @property
    def set_aside_count(self) -> int:
        return sum(self.statuses.get(status, 0) for status in SET_ASIDE)

    @property
    def shortfalls(self) -> list[str]:
        """What makes a run partial."""
        set_aside = [f"files set aside: {self.set_aside_count:,}"] if self.set_aside_count else []
        return [
            *self.missed,
            *set_aside,
            *(f"{name} is not synced to its end" for name in sorted(self.stale_registers)),
            *(f"an alert was not delivered: {problem}" for problem in self.undelivered),
        ]

    @property
    def lines(self) -> list[str]:
        files = f"Files: {self.statuses.get('loaded', 0):,} loaded, {self.set_aside_count:,} set aside"
        files += "".join(
            f", {self.statuses[s]:,} {s}" for s in ("duplicate", "withdrawn", "waiting") if s in self.statuses
        )
        listed = self.set_aside[: 2 * _SHOWN]
        more = self.set_aside_count - len(listed)
        return [
            f"{files} ({self.read:,} read in this run)",
            *(f"  {status}: {file}: {reason}" for file, status, reason in listed),
            *([f"  and {more:,} more: see bonita status"] if more > 0 else []),
            *(f"  warning: {message}" for message in self.missed[:_SHOWN]),
            *([f"  and {len(self.missed) - _SHOWN:,} more: see the log"] if len(self.missed) > _SHOWN else []),
            *(f"  warning: {file}: {message}" for file, message in self.warnings),
            f"Scored: {self.companies:,} companies, {self.periods:,} periods; {self.changes:,} changed grade; "
            f"{self.issues:,} quality issues",
            *self.evidence,
            *self.remarks,
        ]


def short_path(file: str) -> str:
    """The path, relative to the current folder if it lies under it."""
    return file.removeprefix(f"{Path.cwd()}/")


def summarise(data: Path, store: Store, files: pl.Series | None, read: int, today: date) -> Summary:
    """The summary of a run over these `files`, or with None of everything stored."""
    filings, issues = scan_mart(data, "filings"), scan_mart(data, "quality_issues")
    warnings = issues.filter(pl.col("code").is_in(["file_warning", "stray_correction", "snapshot_refused"]))
    if files is not None and len(others := files_outside(store, files)):
        filings, warnings = (rows.join(others.lazy(), on="file", how="anti") for rows in (filings, warnings))
    set_aside = filings.filter(pl.col("status").is_in(SET_ASIDE)).select("file", "status", "reason")
    risk = scan_mart(data, "company_risk")
    first_reason = pl.col("main_reasons").str.split("; ").list.first()
    riskiest = (
        risk.filter(pl.col("grade_order") > 0)
        .sort(*_RISKIEST_FIRST, "company_key", descending=[True, True, True, False], nulls_last=True)
        .select("company_id", "name", "fiscal_year", "risk_grade", "rating", first_reason)
    )
    return Summary(
        data / "marts",
        dict(filings.group_by("status").len().collect().rows()),
        read,
        [(short_path(file), *rest) for file, *rest in set_aside.sort("file").head(_MOST_KEPT).collect().rows()],
        [(short_path(file), text) for file, text in warnings.select("file", "message").head(_SHOWN).collect().rows()],
        _count(risk),
        _count(scan_mart(data, "grades")),
        _count(issues),
        _count(scan_mart(data, "score_changes").filter(pl.col("subject") == "risk_grade")),
        riskiest.head(_SHOWN).collect().rows(),
        [*_waiting_lines(data), *_portfolio_lines(data), *_snapshot_lines(data, today), *_register_lines(data, today)],
        _evidence_lines(data),
    )


def _evidence_lines(data: Path) -> list[str]:
    if not (by_period := Published(data).table("evidence_counts")):
        return []
    counts = by_period.scan().select(pl.col(EVIDENCE).cast(pl.Int64).sum()).collect().row(0, named=True)
    total = sum(counts.values())
    share = math.floor(1000 * counts["proved"] / total) / 10  # 100% only if it is all
    rest = f"{counts['unchecked']:,} unchecked, {counts['as_printed']:,} as printed"
    return [f"Figures: {total:,} in statements, {share:g}% proved; {rest}"]


def _waiting_lines(data: Path) -> list[str]:
    if not (waiting := Published(data).table("waiting_files")):
        return []
    files, scans = waiting.rows, _count(waiting.scan().filter("is_scan"))
    held = _count(scan_mart(data, "portfolio_risk").filter(pl.col("files_waiting") > 0))
    positions = f"; positions that wait for one: {held:,}" if held else ""
    return [f"Waiting for the next run: {files:,} files, of which {scans:,} are known to be scans{positions}"]


def _portfolio_lines(data: Path) -> list[str]:
    exposure, is_unrated = pl.col("exposure"), pl.col("grade_order") == 0
    totals = (
        scan_mart(data, "portfolio_risk")
        .group_by("currency")
        .agg(
            positions=pl.len(),
            total=exposure.sum(),
            at_risk=exposure.filter(pl.col("grade_order") >= GRADE_ORDER["D"]).sum(),
            unrated=exposure.filter(is_unrated).sum(),
        )
    )
    return [
        f"Portfolio: {total:,.0f} {currency or 'of no known currency'} in {positions:,} positions; "
        f"{at_risk:,.0f} graded D to F, {unrated:,.0f} not rated"
        for currency, positions, total, at_risk, unrated in totals.sort("currency").collect().rows()
    ]


def _snapshot_lines(data: Path, today: date) -> list[str]:
    """Which snapshot of each portfolio is in force, the oldest first."""
    positions = scan_mart(data, "portfolio_risk")
    snapshots = positions.group_by("portfolio", "file").agg(pl.col("as_of").max()).drop_nulls().collect()
    lines = [
        f"In force for {portfolio}: {short_path(file)}, as of {as_of}, {_age(as_of, today)}"
        for portfolio, file, as_of in snapshots.sort("as_of", "portfolio", "file").head(_SHOWN).rows()
    ]
    return [*lines, f"  and {len(snapshots) - _SHOWN:,} newer snapshots"] if len(snapshots) > _SHOWN else lines


def _age(day: date, today: date) -> str:
    days = (today - day).days
    return f"{days:,} day{'' if days == 1 else 's'} old"


def _register_lines(data: Path, today: date) -> list[str]:
    lines = []
    for register, complete_on, problem in (
        scan_mart(data, "register_coverage").select("register", "complete_on", "problem").collect().rows()
    ):
        age = f"as of {complete_on}, {_age(complete_on, today)}" if complete_on else "never synced to its end"
        lines.append(f"Register {register}: {age}" + (f"; the last sync stopped: {problem}" if problem else ""))
    return lines


def set_aside_paths(data: Path) -> list[str]:
    return scan_mart(data, "filings").filter(pl.col("status").is_in(SET_ASIDE)).collect()["file"].to_list()


def list_set_aside(data: Path) -> Rows:
    query = f"SELECT status, file, reason FROM filings WHERE status IN {SET_ASIDE} ORDER BY ALL"
    return select(open_marts(data, only=["filings"]), query)


def state_lines(data: Path, is_current: Callable[[str], bool]) -> list[str]:
    """The lines that `bonita status` prints. `is_current` judges the provenance of a reading."""
    state = read_state(data)
    outdated = sum(count for provenance, count in state.get("bases", {}).items() if not is_current(provenance))
    advice = ". A run reads again those whose files are still at hand" if outdated else ""
    statuses = scan_mart(data, "filings").group_by("status").len().sort("status").collect().rows()
    return [
        f"Published: {state.get('published_at', 'unknown')}, with {state.get('companies', 0):,} companies",
        "Files: " + (", ".join(f"{count:,} {status}" for status, count in statuses) or "none"),
        *_evidence_lines(data),
        *_waiting_lines(data),
        f"Readings out of date: {outdated:,}{advice}" if "bases" in state else "Readings out of date: unknown",
        *_register_lines(data, date.today()),
    ]


def _count(rows: pl.LazyFrame) -> int:
    return rows.select(pl.len()).collect().item()
