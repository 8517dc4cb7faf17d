"""One worked case for each model, and its zone edges. A new model adds a row to each table.

The company is invented. Every score is written out from the model's definition, in plain arithmetic.
"""

from math import log, log10

_BALANCE = {
    **{"total_assets": 1000, "fixed_assets": 450, "intangible_assets": 20, "tangible_assets": 400},
    **{"current_assets": 540, "inventory": 140, "work_in_progress": 40, "receivables": 300, "liquid_assets": 100},
    **{"long_term_receivables": 30, "short_term_receivables": 270, "short_term_trade_receivables": 220},
    **{"equity": 380, "share_capital": 200, "retained_earnings": 170, "prior_years_result": 110},
    **{"liabilities": 600, "provisions": 25, "long_term_liabilities": 175, "current_liabilities": 400},
    **{"bank_loans": 250, "short_term_bank_loans": 90, "short_term_trade_payables": 240},
    **{"accrued_liabilities": 20, "overdue_liabilities": 15},
}
THIS_YEAR = _BALANCE | {
    **{"sales": 1500, "output": 1530, "revenues": 1560, "production_consumption": 1080, "personnel_costs": 320},
    **{"depreciation": 45, "operating_result": 88, "interest_expense": 20, "ebt": 64, "net_income": 50},
    "cash_operating_costs": 1410,
}
LAST_YEAR = THIS_YEAR | {
    **{"total_assets": 900, "tangible_assets": 380, "current_assets": 480, "work_in_progress": 20},
    **{"receivables": 260, "liquid_assets": 90, "equity": 330, "retained_earnings": 120, "liabilities": 560},
    **{"long_term_liabilities": 200, "current_liabilities": 300, "bank_loans": 200, "short_term_bank_loans": 60},
    **{"sales": 1300, "output": 1310, "production_consumption": 860, "personnel_costs": 300, "depreciation": 40},
    "net_income": -10,
}
YEAR_BEFORE = LAST_YEAR | {"total_assets": 800}
UNIT, NACE = 1000, "41200"
RATES = {"CZK": 25.0, "USD": 1.25, "GBP": 0.8}  # to the euro, so the assets are EUR 40,000, USD 50,000, GBP 32,000
PRICE_LEVEL = 600

_Z = 1.2 * 0.14 + 1.4 * 0.17 + 3.3 * 0.084 + 0.6 * 380 / 600 + 1.5
_Z2 = 6.56 * 0.14 + 3.26 * 0.17 + 6.72 * 0.084 + 1.05 * 380 / 600
_IN = 0.13 * 1000 / 600 + 0.04 * 4.2 + 0.21 * 1.56 + 0.09 * 1.35
_TAFFLER = 0.53 * 64 / 400 + 0.13 * 540 / 600 + 0.18 * 0.4
_OPERATING_CASH = 95 - (440 - 390) + (400 - 300) - (90 - 60)

