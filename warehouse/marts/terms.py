"""The terms of which the scores are made."""

import polars as pl

from scoring.fitted.stored import LOG_ODDS
from scoring.models import catalogue
from scoring.panel.engine import Scorer, computed_columns, with_values
from warehouse.marts.context import prepared
from warehouse.marts.definition import PERIOD, PERIOD_KEY, Mart, number
from warehouse.release.parts import ByPartition, part
from warehouse.release.tables import Table
from warehouse.release.writing import PartWriter

TERMS = {term.name: term.value for model in catalogue().values() for term in model.weighted_terms}

MARTS = {
    "term_values": Mart(
        "One row per company-period, with a column for each term, house models last. The view score_terms lists them.",
        PERIOD_KEY,
        {
            **PERIOD,
            **{name: number(f"{value.formula}.") for name, value in TERMS.items()},
            LOG_ODDS: number("The score of fitted_pd, if there is one."),
        },
        has_more_columns=True,
    ),
}


@part(
    writes=["term_values"], reads=["financials", "context", "peer_terms", "scorer"], division=ByPartition("financials")
)
def term_values(writer: PartWriter, financials: Table, context: Table, peer_terms: Table, scorer: Scorer) -> None:
    """Writes the value of every model's terms for the due partitions."""
    models = scorer.alone.models
    terms = [term.value for model in models for term in model.weighted_terms]
    house_terms = [term.name for model in models if model.evidence == "house" for term in model.weighted_terms]
    panel = prepared(financials, context, terms)
    panel = panel if peer_terms.is_empty else panel.hstack(peer_terms.scan().collect())

    def computed(rows: pl.DataFrame) -> pl.DataFrame:
        wide = computed_columns(with_values(rows.lazy(), terms, scorer.settings))
        return MARTS["term_values"].conform(wide).hstack(wide.select(house_terms).get_columns())

    writer.write_computed(
        ["term_values"], panel, financials.partitions, computed, lambda file, _, rows: file.write(rows)
    )
