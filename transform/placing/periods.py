"""What was filed for some companies and fiscal years."""

from collections.abc import Iterator

import polars as pl

from transform.choosing.precedence import KEY
from transform.mapping.canonical import row_frame
from transform.mapping.evidence import AS_PRINTED, PROVED
from transform.placing.batches import without_figures
from transform.placing.corrections import changed_by, named_lines, row_columns
from transform.placing.placement import Placement
from transform.placing.reasons import with_texts

IS_DUE = "SEMI JOIN due_periods USING (country, company_id, fiscal_year)"
# Only a join on one column filters a table as it is scanned, which on a night takes a quarter of the time.
_OF_DUE_STATEMENTS = "SEMI JOIN due_candidates USING (statement_id)"
_STATEMENT_WEIGHT = 4  # in rows of a panel


def period_ledger(placement: Placement) -> pl.DataFrame:
    """For each due file, the companies and years that it feeds, with a digest of how."""
    return placement.query(f"""
        WITH statements AS (
            SELECT file, country, company_id, fiscal_year, {_STATEMENT_WEIGHT} AS weight, statement_id AS place,
                hash(struct_update(c, statement_id := 0)) AS digest
            FROM candidates c
            UNION ALL
            SELECT file, country, company_id, fiscal_year, 0, statement_id, hash(file, code, other_file, period_end)
            FROM suspects JOIN candidates USING (file, statement_id, is_prior)
            UNION ALL
            SELECT file, country, company_id, fiscal_year, 0, statement_id, hash(file, period_end)
            FROM candidates SEMI JOIN unread_incomes USING (country, company_id, period_end)
        ),
        sources AS (
            SELECT file, country, company_id, fiscal_year, sum(weight) AS weight, min(place) AS place,
                (sum(digest) % {2**64})::UBIGINT AS digest
            FROM statements SEMI JOIN due_files USING (file) GROUP BY ALL
            UNION ALL
            SELECT file, country, company_id, year(period_end), 1, 0, hash(f.digest, country, company_id, period_end)
            FROM raw_panel JOIN (
                SELECT file, reading_id, hash(reading_key, file, unit, currency, filed_on, amended) AS digest
                FROM used_files SEMI JOIN due_files USING (file) LEFT JOIN amendments USING (sha256)
            ) f USING (reading_id)
            WHERE period_end <= getvariable('today')
        )
        SELECT * REPLACE (fiscal_year::INT AS fiscal_year, weight::BIGINT AS weight, place::BIGINT AS place)
        FROM sources
    """)


