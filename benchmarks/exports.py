"""What a night's export sends and takes, against the first export.

python -m benchmarks.exports [COMPANIES [YEARS]]
"""

import re
import sys
import tempfile
from pathlib import Path

import numpy as np
import polars as pl
import psutil
import psycopg

from benchmarks.measuring import report
from benchmarks.tax_xml import write_returns
from benchmarks.whole_registry import night
from examples import registry
from tests.support.servers import postgres, postgres_programs
from warehouse.export.settings import Export
from warehouse.export.targets import export

_NEW_FILINGS = 100


def cost_of_export(data: Path, target: Export, server: psutil.Process) -> tuple[float, float]:
    """Its CPU seconds with the server's, and the rows sent to a database or the bytes of a folder's new files."""
    before, workers, start = _files(target), set(server.children()), _cpu_seconds(server)
    line = export(data, target)
    psutil.wait_procs(set(server.children()) - workers, timeout=5)  # a connection's time counts when it has ended
    seconds = _cpu_seconds(server) - start
    if rows := re.search(r"([\d,]+) rows", line):
        return seconds, int(rows[1].replace(",", ""))
    return seconds, sum(path.stat().st_size for path in _files(target) - before)


def _cpu_seconds(server: psutil.Process) -> float:
    return sum(psutil.Process().cpu_times()[:2]) + sum(server.cpu_times()[:4])


def _process_of(address: str) -> psutil.Process:
    with psycopg.connect(address) as connection:
        return psutil.Process(psutil.Process(connection.info.backend_pid).ppid())


def _files(target: Export) -> set[Path]:
    return set(Path(target.place).glob("*/*.parquet")) if target.kind == "folder" else set()


def measure(folder: Path, address: str, companies: int, years: int) -> None:
    inbox, server = folder / "inbox", _process_of(address)
    targets = [Export.model_validate(str(place)) for place in (folder / "out", folder / "out.duckdb", address)]
    filers = registry.icos(np.arange(_NEW_FILINGS) * (companies // _NEW_FILINGS))
    registry.write_registry(inbox, companies, years)
    panel = pl.read_parquet(inbox / "panel.parquet")
    panel.filter(~pl.col("company_id").is_in(filers.implode())).write_parquet(inbox / "panel.parquet")
    write_returns(inbox, filers, registry.LAST_YEAR - 1)
    night(folder)
    firsts = [cost_of_export(folder / "data", target, server) for target in targets]
    write_returns(inbox, filers)
    night(folder)
    for target, (first_seconds, first_sent) in zip(targets, firsts, strict=True):
        seconds, sent = cost_of_export(folder / "data", target, server)
        what = f"{target.kind}, after another year of {_NEW_FILINGS} known companies"
        unit = "MB" if target.kind == "folder" else "million rows"
        report(what, sent / 1e6, "the first export", first_sent / 1e6, "less is better", unit)
        report(what, seconds, "the first export", first_seconds, "less is better", "CPU s")


def main(companies: str = "20000", years: str = "3") -> None:
    if not (programs := postgres_programs()):
        print("Skipped: it needs PostgreSQL's programs")
        return
    with tempfile.TemporaryDirectory() as scratch, postgres(programs) as server:
        measure(Path(scratch), server, int(companies), int(years))


if __name__ == "__main__":
    main(*sys.argv[1:])
