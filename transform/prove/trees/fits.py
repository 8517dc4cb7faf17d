"""Whether some rows add up to another, and how unlikely it is that they do so by chance.

Evidence is the logarithm of the odds against chance. Each liberty taken, such as a turned sign, is paid for with the
logarithm of the number of ways to take it.
"""

from collections.abc import Sequence
from functools import cache
from math import log
from typing import NamedTuple

import numpy as np

from transform.prove.trees.tree import Term

_LEAST_EVIDENCE, _LEAST_FOR_A_MISPRINT, _CERTAINTY = 2, 6, 12
_WORTH_OF_A_MISPRINT = 3
_SPREAD = 5  # an amount of about n could as well have been any of this many times n others
_MOST_FREE_SIGNS, _MOST_LEFT_OUT = 14, 4


class Fit(NamedTuple):
    terms: tuple[Term, ...]
    worth: float
    fails_in: int | None


class Patterns(NamedTuple):
    """Ways to add up a number of rows: a row of 1, -1 and 0 for each, and its cost."""

    signs: np.ndarray
    costs: np.ndarray


@cache
def patterns(count: int, free_signs: int, may_leave_out: bool) -> Patterns:
    """The plain sum, a turn of signs from some row on, one turned sign, and for few rows any signs at all."""
    ones, positions = np.ones((1, count)), np.arange(count)
    kinds = [(ones, 0.0), (-ones, 3.0)]
    if count > 1:
        turned_from = np.where(positions < positions[1:, None], 1.0, -1.0)
        kinds += [(turned_from, log(count)), (-turned_from, log(count) + 1), (1 - 2 * np.eye(count), log(count) + 1)]
    if 2 < count <= min(free_signs, _MOST_FREE_SIGNS):
        kinds.append((1.0 - 2 * (np.arange(2**count)[:, None] >> positions & 1), count * log(2) + 1))
    if may_leave_out and count > 1:
        runs = [(start, start + size) for size in range(1, _MOST_LEFT_OUT + 1) for start in range(1, count - size + 1)]
        kept = np.array([(positions < start) | (positions >= end) for start, end in runs], float)
        cost = log(len(runs)) + 3
        kinds += [(kept, cost), (kept * np.where(positions, -1, 1), cost + 1)]
    costs = [np.full(len(signs), cost) for signs, cost in kinds]
    return Patterns(np.concatenate([signs for signs, _ in kinds]), np.concatenate(costs))


class Amounts:
    """A statement's amounts, as whole numbers of their last printed digit."""

    def __init__(self, rows: Sequence[Sequence[int]], is_rounded: bool) -> None:
        self.values, self._is_rounded = np.array(rows, float), is_rounded
        self._is_filled = (self.values != 0).astype(float)

    def fit(self, total: int, rows: tuple[int, ...], ways: Patterns, may_fail: bool) -> Fit | None:
        """The likeliest way. With `may_fail`, one column may be misprinted if the others leave no doubt."""
        chosen, target = list(rows), self.values[total]
        gaps = np.abs(ways.signs @ self.values[chosen] - target)
        near = np.flatnonzero((gaps <= (len(rows) + 1) // 2).sum(axis=1) >= max(1, len(target) - may_fail))
        if not len(near):
            return None
        signs, costs, gaps = ways.signs[near], ways.costs[near], gaps[near]
        counts = np.abs(signs) @ self._is_filled[chosen]
        holds = gaps <= (counts + 1) // 2 * self._is_rounded  # each figure may be rounded by half a unit
        odds = np.log(_SPREAD * (np.abs(target) + 1) / (2 * gaps + 1)) - (gaps > 0)
        evidence = (odds * (holds & (counts > 0))).sum(axis=1) - costs
        failures = (~holds).sum(axis=1)
        worth = np.where(failures, _WORTH_OF_A_MISPRINT, np.minimum(evidence, _CERTAINTY))
        worth = worth - 0.3 * costs - 0.5 * np.log1p(gaps * holds).sum(axis=1)
        is_proved = (failures <= may_fail) & (evidence > np.where(failures, _LEAST_FOR_A_MISPRINT, _LEAST_EVIDENCE))
        if not is_proved.any():
            return None
        best = int(np.argmax(np.where(is_proved, worth, -np.inf)))
        terms = tuple((row, int(sign)) for row, sign in zip(rows, signs[best], strict=True) if sign)
        return Fit(terms, float(worth[best]), int(np.argmin(holds[best])) if failures[best] else None)
