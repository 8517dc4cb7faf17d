"""All that is said of a period from its statements: the models' scores, the grade and the rating."""

from collections.abc import Sequence

import polars as pl

from scoring.credit import limit
from scoring.model import Model
from scoring.panel.engine import Scorer
from scoring.rating.scorecard import shipped, with_rating
from scoring.risk import grades

VALUES = [*grades.VALUES, shipped().score, *limit.VALUES]  # to prepare the panel for, besides the scorer's


def with_verdicts(prepared: pl.LazyFrame, scorer: Scorer, scored: Sequence[Model] = ()) -> pl.LazyFrame:
    """Adds the scores, the grade and the rating. `scored` are further models, whose zones the panel already has."""
    return with_rating(grades.with_grades(scorer.wide(prepared, VALUES), [*scorer.models, *scored]))
