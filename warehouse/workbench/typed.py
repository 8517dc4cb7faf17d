"""Dates and companies as a person types them into a form."""

from collections.abc import Collection
from datetime import date

from extract.text import filed_date, has_valid_check_digit
from transform.interpret.records.values import company_id
from warehouse.workbench import RefusalError
from warehouse.workbench.marts import Marts


def typed_day(text: str, field: str) -> date | None:
    """A day in the form 2025-12-31 or 31.12.2025, or None for a blank field."""
    if not text.strip():
        return None
    if "/" in text or not (day := filed_date(text)):  # with slashes, either the day or the month may come first
        raise RefusalError("no_day", text[:40], field=field)
    return day


def typed_company(marts: Marts, text: str, country: str, printed: Collection[str]) -> str | None:
    """An id that is `printed` in the file or of a known company, or an IČO whose check digit holds. None if blank."""
    if not text.strip():
        return None
    tidy = company_id(text[:40], country) or ""
    is_ico = len(tidy) == 8 and tidy.isascii() and tidy.isdigit() and has_valid_check_digit(tidy)
    query = "FROM companies WHERE country = $country AND company_id = $tidy"
    if not is_ico and tidy not in printed and marts.query(query, country=country, tidy=tidy).is_empty():
        raise RefusalError("no_company", text[:40], field="company_id")
    return tidy
