"""Invented filings whose sums hold."""

import re
from dataclasses import replace
from datetime import date

from examples.inventing import balanced, filing_of, form_names, invented_id

LEAVES = {
    **{"buildings": 500, "materials": 120, "work_in_progress": 30, "short_term_trade_receivables": 210},
    **{"cash_in_bank": 90, "software": 15, "registered_capital": 100, "other_provisions": 20},
    **{"long_term_bank_loans": 150, "short_term_bank_loans": 70, "short_term_trade_payables": 180},
    **{"sales_products_services": 1400, "sales_goods": 200, "cost_of_goods_sold": 150, "services": 600},
    **{"depreciation": 60, "sundry_operating_income": 25, "sundry_operating_costs": 11, "taxes_and_fees": 4},
}
NEW = LEAVES | {
    "inventory_change": -30,
    "own_work_capitalised": -12,
    "wages": 640,
    "other_interest_expense": 14,
    "current_income_tax": 35,
    "prepaid_expenses_in_receivables": 9,
}
OLD = LEAVES | {
    "inventory_change_revenue": 30,
    "own_work_revenue": 12,
    "employee_wages": 640,
    "interest_expense": 14,
    "current_ordinary_income_tax": 35,
    "prepaid_expenses": 9,
}
RUINED = NEW | {"services": 1500, "short_term_trade_payables": 1200}


def filing(number, year=2022, current=NEW, prior=None, names=None, extent="full"):
    names = names or form_names(year)
    before = balanced(prior, names) if prior else {}
    return filing_of(
        invented_id(number), "Vzor s.r.o.", date(year, 12, 31), balanced(current, names), before, names, extent
    )


def with_amount(original, item, amount):
    statements = {
        kind: [row._replace(current=amount) if row.item == item else row for row in rows]
        for kind, rows in original.statements.items()
    }
    return replace(original, statements=statements)


def without_id(tax_return):
    return re.sub(rb' rod_c="\d+"', b"", tax_return)


def more_cash(extra):
    return NEW | {"cash_in_bank": 90 + extra}


def panel(companies, year=2020):
    return "company_id,fiscal_year,total_assets,equity\n" + "".join(
        f"{n},{year},100,{n}\n" for n in range(1, companies + 1)
    )
