"""The arithmetic of a form, on matrices with a row per printed column and a column per form row.

NaN stands for "unknown" throughout.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from itertools import groupby

import numpy as np

from transform.forms.layouts import Form, Identity, Term

ABSENT, BLANK, PRINTED, DOUBTFUL = range(4)
PERIODS = ("current", "prior")
FEWEST_FAILED_SUMS = 3  # A misprint breaks one or two; more suggest a wrong reading.


def tolerance(term_count: np.ndarray | int) -> np.ndarray:
    """Every printed figure may be rounded by half a unit."""
    return np.maximum(1.0, (term_count + 1) / 2) + 1e-6


def or_zero(amounts: np.ndarray) -> np.ndarray:
    """Several times as fast as `nan_to_num`, on the few amounts of one statement."""
    return np.where(np.isnan(amounts), 0, amounts)


@dataclass
class Checked:
    values: np.ndarray  # completed with the zeros and sums that the printed figures prove
    gaps: np.ndarray  # for each identity, the total less its terms; NaN where it cannot be checked
    fails: np.ndarray
    has_negated_costs: np.ndarray

    @property
    def holds(self) -> np.ndarray:
        return ~np.isnan(self.gaps) & ~self.fails


def check(form: Form, amounts: np.ndarray, states: np.ndarray, is_whole: np.ndarray) -> Checked:
    """`is_whole` marks the columns that list every row with a figure, as a print does and a typed table may not."""
    checked = _check(form, amounts, states, is_whole)
    if not form.costs:
        return checked
    costs, plain = amounts[:, form.costs], amounts[:, form.plain_costs]
    # Tax and provisions go either way, so they cannot outvote wages or interest that are all negative.
    is_plainly_negated = (plain < 0).any(axis=1) & ~(plain > 0).any(axis=1)
    suspects = np.flatnonzero(is_plainly_negated | ((costs < 0).sum(axis=1) > (costs > 0).sum(axis=1)))
    if len(suspects):
        negated = amounts[suspects]
        negated[:, form.costs] = 0 - negated[:, form.costs]
        other = _check(form, negated, states[suspects], is_whole[suspects])
        gain = other.holds.sum(axis=1) - checked.holds[suspects].sum(axis=1)
        is_likelier = np.where(is_whole, (plain < 0).sum(axis=1) > 2, ~(costs > 0).any(axis=1)) & ~(plain > 0).any(1)
        is_better = (gain > 0) | ((gain == 0) & is_likelier[suspects])
        for name in ("values", "gaps", "fails"):
            getattr(checked, name)[suspects[is_better]] = getattr(other, name)[is_better]
        checked.has_negated_costs[suspects[is_better]] = True
    return checked


class _Level:
    """Identities that do not depend on each other, so that they are worked at once. Their terms lie end to end."""

    def __init__(self, form: Form, identities: list[Identity]) -> None:
        sizes = [len(identity.terms) for identity in identities]
        first = form.identities.index(identities[0])
        self.positions = slice(first, first + len(identities))  # among the form's identities
        self.totals = np.array([identity.total for identity in identities])
        self.terms = np.concatenate([identity.terms for identity in identities])
        self.signs = np.concatenate([identity.signs for identity in identities])[:, None]
        self.identity_of_term = np.repeat(np.arange(len(identities)), sizes)
        self.is_in_every_year = np.array([[not form.rows[term].years] for term in self.terms])
        self._membership = (self.identity_of_term == np.arange(len(identities))[:, None]).astype(np.float32)
        self._starts = np.cumsum([0, *sizes[:-1]])

    def sums(self, of_terms: np.ndarray) -> np.ndarray:
        return np.add.reduceat(self.signs * of_terms, self._starts)

    def count(self, of_terms: np.ndarray) -> np.ndarray:
        return self._membership @ of_terms.astype(np.float32)


@cache
def _levels(form: Form, extent: int) -> tuple[list[_Level], list[_Level]]:
    """Those of the tree from the top down, as deep as a statement of this extent goes; and that of the other checks."""
    tree = [_Level(form, list(own)) for _, own in groupby(form.tree, lambda identity: form.depths[identity.total])]
    while tree and all(form.rows[term].extent > extent for term in tree[-1].terms):
        tree.pop()
    others = form.identities[len(form.tree) :]
    return tree, [_Level(form, others)] if others else []


@cache
def _extents_and_roots(form: Form) -> tuple[np.ndarray, np.ndarray]:
    """The extent of each row, as a column; and the totals that are part of no other."""
    roots = [identity.total for identity in form.identities if not form.rows[identity.total].parent]
    return np.array([row.extent for row in form.rows], np.int8)[:, None], np.array(roots, int)


def _check(form: Form, amounts: np.ndarray, states: np.ndarray, is_whole: np.ndarray) -> Checked:
    # Work on one contiguous vector per form row.
    states = np.ascontiguousarray(states.T)
    values = np.where(states == PRINTED, amounts.T, np.nan)
    is_open = states < PRINTED
    extents, roots = _extents_and_roots(form)
    extent = np.where(states != ABSENT, extents, 0).max(axis=0)
    is_in_extent = extents <= extent
    tree, others = _levels(form, int(extent.max(initial=0)))

    # What each blank or absent row would be, were the rows under it all there is.
    implied = np.where(is_open, 0.0, values)
    has_figures = ~is_open
    sums = {}  # `take` picks rows several times as fast as an index does
    for level in reversed(tree):
        totals, terms = level.totals, level.terms
        sums[level] = level.sums(implied.take(terms, 0))
        implied[totals] = np.where(is_open.take(totals, 0), sums[level], values.take(totals, 0))
        has_figures[totals] |= level.count(has_figures.take(terms, 0)) > 0
    sums |= {level: level.sums(implied[level.terms]) for level in others}
    are_all_whole, may_be_filled = is_whole.all(), is_open & is_in_extent
    is_stated = ~(is_open & has_figures)  # and not only implied by the rows under it
    is_blank = (states == BLANK) & (implied == 0)

    values[roots] = np.where(is_blank[roots], 0, values[roots])
    gaps = np.full((len(form.identities), len(amounts)), np.nan)
    fails = np.zeros(gaps.shape, bool)
    for level in (*tree, *others):
        totals, terms, parts = level.totals, level.terms, implied.take(level.terms, 0)
        stated = values.take(totals, 0)
        gap = stated - sums[level]
        filled = level.count(parts != 0)
        is_off = np.abs(gap) > tolerance(filled.astype(int))
        is_itemised = filled > 0  # a sum with nothing under it is not broken down, which is no error
        is_checked = is_itemised & is_stated.take(totals, 0)
        if not are_all_whole:
            is_checked &= is_whole | ~is_off | (level.count((states[terms] == ABSENT) & level.is_in_every_year) == 0)
        if level not in others:
            is_proven = ~is_off & ~np.isnan(gap) & (is_itemised | (stated == 0))
            is_zero = is_blank.take(terms, 0) & is_itemised.take(level.identity_of_term, 0)
            fill = may_be_filled.take(terms, 0) & (is_proven.take(level.identity_of_term, 0) | is_zero)
            values[terms] = np.where(fill, parts, values.take(terms, 0))
        gaps[level.positions], fails[level.positions] = np.where(is_checked, gap, np.nan), is_checked & is_off
    return Checked(values.T, gaps.T, fails.T, np.zeros(len(amounts), bool))


def gap_left_by(gap: float, amounts: list[float]) -> float | None:
    """The rounding that is left of a gap which some adjacent amounts fill. None if none do."""
    runs = (amounts[start:end] for start in range(len(amounts)) for end in range(start + 1, len(amounts) + 1))
    rests = ((abs(abs(sum(run)) - abs(gap)), len(run)) for run in runs)
    return min((rest for rest, count in rests if rest <= tolerance(count + 2)), default=None)


def count_added_rows(checked: Checked, added: Mapping[int, list[float]]) -> None:
    """A sum holds if the rows that a company added to the form make it up. `added` has each column's amounts."""
    for column, identity in np.argwhere(checked.fails).tolist():
        if (rest := gap_left_by(checked.gaps[column, identity], added.get(column, []))) is not None:
            checked.gaps[column, identity], checked.fails[column, identity] = rest, False


