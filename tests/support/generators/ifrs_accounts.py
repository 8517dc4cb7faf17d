"""Invented IFRS accounts: random trees of amounts, for a company and its group at three dates."""

from dataclasses import dataclass
from random import Random

import numpy as np

# By scope (the company, then the group) and by years back. They count the last printed digit.
Amounts = np.ndarray
Parts = dict[str, Amounts]  # by the key of the wording

_GROUP_ONLY = np.array([[0], [1]])
_SCOPE_OF = {"goodwill": _GROUP_ONLY, "associates": _GROUP_ONLY, "subsidiaries": 1 - _GROUP_ONLY}


@dataclass
class Accounts:
    """Each section with its parts. Costs are negative."""

    sections: dict[str, Parts]

    def total(self, *names: str) -> Amounts:
        parts = (amounts for name in names for amounts in self.sections.get(name, {}).values())
        return sum(parts, np.zeros((2, 3), int))

    @property
    def assets(self) -> Amounts:
        return self.total("fixed", "current", "held_assets", "assets")

    @property
    def liabilities(self) -> Amounts:
        return self.total("long", "short", "held_debts", "debts")

    @property
    def equity(self) -> Amounts:
        return self.total("owners_equity", "minorities")

    @property
    def operating_result(self) -> Amounts:
        return self.total("sales", "direct_costs", "other_income", "costs")

    @property
    def ebt(self) -> Amounts:
        return self.operating_result + self.total("finance", "associates_income")

    @property
    def net_income(self) -> Amounts:
        return self.ebt + self.total("tax", "discontinued")


