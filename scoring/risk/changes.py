"""Who changed rating, grade or zone between two runs."""

import polars as pl

from scoring.model import ZONES
from scoring.panel.periods import COMPANY, KEY
from scoring.risk.grades import GRADE_ORDER

_BASES = {"rating": "rating_basis", "risk_grade": "grade_basis"}


def changed_verdicts(before: pl.LazyFrame, now: pl.LazyFrame) -> pl.DataFrame:
    """One row for each rating, grade or zone that differs between two runs, with its direction.

    Both frames have a row per company, with `risk_grade` and a column of zone codes named `<model>:zone` per model.
    `rating`, with its `rating_basis`, is compared if both have it.
    """
    columns = [name for name in now.collect_schema() if name in before.collect_schema()]
    subjects = [name for name in columns if name in _BASES or name.endswith(":zone")]
    both = now.select(columns).join(before.select(columns), on=COMPANY, suffix=" before")
    pairs = both.filter(pl.any_horizontal(pl.col(s).ne_missing(pl.col(f"{s} before")) for s in subjects)).collect()

    def changes(subject: str) -> pl.LazyFrame:
        new, old = pl.col(subject), pl.col(f"{subject} before")
        if subject == "risk_grade":
            risks = [side.replace_strict(GRADE_ORDER, return_dtype=pl.Int8).replace(0, None) for side in (new, old)]
            labels = [new, old]
        elif subject == "rating":
            risks, labels = [new, old], [side.cast(pl.String) for side in (new, old)]
        else:
            risks = [-side.cast(pl.Int8) for side in (new, old)]
            labels = [pl.lit(pl.Series(ZONES)).gather(side) for side in (new, old)]
        return (
            pairs.lazy()
            .filter(new.ne_missing(old))
            .select(
                *KEY,
                subject=pl.lit(subject.removesuffix(":zone")),
                new_value=labels[0],
                previous_value=labels[1],
                direction=pl.when(risks[0] > risks[1])
                .then(pl.lit("worse"))
                .when(risks[0] < risks[1])
                .then(pl.lit("better")),
                set_by=_set_by(subject),
                previous_period_end="period_end before",
            )
        )

    return pl.concat(map(changes, subjects)).collect()


def _set_by(subject: str) -> pl.Expr:
    """register or override, where one of them set the rating or grade in either run."""
    if subject not in _BASES:
        return pl.lit(None, pl.String)
    bases = pl.col(_BASES[subject], f"{_BASES[subject]} before")
    return pl.coalesce(
        pl.when(pl.any_horizontal(bases == each)).then(pl.lit(each)) for each in ("register", "override")
    )


def with_causes(changes: pl.DataFrame, sources_before: pl.LazyFrame, sources_now: pl.LazyFrame) -> pl.DataFrame:
    """Adds each change's `cause` and `file`: a filing gained or lost since the previous run, latest period first."""
    changed = changes.select(COMPANY).unique().lazy()
    before, now = (
        s.join(changed, on=COMPANY, how="semi").select(*KEY, "file", "sha256") for s in (sources_before, sources_now)
    )
    gained = now.join(before, on=[*KEY, "sha256"], how="anti").with_columns(cause=pl.lit("new_filing"))
    lost = before.join(now, on=[*KEY, "sha256"], how="anti").with_columns(cause=pl.lit("withdrawn_filing"))
    filings = pl.concat([gained, lost]).sort("period_end", "cause", "file", descending=[True, False, False])
    causes = filings.unique(COMPANY, keep="first").select(*COMPANY, "cause", "file").collect()
    return (
        changes.join(causes, on=COMPANY, how="left")
        .with_columns(
            cause=pl.coalesce("set_by", "cause", pl.lit("recalculation")),
            file=pl.when(pl.col("set_by").is_null()).then("file"),
        )
        .sort(*COMPANY, "subject")
    )
