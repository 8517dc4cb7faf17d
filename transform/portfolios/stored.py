"""The stored ledgers as portfolios: the positions in force, and what was open in every snapshot."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any

import duckdb
import polars as pl

from extract.findings import Finding, Severity
from transform.portfolios.codes import SnapshotCode
from transform.portfolios.payables import name_of_payables
from transform.portfolios.series import Holdings, Series, all_series
from transform.portfolios.snapshots import Delivery, Section, Snapshot

_DELIVERIES = """
    WITH sections AS (
        SELECT reading_id, list(s ORDER BY s) AS sections FROM (
            SELECT reading_id, sheet, as_of, portfolio, sum(rows)::BIGINT AS rows,
                bool_or(is_unproved) IS true AS is_unproved, bool_or(says_receivables) IS true AS says_receivables,
                min(doubted_day) AS doubted_day, bool_or(is_month_first) AS is_month_first
            FROM ledger_sections GROUP BY ALL
        ) s GROUP BY 1
    )
    SELECT
        d.file, d.sha256, sections, arrived_on, turn, coalesce(written_at, '0001-01-01') AS written_at, source,
        coalesce(abandoned_sources, []) AS abandoned_sources,
        f.file IS NOT NULL AND turn = max(turn) OVER (PARTITION BY d.file) AS is_current,
        r.reading_id NOT IN (SELECT reading_id FROM live_readings) AS is_withdrawn, r.cut IS NOT NULL AS is_cut,
        source IN (SELECT value FROM facts WHERE name = 'inputs_folder') AS is_uploaded,
        coalesce(named.portfolio, outer_zip.portfolio) AS named_portfolio,
        if(is_current, coalesce(named.period_end, outer_zip.period_end), NULL) AS named_day,
        reading_key(d.sha256, r.basis, r.status, r.reason) AS reading_key
    FROM deliveries d JOIN readings r USING (sha256) JOIN sections USING (reading_id)
    LEFT JOIN files f ON (f.file, f.sha256) = (d.file, d.sha256)
    LEFT JOIN manifest_entries named ON named.file = d.file
    LEFT JOIN manifest_entries outer_zip ON outer_zip.file = d.archive
    ORDER BY turn, written_at, d.file
"""
_SECTION: dict[str, Any] = {
    **{"reading_id": pl.UInt64, "sheet": pl.String, "stated_day": pl.Date, "stated_portfolio": pl.String},
    **{"portfolio": pl.String, "file": pl.String, "as_of": pl.Date, "day": pl.Date, "day_before": pl.Date},
    **{"rows": pl.Int64, "reading_key": pl.UInt64, "is_in_force": pl.Boolean, "arrived_on": pl.Date},
}
# The list of ids lets DuckDB skip the other readings' rows unread.
_ROWS = """
    SELECT
        s.portfolio, s.as_of, s.day, s.day_before, s.file, s.arrived_on,
        p.* EXCLUDE (reading_id, portfolio, as_of, days_overdue, says_receivables, doubted_day, is_month_first),
        if(due_date IS NULL, days_overdue, greatest(s.as_of - due_date, 0))::INT AS days_overdue
    FROM raw_portfolio p JOIN wanted_sections s ON p.reading_id = s.reading_id
        AND p.sheet IS NOT DISTINCT FROM s.sheet AND p.as_of IS NOT DISTINCT FROM s.stated_day
        AND p.portfolio IS NOT DISTINCT FROM s.stated_portfolio
    WHERE p.reading_id IN ({ids})
