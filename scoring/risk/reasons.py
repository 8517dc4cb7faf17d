"""The one list of reasons for a company's rating, in words."""

from functools import partial

import polars as pl

from scoring.rating.scorecard import WARNING_RATING
from scoring.rating.terms import TERMS
from scoring.risk.grades import GRADE_ORDER
from scoring.risk.register_signals import PAST_INSOLVENCY, SPELLS
from scoring.risk.signals import SIGNALS

ENGLISH, CZECH = 0, 1


def with_reasons(verdicts: pl.LazyFrame) -> pl.LazyFrame:
    """Adds `main_reasons` in both languages, the weightiest first, for companies that have figures."""
    return _with_both(verdicts, *([*_of_today(each), *_of_statements(each)] for each in (ENGLISH, CZECH)))


def with_reasons_of_no_statements(verdicts: pl.LazyFrame) -> pl.LazyFrame:
    """The same for companies that have none."""
    english = [*_of_today(ENGLISH), pl.lit("no statements are loaded"), *_of_group(ENGLISH)]
    return _with_both(verdicts, english, [*_of_today(CZECH), pl.lit("není načtena žádná závěrka"), *_of_group(CZECH)])


def _with_both(verdicts: pl.LazyFrame, english: list[pl.Expr], czech: list[pl.Expr]) -> pl.LazyFrame:
    return verdicts.with_columns(
        main_reasons=pl.concat_str(english, separator="; ", ignore_nulls=True),
        main_reasons_cs=pl.concat_str(czech, separator="; ", ignore_nulls=True),
    )


def _say(language: int, when: pl.Expr | str, english: str, czech: str, *parts: pl.Expr | str) -> pl.Expr:
    """A phrase on the rows where `when` holds, and null elsewhere."""
    text = (english, czech)[language]
    return pl.when(when).then(pl.format(text, *parts) if parts else pl.lit(text))


def _day(language: int, name: str) -> pl.Expr:
    return pl.col(name).dt.to_string(("%Y-%m-%d", "%-d. %-m. %Y")[language])


def _of_today(language: int) -> list[pl.Expr]:
    """The live register signals, and an analyst's word."""
    say, given, model = partial(_say, language), pl.col("override_rating"), pl.col("model_rating")
    # A semicolon parts the reasons.
    author, note = (pl.col(name).str.replace_all(";", ",") for name in ("override_author", "override_note"))
    return [
        *(
            say(pl.col(name).is_not_null(), spell.label_en, spell.label_cs, _day(language, name))
            for name, spell in SPELLS.items()
        ),
        say(given == pl.col("rating"), "rated {} by {}: {}", "rating {} stanovil(a) {}: {}", given, author, note),
        say(
            given < pl.col("rating"),
            "the signal outweighs the rating of {} set by {}",
            "signál má přednost před ratingem {}, který stanovil(a) {}",
            given,
            author,
        ),
        say(model != pl.col("rating"), "without that it would be {}", "jinak by měla rating {}", model),
    ]


def _of_statements(language: int) -> list[pl.Expr]:
    say, is_current = partial(_say, language), ~pl.col("is_too_old")
    is_rated, age = pl.col("filed_rating").is_not_null(), pl.col("statement_age_months")
    told = {name: pl.col(name) for name in SIGNALS}
    told["is_over_indebted"] &= ~pl.col("has_negative_equity").fill_null(False)  # which says the same
    return [
        say(
            "is_too_old", "statements {} months old give no rating", "ze závěrky staré {} měsíců rating nevychází", age
        ),
        *(say(is_told & is_current, SIGNALS[name].label_en, SIGNALS[name].label_cs) for name, is_told in told.items()),
        _of_ratios(language),
        say(
            is_current & (pl.col("grade_basis") != "models") & pl.col("is_income_unread"),
            "the income statement was filed, but needs review",
            "výkaz zisku a ztráty byl podán, ale vyžaduje kontrolu",
        ),
        say(is_current & ~is_rated, "too few figures for a rating", "pro rating chybí údaje"),
        say(
            is_rated & (pl.col("filed_rating_basis") != "both_statements") & (pl.col("grade_basis") != "models"),
            "rated on the balance sheet alone",
            "hodnoceno jen z rozvahy",
        ),
        say(
            pl.col("past_insolvency_on").is_not_null() & pl.col("failed_on").is_null(),
            PAST_INSOLVENCY.label_en,
            PAST_INSOLVENCY.label_cs,
            _day(language, "past_insolvency_on"),
        ),
        say(
            (pl.col("trend") == "worsening") & ~_is_overridden(),
            "down from rating {}",
            "zhoršení z ratingu {}",
            "previous_rating",
        ),
        *_of_group(language),
        *_of_published_models(language),
        say(
            pl.col("is_annualised") & is_current,
            "a short or long period was annualised",
            "kratší či delší období přepočteno na rok",
        ),
        say(
            pl.col("is_statement_overdue") & is_current,
            "the latest statement is {} months old",
            "poslední závěrka je stará {} měsíců",
            age,
        ),
    ]


def _of_ratios(language: int) -> pl.Expr:
    """The rating's own reasons, less that of a deficit where a legal signal has said it."""
    reasons = pl.col(("filed_reasons", "filed_reasons_cs")[language])
    deficit = (TERMS["equity"].when_negative or TERMS["equity"].weakness)[language]
    others = reasons.str.replace(f"{deficit}; |(; )?{deficit}$", "").replace("", None)
    return pl.when(pl.col("has_negative_equity") | pl.col("is_over_indebted")).then(others).otherwise(reasons)


def _is_overridden() -> pl.Expr:
    return pl.col("rating").ne_missing(pl.col("model_rating"))


def _of_group(language: int) -> list[pl.Expr]:
    insolvent, distressed = pl.col("members_insolvent"), pl.col("members_in_distress")
    return [
        _say(language, insolvent > 0, "insolvent companies in its group: {}", "členů skupiny v úpadku: {}", insolvent),
        _say(
            language, distressed > 0, "distressed companies in its group: {}", "členů skupiny v tísni: {}", distressed
        ),
    ]


def _of_published_models(language: int) -> list[pl.Expr]:
    """Why the rating stands where the grade says otherwise. An override has already said why."""
    rating, grade = pl.col("rating"), pl.when(~_is_overridden()).then("grade_order")
    is_warned_of = rating >= WARNING_RATING
    is_near_a_warning = (rating == WARNING_RATING - 1) & (grade <= GRADE_ORDER["B"])
    return [
        _say(
            language,
            (grade > 0) & (grade < GRADE_ORDER["D"]) & (is_warned_of | is_near_a_warning),
            "the published models give the milder grade {}, but they foretell failure less well than the rating",
            "publikované modely dávají mírnější stupeň {}, úpadek ale předpovídají hůře než rating",
            "risk_grade",
        ),
        _say(
            language,
            (grade >= GRADE_ORDER["D"]) & ~is_warned_of.fill_null(False),
            "the published models give the harsher grade {}{}",
            "publikované modely dávají přísnější stupeň {}{}",
            "risk_grade",
            _say(
                language,
                rating.is_not_null(),
                ", but they foretell failure less well than the rating",
                ", úpadek ale předpovídají hůře než rating",
            ).fill_null(""),
        ),
    ]
