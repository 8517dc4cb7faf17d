"""All that is said of a period from its statements: the models' scores, the grade and the rating."""

from collections.abc import Iterable

import polars as pl

from scoring.panel.engine import Scorer
from scoring.rating.scorecard import shipped, with_rating
from scoring.risk import grades
from scoring.values import Value

VALUES = [*grades.VALUES, shipped().score]  # to prepare the panel for, besides the scorer's


def with_verdicts(prepared: pl.LazyFrame, scorer: Scorer, also: Iterable[Value] = ()) -> pl.LazyFrame:
    return with_rating(grades.with_grades(scorer.wide(prepared, [*also, *VALUES]), scorer.models))
