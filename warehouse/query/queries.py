"""Read-only queries on the marts."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import duckdb
import polars as pl

from warehouse import WarehouseError

# An id with one slip, or a name that starts much like the text.
_ALIKE = """
    SELECT concat_ws(' ', company_id, name) AS company, greatest(
        CASE WHEN length($text) > 5 AND damerau_levenshtein(company_id, $padded) = 1 THEN 1 END,
        jaro_winkler_similarity(left(strip_accents(lower(name)), length($text) + 1), strip_accents(lower($text)))
    ) AS likeness
    FROM companies WHERE likeness > 0.88 ORDER BY likeness DESC, company_id LIMIT 3
"""


class QuestionError(WarehouseError):
    """The question names something that there is not, or could mean two things."""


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
        reader = connection.sql(sql).to_arrow_reader(10_000)
    except duckdb.Error as error:
        raise WarehouseError(str(error)) from error
    rows = (row for batch in reader for row in zip(*(column.to_pylist() for column in batch.columns), strict=True))
    return Rows(reader.schema.names, rows)


def frame(connection: duckdb.DuckDBPyConnection, sql: str, **parameters: object) -> pl.DataFrame:
    """The result of a query. Parameters that it does not name are ignored."""
    used = {name: value for name, value in parameters.items() if re.search(rf"\${name}\b", sql)}
    return pl.DataFrame(connection.sql(sql, params=used or None).to_arrow_table())


def find_company(connection: duckdb.DuckDBPyConnection, wanted: str) -> dict[str, Any]:
    """The row of `companies` for an id with or without its zeros, a country:id, or a part of a name."""
    text = wanted.strip()
    by_id = "company_id IN ($text, $padded) OR company_key = upper($text)"
    by_name = "contains(strip_accents(lower(name)), strip_accents(lower($text)))"
    for condition in (by_id, "lower(name) = lower($text)", by_name):
        matches = frame(
            connection, f"FROM companies WHERE {condition} LIMIT 6", text=text, padded=text.replace(" ", "").zfill(8)
        )
        if len(matches) == 1:
            return matches.row(0, named=True)
        if len(matches) > 1:
            listed = ", ".join(f"{key} {name or ''}".strip() for key, name in matches["company_key", "name"].rows())
            raise QuestionError(f"{wanted!r} fits several companies: {listed}")
    close = frame(connection, _ALIKE, text=text[:100], padded=text[:100].replace(" ", "").zfill(8))["company"]
    hint = f"; did you mean {' or '.join(close)}?" if len(close) else ""
    raise QuestionError(f"no company {wanted!r} in the marts{hint}")


def _only_reads(statement: duckdb.Statement) -> bool:
    text = statement.query.strip().upper()
    if statement.type == duckdb.StatementType.EXPLAIN:
        return "ANALY" not in text  # EXPLAIN ANALYZE runs its statement
    # DuckDB turns a query with a PIVOT into several statements.
    is_pivot = statement.type == duckdb.StatementType.MULTI and text.startswith(("PIVOT", "SELECT", "FROM", "WITH"))
    return statement.type == duckdb.StatementType.SELECT or is_pivot
