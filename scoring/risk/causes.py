"""Why a company's risk state moved between two runs."""

from typing import NamedTuple

import polars as pl

from scoring.panel.periods import COMPANY, KEY
from scoring.risk.risk_state import has_changed, have_decisions_moved

CAUSES = {
    "start": "history begins",
    "register": "a signal began or ended",
    "override": "an analyst's rating began, changed or ended",
    "new_filing": "a filing or a table arrived",
    "correction": "one replaced or corrected a period's figures",
    "withdrawn_filing": "one is no longer used",
    "group": "another member of its group changed",
    "time": "its statements became overdue, or too old to rate",
    "setting": "a setting or a model changed",
    "new_release": "Bonita was upgraded",
    "recalculation": "its peers changed",
}


class Evidence(NamedTuple):
    """Three marts of one run. Each is None if it was lost."""

    sources: pl.LazyFrame | None
    events: pl.LazyFrame | None
    quality_issues: pl.LazyFrame | None

    def filed(self) -> pl.LazyFrame | None:
        """The sources, with the files that give no figure and yet withhold one, by conflicting with another."""
        if self.sources is None or self.quality_issues is None:
            return self.sources
        rivals = self.quality_issues.filter(code="conflict").select(*KEY, "file", role=pl.lit("rival"))
        return pl.concat([self.sources, rivals], how="diagonal")

    def among(self, is_due: pl.Expr) -> "Evidence":
        """With only the sources that meet a condition."""
        return self if self.sources is None else self._replace(sources=self.sources.filter(is_due))


def with_causes(moves: pl.DataFrame, before: Evidence, now: Evidence, otherwise: str) -> pl.DataFrame:
    """Adds `cause` and its `source`. `otherwise` is the cause if the company's inputs are unchanged."""
    moved = moves.lazy().select(COMPANY)
    rows = moves.lazy().join(_filings(moved, before.filed(), now.filed()), on=COMPANY, how="left")
    rows = rows.join(_events(moved, before.events, now.events), on=COMPANY, how="left")
    end, previous_end = pl.col("period_end"), pl.col("previous_period_end")
    grades = (pl.col(name).fill_null("NR") for name in ("risk_grade", "previous_risk_grade"))
    is_verdict_changed = has_changed("rating", "model_rating") | pl.Expr.ne(*grades)
    has_aged = (pl.col("is_statement_overdue") & (pl.col("risk_grade") == "NR")).fill_null(False)
    cause = pl.coalesce(
        pl.when(has_changed("signals")).then(pl.lit("register")),
        pl.when(has_changed("override")).then(pl.lit("override")),
        pl.when(is_verdict_changed | has_changed("period_end") | have_decisions_moved()).then("filing_cause"),
        pl.when((end > previous_end) | (end.is_not_null() & previous_end.is_null())).then(pl.lit("new_filing")),
        pl.when(has_changed("period_end")).then(pl.lit("withdrawn_filing")),
        pl.when(is_verdict_changed & ~has_aged).then(pl.lit(otherwise)),
        pl.when(has_changed("members_insolvent", "members_in_distress")).then(pl.lit("group")),
        pl.when(have_decisions_moved() & ~has_changed("rating", "is_statement_overdue")).then(pl.lit(otherwise)),
        pl.lit("time"),
    )
    # A signal from the user's own table names no file, and one that has ended has no source left.
    origins = (
        pl.col("signal_sources").str.split("; ").list.filter(~pl.element().str.ends_with(": table")).list.join("; ")
    )
    signal_source = pl.concat_str(origins.replace("", None), "event_file", separator="; ", ignore_nulls=True)
    signal_source = pl.coalesce(signal_source.replace("", None), "signal_sources")
    source = pl.coalesce(
        pl.when(cause == "register").then(signal_source),
        pl.when(cause == pl.col("filing_cause")).then("file"),
        pl.when(cause == "group").then("worst_member_id"),
    )
    return rows.select(*moves.columns, cause=cause, source=source).collect()


def _filings(moved: pl.LazyFrame, before: pl.LazyFrame | None, now: pl.LazyFrame | None) -> pl.LazyFrame:
    """What each company has gained or lost, latest period first. A manifest's new unit is a correction."""
    if before is None or now is None:
        return moved.clear().with_columns(filing_cause=pl.lit(""), file=pl.lit(""))
    columns, same = (*KEY, "statement", "role", "file", "sha256", "unit"), [*KEY, "sha256", "unit"]
    before, now = (
        sources.join(moved, on=COMPANY, how="semi").select(columns).collect().lazy() for sources in (before, now)
    )
    filed_before = before.filter(pl.col("role") != "comparative").select(*KEY, "statement", was_filed=True).unique()
    gained = now.join(before, on=same, how="anti", nulls_equal=True).join(
        filed_before, on=[*KEY, "statement"], how="left"
    )
    is_correction = (pl.col("role") == "correction") | pl.col("was_filed").is_not_null()
    gained = gained.with_columns(
        filing_cause=pl.when(is_correction).then(pl.lit("correction")).otherwise(pl.lit("new_filing"))
    )
    lost = before.join(now, on=same, how="anti", nulls_equal=True).with_columns(filing_cause=pl.lit("withdrawn_filing"))
    changes = pl.concat([gained.drop("was_filed"), lost])
    changes = changes.sort("period_end", "filing_cause", "file", descending=[True, False, False])
    return changes.unique(COMPANY, keep="first").select(*COMPANY, "filing_cause", "file")


def _events(moved: pl.LazyFrame, before: pl.LazyFrame | None, now: pl.LazyFrame | None) -> pl.LazyFrame:
    """For each moved company, the file of an event that it has gained."""
    if before is None or now is None:
        return moved.clear().with_columns(event_file=pl.lit(""))
    gained = now.join(moved, on=COMPANY, how="semi").join(before, on=[*COMPANY, "event", "date"], how="anti")
    return gained.group_by(COMPANY).agg(event_file=pl.col("file").min())