# fmt: off
SCORES = {
    "altman_z": _Z,
    "altman_z_private": 0.717 * 0.14 + 0.847 * 0.17 + 3.107 * 0.084 + 0.42 * 380 / 600 + 0.998 * 1.5,
    "altman_z_nonmanufacturing": _Z2,
    "altman_em": _Z2 + 3.25,
    "altman_z_czech": _Z - 15 / 1560,
    "in95": 0.34 * 1000 / 600 + 0.11 * 4.2 + 5.74 * 0.084 + 0.35 * 1.56 + 0.1 * 1.35 - 16.54 * 15 / 1560,
    "in99": -0.017 * 1000 / 600 + 4.573 * 0.084 + 0.481 * 1.56 + 0.015 * 1.35,
    "in01": _IN + 3.92 * 0.084,
    "in05": _IN + 3.97 * 0.084,
    "taffler_basic": _TAFFLER + 0.16 * (100 - 400) / 1410,
    "taffler_modified": _TAFFLER + 0.16 * 1.5,
    "taffler_1983": 3.2 + 12.18 * 0.16 + 2.5 * 0.9 - 10.68 * 0.4 + 0.029 * 365 * (140 - 140) / (1500 - 64 - 45),
    "springate": 1.03 * 0.14 + 3.07 * 0.084 + 0.66 * 0.16 + 0.4 * 1.5,
    "zmijewski": -4.336 - 4.513 * 0.05 + 5.679 * 0.6 + 0.004 * 1.35,
    "ohlson": -1.32 - 0.407 * log(50_000 / 600) + 6.03 * 0.6 - 1.43 * 0.14 + 0.0757 * 400 / 540 - 2.37 * 0.05
        - 1.83 * 95 / 600 - 0.521 * (50 + 10) / (50 + 10),
    "fulmer": 5.528 * 0.17 + 0.212 * 1.5 + 0.073 * 64 / 380 + 1.27 * 95 / 600 - 0.12 * 0.6 + 2.335 * 0.4
        + 0.575 * log10(49_000) + 1.083 * 140 / 600 + 0.894 * log10(4.2) - 6.075,
    "grover": 0.057 + 1.65 * 0.14 + 3.404 * 0.084 - 0.016 * 0.05,
    # equity .367 to .38, flat; value added .5 to .45; cash flow rises; working capital .2 to .14; loans .357 to .417
    "beaver": 0 + 1 + 0 + 1 + 1,
    "beerman": 0.217 * 45 / (380 + 65) - 0.063 * 65 / 45 + 0.012 * 64 / 1500 + 0.077 * 250 / 600 - 0.105 * 140 / 1500
        - 0.813 * 95 / 600 + 0.165 * 0.6 + 0.161 * 0.064 + 0.268 * 1.5 + 0.124 * 64 / 600,
    # equity 38%; payback 5.3 years; cash flow 6.2% of output; return 8.4%
    "kralicek": (1 + 3 + 3 + 3) / 4,
    # equity .63 of debt; a loss last year, and no better than its only peer, itself; liquidity 1.35
    "tamari": 25 + 0 + 10 + 10 + 10 + 10,
    "index_bonity": 1.5 * 95 / 600 + 0.08 * 1000 / 600 + 10 * 0.064 + 5 * 64 / 1530 + 0.3 * 140 / 1530 + 0.1 * 1.53,
    "doucha_1": (2 * 380 / 450 + 4 * 400 / (2.17 * 400) + 1530 / 2000 + 5 * 8 * 50 / 380) / 12,
    "doucha_2": (
        2 * (2 * 380 / 450 + 0.76 + 380 / 600 + 1000 / 2000 + 2 * 1000 / 2100) / 7
        + 4 * (5 * 0.5 + 8 / 2.17 + 2 * 1.35 / 2.5 + 3.33 * 0.14) / 16
        + (0.75 + 1500 / 1520 + 4 * 450 / 1500) / 3
        + 5 * (3 * 500 / 450 + 7 * 400 / 380 + 4 * 1 + 2 * 2000 / 1530 + 1.33 * 88 / 64) / 17
    ) / 12,
    "grunwald": (0.084 / 0.08 + 2 + 370 / 400 / 1.2 + 1 / 0.5 + 95 / 475 / 0.3 + 4.2 / 5) / 6,
    "aspekt_global_rating": 133 / 1500 + 50 / 380 + 2 + (100 + 0.7 * 270) / 400 + 0.38 + 0.133 + 0.5,
    "cnb_d_score": -0.46 + 0.019 * 0.4 + 0.026 * 0.03 - 0.028 * 0.025 - 0.015 * 0.175 + 0.02 * 0.4 - 0.018 * 1500 / 1560
        - 0.023 * 45 / 1560 - 0.01 * 50 / 1500 - 0.301 * 1.56 + 0.015 * 0.62 + 0.003 * 620 / 95,
    "majer": 1.21 * 0.14 + 3.03 * 0.11 + 3.82 * 0.38 + 8.62 * 95 / 600,
    "srbova": 20.81 * 0.05 - 12.054 * 0.084 + 3.116 * 0.17 - 2.399 * 400 / 1500,
    "karas_reznakova": 1.841 * ((40_000 + 16783.91) ** 0.02941 - 1) / 0.02941 + 1.112 * (2.5**-0.35627 - 1) / 0.35627
        + 13.55 * ((400 / 1500 + 1.12) ** -2.97955 - 1) / 2.97955 - 17.319,
    "slavicek_kubenka": 0.0173 * 140 / (1500 / 360) - 4.7107 * 0.25 + 0.0412 * 8.8 + 0.0918 * 60 - 7.5378,
    "sme2": -0.093388 * 0.17 - 1.091555 * 400 / 540 - 0.051342 * 10 / 380 - 0.095322 * 1.35 + 0.208167 * 0.4
        + 1.569317 * 0.22 - 0.000046 * 1 - 0.001057 * 50 / 330 - 0.000273 * (0.17 - 120 / 900)
        + 0.303799 * log(32_000) - 7.554463,
    # all but liquidity (1.6 to 1.35) and margin (.346 to .3); turnover rises from 1.625 to 1.667
    "piotroski_f": 7,
    "beneish_m": -4.84 + 0.92 * 0.2 / 0.2 + 0.528 * (450 / 1300) / 0.3 + 0.404 * 0.06 / (40 / 900) + 0.892 * 1500 / 1300
        + 0.115 * (40 / 420) / (45 / 445) - 0.172 * (320 / 1500) / (300 / 1300) + 4.679 * (50 - _OPERATING_CASH) / 1000
        - 0.327 * 0.575 / (500 / 900),
}

# The edge of distress and the edge of safety, and +1 where higher is safer.
EDGES = {
    "altman_z": (1.81, 2.99, 1), "altman_z_private": (1.23, 2.90, 1), "altman_z_nonmanufacturing": (1.10, 2.60, 1),
    "altman_em": (4.35, 5.85, 1), "altman_z_czech": (1.81, 2.99, 1),
    "in95": (1, 2, 1), "in99": (0.684, 2.07, 1), "in01": (0.75, 1.77, 1), "in05": (0.9, 1.6, 1),
    "taffler_basic": (0, None, 1), "taffler_modified": (0.2, 0.3, 1), "taffler_1983": (0, None, 1),
    "springate": (0.862, None, 1), "zmijewski": (0, None, -1), "ohlson": (0, log(0.038 / 0.962), -1),
    "fulmer": (0, None, 1), "grover": (-0.02, 0.01, 1), "beaver": (None, None, -1), "beerman": (0.3, None, -1),
    "kralicek": (3, 2, -1), "tamari": (30, 60, 1), "index_bonity": (0, 1, 1),
    "doucha_1": (0.5, 1, 1), "doucha_2": (0.5, 1, 1), "grunwald": (0.5, 1, 1), "aspekt_global_rating": (1.5, 3.25, 1),
    "cnb_d_score": (1.614, -0.365, -1), "majer": (1.0, 1.75, 1), "srbova": (-0.6, None, 1),
    "karas_reznakova": (0, None, 1), "slavicek_kubenka": (0, None, -1), "sme2": (None, None, -1),
    "piotroski_f": (2, 7, 1), "beneish_m": (-1.78, None, -1),
}
# fmt: on
