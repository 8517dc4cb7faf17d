"""Writes examples/inbox.

    python -m examples.make_inbox PUBLISHED

PUBLISHED holds the figures printed in the theses that examples/README.md cites. Everything else is invented.
"""

import random
import shutil
import sys
from datetime import date
from pathlib import Path

import polars as pl

from examples.ifrs_report import print_report
from examples.inventing import Filing, Row, as_tax_xml, balanced, filing_of, form_names, invented_id
from examples.ledger import MONTH_ENDS, Customer, documents, export
from examples.printing import Style, print_filing
from examples.registry import panel_and_events
from scoring.risk.register_signals import KNOWN_EVENTS

INBOX = Path(__file__).parent / "inbox"
_REGISTRY_COMPANIES = 300
_REGISTRY_NACE = ("10710", "25620", "28410", "41200", "43210", "46900", "47110", "49410", "56100", "62010")
BAK = (invented_id(100), "BAK (Vízková 2015)")
BUILDER = (invented_id(5), "Domnělé stavby s.r.o.")
UNDER_IFRS = (invented_id(6), "Pomyslné obaly a.s.")
OVERRIDDEN = "DEMO0215"
_SOURCES = {"ulrychova2020": "Ulrychová 2020", "vanaskova2024": "Vaňásková 2024"}


def invented_amounts(year: int, sales: int, margin: float, debt: float) -> dict[str, int]:
    """A small manufacturer. `margin` is its operating margin and `debt` the share of its assets that is owed."""
    shares = {
        **{"buildings": 0.2, "equipment": 0.14, "software": 0.01, "materials": 0.06, "work_in_progress": 0.03},
        **{"short_term_trade_receivables": 0.18, "cash_in_bank": 0.13 - debt / 10, "prepaid_expenses": 0.005},
        **{"long_term_bank_loans": 0.2 * debt, "short_term_bank_loans": 0.1 * debt, "employee_payables": 0.02},
        **{"short_term_trade_payables": 0.35 * debt, "sales_products_services": 0.9, "sales_goods": 0.1},
        **{"cost_of_goods_sold": 0.08, "materials_and_energy": 0.43 - margin, "services": 0.15, "depreciation": 0.04},
        **{"wages": 0.22, "employee_wages": 0.22, "social_insurance_costs": 0.075, "taxes_and_fees": 0.005},
        "interest_expense": 0.015 * debt,
        "other_interest_expense": 0.015 * debt,
        **dict.fromkeys(("current_income_tax", "current_ordinary_income_tax"), max(margin - 0.015 * debt, 0) * 0.19),
    }
    leaves = {item: round(share * sales) for item, share in shares.items()}
    return balanced(leaves | {"registered_capital": 2000}, form_names(year))


def invented_filings(
    number: int, name: str, years: dict[int, tuple[int, float, float]], extent: str = "full"
) -> list[Filing]:
    amounts = {year: invented_amounts(year, *facts) for year, facts in years.items()}
    return [
        filing_of(
            invented_id(number), name, date(year, 12, 31), amounts[year], amounts[year - 1], form_names(year), extent
        )
        for year in list(years)[1:]
    ]


def write_invented() -> pl.DataFrame:
    sinking = {
        2021: (91_000, 0.06, 0.55),
        2022: (88_400, 0.03, 0.66),
        2023: (79_100, -0.02, 0.82),
        2024: (66_300, -0.07, 0.97),
        2025: (52_800, -0.12, 1.15),
    }
    for filing in invented_filings(1, "Vymyšlené strojírny s.r.o.", sinking):
        _put(f"{filing.company_id}/zaverka_{filing.period_end.year}.pdf", print_filing(filing, Style(zeros="omitted")))
    sound = {2022: (40_200, 0.09, 0.4), 2023: (44_900, 0.1, 0.36), 2024: (51_300, 0.11, 0.33), 2025: (55_000, 0.1, 0.3)}
    for filing in invented_filings(2, "Smyšlená pekárna a.s.", sound):
        _put(f"tax_returns/dppo_{filing.period_end.year}.xml", as_tax_xml(filing, nace="107100"))
    [micro] = invented_filings(
        3, "Neexistující dílna s.r.o.", {2024: (3_100, 0.04, 0.7), 2025: (3_400, 0.05, 0.62)}, "micro"
    )
    _put(
        f"{micro.company_id}/rozvaha_2025.pdf",
        print_filing(micro, Style(has_rules=False, thousands="", zeros="printed")),
    )
    write_misprinted()
    _put(f"{UNDER_IFRS[0]}/annual_report_2025.pdf", print_report(*UNDER_IFRS))
    return pl.DataFrame(
        [
            (invented_id(1), "Vymyšlené strojírny s.r.o.", "28410"),
            (micro.company_id, micro.name, "31090"),
            (*BUILDER, "41200"),
            (*UNDER_IFRS, "17210"),
            (*BAK, "41200"),
        ],
        ["company_id", "name", "nace"],
        orient="row",
    )


