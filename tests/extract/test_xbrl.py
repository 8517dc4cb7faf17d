"""XBRL: the facts against an independent parser, and whole reports through to scores."""

import csv
import io
import json
from collections import Counter
from datetime import date
from types import SimpleNamespace

import pytest
from ixbrlparse import IXBRL

from examples.esef import LEI, inline_report, package, tagged
from extract import xbrl
from extract.limits import Limits
from extract.options import Options
from extract.reading import UnreadableError
from extract.xbrl import markup, oim
from pipelines import UsageError
from tests.support.few_marts import only_marts
from tests.support.tables import zipped

# The published excerpt stops at the assets. These complete it, and are invented.
STOCKS = {
    "Assets": (900_000, 910_000),
    "CurrentAssets": (242_111, 247_744),
    "Equity": (250_000, 240_000),
    "RetainedEarnings": (190_000, 180_000),
    "CurrentLiabilities": (200_000, 220_000),
    "EquityAndLiabilities": (900_000, 910_000),
}
FLOWS = {
    "Revenue": (330_000, 340_000),
    "ProfitLossBeforeTax": (60_000, 80_000),
    "InterestExpense": (8_000, 7_000),
    "ProfitLoss": (27_000, 30_000),
}


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_real_samples_agree_with_ixbrlparse(shared):
    paths = [path for path in shared.glob("formats/xbrl_*/*") if path.suffix.endswith("html") or "account" in path.name]
    assert len(paths) == 8
    for path in paths:
        with path.open("rb") as file, path.open(encoding="utf-8") as text:
            ours, theirs = markup.read_facts([file], Limits())[0].facts, IXBRL(text).numeric
        assert ours
        assert Counter((f.name, f.context.end, f.context.has_dimensions, float(f.value)) for f in ours) == Counter(
            (f.name, f.context.instant or f.context.enddate, bool(f.context.segments), f.value) for f in theirs
        ), path.name


def test_real_json_samples_end_at_midnight(shared):
    for path in shared.glob("formats/xbrl_esef/*.json"):
        document = json.loads(path.read_text("utf-8"))
        facts = oim.read_facts(document).facts
        assert [(f"ifrs-full:{f.name}", str(f.value)) for f in facts] == [
            (f["dimensions"]["concept"], f["value"]) for f in document["facts"].values()
        ]
        assert facts[-1].context.end == date(2022, 12, 31)
        assert {fact.currency for fact in facts} == {"EUR"}


def cez_facts(shared):
    with (shared / "formats/xbrl_esef/cez_2025_facts_excerpt.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    facts = [
        tagged(row["concept"].replace("cez:", "own:"), f"end{row['context_id'][3:7]}", row["printed_text"])
        for row in rows
    ]
    for kind, amounts in (("end", STOCKS), ("year", FLOWS)):
        facts += [
            tagged(f"ifrs:{name}", f"{kind}{2025 - back}", value)
            for name, own in amounts.items()
            for back, value in enumerate(own)
        ]
    return [*facts, tagged("ifrs:Equity", "end2023", 1), tagged("ifrs:Assets", "segment", 5)]


