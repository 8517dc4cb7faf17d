"""Documents that take several rows, each of which repeats the amount of the whole."""

import polars as pl

from transform.interpret.ledgers.amounts import Amounts
from transform.interpret.ledgers.headings import Meaning

_MOST_TAX = 1.27  # times the amount without it


def _documents(amounts: Amounts) -> pl.DataFrame:
    """What tells one document from another. Instalments and snapshots differ by their dates."""
    cells = amounts.cells
    columns = amounts.layout.having("document", "due_date", "date", "as_of", "period", "portfolio", "type", "side")
    texts = [cells.written(column).alias(str(column.position)) for column in columns]
    return pl.DataFrame([*texts, amounts.customers.alias("customer"), amounts.is_entry.alias("is_entry")])


def are_repeated(amounts: Amounts, owed: pl.Series) -> pl.Series:
    """Which rows have the document and the amount of an earlier one."""
    numbers = amounts.cells.text("document")
    is_meant = amounts.is_entry & numbers.is_not_null() & (owed != 0).fill_null(False)
    if numbers.filter(is_meant).n_unique() == is_meant.sum():
        return amounts.cells.everywhere(False)
    rows = _documents(amounts).with_columns(owed=owed)
    return is_meant & ~rows.select(pl.struct(pl.all()).is_first_distinct()).to_series()


def are_items(amounts: Amounts, column: Meaning, is_repeated: pl.Series) -> bool:
    """Whether the repeated rows are an invoice's items: some column adds up to its total, with or without tax."""
    if not is_repeated.any():
        return False
    documents = _documents(amounts)
    totals = amounts.layout.having("total", "invoiced") or [column]
    for part in (*amounts.unknown, *amounts.layout.having("aside", "total")):
        if not (amounts.differ(amounts.of(part), amounts.of(column)) & is_repeated).any():
            continue  # equal instalments are each owed
        rows = documents.with_columns(part=amounts.of(part))
        added = rows.select(pl.col("part").sum().over(documents.columns)).to_series()
        for total in totals:
            if (amounts.of(total) / added).is_between(0.999, _MOST_TAX).fill_null(False).filter(is_repeated).all():
                return True
    return False
