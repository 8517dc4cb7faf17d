"""NACE codes: lost zeros, editions, and one sector for one trade."""

import json
from datetime import date

import polars as pl
import pytest

from examples.inventing import as_tax_xml
from extract import nace
from tests.support.few_marts import only_marts
from tests.support.filings import filing


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        (["1470", "2511", "1.41"], ["01470", "2511", "01.41"]),
        (["2400", "2511"], [None, "2511"]),
        (["1610"], [None]),
        (["1610", "1470", "2511"], [None, "01470", "2511"]),
        (["1110", "1.11", "2100"], ["01110", "01.11", None]),
        (["1610", "2511"], ["1610", "2511"]),
        (["1610", "25110"], ["01610", "25110"]),
        (["1610", "01110"], ["1610", "01110"]),
        (["62", "41"], ["62", "41"]),
        (["141"], [None]),
    ],
)
def test_a_zero_is_restored_only_where_the_list_or_the_column_shows_it(given, meant):
    assert nace.with_zeros(pl.Series(given)).to_list() == meant


def test_the_portal_s_own_codes_are_all_read_with_their_zero(shared):
    rows = (shared / "formats/epo_dppo/okec.txt").read_text("utf-8").splitlines()[1:]
    codes = [row.partition("|")[0] for row in rows]
    assert [nace.portal_code(code) for code in codes] == [code.zfill(6) for code in codes]
    assert nace.portal_code("62010") == "62010"


@pytest.mark.parametrize(
    ("code", "stated", "year", "is_return", "settled"),
    [
        ("681200", None, 2024, True, ("2.1", "41")),
        ("467100", None, 2024, True, ("2", "46")),
        ("467100", None, 2025, True, ("2.1", "45")),
        ("46.71", None, None, False, (None, "G")),
        ("47810", "2.1", 2026, False, ("2.1", "45")),
        ("68100", None, 2026, False, ("2", "68")),
        ("681", "2.1", 2026, False, ("2.1", None)),
        ("M", "2.1", None, False, ("2.1", "L")),
        ("51010", None, 2024, True, ("2", "05")),
        ("00", None, 2026, False, (None, None)),
    ],
)
def test_every_code_gets_its_edition_and_its_place_in_rev_2(code, stated, year, is_return, settled):
    schema = {"nace": pl.String, "nace_edition": pl.String, "as_of": pl.Date}
    profile = pl.DataFrame([(code, stated, year and date(year, 12, 31))], schema, orient="row")
    assert nace.in_one_edition(profile, pl.lit(is_return))["nace_edition", "nace_rev2"].row(0) == settled


@only_marts("companies")
def test_car_dealers_share_a_division_whichever_source_names_them(site):
    site.put("return.xml", as_tax_xml(filing(1), nace="953100"))
    unclassified = {"icoId": filing(1).company_id, "obchodniJmeno": "A", "czNace2008": ["00"]}
    newer = {"icoId": "11", "obchodniJmeno": "B", "czNace2008": ["00"], "czNace": ["00", "47810"]}
    site.put("ares.json", json.dumps([unclassified, newer]))
    site.put(
        "res.csv",
        "ICO,DDATPAKT,FORMA,ROSFORMA,NACE,NACE2025,FIRMA\n00000012,,112,,,4671,C\n00000013,,112,,4511,4781,D\n",
    )
    site.put("headed.csv", "IČO;Název;CZ-NACE 2025\n14;E;47810\n")
    site.put("shown.csv", "IČO;Název;NACE\n15;F;47810\n16;G;95310\n")
    site.put("stated.csv", "company_id,name,nace,nace_edition\n17,H,46710,2025\n")
    site.run_here()
    companies = site.mart("companies").sort("company_id")
    assert companies["nace_division", "nace_section"].unique().rows() == [("45", "G")]
    assert companies["nace_edition"].to_list() == ["2.1", "2.1", "2", *["2.1"] * 5]
