"""Stakes as people write them: 60, 60 %, 1/2, or a band such as 50-75% or "over 25%"."""

import re
from typing import NamedTuple

import polars as pl

from extract.text import fold
from transform.interpret.records.codes import RecordCode
from transform.interpret.records.values import FieldColumn, by_value, without
from transform.lexicon.names import has_other_words, values_in

_RELATED_PCT = 25  # the stake that relates two companies, so a band must lie on one side of it
_NUMBER = re.compile(r"\d+(?:[.,]\d+)?(?:e[-+]?\d+)?")
_SIGNS = {">": "over", "≥": "over", "+": "over", "<": "under", "≤": "under"}


class StakeRange(NamedTuple):
    low: float
    high: float


def read_shares(column: FieldColumn) -> pl.Series:
    """Stakes in per cent. A band gives its lower bound, which is all that it proves."""
    low = by_value(column.text, lambda text: (band := _band(text)) and band.low, pl.Float64)
    high = by_value(column.text, lambda text: (band := _band(text)) and band.high, pl.Float64)
    if column.typed is not None:
        exact = without(column.typed, ~column.typed.is_between(0, 100) | column.text.is_null())
        low, high = exact.fill_null(low), exact.fill_null(high)
    is_open = (low < _RELATED_PCT) & (high > _RELATED_PCT)
    column.report(is_open, RecordCode.OPEN_SHARE_BAND)
    column.report(low < high, RecordCode.SHARE_BAND)
    bare = without(high, column.text.str.contains("[%/]"))
    if (bare <= 1).all() and (bare > 0).any():
        column.report(bare.is_not_null(), RecordCode.SHARES_OF_ONE)
        is_open |= bare.is_not_null()
    return without(low, is_open)


def _band(text: str) -> StakeRange | None:
    """The least and the most that a stake may be."""
    folded = fold(text)
    numbers = [float(number.replace(",", ".")) for number in _NUMBER.findall(folded)]
    rest = _NUMBER.sub(" ", folded)
    sides = values_in(rest, "share_bound") | {side for sign, side in _SIGNS.items() if sign in rest}
    if folded.startswith("-") or has_other_words(rest, "share_bound"):
        return None
    match numbers:
        case [part, whole] if rest.strip() == "/" and whole:
            band = StakeRange(100 * part / whole, 100 * part / whole)
        case [low, high] if "-" in rest or sides:
            band = StakeRange(low, high)
        case [bound] if sides <= {"over"} or sides == {"under"}:
            band = StakeRange(0 if "under" in sides else bound, 100 if "over" in sides else bound)
        case _:
            return None
    return band if band.low <= band.high <= 100 else None
