"""What is new since the previous run. This alone depends on the order of events."""

import polars as pl

from scoring.risk.changes import changed_verdicts, with_causes
from warehouse.marts import definition as d
from warehouse.marts.definition import COMPANY_KEY, PERIOD, PERIOD_KEY, Mart, text
from warehouse.release.differences import NO_COMPANIES, changed_keys, in_changed_years, union_of_keys
from warehouse.release.inputs import LastRun
from warehouse.release.parts import part
from warehouse.release.tables import Table

_COMPARED = pl.col("^(country|company_id|period_end|rating|risk_grade|.*:zone)$")

MARTS = {
    "score_changes": Mart(
        "Companies whose rating, grade or zone in some model differs from the previous run's, at their latest period.",
        (*COMPANY_KEY, "subject"),
        {
            **PERIOD,
            "subject": text("rating, risk_grade, or the id of the model whose zone changed."),
            "previous_value": text("The rating, grade or zone in the previous run."),
            "new_value": text("The rating, grade or zone now."),
            "direction": text("worse or better; null where one of the two is missing."),
            "previous_period_end": d.day("The company's latest balance date in the previous run."),
            "cause": text("new_filing, withdrawn_filing, register, override or recalculation (settings, peers, time)."),
            "file": text("The filing that caused it. Of several, the first."),
        },
    ),
}


@part(writes=["score_changes"], reads=["published_grades", "latest", "peer_verdicts", "sources", "last_run"])
def score_changes(
    published_grades: Table, latest: Table, peer_verdicts: Table, sources: Table, last_run: LastRun
) -> dict[str, pl.DataFrame]:
    """The ratings, grades and zones that differ from the previous run's, each with its cause."""
    mart = MARTS["score_changes"]
    frames = [last_run.changes_to_keep.scan().collect()] if last_run.changes_to_keep else []
    if last_run.grades and not published_grades.is_empty:
        before = (last_run.grades, last_run.latest, last_run.peer_verdicts)
        now = (published_grades, latest, None if peer_verdicts.is_empty else peer_verdicts)
        suspects = union_of_keys(map(_changed, before, now))
        is_quiet = suspects is not None and suspects.is_empty()
        changes = (
            NO_COMPANIES if is_quiet else changed_verdicts(*(_verdicts(*side, suspects) for side in (before, now)))
        )
        if not changes.is_empty():
            changed = changes.select(COMPANY_KEY)
            versions = (last_run.sources or sources, sources)
            is_due = in_changed_years(*(table.files for table in versions))
            filed = (table.narrowed_to(changed).scan().filter(is_due) for table in versions)
            changes = with_causes(changes, *filed)
            if not last_run.sources:  # they were damaged, so a filing cannot be told from a recalculation
                changes = changes.with_columns(pl.col("cause").replace("recalculation", None))
            frames.append(mart.conform(changes))
    return {"score_changes": pl.concat(frames).unique(mart.key, keep="last").sort(mart.key)} if frames else {}


def _changed(before: Table | None, now: Table | None) -> pl.DataFrame | None:
    """The companies whose verdicts differ between two versions of a table. None stands for any company."""
    if before and now:
        return changed_keys(before, now, columns=_COMPARED)
    return None if before or now else NO_COMPANIES


def _verdicts(
    grades: Table, latest: Table | None, peer_verdicts: Table | None, companies: pl.DataFrame | None
) -> pl.LazyFrame:
    rows = grades.narrowed_to(companies).scan().select(*PERIOD_KEY, "^(rating|rating_basis|risk_grade|grade_basis)$")
    for zones in (latest, peer_verdicts):
        if zones:
            rows = rows.join(zones.narrowed_to(companies).scan().select(*PERIOD_KEY, "^.*:zone$"), on=PERIOD_KEY)
    return rows
