"""Which rows of a ledger are sums of others, and whether they hold. A label proposes, and the amounts decide."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

Mask = NDArray[np.bool_]
Cents = NDArray[np.int64]
_MOST_GROUPS = 12  # such as currencies, each of which may have totals of its own


class Measure(NamedTuple):
    """What each row adds to a sum, and what a row shows if it is a sum."""

    added: pl.Series
    printed: pl.Series


class Sums(NamedTuple):
    is_sum: Mask
    is_failed: Mask
    is_whole: bool  # a total of all the positions holds
    is_mixed: bool = False  # a sum holds only across currencies


class Prover:
    """`rows` has for each row:

    has_money    it has an amount
    is_total     it is a sum, whatever its amount
    is_plain     it has no more of a label than "total"
    is_nobodys   it has an amount and nothing else
    is_doubtful  it lacks what the ledger's positions have
    is_edge      a section starts there
    is_document, is_numbered, label, line, key and company_id

    Each series of `divisions` parts the rows into ledgers of their own, the first by currency. Each of `kinds` sorts
    them into some that may have a subtotal.
    """

    def __init__(
        self,
        rows: pl.DataFrame,
        measures: list[Measure],
        divisions: list[pl.Series],
        kinds: list[pl.Series],
        unit: float,
    ) -> None:
        self.rows, self.measures, self.divisions, self.kinds = rows, measures, divisions, kinds
        self.has_money, self.is_total, self.is_nobodys, self.is_doubtful = (
            rows[name].to_numpy() for name in ("has_money", "is_total", "is_nobodys", "is_doubtful")
        )
        self.keys = rows["key"].cast(pl.Categorical).to_physical().cast(pl.Int64).fill_null(-1).to_numpy()
        self.amounts = _cents(measures[0].printed)
        # Each rounded row may be off by half of the last digit that is printed.
        digit = next(size for size in (100 * unit, 10 * unit, unit, 1) if not (self.amounts % max(size, 1)).any())
        self.tolerance = max(100.0 if digit >= 100 else 51.0, digit * (0.5 + 0.6 * self.has_money.sum() ** 0.5))

    def settle(self) -> Sums:
        """The first reading under which a total of everything holds, and failing that the likeliest."""
        is_recap = self._after_the_total()
        if is_recap.any():
            return self._with_recap(is_recap)
        labelled = self.is_total | self.is_nobodys
        matched, suspect = self._among_doubtful(labelled)
        if (orphans := self._sums_of_no_rows(labelled, matched)).any():
            sums = self._checked(labelled | matched | orphans)
            return sums._replace(is_failed=sums.is_failed | orphans)
        tried = []
        for is_sum in self._readings(labelled, matched):
            tried.append(sums := self._checked(is_sum))
            if sums.is_whole and not sums.is_failed.any():
                return sums
        for is_sum, is_telling in self._patterns(labelled):
            sums = self._checked(labelled | is_sum)
            if not sums.is_failed.any() and (sums.is_whole or (is_telling and not (matched | suspect).any())):
                return sums
        return self._checked(labelled | matched | suspect) if suspect.any() else tried[0]

    def _sums_of_no_rows(self, labelled: Mask, matched: Mask) -> Mask:
        """The lone doubtful rows of customers, where every other customer has a subtotal. Their invoices are lost.

        A customer may have a subtotal for each of its currencies.
        """
        is_left, orphans = self.has_money & ~labelled & ~matched, np.zeros(len(labelled), bool)
        if matched.sum() < 2 or not (is_left & self.is_doubtful).any():
            return orphans
        currencies = self.divisions[0].rank("dense").cast(pl.Int64).fill_null(0).to_numpy()
        for groups in (self.keys + 1, (self.keys + 1) * (currencies.max() + 1) + currencies):
            has_no_sum = is_left & ~np.isin(groups, groups[matched])
            is_alone = np.bincount(groups[is_left], minlength=groups.max() + 1)[groups] == 1
            if (is_alone & self.is_doubtful & (self.amounts != 0))[has_no_sum].all():
                orphans |= has_no_sum
        return orphans

    def _after_the_total(self) -> Mask:
        """The amounts below the last total, if none of them has an id or is a document."""
        totals = np.flatnonzero(self.is_total)
        is_below = self.has_money & (np.arange(len(self.keys)) > totals.max(initial=-1))
        is_position = (self.rows["company_id"].is_not_null() | self.rows["is_document"]).to_numpy()
        is_closed = len(totals) and self.rows["is_plain"][int(totals[-1])] and self.has_money[: totals[-1]].any()
        return is_below & bool(is_closed and not (is_below & is_position).any())

    def _with_recap(self, is_recap: Mask) -> Sums:
        """The sums, where rows below the total may break it down in another way. They must add up to it."""
        has_money, self.has_money = self.has_money, self.has_money & ~is_recap
        self.is_nobodys, self.is_doubtful = self.is_nobodys & ~is_recap, self.is_doubtful & ~is_recap
        sums = self.settle()
        total = self.amounts[np.flatnonzero(self.is_total)[-1]]
        self.has_money = has_money
        is_failed = self._checked(sums.is_sum | is_recap).is_failed & is_recap
        if abs(self.amounts[is_failed].sum() - total) <= self.tolerance:
            is_failed[:] = False
        return sums._replace(is_sum=sums.is_sum | is_recap, is_failed=sums.is_failed | is_failed)

    def _readings(self, labelled: Mask, matched: Mask) -> Iterator[Mask]:
        yield labelled | matched
        if matched.any():
            yield labelled
        if self.is_nobodys.any() and self.is_total.any():
            yield self.is_total | matched

    def _runs(self, is_counted: Mask) -> tuple[NDArray, NDArray, NDArray]:
        """The indexes of these rows, and among those the first and the last of each customer's run."""
        indexes = np.flatnonzero(is_counted)
        keys = self.keys[indexes]
        firsts = np.flatnonzero(np.diff(keys, prepend=-2))
        return indexes, firsts, np.append(firsts[1:], len(keys))[: len(firsts)] - 1

    def _among_doubtful(self, labelled: Mask) -> tuple[Mask, Mask]:
        """The doubtful rows that are sums, and those that stand where the ledger has sums and are not."""
        none = np.zeros(len(labelled), bool)
        if not self.is_doubtful.any():
            return none, none
        indexes, firsts, lasts = self._runs(self.has_money & ~labelled)
        is_at_edge = none.copy()
        is_at_edge[indexes[firsts]] = is_at_edge[indexes[lasts]] = True
        is_worded = self.rows["label"].is_not_null().to_numpy()
        has_id = self.rows["company_id"].is_not_null().to_numpy()
        best = none
        for proposed in (self.is_doubtful, self.is_doubtful & (is_at_edge | is_worded)):
            is_position = self.has_money & ~labelled & ~proposed
            has_rows = np.isin(self.keys, self.keys[is_position])
            matched = proposed & ~self._checked(labelled | proposed).is_failed & (has_rows | ~has_id)
            best = matched if matched.sum() > best.sum() else best
        is_position = self.has_money & ~labelled & ~best
        sizes = np.bincount(self.keys[is_position] + 1, minlength=self.keys.max() + 2)
        is_echo = best & ~is_worded & self._repeats_a_neighbour(is_position)
        has_sum = np.isin(self.keys, self.keys[best])
        ends_every_run = self._ends_every_run(indexes, firsts, lasts)
        if not (best & ~is_echo).any() and not has_sum[is_position].all() and not ends_every_run:
            return none, none  # two equal amounts are no row and its subtotal
        suspect = self.is_doubtful & ~best & is_at_edge & ~has_sum & (sizes[self.keys + 1] > 1)
        suspect &= best.sum() >= suspect.sum() or ends_every_run
        suspect &= (self.amounts > 0) | best.any()  # each customer may have a payment with no number
        is_after_all = np.arange(len(best)) > np.flatnonzero(is_position & ~self.is_doubtful).max(initial=len(best))
        is_after_total = np.cumsum(self.is_total & is_after_all) > 0
        return best, suspect | (self.is_doubtful & ~best & is_after_total & ~has_id)

    def _ends_every_run(self, indexes: NDArray, firsts: NDArray, lasts: NDArray) -> bool:
        return (
            len(firsts) > 1
            and bool((lasts > firsts).all())
            and any(self.is_doubtful[indexes[ends]].all() for ends in (firsts, lasts))
        )

    def _repeats_a_neighbour(self, is_position: Mask) -> Mask:
        amounts = np.where(is_position, self.amounts, np.iinfo(np.int64).min)
        return (self.amounts == np.roll(amounts, 1)) | (self.amounts == np.roll(amounts, -1))

    def _patterns(self, labelled: Mask) -> Iterator[tuple[Mask, bool]]:
        """Rows that look like any other but may be sums, and whether they are too many to be so by chance."""
        indexes, firsts, lasts = self._runs(self.has_money & ~labelled)
        if not len(indexes):
            return
        sizes, totals = lasts - firsts + 1, np.add.reduceat(self.amounts[indexes], firsts)
        for ends in (lasts, firsts):
            candidates = indexes[ends[sizes > 1]]
            if (sizes > 2).any() and (abs(totals[sizes > 1] - 2 * self.amounts[candidates]) <= self.tolerance).all():
                is_sum = np.zeros(len(labelled), bool)
                is_sum[candidates] = True
                is_numbered = self.rows["is_numbered"].to_numpy()[candidates].any()
                yield is_sum, not is_numbered and ((sizes > 2).sum() > 1 or (len(sizes) > 1 and (sizes > 1).all()))
        is_group = (
            self.has_money & ~labelled & (self.rows["company_id"].is_null() & ~self.rows["is_numbered"]).to_numpy()
        )
        if is_group.any() and 2 * is_group.sum() < len(indexes):
            is_echo = self._repeats_a_neighbour(self.has_money & ~labelled & ~is_group)
            yield is_group, bool((is_group & ~is_echo).sum() > 1)

    def _checked(self, is_sum: Mask) -> Sums:
        is_position, is_open = self.has_money & ~is_sum, is_sum.copy()
        if not is_sum.any():
            return Sums(is_sum, is_open, False)
        grand = self._grand_total(is_sum, is_position)
        has_amount, is_covered = np.zeros(len(is_sum), bool), np.zeros(len(is_sum), bool)
        is_mixed = False
        for is_member, measure, may_be_whole in self._ways(is_position):
            at = np.flatnonzero(is_open & measure.printed.is_not_null().to_numpy())
            has_amount[at] = True
            added, printed = _cents(measure.added) * is_member, _cents(measure.printed)[at]
            is_all = abs(printed - added.sum()) <= self.tolerance
            holds = (is_all | self._holds(added, printed, at, is_member, is_sum)) & (at != grand)
            is_open[at[holds | (is_all & may_be_whole)]] = False
            if may_be_whole and is_all.any():
                is_covered |= is_member
                is_mixed |= self.divisions[0].filter(pl.Series(is_member)).n_unique() > 1
            if not is_open.any():
                break
        return Sums(is_sum, is_open & has_amount, bool(is_covered[is_position].all()), is_mixed)

    def _ways(self, is_position: Mask) -> Iterator[tuple[Mask, Measure, bool]]:
        """Each measure of all the positions, and then of each division and kind, with whether that is a whole."""
        for measure in self.measures:
            yield is_position, measure, True
        for index, groups in enumerate([*self.divisions, *self.kinds]):
            values = groups.filter(pl.Series(is_position)).unique(maintain_order=True)
            for value in values.drop_nulls() if 1 < len(values) <= _MOST_GROUPS else ():
                is_member = is_position & (groups == value).fill_null(False).to_numpy()
                yield from ((is_member, measure, index < len(self.divisions)) for measure in self.measures)

    def _grand_total(self, is_sum: Mask, is_position: Mask) -> int:
        """The index of a last row that can only be the total of everything, or -1."""
        counted = np.flatnonzero(is_sum | is_position)
        last, lines = int(counted[-1]), self.rows["line"].filter(pl.Series(is_sum))
        if not is_sum[last] or not self.rows["is_plain"][last]:
            return -1
        depths = np.bincount(np.cumsum(is_position)[is_sum])
        return last if depths[-1] > depths[:-1].max(initial=0) or lines.eq_missing(lines[-1]).sum() == 1 else -1

    def _holds(self, added: Cents, printed: Cents, at: NDArray, is_position: Mask, is_sum: Mask) -> Mask:
        """Whether each of these rows is the sum of a section above or below it, of a run or of its customer."""
        running, counts = np.cumsum(added), np.cumsum(is_position)
        edges = np.flatnonzero(is_sum | self.rows["is_edge"].to_numpy())
        edge_sums, edge_counts = np.r_[0, running[edges], running[-1]], np.r_[0, counts[edges], counts[-1]]
        order = np.argsort(edge_sums, kind="stable")
        edge_sums, edge_counts = edge_sums[order], edge_counts[order]
        holds = (printed == 0) & ~is_position[at - 1]
        for side in (-1, 1):
            wanted = running[at] + side * printed
            low = np.searchsorted(edge_sums, wanted - self.tolerance)
            high = np.searchsorted(edge_sums, wanted + self.tolerance, "right")
            for edge in (np.minimum(low, len(order) - 1), high - 1):
                holds |= (low < high) & (side * (edge_counts[edge] - counts[at]) > 0)
        indexes, firsts, _ = self._runs(is_position)
        if len(indexes):
            of_runs = np.add.reduceat(added[indexes], firsts)
            for neighbour in (counts[at] - 1, counts[at]):
                run = np.searchsorted(firsts, neighbour.clip(0, len(indexes) - 1), "right") - 1
                holds |= abs(of_runs[run] - printed) <= self.tolerance
        of_customers = np.bincount(self.keys + 1, added)
        return holds | ((self.keys[at] >= 0) & (abs(of_customers[self.keys[at] + 1] - printed) <= self.tolerance))


def _cents(amounts: pl.Series) -> Cents:
    return (amounts * 100).round().cast(pl.Int64, strict=False).fill_null(0).to_numpy()
