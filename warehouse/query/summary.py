"""What a run tells its user at the end."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

import polars as pl

from scoring.rating.scorecard import WARNING_RATING
from transform.mapping.evidence import EVIDENCE
from transform.quality import UNUSED_LEDGER
from warehouse.marts.definition import COMPANY_KEY
from warehouse.marts.filings import SET_ASIDE
from warehouse.query.phrases import money, percentage
from warehouse.query.queries import Rows, select
from warehouse.query.verdicts import FIRST_REASON
from warehouse.query.views import open_marts
from warehouse.release.published import Published, read_state, scan_mart
from warehouse.store.database import Store
from warehouse.store.files import files_outside

_SHOWN, _MOST_KEPT = 5, 500
_RISKIEST_FIRST = ("rating", "fiscal_year", "pd", "risk_score")  # by year, or failures of long ago would lead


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
    changes: list[str]
    riskiest: list[tuple]  # id, name, rating, pd and first reason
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
            f"Scored: {self.companies:,} companies, {self.periods:,} periods; {self.issues:,} quality issues",
            *self.changes,
            *self.evidence,
            *self.remarks,
        ]


def short_path(file: str) -> str:
    """The path, relative to the current folder if it lies under it."""
    return file.removeprefix(f"{Path.cwd()}/")


def summarise(data: Path, store: Store, files: pl.Series | None, read: int, today: date) -> Summary:
    """The summary of a run over these `files`, or with None of everything stored."""
    filings, issues = scan_mart(data, "filings"), scan_mart(data, "quality_issues")
    warnings = issues.filter(pl.col("code").is_in(["file_warning", "stray_correction", *UNUSED_LEDGER]))
    if files is not None and len(others := files_outside(store, files)):
        filings, warnings = (rows.join(others.lazy(), on="file", how="anti") for rows in (filings, warnings))
    set_aside = filings.filter(pl.col("status").is_in(SET_ASIDE)).select("file", "status", "reason")
    risk = scan_mart(data, "company_risk")
    riskiest = (
        risk.drop_nulls("rating")
        .sort(*_RISKIEST_FIRST, "company_key", descending=[True, True, True, True, False], nulls_last=True)
        .select("company_id", "name", "rating", "pd", FIRST_REASON)
        .head(_SHOWN)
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
        _change_lines(data),
        [(*company, percentage(pd), reason) for *company, pd, reason in riskiest.collect().rows()],
        [*_waiting_lines(data), *_portfolio_lines(data), *_snapshot_lines(data, today), *_register_lines(data, today)],
        _evidence_lines(data),
    )


def _change_lines(data: Path) -> list[str]:
    """How the ratings of the companies that were already known moved in the last run."""
    moments = scan_mart(data, "runs").select("published_at").collect().to_series()
    if len(moments) < 2:
        return []
    history = pl.concat(scan_mart(data, name) for name in ("risk_history", "signal_history"))
    closed, opened = (
        history.filter(pl.col(edge) == moments.max()).select(*COMPANY_KEY, "rating")
        for edge in ("valid_to", "valid_from")
    )
    before, now = pl.col("rating"), pl.col("rating_right")
    moves = {
        "worse": now > before,
        "better": now < before,
        "no longer rated": before.is_not_null() & now.is_null(),
        "newly rated": before.is_null() & now.is_not_null(),
    }
    counts = closed.join(opened, on=COMPANY_KEY, how="left").select(**moves).sum().collect().row(0, named=True)
    ratings = ", ".join(f"{count:,} {move}" for move, count in counts.items() if count) or "none"
    grades = _count(scan_mart(data, "score_changes").filter(pl.col("subject") == "risk_grade"))
    return [f"Changed ratings: {ratings}" + (f"; {grades:,} changed the published models' grade" if grades else "")]


def _evidence_lines(data: Path) -> list[str]:
    if not (by_period := Published(data).table("evidence_counts")):
        return []
    counts = by_period.scan().select(pl.col(EVIDENCE).cast(pl.Int64).sum()).collect().row(0, named=True)
    total = sum(counts.values())
    share = math.floor(1000 * counts["proved"] / total) / 10  # 100% only if it is all
    rest = f"{counts['unchecked']:,} unchecked, {counts['as_printed']:,} as printed"
    return [f"Figures: {total:,} in use from statements, {share:g}% proved; {rest}"]


def _waiting_lines(data: Path) -> list[str]:
    if not (waiting := Published(data).table("waiting_files")):
        return []
    files, scans = waiting.rows, _count(waiting.scan().filter("is_scan"))
    held = _count(scan_mart(data, "portfolio_risk").filter(pl.col("files_waiting") > 0))
    positions = f"; positions that wait for one: {held:,}" if held else ""
    return [f"Waiting for the next run: {files:,} files, of which {scans:,} are known to be scans{positions}"]


def _portfolio_lines(data: Path) -> list[str]:
    """For each currency: what is owed, the expected loss, and the parts that need attention."""
    exposure, rating = pl.col("exposure"), pl.col("rating")

    def if_known(column: str, total: pl.Expr) -> pl.Expr:
        return pl.when(pl.col(column).count() > 0).then(total.sum())

    parts = {
        f"rated {WARNING_RATING} or worse": exposure.filter(rating >= WARNING_RATING).sum(),
        "not rated": exposure.filter(rating.is_null()).sum(),
        "overdue": if_known("overdue", pl.col("overdue")),
        "with customers over the suggested limit": if_known("is_over_limit", exposure.filter("is_over_limit")),
        "with customers over your own limit": if_known("is_over_own_limit", exposure.filter("is_over_own_limit")),
    }
    loss = if_known("expected_loss", pl.col("expected_loss"))
    sums = scan_mart(data, "customer_risk").group_by("currency").agg(pl.sum("exposure", "positions"), loss, **parts)
    lines = []
    for total in sums.sort("currency").collect().iter_rows(named=True):
        lines += [
            f"Portfolio: {money(total['exposure'], total['currency'] or 'of no known currency')} "
            f"in {total['positions']:,} positions; expected loss {money(total['expected_loss'])}",
            "  " + "; ".join(f"{money(total[part])} {part}" for part in parts if total[part] is not None),
        ]
    return lines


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
