"""The bad news that is true today, read off each company's history.

A news item has an id made of what it says. So it is the same item however often, and by whichever route, the company
comes to be in that state.
"""

from typing import Literal

import polars as pl
from pydantic import BaseModel, ConfigDict, Field

from scoring.panel.periods import COMPANY
from scoring.rating.scorecard import WARNING_RATING, WORST_RATING
from scoring.risk.grades import GRADE_ORDER
from scoring.risk.risk_state import FACTS, GROUP_FACTS

KINDS = ("insolvency", "signal", "fall", "late", "unrated", "group", "overdue")  # the worst first
STEEP_FALL = 4  # ratings
_FAILURES = ("insolvent", "failed")
_COMPANY = "company_number"  # windows over one integer are far quicker than over two texts


class Thresholds(BaseModel):
    """The rating, and perhaps the grade, from which a fall is news, and how late and how large a debt must be."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    grade: Literal["B", "C", "D", "E", "F"] | None = None
    rating: int = Field(default=WARNING_RATING, ge=2, le=WORST_RATING)
    overdue_days: int = Field(default=60, ge=0)
    overdue_amount: float = Field(default=10_000, ge=0)  # in crowns


def live_news(
    history: pl.LazyFrame, last_periods: pl.LazyFrame, watched: pl.LazyFrame | None, thresholds: Thresholds
) -> pl.DataFrame:
    """One row for each item: its `news_id`, `kind` and `since`, what came before it, and the company's FACTS today.

    `last_periods` has the `previous_rating` of each company's preceding statements. With no `watched` companies the
    whole registry is covered. That is loaded over many nights, so there only a signal is news in a company's first row.
    """
    if watched is None:
        watched_or_moved = history.filter(pl.col("valid_to").is_not_null() | pl.col("signals").is_not_null())
    else:
        watched_or_moved = watched
    rows = history.join(watched_or_moved.select(COMPANY), on=COMPANY, how="semi")
    ratings_before = last_periods.select(*COMPANY, last_periods_rating="previous_rating")
    timeline = _timeline(rows, ratings_before).collect().lazy()
    moves = [_falls(timeline, thresholds), _group_trouble(timeline), _overdue(timeline)]
    if watched is None:
        moves = [items.filter(pl.col("previous_period_end").is_not_null()) for items in moves]
    else:
        moves.append(_unrated(timeline))
    today = rows.filter(pl.col("valid_to").is_null()).select(*COMPANY, *FACTS)
    news = pl.concat([_signals(timeline), *moves]).join(today, on=COMPANY, how="left")
    return news.drop(_COMPANY, "previous_period_end").sort("news_id").collect()


def _timeline(history: pl.LazyFrame, ratings_before: pl.LazyFrame) -> pl.LazyFrame:
    """Each company's rows in order, with a blank one for each time that it had none. No override hides a move."""
    history = history.select(*COMPANY, *FACTS, "valid_from", "valid_to", "cause", "source").with_columns(
        rating=pl.when(pl.col("override").is_null()).then("rating").otherwise("model_rating")
    )
    blanks = history.drop_nulls("valid_to").select(*COMPANY, valid_from="valid_to", cause=pl.lit("withdrawn_filing"))
    blanks = blanks.join(history, on=[*COMPANY, "valid_from"], how="anti")
    rows = pl.concat([history, blanks], how="diagonal").join(ratings_before, on=COMPANY, how="left")
    rows = rows.sort(*COMPANY, "valid_from").with_columns(pl.struct(COMPANY).rle_id().alias(_COMPANY))

    signals = pl.col("signals")
    has_failed = signals.str.contains_any([f"{signal} " for signal in _FAILURES])
    grade_floor = pl.when(has_failed).then(GRADE_ORDER["F"]).when(signals.is_not_null()).then(GRADE_ORDER["D"])
    rating_floor = pl.when(has_failed).then(WORST_RATING).when(signals.is_not_null()).then(WARNING_RATING)
    grade = pl.col("risk_grade").replace_strict(GRADE_ORDER, default=0, return_dtype=pl.Int32)
    return rows.with_columns(
        *(_before(pl.col(name)).alias(f"previous_{name}") for name in FACTS),
        is_current=pl.col(_COMPANY).is_last_distinct(),
        # Null where a signal accounts for them, since the signal is then the news.
        filed_grade=pl.when(grade > grade_floor.fill_null(0)).then(grade),
        filed_rating=pl.when(pl.col("rating") > rating_floor.fill_null(0)).then("rating"),
    )


def _before(value: pl.Expr) -> pl.Expr:
    """The value in the company's previous row."""
    return pl.when(pl.col(_COMPANY) == pl.col(_COMPANY).shift()).then(value.shift())


def _last_known_before(name: str) -> pl.Expr:
    """The column's last value that is not null, among the company's earlier rows."""
    return _before(pl.col(name).forward_fill().over(_COMPANY))


def _today(value: pl.Expr) -> pl.Expr:
    """The value in the company's last row."""
    return value.last().over(_COMPANY)


def _latest(rows: pl.LazyFrame) -> pl.LazyFrame:
    """Each company's last row."""
    return rows.filter(pl.col(_COMPANY).is_last_distinct())


def _news_items(rows: pl.LazyFrame, kind: pl.Expr, *identity: pl.Expr | str) -> pl.LazyFrame:
    """A news item for each of the timeline's rows in which one began. `identity` makes its id."""
    return rows.select(
        *(_COMPANY, *COMPANY, "cause", "source", "previous_period_end", "previous_risk_grade", "previous_rating"),
        news_id=pl.concat_str(*COMPANY, *identity, separator=":", ignore_nulls=True),
        kind=kind,
        since="valid_from",
    )