def write_misprinted() -> None:
    """A filing whose net inventory has two digits swapped. The gross column and the total show the right figure."""
    years = {2024: (71_500, 0.05, 0.66), 2025: (76_000, 0.045, 0.68)}
    [filing] = invented_filings(5, BUILDER[1], years, "small")
    assets = filing.statements["assets"]
    assets[:] = [row._replace(misprinted_as=8_640) if row.item == "inventory" else row for row in assets]
    _put(f"{filing.company_id}/zaverka_2025.pdf", print_filing(filing, Style(zeros="omitted")))


def write_registry() -> None:
    """Enough invented peers and failures for the sector figures, a back-test and a fit to have something to show."""
    panel, events = panel_and_events(_REGISTRY_COMPANIES, years=6, log_odds=-4.4)
    ids = {own: f"DEMO{1 + index:04}" for index, own in enumerate(panel["company_id"].unique().sort())}
    own_id = pl.col("company_id").replace_strict(ids)
    chance = random.Random(0)
    companies = [(own, f"Ukázková {int(own[4:])} s.r.o.", chance.choice(_REGISTRY_NACE)) for own in ids.values()]
    for name, table in {
        "panel": panel.with_columns(own_id, pl.col(pl.Float64).cast(pl.Int64)),
        "events": events.with_columns(own_id),
        "companies": pl.DataFrame(companies, ["company_id", "name", "nace"], orient="row"),
    }.items():
        _put(f"invented_registry/{name}.csv", table.write_csv().encode())


def write_bak(published: Path) -> None:
    """The last two years as an old-form PDF, and the others as an accountant's table."""
    table = pl.read_csv(published / "bak_statements.csv")
    filing = Filing(*BAK, date(2013, 12, 31))
    for statement, mark, label, current, prior in table["statement", "mark", "label", "2013", "2012"].rows():
        filing.statements.setdefault(statement, []).append(Row("", mark or "", label, current or 0, prior or 0))
    _put("bak/zaverka_2013.pdf", print_filing(filing, Style(has_gross=False)))
    _put("bak/vykazy_2008_2011.csv", table.drop("2012", "2013").write_csv(separator=";").encode())
    _put("bak/manifest.csv", f"file,company_id,unit\nvykazy_2008_2011.csv,{BAK[0]},1000\n".encode())


