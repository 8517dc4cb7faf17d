"""The partner that an id typed on the command line stands for."""

import re

import duckdb
import polars as pl

from extract.text import has_valid_check_digit
from warehouse.query.queries import QuestionError, frame

_ICO = re.compile(r"(?:(CZ|SK)[:-]?)?([0-9]{1,8})")
_LONGER_DIC = re.compile(r"(CZ|SK)?[0-9]{9,10}")
_KNOWN = """
    SELECT country, company_id FROM companies
    WHERE company_key = $key OR $text IN (upper(company_id), upper(company_key))
    QUALIFY company_key = $key OR NOT bool_or(company_key = $key) OVER () ORDER BY ALL
"""


def could_be_an_ico(text: str) -> bool:
    return bool(_ICO.fullmatch(_compact(text)))


def partners_with_id(connection: duckdb.DuckDBPyConnection, written: str) -> pl.DataFrame:
    """`country` and `company_id` for an IČO, a country:id, or a Czech company's DIČ, which is CZ and its IČO.

    An id that the marts lack counts only if it is a sound IČO. Anything else raises a QuestionError.
    """
    text = _compact(written)
    ico = _ICO.fullmatch(text)
    country, company_id = (ico[1] or "CZ", ico[2].zfill(8)) if ico else ("", "")
    known = frame(connection, _KNOWN, text=text, key=f"{country}:{company_id}")
    if not known.is_empty():
        return known
    if ico and has_valid_check_digit(company_id):
        return pl.DataFrame({"country": [country], "company_id": [company_id]})
    if ico:
        raise QuestionError("as an IČO it has a wrong check digit")
    if _LONGER_DIC.fullmatch(text):
        raise QuestionError("a DIČ of that length holds no IČO, so give the IČO")
    raise QuestionError("it is no IČO, DIČ or id of a known company")


def _compact(text: str) -> str:
    return "".join(text.split()).upper()
