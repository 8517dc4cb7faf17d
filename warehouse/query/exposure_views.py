"""Exposure cut in five ways. Each view holds every position once, so each adds up to the portfolios' total."""

from warehouse.query.view import AT_RISK, View

_MEASURES = {
    "positions": "How many.",
    "companies": "Different companies among them.",
    "exposure": "Their sum, in the row's currency.",
    "exposure_pct": "Its share of the portfolio's exposure in that currency.",
    "high_risk_exposure": "The part of it that is rated 8 or worse.",
    "expected_loss": "The sum for the positions that have a pd or a due date.",
    "exposure_with_probability": "The exposure of the positions that have a pd.",
}


def _view(description: str, by: str, order: str, tables: str = "", **columns: str) -> View:
    query = f"""
        SELECT
            *, 100 * exposure / nullif(sum(exposure) OVER (PARTITION BY portfolio, currency), 0) AS exposure_pct
        FROM (
            SELECT
                portfolio, currency, {by}, count(*)::INT AS positions, count(DISTINCT company_key)::INT AS companies,
                sum(exposure) AS exposure, coalesce(sum(exposure) FILTER ({AT_RISK}), 0) AS high_risk_exposure,
                sum(expected_loss) AS expected_loss,
                sum(exposure) FILTER (pd IS NOT NULL) AS exposure_with_probability
            FROM portfolio_risk {tables} GROUP BY ALL
        )
        ORDER BY portfolio, currency, {order}
    """
    return View(f"{description}, for each portfolio and currency.", query, _MEASURES | columns)


EXPOSURE_VIEWS = {
    "exposure_by_rating": _view("Exposure by rating, null where there is none", "rating", "rating DESC NULLS LAST"),
    "exposure_by_grade": _view(
        "Exposure by the published models' grade, which is not the verdict",
        "risk_grade, grade_order",
        "grade_order = 0, grade_order",
    ),
    "exposure_by_sector": _view(
        "Exposure by NACE section, null where it is unknown",
        "nace_section, sectors.label_en, sectors.label_cs",
        "exposure DESC, nace_section",
        "LEFT JOIN sectors USING (nace_section)",
    ),
    "exposure_by_group": _view(
        "Exposure by group of related companies, in which a lone company is its own group",
        "coalesce(group_id, company_key, portfolio_risk.name) AS group_key, "
        "first(name ORDER BY exposure DESC NULLS LAST, company_id) AS name, "
        "max(rating) AS worst_rating, max(grade_order) AS worst_grade_order, "
        "bool_or(is_insolvent OR members_insolvent > 0) IS TRUE AS has_insolvent_member",
        "exposure DESC, group_key",
        group_key="The group_id, a lone company's company_key, or the name of a customer with no id.",
        name="The name of the member with the largest position.",
        worst_rating="The worst rating among the members that are in the portfolio.",
        worst_grade_order="The worst grade_order among them.",
        has_insolvent_member="Some member is insolvent, in the portfolio or not.",
    ),
    "exposure_by_coverage": _view(
        "Exposure by how well it is known: what is stale or not covered", "coverage", "coverage"
    ),
}
