"""What the registers' events mean today."""

from datetime import date
from typing import NamedTuple

import polars as pl

from scoring.panel.periods import COMPANY
from scoring.risk.grades import GRADE_ORDER, grade_of

FAILURES = ("insolvency_declared", "bankruptcy_declared")
_INSOLVENCY_ENDS = ("insolvency_proceedings_ended", "insolvency_ended")


class Spell(NamedTuple):
    starts: tuple[str, ...]
    ends: tuple[str, ...]
    label_en: str
    label_cs: str


SPELLS = {
    "insolvent_since": Spell(
        (*FAILURES, "reorganisation_allowed"), _INSOLVENCY_ENDS, "insolvent since {}", "v úpadku od {}"
    ),
    "petition_since": Spell(
        ("insolvency_proceedings_opened",),
        (*_INSOLVENCY_ENDS, *FAILURES),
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
}
KNOWN_EVENTS = tuple(sorted({event for spell in SPELLS.values() for event in (*spell.starts, *spell.ends)}))


def open_spells(events: pl.DataFrame, today: date) -> pl.DataFrame:
    """For each company with any, when each of its open spells began.

    An end closes the starts of its own case that are no later. Where either names no case, it closes them all.
    """
    past = events.lazy().filter(pl.col("date") <= today).select(*COMPANY, "event", "date", "reference")
    frames = []
    for name, spell in SPELLS.items():
        starts, ends = (past.filter(pl.col("event").is_in(names)) for names in (spell.starts, spell.ends))
        starts = starts.with_row_index()
        is_same_case = (pl.col("reference") == pl.col("reference_right")).fill_null(True)
        closed = starts.join(ends, on=COMPANY).filter(is_same_case, pl.col("date_right") >= pl.col("date"))
        frames.append(starts.join(closed, on="index", how="anti").select(*COMPANY, pl.col("date").alias(name)))
    return pl.concat(frames, how="diagonal").group_by(COMPANY).agg(pl.col(SPELLS).min()).collect()


def with_register_grade(graded: pl.LazyFrame) -> pl.LazyFrame:
    """A live insolvency is F whatever the scores say, and any other open spell at least D."""
    own = pl.col("grade_order").fill_null(0)
    floor = (
        pl.when(pl.col("insolvent_since").is_not_null())
        .then(GRADE_ORDER["F"])
        .when(pl.any_horizontal(pl.col(SPELLS).is_not_null()))
        .then(GRADE_ORDER["D"])
        .otherwise(0)
    )
    order = pl.max_horizontal(own, floor).cast(pl.Int8)
    return graded.with_columns(
        grade_order=order,
        risk_grade=grade_of(order),
        is_insolvent=pl.col("insolvent_since").is_not_null(),
        is_graded_by_register=floor > own,
    )
