"""Which columns give what is still open. The headings propose, and the sums within each row decide."""

from collections.abc import Iterator
from functools import reduce
from itertools import islice, product
from operator import or_
from typing import NamedTuple

import polars as pl

from extract.findings import Code
from transform.interpret.ledgers.amounts import Amounts
from transform.interpret.ledgers.cells import Cells
from transform.interpret.ledgers.codes import LedgerCode
from transform.interpret.ledgers.group_balances import is_of_groups
from transform.interpret.ledgers.headings import MONEY, Meaning
from transform.interpret.ledgers.repeats import are_repeated
from transform.interpret.records.codes import Expected, RecordCode
from transform.interpret.records.headers import listed
from transform.lexicon.names import values_in

_TOTALS = ("total", "invoiced", "owed")
_SHARES_OF_TAX = [share for rate in (0.12, 0.2, 0.21, 0.23) for share in (rate, rate / (1 + rate))]  # Czech and Slovak
# How directly columns give what is open.
STATED, DERIVED, INVOICED = range(3)


class Basis(NamedTuple):
    """The open amounts in one currency, or in each document's own."""

    amounts: pl.Series
    column: Meaning  # whose heading tells their unit and their currency
    rank: int = STATED
    is_signed: bool = False  # so that no document's type may turn them
    printed: pl.Series | None = None  # what a total shows, where that is not `amounts`
    doubt: tuple[Code, list[Meaning]] | None = None


def find_bases(amounts: Amounts) -> list[Basis]:
    """A basis for each currency of the headings. The most direct comes first, and of equals that of the books."""
    layout = amounts.layout
    owing = layout.having("exposure") or layout.having(
        "open", "balance", "owed", "total", "invoiced", "debit", "bucket"
    )
    days = [column.day for column in owing if column.day]
    owing = [column for column in owing if column.day in (None, max(days, default=None))]
    bases = [_basis(amounts, [c for c in owing if c.money == money]) for money in dict.fromkeys(c.money for c in owing)]
    if not bases:
        columns = amounts.unknown or layout.having(*MONEY)
        return [Basis(amounts.cells.nulls(pl.Float64), columns[0], doubt=(LedgerCode.NO_OPEN_AMOUNT, columns))]
    order = {"local": 0, "CZK": 0 if not layout.is_slovak else 2, "EUR": 0 if layout.is_slovak else 2, "": 1}
    return sorted(bases, key=lambda basis: (basis.rank, order.get(basis.column.money, 3)))


def _basis(amounts: Amounts, columns: list[Meaning]) -> Basis:
    def having(*roles: str) -> list[Meaning]:
        return [column for role in roles for column in columns if column.role in role.split()]

    if amounts.layout.having("payables") and (owed := having("owed")):  # and a balance would net the two
        return _one_of(amounts, owed)
    if stated := having("exposure") or having("open balance"):
        return _with_overpayments(amounts, _stated(amounts, stated))
    totals, buckets = having("owed", "total", "invoiced"), having("bucket")
    if buckets and (len(buckets) > 1 or (not totals and amounts.beside(buckets[0], "overdue"))):
        return _aged(amounts, buckets, totals)
    if totals and (paid := amounts.beside(totals[0], "paid")):
        return _less_paid(amounts, totals, _counted_once(amounts, paid))
    for debit in having("debit"):
        if (movement := amounts.movement(debit)) is not None:
            if amounts.beside(debit, "opening"):
                movement = movement.fill_null(0) + amounts.opening(debit)
            return Basis(movement, debit, DERIVED, is_signed=True)
    return _unreduced(amounts, having("owed") or totals or columns)


def _with_overpayments(amounts: Amounts, basis: Basis) -> Basis:
    """The basis, where a row that owes nothing has what was overpaid in a column of its own."""
    columns = amounts.beside(basis.column, "overpaid")
    if not columns or basis.is_signed or basis.column.role == "exposure":
        return basis
    overpaid = amounts.sum_of(columns).abs()
    is_overpaid = (amounts.is_entry & (basis.amounts.fill_null(0) == 0) & (overpaid > 0)).fill_null(False)
    return basis._replace(amounts=(-overpaid).zip_with(is_overpaid, basis.amounts), printed=basis.amounts)


