"""One row per company: its latest verdict, set against the calendar, the registers and the analysts."""

from collections.abc import Iterable
from datetime import date
from typing import Any

import polars as pl

from scoring.credit import limit
from scoring.credit.probability import with_pd
from scoring.credit.settings import CreditSettings
from scoring.panel.periods import COMPANY
from scoring.risk.grades import GRADE_ORDER
from scoring.risk.overrides import with_override
from scoring.risk.reasons import with_reasons
from scoring.risk.register_signals import has_live_signal, with_register_grade, with_register_rating

# The next statements are due in the register twelve months after the next balance date.
_MONTHS_UNTIL_OVERDUE = 24
_MONTHS_UNTIL_GIVEN_UP = 36
MOST_MONTHS_FOR_A_RATING = 36
_OF_THE_RATING = ("rating", "risk_score", "rating_basis", "rating_reasons", "rating_reasons_cs")
FILED = (*_OF_THE_RATING, "grade_order", "grade_basis", "statement_age_months")  # what `with_todays_verdict` reads
_NO_STATEMENTS: dict[str, Any] = {
    **dict.fromkeys(("rating_basis", "rating_reasons", "rating_reasons_cs", "grade_basis"), pl.String),
    **dict.fromkeys(("risk_score", *limit.COLUMNS), pl.Float64),
    **{"rating": pl.Int8, "statement_age_months": pl.Int32},
}
_PREVIOUS = (*COMPANY, "previous_period_end")
_COMPARED = ("rating", "risk_grade", "grade_order", "grade_basis")


def latest_grades(newest_first: Iterable[pl.LazyFrame], company_count: int | None = None) -> pl.DataFrame | None:
    """Each company's last period, with the verdict on the one before. Takes the grades a year at a time.

    A table's row that `is_thin`, too thin to rate, counts only if there is nothing else, or if it is worse news.
    Once all of `company_count` companies have a full period, and the periods before are found, no more years are read.
    """
    is_thin = (pl.col("source") == "table") & pl.col("rating").is_null() & ~pl.col("is_income_unread")
    is_thin_warning = is_thin & (pl.col("grade_order") >= GRADE_ORDER["D"])
    kind = (*COMPANY, "is_thin", "is_thin_warning")
    latest, before = None, []
    for year in newest_first:
        periods = year.with_columns(is_thin=is_thin, is_thin_warning=is_thin_warning).drop("source")
        unseen = periods if latest is None else periods.join(latest.lazy(), on=kind, how="anti", maintain_order="left")
        last = unseen.filter(pl.col("period_end") == pl.col("period_end").max().over(kind)).collect()
        latest = last if latest is None else pl.concat([latest, last])
        earlier = year.select(*COMPANY, pl.col("period_end", *_COMPARED).name.prefix("previous_"))
        before.append(earlier.join(latest.lazy(), on=_PREVIOUS, how="semi").collect())
        if (~latest["is_thin"]).sum() == company_count and latest["previous_period_end"].count() == sum(
            map(len, before)
        ):
            break
    if latest is None:
        return None
    latest = _without_thin_rows(latest) if latest["is_thin"].any() else latest
    return latest.drop("is_thin_warning").join(pl.concat(before), on=_PREVIOUS, how="left").sort(COMPANY)


def _without_thin_rows(periods: pl.DataFrame) -> pl.DataFrame:
    """One period for each company, out of its last full one, its last thin warning and its last other thin row."""
    full_order = pl.when(~pl.col("is_thin")).then("grade_order").max().over(COMPANY)
    is_worse_news = pl.col("is_thin_warning") & (pl.col("grade_order") > full_order.fill_null(0))
    ranked = periods.sort(~pl.col("is_thin") | is_worse_news, "period_end")
    return ranked.filter(pl.struct(COMPANY).is_last_distinct())


def statement_age(today: date) -> pl.Expr:
    """The whole months from the balance date to today."""
    end = pl.col("period_end").dt
    return (today.year - end.year()) * 12 + today.month - end.month().cast(pl.Int32) - (end.day() > today.day)


def with_todays_verdict(companies: pl.LazyFrame, overrides: pl.LazyFrame) -> pl.LazyFrame:
    """Turns the verdict of the latest statements into today's, by their age, the register signals and an override.

    What the statements alone give stays as `filed_rating`, with `filed_rating_basis` and `filed_reasons`. The
    grade that they and the signals would give at any age is `ageless_grade`.
    """
    is_too_old = (pl.col("statement_age_months") > MOST_MONTHS_FOR_A_RATING).fill_null(False)
    ageless = with_register_grade(companies.with_columns(filed_grade_order="grade_order")).with_columns(
        ageless_grade="risk_grade", ageless_grade_basis=_grade_basis(), grade_order="filed_grade_order"
    )
    current = ageless.with_columns(
        pl.when(~is_too_old).then(pl.col(_OF_THE_RATING)),
        grade_order=pl.when(is_too_old).then(0).otherwise("grade_order"),
        grade_basis=pl.when(is_too_old).then(pl.lit("none")).otherwise("grade_basis"),
        is_too_old=is_too_old,
    )
    filed = current.with_columns(
        filed_rating="rating",
        filed_rating_basis="rating_basis",
        filed_reasons="rating_reasons",
        filed_reasons_cs="rating_reasons_cs",
    )
    return with_override(with_register_rating(with_register_grade(filed)), overrides)


def without_statements(companies: pl.LazyFrame, register_status: pl.LazyFrame, overrides: pl.LazyFrame) -> pl.LazyFrame:
    """Today's verdict on companies that have no figures, which only a register signal or an override can give."""
    companies = companies.join(register_status.drop("company_key"), on=COMPANY, how="left")
    unknown = {name: pl.lit(None, dtype) for name, dtype in _NO_STATEMENTS.items()}
    return with_todays_verdict(companies.with_columns(**unknown, grade_order=0), overrides)


def company_risk(verdicts: pl.LazyFrame) -> pl.LazyFrame:
    """Adds to today's verdicts, which have their groups, the trend, whether statements are overdue, and the reasons."""
    age, change = pl.col("statement_age_months"), pl.col("filed_rating") - pl.col("previous_rating")
    is_comparable = pl.col("grade_basis") == pl.col("previous_grade_basis")
    trends = pl.lit(pl.Series(["improving", "stable", "worsening"]))
    risk = verdicts.with_columns(
        trend=trends.gather(pl.when(is_comparable).then(change.sign() + 1)),
        is_statement_overdue=age >= _MONTHS_UNTIL_OVERDUE,
        has_stopped_filing=age >= _MONTHS_UNTIL_GIVEN_UP,
    )
    return with_reasons(risk).with_columns(grade_basis=_grade_basis())


def _grade_basis() -> pl.Expr:
    return pl.when("is_graded_by_register").then(pl.lit("register")).otherwise("grade_basis")


def with_decisions(verdicts: pl.LazyFrame, settings: CreditSettings, fitted: pl.Expr | None = None) -> pl.LazyFrame:
    """Adds `pd` and `credit_limit` to today's verdicts. `fitted` is a fitted model's yearly probability."""
    figures = pl.when(~pl.col("is_too_old")).then(pl.col(limit.COLUMNS))
    return limit.with_limit(with_pd(verdicts.with_columns(figures), settings, fitted), settings, has_live_signal())
