"""Each company today: its rating, with what the registers, the analysts and its group add, and the decisions."""

from datetime import date

import polars as pl

from scoring.credit.probability import BASES, within_a_year
from scoring.credit.settings import CreditSettings
from scoring.risk import company, groups
from scoring.settings import GroupSettings
from warehouse.marts import definition as d
from warehouse.marts.definition import COMPANY, COMPANY_KEY, PERIOD, PERIOD_KEY, Mart, count, day, flag, number, text
from warehouse.marts.registers import REGISTER, with_coverage
from warehouse.marts.scores import GRADE
from warehouse.marts.waiting import FILES_WAITING, with_files_waiting
from warehouse.release.parts import by_company, part
from warehouse.release.tables import Table

FITTED = "fitted_pd:probability"
_HUB = pl.Schema({**dict.fromkeys((*COMPANY_KEY, "legal_form"), pl.String), "has_figures": pl.Boolean})
GROUP = {
    "group_id": text("The company_key of the group's first member, so it can change when members do."),
    "group_size": count("Companies in the group."),
    "worst_member_id": text("The other member with the worst rating."),
    "worst_member_rating": count("That member's rating, or the model's if an override is kinder."),
    "worst_member_grade": text("That member's grade."),
    "members_in_distress": count("Other members rated 8 or worse that are not insolvent."),
    "members_insolvent": count("Other members in a live insolvency."),
    "group_assets_at_risk_pct": number("Share of members' latest assets, in this one's currency, rated 8 or worse."),
}

MARTS = {
    "company_risk": Mart(
        "One row per company with figures, at its latest period: the verdict and its reasons.",
        COMPANY_KEY,
        {
            **PERIOD,
            "name": d.NAME,
            **GRADE,
            "rating": count(
                "The verdict, from 1 (safest) to 10. A live insolvency is 10, and any other open signal at least 8. "
                "Statements over 36 months old give none."
            ),
            "rating_basis": text(f"{GRADE['rating_basis'].description} Or register or override, where one set it."),
            "model_rating": count("What the rating is without any override."),
            "override_rating": count("An analyst's rating. It is the verdict, unless a register signal is worse."),
            "override_note": text("Why it was set."),
            "override_author": text("Who set it."),
            "override_valid_to": day("Its last day, if it has one."),
            "pd": number("The probability of bankruptcy within a year. It says nothing of late payment."),
            "pd_basis": text("; ".join(f"{basis}: {meaning}" for basis, meaning in BASES.items()) + "."),
            "credit_limit": number("A suggested limit, in the statements' currency."),
            "limit_basis": text("What binds it: equity, working_capital, turnover, or for a zero rating or signal."),
            "previous_rating": count("The rating of the directly preceding period."),
            "previous_risk_grade": text("The grade of the directly preceding period."),
            "trend": text(
                "improving, stable or worsening, by the ratings of the last two periods, if they rest on like figures."
            ),
            "statement_age_months": count("Whole months from the balance date to the day of the run."),
            "is_statement_overdue": flag("The next statements should have been published: the age is 24 or more."),
            "has_stopped_filing": flag("Two years' statements are missing: the age is 36 or more."),
            "total_assets": number("Total assets."),
            "currency": d.CURRENCY,
            "nace_section": text("The company's sector. It joins to sectors."),
            **REGISTER,
            **GROUP,
            "main_reasons": text("The reasons for the rating, the weightiest first."),
            "main_reasons_cs": text("The same in Czech."),
            "files_waiting": FILES_WAITING,
        },
    ),
    "related_groups": Mart("One row per company in a group of two or more today.", COMPANY_KEY, {**COMPANY, **GROUP}),
}


@part(writes=["latest"], division=by_company("verdicts"))
def latest(verdicts: Table) -> dict[str, pl.DataFrame]:
    """Each company's verdicts for its last period, with those for the period before."""
    years = (verdicts.of_years([year]).scan() for year in reversed(verdicts.years))
    rows = company.latest_grades(years, None if verdicts.companies is None else len(verdicts.companies))
    return {} if rows is None else {"latest": rows}


@part(writes=["ages"], depends_on_day=True, division=by_company("latest"))
def ages(latest: Table, today: date) -> dict[str, pl.DataFrame]:
    """The age of each company's latest statements.

    It is a part of its own, so that a new day rebuilds only the companies whose statements turn a month older.
    """
    if latest.is_empty:
        return {}
    return {"ages": latest.scan().select(*COMPANY_KEY, statement_age_months=company.statement_age(today)).collect()}


