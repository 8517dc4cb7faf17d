"""Files that loaded and still need a decision: statements in conflict, and ledgers that do not count."""

from datetime import date
from pathlib import Path

import polars as pl

from transform.portfolios.names import read_name
from transform.quality import UNUSED_LEDGER
from warehouse.workbench import Row
from warehouse.workbench.marts import Marts, once_per_version

_MOST_CONFLICTS = 100
# A conflict is written down for one of its two files, and concerns both.
_DISPUTES = f"""
    WITH issues AS MATERIALIZED (
        SELECT DISTINCT code, file, other_file FROM quality_issues WHERE code IN {(*UNUSED_LEDGER, "conflict")}
    )
    SELECT DISTINCT ON (file) file, code AS dispute, other_file
    FROM (FROM issues UNION ALL SELECT code, other_file, file FROM issues WHERE code = 'conflict')
    ORDER BY file, dispute DESC, other_file
"""
_CONFLICTS = f"""
    SELECT
        country, company_id, period_end, item, count(*) OVER () AS total,
        if(file = $file, found, expected) AS here, if(file = $file, expected, found) AS there,
        if(file = $file, other_file, file) AS other_file
    FROM quality_issues WHERE code = 'conflict' AND $file IN (file, other_file)
    ORDER BY period_end DESC, company_id, abs(found - expected) DESC, item LIMIT {_MOST_CONFLICTS}
"""


@once_per_version
def disputes(marts: Marts) -> pl.DataFrame:
    """Each such `file`, with the issue's code as its `dispute`, and the `other_file` that it is about."""
    return marts.query(_DISPUTES)


def with_disputes(marts: Marts, filings: pl.DataFrame) -> pl.DataFrame:
    return filings.join(disputes(marts), on="file", how="left", maintain_order="left")


def conflicts_of(marts: Marts, filing: Row) -> list[Row]:
    """The figures that differ between this file and another, the widest gaps first: `here` and `there`."""
    return marts.query(_CONFLICTS, file=filing["file"]).to_dicts() if filing["dispute"] == "conflict" else []


def may_be_preferred(filing: Row) -> bool:
    """Whether the file has sound statements in a conflict. A table's rows are not ranked so."""
    return filing["dispute"] == "conflict" and filing["status"] == "loaded" and filing["statements"] is not None


def held_ledger(marts: Marts, filing: Row) -> list[Row]:
    """The sums of a ledger that waits to be named, for each currency."""
    held = marts.working_table("held_ledgers")
    return [] if held is None else held.filter(file=pl.lit(filing["file"])).collect().to_dicts()


def name_of_its_own(filing: Row) -> str:
    """What a ledger's portfolio is called if it is no other's: its file's name, without the date."""
    stem = Path(filing["file"]).stem
    return "".join(read_name(stem, date.today()).steps[-1:]) or stem
