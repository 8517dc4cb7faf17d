"""Register files, groups of related companies, and what members mean for each other."""

import gzip
import json
from datetime import date

import polars as pl
import pytest

from scoring.risk.groups import possible_hubs, related_groups
from scoring.settings import GroupSettings
from tests.support.few_marts import only_marts
from tests.support.site import ROOT
from warehouse.query.verdicts import VERDICT_MARTS
from warehouse.store.database import Store

pytestmark = pytest.mark.usefixtures("quick")

TODAY = date(2026, 1, 1)


def groups(*links, **settings):
    """A link is a parent, a child, and a stake or "director". Parents in lower case are people."""
    rows = [
        (
            "CZ",
            parent,
            parent.isupper(),
            child,
            *((how, None) if how == "director" else ("ownership", how)),
            *[*dates, None, None][:2],
            "table",
        )
        for parent, child, how, *dates in links
    ]
    columns = [
        "country",
        "parent_id",
        "is_parent_a_company",
        "child_id",
        "relation",
        "share_pct",
        "valid_from",
        "valid_to",
        "source",
    ]
    types = {"share_pct": pl.Float64, "valid_from": pl.Date, "valid_to": pl.Date}
    companies = pl.LazyFrame(
        {"country": "CZ", "company_id": ["CITY", "HOLDING"], "legal_form": ["801", "121"], "has_figures": True}
    )
    table, chosen = pl.LazyFrame(rows, columns, orient="row", schema_overrides=types), GroupSettings(**settings)
    found = related_groups(table, possible_hubs(table, companies, chosen), TODAY, chosen)
    return sorted(" ".join(members) for members in found.group_by("group_id").agg("company_id")["company_id"])


@pytest.mark.parametrize(
    ("links", "expected"),
    [
        ([("A", "B", 25), ("A", "C", 24.9)], ["A B"]),
        ([("A", "B", 100), ("A", "C", 15), ("B", "C", 15)], ["A B C"]),  # 30% in all
        ([("A", "B", 50), ("A", "C", 15), ("B", "C", 15)], ["A B"]),  # 22.5%
        ([("p", "A", "director"), ("p", "B", "director"), ("q", "C", "director")], ["A B"]),
        ([("p", "A", 30), ("p", "B", 60)], ["A B"]),
        ([("A", "B", 60), ("B", "C", 50), ("C", "A", 5), ("A", "D", 24.9)], ["A B C"]),  # no way round the ring
        ([("p", "A", 24), ("A", "B", 90), ("B", "A", 20), ("p", "C", 100)], ["A B"]),
        ([("A", "B", 60), ("B", "A", 5), ("A", "D", 15), ("B", "D", 20)], ["A B D"]),  # 27%, through a ring
        ([("A", "B", 100), ("B", "C", 100), ("C", "A", 100), ("D", "D", 100)], ["A B C"]),
        ([("A", "B", 20), ("B", "A", 20)], []),
        ([("A", "B", 50, date(2020, 1, 1), TODAY), ("A", "C", 50, TODAY), ("A", "D", 50, date(2026, 1, 2))], ["A C"]),
        ([("CITY", "A", 100), ("CITY", "B", 100), ("B", "C", 100)], ["B C"]),
    ],
)
def test_the_rule(links, expected):
    assert groups(*links) == expected


def test_hubs_join_nobody_but_a_holding_company_does():
    assert groups(*(("nominee", f"C{n}", "director") for n in range(300)), ("C1", "C2", 40)) == ["C1 C2"]
    assert groups(("HOLDING", "A", 90), ("HOLDING", "B", 90), ("p", "C", 90), ("p", "D", 90), most_holdings=1) == [
        "A B HOLDING"
    ]


def test_a_chain_far_longer_than_the_recursion_limit():
    [chain] = groups(*((f"C{n}", f"C{n + 1}", 51) for n in range(20_000)))
    assert len(chain.split()) == 20_001


