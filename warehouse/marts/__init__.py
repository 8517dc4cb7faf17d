"""Every published mart, with the type and description of each column."""

from warehouse.marts import figures, lookups, registers, scores
from warehouse.marts.definition import Mart

MARTS: dict[str, Mart] = figures.MARTS | scores.MARTS | registers.MARTS | lookups.MARTS

__all__ = ["MARTS", "Mart"]
