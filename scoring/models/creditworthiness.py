"""Creditworthiness indices: weighted sums that rate a company's health."""

from scoring import measures as m
from scoring.measures import (
    ebt,
    equity,
    inventory,
    liabilities,
    liquid_assets,
    net_income,
    output,
    sales,
    total_assets,
    value_added,
)
from scoring.model import Model, Zones, bands
from scoring.models.undivided import current_liabilities, working_capital
from scoring.values import ratio

index_bonity = Model(
    name="Index bonity",
    source="German practice, as printed by Vízková 2015",
    terms=[
        1.5 * ratio(m.cash_flow, liabilities),
        0.08 * ratio(total_assets, liabilities),
        10 * ratio(ebt, total_assets),
        5 * ratio(ebt, output),
        0.3 * ratio(inventory, output),
        0.1 * ratio(output, total_assets),
    ],
    zones=Zones(distress_below=0, safe_above=1),
    bands=bands(
        {"extremely good": 3, "very good": 2, "good": 1, "some problems": 0, "bad": -1, "very bad": -2},
        lowest="extremely bad",
    ),
    built_for="Central European companies",
    evidence="cross_checked",
    notes="Inventory has the weight 0.3 of the other sources, not Vízková's 0.5.",
)

_fixed_asset_cover = ratio(equity, m.fixed_assets)
_liquidity = (ratio(liquid_assets + m.receivables, current_liabilities) / 2.17).named("doucha_liquidity")

doucha_1 = Model(
    name="Doucha balance analysis I",
    name_cs="Douchova bilanční analýza I",
    source="Doucha 1996",
    terms=[
        2 * _fixed_asset_cover,
        4 * _liquidity,
        1 * (ratio(output, total_assets) / 2).named("doucha_activity"),
        5 * (8 * ratio(net_income, equity)).named("doucha_profitability"),
    ],
    divisor=12,
    zones=Zones(distress_below=0.5, safe_above=1),
    built_for="Czech companies",
    evidence="reproduced",
    family="doucha",
)

_stability_group = (
    2 * _fixed_asset_cover
    + 2 * ratio(equity, total_assets)
    + ratio(equity, liabilities)
    + ratio(total_assets, current_liabilities) / 5
    + 2 * ratio(total_assets, inventory) / 15
) / 7
_liquidity_group = (
    5 * (2 * ratio(liquid_assets, current_liabilities))
    + 8 * _liquidity
    + 2 * ratio(m.current_assets, current_liabilities) / 2.5
    + 3.33 * ratio(working_capital, total_assets)
) / 16
_activity_group = (ratio(sales, total_assets) / 2 + ratio(sales, equity) / 4 + 4 * ratio(value_added, sales)) / 3
_profitability_group = (
    3 * (10 * ratio(net_income, value_added))
    + 7 * (8 * ratio(net_income, equity))
    + 4 * (20 * ratio(net_income, total_assets))
    + 2 * (40 * ratio(net_income, output))
    + 1.33 * ratio(m.operating_result, ebt)
) / 17

doucha_2 = Model(
    name="Doucha balance analysis II",
    name_cs="Douchova bilanční analýza II",
    source="Doucha 1996, as printed by Vízková 2015",
    terms=[
        2 * _stability_group.named("doucha_stability_group"),
        4 * _liquidity_group.named("doucha_liquidity_group"),
        1 * _activity_group.named("doucha_activity_group"),
        5 * _profitability_group.named("doucha_profitability_group"),
    ],
    divisor=12,
    zones=doucha_1.zones,
    built_for="Czech companies",
    family="doucha",
    notes="The second return is on equity, where the source prints share capital. Its “sales plus production” "
    "is read as output, and the sum of the operating, financial and extraordinary results as profit before tax.",
)
