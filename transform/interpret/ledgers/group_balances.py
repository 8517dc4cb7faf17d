"""A balance that is not each row's own, but that of its document or its customer."""

from collections.abc import Iterator

import polars as pl

from transform.interpret.ledgers.amounts import Amounts
from transform.interpret.ledgers.headings import Meaning


def is_of_groups(amounts: Amounts, column: Meaning, movement: pl.Series, is_net: bool) -> bool:
    """Whether a column has only sums of the movements: in subtotals, in one row of each group, or in all of them.

    Unless the movements are net of payments, a blank may also mean that the document is paid.
    """
    balances = amounts.of(column)
    is_off = amounts.differ(balances, movement)
    if not is_off.any():
        return False
    if not amounts.has_any(balances):
        is_blank = not balances.filter(amounts.is_entry).count()
        return is_blank and bool((balances != 0).any() or (is_net and not column.money))
    if not is_net and not (is_off & balances.is_not_null()).any():
        return False
    rows = pl.DataFrame({"balance": balances, "movement": movement.fill_null(0), "customer": amounts.customers})
    rows = rows.filter(amounts.is_entry)
    return any(
        rows.select(((total - stated.fill_null(0)).abs() <= amounts.tolerance).all()).item()
        for total, stated in _groupings(rows["balance"].has_nulls())
    )


def _groupings(has_blanks: bool) -> Iterator[tuple[pl.Expr, pl.Expr]]:
    """For each way to group the rows, what the movements add up to and what the column states."""
    balance, movement = pl.col("balance"), pl.col("movement")
    yield movement.sum().over("customer"), balance.fill_null(balance.max().over("customer"))
    if has_blanks:
        for is_in_last_row in (True, False):
            run = balance.is_not_null().cum_sum(reverse=is_in_last_row)
            yield movement.sum().over(run), balance.max().over(run)