@part(writes=["links_changed_on"], reads=["links"], depends_on_day=True)
def links_changed_on(links: Table, today: date) -> dict[str, pl.DataFrame]:
    """The last day on which a link began or ended. Groups are the same on every day since."""
    passed = (pl.col(name).filter(pl.col(name) <= today).max() for name in ("valid_from", "valid_to"))
    return {"links_changed_on": links.scan().select(day=pl.max_horizontal(*passed, pl.lit(date.min))).collect()}


@part(writes=["possible_hubs"], reads=["links", "companies"], settings="groups")
def possible_hubs(links: Table, companies: Table, settings: GroupSettings) -> dict[str, pl.DataFrame]:
    """All that the groups need to know of companies. As a table of its own, it keeps other changes from them."""
    if links.is_empty:
        return {}
    facts = companies.scan().select(_HUB.names())
    return {"possible_hubs": groups.possible_hubs(links.scan(), facts, settings).collect()}


@part(writes=["group_members"], reads=["links", "links_changed_on", "possible_hubs"], settings="groups")
def group_members(
    links: Table, links_changed_on: Table, possible_hubs: Table, settings: GroupSettings
) -> dict[str, pl.DataFrame]:
    """Which group each related company is in."""
    if links.is_empty:
        return {}
    candidates = pl.LazyFrame(schema=_HUB) if possible_hubs.is_empty else possible_hubs.scan()
    on = links_changed_on.scan().collect().item()
    return {"group_members": groups.related_groups(links.scan(), candidates, on, settings)}


@part(writes=["related_groups"], reads=["group_members", "latest", "ages", "register_status", "overrides"])
def related_groups(
    group_members: Table, latest: Table, ages: Table, register_status: Table, overrides: Table
) -> dict[str, pl.DataFrame]:
    """Each member of a group, with the trouble among the other members."""
    if group_members.is_empty:
        return {}
    members = group_members.scan().select(COMPANY_KEY)
    filed = pl.LazyFrame(schema=MARTS["company_risk"].schema).select(
        *COMPANY_KEY, *company.FILED, "total_assets", "currency"
    )
    if not latest.is_empty:
        filed = latest.scan().join(members, on=COMPANY_KEY, how="semi").join(ages.scan(), on=COMPANY_KEY)
    for facts in (filed, register_status.scan().drop("company_key")):
        members = members.join(facts, on=COMPANY_KEY, how="left")
    verdicts = company.with_todays_verdict(members, overrides.scan())
    return {"related_groups": groups.with_exposure(group_members.scan(), verdicts).collect()}


@part(
    writes=["company_risk", "published_grades"],
    reads=["covering", "fitted_years"],
    settings="credit",
    division=by_company(
        "latest", "ages", "register_status", "overrides", "related_groups", "companies", "waiting_files"
    ),
)
def risk(
    latest: Table,
    ages: Table,
    register_status: Table,
    overrides: Table,
    related_groups: Table,
    companies: Table,
    waiting_files: Table,
    covering: Table,
    fitted_years: int | None,
    settings: CreditSettings,
) -> dict[str, pl.DataFrame]:
    """Builds `company_risk`: today's verdict, with the group, the reasons and the decisions."""
    if latest.is_empty:
        return {}
    filed = latest.scan()
    for extra in (ages.scan(), register_status.scan().drop("company_key"), related_groups.scan().drop("company_key")):
        filed = filed.join(extra, on=COMPANY_KEY, how="left", maintain_order="left")
    names = companies.scan().select(*COMPANY_KEY, "name", "nace_section")
    filed = filed.join(names, on=COMPANY_KEY, how="left", maintain_order="left")
    verdicts = company.company_risk(company.with_todays_verdict(with_coverage(filed, covering), overrides.scan()))
    fitted = within_a_year(pl.col(FITTED), fitted_years) if fitted_years else None
    rows = with_files_waiting(company.with_decisions(verdicts, settings, fitted), waiting_files).collect(
        engine="in-memory"
    )
    # With this copy, the next run can tell what changed even if the mart is lost. Like a zone, its grade does not age.
    grades = rows.select(
        *PERIOD_KEY, "rating", "rating_basis", risk_grade="ageless_grade", grade_basis="ageless_grade_basis"
    )
    return {"company_risk": rows, "published_grades": grades}
