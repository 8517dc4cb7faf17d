"""The IN indices of Inka Neumaierová and Ivan Neumaier."""

import polars as pl

from scoring.measures import (
    current_assets,
    ebit,
    interest_cover,
    liabilities,
    overdue_liabilities,
    revenues,
    total_assets,
)
from scoring.model import Model, Zones, bands
from scoring.models.undivided import current_liabilities
from scoring.settings import reference
from scoring.values import Value, parameter, ratio

_WEIGHTS = reference("in95_weights")
_ECONOMY = _WEIGHTS.row(by_predicate=pl.col("okec") == "CZ", named=True)
_SECTORS = _WEIGHTS.filter(~pl.col("is_doubtful")).select(
    pl.col("nace_divisions").str.split(" "), pl.col("^v.$")
).explode("nace_divisions").drop_nulls()  # fmt: skip


def _by_sector(weight: str, term: Value) -> Value:
    """The term times its IN95 weight for the company's sector."""
    by_division = dict(_SECTORS["nace_divisions", weight].rows())
    table = pl.Series([by_division.get(f"{n:02}") for n in range(100)], dtype=pl.Float64).fill_null(_ECONOMY[weight])
    lookup = pl.lit(table).gather(pl.col("nace_division").cast(pl.UInt32).fill_null(0))  # there is no division 00
    text = f"the sector's weight, or {_ECONOMY[weight]:g} for the whole economy"
    sector_weight = parameter(f"in95_{weight}", lambda _: lookup, text)
    lacks_sector = Value(~pl.col("nace_division").is_in(list(by_division)).fill_null(False), "")
    return (sector_weight * term).flagged("economy_weights", lacks_sector).named(f"sector_weighted_{term.name}")


in95 = Model(
    name="IN95 (creditor's index)",
    name_cs="IN95 (věřitelský index)",
    source="Neumaierová and Neumaier 1995",
    terms=[
        _by_sector("v1", ratio(total_assets, liabilities)),
        0.11 * interest_cover,
        _by_sector("v3", ratio(ebit, total_assets)),
        _by_sector("v4", ratio(revenues, total_assets)),
        0.10 * ratio(current_assets, current_liabilities),
        -1.0 * _by_sector("v6", ratio(overdue_liabilities, revenues)),
    ],
    zones=Zones(distress_below=1, safe_above=2),
    built_for="Czech companies, by sector",
    evidence="reproduced",
    family="in",
    notes="Sector weights are those printed by Vízková (2015), reached through a model-made map from NACE to "
    "OKEČ. Trade (v4 = 9.70) and refining (v6 = 2026.93) look misprinted, so they take the whole economy's "
    "weights, as does any sector without a row. Those scores are flagged.",
)

in99 = Model(
    name="IN99 (owner's index)",
    name_cs="IN99 (vlastnický index)",
    source="Neumaierová and Neumaier 1999",
    terms=[
        -0.017 * ratio(total_assets, liabilities),
        4.573 * ratio(ebit, total_assets),
        0.481 * ratio(revenues, total_assets),
        0.015 * ratio(current_assets, current_liabilities),
    ],
    zones=Zones(distress_below=0.684, safe_above=2.07),
    bands=bands(
        {"creates value": 2.07, "probably creates value": 1.42, "undecided": 1.089, "probably destroys value": 0.684},
        lowest="destroys value",
    ),
    built_for="Czech industry",
    evidence="reproduced",
    measures_failure=False,
    family="in",
    notes="It measures whether the company creates value, not whether it will fail.",
)


def _in_terms(profitability_weight: float) -> list[Value]:
    return [
        0.13 * ratio(total_assets, liabilities),
        0.04 * interest_cover,
        profitability_weight * ratio(ebit, total_assets),
        0.21 * ratio(revenues, total_assets),
        0.09 * ratio(current_assets, current_liabilities),
    ]


in01 = Model(
    name="IN01",
    source="Neumaierová and Neumaier 2002",
    terms=_in_terms(3.92),
    zones=Zones(distress_below=0.75, safe_above=1.77),
    built_for="Czech industry",
    evidence="reproduced",
    family="in",
)

in05 = Model(
    name="IN05",
    source="Neumaierová and Neumaier 2005",
    terms=_in_terms(3.97),
    zones=Zones(distress_below=0.9, safe_above=1.6),
    built_for="Czech industry",
    evidence="reproduced",
    family="in",
)
