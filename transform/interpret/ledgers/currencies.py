"""One amount and one currency for each row, from columns in the books' currency and in each document's own."""

from typing import NamedTuple

import polars as pl

from transform.interpret.ledgers.amounts import Amounts
from transform.interpret.ledgers.codes import LedgerCode
from transform.interpret.ledgers.exposure import INVOICED, STATED, Basis
from transform.interpret.ledgers.headings import MONEY, Meaning
from transform.interpret.records.codes import Expected, RecordCode
from transform.interpret.records.fields import FIELDS
from transform.interpret.records.values import without

_SPREAD_OF_RATES = 1.5  # between the highest and the lowest exchange rate of one ledger


class Money(NamedTuple):
    amounts: pl.Series
    currencies: pl.Series
    of_documents: pl.Series  # their own currencies, where the ledger gives them
    home: str  # the currency of the books
    is_assumed: bool  # some rows name a currency, and others none
    is_disputed: bool  # the title names one currency, and a column others


def read_money(amounts: Amounts, bases: list[Basis], titled: pl.Series, usual: str) -> Money:
    """`titled` is the currency that a title gives each row, and `usual` that of a ledger which names none."""
    cells, first = amounts.cells, bases[0]
    of_documents = _currency_column(amounts, "currency", first.column)
    of_books = _currency_column(amounts, "local_currency", first.column).fill_null(titled)
    home = _home(amounts, of_books, of_documents, usual) or usual
    is_foreign = (of_documents != home).fill_null(False) & amounts.is_entry

    # "Měna faktury" says nothing of the amounts, so the title does.
    is_told_by_title = bool(titled.count()) and not _twins(amounts) and amounts.layout.says("foreign", "currency")

    def currencies_of(basis: Basis) -> pl.Series:
        money = basis.column.money or _money_of_plain(amounts, basis, is_foreign)
        if money == "local" or (not money and is_told_by_title):
            return of_books.fill_null(home)
        if money not in ("foreign", ""):
            return cells.nulls().fill_null(money)
        currencies = cells.currencies_in(basis.column).fill_null(of_documents)
        return (
            currencies
            if money == "foreign" and not currencies.count()
            else currencies.fill_null(of_books).fill_null(home)
        )

    values, currencies = first.amounts, currencies_of(first)
    for other in bases[1:]:
        is_empty = values.fill_null(0) == 0
        is_for_foreign_rows = first.column.money == "foreign" and not amounts.has_any(without(values, is_foreign))
        if other.rank != first.rank and not is_for_foreign_rows:
            continue
        is_taken = is_empty & (other.amounts != 0).fill_null(False) & (~is_foreign | (other.rank == first.rank))
        if first.column.currency and other.column.currency:
            _check_rates(amounts, first, other, is_taken)
        elif other.rank == INVOICED != first.rank:
            cells.refute(is_taken & amounts.is_entry, LedgerCode.NO_OPEN_AMOUNT, headings=repr(other.column.text))
        values, currencies = (
            other.amounts.zip_with(is_taken, values),
            currencies_of(other).zip_with(is_taken, currencies),
        )
    is_unnamed = currencies.is_null() & (values != 0) & amounts.is_entry
    if not first.column.money and not _twins(amounts):
        is_unnamed |= _converted_elsewhere(amounts, values, of_documents, is_foreign & (currencies != home))
    cells.refute(is_unnamed, LedgerCode.OPEN_CURRENCY, first.column.position, heading=first.column.text)
    if not _twins(amounts) and first.column.money != "local":
        is_stray = ~currencies.is_in([usual, *of_documents.drop_nulls().unique()]) & of_documents.is_not_null()
        words = {"currency": currencies, "other": of_documents}
        cells.report(is_stray & amounts.is_entry, LedgerCode.STRAY_CURRENCY, first.column.position, **words)
    is_plain = not any(column.money for column in amounts.layout.having(*MONEY))
    is_assumed = is_plain and 0 < of_documents.filter(amounts.is_entry).count() < amounts.is_entry.sum()
    is_disputed = is_plain and first.column.role != "exposure" and ((of_documents != titled) & amounts.is_entry).any()
    return Money(
        values, currencies, of_documents, home, is_assumed and not titled.count(), is_disputed and not is_told_by_title
    )


def _currency_column(amounts: Amounts, role: str, beside: Meaning) -> pl.Series:
    """The currencies in the column of this role. Of several, it is the one next to the amounts."""
    cells, columns = amounts.cells, amounts.layout.having(role)
    if not columns:
        return cells.nulls()
    meaning = min(columns, key=lambda column: abs(column.position - beside.position - 0.1))
    column = cells.column(meaning, cells.is_filled)
    currencies = FIELDS["currency"].read(column)
    words = {"field": "currency", "text": column.written, "expected": Expected.CURRENCY}
    cells.refute(column.unread(currencies) & amounts.is_entry, RecordCode.UNREAD_CELL, meaning.position, **words)
    return currencies


