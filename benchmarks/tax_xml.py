"""Tax returns from the inbox to canonical rows, against a plain lxml loop on the same cores.

python -m benchmarks.tax_xml [FILES]
"""

import os
import random
import sys
import tempfile
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from dataclasses import replace
from datetime import date
from functools import cache, partial
from pathlib import Path

import numpy as np
from lxml import etree

from benchmarks.measuring import best_seconds, call_cost, report
from examples import registry
from examples.inventing import Filing, as_tax_xml, filing_of, form_names, random_amounts

_DIFFERENT_ACCOUNTS = 1000


def write_returns(inbox: Path, company_ids: Iterable[str], year: int = registry.LAST_YEAR, story: int = 0) -> None:
    """One in five is in the full form, the rest small or micro.

    Within one `story` a company keeps its form, and each return's comparatives are the figures of the one before.
    """
    names = form_names(year)

    @cache
    def accounts(kind: int) -> Filing:
        extent = random.Random(f"{story} {kind}").choices(("full", "small", "micro"), (1, 2, 2))[0]
        current, prior = (random_amounts(random.Random(f"{story} {kind} {y}"), year, names) for y in (year, year - 1))
        return filing_of("", "", date(year, 12, 31), current, prior, names, extent)

    for number, ico in enumerate(company_ids):
        folder = inbox / f"returns_{number // 1000}"
        folder.mkdir(parents=True, exist_ok=True)
        filing = replace(accounts(int(ico) // 10 % _DIFFERENT_ACCOUNTS), company_id=ico, name=f"Vymyšlená {ico} s.r.o.")
        (folder / f"{ico}_{year}.xml").write_bytes(as_tax_xml(filing))


def load(inbox: str, data: str) -> None:
    """The steps of a run, up to the canonical rows."""
    from extract.files.listing import find_files
    from pipelines.ingest import Ingest
    from pipelines.options import reader_options
    from pipelines.run import local_runner
    from pipelines.settings import Settings
    from warehouse.store.database import Store
    from warehouse.store.mapping import map_statements

    settings, entries = Settings(), find_files([inbox], Path(data)).entries
    Path(data).mkdir()
    with closing(Store(Path(data))) as store:
        with local_runner(settings.workers) as runner:
            Ingest(store, reader_options(settings, Path(data)), runner.submit, runner.window, runner.meter).load(
                entries
            )
        map_statements(store, [])
        if store.query("SELECT count(*) FROM canonical_assets WHERE NOT is_prior").item() != len(entries):
            raise RuntimeError("some returns were not loaded")


def _amounts(path: Path) -> int:
    root = etree.fromstring(path.read_bytes())
    return len([int(value) for element in root.iter() for name, value in element.items() if name[:3] == "kc_"])


def plain_loop(inbox: Path) -> None:
    with ProcessPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        sum(pool.map(_amounts, inbox.rglob("*.xml"), chunksize=500))


def main(files: str = "100000") -> None:
    seconds = []
    for count in (int(files) // 10, int(files)):
        with tempfile.TemporaryDirectory() as scratch:
            inbox = Path(scratch, "inbox")
            write_returns(inbox, registry.icos(np.arange(count)))
            rounds = [
                (call_cost(load, inbox, f"{scratch}/{turn}").seconds, best_seconds(partial(plain_loop, inbox), 1))
                for turn in range(2)
            ]
        ours, theirs = map(min, zip(*rounds, strict=True))
        seconds.append(ours)
    report(f"{count:,} tax returns to canonical rows", ours, "a plain lxml loop", theirs, "at most 5")
    report("The same", ours, "a tenth of the files", seconds[0], "at most 12")


if __name__ == "__main__":
    main(*sys.argv[1:])
