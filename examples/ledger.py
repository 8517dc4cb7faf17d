"""An invented seller's open invoices, as a Czech accounting system exports them at the end of each month."""

import random
from collections.abc import Iterator
from datetime import date, timedelta
from typing import NamedTuple

MONTH_ENDS = [date(2026, month + 1, 1) - timedelta(1) for month in range(6, 12)]
_FIRST_DAY = date(2026, 1, 1)
# Under the heading IČO, an id such as DEMO0005 would be taken for none.
_HEADINGS = "Doklad;Typ dokladu;Odběratel;company_id;Vystaveno;Splatnost;Měna;Celkem;Uhrazeno;Zbývá uhradit"


class Customer(NamedTuple):
    company_id: str
    name: str
    usual_invoice: float
    usual_delay: float  # days after the due date
    currency: str = "CZK"
    stops_paying_on: date = date.max


class Document(NamedTuple):
    number: str
    customer: Customer
    issued_on: date
    due_on: date
    amount: int
    paid_on: date
    advance: int = 0


def documents(customers: list[Customer]) -> list[Document]:
    """About an invoice a month for each customer, and a credit note for the first."""
    chance = random.Random(2)

    def invoices(customer: Customer) -> Iterator[Document]:
        for month in range(11):
            issued_on = _FIRST_DAY + timedelta(30 * month + chance.randrange(30))
            due_on = issued_on + timedelta(30)
            paid_on = due_on + timedelta(round(chance.expovariate(1 / customer.usual_delay)) - 5)
            amount = int(round(customer.usual_invoice * chance.uniform(0.6, 1.4), -1))
            advance = amount // 2 if chance.random() < 0.1 else 0
            paid_on = paid_on if paid_on < customer.stops_paying_on else date.max
            if issued_on - timedelta(75) < customer.stops_paying_on:
                yield Document("", customer, issued_on, due_on, amount, paid_on, advance)

    issued = sorted((each for customer in customers for each in invoices(customer)), key=lambda each: each.issued_on)
    credit_note = Document("26DB0001", customers[0], date(2026, 11, 16), date(2026, 12, 16), -24_200, date.max)
    return [*(each._replace(number=f"26FV{number:04}") for number, each in enumerate(issued, start=1)), credit_note]


def export(issued: list[Document], day: date) -> bytes:
    """The documents that are open on a day, with a total for each currency."""
    lines = [f"Neuhrazené pohledávky k {day:%d.%m.%Y}", "", _HEADINGS]
    still_open = [each for each in issued if each.issued_on <= day < each.paid_on]
    for currency in sorted({each.customer.currency for each in still_open}):
        rows = [each for each in still_open if each.customer.currency == currency]
        for each in rows:
            kind = "Dobropis" if each.amount < 0 else "Faktura"
            days = f"{each.issued_on:%d.%m.%Y};{each.due_on:%d.%m.%Y}"
            facts = f"{each.number};{kind};{each.customer.name};{each.customer.company_id};{days}"
            lines.append(f"{facts};{currency};{_amounts([each])}")
        lines.append(f"Celkem {currency};;;;;;{currency};{_amounts(rows)}")
    return "\n".join([*lines, ""]).encode()


def _amounts(rows: list[Document]) -> str:
    total, paid = sum(each.amount for each in rows), sum(each.advance for each in rows)
    return ";".join(f"{amount:_},00".replace("_", " ") for amount in (total, paid, total - paid))
