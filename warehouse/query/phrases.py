"""The figures of a verdict as the commands word them."""

from typing import Any

import polars as pl

from scoring.rating.terms import TIERS
from scoring.risk.grades import GRADES

Block = str | pl.DataFrame  # a paragraph or a table
PD_CAVEAT = "pd is a rate of bankruptcy within a year, not of late payment, and it was not tested on Czech failures."
RATING_DECIDES = "Where they disagree with the rating, go by the rating, which foretells failure better."


def money(amount: float | None, currency: str | None = None) -> str:
    return "unknown" if amount is None else f"{amount:z,.0f} {currency or ''}".strip()


def percentage(probability: float | None) -> str:
    """A probability to three significant digits."""
    return "none" if probability is None else f"{100 * probability:.3g}%"


def company_in_words(company: dict[str, Any]) -> str:
    return f"{company['name']} ({company['company_key']})" if company["name"] else company["company_key"]


def rating_of(rating: int | None) -> str:
    return "No rating" if rating is None else f"Rating {rating} of 10"


def verdict_in_words(verdict: dict[str, Any]) -> str:
    """Today's rating with its reasons, from a row like those of `company_risk`."""
    basis = verdict["rating_basis"]
    origin = f", from {TIERS[basis].label[0]}" if basis in TIERS else ""
    by_signal = "set by a register signal; " if basis == "register" else ""
    return f"{rating_of(verdict['rating'])}{origin}: {by_signal}{verdict['main_reasons']}"


def grade_in_words(grade: str) -> str:
    return "no grade" if grade == "NR" else f"grade {grade}, {GRADES[grade].label_en}"


def text_table(columns: tuple[str, ...], rows: list[tuple]) -> pl.DataFrame:
    """A table whose cells are already in words."""
    return pl.DataFrame(rows, dict.fromkeys(columns, pl.String), orient="row")
