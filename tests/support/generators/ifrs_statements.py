"""Lays invented IFRS accounts out as the rows of statements."""

from dataclasses import dataclass
from random import Random
from typing import NamedTuple

import numpy as np

from tests.support.generators.ifrs_accounts import Accounts, Amounts, Parts
from tests.support.generators.ifrs_spelling import Spelling

_PLANT = ("land", "machinery", "construction")
_MARGINS = {"cost_of_sales": "gross", "interest_paid": "net_interest", "claims_paid": "underwriting"}
_NEVER_ROUNDED = ("cash", "sales", "capital")


class Row(NamedTuple):
    label: str
    cells: tuple[str, ...] = ()
    role: str = "part"  # or heading, total, lead (a total above its parts), or break (where a page may end)
    depth: int = 0


@dataclass
class Statements:
    accounts: Accounts
    spelling: Spelling
    columns: list[tuple[bool, int]]  # whether it is the group's, and years back
    chance: Random

    def __post_init__(self) -> None:
        self.design, self.word, self.total = self.spelling.design, self.spelling.word, self.accounts.total
        self._is_above = self.design.totals == "above"
        self._sum_role = "lead" if self._is_above else "total"

    def _shown(self, amounts: Amounts) -> list[int]:
        return [int(amounts[int(is_group), back]) for is_group, back in self.columns]

    def _row(self, label: str, amounts: Amounts, role: str = "total", depth: int = 0) -> Row:
        return Row(label, tuple(map(self.spelling.amount, self._shown(amounts))), role, depth)

    def _heading(self, key: str) -> Row:
        return Row(self.word(key), role="heading")

    def _result(self, key: str, amounts: Amounts, role: str = "total") -> Row:
        return self._row(self.spelling.result(key, self._shown(amounts)), amounts, role)

    def _rows(self, parts: Parts, sign: int = 1, depth: int = 1) -> list[Row]:
        """The parts that are not nil throughout. With rounding, one of several may be off by one."""
        parts = {key: amounts for key, amounts in parts.items() if any(self._shown(amounts))}
        keys = [key for key in parts if key not in _NEVER_ROUNDED]
        if self.design.has_rounding and len(parts) > 2 and self.chance.random() < 0.6:
            key = self.chance.choice(keys)
            errors = np.array([self.chance.choice([-1, 0, 1]) for _ in range(6)]).reshape(2, 3)
            parts[key] = parts[key] + errors * (abs(parts[key]) > 1)
        return [self._row(self.word(key), sign * amounts, "part", depth) for key, amounts in parts.items()]

    def _parts(self, name: str, sign: int = 1, depth: int = 1) -> list[Row]:
        return self._rows(self.accounts.sections.get(name, {}), sign, depth)

    def _section(self, key: str, rows: list[Row], amounts: Amounts) -> list[Row]:
        heading = self.word(key)
        if self._is_above:
            return [self._row(heading, amounts, "lead"), *rows]
        label = {"unlabelled": "", "repeated": heading}.get(self.design.totals, self.word("total_of", heading))
        return [self._heading(key), *rows, self._row(label, amounts)]

    def _fixed(self) -> list[Row]:
        parts = dict(self.accounts.sections["fixed"])
        rows = []
        if plant := {key: parts.pop(key) for key in _PLANT if key in parts}:
            rows = self._rows(plant, depth=2)
            whole = self._row(self.word("plant"), sum(plant.values()), self._sum_role, 1)
            rows = [whole, *rows] if self._is_above else [*rows, whole]
        return self._section("fixed", rows + self._rows(parts), self.total("fixed"))

    def _by_term(self, long_term: list[Row], key: str, held: str, sign: int = 1) -> list[Row]:
        """The current section with what is held for sale, before or after the non-current one."""
        rows, for_sale = self._parts(key, sign), self._parts(held, sign, self.design.held_for_sale != "outside")
        if self.design.held_for_sale == "outside":
            current = self._section(key, rows, sign * self.total(key)) + for_sale
        else:
            if for_sale and self.design.held_for_sale == "subtotal":
                rows.append(self._row("", sign * self.total(key)))
            current = self._section(key, rows + for_sale, sign * self.total(key, held))
        return current + long_term if self.design.is_current_first else long_term + current

    def _equity(self) -> list[Row]:
        rows = self._parts("owners_equity")
        if minorities := self._parts("minorities"):
            owners = self._row(self.word("owners_equity"), self.total("owners_equity"), self._sum_role, 1)
            rows = [owners, *rows, *minorities] if self._is_above else [*rows, owners, *minorities]
        if self._is_above:
            return self._section("equity", rows, self.accounts.equity)
        return [self._heading("equity"), *rows, self._row(self.word("equity_total"), self.accounts.equity)]

    def balance_sheet(self) -> list[Row]:
        design, accounts = self.design, self.accounts
        sign = -1 if design.has_negative_liabilities else 1
        page_end, net_assets = Row("", role="break"), self._row(self.word("net_assets"), accounts.equity)
        owed = self._row(self.word("total_of", self.word("debts")), sign * accounts.liabilities)
        if "assets" in accounts.sections:
            assets, debts = self._parts("assets"), [*self._parts("debts"), owed]
        else:
            assets = self._by_term(self._fixed(), "current", "held_assets")
            long_term = self._section("long", self._parts("long", sign), sign * self.total("long"))
            if design.balance == "working_capital":
                short_term = self._section("short", self._parts("short", sign), sign * self.total("short"))
                working = self._row(self.word("net_current"), self.total("current") - self.total("short"))
                employed = self._row(self.word("less_current"), accounts.assets - self.total("short"))
                return [*assets, *short_term, working, employed, *long_term, net_assets, page_end, *self._equity()]
            debts = self._by_term(long_term, "short", "held_debts", sign)
            if design.has_total_liabilities:
                debts = (
                    [self._row(self.word("debts"), accounts.liabilities, "lead"), *debts]
                    if self._is_above
                    else [*debts, owed]
                )
        assets = [self._heading("assets"), *assets, self._row(self.word("assets_total"), accounts.assets)]
        if design.balance == "net_assets":
            return [*assets, self._heading("debts"), *debts, net_assets, page_end, *self._equity()]
        claims = self._equity() + debts if design.is_equity_first else debts + self._equity()
        whole = self._row(self.word("claims_total"), accounts.assets)
        return [*assets, page_end, self._heading("claims"), *claims, whole]

    def _operations(self, sign: int) -> list[Row]:
        sections, odds = self.accounts.sections, self.chance.random
        rows = self._parts("sales", depth=len(sections["sales"]) > 1)
        if len(rows) > 1:
            sales = self._row(
                self.word("sales" if self._is_above else "sales_total"), self.total("sales"), self._sum_role
            )
            rows = [sales, *rows] if self._is_above else [*rows, sales]
        for key in sections["direct_costs"]:
            margin = self._row(self.word(_MARGINS[key]), self.total("sales", "direct_costs"))
            rows += [*self._parts("direct_costs", sign, 0), margin]
        rows += self._parts("other_income", depth=0)
        if sections["other_income"] and not sections["direct_costs"] and odds() < 0.3:
            rows.append(self._row(self.word("operating_income"), self.total("sales", "other_income")))
        costs = dict(sections["costs"])
        if "depreciation" in costs and odds() < 0.3:
            depreciation = {"depreciation": costs.pop("depreciation")}
            ebitda = self._row(self.word("ebitda"), self.accounts.operating_result - depreciation["depreciation"])
            return [*rows, *self._rows(costs, sign, 0), ebitda, *self._rows(depreciation, sign, 0)]
        if odds() < 0.3:
            label = "" if self.design.totals == "unlabelled" else self.word("operating_costs")
            return [*rows, *self._rows(costs, sign), self._row(label, sign * self.total("costs"))]
        return rows + self._rows(costs, sign, 0)

    def _shared_out(self, amounts: Amounts) -> list[Row]:
        if not self._parts("minorities"):
            return []
        minorities = amounts // 14 * (self.total("minorities") != 0)
        return [self._heading("attributable"), *self._rows({"owners": amounts - minorities, "minorities": minorities})]

    def income_statement(self) -> list[Row]:
        accounts, design = self.accounts, self.design
        sign = -1 if design.has_unsigned_costs else 1
        rows = self._operations(sign)
        if finance := accounts.sections.get("finance"):
            rows.append(self._result("operating", accounts.operating_result))
            rows += self._rows(finance | {"finance_costs": sign * finance["finance_costs"]}, depth=0)
            if self.chance.random() < 0.35:
                rows.append(self._row(self.word("finance"), self.total("finance")))
        rows += [*self._parts("associates_income", depth=0), self._result("ebt", accounts.ebt)]
        rows.append(self._row(self.word("tax"), sign * self.total("tax"), "part"))
        if "discontinued" in accounts.sections:
            rows.append(self._result("continuing", accounts.ebt + self.total("tax")))
            rows.append(self._result("discontinued", self.total("discontinued"), "part"))
        rows += [self._result("net", accounts.net_income), *self._shared_out(accounts.net_income)]
        if design.has_other_result:
            whole = accounts.net_income + self.total("other_result")
            rows += self._section("other_result", self._parts("other_result"), self.total("other_result"))
            rows += [self._row(self.word("whole_result"), whole), *self._shared_out(whole)]
        if design.has_earnings_per_share:
            for key, cents in (("basic", 900), ("diluted", 880)):
                earnings = self._shown(accounts.net_income * cents // accounts.sections["owners_equity"]["capital"])
                cells = tuple(self.spelling.amount(amount, 2) for amount in earnings)
                rows.append(Row(self.word(key, design.symbol), cells))
        return rows

    def cash_flow_statement(self) -> list[Row]:
        accounts = self.accounts
        cash, fixed = accounts.sections["current"]["cash"], self.total("fixed")
        opening = np.column_stack([cash[:, 1:], cash[:, 2] * 9 // 10])
        depreciation = -accounts.sections["costs"].get("depreciation", -fixed // 12)
        operations = {"depreciation": depreciation, "working_capital": -self.total("current") // 17}
        operations["tax_paid"] = -abs(self.total("tax")) * 9 // 10
        investing = {"purchases": -fixed // 9, "disposals": fixed // 130}
        earned, invested = accounts.ebt + sum(operations.values()), sum(investing.values())
        financed, dividends = cash - opening - earned - invested, -accounts.net_income.clip(0) // 3
        return [
            self._result("ebt", accounts.ebt, "part"),
            *self._rows(operations),
            self._row(self.word("operations"), earned),
            *self._rows(investing),
            self._row(self.word("investing"), invested),
            *self._rows({"borrowed": financed - dividends, "dividends": dividends}),
            self._row(self.word("financing"), financed),
            self._row(self.word("cash_change"), cash - opening),
            self._row(self.word("opening_cash"), opening, "part"),
            self._row(self.word("closing_cash"), cash),
        ]
