"""Each company today: its latest grade, with what the registers and its group add."""

from datetime import date

import polars as pl

from scoring.risk import company, groups
from scoring.risk.register_signals import with_register_grade, with_register_rating
from scoring.settings import GroupSettings
from warehouse.marts import definition as d
from warehouse.marts.definition import COMPANY, COMPANY_KEY, PERIOD, PERIOD_KEY, Mart, count, flag, number, text
from warehouse.marts.registers import REGISTER, with_coverage
from warehouse.marts.scores import GRADE
from warehouse.marts.waiting import FILES_WAITING, with_files_waiting
from warehouse.release.parts import part
from warehouse.release.tables import Table

GROUP = {
    "group_id": text("The company_key of the group's first member, so it can change when members do."),
    "group_size": count("Companies in the group."),
    "worst_member_id": text("The other member with the worst grade."),
    "worst_member_grade": text("That member's grade."),
    "members_in_distress": count("Other members graded D or E."),
    "members_insolvent": count("Other members in a live insolvency."),
    "group_assets_at_risk_pct": number("Share of members' latest assets, in this one's currency, graded D to F."),
}

MARTS = {
    "company_risk": Mart(
        "One row per company with figures, at its latest period: the verdict and its reasons.",
        COMPANY_KEY,
        {
            **PERIOD,
            "name": d.NAME,
            **GRADE,
            "rating": count("From 1 (safest) to 10. A live insolvency is 10, and any other open signal at least 8."),
            "rating_basis": text(f"{GRADE['rating_basis'].description} Or register, where a signal raised it."),
            "previous_rating": count("The rating of the directly preceding period."),
            "previous_risk_grade": text("The grade of the directly preceding period."),
            "trend": text("improving, stable or worsening; null without a preceding grade on the same basis."),
            "statement_age_months": count("Whole months from the balance date to the day of the run."),
            "is_statement_overdue": flag("The next statements should have been published: the age is 24 or more."),
            "has_stopped_filing": flag("Two years' statements are missing: the age is 36 or more."),
            "total_assets": number("Total assets."),
            "currency": d.CURRENCY,
            "nace_section": text("The company's sector. It joins to sectors."),
            **REGISTER,
            **GROUP,
            "main_reasons": text("The main reasons for the grade, in words."),
            "main_reasons_cs": text("The same in Czech."),
            "files_waiting": FILES_WAITING,
        },
    ),
    "related_groups": Mart("One row per company in a group of two or more today.", COMPANY_KEY, {**COMPANY, **GROUP}),
}


@part(writes=["latest"], reads=["verdicts", "peer_verdicts"])
def latest(verdicts: Table, peer_verdicts: Table) -> dict[str, pl.DataFrame]:
    def of_year(year: int) -> pl.LazyFrame:
        zones = [] if peer_verdicts.is_empty else [peer_verdicts.of_years([year]).scan().select("^.*:zone$")]
        return pl.concat([verdicts.of_years([year]).scan(), *zones], how="horizontal")

    rows = company.latest_grades(map(of_year, reversed(verdicts.years)))
    return {} if rows is None else {"latest": rows}


@part(writes=["links_changed_on"], reads=["links"], depends_on_day=True)
def links_changed_on(links: Table, today: date) -> dict[str, pl.DataFrame]:
    """The last day on which a link began or ended. Groups are the same on every day since."""
    passed = (pl.col(name).filter(pl.col(name) <= today).max() for name in ("valid_from", "valid_to"))
    return {"links_changed_on": links.scan().select(day=pl.max_horizontal(*passed, pl.lit(date.min))).collect()}


@part(writes=["group_members"], reads=["links", "links_changed_on", "companies"], settings="groups")
def group_members(
    links: Table, links_changed_on: Table, companies: Table, settings: GroupSettings
) -> dict[str, pl.DataFrame]:
    if links.is_empty:
        return {}
    candidates = companies.scan().select(*COMPANY_KEY, "legal_form", "has_figures")
    on = links_changed_on.scan().collect().item()
    return {"group_members": groups.related_groups(links.scan(), candidates, on, settings)}


@part(
    writes=["company_risk", "related_groups", "published_grades"],
    reads=["latest", "register_status", "covering", "group_members", "companies", "waiting_files"],
    depends_on_day=True,
)
def risk(
    latest: Table,
    register_status: Table,
    covering: Table,
    group_members: Table,
    companies: Table,
    waiting_files: Table,
    today: date,
) -> dict[str, pl.DataFrame]:
    signals = register_status.scan().drop("company_key")
    members = with_register_grade(signals.with_columns(grade_order=0)).select(
        *COMPANY_KEY, "grade_order", total_assets=pl.lit(None, pl.Float64), currency=pl.lit(None, pl.String)
    )
    graded = None
    if not latest.is_empty:
        graded = company.with_trend(latest.scan()).join(signals, on=COMPANY_KEY, how="left", maintain_order="left")
        graded = with_register_rating(with_register_grade(with_coverage(graded, covering))).collect().lazy()
        without_figures = members.join(graded, on=COMPANY_KEY, how="anti")
        members = pl.concat([graded.select(members.collect_schema().names()), without_figures])
    no_groups = pl.LazyFrame(schema=MARTS["related_groups"].schema).select(*COMPANY_KEY, "group_id", "group_size")
    related = groups.with_exposure(no_groups if group_members.is_empty else group_members.scan(), members).collect()
    if graded is None:
        return {"related_groups": related}
    for extra in (related.lazy(), companies.scan().select(*COMPANY_KEY, "name", "nace_section")):
        graded = graded.join(extra, on=COMPANY_KEY, how="left", maintain_order="left")
    rows = with_files_waiting(company.company_risk(graded, today), waiting_files).collect()
    # With this copy, the next run can tell what changed even if the mart is lost.
    grades = rows.select(*PERIOD_KEY, "risk_grade", "grade_basis")
    return {"related_groups": related, "company_risk": rows, "published_grades": grades}
