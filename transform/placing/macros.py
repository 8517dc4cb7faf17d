"""Expressions that the store's SQL shares with the placing of statements."""

import duckdb

_MACROS = r"""
    -- It tells one reading from every other, and is the same in any warehouse that holds that reading.
    CREATE OR REPLACE TEMP MACRO reading_key(sha256, basis, status, reason) AS hash(sha256, basis, status, reason);

    -- The file that a manifest means by a name.
    CREATE OR REPLACE TEMP MACRO steps_up(name) AS length(regexp_extract(name, '^(\.\./)*')) // 3;
    CREATE OR REPLACE TEMP MACRO named_path(manifest, name) AS CASE
        WHEN regexp_matches(name, '^(/|[A-Za-z]:/)') THEN name
        ELSE array_to_string(string_split(manifest, '/')[: -2 - steps_up(name)], '/')
            || '/' || name[3 * steps_up(name) + 1 :]
    END;

    CREATE OR REPLACE TEMP MACRO months_after(day, months) AS CASE
        WHEN day = last_day(day) THEN last_day(day + to_months(months::INT))
        ELSE (day + to_months(months::INT))::DATE
    END;
    CREATE OR REPLACE TEMP MACRO years_before(day, years) AS months_after(day, -12 * years);
"""


def define_macros(connection: duckdb.DuckDBPyConnection) -> None:
    connection.execute(_MACROS)
