"""How well a risk figure separates failures from survivors. Higher risk is worse throughout."""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq


class Curve(NamedTuple):
    """The ROC curve, with one point for each distinct risk."""

    false_alarms: np.ndarray
    hits: np.ndarray

    @property
    def auc(self) -> float:
        return float(np.trapezoid(self.hits, self.false_alarms))

    @property
    def ks(self) -> float:
        return float(np.abs(self.hits - self.false_alarms).max())


def roc(risk: np.ndarray, has_failed: np.ndarray) -> Curve | None:
    """None unless there are both failures and survivors."""
    failed, survived = np.sort(risk[has_failed]), np.sort(risk[~has_failed])
    if not len(failed) or not len(survived):
        return None
    # The curve turns only at a failure's risk, so the survivors' own values need no points.
    edges = np.unique(failed)[::-1]

    def shares(ordered: np.ndarray) -> np.ndarray:
        above, from_edge = (1 - np.searchsorted(ordered, edges, side) / len(ordered) for side in ("right", "left"))
        return np.concatenate([[0], np.column_stack([above, from_edge]).ravel(), [1]])

    return Curve(shares(survived), shares(failed))


def auc(risk: np.ndarray, has_failed: np.ndarray) -> float | None:
    curve = roc(risk, has_failed)
    return curve.auc if curve else None


def auc_interval(estimate: float, failures: int, survivors: int) -> tuple[float, float]:
    """95%, by Newcombe's score method (2006), which stays wide when a few failures happen to separate perfectly."""
    others = (failures + survivors) / 2 - 1

    def excess(true: float) -> float:
        spread = 1 + others * ((1 - true) / (2 - true) + true / (1 + true))
        return abs(estimate - true) - 1.959964 * math.sqrt(true * (1 - true) * spread / (failures * survivors))

    inner = min(max(estimate, 1e-12), 1 - 1e-12)
    low = brentq(excess, 0, inner) if estimate > 1e-9 else 0.0
    return low, brentq(excess, inner, 1) if estimate < 1 - 1e-9 else 1.0
