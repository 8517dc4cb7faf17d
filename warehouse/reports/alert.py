"""An alert as people read it."""

from datetime import date, datetime
from typing import Any, Literal

from warehouse.reports.colours import BAND_OF
from warehouse.reports.templates import render
from warehouse.reports.wording import Wording


def alert_page(digest: dict[str, Any], kind: Literal["html", "txt"]) -> str:
    """A digest as an HTML page or as plain text."""
    day = datetime.fromisoformat(digest["at"]).astimezone().date()
    words = Wording(digest["language"])
    return render(f"alert.{kind}", digest=digest, day=day, as_day=date.fromisoformat, t=words, band_of=BAND_OF)
