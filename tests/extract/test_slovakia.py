"""RÚZ reports, saved and synced."""

import json
from datetime import date

import polars as pl
import pytest

from tests.support.few_marts import only_marts
from tests.support.servers import Reply
from tests.support.stories import only_storing

pytestmark = pytest.mark.usefixtures("module_quick")

MONDAY, FRIDAY = date(2026, 10, 5), date(2026, 10, 9)
REPORTS = {21: "36586536", 22: "36586536", 687: "54953006", 699: "36319007"}
MARTS = ("filings", "statement_lines", "financials", "quality_issues", "scores", "sector_ratios", "company_risk")


@pytest.fixture(scope="module")
def folder(shared):
    return shared / "formats/sk_ruz"


def report(folder, template):
    return json.loads((folder / f"vykaz_{template}_{REPORTS[template]}.json").read_text("utf-8"))


@pytest.fixture(scope="module")
def loaded(module_site, module_quick, folder):
    module_site.put("czech.csv", "company_id,fiscal_year,total_assets,equity\n36319007,2023,5,1\n")
    short = report(folder, 687)
    short["obsah"]["tabulky"][1]["data"].pop()
    module_site.put("short.json", json.dumps(short))
    wrong = report(folder, 699)
    wrong["obsah"]["titulnaStrana"]["ico"] = "99000011"
    wrong["obsah"]["tabulky"][1]["data"][2 * 44] = "7"
    module_site.put("wrong.json", json.dumps(wrong))
    with only_marts(*MARTS):
        module_site.run(module_site.inbox, *folder.glob("vykaz_*"))
    return module_site


@pytest.mark.parametrize("template", REPORTS)
def test_every_figure_is_where_the_official_template_puts_it(loaded, folder, template):
    expected = set()
    official = json.loads((folder / f"sablona_{template}.json").read_text("utf-8"))["tabulky"]
    for layout, table in zip(official, report(folder, template)["obsah"]["tabulky"], strict=True):
        width = layout["pocetDatovychStlpcov"]
        for position, row in enumerate(layout["riadky"], start=1):
            cells = enumerate(table["data"][position * width - 2 : position * width])
            expected |= {
                (row["cisloRiadku"], row["text"]["sk"].lstrip("- ")[:5].upper(), bool(prior), float(cell))
                for prior, cell in cells
                if cell
            }
    lines = loaded.mart("statement_lines").filter(pl.col("file").str.contains(f"vykaz_{template}_"))
    assert (
        set(lines.select("row", pl.col("label").str.head(5).str.to_uppercase(), "is_comparative", "amount").rows())
        == expected
    )


@pytest.mark.parametrize("ico", sorted(set(REPORTS.values())))
def test_both_years_add_up_and_are_scored(loaded, ico):
    years = loaded.mart("financials", country="SK", company_id=ico).to_dicts()
    assert len(years) == 2
    assert loaded.mart("quality_issues", country="SK", company_id=ico).is_empty()
    for own in years:
        assert own["currency"] == "EUR"
        assert own["liabilities"] == own["provisions"] + own["long_term_liabilities"] + own["current_liabilities"]
        assert own["current_assets"] == own["inventory"] + own["receivables"] + own["liquid_assets"]
        assert own["operating_result"] == own["sales"] + own["other_operating_income"] - own["operating_costs"]
    assert loaded.mart("scores", country="SK", company_id=ico, model="altman_z_private")["score"].count() == 2


def test_what_cannot_be_used_says_why(loaded):
    assert "only attachments" in loaded.filing("vykaz_709_ifrs_pdf_only.json")["reason"]
    assert "not public" in loaded.filing("vykaz_716_not_public.json")["reason"]
    assert "43 cells" in loaded.filing("short.json")["reason"]
    assert "sum_mismatch" in loaded.mart("quality_issues", company_id="99000011")["code"]


def test_countries_never_mix(loaded):
    assert loaded.mart("company_risk", company_id="36319007")["company_key", "total_assets"].rows() == [
        ("CZ:36319007", 5),
        ("SK:36319007", 1051307),
    ]
    peers = loaded.mart("sector_ratios", fiscal_year=2023, sector="all", ratio="equity_ratio")
    assert peers["country", "currency", "companies"].rows() == [("CZ", "CZK", 1), ("SK", "EUR", 3)]


