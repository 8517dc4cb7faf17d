"""Failures against `pd`, in each country by a scorecard and a curve that were fitted on the others.

python -m benchmarks.calibration FOLDER_OF_FAILURE_SETS
"""

import sys
from pathlib import Path

import polars as pl

from pipelines.cli.terminal import show, show_table
from scoring.credit.fitting import fit_curve
from scoring.credit.probability import Curve
from scoring.rating.fitting import fit_scorecard, scored
from scoring.rating.scorecard import WORST_RATING, Scorecard
from scoring.rating.training.failure_sets import SETS, TRAINING, labelled

_FEWEST_EXPECTED = 10


def observed_to_expected(rows: pl.DataFrame, card: Scorecard, curve: Curve) -> dict[int, float]:
    """By rating, for those with enough expected failures. The curve's level is the set's own rate of failure."""
    score, rate = pl.col("risk_score"), rows.select(pl.col("has_failed").mean()).item()
    ratings = rows.group_by(rating=card.rating(score)).agg(
        observed=pl.col("has_failed").sum(), expected=curve.probability(score, curve.intercept(rate)).sum()
    )
    enough = ratings.filter(pl.col("expected") >= _FEWEST_EXPECTED)
    return dict(enough.select("rating", pl.col("observed") / pl.col("expected")).rows())


def main(folder: str) -> None:
    sets = {name: labelled(Path(folder, name).resolve()) for name in SETS}
    by_reference, by_own = {}, {}
    for name, periods in sets.items():
        others = [sets[other] for other in TRAINING if other[:3] != name[:3]]
        card = fit_scorecard(others)
        curve, rows = fit_curve([scored(other, card) for other in others]), scored(periods, card)
        own_population = Curve(slope=curve.slope, reference_scores=fit_curve([rows]).reference_scores)
        by_reference[name] = observed_to_expected(rows, card, curve)
        by_own[name] = observed_to_expected(rows, card, own_population)
    ratings = range(1, WORST_RATING + 1)
    for population, ratios in (("the reference population, as in pd", by_reference), ("the set itself", by_own)):
        show(f"\nObserved over expected failures by rating, with the level set on {population}")
        rows_shown = [(name, *(f"{of[r]:.2f}" if r in of else "" for r in ratings)) for name, of in ratios.items()]
        show_table(("set", *map(str, ratings)), rows_shown)
        every = [ratio for of_set in ratios.values() for ratio in of_set.values()]
        show(f"Within a factor of two: {sum(0.5 <= ratio <= 2 for ratio in every)} of {len(every)}; aim: four in five")


if __name__ == "__main__":
    main(*sys.argv[1:])
