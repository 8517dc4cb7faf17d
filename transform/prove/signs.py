"""A sign that was lost, or printed against the form's convention, is settled by the sums.

The sums are mended from the bottom up. Turning a term turns all the rows under it, so that their sums still hold.
"""

from itertools import combinations, filterfalse
from typing import NamedTuple

import numpy as np

from extract.reading import CellNote, Reading, Statement
from transform.forms.layouts import Form, Identity
from transform.mapping.identities import PERIODS, tolerance
from transform.prove.codes import ProofCode
from transform.prove.statement_check import LONGEST_LIST, StatementCheck, judge
from transform.prove.withholding import line_place

_MOST_TERMS = 10  # whose signs are tried in every combination
_UNUSUAL = 50  # the cost of a sign that a row seldom has, where one that it often has costs 1
_COINCIDENCE = 0.03  # the most that the chance of a fit by accident may be
_ADDED_COSTS = {"cost_of_sales", "selling_costs", "administrative_costs", "operating_costs", "cash_operating_costs"}


class _Turn(NamedTuple):
    cost: float
    rows: frozenset[int]
    is_convincing: bool


def settle_signs(statement: Statement) -> list[tuple[int, str]]:
    """Turns the signs that the sums settle. Returns the line and the period of each whose sign stays in doubt."""
    check, unsettled = judge(statement), []
    for column, period in enumerate(PERIODS):
        if check and (check.checked.fails[column].any() or _has_negative_costs(check, column)):
            turned, uncertain = _Column(check, column).solve()
            _turn(check, turned, period)
            unsettled += [(check.line_of[row], period) for row in uncertain]
    return unsettled


def turn_plain_costs(statement: Statement) -> None:
    """A typed table may have no sum to show it, but wages or interest are never negative."""
    if not (check := judge(statement)):
        return
    form = check.match.form
    # The form turns its own costs where all are negative. It knows nothing of the rows that a list adds to it.
    added = {form.position[item] for item in _ADDED_COSTS & form.position.keys()} - set(form.costs)
    for column, period in enumerate(PERIODS):
        costs = added if check.checked.has_negated_costs[column] else added.union(form.plain_costs)
        unproved = costs - check.rows_in_sums(check.checked.holds[column], period)
        _turn(check, {row for row in unproved if (check.printed(row, period) or 0) < 0}, period)


def leave_out_unsigned_change(statement: Statement, reading: Reading) -> None:
    """A list may count the change in inventories as a cost or as a revenue. Only a sum that holds tells which."""
    check = judge(statement) if statement.form and len(statement.lines) <= LONGEST_LIST else None
    row = check.match.form.position.get("inventory_change", -1) if check else -1
    if not check or row not in check.line_of or statement.lines[index := check.line_of[row]].mark:
        return
    for column, period in enumerate(PERIODS):
        if check.printed(row, period) and row not in check.rows_in_sums(check.checked.holds[column], period):
            statement.lines[index] = statement.lines[index]._replace(**{period: None}, code=None)
            reading.report(ProofCode.UNSIGNED_ROW, line_place(statement, index), label=statement.lines[index].label)


def _turn(check: StatementCheck, rows: set[int], period: str) -> None:
    lines = check.statement.lines
    for index in (check.line_of[row] for row in sorted(rows)):
        amount, gross = getattr(lines[index], period), lines[index].gross
        gross = -amount if period == "current" and gross == amount else gross
        lines[index] = lines[index]._replace(gross=gross, **{period: -amount})
        check.statement.cell_notes.append(CellNote(index, period, amount, -amount, is_repair=True))


def costs_of_unknown_sign(check: StatementCheck, column: int) -> list[int]:
    """The lines of the costs in a sum that lacks a figure, if a minus among them may be only a way of printing."""
    form, period, negated = check.match.form, PERIODS[column], check.checked.has_negated_costs
    lines = {row: check.statement.lines[line] for row, line in check.line_of.items()}
    unread = {row for row, line in lines.items() if line.is_doubtful(period)}
    rows: set[int] = set()
    for total, terms, _ in form.tree:
        if unread & {total, *terms} and not negated[column]:
            below = {row for row in form.costs if row in lines and total in form.ancestors(row)}
            if any((getattr(lines[row], period) or 0) < 0 for row in below.intersection(form.plain_costs)):
                rows |= below
    return [check.line_of[row] for row in sorted(rows) if getattr(lines[row], period)]


def _has_negative_costs(check: StatementCheck, column: int) -> bool:
    return bool((check.checked.values[column, check.match.form.plain_costs] < 0).any())


