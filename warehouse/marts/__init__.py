"""Every published mart, with the type and description of each column."""

from warehouse.marts import backtests, figures, lookups, registers, scores
from warehouse.marts.definition import Mart

MARTS: dict[str, Mart] = figures.MARTS | scores.MARTS | registers.MARTS | backtests.MARTS | lookups.MARTS

__all__ = ["MARTS", "Mart"]
