"""The positions summed by customer: today, and in every snapshot."""

import polars as pl

from scoring.risk.lateness import CUSTOMER, by_customer, owed_beyond
from warehouse.marts.definition import COMPANY, Mart, count, number
from warehouse.marts.portfolio import AS_OF, CURRENCY, CUSTOMER_NAME, PORTFOLIO
from warehouse.marts.portfolio import MARTS as PORTFOLIO_MARTS
from warehouse.release.parts import ByKey, part
from warehouse.release.tables import Table
from warehouse.release.writing import PartWriter

_POSITION = PORTFOLIO_MARTS["portfolio_risk"].columns
_OF_THE_COMPANY = ("coverage", "rating", "risk_grade", "main_reasons", "main_reasons_cs", "group_id")
_OWED = {
    "portfolio": PORTFOLIO,
    "as_of": AS_OF,
    **COMPANY,
    "name": CUSTOMER_NAME,
    "currency": CURRENCY,
    "exposure": number("All that it owes, less its credit notes and payments."),
    "overdue": number("The part of that which is past its due date. Null if the ledger gives no due dates."),
    "max_days_overdue": count("The days overdue of its oldest open invoice, and 0 if nothing is overdue."),
}
_LATE = ("as_of", *CUSTOMER, "late", "overdue", "max_days_overdue")

MARTS = {
    "customer_risk": Mart(
        "One row per portfolio, customer and currency in the snapshots in force. One with no id goes by its name.",
        (),
        {
            **_OWED,
            "positions": count("Its rows in portfolio_risk."),
            **{name: _POSITION[name] for name in _OF_THE_COMPANY},
            "expected_loss": number("The sum for its positions."),
        },
    ),
    "exposure_history": Mart(
        "One row per portfolio, snapshot, customer and currency, for every snapshot.",
        (),
        {**_OWED, "name": CUSTOMER_NAME._replace(description="The customer's name in that ledger.")},
    ),
}


@part(writes=["customer_risk", "late_now"], reads=["portfolio_risk"], settings="late_after_days")
def customer_risk(portfolio_risk: Table, settings: int) -> dict[str, pl.DataFrame]:
    """Each customer's sums and risk, and the customers with something that is long overdue."""
    if portfolio_risk.is_empty:
        return {}
    loss = pl.col("expected_loss")
    customers = by_customer(
        portfolio_risk.scan(),
        pl.col(_OF_THE_COMPANY).first(),
        pl.col("as_of").max(),
        pl.col("file").min().alias("source"),
        pl.len().alias("positions"),
        pl.when(loss.count() > 0).then(loss.sum()),
        owed_beyond(settings),
    ).collect()
    return {"customer_risk": customers, "late_now": customers.filter(pl.col("late") > 0).select(*_LATE, "source")}


@part(
    writes=["exposure_history", "late_ever"],
    reads=["snapshot_rows"],
    settings="late_after_days",
    division=ByKey("snapshot_ledger", ("portfolio", "as_of")),
)
def exposure_history(writer: PartWriter, snapshot_rows: pl.DataFrame, settings: int) -> None:
    """Writes what each customer owed in the due snapshots."""
    more = pl.col("day_before").max(), owed_beyond(settings)
    customers = by_customer(snapshot_rows.lazy(), *more, also_by=["as_of"]).collect()
    writer.write("exposure_history", customers)
    writer.write("late_ever", customers.filter(pl.col("late") > 0).select(*_LATE, "day_before"))
