"""Companies, and their events and links."""

from typing import Any

import polars as pl

from extract.registers.records import pseudonym
from scoring.panel.peers import with_sectors
from scoring.risk.groups import COUNTED_RELATIONS
from scoring.risk.register_signals import FAILURES, KNOWN_EVENTS
from transform import quality
from transform.placing.placement import Placement
from transform.portfolios.stored import Portfolios
from transform.registers import records
from transform.registers.cases import follow_cases
from transform.registers.companies import FIELDS, merge_profiles, without_persons
from warehouse.marts import definition as d
from warehouse.marts.definition import COMPANY, COMPANY_KEY, Mart, day, flag, number, text
from warehouse.release.differences import companies_in
from warehouse.release.parts import by_company, part
from warehouse.release.tables import Table

_SOURCE = text("table, ares, dataor, isir, vat or tax_return.")

MARTS = {
    "companies": Mart(
        "One row per company that any source names.",
        COMPANY_KEY,
        {
            **COMPANY,
            "name": d.NAME,
            "nace": text("Main activity, as the NACE code that its source gives."),
            "nace_edition": text("That code's edition: 2, or 2.1 (CZ-NACE 2025). Null where nothing tells."),
            "nace_division": text("Its division in Rev. 2, whatever the code's edition."),
            "nace_section": text("Its section letter in Rev. 2. It joins to sectors."),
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
_PROFILE: dict[str, Any] = {
    **{name: MARTS["companies"].schema[name] for name in (*COMPANY_KEY, *FIELDS, "nace_edition")},
    **{"as_of": pl.Date, "file": pl.String, "standing": pl.Int32, "may_be_a_person": pl.Boolean},
}


@part(
    writes=[
        *("events", "case_signals", "plain_events", "checks", "covering", "quality_issues"),
        *("recorded_profiles", "recorded_companies"),
    ],
    reads=["filed_records"],
)
def recorded(filed_records: Placement) -> dict[str, pl.DataFrame]:
    """The events, cases, checks and profiles that registers, users' tables and tax returns give.

    An ordinary filing does not make it rebuild.
    """
    tables, issues = {}, []
    if filed_records.has_rows("raw_events"):
        plain, cases = records.events(filed_records), follow_cases(filed_records)
        events = pl.concat([plain, cases.events], how="diagonal").sort(pl.all())
        checks, covering = records.checks(filed_records)
        issues.append(cases.issues)
        tables = {
            "events": events.with_columns(is_failure=pl.col("event").is_in(FAILURES)),
            "case_signals": cases.signals,
            "plain_events": plain,
            "checks": checks.sort(COMPANY_KEY),
            "covering": covering,
        }
    if tables or filed_records.has_rows("raw_links"):
        issues.append(records.record_issues(filed_records, COUNTED_RELATIONS, KNOWN_EVENTS))
    profiles = records.profiles(filed_records)
    naming = [profiles.filter(~pl.col("may_be_a_person"))]
    naming += [tables[name] for name in ("events", "checks") if name in tables]
    return tables | {
        "quality_issues": quality.with_messages(issues),
        "recorded_profiles": profiles.select(list(_PROFILE)).sort(pl.all()),
        "recorded_companies": pl.concat(frame.select(COMPANY_KEY) for frame in naming).unique().sort(COMPANY_KEY),
    }


@part(writes=["customer_profiles"], reads=["portfolios"])
def customer_profiles(portfolios: Portfolios) -> dict[str, pl.DataFrame]:
    """What the ledgers in force say of their customers. It names no file, so that a new snapshot changes few rows."""
    if not portfolios.series:
        return {}
    profiles = portfolios.profiles().with_columns(standing=pl.lit(records.STANDING_OF_LEDGERS, pl.Int32))
    return {"customer_profiles": profiles.select(name for name in _PROFILE if name in profiles).sort(pl.all())}


@part(
    writes=["without_ico"],
    division=by_company("with_figures", "filed_profiles", "recorded_companies", "customer_profiles"),
)
def without_ico(**naming: Table) -> dict[str, pl.DataFrame]:
    """The known companies whose ids could be persons' names. They are few, so a filing seldom rebuilds the links."""
    return {"without_ico": companies_in(*naming.values()).filter(~_is_an_ico("company_id")).sort(COMPANY_KEY)}


@part(writes=["links", "linked_companies"], reads=["filed_records", "without_ico", "pseudonym_key"])
def links(filed_records: Placement, without_ico: Table, pseudonym_key: str) -> dict[str, pl.DataFrame]:
    """The links of ownership and direction, with persons under pseudonyms, and the companies that they name."""
    if not filed_records.has_rows("raw_links"):
        return {}
    rows = records.links(filed_records)
    children = rows.select("country", company_id="child_id")
    rows = _with_pseudonyms(rows, pl.concat([children, companies_in(without_ico)]).unique(), pseudonym_key)
    parents = rows.filter("is_parent_a_company").select("country", company_id="parent_id")
    return {"links": rows.sort(pl.all()), "linked_companies": pl.concat([children, parents]).unique().sort(COMPANY_KEY)}


@part(
    writes=["companies", "quality_issues"],
    division=by_company(
        *("with_figures", "filed_profiles", "recorded_profiles", "customer_profiles"),
        *("recorded_companies", "linked_companies"),
    ),
)
def companies(
    with_figures: Table,
    filed_profiles: Table,
    recorded_profiles: Table,
    customer_profiles: Table,
    recorded_companies: Table,
    linked_companies: Table,
) -> dict[str, pl.DataFrame]:
    """Merges what every source says of each company into one profile."""
    profiles = [
        pl.LazyFrame(schema=_PROFILE),
        *(table.scan() for table in (recorded_profiles, customer_profiles) if not table.is_empty),
    ]
    if not filed_profiles.is_empty:
        profiles.append(filed_profiles.scan().with_columns(standing=records.STANDING_OF_FILINGS))
    filers = companies_in(with_figures)
    others = pl.concat([filers, companies_in(recorded_companies, linked_companies)]).unique()
    described = without_persons(pl.concat(profiles, how="diagonal").collect(), filers, others)
    merged, conflicts = merge_profiles(described, others)
    merged = merged.join(filers.with_columns(has_figures=True), on=COMPANY_KEY, how="left", maintain_order="left")
    sectors = with_sectors(merged.select(nace="nace_rev2")).drop("nace")
    return {
        "companies": merged.drop("nace_rev2").hstack(sectors).with_columns(pl.col("has_figures").fill_null(False)),
        "quality_issues": quality.with_messages([conflicts, quality.check_digit_issues(filers)]),
    }


def _is_an_ico(column: str) -> pl.Expr:
    return pl.col(column).str.contains(r"^\d{8}$")


def _with_pseudonyms(links: pl.DataFrame, companies: pl.DataFrame, key: str) -> pl.DataFrame:
    """The links with each person's name replaced by a pseudonym.

    In a user's table, a parent that is no IČO and no known company is taken to be a person.
    """
    marked = companies.select("country", parent_id="company_id", is_known=True)
    parent = pl.col("parent_id")
    links = links.join(marked, on=["country", "parent_id"], how="left")
    links = links.with_columns(is_parent_a_company=pl.col("is_known").is_not_null() | _is_an_ico("parent_id"))
    is_named_person = ~pl.col("is_parent_a_company") & (pl.col("source") == "table")
    names = {name: pseudonym(key, name) for name in links.filter(is_named_person)["parent_id"].unique()}
    return links.with_columns(parent.replace(names) if names else parent).drop("is_known")
