"""What ledgers cost: a very large one beside a panel of its size, and a night after a year of daily ones.

python -m benchmarks.ledgers [large | daily]
"""

import sys
import tempfile
from datetime import date, timedelta
from pathlib import Path
from statistics import median

import numpy as np
import polars as pl

from benchmarks.measuring import best_seconds, report
from benchmarks.released import TODAY, run_cost
from examples import registry
from pipelines.request import Request
from pipelines.run import local_runner, session
from pipelines.settings import Settings
from pipelines.steps import Steps

_INVOICES_OF_A_CUSTOMER = 10
_DAYS_OPEN = 50  # so a fiftieth of a day's invoices are new
_ROUNDS = 3


def open_invoices(invoices: int, day: date) -> pl.DataFrame:
    """The invoices that are open on a day, in eight columns."""
    first = day.toordinal() * invoices // _DAYS_OPEN
    number = np.arange(first, first + invoices)
    customer = number * 7919 % (invoices // _INVOICES_OF_A_CUSTOMER)
    total = 1000 + number * 104_729 % 900_000 / 100
    paid = np.where(number % 5 == 0, 500.0, 0.0)
    issued = pl.Series(number * _DAYS_OPEN // invoices - _DAYS_OPEN - date(1970, 1, 1).toordinal()).cast(pl.Date)
    return pl.DataFrame(
        {
            "IČO": registry.icos(customer),
            "Odběratel": "Vzor " + registry.icos(customer) + " s.r.o.",
            "Doklad": "FV" + pl.Series(number).cast(pl.String),
            "Vystaveno": issued,
            "Splatnost": issued.dt.offset_by("14d"),
            "Celkem": total,
            "Uhrazeno": paid,
            "Zbývá uhradit": total - paid,
        }
    )


def _panel(rows: int) -> pl.DataFrame:
    """Ten years of each company, in as many columns."""
    number = np.arange(rows)
    assets = 1000 + number * 104_729 % 900_000 / 100
    shares = {"equity": 0.4, "liabilities": 0.6, "sales": 1.5, "net_income": 0.05}
    company = registry.icos(number // _INVOICES_OF_A_CUSTOMER)
    key = {"company_id": company, "name": "Vzor " + company + " s.r.o.", "fiscal_year": 2016 + number % 10}
    return pl.DataFrame(key | {"total_assets": assets} | {name: assets * share for name, share in shares.items()})


def save_as_exported(table: pl.DataFrame, path: Path) -> Path:
    path.parent.mkdir(exist_ok=True)
    table.write_csv(path, separator=";", decimal_comma=True, float_precision=2, date_format="%d.%m.%Y")
    return path


def _seconds_to_store(path: Path) -> float:
    """Reading and storing alone, which leaves out the scoring that a panel would go on to."""
    request = Request(path.with_suffix(".stored"), Settings(), [str(path)])
    with session(request) as store, local_runner(1) as runner:
        steps = Steps(store, request, runner)
        steps.find()
        return best_seconds(steps.read, repeats=1)


def large(folder: Path, invoices: int = 1_000_000) -> None:
    tables = (
        save_as_exported(open_invoices(invoices, date.today()), folder / "saldo.csv"),
        save_as_exported(_panel(invoices), folder / "panel.csv"),
    )
    ledger, panel = map(_seconds_to_store, tables)
    report(f"Reading and storing {invoices:,} invoices", ledger, "a panel", panel, "at most 3")
    ledger, panel = (run_cost(TODAY, path.with_suffix(".data"), path).seconds for path in tables)
    report("  the whole run", ledger, "the panel's", panel, "at most 3")


def daily(folder: Path, invoices: int = 20_000, snapshots: int = 365) -> None:
    """The year's first night is a run on an empty data folder. Its other nights are loaded in one run."""
    days = [date.today() - timedelta(back) for back in range(snapshots + _ROUNDS, 0, -1)]

    def deliver(day: date, inbox: Path) -> Path:
        return save_as_exported(open_invoices(invoices, day), inbox / f"saldo_{day}.csv").parent

    for day in days[:snapshots]:
        inbox = deliver(day, folder / "year")
    run_cost(TODAY, folder / "data", inbox)
    firsts, lasts = [], []
    for day in days[snapshots:]:
        firsts.append(run_cost(TODAY, folder / f"data {day}", deliver(day, folder / f"first {day}")).seconds)
        lasts.append(run_cost(TODAY, folder / "data", deliver(day, inbox)).seconds)
    what = f"A night after {snapshots} snapshots of {invoices:,} invoices"
    report(what, median(lasts), "the first night", median(firsts), "at most 1.5")


def main(*names: str) -> None:
    for measure in (large, daily):
        if measure.__name__ in names or not names:
            with tempfile.TemporaryDirectory() as folder:
                measure(Path(folder))


if __name__ == "__main__":
    main(*sys.argv[1:])