def test_an_esef_package_is_scored_and_can_be_remapped(site, shared, quick):
    site.put("group.zip", package(inline_report(cez_facts(shared), filler_megabytes=1)))
    with only_marts("financials", "scores", "quality_issues"):
        site.run_here()
    last, own = site.mart("financials", company_id=LEI, currency="CZK", is_consolidated=True).to_dicts()
    assert (own["period_end"], own["fixed_assets"], last["cash"], own["liabilities"]) == (
        date(2025, 12, 31),
        657_889e6,
        40_324e6,
        650_000e6,
    )
    assert own["inventory"] is None  # not tagged, so not known
    expected = (0.717 * 42_111 + 0.847 * 190_000 + 3.107 * 68_000 + 0.998 * 330_000) / 900_000 + 0.42 * 250 / 650
    assert site.row("scores", fiscal_year=2025, model="altman_z_private")["score"] == pytest.approx(expected)
    assert site.row("quality_issues")["message"].startswith("XBRL concepts with no item (5): Noncurrent")

    (site.inbox / "group.zip").unlink()
    site.put("manifest.csv", "file,company_id,unit\ngroup.zip,99000011,1\n")
    mappings = site.put(
        "../mappings.csv",
        "concept,item,namespace\nNuclearFuel,tangible_assets,http://example.com\nPlantInService,tangible_assets,http://example.com\n",
    )
    site.run_here(xbrl_mappings=mappings)
    assert (
        site.row("financials", company_id="99000011", fiscal_year=2025)["tangible_assets"] == (20_603 + 505_309) * 1e6
    )
    assert "(3)" in site.row("quality_issues", code="unmapped_concepts")["message"]
    assert "ProfitLossBeforeTax" in site.cli("explain", "99000011", "--model", "altman_z_private").stdout
    mappings.write_text("concept,item\nNuclearFuel,uranium\n")
    with pytest.raises(UsageError, match=r"mappings\.csv: row 2"):
        site.run_here(xbrl_mappings=mappings)


@pytest.mark.parametrize(
    ("facts", "expected"),
    [
        ([("1.234,5", {})], 1234.5e6),
        ([("1\u00a0234.5", {"format": "ixt:num-dot-decimal", "scale": "3", "sign": "-"})], -1234.5e3),
        ([("–", {"format": "ixt:fixed-zero"})], 0),
        ([("<b>1</b>2", {"scale": "-2"})], 0.12),
        ([("", {"xsi_nil": "true"})], "absent"),
        ([("7", {"unitRef": "EUR"})], "absent"),
        ([("7", {}), ("7", {})], 7e6),
        ([("7", {}), ("7 120", {"scale": "3", "decimals": "-3"})], 7.12e6),
        ([("7", {}), ("8", {})], "withheld"),
        ([("sedm", {})], "withheld"),
        ([("7", {"format": "ixt:never-heard-of"})], "withheld"),
    ],
)
def test_values(facts, expected):
    marked = [tagged(f"ifrs:{name}", "end2025", 9) for name in ("Assets", "Goodwill")] + [
        tagged("own:Equity", "end2025", 3)
    ]
    marked += [tagged("ifrs:Equity", "end2025", text, **attributes) for text, attributes in facts]
    statement = xbrl.read_xml([io.BytesIO(inline_report(marked))], Options()).statements[0]
    found = [
        "withheld" if line.doubtful else line.current * statement.heading.unit
        for line in statement.lines
        if line.code == "Equity"
    ]
    assert (found or ["absent"]) == [pytest.approx(expected)]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda text: text[:-200], "malformed"),
        (lambda text: text.replace(b'contextRef="end2025"', b'contextRef="x"'), "context or unit"),
        (lambda text: text.replace(b"<p>", b"<p>" + b"<i>" * 220 + b"</i>" * 220), "limits.xml_depth"),
        (lambda text: text.replace(b"<html", b'<!DOCTYPE html [<!ENTITY a "1">]><html'), "entities"),
    ],
)
def test_bad_reports(change, cause):
    with pytest.raises(UnreadableError, match=cause):
        xbrl.read_xml([io.BytesIO(change(inline_report([tagged("ifrs:Assets", "end2025", 9)])))], Options())