class Country:
    """Reports, each in a závierka of the same number, listed two to a page."""

    def __init__(self, folder, is_old_style=False):
        self.is_old_style = is_old_style
        self.records, self.changed_on = {}, {}
        hidden = [json.loads(path.read_text("utf-8")) for path in sorted(folder.glob("vykaz_7*"))]
        for number, own in enumerate([*(report(folder, template) for template in REPORTS), *hidden], start=1):
            self.file(number, own, "2024-01-01")

    def file(self, number, own, day):
        title = own["obsah"].get("titulnaStrana", {"ico": "36319007", "obdobieDo": "2025-12"})
        unit = int(title["ico"])
        self.records["/uctovny-vykaz", number] = own | {"id": number, "idUctovnejZavierky": number}
        self.records["/uctovna-zavierka", number] = {
            "idUJ": unit,
            "idUctovnychVykazov": [number],
            "obdobieDo": title["obdobieDo"],
            "datumPodania": day,
        }
        facts = {"ico": title["ico"], "nazovUJ": f"Firma {unit}", "skNace": "16100", "idUctovnychZavierok": []}
        self.records.setdefault(("/uctovna-jednotka", unit), facts)["idUctovnychZavierok"].append(number)
        self.changed_on[number] = day

    def __call__(self, call):
        if "id" in call.query:
            return self.records.get((call.path, int(call.query["id"]))) or Reply(status=404)
        numbers = [number for number, day in sorted(self.changed_on.items()) if day >= call.query["zmenene-od"]]
        if "ico" in call.query:
            numbers = [int(call.query["ico"])] * (("/uctovna-jednotka", int(call.query["ico"])) in self.records)
        left = [number for number in numbers if number > int(call.query.get("pokracovat-za-id", 0))]
        more = {"pocetZostavajucichId": len(left[2:])} if self.is_old_style else {"existujeDalsieId": len(left) > 2}
        return more | ({"id": left[:2]} if left else {})


def fetched(register):
    numbers = [int(call.query["id"]) for call in register.calls if call.path == "/uctovny-vykaz"]
    register.calls.clear()
    return numbers


@only_marts("filings", "companies", "financials", "register_coverage")
def test_a_sync_resumes_and_takes_up_changes(site, register, folder):
    register.answer = country = Country(folder)
    assert "requests_per_run" in register.sync(site, "ruz", MONDAY, requests_per_run=10).lines[-1]
    assert fetched(register) == [1, 2, 3]
    register.sync(site, "ruz", MONDAY)
    assert fetched(register) == [4, 5, 6]
    assert site.mart("filings")["status"].to_list() == ["loaded"] * 4 + ["no_statements"] * 2
    assert site.mart("companies")["name", "nace_section"].row(0) == ("Firma 36319007", "C")
    assert site.row("financials", company_id="54953006", fiscal_year=2023)["filed_on"] == date(2024, 1, 1)

    doubled = report(folder, 687)
    for table in doubled["obsah"]["tabulky"]:
        table["data"] = [cell and str(2 * int(cell)) for cell in table["data"]]
    country.file(3, doubled, "2026-10-07")
    country.records["/uctovny-vykaz", 4], country.changed_on[4] = {"id": 4, "stav": "ZMAZANÉ"}, "2026-10-05"
    register.sync(site, "ruz", FRIDAY)
    assert fetched(register) == [3, 4]
    assert site.row("financials", company_id="54953006", fiscal_year=2023)["total_assets"] == 2 * 88449
    assert "deleted" in site.filing("4")["reason"]
    assert site.mart("financials", company_id="36319007").is_empty()


def test_lists_in_the_old_style_lead_to_the_same_reports(site, register, folder):
    register.answer = country = Country(folder, is_old_style=True)
    with only_storing():
        register.sync(site, "ruz", MONDAY, requests_per_run=10)
        assert fetched(register) == [1, 2, 3]
        register.sync(site, "ruz", MONDAY)
        assert fetched(register) == [4, 5, 6]
        country.changed_on |= {3: "2026-10-07", 4: "2026-10-05"}
        register.sync(site, "ruz", FRIDAY)
        assert fetched(register) == [3, 4]


def test_a_sync_limited_by_company_or_year(site, register, folder):
    register.answer = country = Country(folder)
    with only_marts("filings"):
        register.sync(site, "ruz", MONDAY, companies=["36319007", "11111111"], years=[2023, 2024])
    assert fetched(register) == [4]
    assert "knows no company" in site.filing("11111111")["reason"]
    newer = report(folder, 699)
    newer["obsah"]["titulnaStrana"] |= {"obdobieOd": "2024-01", "obdobieDo": "2024-12"}
    country.file(7, newer, "2026-10-07")
    country.changed_on[3] = "2026-10-07"
    with only_storing():
        register.sync(site, "ruz", FRIDAY, companies=["36319007", "11111111"], years=[2023, 2024])
    assert fetched(register) == [7]
    with only_marts("company_risk"):
        register.sync(site, "ruz", FRIDAY, years=[2013])
    assert site.mart("company_risk")["company_id", "fiscal_year"].rows() == [("36319007", 2024), ("36586536", 2013)]
