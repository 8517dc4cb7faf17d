"""What the registers' events mean today."""

from datetime import date
from typing import NamedTuple

import polars as pl

from scoring.panel.periods import COMPANY
from scoring.rating.scorecard import WARNING_RATING, WORST_RATING, shipped
from scoring.risk.grades import GRADE_ORDER, grade_of

_DECLARATIONS = ("insolvency_declared", "bankruptcy_declared")
_FAILED_ENDS = ("dismissed_for_lack_of_assets", "insolvency_ended_in_failure")
FAILURES = (*_DECLARATIONS, "reorganisation_allowed", *_FAILED_ENDS)
_INSOLVENCY_ENDS = ("insolvency_proceedings_ended", "insolvency_ended")


class Spell(NamedTuple):
    """A kind of register signal, such as liquidation, with the events that start and end it."""

    starts: tuple[str, ...]
    ends: tuple[str, ...]
    label_en: str
    label_cs: str


SPELLS = {
    "insolvent_since": Spell(
        (*_DECLARATIONS, "reorganisation_allowed"), _INSOLVENCY_ENDS, "insolvent since {}", "v úpadku od {}"
    ),
    "failed_on": Spell(_FAILED_ENDS, (), "insolvency case ended in failure on {}", "insolvence skončila nezdarem {}"),
    "petition_since": Spell(
        ("insolvency_proceedings_opened",),
        (*_INSOLVENCY_ENDS, *_DECLARATIONS),
        "insolvency petition open since {}",
        "insolvenční návrh od {}",
    ),
    "liquidation_since": Spell(
        ("liquidation_started",), ("liquidation_ended",), "in liquidation since {}", "v likvidaci od {}"
    ),
    "enforcement_since": Spell(
        ("enforcement_started",), ("enforcement_ended",), "under enforcement since {}", "v exekuci od {}"
    ),
    "vat_unreliable_since": Spell(
        ("vat_unreliable",), ("vat_reliable",), "an unreliable VAT payer since {}", "nespolehlivý plátce DPH od {}"
    ),
    "dissolved_on": Spell(("dissolved", "struck_off"), (), "dissolved on {}", "zanikla {}"),
    # No event opens or closes it: only ARES's own answers do.
    "missing_from_ares_since": Spell((), (), "not found in ARES since {}", "nenalezena v ARES od {}"),
}
KNOWN_EVENTS = tuple(sorted({event for spell in SPELLS.values() for event in (*spell.starts, *spell.ends)}))
PAST_INSOLVENCY = Spell((), (), "an earlier insolvency ended on {}", "dřívější úpadek skončil {}")
SIGNAL_OF = {name: name.rpartition("_")[0] for name in SPELLS}


def event_signals(events: pl.LazyFrame, today: date) -> pl.LazyFrame:
    """The spells of events that name no case. An end closes the starts from its own source that are no later."""
    past = events.filter(pl.col("date") <= today).select(*COMPANY, "source", "event", "date")
    frames = []
    for name, spell in SPELLS.items():
        if not spell.starts:
            continue
        starts = past.filter(pl.col("event").is_in(spell.starts)).select(*COMPANY, "source", since="date").unique()
        ends = past.filter(pl.col("event").is_in(spell.ends)).select(*COMPANY, "source", ended_on="date")
        closed = starts.join(ends, on=[*COMPANY, "source"]).filter(pl.col("ended_on") >= pl.col("since"))
        key = [*COMPANY, "source", "since"]
        spells = starts.join(closed.group_by(key).agg(pl.col("ended_on").min()), on=key, how="left")
        frames.append(spells.with_columns(signal=pl.lit(SIGNAL_OF[name])))
    return pl.concat(frames)


