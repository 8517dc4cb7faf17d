"""The terms behind a published credit limit."""

from typing import NamedTuple

import duckdb

from scoring.credit import limit
from scoring.credit.settings import CreditSettings
from scoring.panel.engine import prepare, with_values
from scoring.panel.periods import KEY
from scoring.settings import Settings
from warehouse.query.lineage import OF_COMPANY
from warehouse.query.queries import frame
from warehouse.query.verdicts import Row


class LimitTerm(NamedTuple):
    """A share of one of the company's figures. It `allows` nothing, and does not count, if the figure is unknown."""

    figure: float | None
    share: float
    allows: float | None


def limit_terms(connection: duckdb.DuckDBPyConnection, verdict: Row, settings: CreditSettings) -> dict[str, LimitTerm]:
    """Those that the settings do not lift, for the period that the verdict is of."""
    financials = frame(connection, f"FROM financials WHERE {OF_COMPANY}", **verdict).sort(KEY)
    prepared = prepare(financials.lazy(), limit.VALUES, Settings()).filter(period_end=verdict["period_end"])
    terms = limit.terms(settings)
    figures = with_values(prepared.lazy(), limit.VALUES, Settings())
    amounts = figures.select(*limit.COLUMNS, **terms).collect().row(0, named=True)
    return {
        name: LimitTerm(amounts[f"limit_{name}"], getattr(settings, f"{name}_share"), amounts[name]) for name in terms
    }
