"""Companies, and their events and links."""

import polars as pl

from extract.registers.records import pseudonym
from scoring.panel.peers import with_sectors
from scoring.risk.groups import COUNTED_RELATIONS
from scoring.risk.register_signals import FAILURES, KNOWN_EVENTS
from transform import quality
from transform.placing.placement import Placement
from transform.registers import records
from transform.registers.cases import follow_cases
from transform.registers.companies import merge_profiles
from warehouse.marts import definition as d
from warehouse.marts.definition import COMPANY, COMPANY_KEY, Mart, day, flag, number, text
from warehouse.release.parts import part
from warehouse.release.tables import Table

_SOURCE = text("table, ares, dataor, isir, vat or tax_return.")

MARTS = {
    "companies": Mart(
        "One row per company that any source names.",
        COMPANY_KEY,
        {
            **COMPANY,
            "name": d.NAME,
            "nace": text("Main activity, as a NACE code."),
            "nace_division": text("Its first two digits."),
            "nace_section": text("Its section letter. It joins to sectors."),
            "legal_form": text("Legal form, as its source gives it."),
            "region": text("Region or district, as its source gives it."),
            "employees": text("Staff or staff band, as its source gives it."),
            "founded": day("When it was founded."),
            "dissolved": day("When it ceased to exist."),
            "has_figures": flag("It has a row in financials."),
        },
    ),
    "events": Mart(
        "Dated events of companies, from tables and registers.",
        (),
        {
            **COMPANY,
            "event": text("What happened, such as insolvency_declared."),
            "date": day("When."),
            "is_failure": flag("It counts as a failure in back-tests."),
            "reference": text("The court's case number, or the register's entry."),
            "source": _SOURCE,
            "file": text("The table it comes from."),
        },
    ),
    "links": Mart(
        "Who owns or directs which company, and when.",
        (),
        {
            "country": COMPANY["country"],
            "parent_id": text("A company's id, or the keyed pseudonym of a person or a foreign body."),
            "is_parent_a_company": flag("parent_id is a company's id."),
            "child_id": text("The company that is owned or directed."),
            "relation": text("ownership, director, or whatever a table calls it."),
            "share_pct": number("The stake. A register's is 0 where it could not be worked out."),
            "valid_from": day("The link's first day."),
            "valid_to": day("The first day on which it no longer holds."),
            "source": _SOURCE,
        },
    ),
}


@part(
    writes=["companies", "events", "links", "case_signals", "plain_events", "checks", "covering", "quality_issues"],
    reads=["filed_records", "filed_profiles", "financials", "pseudonym_key"],
)
def companies(
    filed_records: Placement, filed_profiles: Table, financials: Table, pseudonym_key: str
) -> dict[str, pl.DataFrame]:
    profiles = records.profiles(filed_records, None if filed_profiles.is_empty else filed_profiles.scan().collect())
    plain, links = records.events(filed_records), records.links(filed_records)
    cases = follow_cases(filed_records)
    events = pl.concat([plain, cases.events], how="diagonal").sort(pl.all())
    checks, covering = records.checks(filed_records)
    with_figures = financials.scan().select(COMPANY_KEY).unique().collect()
    children = links.select("country", company_id="child_id")
    named = (frame.select(COMPANY_KEY) for frame in (profiles, events, checks))
    known = pl.concat([with_figures, children, *named]).unique()
    links = _with_pseudonyms(links, known, pseudonym_key)
    parents = links.filter("is_parent_a_company").select("country", company_id="parent_id")

    merged, conflicts = merge_profiles(profiles, pl.concat([known, parents]).unique())
    merged = merged.join(with_figures.with_columns(has_figures=True), on=COMPANY_KEY, how="left", maintain_order="left")
    issues = [
        conflicts,
        cases.issues,
        quality.check_digit_issues(with_figures),
        records.record_issues(filed_records, COUNTED_RELATIONS, KNOWN_EVENTS),
    ]
    return {
        "companies": with_sectors(merged).with_columns(pl.col("has_figures").fill_null(False)),
        "events": events.with_columns(is_failure=pl.col("event").is_in(FAILURES)),
        "links": links.sort(pl.all()),
        "case_signals": cases.signals,
        "plain_events": plain,
        "checks": checks.sort(COMPANY_KEY),
        "covering": covering,
        "quality_issues": quality.with_messages(issues),
    }


def _with_pseudonyms(links: pl.DataFrame, companies: pl.DataFrame, key: str) -> pl.DataFrame:
    """In a user's table, a parent that is no IČO and no known company is taken to be a person."""
    marked = companies.select("country", parent_id="company_id", is_known=True)
    parent = pl.col("parent_id")
    links = links.join(marked, on=["country", "parent_id"], how="left")
    links = links.with_columns(is_parent_a_company=pl.col("is_known").is_not_null() | parent.str.contains(r"^\d{8}$"))
    is_named_person = ~pl.col("is_parent_a_company") & (pl.col("source") == "table")
    names = {name: pseudonym(key, name) for name in links.filter(is_named_person)["parent_id"].unique()}
    return links.with_columns(parent.replace(names) if names else parent).drop("is_known")
