"""Self-contained HTML reports, read from the marts alone."""

from datetime import date, datetime
from pathlib import Path
from typing import Any

from scoring.rating.scorecard import WARNING_RATING
from scoring.risk.risk_state import LEAST_MOVE
from warehouse.query.as_of import known_on
from warehouse.query.explain_as_of import reasons_then
from warehouse.query.queries import find_company
from warehouse.query.views import open_marts
from warehouse.release.published import read_state
from warehouse.reports.colours import BAND_OF, BANDS, ZONE_COLOURS
from warehouse.reports.company import company_content
from warehouse.reports.portfolio import portfolio_content
from warehouse.reports.registry import registry_content
from warehouse.reports.templates import render
from warehouse.reports.wording import Wording

SCALE = {"bands": BANDS, "band_of": BAND_OF, "zone_colours": ZONE_COLOURS, "warning_rating": WARNING_RATING}


def report_page(data: Path, company: str | None, language: str) -> str:
    """The HTML report on a company, or with None on the whole registry."""
    connection, words = open_marts(data), Wording(language)
    if company is None:
        return filled_page("registry.html", data, words, registry_content(connection, words))
    return filled_page(
        "company.html", data, words, company_content(connection, find_company(connection, company), words)
    )


def as_of_page(data: Path, company: str, day: date, language: str) -> str:
    """The HTML report on what was known of a company at the end of a day."""
    known, words = known_on(data, company, day), Wording(language)
    content = {"known": known, "reasons": list(reasons_then(known, words)), "least_move": LEAST_MOVE}
    return filled_page("company_as_of.html", data, words, content, known.run["day"])


def portfolio_page(data: Path, portfolio: str | None, language: str) -> str:
    """The HTML report on a portfolio, or with None on all."""
    words = Wording(language)
    return filled_page("portfolio.html", data, words, portfolio_content(open_marts(data), portfolio, words))


def filled_page(template: str, data: Path, words: Wording, content: dict[str, Any], day: date | None = None) -> str:
    """A report's template, filled with its content and what all reports share. `day` is that of an earlier run."""
    if day is None and (published := read_state(data).get("published_at")):
        day = datetime.fromisoformat(published).date()
    return render(template, t=words, published=day, links=None, **SCALE, **content)
