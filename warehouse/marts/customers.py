"""The positions summed by customer: today, and in every snapshot."""

import polars as pl

from scoring.risk.lateness import BUCKETS, CUSTOMER, by_customer, owed_beyond
from scoring.risk.portfolio import with_use_of_limits
from scoring.settings import Settings
from warehouse.marts.definition import COMPANY, COMPANY_KEY, Mart, count, day, flag, number
from warehouse.marts.portfolio import AS_OF, CURRENCY, CUSTOMER_NAME, PORTFOLIO
from warehouse.marts.portfolio import MARTS as PORTFOLIO_MARTS
from warehouse.marts.risk import MARTS as RISK_MARTS
from warehouse.release.parts import by_ledger, part
from warehouse.release.tables import Table
from warehouse.release.writing import PartWriter

_POSITION = PORTFOLIO_MARTS["portfolio_risk"].columns
_OF_THE_COMPANY = (
    *("coverage", "rating", "model_rating", "pd", "pd_basis", "risk_grade"),
    *("main_reasons", "main_reasons_cs", "group_id"),
)
_OWED = {
    "portfolio": PORTFOLIO,
    "as_of": AS_OF,
    **COMPANY,
    "name": CUSTOMER_NAME,
    "currency": CURRENCY,
    "exposure": number("All that it owes, less its credit notes and payments."),
    "overdue": number("The part of that which is past its due date. Null if the ledger gives no due dates."),
    "max_days_overdue": count("The days overdue of its oldest open invoice, and 0 if nothing is overdue."),
    "not_due": number("The sum of its positions that are not yet due."),
    **{
        name: number(f"The sum of those that are {days} days overdue.")
        for name, days in zip(list(BUCKETS)[1:], ("1 to 30", "31 to 60", "61 to 90", "over 90"), strict=True)
    },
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
            "credit_limit": number("The suggested limit, in this row's currency at the latest yearly average rate."),
            "limit_basis": RISK_MARTS["company_risk"].columns["limit_basis"],
            "is_over_limit": flag("All that the company owes, in every portfolio and currency, is more than that."),
            "own_limit": _POSITION["own_limit"],
            "is_over_own_limit": flag("This row's exposure is more than that."),
        },
    ),
    "exposure_history": Mart(
        "One row per portfolio, snapshot, customer and currency, for every snapshot.",
        (),
        {
            **_OWED,
            "name": CUSTOMER_NAME._replace(description="The customer's name in that ledger."),
            "arrived_on": day("When a run first read the file that this row comes from."),
        },
    ),
}


@part(
    writes=["customer_risk", "late_now"],
    reads=["portfolio_risk", "customer_limits", "late_after_days"],
    settings="models",
)
def customer_risk(
    portfolio_risk: Table, customer_limits: Table, late_after_days: int, settings: Settings
) -> dict[str, pl.DataFrame]:
    """Each customer's sums, risk and limits, and the customers with something that is long overdue."""
    if portfolio_risk.is_empty:
        return {}
    loss = pl.col("expected_loss")
    sums = by_customer(
        portfolio_risk.scan(),
        pl.col(_OF_THE_COMPANY).first(),
        pl.col("as_of", "own_limit").max(),
        pl.col("file").min().alias("source"),
        pl.len().alias("positions"),
        pl.when(loss.count() > 0).then(loss.sum()),
        owed_beyond(late_after_days),
    ).join(customer_limits.scan(), on=COMPANY_KEY, how="left", maintain_order="left")
    customers = with_use_of_limits(sums, settings.own_currency_per_eur()).collect()
    return {"customer_risk": customers, "late_now": customers.filter(pl.col("late") > 0).select(*_LATE, "source")}


@part(writes=["snapshot_ledger"], reads=["stored_snapshots"])
def snapshot_ledger(stored_snapshots: pl.DataFrame) -> dict[str, pl.DataFrame]:
    return {"snapshot_ledger": stored_snapshots}


@part(
    writes=["exposure_history", "late_ever"],
    reads=["snapshot_rows", "late_after_days"],
    division=by_ledger("snapshot_ledger", "portfolio", "as_of"),
)
def exposure_history(writer: PartWriter, snapshot_rows: pl.DataFrame, late_after_days: int) -> None:
    """Writes what each customer owed in the due snapshots."""
    more = pl.col("day_before", "arrived_on").max(), owed_beyond(late_after_days)
    customers = by_customer(snapshot_rows.lazy(), *more, also_by=["as_of"]).collect()
    writer.write("exposure_history", customers)
    writer.write("late_ever", customers.filter(pl.col("late") > 0).select(*_LATE, "day_before"))
