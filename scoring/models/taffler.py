"""Taffler's models."""

from scoring.measures import (
    cash_operating_costs,
    current_assets,
    depreciation,
    ebt,
    inventory,
    liabilities,
    liquid_assets,
    sales,
    total_assets,
)
from scoring.model import Model, Zones
from scoring.models.undivided import current_liabilities, working_capital
from scoring.values import ratio

_shared_terms = [
    0.53 * ratio(ebt, current_liabilities),
    0.13 * ratio(current_assets, liabilities),
    0.18 * ratio(current_liabilities, total_assets),
]

taffler_basic = Model(
    name="Taffler, basic",
    name_cs="Tafflerův model, základní",
    source="Taffler and Tisshaw 1977",
    terms=[*_shared_terms, 0.16 * ratio(liquid_assets - current_liabilities, cash_operating_costs)],
    zones=Zones(distress_below=0),
    built_for="British listed companies",
    evidence="reproduced",
    family="taffler",
)

taffler_modified = Model(
    name="Taffler, modified",
    name_cs="Tafflerův model, modifikovaný",
    source="after Taffler and Tisshaw 1977",
    terms=[*_shared_terms, 0.16 * ratio(sales, total_assets)],
    zones=Zones(distress_below=0.2, safe_above=0.3),
    built_for="British listed companies",
    evidence="reproduced",
    family="taffler",
    notes="Short-term debt raises the score, so a deeply over-indebted company can be called safe.",
)

_running_costs = (sales - ebt - depreciation).named("running_costs")

taffler_1983 = Model(
    name="Taffler 1983",
    name_cs="Tafflerův model 1983",
    source="Taffler 1983",
    terms=[
        12.18 * ratio(ebt, current_liabilities),
        2.50 * ratio(current_assets, liabilities),
        -10.68 * ratio(current_liabilities, total_assets),
        0.029 * (365 * ratio(working_capital - inventory, _running_costs)).named("no_credit_days"),
    ],
    constant=3.20,
    zones=Zones(distress_below=0),
    built_for="British listed industry",
    evidence="cross_checked",
    family="taffler",
)
