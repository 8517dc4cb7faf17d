"""Marts of what the registers say today."""

from datetime import date

import polars as pl

from scoring.risk.register_signals import SPELLS, open_spells, with_register_grade
from warehouse.marts.definition import COMPANY, COMPANY_KEY, Mart, day, flag, text
from warehouse.release.parts import part
from warehouse.release.tables import Table

_CHECKS = ("ares_checked_on", "isir_checked_on", "is_missing_from_ares")
REGISTER = {
    "is_insolvent": flag("An insolvency is declared and not ended, in the events that are loaded."),
    **{
        name: day(f"The company is {spell.label_en.format('this day')}.".replace("is insolvency", "has an insolvency"))
        for name, spell in SPELLS.items()
    },
    "ares_checked_on": day("As of when ARES was checked for the company. Null is not checked."),
    "isir_checked_on": day("As of when the insolvency register was checked. Null is not checked."),
    "vat_checked_on": day("As of when the list of unreliable VAT payers was checked. Null is not checked."),
    "is_missing_from_ares": flag("ARES no longer knows the company, as is usual once it is struck off."),
}

MARTS = {
    "register_status": Mart(
        "One row per company with an open register signal or a check of its own, with or without figures.",
        COMPANY_KEY,
        {**COMPANY, **REGISTER},
    ),
    "register_coverage": Mart(
        "One row per register that has been synced.",
        ("register",),
        {
            "register": text("ares, isir, vat or ruz."),
            "complete_on": day("When a sync last ran to its end."),
            "covers_all_on": day("As of when it covers every Czech company, even those never looked up."),
            "problem": text("Why the last sync stopped early, if it did."),
        },
    ),
}


@part(writes=["register_coverage"], reads=["syncs", "covering"])
def register_coverage(syncs: list[tuple], covering: Table) -> dict[str, pl.DataFrame]:
    rows = pl.DataFrame(syncs, dict.fromkeys(("register", "complete_on", "problem"), pl.String), orient="row")
    covers_all_on = pl.col("register").replace_strict(_days(covering), default=None, return_dtype=pl.Date)
    return {
        "register_coverage": rows.with_columns(pl.col("complete_on").str.to_date("%F"), covers_all_on=covers_all_on)
    }


@part(writes=["register_status"], reads=["events", "companies", "checks", "covering"], depends_on_day=True)
def register_status(
    events: Table, companies: Table, checks: Table, covering: Table, today: date
) -> dict[str, pl.DataFrame]:
    no_checks = pl.LazyFrame(schema=MARTS["register_status"].schema).select(*COMPANY_KEY, *_CHECKS)
    dissolved = companies.scan().select(*COMPANY_KEY, event=pl.lit("dissolved"), date="dissolved").drop_nulls()
    spells = open_spells(pl.concat([events.scan(), dissolved], how="diagonal").collect(), today).lazy()
    status = spells.join(no_checks if checks.is_empty else checks.scan(), on=COMPANY_KEY, how="full", coalesce=True)
    graded = with_register_grade(with_coverage(status, covering).with_columns(grade_order=0))
    return {"register_status": graded.sort(COMPANY_KEY).collect()}


def with_coverage(companies: pl.LazyFrame, covering: Table) -> pl.LazyFrame:
    days = _days(covering)
    isir, vat = (pl.when(pl.col("country") == "CZ").then(pl.lit(days.get(name), pl.Date)) for name in ("isir", "vat"))
    return companies.with_columns(isir_checked_on=pl.max_horizontal("isir_checked_on", isir), vat_checked_on=vat)


def _days(covering: Table) -> dict[str, date]:
    """As of when each register covers every company."""
    return {} if covering.is_empty else dict(covering.scan().collect().rows())
