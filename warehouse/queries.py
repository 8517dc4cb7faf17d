"""Read-only queries on the marts."""

from collections.abc import Iterator
from typing import NamedTuple

import duckdb

from warehouse import WarehouseError


class Rows(NamedTuple):
    columns: list[str]
    rows: Iterator[tuple]


def select(connection: duckdb.DuckDBPyConnection, sql: str) -> Rows:
    """The result of the last statement. Any statement that could change something is refused."""
    try:
        statements = connection.extract_statements(sql)
        if not statements:
            raise WarehouseError("the query is empty")
        for statement in statements:
            if not _only_reads(statement):
                raise WarehouseError(f"the marts are read-only, so {statement.type.name} is not allowed")
        reader = connection.execute(sql).to_arrow_reader(10_000)
    except duckdb.Error as error:
        raise WarehouseError(str(error)) from error
    rows = (row for batch in reader for row in zip(*(column.to_pylist() for column in batch.columns), strict=True))
    return Rows(reader.schema.names, rows)


def _only_reads(statement: duckdb.Statement) -> bool:
    words = statement.query.upper().split()
    if statement.type == duckdb.StatementType.EXPLAIN:
        return "ANALYZE" not in statement.query.upper() and "ANALYSE" not in statement.query.upper()
    # DuckDB expands a PIVOT into a temporary type, which has no text of its own, and the query.
    return statement.type == duckdb.StatementType.SELECT or (statement.type == duckdb.StatementType.CREATE and not words)