def _signals(timeline: pl.LazyFrame) -> pl.LazyFrame:
    """A news item for each live register signal.

    A first day that moves back is the same signal, better known. One that moves on is another case.
    """
    rows = timeline.filter(_today(pl.col("signals")).is_not_null()).drop_nulls("signals")
    rows = rows.with_columns(dated=pl.col("signals").str.split("; ")).explode("dated")
    rows = rows.with_columns(pl.col("dated").str.split_exact(" ", 1).struct.rename_fields(["signal", "day"]))
    rows = rows.unnest("dated")
    signal = [_COMPANY, "signal"]
    goes_on = pl.col("previous_signals").str.contains(pl.col("signal"), literal=True) & (
        pl.col("day") <= pl.col("day").shift().over(signal)
    )
    starts = rows.filter(~goes_on.fill_null(False)).unique(signal, keep="last")
    live = starts.join(rows.filter("is_current"), on=signal, how="semi").with_columns(
        cause=pl.lit("register"), source=pl.when(pl.col("cause") == "register").then("source")
    )
    kind = pl.when(pl.col("signal").is_in(_FAILURES)).then(pl.lit("insolvency")).otherwise(pl.lit("signal"))
    return _news_items(live, kind, "signal", "day")


def _falls(timeline: pl.LazyFrame, thresholds: Thresholds) -> pl.LazyFrame:
    """A news item for the last move that took a company to a bad grade or rating, for as long as it stays there."""
    end, grade, rating = pl.col("period_end"), pl.col("filed_grade"), pl.col("filed_rating")
    # A steep fall is measured from the best rating of these statements and the ones before, so it may come in steps.
    end_before = pl.when(end != _today(end)).then(end).forward_fill().over(_COMPANY)
    rows = timeline.with_columns(end_before=end_before)
    is_recent = (end == _today(end)) | (end == _today(pl.col("end_before")))
    rows = rows.with_columns(recent_rating=pl.when(is_recent).then(rating))
    rows = rows.with_columns(
        best=pl.min_horizontal(pl.col("recent_rating").min().over(_COMPANY), "last_periods_rating")
    )

    is_grade_low = grade >= GRADE_ORDER[thresholds.grade] if thresholds.grade else pl.lit(False)
    is_steep = rating >= pl.col("best") + STEEP_FALL
    is_rating_low = (rating >= thresholds.rating) | is_steep
    rows = rows.with_columns(
        is_low=is_grade_low | is_rating_low,
        has_fallen=(is_grade_low & (grade > _last_known_before("filed_grade").fill_null(0)))
        | (is_rating_low & (rating > _last_known_before("filed_rating").fill_null(0))),
        previous_rating=pl.when(is_steep & (rating < thresholds.rating)).then("best").otherwise("previous_rating"),
    )
    falls = _latest(rows.filter(_today(pl.col("is_low")), "has_fallen"))
    return _news_items(falls, pl.lit("fall"), pl.lit("fall"), "period_end", "risk_grade", "rating")


def _unrated(timeline: pl.LazyFrame) -> pl.LazyFrame:
    """A news item for each company that had a rating, or at least a grade, and has none now."""
    has_no_rating, has_no_grade = pl.col("rating").is_null(), pl.col("risk_grade").fill_null("NR") == "NR"
    is_first = pl.col(_COMPANY).is_first_distinct()
    rating_before = pl.coalesce(_last_known_before("filed_rating"), pl.when(is_first).then("last_periods_rating"))
    rows = timeline.with_columns(rating_before=rating_before, grade_before=_last_known_before("filed_grade"))
    is_lost = (has_no_rating & pl.col("rating_before").is_not_null()) | (
        has_no_grade & pl.col("grade_before").is_not_null()
    )
    # A signal that comes and goes sets a rating meanwhile, and that is no new loss.
    rows = rows.filter(_today(has_no_rating), pl.col("signals").is_null() | pl.col("filed_rating").is_not_null())
    losses = rows.with_columns(is_lost=is_lost).filter("is_lost", ~_before(pl.col("is_lost")).fill_null(False))
    losses = _latest(losses).with_columns(previous_rating="rating_before")
    return _news_items(losses, pl.lit("unrated"), pl.lit("unrated"), pl.coalesce("period_end", "previous_period_end"))


def _group_trouble(timeline: pl.LazyFrame) -> pl.LazyFrame:
    """A news item for the last rise in a group's insolvent or distressed members.

    A rise to numbers that it has had before may be about other members, so the id counts the rises.
    """
    has_risen = pl.any_horizontal(pl.col(name) > pl.col(f"previous_{name}").fill_null(0) for name in GROUP_FACTS)
    rises = timeline.filter(_today(pl.sum_horizontal(GROUP_FACTS)) > 0, has_risen)
    rises = rises.with_columns(time=pl.len().over(_COMPANY, *GROUP_FACTS))
    return _news_items(_latest(rises), pl.lit("group"), pl.lit("group"), *GROUP_FACTS, "time")


def _overdue(timeline: pl.LazyFrame) -> pl.LazyFrame:
    """A news item for each company that still exists and whose statements are overdue."""
    is_overdue = pl.col("is_statement_overdue").fill_null(False)
    is_alive = ~pl.col("signals").fill_null("").str.contains("dissolved")
    has_become = is_overdue & ~pl.col("previous_is_statement_overdue").fill_null(False)
    starts = _latest(timeline.filter(_today(is_overdue & is_alive), has_become))
    return _news_items(starts, pl.lit("overdue"), pl.lit("overdue"), "period_end")
