"""Discriminant, probit and logit models from other countries."""

from scoring import measures as m
from scoring.measures import (
    cash_flow,
    converted,
    current_assets,
    depreciation,
    ebit,
    ebt,
    equity,
    inventory,
    liabilities,
    net_income,
    retained_earnings,
    sales,
    tangible_assets,
    total_assets,
)
from scoring.model import Model, Zones, bands, logistic, logit, normal_cdf
from scoring.models.undivided import current_liabilities, working_capital
from scoring.values import apply, logarithm, magnitude, one_if, parameter, ratio

springate = Model(
    name="Springate",
    name_cs="Springateův model",
    source="Springate 1978",
    terms=[
        1.03 * ratio(working_capital, total_assets),
        3.07 * ratio(ebit, total_assets),
        0.66 * ratio(ebt, current_liabilities),
        0.4 * ratio(sales, total_assets),
    ],
    zones=Zones(distress_below=0.862),
    built_for="Canadian companies",
    evidence="cross_checked",
)

zmijewski = Model(
    name="Zmijewski",
    name_cs="Zmijewského model",
    source="Zmijewski 1984",
    terms=[
        -4.513 * ratio(net_income, total_assets),
        5.679 * ratio(liabilities, total_assets),
        0.004 * ratio(current_assets, current_liabilities),
    ],
    constant=-4.336,
    zones=Zones(distress_above=0),
    probability=normal_cdf,
    higher_is_worse=True,
    built_for="US listed industry",
    evidence="cross_checked",
    notes="A probit: the probability is the normal distribution function of the score, not the logistic.",
)

_price_level = parameter("us_price_level", lambda settings: settings.price_level(), "1968 = 100")
_real_assets = apply(lambda x, level: x / level, "{} / {}", converted(total_assets, "USD"), _price_level)
_both_results = (magnitude(net_income) + magnitude(net_income.last_year)).named("two_years_of_net_income")

ohlson = Model(
    name="Ohlson O",
    name_cs="Ohlsonovo O",
    source="Ohlson 1980, model 1",
    terms=[
        -0.407 * logarithm(_real_assets).named("log_real_assets"),
        6.03 * ratio(liabilities, total_assets),
        -1.43 * ratio(working_capital, total_assets),
        0.0757 * ratio(current_liabilities, current_assets),
        -1.72 * one_if(liabilities > total_assets).named("liabilities_exceed_assets"),
        -2.37 * ratio(net_income, total_assets),
        -1.83 * ratio(cash_flow, liabilities),
        0.285 * (one_if(net_income < 0) * one_if(net_income.last_year < 0)).named("two_years_of_losses"),
        -0.521 * ratio(net_income - net_income.last_year, _both_results).named("scaled_change_in_net_income"),
    ],
    constant=-1.32,
    zones=Zones(distress_above=logit(0.5), safe_below=logit(0.038)),
    probability=logistic,
    higher_is_worse=True,
    built_for="US listed industry",
    evidence="cross_checked",
    notes="Funds from operations are net income plus depreciation. The edges are the probabilities 0.5 and 0.038.",
)

_assets_less_intangibles = (total_assets - m.intangible_assets).named("assets_less_intangibles")
_cover_of_at_least_one = apply(lambda x: x.clip(1), "{}, at least 1", m.uncapped_interest_cover)

fulmer = Model(
    name="Fulmer H",
    name_cs="Fulmerovo H",
    source="Fulmer, Moon, Gavin and Erwin 1984",
    terms=[
        5.528 * ratio(retained_earnings, total_assets),
        0.212 * ratio(sales, total_assets),
        0.073 * ratio(ebt, equity),
        1.270 * ratio(cash_flow, liabilities),
        -0.120 * ratio(liabilities, total_assets),
        2.335 * ratio(current_liabilities, total_assets),
        0.575 * logarithm(converted(_assets_less_intangibles, "USD"), 10).named("log_tangible_total_assets"),
        1.083 * ratio(working_capital, liabilities),
        0.894 * logarithm(_cover_of_at_least_one, 10).named("log_interest_cover"),
    ],
    constant=-6.075,
    zones=Zones(distress_below=0),
    built_for="small US companies",
    notes="Sources differ on the base of the logarithms and the unit of size, which move the score by several "
    "points. Here they are base 10 and whole dollars. Tangible assets are all assets less intangible ones, "
    "and debt is all liabilities.",
)

grover = Model(
    name="Grover G",
    name_cs="Groverovo G",
    source="Grover 2001",
    terms=[
        1.650 * ratio(working_capital, total_assets),
        3.404 * ratio(ebit, total_assets),
        -0.016 * ratio(net_income, total_assets),
    ],
    constant=0.057,
    zones=Zones(distress_below=-0.02, safe_above=0.01),
    built_for="US listed companies",
    evidence="cross_checked",
)

_additions = (tangible_assets - tangible_assets.last_year + depreciation).named("tangible_additions")

beerman = Model(
    name="Beerman",
    name_cs="Beermanova funkce",
    source="Beerman 1976",
    terms=[
        0.217 * ratio(depreciation, (tangible_assets.last_year + _additions).named("depreciable_assets")),
        -0.063 * ratio(_additions, depreciation),
        0.012 * ratio(ebt, sales),
        0.077 * ratio(m.bank_loans, liabilities),
        -0.105 * ratio(inventory, sales),
        -0.813 * ratio(cash_flow, liabilities),
        0.165 * ratio(liabilities, total_assets),
        0.161 * ratio(ebt, total_assets),
        0.268 * ratio(sales, total_assets),
        0.124 * ratio(ebt, liabilities),
    ],
    zones=Zones(distress_above=0.3),
    bands=bands({"very bad": 0.35, "bad": 0.3, "average": 0.25, "good": 0.2}, lowest="very good"),
    higher_is_worse=True,
    built_for="German manufacturers and crafts",
    evidence="cross_checked",
    notes="Additions are not on the statements, so they are the change in tangible assets plus depreciation.",
)

_retained_share = ratio(retained_earnings, total_assets)

sme2 = Model(
    name="Altman–Sabato–Wilson SME2",
    source="Altman, Sabato and Wilson 2010, as printed by Vaňásková 2024",
    terms=[
        -0.093388 * _retained_share,
        -1.091555 * ratio(current_assets - inventory, current_assets),
        -0.051342 * ratio((m.liquid_assets - m.short_term_bank_loans).named("net_cash"), equity),
        -0.095322 * ratio(current_assets, current_liabilities),
        0.208167 * ratio(m.trade_payables, liabilities),
        1.569317 * ratio(m.trade_receivables, total_assets),
        -0.000046 * ratio(inventory, working_capital),
        -0.001057 * ratio(equity - equity.last_year, equity.last_year).named("relative_change_in_equity"),
        -0.000273 * (_retained_share - _retained_share.last_year).named("change_in_retained_share"),
        0.303799 * logarithm(converted(total_assets, "GBP")).named("log_assets_in_gbp"),
    ],
    constant=-7.554463,
    higher_is_worse=True,
    built_for="British small and medium companies",
    notes="The source gives no cut-off and no units. Net cash is liquid assets less short-term bank loans, and "
    "the change in net worth is a fraction of last year's.",
)