@only_marts("links", "companies", *VERDICT_MARTS)
def test_the_published_groups(site, shared):
    links = pl.read_csv(shared / "published/case_study_links.csv", infer_schema=False)
    expected = {name: set(members) for name, members in links.group_by("group").agg("to").rows()}
    names = sorted(set().union(*expected.values()))
    ids = pl.col("from", "to").replace(names, [f"{number + 1:08}" for number in range(len(names))])
    table = links.with_columns(ids).select(
        "relation", "share_pct", parent_id="from", child_id="to", valid_from="date_from", valid_to="date_to"
    )
    site.put("links.csv", table.write_csv())
    site.run_here()

    def on(day):
        rows = pl.DataFrame(json.loads(site.cli("groups", "--as-of", day, "--format", "json").stdout))
        return [
            {names[int(ico) - 1] for ico in own} for own in rows.group_by("group_id").agg("company_id")["company_id"]
        ]

    assert sorted(on("2013-12-31"), key=len) == [expected["alfa_term"], expected["jihomoravska_akciova"]]
    later = set().union(*on("2019-01-01"))
    assert {"ELBOD ELEKTRO s.r.o.", "BETA TERM Chomutov spol. s r.o."} <= later
    assert not later & {"Rezidence Boží Hora s.r.o.", "DATEM Most s.r.o."}
    assert not site.mart("links")["parent_id"].str.contains("person_").any()


@only_marts("company_risk", "related_groups")
def test_exposure_and_a_live_insolvency(site):
    site.put(
        "panel.csv",
        "company_id,fiscal_year,total_assets,equity,liabilities\n1,2025,600,500,100\n2,2025,100,-20,120\n3,2025,300,250,50\n4,2025,9,8,1\n",
    )
    site.put("links.csv", "parent_id,child_id,relation,share_pct\n1,2,ownership,100\n1,3,ownership,60\n")
    site.put(
        "events.csv", "company_id,event,date\n3,insolvency_declared,2025-06-01\n4,insolvency_declared,2026-06-01\n"
    )
    site.run_here(today=TODAY)
    assert site.mart("company_risk")["risk_grade"].to_list() == ["B", "E", "F", "B"]
    columns = (
        "worst_member_id",
        "worst_member_grade",
        "members_in_distress",
        "members_insolvent",
        "group_assets_at_risk_pct",
    )
    assert site.mart("related_groups")[columns].rows() == [
        ("00000003", "F", 1, 1, 40),
        ("00000003", "F", 0, 1, 40),
        ("00000002", "E", 1, 0, 40),
    ]
    site.run_here(today=date(2026, 6, 1))
    assert site.row("company_risk", company_id="00000004")["risk_grade"] == "F"


@only_marts("filings", "companies", "register_status", "related_groups", "links")
def test_saved_register_files_and_no_personal_data(site, shared):
    formats = shared / "formats"
    dump = (formats / "dataor/SYNTHETIC_thirdparty_subjekt.xml").read_text("utf-8")
    entry = "<Udaj><zapisDatum>2025-03-01</zapisDatum><udajTyp><kod>KONKURS_PROHLASENI</kod></udajTyp></Udaj></udaje>"
    site.put("dump.xml.gz", gzip.compress(dump.replace("</udaje>", entry, 1).encode()))
    site.run(site.inbox, formats / "csu_res", formats / "ares/vr_24278815_sro_with_owners.json", today=TODAY)
    assert set(site.mart("filings")["status"]) == {"loaded"}
    company = site.row("companies", company_id="12345679")
    assert (company["name"], company["nace_section"], company["dissolved"]) == (
        'Vzorová "výroba" s.r.o.',
        "G",
        date(2024, 3, 15),
    )
    assert site.row("register_status", company_id="12345678")["insolvent_since"] == date(2025, 3, 1)
    assert site.row("related_groups", company_id="87654321")["members_insolvent"] == 1
    owners = site.mart("links", child_id="24278815", relation="ownership").filter(pl.col("valid_to").is_null())
    assert owners.filter(parent_id="09289127")["share_pct"].item() == pytest.approx(100 * 11162001 / 24371500)
    assert owners["share_pct"].sum() == pytest.approx(100, abs=0.01)
    assert site.mart("links", relation="director")["parent_id"].str.contains("^person:[0-9a-f]{20}$").all()

    store = Store(site.data)
    stored = "".join(str(store.query(f"FROM {name}").rows()) for name in store.query("SHOW TABLES")["name"]).lower()
    store.close()
    assert "able.cz" in stored
    for private in ("prijmeni", "date(1900", "1900-01", "vzorová 1"):
        assert private not in stored


@only_marts("links", "companies", *VERDICT_MARTS, is_scored=False)
def test_the_example_shows_the_groups(site):
    site.run(ROOT / "examples/inbox/case_studies")
    assert len(site.cli("groups", "--as-of", "2013-12-31", "--format", "csv").stdout.splitlines()) == 1 + 6 + 3
