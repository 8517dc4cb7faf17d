"""The groups of related companies as they were on a day."""

from datetime import date
from pathlib import Path

import polars as pl

from scoring.risk.groups import related_groups
from scoring.settings import GroupSettings
from warehouse.marts.definition import COMPANY_KEY
from warehouse.query.verdicts import FIRST_REASON, VERDICT_MARTS, todays_verdicts
from warehouse.query.views import open_marts
from warehouse.release.published import read_state, scan_mart


def group_members(data: Path, day: date, settings: GroupSettings) -> pl.DataFrame:
    """The members of every group on a day, from the published links, with today's ratings and the worst first."""
    companies = scan_mart(data, "companies").select(*COMPANY_KEY, "name", "legal_form", "has_figures")
    groups = related_groups(scan_mart(data, "links"), companies, day, settings)
    members = groups.join(companies.collect(), on=COMPANY_KEY)
    verdicts = todays_verdicts(open_marts(data, only=VERDICT_MARTS), members, read_state(data))
    members = members.join(verdicts.select(*COMPANY_KEY, "rating", first_reason=FIRST_REASON), on=COMPANY_KEY)
    rating = pl.col("rating").fill_null(0)
    members = members.sort(-rating.max().over("group_id"), "group_id", -rating, "company_id")
    return members.select("group_id", "company_id", "name", "rating", "first_reason")
