"""The 34 models in vectorised pandas, with the default settings: the baseline, and a check on our own results.

Shared ratios are computed once. It takes a sorted panel of whole calendar years, and gives no reasons or flags.
"""

import numpy as np
import pandas as pd
from pandas import Series

from scoring.settings import reference


def over(top: Series, bottom: Series, must_be_positive: bool = False) -> Series:
    return top / bottom.where(bottom > 0 if must_be_positive else bottom != 0)


def one_if(condition: Series, *known: Series) -> Series:
    return condition.astype(float).where(sum(known[1:], known[0]).notna())


def steps(value: Series, floors: list[float], points: list[float]) -> Series:
    return Series(np.array(points, float)[np.searchsorted(floors, value, "right")], value.index).where(value.notna())


def by_year(years: Series, table: str, column: str) -> Series:
    known = dict(reference(table)["year", column].drop_nulls().rows())
    return years.clip(min(known), max(known)).map(known)


class Panel:
    def __init__(self, frame: pd.DataFrame) -> None:
        self.frame = frame
        self.has_last_year = (frame.company_id == frame.company_id.shift()) & (frame.fiscal_year.diff() == 1)
        self.division = frame.nace.str[:2].astype("category")
        sections = {f"{n:02}": row[0] for row in reference("nace_sections").rows() for n in range(row[1], row[2] + 1)}
        keys = pd.DataFrame(
            {"year": frame.fiscal_year, "section": self.division.map(sections), "division": self.division}
        )
        self.circles = [keys.groupby(["year", *level]).ngroup() for level in ([], ["section"], ["division"])]

    def last(self, value: Series) -> Series:
        return value.shift().where(self.has_last_year)

    def quartiles(self, value: Series) -> list[Series]:
        found = np.full((len(value), 3), np.nan)
        for level, circle in enumerate(self.circles):
            groups = value.groupby(circle)
            has_enough = (groups.count() >= (30 if level else 1)).to_numpy()[circle]
            found[has_enough] = (
                groups.quantile(np.array([0.25, 0.5, 0.75])).to_numpy().reshape(-1, 3)[circle[has_enough]]
            )
        return [Series(column, value.index) for column in found.T]

    def quartile_points(self, value: Series) -> Series:
        lower, median, upper = self.quartiles(value)
        return Series(np.select([value >= upper, value >= median, value > lower], [10.0, 6, 3]), value.index).where(
            value.notna()
        )

    def in95_weight(self, name: str) -> Series:
        table = reference("in95_weights").filter(is_doubtful=False)
        weights = {
            division: weight
            for divisions, weight in table["nace_divisions", name].drop_nulls().rows()
            for division in divisions.split()
        }
        return self.division.map(weights).astype(float).fillna(table.filter(okec="CZ")[name].item())


