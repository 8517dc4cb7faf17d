"""Marts of what was computed from the figures."""

from scoring.fitted.stored import LOG_ODDS
from scoring.models import catalogue
from scoring.panel.ratios import ratios
from scoring.risk.signals import SIGNALS
from warehouse.marts import definition as d
from warehouse.marts.definition import COMPANY_KEY, PERIOD, PERIOD_KEY, Mart, count, flag, number, text
from warehouse.marts.registers import GROUP, REGISTER

_SECTOR = {
    "country": PERIOD["country"],
    "currency": d.CURRENCY,
    "fiscal_year": PERIOD["fiscal_year"],
    "sector_level": text("economy, section or division."),
    "sector": text("all, a NACE section letter or a division's two digits."),
}
_QUARTILES = {
    "companies": count("Company-periods in the sector that year."),
    "observations": count("Those of them that have the figure."),
    "lower_quartile": number("The figure's lower quartile."),
    "median": number("Its median."),
    "upper_quartile": number("Its upper quartile."),
}
GRADE = {
    "risk_grade": text("A (best) to E, F for a live insolvency, NR for not rated. It joins to risk_grades."),
    "grade_order": count("1 for A up to 6 for F; 0 for NR."),
    "grade_basis": text("models; balance_sheet, which rests on less; register; or none."),
    "risk_points": number("Mean vote of the model families, from 0 (all safe) to 100 (all in distress)."),
    "voting_families": count("Model families that could score the period and have a vote."),
    "warning_families": count("Those of them that lean to distress."),
    "warning_family_names": text("Which they are."),
    **{name: flag(f"An indication from book values: {signal.rule}.") for name, signal in SIGNALS.items()},
    "is_annualised": flag("The period is under 11 or over 13 months, so its flows were scaled to a year."),
}
TERMS = {term.name: term.value for model in catalogue().values() for term in model.weighted_terms}

MARTS = {
    "scores": Mart(
        "One row per company-period and model: a score, or the reason there is none.",
        (*PERIOD_KEY, "model"),
        {
            **PERIOD,
            "model": d.MODEL,
            "score": number("The model's score, unrounded."),
            "probability": number("Probability of failure, for the models that give one."),
            "zone": text("distress, grey or safe. It joins to zones."),
            "band": text("The model's own finer grade, if it has one."),
            "reason": text("Why the score is null, such as missing:interest_expense or zero:liabilities."),
            "flags": text("Conventions applied to this score, separated by commas."),
        },
    ),
    "ratios": Mart(
        "One row per company-period: ratios, changes on last year, common-size shares and peer percentiles.",
        PERIOD_KEY,
        {
            **PERIOD,
            "period_months": number("Length of the period."),
            **{name: number(f"{own.label_en}: {own.value.formula}.") for name, own in ratios().items()},
        },
    ),
    "term_values": Mart(
        "One row per company-period, with a column for each term of any model. The view score_terms lists them.",
        PERIOD_KEY,
        {
            **PERIOD,
            **{name: number(f"{value.formula}.") for name, value in TERMS.items()},
            LOG_ODDS: number("The score of fitted_pd, if there is one."),
        },
    ),
    "grades": Mart("The consensus grade and legal signals of every company-period.", PERIOD_KEY, {**PERIOD, **GRADE}),
    "company_risk": Mart(
        "One row per company with figures, at its latest period: the verdict and its reasons.",
        COMPANY_KEY,
        {
            **PERIOD,
            "name": d.NAME,
            **GRADE,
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
        },
    ),
    "score_changes": Mart(
        "Companies whose grade, or zone in some model, differs from the previous run's, at their latest period.",
        (*COMPANY_KEY, "subject"),
        {
            **PERIOD,
            "subject": text("risk_grade, or the id of the model whose zone changed."),
            "previous_value": text("The grade or zone in the previous run."),
            "new_value": text("The grade or zone now."),
            "direction": text("worse or better; null where one of the two is missing."),
            "previous_period_end": d.day("The company's latest balance date in the previous run."),
            "cause": text("new_filing, withdrawn_filing, register or recalculation (settings, models, peers)."),
            "file": text("The filing that caused it. Of several, the first."),
        },
    ),
    "sector_summary": Mart(
        "Quartiles and zone shares of each model, by year and sector.",
        (*_SECTOR, "model"),
        {
            **_SECTOR,
            "model": d.MODEL,
            **_QUARTILES,
            **{f"{z}_pct": number(f"Share of the observations in the {z} zone.") for z in ("distress", "grey", "safe")},
        },
    ),
    "sector_ratios": Mart(
        "Quartiles of the key ratios, by year and sector.",
        (*_SECTOR, "ratio"),
        {**_SECTOR, "ratio": text("A column of ratios."), **_QUARTILES},
    ),
}