def _twins(amounts: Amounts) -> list[tuple[Meaning, Meaning]]:
    """Pairs of one amount in the books' currency and in the document's."""
    columns = amounts.layout.having(*MONEY)
    rank = {"foreign": 0, "": 1}
    pairs = ((a, b) for a in columns for b in columns if (a.role, a.span) == (b.role, b.span))
    return [(local, foreign) for local, foreign in pairs if rank.get(local.money, 2) > rank.get(foreign.money, 2)]


def _home(amounts: Amounts, of_books: pl.Series, of_documents: pl.Series, usual: str) -> str | None:
    """The currency of the books: as stated, or that of the documents whose two amounts are the same."""
    if len(stated := of_books.filter(amounts.is_entry).drop_nulls()):
        return stated[0]
    for local, foreign in _twins(amounts):
        own = amounts.of(foreign).fill_null(0)
        is_aside = local.currency not in (None, usual) and not foreign.money and not of_documents.count()
        if is_aside and not amounts.agree(own, amounts.of(local)):  # as "Saldo EUR" is beside "Saldo" in crowns
            continue
        is_same = (amounts.of(local) != 0) & ((own == amounts.of(local)) | ((own == 0) & (local.role != "paid")))
        same = of_documents.filter(is_same & amounts.is_entry).drop_nulls()
        if local.currency or same.n_unique() == 1:
            return local.currency or same[0]
    headed = {column.currency for column in amounts.layout.having(*MONEY)} - {None}
    return headed.pop() if len(headed) == 1 and not _twins(amounts) and not of_documents.count() else None


def _money_of_plain(amounts: Amounts, basis: Basis, is_foreign: pl.Series) -> str:
    """Whether a column that names no currency is in the books' or in each document's, by the columns that do."""
    size = basis.amounts.abs()
    for local, foreign in _twins(amounts):
        if basis.column in (local, foreign):
            return "local" if basis.column == local else ""
    for local, foreign in _twins(amounts):
        in_books, own = amounts.of(local).abs(), amounts.of(foreign).abs()
        is_telling = is_foreign & (size > 0) & (own > 0) & amounts.differ(in_books, own)
        if (is_telling & ((size > own + amounts.tolerance) | ~amounts.differ(size, in_books))).any():
            return local.money or "local"
        if (is_telling & ((size > in_books + amounts.tolerance) | ~amounts.differ(size, own))).any():
            return ""
    others = {column.money: column for column in amounts.layout.having("total", "invoiced", "paid", "debit", "owed")}
    for money, column in others.items() if "" not in others else ():
        is_same = is_foreign & (size > 0) & ~amounts.differ(size, amounts.of(column).abs())
        if is_same.any() or (len(others) == 1 and money != "foreign" and basis.rank != STATED):
            return money.replace("foreign", "")
    return "local" if "foreign" in others else ""


def _converted_elsewhere(
    amounts: Amounts, values: pl.Series, currencies: pl.Series, is_foreign: pl.Series
) -> pl.Series:
    """The foreign rows, if a column of unknown meaning has their amounts at an exchange rate.

    One of the two columns is then in the currency of the books, and nothing says which.
    """
    is_owed = (is_foreign & (values != 0)).fill_null(False)
    for column in amounts.unknown if is_owed.any() else ():
        other = amounts.of(column).fill_null(0)
        if ((other != 0) & amounts.differ(values, other) & ~is_foreign).any():
            continue
        rates = pl.DataFrame({"currency": currencies, "rate": (other / values).abs()}).filter(is_owed)
        is_steady = pl.col("rate").max() < _SPREAD_OF_RATES * pl.col("rate").min()
        if (is_owed & amounts.differ(values, other)).any() and rates.group_by("currency").agg(is_steady)["rate"].all():
            return is_owed
    return is_owed.clear(len(is_owed)).fill_null(False)


def _check_rates(amounts: Amounts, first: Basis, other: Basis, is_taken: pl.Series) -> None:
    """Refutes rows with two currencies' amounts, unless one amount is plainly the other converted."""
    has_both = ((first.amounts != 0) & (other.amounts != 0) & amounts.is_entry).fill_null(False)
    rates = (first.amounts / other.amounts).filter(has_both).to_numpy()
    if len(rates) and ((is_taken & amounts.is_entry).any() or not 0 < rates.max() < _SPREAD_OF_RATES * rates.min()):
        headings = f"{first.column.text!r}, {other.column.text!r}"
        amounts.cells.refute(has_both, LedgerCode.SEVERAL_EXPOSURES, headings=headings)
