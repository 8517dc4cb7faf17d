"""Statements in the signs of a general ledger, where every credit is negative: liabilities, revenues and profits."""

from extract.reading import Reading
from transform.forms.layouts import cost_items
from transform.mapping.identities import PERIODS
from transform.prove.codes import ProofCode
from transform.prove.statement_check import StatementCheck, checks_of
from transform.prove.withholding import line_place, withhold

_NEVER_NEGATIVE = {
    "liabilities": ("total_equity_and_liabilities", "liabilities", "payables", "current_liabilities", "share_capital"),
    "income": ("sales", "sales_products_services", "sales_goods", "production", "revenues"),
}


def turn_credits(reading: Reading) -> None:
    """Negative debts can mean nothing else. Negative sales alone leave the profit's sign open, so are withheld."""
    checks = checks_of(reading.statements)
    negated = [(check, period) for check in checks for period in PERIODS if _is_negated(check, period)]
    companies = {check.statement.heading.company_id for check, _ in negated if check.statement.kind == "liabilities"}
    for check, period in negated:
        statement = check.statement
        has_positive_costs = all((check.printed(row, period) or 0) >= 0 for row in check.match.form.plain_costs)
        if statement.heading.company_id in companies and has_positive_costs:
            for index, (line, item) in enumerate(zip(statement.lines, check.match.items, strict=True)):
                if item not in cost_items() and (amount := getattr(line, period)):
                    statement.lines[index] = line._replace(**{period: -amount})
            reading.report(ProofCode.CREDITS_TURNED, line_place(statement))
        elif not check.checked.holds[PERIODS.index(period)].any():
            withhold(reading, statement, [period], ProofCode.NEGATIVE_SALES)


def _is_negated(check: StatementCheck, period: str) -> bool:
    """Whether it has such items, and all are negative. Its debts, or its total, must be among those of a side."""
    position, items = check.match.form.position, _NEVER_NEGATIVE.get(check.statement.kind, ())
    amounts = {item: amount for item in items if (amount := check.printed(position.get(item, -1), period))}
    return bool(amounts.keys() - {"share_capital"}) and all(amount < 0 for amount in amounts.values())