def write_case_studies(published: Path) -> pl.DataFrame:
    figures = pl.read_csv(published / "case_study_figures.csv")
    companies = figures["company", "source"].unique(maintain_order=True)
    ids = {name: invented_id(200 + index) for index, name in enumerate(companies["company"])}
    wide = figures.pivot("item", index=["source", "company", "year"], values="value")
    is_old_form = (pl.col("source") == "ulrychova2020") & (pl.col("year") < 2016)
    # The thesis gives old-form bank loans in one sum. It counts them all as short-term, and so do we.
    loans = pl.when(is_old_form).then(pl.col("bank_loans").fill_null(0)).otherwise(0)
    panel = wide.select(
        pl.col("company").replace_strict(ids).alias("company_id"),
        pl.col("year").alias("fiscal_year"),
        pl.lit(1000).alias("unit"),
        *("total_assets", "fixed_assets", "current_assets", "inventory", "equity", "retained_earnings", "liabilities"),
        pl.col("current_liabilities") + loans,
        (pl.col("sales_products_services") + pl.col("sales_goods").fill_null(0)).alias("sales"),
        *("revenues", "depreciation", "operating_result", "interest_expense", "ebt", "net_income"),
    )
    _put("case_studies/panel.csv", panel.write_csv().encode())

    full_date = r"^\d{4}-\d\d-\d\d$"
    events = pl.read_csv(published / "case_study_events.csv").filter(pl.col("date").str.contains(full_date))
    events = events.filter(pl.col("event").is_in(KNOWN_EVENTS))
    _put(
        "case_studies/events.csv",
        events.select(pl.col("company").replace_strict(ids).alias("company_id"), "event", "date").write_csv().encode(),
    )
    links = pl.read_csv(published / "case_study_links.csv", infer_schema=False)
    links = links.filter(pl.col("relation").is_in(["ownership", "otherwise_related"]), pl.col("from").is_in(list(ids)))
    links = links.select(
        pl.col("from").replace_strict(ids).alias("parent_id"),
        pl.col("to").replace_strict(ids).alias("child_id"),
        "relation",
        "share_pct",
        valid_from="date_from",
        valid_to="date_to",
    )
    _put("case_studies/links.csv", links.write_csv().encode())
    name = pl.format("{} ({})", "company", pl.col("source").replace_strict(_SOURCES))
    return companies.select(company_id=pl.col("company").replace_strict(ids), name=name)


def write_ledgers() -> None:
    """Six monthly exports, a group among the customers, and an analyst's override."""
    chance = random.Random(1)
    events = pl.read_csv(INBOX / "invented_registry/events.csv")
    long_gone = set(events.filter(pl.col("date") < "2026")["company_id"])
    customers = [
        Customer(invented_id(2), "Smyšlená pekárna a.s.", 380_000, 6),
        Customer(invented_id(1), "Vymyšlené strojírny s.r.o.", 290_000, 25, stops_paying_on=date(2026, 8, 20)),
        Customer(invented_id(3), "Neexistující dílna s.r.o.", 30_000, 12),
        Customer(invented_id(4), "Nová firma bez výkazů s.r.o.", 90_000, 10),
        Customer("", "Erfundene Werke GmbH", 9_000, 15, "EUR"),
    ]
    for number in (number for number in range(5, 330, 5) if f"DEMO{number:04}" not in long_gone):
        size, delay = chance.lognormvariate(10.8, 0.9), chance.choice([5, 8, 8, 15, 25, 50])
        in_currency = (size / 25, delay, "EUR") if number % 100 == 25 else (size, delay, "CZK")
        customers.append(Customer(f"DEMO{number:04}", f"Ukázková {number} s.r.o.", *in_currency))
    customers += [Customer(*BUILDER, 420_000, 20), Customer(*UNDER_IFRS, 510_000, 7)]
    issued = documents(customers)
    for day in MONTH_ENDS:
        _put(f"receivables/saldo_{day:%Y-%m}.csv", export(issued, day))
    stakes = "".join(f"DEMO0005,{child},ownership,100,2024-01-01\n" for child in ("DEMO0015", "DEMO0020"))
    _put("invented_registry/links.csv", f"parent_id,child_id,relation,share_pct,valid_from\n{stakes}".encode())
    override = f"{OVERRIDDEN},5,its bank guarantees our invoices,risk desk,2028-12-31"
    _put("overrides.csv", f"company_id,rating,note,author,valid_to\n{override}\n".encode())


def _put(name: str, content: bytes) -> None:
    (INBOX / name).parent.mkdir(parents=True, exist_ok=True)
    (INBOX / name).write_bytes(content)


def main(published: str) -> None:
    shutil.rmtree(INBOX, ignore_errors=True)
    write_bak(Path(published))
    write_registry()
    write_ledgers()
    companies = pl.concat([write_invented(), write_case_studies(Path(published))], how="diagonal")
    _put("companies.csv", companies.write_csv().encode())


if __name__ == "__main__":
    main(*sys.argv[1:])
