"""Runs the placing of statements in the warehouse, for as many files as are asked about."""

from datetime import date
from pathlib import Path

import duckdb
import polars as pl

from transform.placing.corrections import judged_corrections

_MOST_FILES_APART = 40_000  # a build that asks about more will soon ask about all
_DIGESTS = "SELECT concat(sum(as_read) FILTER (is_withdrawal IS NOT true)), concat(sum(digest)) FROM file_facts"
_READINGS_IN_USE = "SELECT basis, count(*) FROM readings SEMI JOIN file_facts USING (reading_id) GROUP BY 1 ORDER BY 1"


class Placement:
    """Valid until the warehouse changes. With `before_id`, as if no reading from that one on were stored.

    Its temporary tables hold the files that were last asked about, their clusters, and all that bears on records.
    """

    def __init__(self, connection: duckdb.DuckDBPyConnection, today: date, before_id: int | None = None) -> None:
        self.connection = connection
        self._is_clustered = self._is_placed = self._is_complete = False
        connection.execute("SET VARIABLE today = ?", [today])
        connection.execute("SET VARIABLE before_id = ?::UBIGINT", [before_id])
        self._run("in_use", "manifests" if self.has_rows("raw_manifest") else "no_manifests", "file_facts")
        # Of the files as they were read, less the manifests that withdraw others, and of all that feeds the marts.
        self.as_read, self.as_stored = self.query(_DIGESTS).row(0)
        self.provenance_counts = dict(self.query(_READINGS_IN_USE).rows())

    def of_records(self) -> "Placement":
        if not self._is_placed:
            self._place("false")
        return self

    def of_files(self, files: pl.DataFrame) -> "Placement":
        """Their names are in the table `due_files` from now on."""
        self.keep("due_files", files.select("file"))
        return self._covering("file IN (FROM due_files)", len(files))

    def of_periods(self, periods: pl.DataFrame) -> "Placement":
        """These companies and fiscal years are in the table `due_periods` from now on."""
        self.keep("due_periods", periods.select("country", "company_id", "fiscal_year"))
        return self._covering("cluster IN (SELECT cluster_of(hash(company_id)) FROM due_periods)", len(periods))

    def findings(self) -> pl.DataFrame:
        """What placing has to say about the due files. It is in the table `file_findings` from now on."""
        self._run("findings")
        return self.query("FROM file_findings")

    def close(self) -> None:
        names = self.connection.execute("SELECT table_name FROM duckdb_tables() WHERE temporary").fetchall()
        self.connection.execute(";".join(f"DROP TABLE temp.{name}" for (name,) in names))

    def has_rows(self, table: str) -> bool:
        """Planning a query takes longer than asking whether there is anything to run it on."""
        return bool(self.connection.execute(f"SELECT 1 FROM {table} LIMIT 1").fetchall())

    def query(self, sql: str) -> pl.DataFrame:
        return pl.DataFrame(self.connection.sql(sql).to_arrow_table())

    def keep(self, name: str, frame: pl.DataFrame) -> None:
        self.connection.register("given", frame.to_arrow())
        self.connection.execute(f"CREATE OR REPLACE TEMP TABLE {name} AS FROM given")
        self.connection.unregister("given")

    def file_ledger(self) -> pl.DataFrame:
        """Each file, with a digest of all that its outcome depends on. A panel weighs as much as its rows."""
        self._cluster()
        files = self.query("""
            SELECT file, cluster, digest, (2 + coalesce(panel.rows, 0))::BIGINT AS weight, reading_id AS place
            FROM clustered
            LEFT JOIN (SELECT reading_id, sum(rows) AS rows FROM panel_years GROUP BY 1) panel USING (reading_id)
        """)
        digests = pl.struct("digest", whole=pl.col("digest").sum().over("cluster"))
        return files.with_columns(digest=digests.hash()).drop("cluster")

    def records_digest(self) -> str:
        """Of everything that describes companies, other than their statements."""
        self._cluster()
        return self.query(f"SELECT concat(sum(digest)) FROM clustered WHERE {_in_clusters('bears_on_records')}").item()

    def _covering(self, wanted: str, count: int) -> "Placement":
        if not self._is_complete and count > _MOST_FILES_APART:
            self._place("true")
            self._is_complete = True
        if self._is_complete:
            return self
        missing = f"FROM clustered ANTI JOIN files_in_scope USING (file) WHERE {wanted} LIMIT 1"
        if not self._is_placed or len(self.query(missing)):
            self._place(wanted)
        return self

    def _cluster(self) -> None:
        if not self._is_clustered:
            self._run("clusters")
            self._is_clustered = True

    def _place(self, wanted: str) -> None:
        self._cluster()
        self.connection.execute(f"""
            CREATE OR REPLACE TEMP TABLE files_in_scope AS
            SELECT file, reading_id FROM clustered WHERE {_in_clusters(f"bears_on_records OR {wanted}")}
        """)
        self._run("described", "statements", "copies", "candidates")
        self._run("across_files" if self.has_rows("candidates") else "across_no_files")
        self._keep_corrections()
        self.connection.execute("""
            CREATE OR REPLACE TEMP TABLE open_issues AS
            SELECT c.country, c.company_id, c.period_end, c.fiscal_year, c.file, c.unit, c.page, c.method, i.*
            FROM candidates c JOIN canonical_issues i USING (statement_id, is_prior)
            ANTI JOIN corrections x ON i.code = 'figure_withheld'
                AND (x.country, x.company_id, x.period_end, x.item) = (c.country, c.company_id, c.period_end, i.item)
        """)
        self._is_placed = True

    def _run(self, *steps: str) -> None:
        for step in steps:
            self.connection.execute((Path(__file__).parent / f"{step}.sql").read_text("utf-8"))

    def _keep_corrections(self) -> None:
        """All that bears on a correction is always in scope, so the first placing settles them."""
        if self._is_placed:
            return
        if not self.has_rows("raw_panel WHERE is_correction"):
            self._run("no_corrections")
            return
        for name, rows in judged_corrections(self.query, self.keep).items():
            self.keep(name, rows)


def _in_clusters(condition: str) -> str:
    return f"cluster IN (SELECT cluster FROM clustered WHERE {condition})"
