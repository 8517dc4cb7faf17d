"""Models estimated on Czech companies, other than the IN indices. Each is known from one printed source."""

from scoring import measures as m
from scoring.measures import (
    cash_flow,
    depreciation,
    equity,
    inventory,
    liabilities,
    net_income,
    revenues,
    sales,
    total_assets,
)
from scoring.model import Model, Zones, logistic
from scoring.models.undivided import current_liabilities, working_capital
from scoring.values import Value, ratio

_all_debt = (liabilities + m.accrued_liabilities).named("liabilities_and_accruals")

cnb_d_score = Model(
    name="ČNB D-score",
    name_cs="D-skóre ČNB",
    source="as printed by Koc 2021",
    terms=[
        0.019 * ratio(m.tangible_assets, total_assets),
        0.026 * ratio(m.long_term_receivables, total_assets),
        -0.028 * ratio(m.provisions, total_assets),
        -0.015 * ratio(m.long_term_liabilities, total_assets),
        0.02 * ratio(current_liabilities, total_assets),
        -0.018 * ratio(sales, revenues),
        -0.023 * ratio(depreciation, revenues),
        -0.01 * ratio(net_income, sales),
        -0.301 * ratio(revenues, total_assets),
        0.015 * ratio(_all_debt, total_assets),
        0.003 * ratio(_all_debt, cash_flow),
    ],
    constant=-0.46,
    zones=Zones(distress_above=1.614, safe_below=-0.365),
    higher_is_worse=True,
    built_for="Czech bank clients of 1993–97",
    notes="The source labels all eleven ratios alike; they are paired with the weights in printed order.",
)

majer = Model(
    name="Majer",
    name_cs="Majerův model",
    source="Majer 2010, as printed by Koc 2021",
    terms=[
        1.21 * ratio(working_capital, total_assets),
        3.03 * ratio(m.prior_years_result, total_assets),
        3.82 * ratio(equity, total_assets),
        8.62 * ratio(cash_flow, liabilities),
    ],
    zones=Zones(distress_below=1.0, safe_above=1.75),
    built_for="Czech construction",
)

srbova = Model(
    name="Srbová",
    name_cs="Model Srbové",
    source="Srbová 2017, as printed by Koc 2021",
    terms=[
        20.81 * ratio(net_income, total_assets),
        -12.054 * ratio(m.ebit, total_assets),
        3.116 * ratio(m.retained_earnings, total_assets),
        -2.399 * ratio(current_liabilities, sales),
    ],
    zones=Zones(distress_below=-0.6),
    built_for="Czech construction",
)


def _transformed(value: Value, shift: float, power: float) -> Value:
    """The Box–Cox transformation, as the source prints it."""
    return ((value + shift) ** power - 1) / abs(power)


karas_reznakova = Model(
    name="Karas–Režňáková",
    name_cs="Index Karase a Režňákové",
    source="Karas and Režňáková 2014, as printed by Vaňásková 2024",
    terms=[
        1.841 * _transformed(m.converted(total_assets, "EUR"), 16783.91, 0.02941).named("transformed_assets"),
        1.112 * _transformed(ratio(sales, total_assets), 1, -0.35627).named("transformed_asset_turnover"),
        13.55
        * _transformed(ratio(m.current_assets - inventory, sales), 1.12, -2.97955).named("transformed_quick_assets"),
    ],
    constant=-17.319,
    zones=Zones(distress_below=0),
    built_for="Czech manufacturers",
    notes="It reproduces the thesis, yet as printed it cannot signal distress once assets pass about EUR 74,400.",
)

slavicek_kubenka = Model(
    name="Slavíček–Kuběnka",
    name_cs="Model Slavíčka a Kuběnky",
    source="Slavíček and Kuběnka 2016, as printed by Vaňásková 2024",
    terms=[
        0.0173 * (360 * ratio(inventory, sales)).named("inventory_days"),
        -4.7107 * ratio(m.liquid_assets, current_liabilities),
        0.0412 * (100 * ratio(m.operating_result, total_assets)).named("operating_return_pct"),
        0.0918 * (100 * ratio(liabilities, total_assets)).named("debt_pct"),
    ],
    constant=-7.5378,
    zones=Zones(distress_above=0),
    probability=logistic,
    higher_is_worse=True,
    built_for="Czech construction",
    notes="The edge is the probability 0.5. The printed sign makes profit raise the risk, which is doubtful.",
)
