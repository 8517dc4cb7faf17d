"""A registry's first run, its later nights, two queries and its report.

python -m benchmarks.whole_registry [COMPANIES]
"""

import shutil
import sys
import tempfile
import time
from datetime import date, timedelta
from functools import partial
from pathlib import Path

import duckdb
import numpy as np

from benchmarks.ledgers import open_invoices, save_as_exported
from benchmarks.measuring import Cost, best_seconds, cost_of, report
from benchmarks.tax_xml import write_returns
from examples import registry

_NEW_FILINGS = 1000


def bonita(folder: Path, *arguments: object) -> Cost:
    return cost_of(sys.executable, "-m", "pipelines", *arguments, "--data", folder / "data")


def night(folder: Path) -> Cost:
    return bonita(folder, "run", folder / "inbox", "--direct")


def rewrite_seconds(folder: Path) -> float:
    """What DuckDB takes, with its default settings, to read every file of the marts and write it again."""
    copy, start = folder / "copy.parquet", time.perf_counter()
    with duckdb.connect() as connection:
        connection.execute("SET enable_progress_bar = false")
        for file in (folder / "data" / "marts").glob("*/*.parquet"):
            connection.execute(f"COPY (FROM '{file}') TO '{copy}'")
    return time.perf_counter() - start


def query_seconds(folder: Path, company_id: str, *more: str) -> list[float]:
    """Of one company's history, of the latest year's worst hundred, and of these further queries."""
    queries = (
        f"FROM scores WHERE company_id = '{company_id}'",
        f"FROM scores WHERE fiscal_year = {registry.LAST_YEAR} AND model = 'in05' ORDER BY score LIMIT 100",
    )
    with duckdb.connect(folder / "data" / "bonita.duckdb", read_only=True) as connection:
        connection.execute("SET enable_progress_bar = false")
        return [best_seconds(partial(_fetch, connection, query)) for query in (*queries, *more)]


def _fetch(connection: duckdb.DuckDBPyConnection, query: str) -> None:
    connection.sql(query).to_arrow_table()


def deliver_snapshot(inbox: Path, invoices: int, night_number: int) -> None:
    day = date(registry.LAST_YEAR + 1, 6, 1) + timedelta(night_number)
    save_as_exported(open_invoices(invoices, day), inbox / f"saldo_{day}.csv")


def measure(folder: Path, companies: int) -> None:
    registry.write_registry(folder / "inbox", companies // 10)
    tenth = night(folder)
    for made in folder.iterdir():
        shutil.rmtree(made)
    registry.write_registry(folder / "inbox", companies)
    invoices = 2 * companies // 5
    deliver_snapshot(folder / "inbox", invoices, 0)
    first = night(folder)
    what = f"{10 * companies:,} company-years to all marts"
    report(what, first.seconds, "DuckDB rewriting them", rewrite_seconds(folder), "at most 1.3")
    report("The same", first.seconds, "a tenth of the rows", tenth.seconds, "at most 12")
    report("Its peak memory", first.gigabytes, "a tenth of the rows", tenth.gigabytes, "under 5 GB", "GB")
    report("A night with nothing new", night(folder).seconds, "the first run", first.seconds, "less is better")
    # Their comparatives outrank the panel's rows, so the panel's last year changes too.
    filers = registry.icos(np.arange(_NEW_FILINGS) * (companies // _NEW_FILINGS))
    write_returns(folder / "inbox", filers, registry.LAST_YEAR + 1)
    deliver_snapshot(folder / "inbox", invoices, 1)
    news = f"A night with {_NEW_FILINGS:,} filings and {invoices:,} invoices"
    report(news, night(folder).seconds, "the first run", first.seconds, "at most 0.1")
    history, worst, scan = query_seconds(folder, filers[len(filers) // 2], "SELECT max(COLUMNS(*)) FROM scores")
    report("One company's history", history, "a full scan of scores", scan, "under 0.1")
    report("The latest year's worst hundred", worst, "a full scan of scores", scan, "under 0.1")
    cost = bonita(folder, "report", "--out", folder / "report.html")
    megabytes = (folder / "report.html").stat().st_size / 1e6
    print(f"The registry report: {megabytes:.2f} MB, in {cost.seconds:.0f} s (target: under 5 MB)")


def main(companies: str = "500000") -> None:
    with tempfile.TemporaryDirectory() as scratch:
        measure(Path(scratch), int(companies))


if __name__ == "__main__":
    main(*sys.argv[1:])
