"""Groups of related companies, by the Income Tax Act (§ 23(7)), and what members mean for each other."""

from datetime import date

import polars as pl

from scoring.panel.periods import COMPANY
from scoring.rating.scorecard import WARNING_RATING
from scoring.risk.grades import GRADE_ORDER, grade_of
from scoring.risk.stakes import RELATED_SHARE, related_components
from scoring.settings import GroupSettings

COUNTED_RELATIONS = ("ownership", "director", "control", "otherwise_related")
# The state, its funds and contributory bodies, municipalities and regions.
_PUBLIC_FORMS = ("325", "331", "332", "333", "381", "382", "801", "804", "811")


def related_groups(links: pl.LazyFrame, companies: pl.LazyFrame, on: date, settings: GroupSettings) -> pl.DataFrame:
    """One row per company in a group of two or more. `companies` has `legal_form` and `has_figures`."""
    is_valid = (pl.col("valid_from").fill_null(date.min) <= on) & (pl.col("valid_to").fill_null(date.max) > on)
    is_stake = pl.col("relation") == "ownership"
    in_force = (
        links.filter(is_valid, pl.col("relation").is_in(COUNTED_RELATIONS), pl.col("parent_id") != pl.col("child_id"))
        # A source's several stakes of one owner add up. Two sources describe the same stake.
        .group_by("country", "parent_id", "child_id", "is_parent_a_company", "source", is_stake=is_stake)
        .agg(share=pl.col("share_pct").fill_null(25).sum() / 100)
        .group_by("country", "parent_id", "child_id", "is_parent_a_company", "is_stake")
        .agg(pl.col("share").max().clip(0, 1))
    )
    edges = _without_hubs(in_force, companies, settings).collect()
    parents = edges.select("country", company_id="parent_id", is_company="is_parent_a_company")
    nodes = pl.concat([parents, edges.select("country", company_id="child_id", is_company=True)])
    nodes = nodes.group_by(COMPANY).agg(pl.col("is_company").any()).with_row_index("node")
    parent, child = (
        edges.join(nodes, left_on=["country", side], right_on=COMPANY, maintain_order="left")["node"].to_numpy()
        for side in ("parent_id", "child_id")
    )
    labels = related_components(len(nodes), parent, child, edges["share"].to_numpy(), edges["is_stake"].to_numpy())
    return (
        nodes.with_columns(label=labels)
        .filter("is_company")
        .with_columns(group_size=pl.len().over("label"))
        .filter(pl.col("group_size") > 1)
        .sort(COMPANY)
        .select(
            *COMPANY, "group_size", group_id=pl.format("{}:{}", "country", pl.col("company_id").first().over("label"))
        )
    )


def possible_hubs(links: pl.LazyFrame, companies: pl.LazyFrame, settings: GroupSettings) -> pl.LazyFrame:
    """Those of the companies whose `legal_form` or `has_figures` can bear on the groups."""
    parents = links.group_by("country", company_id="parent_id").agg(links=pl.len())
    can_be_hub = pl.col("legal_form").is_in(_PUBLIC_FORMS) | (pl.col("links") > settings.most_holdings)
    return companies.join(parents, on=COMPANY).filter(can_be_hub).drop("links").sort(COMPANY)


def _without_hubs(edges: pl.LazyFrame, companies: pl.LazyFrame, settings: GroupSettings) -> pl.LazyFrame:
    """The links less those of hubs, such as a nominee or the state, which would join unrelated companies.

    A holding company that files statements is no hub.
    """
    edges = edges.join(companies, left_on=["country", "parent_id"], right_on=COMPANY, how="left")
    is_strong = ~pl.col("is_stake") | (pl.col("share") >= RELATED_SHARE)
    reach = is_strong.sum().over("country", "parent_id", "is_stake")
    is_wide = pl.when("is_stake").then((reach > settings.most_holdings) & ~pl.col("has_figures").fill_null(False))
    is_public = (pl.col("country") == "CZ") & pl.col("legal_form").is_in(_PUBLIC_FORMS).fill_null(False)
    return edges.filter(
        ~(is_wide.otherwise(reach > settings.most_directorships) | is_public | pl.col("parent_id").is_in(settings.hubs))
    )


def with_exposure(groups: pl.LazyFrame, members: pl.LazyFrame) -> pl.LazyFrame:
    """Adds to each member of a group the worst rating and the counts of trouble among the others.

    `members` has today's verdicts, and `total_assets` with its `currency` where known.
    """
    # An analyst's kinder rating hides nothing from the other members.
    rating, order = pl.max_horizontal("rating", "model_rating", 0), pl.col("grade_order").fill_null(0)
    is_insolvent, is_at_risk = order == GRADE_ORDER["F"], rating >= WARNING_RATING
    assets = pl.col("total_assets").clip(0)
    rows = groups.join(members, on=COMPANY, how="left").sort(
        "group_id", rating, order, "company_id", descending=[False, True, True, False]
    )

    def among_others(is_counted: pl.Expr) -> pl.Expr:
        return is_counted.sum().over("group_id") - is_counted

    def of_worst_other(value: pl.Expr) -> pl.Expr:
        is_worst = pl.col("group_id").is_first_distinct()
        return pl.when(is_worst).then(value.shift(-1)).otherwise(pl.when(is_worst).then(value).forward_fill())

    worst, its_grade = of_worst_other(rating), of_worst_other(order)
    share = 100 * (assets * is_at_risk).sum().over("group_id", "currency") / assets.sum().over("group_id", "currency")
    return rows.select(
        *COMPANY,
        "group_id",
        "group_size",
        worst_member_id=pl.when(worst + its_grade > 0).then(of_worst_other(pl.col("company_id"))),
        worst_member_rating=pl.when(worst > 0).then(worst),
        worst_member_grade=pl.when(its_grade > 0).then(grade_of(its_grade)),
        members_in_distress=among_others(is_at_risk & ~is_insolvent),
        members_insolvent=among_others(is_insolvent),
        group_assets_at_risk_pct=share.fill_nan(None),
    ).sort(COMPANY)
