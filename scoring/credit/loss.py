"""`expected_loss`: the larger of the loss by the probability of failure and the loss by days overdue."""

import polars as pl

from scoring.credit.settings import CreditSettings
from scoring.risk.lateness import CUSTOMER, with_unknown_name


def provision_rate(settings: CreditSettings) -> pl.Expr:
    """The matrix's rate for a row's `days_overdue`, and null if those are not known."""
    steps = sorted(({0: 0.0} | settings.provision_matrix).items(), reverse=True)
    return pl.coalesce(pl.when(pl.col("days_overdue") >= days).then(float(rate)) for days, rate in steps)


def with_expected_loss(positions: pl.LazyFrame, settings: CreditSettings, loss_given_default: float) -> pl.LazyFrame:
    """Adds `expected_loss`, which is null for a position with neither a `pd` nor `days_overdue`.

    Credit notes and payments lose nothing, and lessen the customer's invoices in proportion.
    """
    exposure = pl.col("exposure")
    invoiced, owed = exposure.clip(0).sum().over(CUSTOMER), exposure.sum().over(CUSTOMER).clip(0)
    at_stake = exposure.clip(0) * pl.when(owed < invoiced).then(owed / invoiced).otherwise(1)
    rate = pl.max_horizontal(pl.col("pd") * loss_given_default, provision_rate(settings))
    return with_unknown_name(positions).with_columns(expected_loss=at_stake * rate).drop("unknown_name")
