"""One company's rows of the marts, which the parts of its report share."""

from functools import cached_property
from typing import Any

import duckdb
import polars as pl

from scoring.panel.peers import FEWEST_PEERS
from scoring.panel.ratios import KEY_RATIOS
from warehouse.query.lineage import OF_COMPANY
from warehouse.query.queries import frame
from warehouse.query.ready_views import HEADLINE_AMOUNTS
from warehouse.reports.verdict import verdict_of

Row = dict[str, Any]
MOST_PERIODS = 10


class CompanyRows:
    """`company` is a row of `companies`. Each query runs when it is first needed."""

    def __init__(self, connection: duckdb.DuckDBPyConnection, company: Row) -> None:
        self.connection, self.company = connection, company

    def query(self, sql: str, **parameters: object) -> pl.DataFrame:
        """The result of a query that may name the company's columns as parameters."""
        return frame(self.connection, sql, **self.company | parameters)

    def of(self, mart: str, *columns: str) -> pl.DataFrame:
        """Its rows of a mart. In a large registry each column takes its time, so a wide mart is asked for a few."""
        return self.query(f"SELECT {', '.join(columns) or '*'} FROM {mart} WHERE {OF_COMPANY}")

    @cached_property
    def verdict(self) -> Row:
        return verdict_of(self.connection, self.company)

    @cached_property
    def _every_period(self) -> pl.DataFrame:
        grades = self.of("grades", "period_end", "fiscal_year", "rating", "risk_grade")
        amounts = self.of("financials", "period_end", "currency", "is_consolidated", *HEADLINE_AMOUNTS)
        ratios = self.of("ratios", "period_end", *dict.fromkeys([*KEY_RATIOS, "equity_ratio"]))
        return grades.join(amounts, on="period_end").join(ratios, on="period_end")

    @cached_property
    def periods(self) -> pl.DataFrame:
        """The last periods with their verdicts, headline amounts and key ratios, the newest first."""
        return self._every_period.sort("period_end", descending=True).head(MOST_PERIODS)

    @cached_property
    def latest(self) -> Row:
        """The period that is rated. A newer row of a table may be too thin for that."""
        return self._every_period.filter(period_end=self.verdict["period_end"]).row(0, named=True)

    def of_periods(self, mart: str) -> pl.DataFrame:
        """Its rows of a mart for the periods that are shown."""
        return self.of(mart).join(self.periods.select("period_end"), on="period_end", how="semi")

    def peers(self, mart: str, subject: str) -> pl.DataFrame:
        """The sector's statistics for each year and subject, from the narrowest peer group that is large enough."""
        return self.query(f"""
            FROM {mart}
            WHERE country = $country AND sector IN ($nace_division, $nace_section, 'all')
                AND observations >= {FEWEST_PEERS}
            QUALIFY row_number() OVER (
                PARTITION BY currency, fiscal_year, {subject}
                ORDER BY sector_level = 'economy', sector_level = 'section'
            ) = 1
        """)

    @cached_property
    def ratio_peers(self) -> pl.DataFrame:
        return self.peers("sector_ratios", "ratio")