def _one_of(amounts: Amounts, columns: list[Meaning], rank: int = STATED) -> Basis:
    """The first of columns that mean the same. If they differ by more than the tax, there is a doubt."""
    filled = [column for column in columns if amounts.has_any(amounts.of(column))] or columns
    for net, gross, tax in product(filled, filled, amounts.layout.having("tax")):
        if net != gross and net in filled and amounts.agree(amounts.sum_of([net, tax]), amounts.of(gross)):
            filled = [gross, *(column for column in filled if column not in (net, gross))]
    first = amounts.of(filled[0])
    is_clear = all(amounts.agree(first, amounts.of(other)) for other in filled[1:])
    return Basis(first, filled[0], rank, doubt=None if is_clear else (LedgerCode.SEVERAL_EXPOSURES, filled))


def _remainders(amounts: Amounts, column: Meaning) -> Iterator[tuple[pl.Series, list[Meaning]]]:
    """Each way to work out what is open from a total and its payments, with the columns that it takes."""
    paid = amounts.beside(column, "paid")
    for total in amounts.beside(column, *_TOTALS, "debit") if paid else ():
        extras = [[*paid, other] for other in (*amounts.unknown, *amounts.layout.having("aside", "credit", "overpaid"))]
        for taken in (paid, *([each] for each in paid if paid[1:]), *extras):
            if total != column and column not in taken:
                yield amounts.less(amounts.of(total), amounts.sum_of(taken)), [total, *taken]
        for other in amounts.layout.having("aside") if total != column else ():  # such as an exchange difference
            rest = amounts.less(amounts.of(total), amounts.sum_of(paid))
            yield rest + amounts.of(other).fill_null(0), [total, *paid, other]


def _stated(amounts: Amounts, columns: list[Meaning]) -> Basis:
    """The basis where a heading names what is open."""
    if columns[0].role == "exposure":
        return _one_of(amounts, columns)
    running = {column: steps for column in columns if (steps := _steps(amounts, column)) is not None}
    if len(running) == len(columns):
        return Basis(running[columns[0]].fill_null(amounts.of(columns[0])), columns[0], is_signed=True)
    columns = [column for column in columns if column not in running]
    of_groups = {column: basis for column in columns if (basis := _by_movements(amounts, column))}
    if len(of_groups) == len(columns):
        return of_groups[columns[0]]
    columns = [column for column in columns if column not in of_groups]
    proved = [
        c for c in columns if columns[1:] and any(amounts.agree(amounts.of(c), r) for r, _ in _remainders(amounts, c))
    ]
    basis = _one_of(amounts, proved or columns)
    for paid in amounts.beside(basis.column, "paid"):  # the heading may be that of the total
        rest = amounts.less(basis.amounts, amounts.of(paid))
        for other in [*amounts.beside(basis.column, *_TOTALS), *amounts.unknown]:
            if amounts.has_any(amounts.of(paid)) and amounts.agree(rest, amounts.of(other)):
                return Basis(amounts.of(other), other)
    for debit in amounts.beside(basis.column, "debit")[:1]:  # a balance with no sign takes that of its side
        movement = amounts.movement(debit)
        if movement is not None and amounts.agree(movement.abs(), basis.amounts.abs()):
            signed = movement.zip_with(amounts.is_entry, basis.amounts)
            return basis._replace(amounts=signed, is_signed=True, printed=basis.amounts)
    return basis


def _by_movements(amounts: Amounts, column: Meaning) -> Basis | None:
    """The basis where a balance is given only for groups of rows. The sums must then show that balance."""
    ways = [(amounts.movement(debit), DERIVED, True) for debit in amounts.beside(column, "debit")[:1]]
    ways += [(rest, DERIVED, False) for rest, _ in islice(_remainders(amounts, column), 1)]
    if not ways and column.role == "balance" and amounts.layout.is_by_document:
        ways = [(amounts.of(other), STATED, False) for other in amounts.beside(column, "open", *_TOTALS)]
    for movement, rank, is_signed in ways if not amounts.beside(column, "opening") else ():
        if movement is not None and is_of_groups(amounts, column, movement, is_net=rank == DERIVED):
            owed = movement.zip_with(amounts.is_entry, amounts.of(column).fill_null(movement))
            return Basis(owed, column, rank, is_signed)
    return None


