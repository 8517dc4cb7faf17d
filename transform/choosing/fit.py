"""Whether a table's row, and each of its figures, fits the statements of its period."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from transform.choosing.sums import Figures, sums_of
from transform.forms.listed import statement_of_amounts

_WIDEST_RATIO = 10  # of a row's typical figure to the statement's; a preliminary one is far nearer
_MOST_TIMES_SIZE = 50  # what sales or a market value may be, in times the statement's largest figure
_SLACK_DAYS = 15
_RESULTS = ("operating_result", "ebit", "ebt", "result_after_tax", "net_income", "current_year_result", "cash_flow")


@dataclass
class Comparison:
    """Rows of tables, each beside its period. Figures are in whole currency units."""

    rows: pl.DataFrame
    periods: pl.DataFrame
    has_proof: np.ndarray
    given: Figures  # by the row
    filed: Figures  # by statements and corrections
    proved: Figures  # those of `filed` that outrank a row
    source_of: Mapping[str, np.ndarray]

    @cached_property
    def unknown(self) -> np.ndarray:
        return np.full(len(self.rows), np.nan)

    @cached_property
    def unit(self) -> np.ndarray:
        """The coarser of the two."""
        return np.maximum(self.rows["unit"].to_numpy(), self.periods["unit"].to_numpy())

    @cached_property
    def is_comparable(self) -> np.ndarray:
        return self.has_same("currency") & self.has_same("is_consolidated")

    @cached_property
    def is_rival(self) -> np.ndarray:
        """Whether the row is of the same accounts as a proved statement."""
        return self.is_comparable & self.has_proof

    def has_same(self, fact: str) -> np.ndarray:
        """A row from a country whose currency is not known is in that of the statement."""
        return (self.rows[fact] == self.periods[fact]).fill_null(True).to_numpy()

    def is_outranked(self, item: str) -> np.ndarray:
        return self.is_rival & ~np.isnan(self.proved.get(item, self.unknown))

    def differs(self, item: str) -> np.ndarray:
        """From the proved figure, by more than the rounding of one of them."""
        gap = np.abs(self.given.get(item, self.unknown) - self.proved.get(item, self.unknown))
        has_same_unit = (self.rows["unit"] == self.periods["unit"]).to_numpy()
        return self.is_rival & np.where(has_same_unit, gap > 0.005, gap >= self.unit)

    def disagrees(self, items: Iterable[str]) -> np.ndarray:
        """Whether any of these differs from the proved figure by more than rounding and a hundredth."""
        given, proved = (self.stacked(figures, items) for figures in (self.given, self.proved))
        return (np.abs(given - proved) > np.maximum(self.unit, np.abs(proved) / 100)).any(axis=0)

    def stacked(self, figures: Figures, items: Iterable[str]) -> np.ndarray:
        return np.array([figures.get(item, self.unknown) for item in items]).reshape(-1, len(self.rows))

    @staticmethod
    def derived(derivation: pl.Expr, figures: Figures, count: int) -> np.ndarray:
        inputs = {name: figures.get(name, np.full(count, np.nan)) for name in derivation.meta.root_names()}
        return pl.DataFrame(inputs, nan_to_null=True).select(derivation).to_series().to_numpy()


def misfits(comparison: Comparison) -> pl.DataFrame:
    """For each row, the `code` of the quality issue for which none of it is used, or null; and the figures to show."""
    items = list(comparison.given)
    given, filed = (comparison.stacked(figures, items) for figures in (comparison.given, comparison.filed))
    is_shared = (np.abs(given) > 0) & (np.abs(filed) > 0)
    is_alone = ~is_shared.any(axis=0)
    is_equal = is_shared & (np.abs(given - filed) <= comparison.unit)

    ratios = np.divide(np.abs(given), np.abs(filed), out=np.ones_like(given), where=is_shared)
    orders = np.log10(ratios)
    typical = np.ma.median(np.ma.masked_array(orders, ~is_shared), axis=0).filled(0)
    has_thousandfold = (np.abs(np.abs(orders) - 3) < 0.02).any(axis=0)
    ceilings = _ceilings(comparison, items)
    reach = np.nan_to_num(np.abs(given) / ceilings)
    is_off_scale = np.where(
        is_alone, reach.max(axis=0) > 1, (abs(typical) >= np.log10(_WIDEST_RATIO)) | has_thousandfold
    )
    # With nothing to compare, an unstated unit is crowns only if the same figures in thousands are impossible.
    may_be_thousands = (reach.max(axis=0) > 0) & (1000 * reach.max(axis=0) <= 1)

    # A company's own accounts go before its group's, if there is enough of them to rate.
    is_full = ~np.isnan(comparison.stacked(comparison.given, ("total_assets", "equity"))).any(axis=0)
    has_scope = comparison.has_same("is_consolidated")
    leads = ~has_scope & ~comparison.rows["is_consolidated"].to_numpy() & (is_full | ~comparison.has_proof)
    is_unit_stated = comparison.rows["is_unit_stated"].to_numpy()
    causes = {
        "other_scope": ~has_scope & ~leads,
        "other_currency": has_scope & comparison.has_proof & ~comparison.has_same("currency"),
        "other_scale": comparison.has_same("currency") & (has_scope | ~is_unit_stated) & is_off_scale,
        "unknown_scale": comparison.is_comparable & is_alone & ~is_unit_stated & may_be_thousands,
        "other_period": comparison.is_rival & _is_of_other_period(comparison, items, is_equal, is_alone),
    }
    shown = np.where(is_alone, reach.argmax(axis=0), np.abs(orders).argmax(axis=0)), np.arange(len(is_alone))
    expected = np.where(is_alone, _size(comparison, comparison.filed), filed[shown])
    figures = pl.DataFrame({"item": np.array(items)[shown[0]], "found": given[shown], "expected": expected})
    code = pl.coalesce(pl.when(pl.Series(applies)).then(pl.lit(code)) for code, applies in causes.items())
    return figures.select(pl.when(code == "other_scale").then(pl.all()).name.keep(), code=code)


def unfitting_figures(
    comparison: Comparison, offers: Mapping[str, np.ndarray], derivations: Mapping[str, pl.Expr]
) -> dict[str, np.ndarray]:
    """For some items, the rows whose offer of it would contradict the proved figures."""
    given, proved, unknown = comparison.given, comparison.proved, comparison.unknown
    # The results of a row whose profit is not the statement's are of another version of the accounts.
    unfitting = dict.fromkeys(_RESULTS, comparison.disagrees(_RESULTS))

    def merged() -> dict[str, np.ndarray]:
        used = {item: offered & ~unfitting.get(item, np.False_) for item, offered in offers.items()}
        filled = {item: np.where(used[item], given[item], comparison.filed.get(item, unknown)) for item in used}
        return {**comparison.filed, **filled}

    for total in sums_of(merged(), comparison.unit):
        if total.fails.any():
            members = total.members
            is_proved = [counts & comparison.is_outranked(item) for item, counts in members.items()]
            for item, counts in members.items():
                unfitting[item] = unfitting.get(item, np.False_) | (counts & total.fails & np.any(is_proved, axis=0))

    figures = merged()
    for name, derivation in derivations.items():
        inputs = derivation.meta.root_names()
        derived = Comparison.derived(derivation, figures, len(unknown))
        if name in offers:
            rests_on_proof = ~np.isnan(comparison.stacked(proved, inputs)).all(axis=0)
            is_off = np.abs(derived - given[name]) > comparison.unit * len(inputs)
            unfitting[name] = unfitting.get(name, np.False_) | (rests_on_proof & is_off) | comparison.disagrees(inputs)
        figures[name] = np.where(np.isnan(figures.get(name, unknown)), derived, figures.get(name, unknown))
    unfitting = {item: unfitting[item] & offers[item] & comparison.is_rival for item in offers if item in unfitting}
    return {item: rows for item, rows in unfitting.items() if rows.any()}


def _size(comparison: Comparison, items: Iterable[str]) -> np.ndarray:
    """The largest of these figures of the statements."""
    return np.fmax.reduce(np.abs(comparison.stacked(comparison.filed, items)), axis=0, initial=0)


def _ceilings(comparison: Comparison, items: list[str]) -> np.ndarray:
    """The most that each item may plausibly be. No part of a balance sheet is larger than its totals."""

    def is_in_balance(item: str) -> bool:
        return statement_of_amounts().get(item) in ("assets", "liabilities") and item != "market_equity"

    loose = _MOST_TIMES_SIZE * _size(comparison, comparison.filed)
    loose = np.where(loose > 0, loose, np.nan)
    has_total = _size(comparison, ("total_assets", "total_equity_and_liabilities")) > 0
    tight = np.where(has_total, _size(comparison, filter(is_in_balance, comparison.filed)) + comparison.unit, loose)
    return np.array([tight if is_in_balance(item) else loose for item in items])


def _is_of_other_period(
    comparison: Comparison, items: list[str], is_equal: np.ndarray, is_alone: np.ndarray
) -> np.ndarray:
    """By its start, or because it gave only a year and has nothing of the statement that ends within it."""
    start, end = pl.col("period_start"), pl.col("period_end")
    filed_start = pl.lit(comparison.periods["period_start"])
    shares_a_flow = is_equal[[statement_of_amounts().get(item) == "income" for item in items]].any(axis=0)
    starts_apart = (start - filed_start.fill_null(end.dt.offset_by("-1y"))).dt.total_days().abs() > _SLACK_DAYS
    was_moved = pl.col("is_date_assumed") & (end.dt.to_string("%m-%d") != "12-31")
    is_other = (starts_apart & (filed_start.is_not_null() | ~pl.Series(np.asarray(shares_a_flow)))).fill_null(False) | (
        was_moved & pl.Series(~is_alone & ~is_equal.any(axis=0))
    )
    return comparison.rows.select(is_other).to_series().to_numpy()