def scores(f: pd.DataFrame) -> dict[str, Series]:
    panel, s = Panel(f), {}
    last = panel.last
    ta, debt, cl, ca, eq = (
        f.total_assets.where(f.total_assets > 0),
        f.liabilities,
        f.current_liabilities,
        f.current_assets,
        f.equity,
    )
    sales, ni, cf, wc, liquid, dep = (
        f.sales,
        f.net_income,
        f.cash_flow,
        f.working_capital,
        f.liquid_assets,
        f.depreciation,
    )
    wc_ta, re_ta, ebit_ta, ebt_ta, ni_ta, s_ta = (
        own / ta for own in (wc, f.retained_earnings, f.ebit, f.ebt, ni, sales)
    )
    eq_ta, debt_ta, cl_ta, rev_ta, out_ta = (own / ta for own in (eq, debt, cl, f.revenues, f.output))
    eq_debt, cf_debt, ta_debt, ca_debt, loans_debt = (over(own, debt) for own in (eq, cf, ta, ca, f.bank_loans))
    ca_cl, ebt_cl, cash_cl, roe = over(ca, cl), over(f.ebt, cl), over(liquid, cl), over(ni, eq, True)
    raw_cover = over(f.ebit, f.interest_expense).mask(f.interest_expense == 0, 9 * one_if(f.ebit > 0, f.ebit))
    cover, overdue, stock_sales = (
        raw_cover.clip(-9, 9),
        over(f.overdue_liabilities, f.revenues),
        over(f.inventory, sales),
    )
    per_euro = {name: by_year(f.fiscal_year, "currency_per_eur", name) for name in ("CZK", "USD", "GBP")}
    euros = ta / per_euro["CZK"]

    s["altman_z"] = 1.2 * wc_ta + 1.4 * re_ta + 3.3 * ebit_ta + 0.6 * over(f.market_equity.fillna(eq), debt) + s_ta
    s["altman_z_private"] = 0.717 * wc_ta + 0.847 * re_ta + 3.107 * ebit_ta + 0.42 * eq_debt + 0.998 * s_ta
    s["altman_z_nonmanufacturing"] = 6.56 * wc_ta + 3.26 * re_ta + 6.72 * ebit_ta + 1.05 * eq_debt
    s["altman_em"], s["altman_z_czech"] = s["altman_z_nonmanufacturing"] + 3.25, s["altman_z"] - overdue
    v1, v3, v4, v6 = map(panel.in95_weight, ("v1", "v3", "v4", "v6"))
    s["in95"] = v1 * ta_debt + 0.11 * cover + v3 * ebit_ta + v4 * rev_ta + 0.1 * ca_cl - v6 * overdue
    s["in99"] = -0.017 * ta_debt + 4.573 * ebit_ta + 0.481 * rev_ta + 0.015 * ca_cl
    s["in01"] = 0.13 * ta_debt + 0.04 * cover + 3.92 * ebit_ta + 0.21 * rev_ta + 0.09 * ca_cl
    s["in05"] = s["in01"] + 0.05 * ebit_ta
    taffler = 0.53 * ebt_cl + 0.13 * ca_debt + 0.18 * cl_ta
    s["taffler_basic"], s["taffler_modified"] = (
        taffler + 0.16 * over(liquid - cl, f.cash_operating_costs),
        taffler + 0.16 * s_ta,
    )
    s["taffler_1983"] = (
        3.2 + 12.18 * ebt_cl + 2.5 * ca_debt - 10.68 * cl_ta + 0.029 * 365 * over(wc - f.inventory, sales - f.ebt - dep)
    )
    s["springate"] = 1.03 * wc_ta + 3.07 * ebit_ta + 0.66 * ebt_cl + 0.4 * s_ta
    s["zmijewski"] = -4.336 - 4.513 * ni_ta + 5.679 * debt_ta + 0.004 * ca_cl
    s["grover"] = 1.65 * wc_ta + 3.404 * ebit_ta - 0.016 * ni_ta + 0.057
    s["majer"] = 1.21 * wc_ta + 3.03 * f.prior_years_result / ta + 3.82 * eq_ta + 8.62 * cf_debt
    s["srbova"] = 20.81 * ni_ta - 12.054 * ebit_ta + 3.116 * re_ta - 2.399 * over(cl, sales)
    s["index_bonity"] = (
        1.5 * cf_debt + 0.08 * ta_debt + 10 * ebt_ta + over(5 * f.ebt + 0.3 * f.inventory, f.output) + 0.1 * out_ta
    )
    s["slavicek_kubenka"] = (
        0.0173 * 360 * stock_sales - 4.7107 * cash_cl + 4.12 * f.operating_result / ta + 9.18 * debt_ta - 7.5378
    )
    s["karas_reznakova"] = (
        1.841 * ((euros + 16783.91) ** 0.02941 - 1) / 0.02941
        + 1.112 * ((s_ta + 1) ** -0.35627 - 1) / 0.35627
        + 13.55 * ((over(ca - f.inventory, sales) + 1.12) ** -2.97955 - 1) / 2.97955
        - 17.319
    )
    owed = debt + f.accrued_liabilities
    shares = (
        0.019 * f.tangible_assets
        + 0.026 * f.long_term_receivables
        - 0.028 * f.provisions
        - 0.015 * f.long_term_liabilities
        + 0.015 * owed
    )
    s["cnb_d_score"] = (
        shares / ta
        + 0.02 * cl_ta
        - over(0.018 * sales + 0.023 * dep, f.revenues)
        - 0.01 * over(ni, sales)
        - 0.301 * rev_ta
        + 0.003 * over(owed, cf)
        - 0.46
    )

    stability, liquidity = over(eq, f.fixed_assets), over(liquid + f.receivables, cl) / 2.17
    s["doucha_1"] = (2 * stability + 4 * liquidity + out_ta / 2 + 40 * roe) / 12
    s["doucha_2"] = (
        2 * (2 * stability + 2 * eq_ta + eq_debt + over(ta, cl) / 5 + 2 * over(ta, f.inventory) / 15) / 7
        + 4 * (10 * cash_cl + 8 * liquidity + 0.8 * ca_cl + 3.33 * wc_ta) / 16
        + (s_ta / 2 + over(sales, eq, True) / 4 + 4 * over(f.value_added, sales)) / 3
        + 5
        * (
            30 * over(ni, f.value_added)
            + 56 * roe
            + 80 * ni_ta
            + 80 * over(ni, f.output)
            + 1.33 * over(f.operating_result, f.ebt)
        )
        / 17
    ) / 12
    tangible_dollars = (ta - f.intangible_assets) / per_euro["CZK"] * per_euro["USD"]
    s["fulmer"] = (
        5.528 * re_ta
        + 0.212 * s_ta
        + 0.073 * over(f.ebt, eq, True)
        + 1.27 * cf_debt
        - 0.12 * debt_ta
        + 2.335 * cl_ta
        + 0.575 * np.log10(tangible_dollars.where(tangible_dollars > 0))
        + 1.083 * over(wc, debt)
        + 0.894 * np.log10(raw_cover.clip(1))
        - 6.075
    )

    net_debt = debt - liquid
    payback = (
        steps(over(net_debt, cf), [3, 5, 12, 30], [1, 2, 3, 4, 5])
        .mask((cf <= 0) & net_debt.notna(), 5)
        .mask(net_debt <= 0, 1)
    )
    grades = ((eq_ta, [0, 0.1, 0.2, 0.3]), (over(cf, f.output), [0, 0.05, 0.08, 0.1]), (ebit_ta, [0, 0.08, 0.12, 0.15]))
    s["kralicek"] = sum((steps(value, floors, [5, 4, 3, 2, 1]) for value, floors in grades), payback) / 4
    rate = (f.interest_expense / f.bank_loans).mask((f.interest_expense <= 0) | (f.bank_loans == 0), 0.05)
    to_serve = net_debt - f.provisions
    points = [
        (roe / (0.81 * rate)).mask(eq <= 0, 0),
        over(f.short_term_receivables + liquid, cl) / 1.2,
        over(wc, f.inventory) / 0.5,
    ]
    points += [(cf / to_serve / 0.3).mask(to_serve <= 0, 2), cover / 5]
    s["grunwald"] = sum((own.clip(0, 2) for own in points), (ebit_ta / rate).clip(0, 2)) / 6
    gross = f.operating_result + dep
    s["aspekt_global_rating"] = (
        over(gross, sales).clip(-0.5, 2)
        + roe.clip(-0.5, 2).mask(eq <= 0, -0.5)
        + over(gross, dep).clip(0, 2)
        + eq_ta.clip(0, 1.5)
        + over(liquid + 0.7 * f.short_term_receivables, cl).clip(0, 1)
        + (gross / ta).clip(-0.3, 1)
        + s_ta.clip(0, 0.5)
    )

    ni_last, ta_last, ebt_sales = last(ni), last(ta), over(f.ebt, sales)
    s["ohlson"] = (
        -1.32
        - 0.407
        * np.log(
            euros * per_euro["USD"] / by_year(f.fiscal_year, "us_price_level", reference("us_price_level").columns[1])
        )
        + 6.03 * debt_ta
        - 1.43 * wc_ta
        + 0.0757 * over(cl, ca)
        - 1.72 * (debt > ta)
        - 2.37 * ni_ta
        - 1.83 * cf_debt
        + 0.285 * ((ni < 0) & (ni_last < 0))
        - 0.521 * over(ni - ni_last, ni.abs() + ni_last.abs())
    )
    additions = f.tangible_assets - last(f.tangible_assets) + dep
    s["beerman"] = (
        0.217 * over(dep, f.tangible_assets + dep)
        - 0.063 * over(additions, dep)
        + 0.012 * ebt_sales
        + 0.077 * loans_debt
        - 0.105 * stock_sales
        - 0.813 * cf_debt
        + 0.165 * debt_ta
        + 0.161 * ebt_ta
        + 0.268 * s_ta
        + 0.124 * over(f.ebt, debt)
    )
    s["sme2"] = (
        -0.093388 * re_ta
        - 1.091555 * over(ca - f.inventory, ca)
        - 0.051342 * over(liquid - f.short_term_bank_loans, eq, True)
        - 0.095322 * ca_cl
        + 0.208167 * over(f.short_term_trade_payables, debt)
        + 1.569317 * f.short_term_trade_receivables / ta
        - 0.000046 * over(f.inventory, wc)
        - 0.001057 * (over(eq, last(eq), True) - 1)
        - 0.000273 * (re_ta - last(re_ta))
        + 0.303799 * np.log(euros * per_euro["GBP"])
        - 7.554463
    )
    trends = [(own, last(own)) for own in (eq_ta, f.value_added / ta, cf_debt, wc_ta, -loans_debt)]
    s["beaver"] = sum(one_if(now - before < -0.05 * before.abs(), now, before) for now, before in trends)

    def change(value: Series) -> Series:
        return value - last(value)

    def index(value: Series) -> Series:
        return over(value, last(value))

    operations = f.operating_cash_flow.fillna(
        cf - change(ca - liquid) + change(cl) - change(f.short_term_bank_loans).fillna(0)
    )
    margin, opening_return = over(f.gross_profit.fillna(f.value_added), sales), ni / ta_last
    signals = [opening_return, operations, operations - ni, -change(f.long_term_liabilities / ((ta + ta_last) / 2))]
    signals += map(change, (opening_return, ca_cl, margin, sales / ta_last))
    issued = change(f.share_capital)
    s["piotroski_f"] = sum((one_if(own > 0, own) for own in signals), one_if(issued <= 0, issued))
    wear = over(dep, dep + f.tangible_assets)
    s["beneish_m"] = (
        -4.84
        + 0.92 * index(over(f.receivables, sales))
        + 0.528 * over(last(margin), margin)
        + 0.404 * index((ta - ca - f.tangible_assets) / ta)
        + 0.892 * index(sales)
        + 0.115 * over(last(wear), wear)
        + 4.679 * (ni - operations) / ta
        - 0.327 * index((cl + f.long_term_liabilities) / ta)
        - 0.172 * index(over((f.selling_costs + f.administrative_costs).fillna(f.personnel_costs), sales))
    )
    results = [ni, ni_last]
    for _ in range(3):
        results.append(last(results[-1]))
    _, median, upper = panel.quartiles(ni_ta)
    s["tamari"] = (
        steps(eq_debt, [0.11, 0.21, 0.31, 0.41, 0.51], [0, 5, 10, 15, 20, 25])
        + steps(ca_cl, [0.51, 1.11, 1.51, 2.01], [0, 5, 10, 15, 20])
        + 15 * np.all([own > 0 for own in results], axis=0)
        + 5 * one_if(ni_ta > median, ni_ta)
        + 5 * (ni_ta > upper)
        + panel.quartile_points(over(f.production_consumption, (f.work_in_progress + last(f.work_in_progress)) / 2))
        + panel.quartile_points(over(sales, (f.receivables + last(f.receivables)) / 2))
        + panel.quartile_points(over(f.production_consumption, wc))
    )
    return s
