"""Whether the sums of a period's canonical figures hold, whichever sources the figures come from."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np
import polars as pl

from transform.forms.layouts import Form, czech_forms
from transform.mapping.identities import or_zero, tolerance

_CURRENT_FORMS = ("assets_2016", "liabilities_2016", "income_2016")
_TWINS = {"total_assets": "total_equity_and_liabilities", "current_year_result": "net_income"}
_EXTRAORDINARY = {"extraordinary_income": 1, "extraordinary_costs": -1}  # in the result before tax until 2015
_BROKEN = pl.Schema(
    {"index": pl.UInt32(), "items": pl.List(pl.String), "sum": pl.String()}
    | dict.fromkeys(("found", "expected"), pl.Float64())
)

Figures = Mapping[str, np.ndarray]  # each item's amount in each period, with NaN for unknown


@dataclass
class Subtotal:
    """What the known figures say of an amount, in each period."""

    amount: np.ndarray
    figure_count: np.ndarray
    may_be_more: np.ndarray
    may_be_less: np.ndarray
    rests_on: dict[str, np.ndarray]  # the items, each with the periods in which it counts


@dataclass
class Sum:
    """A total against its terms. A term that is unknown stands for its own known parts."""

    total: str
    terms: dict[str, int]
    term_amounts: dict[str, np.ndarray]
    found: np.ndarray
    parts: Subtotal
    slack: np.ndarray
    is_of_every_form: bool

    @property
    def members(self) -> dict[str, np.ndarray]:
        return {self.total: ~np.isnan(self.found)} | self.parts.rests_on

    @property
    def is_equal(self) -> np.ndarray:
        return np.abs(self.found - self.parts.amount) <= self.slack

    @property
    def holds(self) -> np.ndarray:
        """With some terms unknown, one figure that equals the total may be chance, but two that add up to it not."""
        is_complete = ~(self.parts.may_be_more | self.parts.may_be_less)
        return self.is_equal & (is_complete | (self.is_of_every_form & (self.parts.figure_count > 1)))

    @property
    def fails(self) -> np.ndarray:
        """Whatever the unknown terms are. The sum of another form may not be this period's, and so never fails."""
        gap = self.found - self.parts.amount
        is_off = ((gap > self.slack) & ~self.parts.may_be_more) | ((gap < -self.slack) & ~self.parts.may_be_less)
        return is_off & self.is_of_every_form


def broken_sums(before: pl.DataFrame, after: pl.DataFrame) -> pl.DataFrame:
    """The sums that hold in a row of `before`, and not in the same row of `after`.

    Both have items as columns, in whole currency units, and `before` has the `unit` to which they are rounded.
    Each has the row's `index`, the `items` in it, the `sum` as a formula, and its sides `found` and `expected`.
    """
    unit = before["unit"].to_numpy()
    broken = [pl.DataFrame(schema=_BROKEN)]
    for was, now in zip(sums_of(as_figures(before), unit), sums_of(as_figures(after), unit), strict=True):
        if (is_broken := was.holds & ~now.is_equal & ~np.isnan(now.found)).any():
            broken.append(_described(now).filter(is_broken))
    return pl.concat(broken)


def as_figures(frame: pl.DataFrame) -> dict[str, np.ndarray]:
    return {column.name: column.to_numpy() for column in frame.select(pl.col(pl.Float64).exclude("unit"))}


def sums_of(figures: Figures, unit: np.ndarray) -> Iterator[Sum]:
    """Every sum of the statutory forms, always in the same order."""
    unknown = np.full(len(unit), np.nan)

    def added(terms: dict[str, int]) -> Subtotal:
        signed = [(sign, subtotal(item)) for item, sign in terms.items()]
        return Subtotal(
            np.sum([sign * term.amount for sign, term in signed], axis=0),
            np.sum([term.figure_count for _, term in signed], axis=0),
            np.any([term.may_be_more if sign > 0 else term.may_be_less for sign, term in signed], axis=0),
            np.any([term.may_be_less if sign > 0 else term.may_be_more for sign, term in signed], axis=0),
            {item: counts for _, term in signed for item, counts in term.rests_on.items()},
        )

    @cache
    def subtotal(item: str) -> Subtotal:
        amount = figures.get(item, unknown)
        is_known = ~np.isnan(amount)
        if is_known.all() or item not in _parts():
            is_open = ~is_known & (item not in _EXTRAORDINARY)
            rests_on = {item: is_known} if is_known.any() else {}
            return Subtotal(or_zero(amount), is_known * 1, is_open, is_open & (item in signed_items()), rests_on)
        parts = added(_parts()[item])
        return Subtotal(
            np.where(is_known, amount, parts.amount),
            np.where(is_known, 1, parts.figure_count),
            ~is_known & parts.may_be_more,
            ~is_known & parts.may_be_less & ((parts.figure_count > 0) | (item in signed_items())),
            {item: is_known} | {part: counts & ~is_known for part, counts in parts.rests_on.items()},
        )

    for total, terms, is_of_every_form in _identities():
        parts, amounts = added(terms), {item: subtotal(item).amount for item in terms}
        slack = unit * tolerance(parts.figure_count)
        yield Sum(total, terms, amounts, figures.get(total, unknown), parts, slack, is_of_every_form)


@cache
def signed_items() -> frozenset[str]:
    """The items that are often negative."""
    return frozenset().union(*(form.signed for form in czech_forms().values()))


@cache
def _parts() -> dict[str, dict[str, int]]:
    """Each total of `financials` with its terms and their signs."""
    parts = {total: terms for name in _CURRENT_FORMS for total, terms in _sums_in(czech_forms()[name])}
    return parts | {"ebt": parts["ebt"] | _EXTRAORDINARY}


@cache
def _identities() -> list[tuple[str, dict[str, int], bool]]:
    """Those of `financials`, and those of other forms whose rows are published as they are printed."""
    common = [*_parts().items(), *((total, {twin: 1}) for total, twin in _TWINS.items())]
    others = [
        (total, terms)
        for name, form in czech_forms().items()
        if name not in _CURRENT_FORMS
        for total, terms in _sums_in(form)
        if form.harmonise.keys().isdisjoint([total, *terms]) and (total, terms) not in common
    ]
    return [*((*identity, True) for identity in common), *((*identity, False) for identity in others)]


def _sums_in(form: Form) -> Iterator[tuple[str, dict[str, int]]]:
    """Less the rows of some years only, which `financials` has moved elsewhere."""
    is_current = form.name in _CURRENT_FORMS
    for total, terms, signs in form.identities:
        rows = zip((form.rows[term] for term in terms), signs, strict=True)
        if parts := {row.item: sign for row, sign in rows if not (is_current and row.years)}:
            yield form.rows[total].item, parts


def _described(broken: Sum) -> pl.DataFrame:
    """The formula leaves out the terms that are 0, and those of which nothing is known."""
    members = (pl.when(pl.Series(counts)).then(pl.lit(item)) for item, counts in broken.members.items())
    terms = (
        pl.when(pl.Series(broken.term_amounts[item] != 0)).then(pl.lit(f"{'+' if sign > 0 else '-'} {item}"))
        for item, sign in broken.terms.items()
    )
    formula = pl.concat_str(terms, separator=" ", ignore_nulls=True).str.strip_prefix("+ ").replace("", "0")
    sides = pl.DataFrame({"found": broken.found, "expected": broken.parts.amount}).with_row_index()
    described = sides.with_columns(items=pl.concat_list(members).list.drop_nulls(), sum=f"{broken.total} = " + formula)
    return described.select(_BROKEN.names())