def _steps(amounts: Amounts, column: Meaning) -> pl.Series | None:
    """What each row adds to a running balance. None if the column is not one."""
    if column.role != "balance" or not (amounts.layout.is_by_document or amounts.layout.having("date")):
        return None
    movements = [amounts.movement(debit) for debit in amounts.beside(column, "debit")]
    movements += [rest for rest, _ in _remainders(amounts, column)][:1]
    movements += [amounts.of(other) for other in amounts.beside(column, "open", *_TOTALS)]
    balance, customer = pl.col("balance"), pl.col("customer")
    for movement in (movement for movement in movements if movement is not None):
        rows = pl.DataFrame({"balance": amounts.of(column), "movement": movement, "customer": amounts.customers})
        is_counted = rows["balance"].is_not_null() & amounts.is_entry
        rows = rows.filter(is_counted)
        size = pl.col("movement").abs()
        starts = ((balance.abs() - size).abs() <= amounts.tolerance).fill_null(True)
        if rows.select(starts.all()).item():
            return None
        for before in (
            balance.shift(),
            balance.shift().over(customer),
            balance.shift(-1),
            balance.shift(-1).over(customer),
        ):
            step = balance - before
            follows = ((step.abs() - size).abs() <= amounts.tolerance).fill_null(False)
            is_first = (customer != customer.shift()).fill_null(True) | (customer != customer.shift(-1)).fill_null(True)
            grows = follows & ~starts & (balance.abs() > size)
            is_plain = (balance - pl.col("movement")).abs() <= amounts.tolerance
            is_exact = (step - pl.col("movement")).abs() <= amounts.tolerance
            is_told = grows.any() | (is_exact & ~starts).any()
            if rows.select((follows | (starts & (is_first | size.is_null() | is_plain))).all() & is_told).item():
                steps = rows.select(pl.when(follows & ~is_plain).then(step).otherwise(balance).round(6)).to_series()
                return movement.clone().scatter(is_counted.arg_true(), steps)
    return None


def _aged(amounts: Amounts, buckets: list[Meaning], totals: list[Meaning]) -> Basis:
    """The basis of an ageing report: its total, or else the sum of its buckets."""
    overdue = amounts.beside(buckets[0], "overdue")[:1]
    not_due = [bucket for bucket in buckets if bucket.span == (0, 0)]
    whole = amounts.sum_of(buckets + overdue if len(not_due) == len(buckets) else buckets)
    wholes = whole, whole - amounts.unapplied(buckets[0])
    fitting = [total for each in wholes for total in totals if amounts.agree(amounts.of(total), each)]
    if fitting or (totals and not amounts.beside(totals[0], "paid") and totals[0].role != "invoiced"):
        total = (fitting or totals)[0]
        return Basis(amounts.of(total).fill_null(whole), total)
    unknown = [c for c in amounts.unknown if amounts.has_any(amounts.of(c)) and not amounts.agree(amounts.of(c), whole)]
    if not (unread_buckets := [c for c in unknown if c.senses & {"days", "overdue", "due"} or _is_among(c, buckets)]):
        return Basis(whole, buckets[0])
    return Basis(whole, buckets[0], doubt=(LedgerCode.NO_OPEN_AMOUNT, [*unread_buckets, *buckets]))


def _is_among(column: Meaning, buckets: list[Meaning]) -> bool:
    return any(abs(column.position - bucket.position) == 1 for bucket in buckets)


def _counted_once(amounts: Amounts, paid: list[Meaning]) -> list[Meaning]:
    """The columns of payments, without those that are a part of another."""
    paid = [column for column in paid if "part" not in values_in(column.text, "ledger_row")] or paid
    for total in (column for column in paid if "total" in column.senses and paid[1:]):
        if amounts.agree(amounts.of(total), amounts.sum_of([column for column in paid if column != total])):
            return [total]
    return paid


def _less_paid(amounts: Amounts, totals: list[Meaning], paid: list[Meaning]) -> Basis:
    """The basis where totals and payments are given. A column that is their difference is what is open."""
    taken = amounts.sum_of(paid)
    for total, other in product(totals, [*totals, *amounts.unknown]):
        rest = amounts.less(amounts.of(total), taken)
        if total != other and amounts.has_any(taken) and amounts.agree(rest, amounts.of(other)):
            return Basis(amounts.of(other).fill_null(rest), other if other.money else total._replace(text=other.text))
    owed = [total for total in totals if total.role == "owed"]
    if owed and len(totals) > len(owed):
        return _one_of(amounts, owed)
    basis = _one_of(amounts, totals, DERIVED)
    is_overpaid = (taken.abs() > basis.amounts.fill_null(0).abs() + amounts.tolerance) & basis.amounts.is_not_null()
    if owed and amounts.has_any(taken) and (is_overpaid & amounts.is_entry).any():
        return basis._replace(doubt=(LedgerCode.NO_OPEN_AMOUNT, [*totals, *paid]))
    if amounts.has_any(taken) and not all(column.is_exact for column in paid):  # it may be a promise of payment
        basis = basis._replace(doubt=(LedgerCode.NO_OPEN_AMOUNT, [*totals, *paid]))
    if amounts.layout.having("paid_on"):  # a row for each payment of an invoice
        invoiced = basis.amounts.set(are_repeated(amounts, basis.amounts), 0.0)
        return basis._replace(amounts=amounts.less(invoiced, taken))
    return basis._replace(amounts=amounts.less(basis.amounts, taken))


