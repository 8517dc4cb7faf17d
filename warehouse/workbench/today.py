"""The first page: how the night went, the news, and what waits for a decision."""

from datetime import date, timedelta

import polars as pl

from warehouse.alerts import OLDEST_NIGHT_HOURS
from warehouse.alerts.digests import PublishedNews
from warehouse.alerts.health import last_night
from warehouse.alerts.settings import AlertSettings
from warehouse.reports.wording import Wording
from warehouse.workbench import Row
from warehouse.workbench.customers import Selection, customers, owed, selected, totals_of
from warehouse.workbench.files import NEEDS_SETTLING, set_aside
from warehouse.workbench.marts import Marts, once_per_version

_SHOWN, _MOST_NEWS = 8, 500
_ENDS_SOON = timedelta(14)
_ISIR_SYNCED = "FROM register_coverage WHERE register = 'isir' AND complete_on IS NOT NULL"
_ENDING_OVERRIDES = """
    SELECT country, company_id, name, rating, valid_to FROM overrides LEFT JOIN companies USING (country, company_id)
    WHERE valid_to <= $day
"""


def today_content(marts: Marts, words: Wording, shows_all_news: bool) -> Row:
    """The values for the template today.html."""
    news, news_count = _news(marts, words.language, _MOST_NEWS if shows_all_news else _SHOWN)
    ending = marts.query(_ENDING_OVERRIDES, day=date.today() + _ENDS_SOON)
    ending = ending.join(owed(marts), on=["country", "company_id"], how="left")
    decisions = {
        "files": set_aside(marts).filter(NEEDS_SETTLING),
        "over_limit": selected(marts, Selection(show="over_limit")),
        "ending_overrides": ending.sort("crowns", "company_id", descending=[True, False], nulls_last=True),
        "unrated": selected(marts, Selection(show="unrated")).filter(pl.col("exposure") > 0),
    }
    return {
        "night": last_night(marts.data, timedelta(hours=OLDEST_NIGHT_HOURS)),
        "totals": totals_of(customers(marts)),
        "snapshots": customers(marts).group_by("portfolio").agg(pl.max("as_of")).sort("as_of", "portfolio").rows(),
        "today": date.today(),
        "is_isir_synced": not marts.query(_ISIR_SYNCED).is_empty(),
        "news": news,
        "news_count": news_count,
        "decisions": {
            name: {"rows": rows.head(_SHOWN).to_dicts(), "total": len(rows)}
            for name, rows in decisions.items()
            if len(rows)
        },
    }


@once_per_version
def _news(marts: Marts, language: str, most: int) -> tuple[list[Row], int]:
    return PublishedNews(marts.data, AlertSettings()).by_exposure(Wording(language), most)