class _Column:
    def __init__(self, check: StatementCheck, column: int) -> None:
        self.form: Form = check.match.form
        self.printed, self.other_year = (self._amounts(check, index) for index in (column, 1 - column))
        self.amounts = self.printed.copy()
        # A typed table may leave rows out, so only the sums that are complete in it count.
        checked = ~np.isnan(check.checked.gaps[column]) | (check.statement.method != "table")
        self.checked = {identity.total for identity, is_in in zip(self.form.identities, checked, strict=True) if is_in}
        self.parts = self.form.parts

    def _amounts(self, check: StatementCheck, column: int) -> np.ndarray:
        amounts = np.full(len(self.form.rows), np.nan)
        amounts[list(check.line_of)] = [check.printed(row, PERIODS[column]) for row in check.line_of]
        if check.checked.has_negated_costs[column]:
            amounts[self.form.costs] *= -1
        return amounts

    def solve(self) -> tuple[set[int], set[int]]:
        """The rows to turn, and those whose sign stays in doubt."""
        uncertain: set[int] = set()
        for identity in [*reversed(self.form.tree), *self.form.identities[len(self.form.tree) :]]:
            if not self._fails(identity) or not (turns := self._turns(identity)):
                continue
            best, *rivals = sorted(turns, key=lambda turn: turn.cost)
            # The same turn with the whole sum reversed is no rival, if the sum above can tell them apart.
            is_told = self.form.rows[identity.total].parent and abs(self.amounts[identity.total]) > tolerance(9)
            alike = (best.rows, best.rows ^ self._under(identity.total) if is_told else None)
            equals = [rival for rival in rivals if rival.cost < best.cost + 1 and rival.rows not in alike]
            if equals or not best.is_convincing:
                uncertain |= best.rows.union(*(rival.rows for rival in equals))
            self.amounts[list(best.rows)] *= -1
        has_lost_minuses = bool(((self.amounts < 0) & (self.printed > 0)).any())
        for identity in filterfalse(self._fails, self.form.identities):
            exact = self._hidden_turns(identity, has_lost_minuses)
            if len(exact) == 1:
                self.amounts[list(exact[0])] *= -1
            else:
                uncertain.update(*exact)
        turned = set(np.flatnonzero(self.amounts * self.printed < 0).tolist())
        for identity in filter(self._fails, self.form.identities):
            uncertain.update(*map(self._under, filter(self._is_negative_cost, identity.terms)))
            for term in (identity.total, *identity.terms):  # a turn has only moved the fault, or there are two
                if term in turned:
                    uncertain |= self._under(term) if term != identity.total else {term}
        return turned - uncertain, uncertain

    def _value(self, row: int) -> float:
        if not np.isnan(self.amounts[row]):
            return float(self.amounts[row])
        return sum(self._terms(self.parts[row])) if row in self.parts else 0.0

    def _terms(self, identity: Identity) -> list[float]:
        return [sign * self._value(term) for term, sign in zip(identity.terms, identity.signs, strict=True)]

    def _fails(self, identity: Identity) -> bool:
        terms = [term for term in self._terms(identity) if term]
        return (
            identity.total in self.checked
            and bool(terms)
            and bool(abs(self.amounts[identity.total] - sum(terms)) > tolerance(len(terms)))
        )

    def _under(self, row: int) -> frozenset[int]:
        """The row and those below it, if they have a figure."""
        below = (self._under(term) for term in self.parts[row].terms) if row in self.parts else ()
        return frozenset([row] if np.nan_to_num(self.amounts[row]) else []).union(*below)

    def _is_negative_cost(self, row: int) -> bool:
        return row in self.form.plain_costs and self._value(row) < 0

    def _hidden_turns(self, identity: Identity, has_lost_minuses: bool) -> list[frozenset[int]]:
        """The turns of amounts so small that rounding hides their sign, which make a sum exact.

        They are plain costs with a minus, and any cost with one beside others that were turned. In a column that has
        lost other minuses, they are also a row that often has one.
        """
        values = dict(zip(identity.terms, self._terms(identity), strict=True))
        gap = self.amounts[identity.total] - sum(values.values())
        options = [list(filter(self._is_negative_cost, values))]
        options += [[term] for term in values if has_lost_minuses and self._value(term) > 0 and self._cost(term) == 1]
        has_turned_costs = any(
            self.printed[term] < 0 < self.amounts[term] for term in values if term in self.form.costs
        )
        signed_costs = (term for term in values if term in self.form.costs and not self._is_negative_cost(term))
        options += [[term] for term in signed_costs if has_turned_costs and self._value(term) < 0]
        exact = (terms for terms in options if gap and gap + 2 * sum(values[term] for term in terms) == 0)
        return [frozenset().union(*map(self._under, terms)) for terms in exact]

    def _turns(self, identity: Identity) -> list[_Turn]:
        values = dict(zip(identity.terms, self._terms(identity), strict=True))
        terms = [term for term, value in values.items() if value]
        slack = tolerance(len(terms))
        terms = [term for term in terms if abs(values[term]) > slack / 2 or self._is_negative_cost(term)]
        usual = [term for term in terms if all(self._cost(row) < _UNUSUAL for row in self._under(term))][:_MOST_TERMS]
        options = [(), *zip(terms), *(c for size in range(2, len(usual) + 1) for c in combinations(usual, size))]
        total, turns = float(self.amounts[identity.total]), []
        for option in options:
            result = sum(values.values()) - 2 * sum(values[term] for term in option)
            for sign in (1, -1) if total else (1,):
                if (residue := abs(result - sign * total)) <= slack:
                    rows = frozenset().union(*map(self._under, option), [identity.total] if sign < 0 else [])
                    tried = sum(len(other) <= len(option) for other in options)
                    is_convincing = self._is_convincing(identity, rows, tried * (1 + 2 * residue))
                    turns.append(_Turn(sum(map(self._cost, rows)) + residue, rows, is_convincing))
        return turns

    def _cost(self, row: int) -> float:
        if self.amounts[row] * self.printed[row] < 0:
            return -1  # it goes back to what is printed
        item = self.form.rows[row].item
        if self.amounts[row] < 0:
            return 0.2 if row in self.form.plain_costs else _UNUSUAL
        return 1 if item in self.form.signed else _UNUSUAL

    def _is_convincing(self, identity: Identity, rows: frozenset[int], chances: float) -> bool:
        """A wrong digit leaves a small or round gap, which twice some figure may fill by accident."""
        gap = abs(self.amounts[identity.total] - sum(self._terms(identity)))
        if chances / max(float(f"{gap:.0f}".rstrip("0") or 1), 1) < _COINCIDENCE or rows == {identity.total}:
            return True
        return all(
            self.other_year[row] * self.amounts[row] < 0
            or self.amounts[row] * self.printed[row] < 0
            or row == identity.total
            or ((self.amounts[row] > 0) == self.form.rows[row].labels[0].endswith("(-)") and self._cost(row) <= 1)
            for row in rows
        )
