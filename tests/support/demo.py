"""The data folder that the tests of the docs, the reports and the public surface share. None of them changes it."""

import shutil
from datetime import date

import polars as pl
from filelock import FileLock

from examples.inventing import as_tax_xml
from pipelines.upkeep import backtest
from tests.support.filings import RUINED, filing
from tests.support.site import ROOT, Site

AWKWARD_NAMES = {"00000019": "<beat>app & syn, s.r.o.", "00000027": "=1+1"}


def demo_in(folder):
    """The demo's site. Of the test processes that ask for it, the first builds it and the others wait."""
    is_built = folder.with_suffix(".built")
    with FileLock(folder.with_suffix(".lock")):
        if not is_built.exists():
            shutil.rmtree(folder, ignore_errors=True)  # what a failed build has left
            _build(Site(folder))
            is_built.touch()
    return Site(folder)


def _build(site):
    """The examples, two related companies with awkward names, a downgrade overnight, and a back-test."""
    site.has_views = False  # the back-test writes them, with their descriptions
    shutil.copytree(ROOT / "examples/inbox", site.inbox / "examples")
    names = pl.DataFrame({"company_id": AWKWARD_NAMES.keys(), "name": AWKWARD_NAMES.values()})
    site.put("names.csv", names.write_csv())
    rows = "".join(f"{ico},2025,100,-50,150\n" for ico in AWKWARD_NAMES)
    site.put("<b>.csv", "company_id,fiscal_year,total_assets,equity,liabilities\n" + rows)
    site.put("links.csv", "parent_id,child_id,relation,share_pct\n19,27,ownership,100\n")
    site.put("events.csv", "company_id,event,date\n35,insolvency_declared,2024-01-05\n")
    site.put("2024.xml", as_tax_xml(filing(50, 2024)))
    site.run_here(date(2026, 12, 1))
    site.put("2025.xml", as_tax_xml(filing(50, 2025, current=RUINED)))
    site.run_here(date(2026, 12, 1))
    backtest(site.request(), date(2026, 9, 30), [1, 2], 0, [])