class _Inventor:
    def __init__(self, chance: Random, size: int, has_parent: bool) -> None:
        self.chance, self.has_parent = chance, has_parent
        self.size = np.array([[size * chance.uniform(0.4, 0.8)], [size]])

    def odds(self, share: float) -> bool:
        return self.chance.random() < share

    def shares(self, low: float, high: float) -> np.ndarray:
        return np.array([[self.chance.uniform(low, high) for _ in range(3)] for _ in range(2)])

    def amounts(self, low: float, high: float) -> Amounts:
        return (self.size * self.chance.uniform(low, high) * self.shares(0.8, 1.2)).astype(int) + 2

    def parts(self, always: str, sometimes: str, low: float = 0.05, high: float = 0.25) -> Parts:
        """The main rows, and some small ones that may be nil in a year, in a loosely kept order."""
        parts = {key: self.amounts(low, high) for key in always.split()}
        for key in sometimes.split():
            if self.odds(0.45) and (key != "subsidiaries" or self.has_parent):
                parts[key] = self.amounts(0.002, 0.05) * (self.shares(0, 1) > 0.08) * _SCOPE_OF.get(key, 1)
        places = {key: place + self.chance.uniform(0, 2) for place, key in enumerate(parts)}
        return {key: parts[key] for key in sorted(parts, key=places.__getitem__)}

    def business_balance(self, has_held_for_sale: bool) -> dict[str, Parts]:
        plant = "land machinery construction" if self.odds(0.15) else "plant"
        fixed = "goodwill leased property associates subsidiaries financial_assets deferred_asset other_fixed"
        current = "inventory contract_assets tax_asset financial_assets derivatives other_current restricted"
        sections = {
            "fixed": self.parts(plant, "", 0.1, 0.4) | self.parts("intangibles", fixed, 0.01, 0.1),
            "current": self.parts("receivables", current) | {"cash": self.amounts(0.01, 0.15)},
            "long": self.parts("loans deferred_debt", "bonds leases provisions pensions other_long", 0.01, 0.1),
            "short": self.parts("payables loans", "leases contract_debts tax_debt provisions other_short", 0.03, 0.15),
        }
        if self.odds(0.4):
            sections["current"] = dict(reversed(sections["current"].items()))
        if has_held_for_sale:
            years = np.array([1, self.odds(0.5), 0])
            sections["held_assets"] = {"held_assets": self.amounts(0.02, 0.06) * years}
            if self.odds(0.6):
                sections["held_debts"] = {"held_debts": self.amounts(0.005, 0.015) * years}
        return sections

    def business_income(self) -> dict[str, Parts]:
        sales = self.parts("goods services_sold", "", 0.3, 0.7) if self.odds(0.2) else {"sales": self.amounts(0.6, 1.5)}
        if is_by_function := self.odds(0.5):
            main, others = "cost_of_sales", self.parts("selling administration", "research impairment other_costs")
        else:
            main, others = "materials", self.parts("services staff", "impairment other_costs")
            others["depreciation"] = self.amounts(0.02, 0.08)
        costs = {main: self.amounts(0.6, 0.9)} | others
        scale = sum(sales.values()) * self.shares(*self.chance.choice([(0.8, 0.95)] * 2 + [(0.85, 1.1), (1.05, 1.2)]))
        scale /= sum(costs.values())
        costs = {key: -np.ceil(amounts * scale).astype(int) for key, amounts in costs.items()}
        sections = {
            "sales": sales,
            "direct_costs": {main: costs.pop(main)} if is_by_function else {},
            "other_income": {"other_income": self.amounts(0.003, 0.03)} if self.odds(0.7) else {},
            "costs": costs,
            "finance": {"finance_income": self.amounts(0.001, 0.006), "finance_costs": -self.amounts(0.005, 0.02)},
        }
        if self.odds(0.25):
            sections["associates_income"] = {"associates_income": self.amounts(0.002, 0.01) * _GROUP_ONLY}
        if self.odds(0.15):
            result = self.amounts(0.004, 0.03) * self.chance.choice([1, -1]) * np.array([self.odds(0.6), 1, 1])
            sections["discontinued"] = {"discontinued": result}
        return sections

    def bank(self) -> dict[str, Parts]:
        assets = self.parts("central_bank bank_loans", "", 0.05, 0.1) | {"customer_loans": self.amounts(0.65, 0.75)}
        return {
            "assets": assets | self.parts("securities plant other_assets", "derivatives intangibles", 0.01, 0.06),
            "debts": {"deposits": self.amounts(0.6, 0.65)}
            | self.parts("bank_deposits other_debts", "bonds provisions", 0.01, 0.05),
            "sales": {"interest_earned": self.amounts(0.04, 0.05)},
            "direct_costs": {"interest_paid": -self.amounts(0.01, 0.02)},
            "other_income": {"fees": self.amounts(0.005, 0.01)},
            "costs": {key: -self.amounts(0.003, 0.007) for key in ("staff", "administration", "impairment")},
        }

    def insurer(self) -> dict[str, Parts]:
        return {
            "assets": {"securities": self.amounts(0.8, 0.9)}
            | self.parts("reinsurance plant other_assets cash", "property intangibles", 0.01, 0.05),
            "debts": {"policies": self.amounts(0.6, 0.65)} | self.parts("other_debts", "provisions leases", 0.01, 0.05),
            "sales": {"premiums": self.amounts(0.3, 0.35)},
            "direct_costs": {"claims_paid": -self.amounts(0.2, 0.23)},
            "other_income": {"investment_income": self.amounts(0.01, 0.03)},
            "costs": {key: -self.amounts(0.01, 0.02) for key in ("administration", "other_costs")},
        }

    def close(self, accounts: Accounts) -> None:
        """Adds the tax, and the equity that balances the rest."""
        tax = np.where(accounts.ebt > 0, self.shares(0.15, 0.28), self.shares(0, 0.1)) * accounts.ebt
        accounts.sections["tax"] = {"tax": -tax.astype(int)}
        if self.odds(0.6):
            accounts.sections["minorities"] = {"minorities": self.amounts(0.005, 0.04) * _GROUP_ONLY}
        owners = {"capital": np.full((2, 3), self.amounts(0.02, 0.15)[0, 0])}
        for key, sign in (("premium", 1), ("treasury", -1), ("reserves", self.chance.choice([1, 1, -1]))):
            if self.odds(0.5):
                owners[key] = sign * self.amounts(0.003, 0.04)
        accounts.sections["owners_equity"] = owners
        owners["retained"] = accounts.assets - accounts.liabilities - accounts.equity
        accounts.sections["other_result"] = {
            key: self.amounts(0.001, 0.01) * np.sign(self.shares(-1, 1)).astype(int)
            for key in ("translation", "hedges")
        }


def invent_accounts(chance: Random, trade: str, size: int, has_parent: bool, has_held_for_sale: bool) -> Accounts:
    """`trade` is business, bank or insurer. `size` is about the group's assets."""
    inventor = _Inventor(chance, size, has_parent)
    if trade == "business":
        accounts = Accounts(inventor.business_balance(has_held_for_sale) | inventor.business_income())
    else:
        accounts = Accounts(inventor.bank() if trade == "bank" else inventor.insurer())
    inventor.close(accounts)
    return accounts
