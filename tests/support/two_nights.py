"""A data folder between two nights, for the tests that disturb the second."""

from collections.abc import Callable
from typing import NamedTuple

import polars as pl

from examples.inventing import as_tax_xml
from pipelines.request import Request
from pipelines.run import run_steps
from pipelines.settings import Settings
from tests.support.filings import RUINED, filing, panel
from tests.support.site import HERE, Site, kept, saved, snapshot

NAMES = ["=1+1", "<beat>app & syn, s.r.o.", "[bold]x\x1b[31m'); DROP VIEW scores; --"]


class TwoNights(NamedTuple):
    between: Callable[[], Site]  # gives the site back as the first night left it, with the second's files in its inbox
    old: dict  # the marts after the first night, of 6 companies
    new: dict  # and after the second, of 10
    second: Site  # as that has left it


def play_two_nights(site, spare_folder):
    """Both write the real bonita.duckdb, so that a later run in the same place need only copy it."""

    def night():
        run_steps(Request(site.data, Settings(), [str(site.inbox)]), HERE)
        return snapshot(site)

    site.put("panel.csv", panel(5))
    site.put("a.xml", as_tax_xml(filing(1, 2021)))
    site.put("it's.csv", pl.DataFrame({"company_id": ["19", "27", "35"], "name": NAMES}).write_csv())
    old = night()
    site.put("panel.csv", panel(9))
    site.put("b.xml", as_tax_xml(filing(1, current=RUINED)))
    between = saved(site)
    return TwoNights(between, old, night(), kept(site, spare_folder))
