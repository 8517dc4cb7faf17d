"""The marts of companies, events and links."""

import polars as pl

from extract.registers.records import pseudonym
from scoring.panel.peers import with_sectors
from scoring.panel.periods import COMPANY
from scoring.risk.groups import COUNTED_RELATIONS
from scoring.risk.register_signals import FAILURES, KNOWN_EVENTS
from transform import quality
from transform.placing.placement import Placement
from transform.registers import records as registers
from transform.registers.companies import merge_profiles
from warehouse.release.publish import Release


def build_companies(release: Release, placement: Placement, pseudonym_key: str, version: str) -> None:
    if release.reuse("companies", version):
        return
    profiles, events, links = placement.profiles(), registers.events(placement), registers.links(placement)
    checks, covering = registers.checks(placement)
    with_figures = release.scan("financials").select(COMPANY).unique().collect()
    children = links.select("country", company_id="child_id")
    known = pl.concat(
        [with_figures, children, *(frame.select(COMPANY) for frame in (profiles, events, checks))]
    ).unique()
    links = _with_pseudonyms(links, known, pseudonym_key)
    parents = links.filter("is_parent_a_company").select("country", company_id="parent_id")

    companies, conflicts = merge_profiles(profiles, pl.concat([known, parents]).unique())
    companies = companies.join(
        with_figures.with_columns(has_figures=True), on=COMPANY, how="left", maintain_order="left"
    )
    companies = with_sectors(companies).with_columns(pl.col("has_figures").fill_null(False))
    issues = [
        conflicts,
        quality.check_digit_issues(with_figures),
        registers.record_issues(placement, COUNTED_RELATIONS, KNOWN_EVENTS),
    ]
    release.write("companies", "companies", companies)
    release.write("companies", "events", events.with_columns(is_failure=pl.col("event").is_in(FAILURES)))
    release.write("companies", "links", links.sort(pl.all()))
    release.write("companies", "checks", checks)
    release.write("companies", "quality_issues", quality.worded(issues), "companies")
    release.parts["companies"]["covering"] = {name: str(day) for name, day in covering.items()}


def _with_pseudonyms(links: pl.DataFrame, companies: pl.DataFrame, key: str) -> pl.DataFrame:
    """In a user's table, a parent that is no IČO and no known company is taken to be a person."""
    marked = companies.select("country", parent_id="company_id", is_known=True)
    parent = pl.col("parent_id")
    links = links.join(marked, on=["country", "parent_id"], how="left")
    links = links.with_columns(is_parent_a_company=pl.col("is_known").is_not_null() | parent.str.contains(r"^\d{8}$"))
    is_named_person = ~pl.col("is_parent_a_company") & (pl.col("source") == "table")
    names = {name: pseudonym(key, name) for name in links.filter(is_named_person)["parent_id"].unique()}
    return links.with_columns(parent.replace(names) if names else parent).drop("is_known")
