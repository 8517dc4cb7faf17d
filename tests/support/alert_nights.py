"""The nights whose news the tests of alerts tell."""

import shutil
from datetime import date

from examples.inventing import as_tax_xml, invented_id
from tests.support.few_marts import only_marts
from tests.support.filings import RUINED, filing
from tests.support.nights import quick_runs

A, B, C, D, E = map(invented_id, (1, 2, 3, 4, 5))
DAY, NEXT_YEAR = date(2024, 1, 15), date(2025, 1, 15)
HOSTILE = '<img src=x> =?utf-8?q?x?= "Ž"\nBcc: other@example.com'
# What the alerts are made from.
ALERTED_MARTS = ("news", "company_risk", "customer_risk", "companies", "filings", "quality_issues", "register_coverage")


def insolvent(site, company):
    site.put(f"{company}.csv", f"company_id,event,date\n{company},insolvency_declared,2024-01-05\n")


class KeptNights:
    """A site, with a copy of it after each named night."""

    def __init__(self, site, folder):
        self.site, self.folder = site, folder

    def run(self, name, today=DAY, **settings):
        with quick_runs(), only_marts(*ALERTED_MARTS):
            self.site.run_here(today, **settings)
        shutil.copytree(self.site.data.parent, self.folder / name, symlinks=True)

    def back_to(self, name):
        shutil.rmtree(self.site.data.parent)
        shutil.copytree(self.folder / name, self.site.data.parent, symlinks=True)
        return self.site

    def publish(self, name, data):
        """Gives another data folder the marts of that night."""
        for link in ("versions", "marts"):
            (data / link).unlink(missing_ok=True)
            (data / link).symlink_to(self.folder / name / "data" / link)


def with_no_portfolio(nights):
    site = nights.back_to("sound")
    insolvent(site, A)
    site.put("thin.csv", "company_id,fiscal_year,total_assets,equity\n19,2022,100,50\n")
    nights.run("A fails")
    insolvent(site, B)
    site.put("thinner.csv", "company_id,fiscal_year,total_assets,equity\n19,2023,100,29\n")
    nights.run("B fails too")
    site.put("ends.csv", f"company_id,event,date\n{A},insolvency_ended,2024-01-10\n")
    insolvent(site, C)
    insolvent(site, D)
    site.put("new.xml", as_tax_xml(filing(5, 2023, RUINED)))
    site.put("first.xml", as_tax_xml(filing(9, 2023, RUINED)))
    nights.run("A recovers, C and D fail, E falls")
    site.put("book.csv", f"company_id,exposure\n{B},10\n{C},900\n")
    nights.run("B and C become customers")


def with_a_portfolio(nights):
    site, whole = nights.back_to("sound"), as_tax_xml(filing(5, 2023))
    site.put("book.csv", f"company_id,exposure\n{A},10\n{A},5\n{B},900\n35,1\n{C},70\n{E},2\n")
    site.put("names.csv", 'company_id,name\n35,"{}"\n'.format(HOSTILE.replace('"', '""')))
    site.put(f"{E}/watched.xml", whole[:900])
    site.put(f"{D}/unwatched.xml", whole[:800])
    nights.run("a portfolio and broken files")
    site.put(f"{E}/watched.xml", whole[:900])
    site.put("new.xml", as_tax_xml(filing(1, 2023, RUINED)))
    site.put("links.csv", f"parent_id,child_id,relation,share_pct\n{B},{D},ownership,100\n")
    for company in (35, D):
        insolvent(site, company)
    nights.run("customers in trouble")
    site.put(f"{E}/watched.xml", whole)
    nights.run("a year on, with the watched file mended", NEXT_YEAR)
    site.put("more.csv", f"company_id,exposure\n{D},3\n")
    nights.run("D becomes a customer", NEXT_YEAR)
