"""Self-contained HTML reports, read from the marts alone."""

from datetime import datetime
from pathlib import Path

from warehouse.query.queries import find_company
from warehouse.query.views import open_marts
from warehouse.release.published import read_state
from warehouse.reports.charts import GRADE_COLOURS, ZONE_COLOURS
from warehouse.reports.company import company_content
from warehouse.reports.registry import registry_content
from warehouse.reports.templates import render
from warehouse.reports.wording import Wording


def report_page(data: Path, company: str | None, language: str) -> str:
    connection, words = open_marts(data), Wording(language)
    published = read_state(data).get("published_at")
    shared = {
        "t": words,
        "published": datetime.fromisoformat(published).date() if published else None,
        "grade_colours": GRADE_COLOURS,
        "zone_colours": ZONE_COLOURS,
    }
    if company is None:
        return render("registry.html", **shared, **registry_content(connection, words))
    return render("company.html", **shared, **company_content(connection, find_company(connection, company), words))