def with_failures_outlived(signals: pl.LazyFrame, latest: pl.LazyFrame) -> pl.LazyFrame:
    """Ends each failure after which the company has filed statements for a later period."""
    is_outlived = (pl.col("signal") == "failed") & (pl.col("period_end") > pl.col("since"))
    signals = signals.join(latest.select(*COMPANY, "period_end"), on=COMPANY, how="left")
    return signals.with_columns(ended_on=pl.when(is_outlived).then("period_end").otherwise("ended_on")).drop(
        "period_end"
    )


def company_status(signals: pl.LazyFrame) -> pl.LazyFrame:
    """For each company, when each kind of its live signals began, and where they come from."""
    signal, is_live = pl.col("signal"), pl.col("ended_on").is_null()
    past_end = pl.when(signal == "insolvent").then("ended_on").when(signal == "failed", ~is_live).then("since")
    origin = pl.concat_str(
        "source", "reference", "as of " + pl.col("known_on").cast(pl.String), separator=" ", ignore_nulls=True
    )
    signals = signals.with_columns(past_end=past_end, origin=pl.when(is_live).then(signal + ": " + origin))
    status = (
        signals.filter(is_live | pl.col("past_end").is_not_null())
        .group_by(COMPANY)
        .agg(
            **{name: pl.col("since").filter(is_live, signal == kind).min() for name, kind in SIGNAL_OF.items()},
            past_insolvency_on=pl.col("past_end").max(),
            signal_sources=pl.col("origin").drop_nulls().unique().sort().str.join("; "),
        )
    )
    return status.with_columns(pl.col("signal_sources").replace("", None))


def has_failed() -> pl.Expr:
    """Whether a company is insolvent, or its case has ended in failure."""
    return pl.coalesce("insolvent_since", "failed_on").is_not_null()


def has_live_signal() -> pl.Expr:
    return pl.any_horizontal(pl.col(SPELLS).is_not_null())


def rating_floor() -> pl.Expr:
    """The best rating that a company's live signals allow, and null with none."""
    return pl.when(has_failed()).then(WORST_RATING).when(has_live_signal()).then(WARNING_RATING)


def with_register_grade(graded: pl.LazyFrame) -> pl.LazyFrame:
    """Worsens the grade to F for a live insolvency or a failure, and to at least D for any other live signal."""
    filed_order = pl.col("grade_order").fill_null(0)
    floor = pl.when(has_failed()).then(GRADE_ORDER["F"]).when(has_live_signal()).then(GRADE_ORDER["D"]).otherwise(0)
    order = pl.max_horizontal(filed_order, floor).cast(pl.Int8)
    return graded.with_columns(
        grade_order=order,
        risk_grade=grade_of(order),
        is_insolvent=pl.col("insolvent_since").is_not_null(),
        is_graded_by_register=floor > filed_order,
    )


def with_register_rating(rated: pl.LazyFrame) -> pl.LazyFrame:
    """Worsens the rating to 10 for a live insolvency or a failure, and to at least 8 for any other live signal.

    The score rises with it, and the reasons say what the statements alone give.
    """
    floor = rating_floor()
    is_raised = floor > pl.col("rating").fill_null(0)
    lowest_score = floor.replace_strict(dict(enumerate(shipped().rating_floors, start=2)), return_dtype=pl.Float64)

    def reasons(name: str, cause: str, from_statements: str) -> pl.Expr:
        said = pl.concat_str(
            pl.lit(cause), pl.format(from_statements, "rating", name), separator="; ", ignore_nulls=True
        )
        return pl.when(is_raised).then(said).otherwise(name).alias(name)

    return rated.with_columns(
        reasons("rating_reasons", "set by a register signal", "the statements alone give {}: {}"),
        reasons("rating_reasons_cs", "určeno signálem z rejstříku", "ze samotných výkazů vychází {}: {}"),
        rating=pl.max_horizontal("rating", floor).cast(pl.Int8),
        risk_score=pl.max_horizontal("risk_score", lowest_score),
        rating_basis=pl.when(is_raised).then(pl.lit("register")).otherwise("rating_basis"),
    )
