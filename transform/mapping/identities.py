"""The arithmetic of a form, on matrices with a row per printed column and a column per form row.

NaN stands for "unknown" throughout.
"""

from dataclasses import dataclass

import numpy as np

from transform.forms.layouts import Form, Identity, Term

ABSENT, BLANK, PRINTED, DOUBTFUL = range(4)
PERIODS = ("current", "prior")
FEWEST_FAILED_SUMS = 3  # A misprint breaks one or two; more suggest a wrong reading.


def tolerance(term_count: np.ndarray | int) -> np.ndarray:
    """Every printed figure may be rounded by half a unit."""
    return np.maximum(1.0, (term_count + 1) / 2) + 1e-6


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
    costs = amounts[:, form.costs]
    suspects = np.flatnonzero((costs < 0).sum(axis=1) > (costs > 0).sum(axis=1))
    if len(suspects):
        negated = amounts[suspects]
        negated[:, form.costs] = 0 - negated[:, form.costs]
        other = _check(form, negated, states[suspects], is_whole[suspects])
        gain = other.holds.sum(axis=1) - checked.holds[suspects].sum(axis=1)
        is_better = (gain > 0) | ((gain == 0) & ~is_whole[suspects] & ~(costs[suspects] > 0).any(axis=1))
        for name in ("values", "gaps", "fails"):
            getattr(checked, name)[suspects[is_better]] = getattr(other, name)[is_better]
        checked.has_negated_costs[suspects[is_better]] = True
    return checked


def _check(form: Form, amounts: np.ndarray, states: np.ndarray, is_whole: np.ndarray) -> Checked:
    # Work on one contiguous vector per form row.
    states = np.ascontiguousarray(states.T)
    values = np.where(states == PRINTED, amounts.T, np.nan)
    is_open = states < PRINTED
    extents = np.array([[row.extent] for row in form.rows])
    is_in_extent = extents <= np.where(states != ABSENT, extents, 0).max(axis=0)

    # What each blank or absent row would be, were the rows under it all there is.
    implied = np.where(is_open, 0.0, values)
    has_figures = ~is_open
    for total, terms, signs in reversed(form.tree):
        implied[total] = np.where(is_open[total], np.dot(signs, implied[terms]), values[total])
        has_figures[total] |= has_figures[terms].any(axis=0)

    for root in (index for index, row in enumerate(form.rows) if not row.parent):
        is_nil = (states[root] == BLANK) & (implied[root] == 0) & (root in (t.total for t in form.identities))
        values[root, is_nil] = 0
    gaps, fails = [], []
    for position, identity in enumerate(form.identities):
        total, terms, signs = identity
        gap = values[total] - np.dot(signs, implied[terms])
        is_off = np.abs(gap) > tolerance(np.count_nonzero(implied[terms], axis=0))
        # A sum with nothing under it is not broken down, which is no error.
        is_itemised = (implied[terms] != 0).any(axis=0)
        is_listed = is_whole | ~((states[terms] == ABSENT) & _is_in_every_year(form, identity)).any(axis=0)
        is_proven = ~is_off & ~np.isnan(gap) & (is_itemised | (values[total] == 0))
        if position < len(form.tree):
            is_blank = (states[terms] == BLANK) & (implied[terms] == 0) & is_itemised
            fill = is_open[terms] & is_in_extent[terms] & (is_proven | is_blank)
            values[terms] = np.where(fill, implied[terms], values[terms])
        is_checked = is_itemised & (is_listed | ~is_off) & ~(is_open[total] & has_figures[total])
        gaps.append(np.where(is_checked, gap, np.nan))
        fails.append(is_checked & is_off)
    shape = len(form.identities), len(amounts)  # a form may have no identities
    return Checked(
        values.T, np.reshape(gaps, shape).T, np.reshape(fails, shape).astype(bool).T, np.zeros(len(amounts), bool)
    )


def is_unreliable(checked: Checked) -> np.ndarray:
    """So many sums fail that the reading is likelier at fault than the document."""
    failed = checked.fails.sum(axis=1)
    return (failed >= FEWEST_FAILED_SUMS) & (3 * failed > failed + checked.holds.sum(axis=1))


def _is_in_every_year(form: Form, identity: Identity) -> np.ndarray:
    return np.array([[not form.rows[term].years] for term in identity.terms])


def net_gap(gross: np.ndarray, correction: np.ndarray, net: np.ndarray) -> np.ndarray:
    """How far gross less correction is from net. Programs print the correction with either sign."""
    parts = np.nan_to_num(gross), np.nan_to_num(correction), np.nan_to_num(net)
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