def oim_report(year, flows, months=12, lei="999900TESTENTITY0001"):
    """`flows` are concepts, each with its length in months and its amount, in periods that end together."""
    end = date(year + months // 12, months % 12 + 1, 1)
    facts = [("Assets", f"{end}T00:00:00", 900), ("Equity", f"{end}T00:00:00", 300)]
    for concept, length, amount in flows:
        facts.append((concept, f"{date(year, months - length + 1, 1)}T00:00:00/{end}T00:00:00", amount))
    dimensions = {"entity": f"lei:{lei}", "unit": "iso4217:CZK"}
    tagged_facts = {
        f"f{number}": {
            "value": str(amount),
            "dimensions": dimensions | {"concept": f"ifrs-full:{name}", "period": when},
        }
        for number, (name, when, amount) in enumerate(facts)
    }
    return json.dumps({"documentInfo": {}, "facts": tagged_facts})


@only_marts("filings", "financials")
def test_quarters_negative_costs_cash_flows_and_several_reports(site):
    year = [("Revenue", 12, 800), ("ProfitLossBeforeTax", 12, 50), ("CashFlowsFromUsedInOperatingActivities", 12, 70)]
    costs = [("InterestExpense", 12, -7), ("IncomeTaxExpenseContinuingOperations", 12, -10), ("ProfitLoss", 12, 40)]
    quarter = [(name, 3, 11) for name, _, _ in year + costs] + [("CostOfSales", 3, 5)]
    reports = {
        "p/reports/2024.json": oim_report(2024, year + costs + quarter),
        "p/reports/2023.json": oim_report(2023, year),
    }
    site.put("package.zip", zipped({"p/META-INF/reportPackage.json": "{}", **reports}))
    site.put("half.json", oim_report(2025, [("Revenue", 6, 400)], months=6))
    site.run_here()
    columns = ("fiscal_year", "sales", "interest_expense", "income_tax", "operating_cash_flow")
    assert site.mart("financials")[columns].rows() == [(2023, 800, None, None, 70), (2024, 800, 7, 10, 70)]
    assert "interim" in site.filing("half.json")["reason"]


def test_a_bank_is_set_aside_but_not_a_manufacturer_that_owns_one():
    def read(*concepts):
        facts = [tagged(f"ifrs:{concept}", "end2025", 9) for concept in ("DepositsFromCustomers", *concepts)]
        facts.append(tagged("ifrs:Assets", "end2025", 60))
        return xbrl.read_xml([io.BytesIO(inline_report(facts))], Options())

    assert read("CurrentAssets").statements
    with pytest.raises(UnreadableError, match="bank") as refusal:
        read()
    assert refusal.value.status == "unsupported"


def test_each_file_directly_in_reports_is_a_report_of_its_own():
    members = {
        f"package/reports/{year}.xhtml": inline_report([tagged("ifrs:Assets", f"end{year}", amount)])
        for year, amount in ((2023, 8), (2025, 9))
    }
    archive = SimpleNamespace(members=members, open=lambda name: io.BytesIO(members[name]))
    assets = [own for own in xbrl.read_package(archive, Options()).statements if own.kind == "assets"]
    found = {own.heading.period_end.year: own.lines[0].current * own.heading.unit for own in assets}
    assert found == {2023: 8e6, 2025: 9e6}


@pytest.mark.parametrize(
    ("others", "revenue"),
    [
        ({}, 130),
        ({"ifrs-full:RevenueFromSaleOfElectricity": 40, "ifrs-full:OtherRevenue": 5}, 135),
        ({"ifrs-full:Revenue": 150}, None),
        ({"own:RevenueFromLeases": 20}, None),
        ({"own:RevenueFromExports": 20, "ifrs-full:CostOfSales": 90, "ifrs-full:GrossProfit": 40}, 130),
        ({"ifrs-full:CostOfSales": 90, "ifrs-full:GrossProfit": 60}, None),
    ],
)
def test_revenue_by_kind_is_added_up_only_where_it_is_all(others, revenue):
    amounts = {"ifrs-full:RevenueFromSaleOfGoods": 100, "ifrs-full:RevenueFromRenderingOfServices": 30} | others
    context = {"entity": "lei:1", "period": "2024-01-01T00:00:00/2025-01-01T00:00:00", "unit": "iso4217:CZK"}
    namespaces = {"ifrs-full": "https://xbrl.ifrs.org/taxonomy/2022-03-24/ifrs-full", "own": "http://example.com/"}
    facts = {
        name: {"value": str(amount), "dimensions": context | {"concept": name}} for name, amount in amounts.items()
    }
    namespaces |= {"iso4217": "http://www.xbrl.org/2003/iso4217", "lei": "http://standards.iso.org/iso/17442"}
    lines = xbrl.read_json({"documentInfo": {"namespaces": namespaces}, "facts": facts}).statements[0].lines
    assert {line.code: line.current for line in lines}.get("RevenueByKind") == revenue
