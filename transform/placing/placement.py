"""Runs the placing of statements in the warehouse, and reads back what it found."""

from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import Path

import duckdb
import polars as pl

from transform.choosing.precedence import KEY, by_precedence
from transform.mapping.canonical import row_frame
from transform.mapping.evidence import EVIDENCE


class Placement:
    """Valid until the warehouse changes. With `before_id`, as if no reading from that one on were stored."""

    def __init__(self, connection: duckdb.DuckDBPyConnection, today: date, before_id: int | None = None) -> None:
        self.connection = connection
        connection.execute("SET VARIABLE today = ?", [today])
        connection.execute("SET VARIABLE before_id = ?::UBIGINT", [before_id])
        for step in ("manifests", "statements", "copies", "candidates", "across_files"):
            connection.execute((Path(__file__).parent / f"{step}.sql").read_text("utf-8"))
        connection.register("form_rows", row_frame().to_arrow())
        connection.register("corrections", self._corrections().to_arrow())
        connection.execute("""
            CREATE OR REPLACE TEMP TABLE open_issues AS
            SELECT c.country, c.company_id, c.period_end, c.fiscal_year, c.file, c.unit, c.page, c.method, i.*
            FROM candidates c JOIN canonical_issues i USING (statement_id, is_prior)
            ANTI JOIN corrections x ON i.code = 'figure_withheld'
                AND (x.country, x.company_id, x.period_end, x.item) = (c.country, c.company_id, c.period_end, i.item)
        """)

    def _corrections(self) -> pl.DataFrame:
        rows = self.query("""
            SELECT p.* REPLACE (coalesce(p.unit, f.unit) AS unit)
            FROM raw_panel p JOIN used_files f USING (reading_id) WHERE is_correction
        """)
        amounts = rows.select(*KEY, pl.col(pl.Float64).exclude("unit") * pl.col("unit").fill_null(1))
        long = amounts.unpivot(index=KEY, variable_name="item", value_name="amount").cast({"amount": pl.Float64})
        return long.drop_nulls().unique().filter(pl.struct(*KEY, "item").is_unique())

    def patches(self, years: Sequence[int]) -> pl.DataFrame:
        """The printed lines that corrections replace, each in its period's best statement."""
        lines = self.query(f"""
            SELECT c.*, item, amount, line, NULL::BIGINT AS row
            FROM corrections JOIN candidates c USING (country, company_id, period_end)
            JOIN canonical_lines USING (statement_id, item)
            WHERE {in_years(years)}
        """)
        best = by_precedence(lines, *KEY, "item").unique([*KEY, "item"], keep="first")
        return best.select(*KEY, "item", "amount", "unit", "statement_id", "is_prior", "line")

    def raw(self, statement_ids: pl.Series) -> tuple[pl.DataFrame, pl.DataFrame]:
        condition = f"WHERE statement_id IN ({', '.join(map(str, statement_ids.unique()))})"
        return self.query(f"FROM raw_statements {condition}"), self.query(f"FROM raw_lines {condition}")

    def query(self, sql: str) -> pl.DataFrame:
        return pl.DataFrame(self.connection.sql(sql).to_arrow_table())

    def years(self) -> list[tuple[int, int, str]]:
        """For each fiscal year, about how many rows it has and a digest of everything that feeds it."""
        return self.query("""
            WITH sources AS (
                SELECT fiscal_year, 0.2 AS rows, hash(c) AS digest
                FROM (SELECT * EXCLUDE (statement_id) FROM candidates) c
                UNION ALL
                SELECT fiscal_year, 0, hash(file, reason)
                FROM suspects JOIN candidates USING (file, statement_id, is_prior)
                UNION ALL
                SELECT fiscal_year, 0, hash(country, company_id, period_end) FROM unread_incomes
                SEMI JOIN candidates USING (fiscal_year)
                UNION ALL
                SELECT fiscal_year, panel_years.rows, hash(reading_key, file, unit, filed_on, future.rows)
                FROM panel_years JOIN used_files USING (reading_id)
                LEFT JOIN future_rows future USING (reading_id, fiscal_year)
            )
            SELECT fiscal_year, ceil(sum(rows))::BIGINT, sum(digest)::VARCHAR FROM sources GROUP BY 1 ORDER BY 1
        """).rows()

    def candidates(self, years: Sequence[int]) -> pl.DataFrame:
        return self.query(f"FROM candidates WHERE {in_years(years)}")

    def amounts(self, kind: str, years: Sequence[int]) -> pl.DataFrame:
        return self.query(f"""
            FROM canonical_{kind} SEMI JOIN (FROM candidates WHERE {in_years(years)}) USING (statement_id, is_prior)
        """)

    def unread_incomes(self, years: Sequence[int]) -> pl.DataFrame:
        """The periods whose income statement was filed, and is withheld wholly or in part."""
        return self.query(f"""
            SELECT DISTINCT country, company_id, period_end, fiscal_year FROM unread_incomes
            WHERE {in_years(years)} ORDER BY ALL
        """)

    def table_rows(self, years: Sequence[int]) -> pl.DataFrame:
        """The rows of panels and long facts, with the amounts that any of them has."""
        used = f"FROM panel_years JOIN used_files USING (reading_id) WHERE {in_years(years)}"
        names = self.query(f"SELECT DISTINCT unnest(amounts) AS name {used} ORDER BY 1")["name"]
        return self.query(f"""
            SELECT
                country, company_id, period_end, period_start, currency, is_consolidated, is_correction, note, row,
                file, sha256, coalesce(p.unit, f.unit, 1) AS unit, coalesce(p.filed_on, f.filed_on) AS filed_on,
                coalesce(is_date_assumed, false) AS is_date_assumed
                {"".join(f', "{name}"' for name in names)}
            FROM raw_panel p JOIN used_files f USING (reading_id)
            WHERE period_end BETWEEN DATE '{min(years)}-01-01' AND DATE '{max(years)}-12-31'
                AND year(period_end) IN ({", ".join(map(str, years))}) AND period_end <= getvariable('today')
        """)

    def statement_lines(self, year: int) -> Iterator[pl.DataFrame]:
        """In pieces, since a year of them can be larger than memory."""
        result = self.connection.sql(f"""
            SELECT
                c.country, c.company_id, c.period_end, c.fiscal_year,
                c.file, r.page, c.kind AS statement, r.line, r.mark, l.item AS form_row,
                CASE WHEN l.item = lower(l.item) THEN split_part(l.item, '#', 1) END AS item,
                coalesce(r.label, i.label, r.code) AS label,
                round(CASE WHEN c.is_prior THEN l.prior ELSE l.current END * c.unit, 4) AS amount,
                c.currency, c.unit, c.distance > 0 AS is_comparative, c.is_consolidated, c.method, r.row, r.top,
                {list(EVIDENCE)}[1 + CASE WHEN c.is_prior THEN prior_evidence ELSE current_evidence END] AS evidence
            FROM candidates c
            JOIN canonical_lines l USING (statement_id)
            JOIN raw_lines r USING (statement_id, line)
            LEFT JOIN form_rows i USING (form, item)
            WHERE fiscal_year = {year} AND isfinite(amount) AND NOT c.is_withheld
            ORDER BY c.country, c.company_id, c.period_end, c.file, c.kind, c.statement_id, r.line
        """)
        return (pl.DataFrame(batch) for batch in result.to_arrow_reader(250_000))

    def records_digest(self) -> str:
        """Of everything that describes companies, other than their figures."""
        return self.query("""
            SELECT concat(
                (SELECT sum(hash(reading_key, file)) FROM used_files JOIN readings USING (reading_id)
                    WHERE has_records),
                ':',
                (SELECT sum(hash(file, country, company_id, period_end, name, nace, problem)) FROM placed_statements)
            )
        """).item()


def next_balance_date(connection: duckdb.DuckDBPyConnection, today: date) -> date | None:
    """The first stored one after today. Until that day, the passing of time places nothing anew."""
    query = """
        SELECT min(day) FROM (
            SELECT coalesce(period_end, make_date(fiscal_year, 12, 31)) AS day FROM raw_statements
            UNION ALL SELECT period_end FROM raw_panel
            UNION ALL SELECT period_end FROM raw_manifest
        ) WHERE day > ?
    """
    [(day,)] = connection.execute(query, [today]).fetchall()
    return day


def in_years(years: Sequence[int]) -> str:
    return f"fiscal_year IN ({', '.join(map(str, years))})"
