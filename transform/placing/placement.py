"""Runs the placing of statements in the warehouse, and reads back what it found."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import duckdb
import polars as pl

from transform.choosing.merge import KEY
from transform.mapping.canonical import row_frame


class Placement:
    """Valid until the warehouse changes."""

    def __init__(self, connection: duckdb.DuckDBPyConnection) -> None:
        self.connection = connection
        connection.execute((Path(__file__).parent / "placing.sql").read_text("utf-8"))
        connection.register("form_rows", row_frame().to_arrow())
        connection.register("corrections", self._corrections().to_arrow())
        connection.execute("""
            CREATE OR REPLACE TEMP TABLE open_issues AS
            SELECT c.country, c.company_id, c.period_end, c.fiscal_year, c.file, c.unit, c.page, i.*
            FROM candidates c JOIN canonical_issues i USING (statement_id, is_prior)
            ANTI JOIN corrections x ON i.code = 'figure_withheld'
                AND (x.country, x.company_id, x.period_end, x.item) = (c.country, c.company_id, c.period_end, i.item)
        """)

    def _corrections(self) -> pl.DataFrame:
        rows = self.query("FROM raw_panel SEMI JOIN used_files USING (reading_id) WHERE is_correction")
        amounts = rows.select(*KEY, pl.col(pl.Float64).exclude("unit") * pl.col("unit").fill_null(1))
        long = amounts.unpivot(index=KEY, variable_name="item", value_name="amount").cast({"amount": pl.Float64})
        return long.drop_nulls().unique().filter(pl.struct(*KEY, "item").is_unique())

    def patches(self, years: Sequence[int]) -> pl.DataFrame:
        """The printed lines that corrections replace, each in its period's best statement."""
        return self.query(f"""
            SELECT country, company_id, period_end, item, amount, unit, statement_id, is_prior, line
            FROM corrections JOIN candidates USING (country, company_id, period_end)
            JOIN canonical_lines USING (statement_id, item)
            WHERE {_in(years)}
            QUALIFY 1 = row_number() OVER (
                PARTITION BY country, company_id, period_end, item
                ORDER BY is_consolidated, distance, revision DESC, filed_on DESC, compiled_on DESC, figures DESC, sha256
            )
        """)

    def raw(self, statement_ids: pl.Series) -> tuple[pl.DataFrame, pl.DataFrame]:
        condition = f"WHERE statement_id IN ({', '.join(map(str, statement_ids.unique()))})"
        return self.query(f"FROM raw_statements {condition}"), self.query(f"FROM raw_lines {condition}")

    def doubts(self) -> pl.DataFrame:
        """Withheld figures that no correction has settled."""
        return self.query("""
            SELECT
                country, company_id, period_end, item, file, unit, r.page, r.line, coalesce(r.label, r.code) AS label,
                n.first_reading, n.picture
            FROM open_issues i JOIN raw_lines r USING (statement_id, line)
            LEFT JOIN raw_cell_notes n
                ON (n.statement_id, n.line, n.amount_column = 'prior') = (i.statement_id, i.line, i.is_prior)
            WHERE i.code = 'figure_withheld'
        """)

    def query(self, sql: str) -> pl.DataFrame:
        return pl.DataFrame(self.connection.sql(sql).to_arrow_table())

    def years(self) -> dict[int, tuple[int, str]]:
        """For each fiscal year, about how many rows it has and a digest of everything that feeds it."""
        found = self.query("""
            WITH sources AS (
                SELECT fiscal_year, 0.2 AS rows, hash(c) AS digest FROM candidates c
                UNION ALL
                SELECT fiscal_year, rows, hash(reading_id, file, unit, filed_on)
                FROM panel_years JOIN used_files USING (reading_id)
            )
            SELECT fiscal_year, ceil(sum(rows))::BIGINT, sum(digest)::VARCHAR FROM sources GROUP BY 1 ORDER BY 1
        """)
        return {year: (rows, digest) for year, rows, digest in found.rows()}

    def candidates(self, years: Sequence[int]) -> pl.DataFrame:
        return self.query(f"FROM candidates WHERE {_in(years)}")

    def amounts(self, kind: str, years: Sequence[int]) -> pl.DataFrame:
        return self.query(f"""
            FROM canonical_{kind} SEMI JOIN (FROM candidates WHERE {_in(years)}) USING (statement_id, is_prior)
        """)

    def table_rows(self, years: Sequence[int]) -> pl.DataFrame:
        """The rows of panels and long facts, with the amounts that any of them has."""
        used = f"FROM panel_years JOIN used_files USING (reading_id) WHERE {_in(years)}"
        names = self.query(f"SELECT DISTINCT unnest(amounts) AS name {used} ORDER BY 1")["name"]
        return self.query(f"""
            SELECT
                country, company_id, period_end, period_start, currency, is_consolidated, is_correction, note, row,
                file, sha256, coalesce(p.unit, f.unit, 1) AS unit, coalesce(p.filed_on, f.filed_on) AS filed_on
                {"".join(f', "{name}"' for name in names)}
            FROM raw_panel p JOIN used_files f USING (reading_id)
            WHERE period_end BETWEEN DATE '{min(years)}-01-01' AND DATE '{max(years)}-12-31'
                AND year(period_end) IN ({", ".join(map(str, years))})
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
                c.currency, c.unit, c.distance > 0 AS is_comparative, c.is_consolidated, c.method, r.row, r.top
            FROM candidates c
            JOIN canonical_lines l USING (statement_id)
            JOIN raw_lines r USING (statement_id, line)
            LEFT JOIN form_rows i USING (form, item)
            WHERE fiscal_year = {year} AND isfinite(amount)
            ORDER BY c.country, c.company_id, c.period_end, c.file, c.kind, c.statement_id, r.line
        """)
        return (pl.DataFrame(batch) for batch in result.to_arrow_reader(250_000))

    def records_digest(self) -> str:
        """Of everything that describes companies, other than their figures."""
        return self.query("""
            SELECT concat(
                (SELECT sum(hash(reading_id, file)) FROM used_files JOIN readings USING (reading_id) WHERE has_records),
                (SELECT sum(hash(statement_id, company_id, period_end)) FROM placed_statements)
            )
        """).item()

    def statement_issues(self, years: Sequence[int]) -> pl.DataFrame:
        return self.query(f"""
            SELECT
                country, company_id, period_end, file, coalesce(r.page, own.page, i.page) AS page, i.code, i.item,
                found * unit AS found, expected * unit AS expected, coalesce(r.label, r.code) AS detail
            FROM open_issues i
            LEFT JOIN raw_lines r USING (statement_id, line)
            LEFT JOIN (
                SELECT statement_id, item, min(page) AS page
                FROM canonical_lines SEMI JOIN canonical_issues USING (statement_id, item)
                JOIN raw_lines USING (statement_id, line) GROUP BY ALL
            ) own USING (statement_id, item)
            WHERE {_in(years)}
            UNION ALL BY NAME
            SELECT
                country, company_id, period_end, file, r.page, 'figure_repaired' AS code, item,
                coalesce(accepted, 0) * unit AS found,
                coalesce((first_reading * unit)::BIGINT::VARCHAR, 'no figure') AS detail
            FROM raw_cell_notes n JOIN raw_lines r USING (statement_id, line)
            JOIN canonical_lines USING (statement_id, line)
            JOIN candidates c ON (c.statement_id, c.is_prior) = (n.statement_id, n.amount_column = 'prior')
            WHERE is_repair AND item IS NOT NULL AND {_in(years)}
        """)

    def filings(self) -> pl.DataFrame:
        return self.query("""
            WITH placed AS (
                SELECT
                    file,
                    CASE WHEN count(DISTINCT company_id) = 1 AND bool_and(has_company) THEN min(country) END AS country,
                    CASE WHEN count(DISTINCT company_id) = 1 AND bool_and(has_company)
                        THEN min(company_id) END AS company_id,
                    max(period_end) AS period_end,
                    max(filed_on) AS filed_on,
                    bool_or(is_consolidated) AS is_consolidated,
                    array_to_string(list_sort(list(DISTINCT kind)), ',') AS statements,
                    min(problem) AS problem
                FROM placed_copies GROUP BY 1
            ),
            withheld AS (
                SELECT file, count(*) FILTER (code = 'figure_withheld') AS figures,
                    bool_or(code = 'statement_withheld') AS whole
                FROM open_issues WHERE code IN ('figure_withheld', 'statement_withheld') GROUP BY 1
            ),
            judged AS (
                SELECT f.file, f.sha256, r.format, coalesce(p.filed_on, o.filed_on) AS filed_on,
                    p.* EXCLUDE (file, problem, filed_on), CASE
                    WHEN f.error IS NOT NULL THEN ('rejected', f.error)
                    WHEN x.sha256 IS NOT NULL THEN ('withdrawn', coalesce(x.note, 'withdrawn by the user'))
                    WHEN r.status = 'rejected' THEN (r.status, r.reason)
                    WHEN o.original <> f.file THEN ('duplicate', 'the same content as ' || o.original)
                    WHEN p.problem IS NOT NULL THEN ('needs_review', p.problem || '. A manifest can settle this')
                    WHEN r.status IS NOT NULL THEN (r.status, r.reason)
                    WHEN w.whole THEN ('needs_review', 'a statement is withheld: too many of its sums fail')
                    WHEN w.figures > 0
                        THEN ('needs_review', w.figures || ' doubtful figures are withheld: see bonita review')
                    WHEN p.file IS NOT NULL OR r.has_records THEN ('loaded', NULL)
                    WHEN r.format = 'xbrl' THEN ('unsupported', 'none of its XBRL concepts is mapped to an item')
                    ELSE ('no_statements', 'no balance sheet, income statement or cash flow statement was found')
                END::STRUCT(status VARCHAR, reason VARCHAR) AS outcome
                FROM files f
                LEFT JOIN readings r USING (sha256)
                LEFT JOIN withdrawals x USING (sha256)
                LEFT JOIN originals o USING (file)
                LEFT JOIN placed p USING (file)
                LEFT JOIN withheld w USING (file)
                WHERE NOT f.is_archive
            )
            SELECT * EXCLUDE (outcome), outcome.status, outcome.reason, year(period_end) AS fiscal_year
            FROM judged ORDER BY file
        """)

    def file_issues(self) -> pl.DataFrame:
        return self.query("""
            SELECT file, 'file_warning' AS code, unnest(warnings) AS detail
            FROM used_files JOIN readings USING (reading_id)
            UNION ALL BY NAME
            SELECT manifest_file AS file, 'file_warning' AS code,
                'the manifest names ' || count(*) || ' files that were not found, such as ' || min(file) AS detail
            FROM manifest_entries ANTI JOIN files USING (file) GROUP BY manifest_file
            UNION ALL BY NAME
            SELECT DISTINCT country, company_id, period_end, file, 'manifest_overrides' AS code, overridden AS detail
            FROM placed_statements WHERE overridden IS NOT NULL AND problem IS NULL
            UNION ALL BY NAME
            SELECT file, 'unmapped_concepts' AS code, count(*) AS found,
                array_to_string(list(label ORDER BY label)[:50], ', ') AS detail
            FROM (
                SELECT reading_id, min(label) AS label
                FROM raw_statements JOIN raw_lines USING (statement_id)
                LEFT JOIN canonical_lines USING (statement_id, line)
                WHERE method = 'xbrl' GROUP BY reading_id, code HAVING count(item) = 0
            ) JOIN used_files USING (reading_id) GROUP BY file
        """)

    def profiles(self) -> pl.DataFrame:
        """What each source says about a company. Users' own tables outrank registers, and registers filings."""
        return self.query("""
            SELECT c.* EXCLUDE (reading_id, row), file, CASE WHEN c.source IS NULL THEN 0 ELSE 1 END AS standing
            FROM raw_companies c JOIN used_files USING (reading_id)
            UNION ALL BY NAME
            SELECT DISTINCT country, company_id, name, nace, period_end AS as_of, file, 2 AS standing
            FROM placed_statements WHERE problem IS NULL AND (name IS NOT NULL OR nace IS NOT NULL)
        """)


def _in(years: Sequence[int]) -> str:
    return f"fiscal_year IN ({', '.join(map(str, years))})"
