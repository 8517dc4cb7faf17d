"""Views that answer the common questions."""

from collections.abc import Sequence

from scoring.models import catalogue
from scoring.panel.ratios import KEY_RATIOS
from warehouse.query.exposure_views import EXPOSURE_VIEWS
from warehouse.query.view import AT_RISK, WATCHED, View

HEADLINE_AMOUNTS = ("total_assets", "equity", "liabilities", "liquid_assets", "sales", "ebit", "net_income")


_COMPANY = "country, company_id, company_key"
_PERIOD = f"{_COMPANY}, period_end, fiscal_year"


def ready_views(house_models: Sequence[str] = ()) -> dict[str, View]:
    """Every ready view, by name."""
    scores = ", ".join(f"max(score) FILTER (model = '{model}') AS {model}" for model in catalogue())
    house_scores = "".join(f", max(score) FILTER (model = '{model}') AS {model}" for model in house_models)
    return {
        "latest_scores": View(
            "One row per company: its rating with the reasons, and every model's score for its latest period.",
            f"""
            SELECT
                {_PERIOD}, name, rating, risk_grade, grade_order, wide.* EXCLUDE ({_PERIOD}), risk_score, main_reasons
            FROM company_risk JOIN (
                SELECT {_PERIOD}, {scores}, max(probability) FILTER (model = 'fitted_pd') AS fitted_probability
                    {house_scores}
                FROM scores SEMI JOIN company_risk USING (company_key, period_end) GROUP BY ALL
            ) wide USING ({_PERIOD})
            """,
            {name: f"The score of {model.name}." for name, model in catalogue().items()}
            | dict.fromkeys(house_models, "The score of this house model.")
            | {"fitted_probability": "By fitted_pd, over its horizon. Unlike pd, it knows no signal and no override."},
        ),
        "watch_list": View(
            "Companies that still exist and are rated 8 or worse, or have an insolvent company in their group. "
            "One with no rating is listed if the published models grade it D or worse.",
            f"""
            SELECT
                {_PERIOD}, name, rating, main_reasons, main_reasons_cs, pd, model_rating, risk_score, trend,
                total_assets, currency, nace_section, statement_age_months, insolvent_since, members_insolvent,
                rating_reasons, rating_reasons_cs, risk_grade, grade_order, grade_basis, risk_points
            FROM company_risk
            WHERE ({WATCHED} OR members_insolvent > 0) AND dissolved_on IS NULL
            ORDER BY rating DESC NULLS LAST, pd DESC, risk_score DESC, company_key
            """,
            {},
        ),
        "downgrades": View(
            "Companies whose rating is worse than in the previous run, or than for the period before.",
            f"""
            WITH moves AS (
                SELECT
                    r.company_key, 'previous_run' AS since, r.previous_value::INT AS from_rating,
                    r.new_value::INT AS to_rating, g.previous_value AS grade_then, g.new_value AS grade_now, r.file
                FROM score_changes r
                LEFT JOIN score_changes g ON g.company_key = r.company_key AND g.subject = 'risk_grade'
                WHERE r.subject = 'rating' AND r.direction = 'worse'
                UNION ALL
                SELECT
                    company_key, 'previous_period', previous_rating, grades.rating, previous_risk_grade,
                    grades.risk_grade, NULL
                FROM company_risk JOIN grades USING (company_key, period_end)
                WHERE trend = 'worsening' AND grades.rating > previous_rating
            )
            SELECT
                {_PERIOD}, name, since, from_rating, to_rating, to_rating - from_rating AS notches, rating,
                main_reasons, main_reasons_cs, file, total_assets, currency,
                coalesce(grade_then, risk_grade) AS from_grade, coalesce(grade_now, risk_grade) AS to_grade
            FROM moves JOIN company_risk USING (company_key)
            ORDER BY since DESC, fiscal_year DESC, to_rating DESC, notches DESC, company_key
            """,
            {
                "since": "previous_run or previous_period.",
                "from_rating": "The rating then.",
                "to_rating": "The rating now. Against the previous period, it is from the statements alone.",
                "notches": "How many steps of the rating it has fallen.",
                "rating": "Today's verdict. Where a signal or an override parts it from to_rating, the reasons say so.",
                "file": "The filing that caused a change since the previous run.",
                "from_grade": "The published models' grade then.",
                "to_grade": "Their grade now, which need not have moved.",
            },
        ),
        "company_history": View(
            "One row per company-period: the rating from its statements, the headline amounts and the key ratios.",
            f"""
            SELECT
                {_PERIOD}, name, rating, risk_grade, grade_order, grade_basis, risk_points, currency, is_consolidated,
                source, {", ".join((*HEADLINE_AMOUNTS, *KEY_RATIOS))}, risk_score, rating_today, reasons_today
            FROM grades JOIN financials USING ({_PERIOD}) JOIN ratios USING ({_PERIOD})
            JOIN companies USING ({_COMPANY})
            LEFT JOIN (
                SELECT company_key, rating AS rating_today, main_reasons AS reasons_today FROM company_risk
            ) today USING (company_key)
            """,
            {
                "rating": "What this period's statements alone give, from 1 (safest) to 10.",
                "rating_today": "The company's verdict, which also goes by signals, overrides and the statements' age.",
                "reasons_today": "The reasons for that verdict.",
            },
        ),
        "sector_league": View(
            "NACE sections by country and year, ranked by their share of companies whose statements give 8 or worse.",
            f"""
            SELECT
                country, fiscal_year, nace_section, label_en, label_cs, count(*)::INT AS graded,
                100 * avg(({AT_RISK})::INT) AS high_risk_pct,
                100 * avg(has_negative_equity::INT) AS negative_equity_pct,
                median(risk_points) AS median_risk_points,
                (rank() OVER (PARTITION BY country, fiscal_year ORDER BY high_risk_pct DESC))::INT AS place
            FROM grades JOIN companies USING (country, company_key) JOIN sectors USING (nace_section)
            WHERE rating IS NOT NULL
            GROUP BY country, fiscal_year, nace_section, label_en, label_cs
            ORDER BY country, fiscal_year DESC, place, nace_section
            """,
            {
                "graded": "Company-periods with a rating.",
                "high_risk_pct": "Share of them rated 8 or worse.",
                "negative_equity_pct": "Share with negative equity, of those whose equity is known.",
                "median_risk_points": "Median of risk_points, among those graded by models.",
                "place": "1 for the riskiest sector.",
            },
        ),
        "model_league": View(
            "The last back-test, ranked by AUC on the common sample. A model outside that sample has no place.",
            """
            SELECT
                horizon_years,
                CASE WHEN common_auc IS NOT NULL THEN
                    rank() OVER (PARTITION BY horizon_years ORDER BY common_auc DESC NULLS LAST)
                END::INT AS place,
                model,
                coalesce(name, CASE model WHEN 'rating' THEN 'Bonita rating' ELSE 'Consensus grade' END) AS name,
                coalesce(name_cs, CASE model WHEN 'rating' THEN 'Rating Bonita' ELSE 'Souhrnný stupeň' END) AS name_cs,
                common_auc, auc, auc_low, auc_high, coverage_pct, observations, failures, hit_pct, false_alarm_pct,
                warning
            FROM backtest LEFT JOIN models USING (model)
            WHERE auc IS NOT NULL
            ORDER BY horizon_years, place, auc DESC, model
            """,
            {"place": "1 for the best model at the horizon.", "name": "The model's name."},
        ),
        "score_terms": View(
            "Every term of every score: its weight, its value and what it contributes.",
            """
            SELECT
                country, company_id, company_key, period_end, fiscal_year, model, term_order, term, weight,
                value, weight * value AS contribution
            FROM term_values UNPIVOT (
                value FOR term IN (COLUMNS(* EXCLUDE (country, company_id, company_key, period_end, fiscal_year)))
            )
            JOIN model_terms USING (term)
            """,
            {"value": "The term's value, before its weight.", "contribution": "Weight times value."},
        ),
        **EXPOSURE_VIEWS,
    }
