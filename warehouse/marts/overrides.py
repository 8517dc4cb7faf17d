"""The ratings that analysts have set."""

from datetime import date

import polars as pl

from scoring.risk.overrides import in_force
from transform.placing.placement import Placement
from transform.registers import records
from warehouse.marts import definition as d
from warehouse.marts.definition import COMPANY, COMPANY_KEY, Mart, count, day, text
from warehouse.release.parts import part
from warehouse.release.tables import Table

MARTS = {
    "overrides": Mart(
        "One row per company whose rating an analyst has set, while that is in force. risk_history has the past ones.",
        COMPANY_KEY,
        {
            **COMPANY,
            "rating": count("The analyst's rating."),
            "note": text("Why."),
            "author": text("Who set it."),
            "valid_from": day("Its first day, if it has one."),
            "valid_to": day("Its last day, if it has one."),
            "file": d.FILE,
            "row": count("Its row in that table."),
        },
    ),
}


@part(writes=["given_overrides"], reads=["filed_records"])
def given_overrides(filed_records: Placement) -> dict[str, pl.DataFrame]:
    """The rows of the users' tables of overrides."""
    return {"given_overrides": records.overrides(filed_records)} if filed_records.has_rows("raw_overrides") else {}


@part(writes=["overrides"], reads=["given_overrides"], depends_on_day=True)
def overrides(given_overrides: Table, today: date) -> dict[str, pl.DataFrame]:
    return {} if given_overrides.is_empty else {"overrides": in_force(given_overrides.scan(), today).collect()}
