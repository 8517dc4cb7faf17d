"""What a ledger's other columns give: texts that follow each position, and the customers' profiles and limits."""

import polars as pl

from extract.findings import Place, column_letters
from extract.grid import ROW
from extract.reading import Reading
from transform.interpret.ledgers.amounts import Amounts
from transform.interpret.ledgers.body import Body
from transform.interpret.ledgers.cells import Cells
from transform.interpret.ledgers.codes import LedgerCode
from transform.interpret.ledgers.headings import Meaning
from transform.interpret.records.assembly import read_fields
from transform.interpret.records.headers import COMPANIES, PROFILE, Header
from transform.interpret.records.values import without
from transform.lexicon.names import IGNORE

_OWN_FIELDS = ("company_id", "country", "currency", "unit", "portfolio", "name")
_MOST_CARRIED_COLUMNS = 100


def other_columns(cells: Cells, exposure: Meaning | None, reading: Reading, sheet: Place) -> pl.Series:
    """The other columns of each row, as one JSON object of texts."""
    layout = cells.layout
    used = [exposure, *map(layout.first, _OWN_FIELDS), *layout.having(IGNORE)]
    used += [
        column
        for column in layout.having("due_date", "days_overdue", "own_limit", "as_of")
        if column.text == column.role
    ]
    skipped = {column.position for column in used if column}
    headings = {column.position: " ".join(column.text.split()) for column in layout.columns}
    columns: dict[str, pl.Series] = {}
    for position, text in cells.texts.items():
        heading = headings.get(position, "")
        if position not in skipped and (heading or text.count()):
            is_free = heading and heading not in columns
            columns[heading if is_free else f"{heading or 'column'} {column_letters(position)}"] = text
    if len(columns) > _MOST_CARRIED_COLUMNS:
        reading.report(LedgerCode.TOO_MANY_COLUMNS, sheet, most=_MOST_CARRIED_COLUMNS)
        columns = dict(list(columns.items())[:_MOST_CARRIED_COLUMNS])
    if not columns:
        return cells.nulls()
    carried = pl.DataFrame(columns)
    is_blank = carried.select(pl.all_horizontal(pl.all().is_null())).to_series()
    return carried.to_struct().struct.json_encode().set(is_blank, None)


def profiles(cells: Cells, customers: pl.DataFrame, is_position: pl.Series) -> pl.DataFrame:
    """A record of the kind "companies" for each thing that the ledger says of a customer with an id."""
    described = {name: column for name in PROFILE[1:] if (column := cells.layout.first(name))}
    fields = {name: cells.written(column) for name, column in described.items()}
    rows = customers.select("company_id", "country", "name").with_columns(cells.rows, **fields)
    rows = rows.filter(is_position).drop_nulls("company_id").unique(pl.exclude(ROW), keep="first").sort(ROW)
    if described:
        width = len(cells.texts)
        positions = {name: column.position for name, column in described.items()}
        positions |= {"company_id": width, "country": width + 1, "name": width + 2}
        by_position = rows.rename({name: str(position) for name, position in positions.items()})
        rows = read_fields(by_position, Header(cells.layout.texts, COMPANIES, positions), cells.table, "CZ")
    else:
        rows = rows.rename({ROW: "row"}).cast({"row": pl.Int64})
    return rows.with_columns(source=pl.lit("portfolio"))


def own_limits(body: Body, amounts: Amounts, currencies: pl.Series, home: str) -> pl.Series:
    """The customer's credit limit, in the rows that are in its currency. Systems write 0 for none."""
    if not (column := body.layout.first("own_limit")):
        return body.cells.nulls(pl.Float64)
    is_of_a_total = body.rows["label"].is_not_null() & ~body.is_entry
    limits = without(amounts.of(column), (amounts.of(column) <= 0) | is_of_a_total)
    rows = pl.DataFrame({"limit": limits, "key": body.customers["key"], "currency": currencies})
    is_of_row = not column.money and not body.layout.is_by_document
    of_customer = pl.col("limit").drop_nulls().first().over(["key", "currency"] if is_of_row else "key")
    is_same = pl.lit(is_of_row) | (pl.col("currency") == (column.currency or home))
    return rows.select(pl.when(is_same).then(pl.coalesce("limit", of_customer))).to_series()
