"""Whether today's code publishes, from a data folder of format 1 or 2, what its release had published."""

from datetime import date

import polars as pl
from polars.testing import assert_frame_equal

WRITTEN_ON = {"7bb08d8": date(2026, 12, 24), "c80e161": date(2026, 12, 25)}
RELEASES = list(WRITTEN_ON)  # of formats 1 and 2
GROWING = {"runs"}
WORDING = {("models", "formula"), ("model_terms", "formula"), ("scores", "reason")}  # of two unknowns, either is named
REWORDED = {
    "much of its assets is its own": "plenty of equity for its assets",
    "cash flow by dluhy brzy splatilo": "vysoké cash flow v poměru k dluhům",
}
# What follows from a changed rule that CHANGELOG.md names. `assert_verdicts_are_kept` checks the rest of it.
REJUDGED = {
    *("rating", "risk_score", "rating_basis", "rating_reasons", "rating_reasons_cs", "main_reasons", "main_reasons_cs"),
    *("risk_grade", "grade_order", "grade_basis", "trend", "probability", "expected_loss", "coverage"),
    *("worst_member_id", "worst_member_grade", "members_in_distress", "group_assets_at_risk_pct"),
}
OF_TODAY = {"company_risk", "portfolio_risk", "related_groups"}
HISTORIES = {"risk_history", "signal_history"}
# The folders hold a correction of inventory alone. It breaks two sums, so it is now withheld, and these rows differ.
IS_CORRECTED = (pl.col("company_id") == "99000011") & (pl.col("fiscal_year") == 2025)
MOVED_BY_THE_CORRECTION = {
    **dict.fromkeys(("financials", "sources", "restatements", "quality_issues"), IS_CORRECTED),
    **dict.fromkeys(("ratios", "scores", "term_values"), IS_CORRECTED),
    "filings": pl.col("file").str.ends_with("corrections.csv"),
}
# Micro balance sheets now have scores, which also moves their sectors' figures.
OF_THE_MODELS = {"scores", "term_values", "grades", "company_risk"}
OF_SECTORS = ["country", "currency", "fiscal_year", "sector_level", "sector", "companies"]


def assert_all_is_kept(site, before, newcomer=None):
    """`newcomer` is a company that the earlier release never saw, with a file named after it."""
    micro = site.mart("financials").filter(pl.col("payables").is_not_null(), pl.col("current_liabilities").is_null())
    for name, rows in before.items():
        rows = rows.with_columns(pl.col("^rating_reasons.*$").str.replace_many(REWORDED))
        figures = [column for column in rows.columns if (name, column) not in WORDING]
        now = site.mart(name).head(len(rows)) if name in GROWING else site.mart(name)
        if newcomer and "company_id" in now:
            now = now.remove(pl.col("file" if name == "filings" else "company_id").str.contains(newcomer))
        if name in OF_TODAY:
            figures = [column for column in figures if column not in REJUDGED]
        if name in HISTORIES:  # tonight may close a row, and add another
            tonight = site.mart("runs")["published_at"][-1]
            now = now.filter(pl.col("valid_from") != tonight).with_columns(pl.col("valid_to").replace(tonight, None))
        if name in MOVED_BY_THE_CORRECTION:
            now, rows = (frame.remove(MOVED_BY_THE_CORRECTION[name]) for frame in (now, rows))
        if name in OF_THE_MODELS:
            now, rows = (frame.join(micro, on="company_id", how="anti") for frame in (now, rows))
        if name == "sector_summary":
            now, rows, figures = now.unique(OF_SECTORS), rows.unique(OF_SECTORS), OF_SECTORS
            now = now.join(rows, on=OF_SECTORS, how="semi")
        assert_frame_equal(now.select(figures), rows.select(figures), check_row_order=False)
    assert_verdicts_are_kept(site.mart("company_risk"), before["company_risk"], micro)


def assert_verdicts_are_kept(risk, before, micro):
    columns = [name for name in ("company_id", "rating", "risk_score") if name in before]
    is_recent = pl.col("statement_age_months") <= 36
    now, earlier = (rows.filter(is_recent).select(columns) for rows in (risk, before))
    assert len(now) > 300
    assert_frame_equal(now, earlier, check_row_order=False)
    now, earlier = (rows.filter(is_recent).join(micro, on="company_id", how="anti") for rows in (risk, before))
    assert len(now) > 100
    assert_frame_equal(now["company_id", "risk_grade"], earlier["company_id", "risk_grade"], check_row_order=False)