def is_unreliable(checked: Checked) -> np.ndarray:
    """So many sums fail that the reading is likelier at fault than the document."""
    failed = checked.fails.sum(axis=1)
    return (failed >= FEWEST_FAILED_SUMS) & (3 * failed > failed + checked.holds.sum(axis=1))


def net_gap(gross: np.ndarray, correction: np.ndarray, net: np.ndarray) -> np.ndarray:
    """How far gross less correction is from net. Programs print the correction with either sign."""
    parts = or_zero(gross), or_zero(correction), or_zero(net)
    less, plus = parts[2] - (parts[0] - parts[1]), parts[2] - (parts[0] + parts[1])
    return np.where(np.abs(less) <= np.abs(plus), less, plus)


def harmonised(form: Form, values: np.ndarray, states: np.ndarray) -> dict[str, np.ndarray]:
    """The canonical items: the form's own rows, restated where eras differ."""
    filed = dict(zip(form.position, values.T, strict=True))
    is_doubtful = dict(zip(form.position, (states == DOUBTFUL).T, strict=True))

    def amount(term: Term) -> np.ndarray:
        own = filed[term.item]
        if term.parent:
            own = np.where(np.isnan(own) & (filed[term.parent] == 0), 0, own)
        if term.is_optional:
            own = np.where(np.isnan(own) & ~is_doubtful[term.item], 0, own)
        return term.sign * own

    items = dict(filed)
    for item, formulas in form.harmonise.items():
        items[item] = np.full(len(values), np.nan)
        is_open = np.ones(len(values), bool)
        for formula in formulas:
            items[item] = np.where(is_open, np.sum([*map(amount, formula)], axis=0) + 0.0, items[item])
            # A figure that is withheld has no stand-in.
            is_open &= np.isnan(items[item]) & ~np.any([is_doubtful[term.item] for term in formula], axis=0)
    return items
