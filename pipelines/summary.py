"""What a run tells its user at the end."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path

import polars as pl

from warehouse.release.publish import read_state, scan_mart
from warehouse.store.database import Store

SET_ASIDE = ("needs_review", "no_statements", "unsupported", "rejected")
_SHOWN = 5
_RISKIEST_FIRST = ("grade_order", "fiscal_year", "risk_points")


@dataclass
class Summary:
    marts: Path
    statuses: dict[str, int]  # of the files under this run's sources
    read: int
    set_aside: list[tuple[str, ...]]  # the first few: file, status, reason
    warnings: list[tuple[str, str]]
    companies: int
    periods: int
    issues: int
    changes: int
    riskiest: list[tuple]
    remarks: list[str]
    stale_registers: set[str]

    @property
    def set_aside_count(self) -> int:
        return sum(self.statuses.get(status, 0) for status in SET_ASIDE)

    @property
    def lines(self) -> list[str]:
        files = f"Files: {self.statuses.get('loaded', 0):,} loaded, {self.set_aside_count:,} set aside"
        files += "".join(f", {self.statuses[s]:,} {s}" for s in ("duplicate", "withdrawn") if s in self.statuses)
        more = self.set_aside_count - len(self.set_aside)
        return [
            f"{files} ({self.read:,} read in this run)",
            *(f"  {status}: {file}: {reason}" for file, status, reason in self.set_aside),
            *[f"  and {more:,} more: see bonita status"] * (more > 0),
            *(f"  warning: {file}: {message}" for file, message in self.warnings),
            f"Scored: {self.companies:,} companies, {self.periods:,} periods; {self.changes:,} changed grade; "
            f"{self.issues:,} quality issues",
            *self.remarks,
        ]


def short_path(file: str) -> str:
    return file.removeprefix(f"{Path.cwd()}/")


def summarise(data: Path, store: Store, files: list[str] | None, read: int, today: date) -> Summary:
    """`files` are the run's own. With None, the summary covers everything stored."""
    filings, issues = scan_mart(data, "filings"), scan_mart(data, "quality_issues")
    if files is not None:
        given = pl.DataFrame({"file": files}, {"file": pl.String})
        own = store.query("SELECT file FROM files WHERE coalesce(archive, file) IN (FROM given)", given=given)
        filings = filings.join(own.lazy(), on="file", how="semi")
    statuses = filings.select("file", "status", "reason").collect()
    set_aside = statuses.filter(pl.col("status").is_in(SET_ASIDE)).sort("file").head(2 * _SHOWN)
    warnings = issues.filter(pl.col("code").is_in(["file_warning", "stray_correction"])).join(
        statuses.lazy(), on="file", how="semi"
    )
    risk = scan_mart(data, "company_risk")
    riskiest = (
        risk.filter(pl.col("grade_order") > 0)
        .sort(*_RISKIEST_FIRST, "company_key", descending=[True, True, True, False], nulls_last=True)
        .select("company_id", "name", "fiscal_year", "risk_grade", pl.col("main_reasons").str.split("; ").list.first())
    )
    return Summary(
        data / "marts",
        dict(statuses["status"].value_counts().rows()),
        read,
        [(short_path(file), *rest) for file, *rest in set_aside.rows()],
        [(short_path(file), text) for file, text in warnings.select("file", "message").head(_SHOWN).collect().rows()],
        _count(risk),
        _count(scan_mart(data, "grades")),
        _count(issues),
        _count(scan_mart(data, "score_changes").filter(pl.col("subject") == "risk_grade")),
        riskiest.head(_SHOWN).collect().rows(),
        _register_lines(data, today),
        set(scan_mart(data, "register_coverage").drop_nulls("problem").collect()["register"]),
    )


def _register_lines(data: Path, today: date) -> list[str]:
    lines = []
    for register, complete_on, problem in (
        scan_mart(data, "register_coverage").select("register", "complete_on", "problem").collect().rows()
    ):
        age = (
            f"as of {complete_on}, {(today - complete_on).days} days old" if complete_on else "never synced to its end"
        )
        lines.append(f"Register {register}: {age}" + (f"; the last sync stopped: {problem}" if problem else ""))
    return lines


def state_lines(data: Path) -> list[str]:
    state = read_state(data)
    statuses = scan_mart(data, "filings").group_by("status").len().sort("status").collect().rows()
    return [
        f"Published: {state.get('published_at', 'unknown')}, with {state.get('companies', 0):,} companies",
        "Files: " + (", ".join(f"{count:,} {status}" for status, count in statuses) or "none"),
        *_register_lines(data, date.today()),
    ]


def _count(rows: pl.LazyFrame) -> int:
    return rows.select(pl.len()).collect().item()