"""


class Portfolios:
    """Valid until the store changes. The connection must have the temporary tables of a `Placement` at the start."""

    def __init__(self, connection: duckdb.DuckDBPyConnection, with_withdrawn: bool = False) -> None:
        self._connection = connection
        self._holdings: dict[tuple[Section, ...], Holdings] = {}
        has_any = connection.execute("FROM deliveries LIMIT 1").fetchall()
        rows = connection.sql(_DELIVERIES).to_arrow_table().to_pylist() if has_any else []
        changes = {"is_withdrawn": False} if with_withdrawn else {}
        deliveries = [
            Delivery(**row | changes | {"sections": tuple(Section(**each) for each in row["sections"])}) for row in rows
        ]
        named = [(delivery, name_of_payables(delivery)) for delivery in deliveries]
        self.series = all_series([delivery for delivery, name in named if not name], self._holdings_of)
        self.findings = {
            delivery.file: SnapshotCode.NAMED_PAYABLES.finding(name=name)
            for delivery, name in named
            if name and delivery.is_current and not delivery.is_withdrawn
        }
        self.findings |= {file: finding for series in self.series for file, finding in series.findings.items()}
        self._holdings.clear()

    @cached_property
    def sections(self) -> pl.DataFrame:
        """A row for each section of each snapshot. Its `day` is the snapshot's, and `as_of` its own."""
        return pl.DataFrame([row for series in self.series for row in _section_rows(series)], _SECTION, orient="row")

    @cached_property
    def _in_force(self) -> pl.DataFrame:
        return self.sections.filter("is_in_force")

    @cached_property
    def _held(self) -> pl.DataFrame:
        rows = [row for series in self.series for snapshot in series.held for row in _rows_of(snapshot, "")]
        return pl.DataFrame(rows, _SECTION, orient="row")

    def digest(self) -> object:
        """Of the positions in force, of those that are held back, and of the findings."""
        return [rows.drop("reading_id").rows() for rows in (self._in_force, self._held)], self.findings

    def held_sums(self) -> pl.DataFrame | None:
        """What each upload that waits to be named holds, by currency. None if none waits."""
        sums = "file, currency, max(as_of) AS as_of, count(*) AS positions, sum(exposure) AS exposure"
        return self._rows(self._held, f"SELECT {sums} FROM rows GROUP BY ALL ORDER BY ALL") if len(self._held) else None

    def positions(self) -> pl.DataFrame:
        """The rows of the snapshots in force."""
        return self._rows(self._in_force, "SELECT * FROM rows ORDER BY portfolio, file, sheet, row, days_overdue")

    def profiles(self) -> pl.DataFrame:
        """What the ledgers in force say about their customers."""
        query = """
            SELECT DISTINCT * EXCLUDE (reading_id, row) FROM raw_companies SEMI JOIN wanted_sections USING (reading_id)
            SEMI JOIN rows USING (country, company_id) WHERE source = 'portfolio'
        """
        return self._rows(self._in_force, query)

    def companies(self, country: str) -> list[str]:
        """The IČOs of the customers in force, the largest exposure first."""
        query = f"""
            SELECT company_id FROM rows WHERE country = '{country}' AND regexp_full_match(company_id, '\\d{{8}}')
            GROUP BY 1 ORDER BY max(exposure) DESC NULLS LAST, 1
        """
        return self._rows(self._in_force, query)["company_id"].to_list()

    def issues(self) -> pl.DataFrame:
        """The findings about whole ledgers, as quality issues."""
        rows = [
            (file, _issue_code(finding), finding.text(), finding.parameters.get("file"))
            for file, finding in self.findings.items()
        ]
        return pl.DataFrame(rows, dict.fromkeys(("file", "code", "detail", "other_file"), pl.String), orient="row")

    def ledger(self) -> pl.DataFrame:
        """A row for each section, with the portfolio and day by which their history is built."""
        made_of = pl.struct(pl.exclude("reading_id", "is_in_force", "file")).hash()
        return self.sections.select("portfolio", as_of="day", digest=made_of, weight="rows", place="day")

    def rows_on(self, days: pl.DataFrame) -> pl.DataFrame:
        """The rows of the snapshots with these values of `portfolio` and `as_of`, which is here the snapshot's day."""
        wanted = self.sections.join(days, left_on=["portfolio", "day"], right_on=["portfolio", "as_of"], how="semi")
        columns = "portfolio, day AS as_of, day_before, country, company_id, name, currency, exposure, days_overdue"
        return self._rows(wanted, f"SELECT {columns}, arrived_on FROM rows")

    def contents_of(self, name: str) -> list[str]:
        """The SHA-256 of every delivery of the portfolio with this name."""
        return [
            delivery.sha256
            for series in self.series
            if name == series.name or name in series.latest.delivery.portfolios
            for delivery in series.deliveries
        ]

    def _rows(self, sections: pl.DataFrame, query: str) -> pl.DataFrame:
        """Runs a query on `rows`, which are those of these sections."""
        ids = ", ".join(map(str, sections["reading_id"].unique().sort())) or "NULL"
        self._connection.register("wanted_sections", sections.to_arrow())
        rows = self._connection.sql(f"WITH rows AS ({_ROWS.format(ids=ids)}) {query}").to_arrow_table()
        self._connection.unregister("wanted_sections")
        return pl.DataFrame(rows)

    def _holdings_of(self, snapshot: Snapshot) -> Holdings:
        sections = tuple(section for section, _ in snapshot.sections)
        if sections not in self._holdings:
            wanted = pl.DataFrame(list(_rows_of(snapshot, "")), _SECTION, orient="row")
            query = "SELECT hash(coalesce(company_id, name)) AS customer, due_date, round(exposure) AS owed FROM rows"
            rows = self._rows(wanted, query)
            invoices = rows.filter(pl.col("owed") != 0).drop_nulls()
            balances = rows.group_by("customer").agg(pl.col("owed").sum()).filter(pl.col("owed") != 0)
            is_nil = rows["owed"].to_list() == [0]
            self._holdings[sections] = Holdings(
                _hashes(rows.select("customer")), _hashes(invoices), _hashes(balances), is_nil
            )
        return self._holdings[sections]


def _issue_code(finding: Finding) -> str:
    if finding.code == SnapshotCode.PORTFOLIO_UNKNOWN:
        return "portfolio_unknown"
    return "snapshot_refused" if finding.code.severity == Severity.REVIEW else "file_warning"


def _hashes(rows: pl.DataFrame) -> frozenset[int]:
    return frozenset(rows.hash_rows().to_list())


def _section_rows(series: Series) -> Iterator[tuple]:
    days_before = [None, *(parts[0].day for parts in series.days)]
    arrivals = {delivery.sha256: delivery.arrived_on for delivery in sorted(series.deliveries, key=lambda d: -d.turn)}
    for parts, day_before in zip(series.days, days_before, strict=False):
        for snapshot in parts:
            first_arrival = arrivals[snapshot.delivery.sha256]  # a file that was only moved is no newer
            yield from _rows_of(snapshot, series.name, day_before, parts is series.days[-1], first_arrival)


def _rows_of(
    snapshot: Snapshot, name: str, day_before: object = None, is_in_force: bool = False, arrived_on: object = None
) -> Iterable[tuple]:
    """Rows of `_SECTION`."""
    delivery = snapshot.delivery
    for section, as_of in snapshot.sections:
        stored = section.reading_id, section.sheet, section.as_of, section.portfolio
        portfolio = delivery.named_portfolio or section.portfolio or name
        days = as_of, snapshot.day, day_before
        yield *stored, portfolio, delivery.file, *days, section.rows, delivery.reading_key, is_in_force, arrived_on
