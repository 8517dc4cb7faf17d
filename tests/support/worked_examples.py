"""The companies of the docs' worked examples, and their verdicts by an independent calculation."""

import json
import math

import numpy as np
from scipy.optimize import brentq

from tests.support.site import ROOT

SOUND, THIN, RUINED, OLD, BANKRUPT, UNKNOWN = "99000011", "99000029", "99000037", "99000045", "99000053", "99000061"
HEADINGS = "total_assets,equity,liabilities,current_assets,current_liabilities,sales,net_income,depreciation"
FIGURES = {
    SOUND: (50_000, 30_000, 20_000, 28_000, 10_000, 90_000, 5_000, 2_000),
    THIN: (40_000, 10_000, 30_000, 22_000, 20_000, 60_000, 800, 1_500),
    RUINED: (20_000, -2_000, 22_000, 9_000, 18_000, 25_000, -3_000, 500),
}


def by_hand(figures, exposure, days_overdue):
    """The rating, pd, limit and loss as the docs describe them, from the two files of fitted numbers alone."""
    assets, equity, debt, current_assets, current_debt, sales, profit, depreciation = figures
    card, curve = (
        json.loads((ROOT / "scoring" / name).read_text("utf-8")) for name in ("rating/rating.json", "credit/curve.json")
    )
    ratios = {"equity": equity / assets, "profit": profit / assets}
    ratios |= {"cash_flow": (profit + depreciation) / debt, "liquidity": current_assets / current_debt}
    tier = card["tiers"]["both_statements"]
    score = tier["constant"] + sum(
        np.interp(ratios[name], card["knots"][name], tier["points"][name]) for name in ratios
    )
    rating = 1 + sum(score >= floor for floor in card["rating_floors"])

    def probability(of_score, intercept):
        return 1 / (1 + math.exp(-intercept - curve["slope"] * of_score))

    intercept = brentq(lambda a: np.mean([probability(s, a) for s in curve["reference_scores"]]) - 0.0025, -20, 0)
    pd = probability(score, intercept)
    least = 1000 * min(0.1 * equity, 0.2 * (current_assets - current_debt), 0.05 * sales)
    limit = max(least, 0) * (1, 1, 0.85, 0.7, 0.55, 0.4, 0.2, 0, 0, 0)[rating - 1]
    return score, rating, pd, limit, exposure * max(pd, {0: 0.003, 45: 0.036}[days_overdue])