class FiledPeriods:
    """Valid until the placement is asked about anything else."""

    def __init__(self, placement: Placement, periods: pl.DataFrame) -> None:
        self.query, self._connection = placement.of_periods(periods).query, placement.connection
        self.has_corrections = placement.has_rows("corrections")
        self._years = sorted(periods["fiscal_year"].unique())
        self._in_years = f"fiscal_year IN ({', '.join(map(str, self._years))})"
        due = f"FROM candidates {IS_DUE} WHERE {self._in_years}"
        # Statements that are built together were stored together, so most of the year's wide rows can be skipped.
        first, last = self.query(f"SELECT min(statement_id), max(statement_id) {due}").fill_null(0).row(0)
        self._connection.execute(f"""
            CREATE OR REPLACE TEMP TABLE due_candidates AS
            SELECT *, row_number() OVER (ORDER BY country, company_id, period_end, file, kind, statement_id) - 1 AS turn
            {due} AND statement_id BETWEEN {first} AND {last}
        """)
        self.candidates = self.query("SELECT * EXCLUDE (turn) FROM due_candidates ORDER BY turn")
        if len(self.candidates):
            placement.keep("form_rows", row_frame())

    def corrected_figures(self) -> pl.DataFrame | None:
        """The canonical figures that change with the printed lines that corrections replace. None if there are none."""
        if not self.has_corrections:
            return None
        return changed_by(self.query("FROM corrections"), named_lines(self.query, "due_candidates"), self.query)

    def with_proof(self, tables: pl.DataFrame) -> pl.DataFrame:
        """`candidates` with `is_proved`, which is worked out only if a row of `tables` is of the same company.

        A file's statements of a period are proved if sums prove more of their figures than they leave in doubt.
        """
        rows = tables.lazy().filter(~pl.col("is_correction").fill_null(False))
        if (
            self.candidates.is_empty()
            or rows.join(self.candidates.lazy(), KEY[:2], "semi").head(1).collect().is_empty()
        ):
            return self.candidates.with_columns(is_proved=False)
        proof = self.query(f"""
            WITH figures AS (
                SELECT file, company_id, period_end, if(is_prior, prior_evidence, current_evidence) AS evidence
                FROM due_candidates JOIN canonical_lines l USING (statement_id)
                WHERE if(is_prior, l.prior, l.current) <> 0 AND NOT is_withheld
            )
            SELECT file, company_id, period_end,
                count(*) FILTER (evidence = {PROVED}) > count(*) FILTER (evidence = {AS_PRINTED}) AS is_proved
            FROM figures GROUP BY ALL
        """)
        proved = self.candidates.join(proof, on=["file", "company_id", "period_end"], how="left", maintain_order="left")
        return proved.with_columns(pl.col("is_proved").fill_null(False))

    def amounts(self, kind: str) -> pl.DataFrame:
        both_columns = f"FROM canonical_{kind} {_OF_DUE_STATEMENTS}"
        return self.query(f"FROM ({both_columns}) SEMI JOIN due_candidates USING (statement_id, is_prior)")

    def unread_incomes(self) -> pl.DataFrame:
        """The periods whose income statement was filed, and is withheld wholly or in part."""
        return self.query(f"SELECT DISTINCT country, company_id, period_end FROM unread_incomes {IS_DUE} ORDER BY ALL")

    def table_rows(self) -> pl.DataFrame:
        """The rows of panels and long facts, with the amounts that any of them has."""
        used = f"FROM panel_years JOIN used_files USING (reading_id) WHERE {self._in_years}"
        names = self.query(f"SELECT DISTINCT unnest(amounts) AS name {used} ORDER BY 1")["name"]
        rows = self.query(f"""
            SELECT {row_columns(names)}
            FROM (SELECT *, year(period_end)::INT AS fiscal_year FROM raw_panel) p {IS_DUE}
            JOIN used_files f USING (reading_id)
            WHERE period_end BETWEEN DATE '{self._years[0]}-01-01' AND DATE '{self._years[-1]}-12-31'
                AND period_end <= getvariable('today')
        """)
        return without_figures(rows, self.query("FROM void_corrections"))

    def statement_lines(self, year: int | None, at_a_time: int) -> Iterator[pl.DataFrame]:
        """Of `candidates`, which must not be empty.

        `turn` is a line's position in `candidates`, and `evidence` a code. Spelt out, they take thrice as long.
        """
        result = self._connection.sql(f"""
            SELECT
                turn, r.page, r.line, r.mark, l.item AS form_row, coalesce(r.label, i.label, r.code) AS label,
                CASE WHEN l.item = lower(l.item) THEN split_part(l.item, '#', 1) END AS item,
                round(CASE WHEN c.is_prior THEN l.prior ELSE l.current END * c.unit, 4) AS amount, r.row, r.top,
                CASE WHEN c.is_prior THEN prior_evidence ELSE current_evidence END AS evidence
            FROM due_candidates c
            JOIN canonical_lines l USING (statement_id)
            JOIN (FROM raw_lines {_OF_DUE_STATEMENTS}) r USING (statement_id, line)
            LEFT JOIN form_rows i USING (form, item)
            WHERE fiscal_year = {year} AND isfinite(amount) AND NOT c.is_withheld
            ORDER BY turn, r.line
        """)
        return (pl.DataFrame(batch) for batch in result.to_arrow_reader(at_a_time))

    def issues(self) -> pl.DataFrame:
        suspects = self.query("""
            SELECT DISTINCT country, company_id, period_end, file, page, code, other_file, day
            FROM suspects JOIN due_candidates USING (file, statement_id, is_prior)
        """)
        suspects = with_texts(suspects).select(
            "country", "company_id", "period_end", "file", "page", code=pl.lit("suspect_column"), detail="reason"
        )
        issues = self.query(f"""
            WITH due AS (FROM open_issues {IS_DUE})
            SELECT
                country, company_id, period_end, file, coalesce(r.page, own.page, i.page) AS page, i.code, i.item,
                found * unit AS found, expected * unit AS expected, coalesce(r.label, r.code) AS detail
            FROM due i
            LEFT JOIN (FROM raw_lines SEMI JOIN due USING (statement_id)) r USING (statement_id, line)
            LEFT JOIN (
                SELECT statement_id, item, min(page) AS page
                FROM canonical_lines SEMI JOIN due USING (statement_id, item)
                JOIN (FROM raw_lines SEMI JOIN due USING (statement_id)) USING (statement_id, line) GROUP BY ALL
            ) own USING (statement_id, item)
            UNION ALL BY NAME
            SELECT
                country, company_id, period_end, file, r.page, 'figure_repaired' AS code, item,
                coalesce(accepted, 0) * unit AS found,
                coalesce((first_reading * unit)::BIGINT::VARCHAR, 'no figure') AS detail
            FROM raw_cell_notes n JOIN raw_lines r USING (statement_id, line)
            JOIN canonical_lines USING (statement_id, line)
            JOIN due_candidates c ON (c.statement_id, c.is_prior) = (n.statement_id, n.amount_column = 'prior')
            WHERE is_repair AND item IS NOT NULL
        """)
        return pl.concat([issues, suspects], how="diagonal_relaxed")