def _unreduced(amounts: Amounts, columns: list[Meaning]) -> Basis:
    """The basis where only totals are known. They count unless another column looks like their payments."""
    basis = _one_of(amounts, columns, STATED if columns[0].role == "owed" else INVOICED)
    size = basis.amounts.fill_null(0).abs()
    rivals = amounts.layout.having("paid", "overpaid") if basis.rank == INVOICED else []
    shares = [column for column in amounts.layout.having("aside") if "paid" in column.senses and "%" in column.text]
    rivals += shares if basis.rank == INVOICED else []
    for other in amounts.unknown if basis.rank == INVOICED else ():
        part = amounts.of(other).fill_null(0).abs()
        is_within = not ((part > size + amounts.tolerance) & amounts.is_entry).any()
        is_tax = pl.select(pl.any_horizontal((part / size - rate).abs() < 0.002 for rate in _SHARES_OF_TAX)).to_series()
        is_sizeable = ((part > size / 20) & ~is_tax & amounts.is_entry).any()
        if is_within and is_sizeable and not amounts.agree(part, size):
            rivals.append(other)
    if rivals or columns[0].role == "bucket" or (not basis.column.is_exact and basis.rank == INVOICED):
        return basis._replace(doubt=(LedgerCode.NO_OPEN_AMOUNT, [*rivals, *columns]))
    return basis


def are_worked_out(amounts: Amounts, column: Meaning) -> pl.Series:
    """The rows in which a total less its payments, or debit less credit, leaves nothing open."""
    rests = [rest for rest, _ in _remainders(amounts, column)]
    rests += [rest for debit in amounts.beside(column, "debit")[:1] if (rest := amounts.movement(debit)) is not None]
    are_nil = ((rest.abs() <= amounts.tolerance).fill_null(False) for rest in rests)
    return reduce(or_, are_nil, amounts.cells.everywhere(False))


def prove_rows(amounts: Amounts, basis: Basis, is_checked: pl.Series) -> None:
    """Reports the rows in which a total less its payments, or debit less credit, is not what is open."""
    column = basis.column
    if basis.rank != STATED or basis.is_signed or column.role in ("exposure", "bucket"):
        return
    ways = list(_remainders(amounts, column)) if column.role not in ("total", "invoiced") else []
    for debit in amounts.beside(column, "debit")[:1] if column.role == "balance" else ():
        opening = amounts.beside(column, "opening")[:1]
        if (movement := amounts.movement(debit)) is not None and (opening or "aside" not in debit.senses):
            moved = movement.fill_null(0) + amounts.opening(column)
            ways.append((moved, [*opening, debit, *amounts.beside(debit, "credit")]))
    failures = [amounts.differ(rest.abs(), basis.amounts.abs()) & is_checked & rest.is_not_null() for rest, _ in ways]
    if failures:
        is_failed, (rest, others) = min(zip(failures, ways, strict=True), key=lambda way: way[0].sum())
        is_failed &= ~_refute_unread(amounts.cells, others, is_failed)
        words = {"heading": repr(column.text), "others": listed([other.text for other in others])}
        figures = {"printed": basis.amounts.fill_null(0).round(2), "computed": rest.round(2)}
        amounts.cells.refute(is_failed, LedgerCode.ROW_DIFFERS, column.position, **words, **figures)


def _refute_unread(cells: Cells, terms: list[Meaning], is_failed: pl.Series) -> pl.Series:
    """Reports the rows whose sum fails for a term that is no number, and returns which they are."""
    is_explained = cells.everywhere(False)
    for term in terms:
        text = cells.text_of([term])
        is_unread = is_failed & cells.numbers(term).is_null() & text.is_not_null()
        words = {"field": term.text, "text": text, "expected": Expected.NUMBER}
        cells.refute(is_unread, RecordCode.UNREAD_CELL, term.position, **words)
        is_explained |= is_unread
    return is_explained
