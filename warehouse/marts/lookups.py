"""The small tables that describe codes and rules."""

import polars as pl

from scoring.credit.settings import CreditSettings
from scoring.panel.engine import Scorer
from warehouse.marts import definition as d
from warehouse.marts.definition import Mart, count, flag, number, text
from warehouse.marts.dimensions import lookup_tables
from warehouse.marts.scores import GRADE
from warehouse.release.parts import part

_LABELS = {"label_en": d.LABEL_EN, "label_cs": d.LABEL_CS}

_OF_CODES = {
    "models": Mart(
        "The catalogue of models.",
        ("model",),
        {
            "model": text("Model id."),
            "name": text("The model's name."),
            "name_cs": text("Its name in Czech."),
            "family": text("Models of one family share a vote in the grade."),
            "source": text("Its author and year."),
            "built_for": text("The kind of company it was built for."),
            "evidence": text(
                "reproduced (matches published cases), cross_checked, as_printed, fitted or house (yours)."
            ),
            "has_vote": flag("It counts towards the grade."),
            "higher_is_worse": flag("The direction of the score."),
            "distress_edge": number("The score beyond which the zone is distress."),
            "safe_edge": number("The score beyond which it is safe; null where there is no grey zone."),
            "constant": number("What is added to the terms."),
            "formula": text("The formula."),
            "notes": text("Conventions and doubts."),
        },
    ),
    "model_terms": Mart(
        "The terms of each model.",
        ("model", "term_order"),
        {
            "model": d.MODEL,
            "term_order": count("Position in the formula, from 1."),
            "term": text("A column of term_values."),
            "weight": number("What the term is multiplied by."),
            "formula": text("How the term is computed."),
        },
    ),
    "items": Mart(
        "Canonical items and measures.",
        ("item",),
        {
            "item": text("A column of financials."),
            "item_order": count("Sort order, following the forms."),
            "statement": text("assets, liabilities, income, cash_flow or measure."),
            "mark": text("Its mark in the current form."),
            "parent_item": text("The item it adds into, in the current form."),
            **_LABELS,
        },
    ),
    "zones": Mart(
        "The zones of a score.",
        ("zone",),
        {"zone": text("distress, grey or safe."), "zone_order": count("1 for safe up to 3 for distress."), **_LABELS},
    ),
    "risk_grades": Mart(
        "The grades.",
        ("risk_grade",),
        {"risk_grade": text("The grade."), "grade_order": GRADE["grade_order"], **_LABELS},
    ),
    "sectors": Mart("NACE sections.", ("nace_section",), {"nace_section": text("Section letter."), **_LABELS}),
}
MARTS = _OF_CODES | {
    "provision_matrix": Mart(
        "The provisions by days overdue with which the expected losses were computed.",
        ("days_overdue",),
        {"days_overdue": count("From this many days on."), "provision": number("The share that is taken as lost.")},
    ),
}


@part(writes=list(_OF_CODES), reads=["scorer"])
def lookups(scorer: Scorer) -> dict[str, pl.DataFrame]:
    return lookup_tables(scorer.models)


@part(writes=["provision_matrix"], settings="credit")
def provision_matrix(settings: CreditSettings) -> dict[str, pl.DataFrame]:
    steps = sorted(({0: 0.0} | settings.provision_matrix).items())
    return {"provision_matrix": pl.DataFrame(steps, MARTS["provision_matrix"].schema, orient="row")}
