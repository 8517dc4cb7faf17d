"""Invented books of receivables. Amounts are in hundredths, and negative for credit notes and payments."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from random import Random

from stdnum.cz.dic import calc_check_digit_legal

# Some names hold a ledger's own words.
_BRANDS = ("Alfa", "Bříza", "Cedr", "Dub", "Javor", "Orion", "Žula", "Vltava", "Tatra", "Total", "Saldo", "Euro", "3K")
_TRADES = ("Kovo", "Stavby", "Doprava", "Servis", "Agro", "Plast", "Trade", "Elektro", "Credit", "2000")
_LEGAL_FORMS = (" s.r.o.", " s.r.o.", ", a.s.", " a.s.", ", spol. s r.o.")
_CONSUMERS = ("Koncový zákazník", "Maloobchod", "Zákazník e-shopu")
_FOREIGNERS = (("Muster Handel GmbH", "DE"), ("Beispiel Möbel AG", "DE"), ("Przykład Sp. z o.o.", "PL"))
_RATES = {"CZK": {"EUR": 24.315, "USD": 21.87}, "EUR": {"CZK": 0.0411, "USD": 0.902}}


@dataclass(frozen=True)
class Customer:
    name: str
    country: str
    company_id: str | None
    vat_id: str | None
    number: int  # in the accounting system
    credit_limit: int


@dataclass(frozen=True)
class Document:
    customer: Customer
    kind: str  # invoice, credit_note or payment
    number: int
    issued: date
    due: date
    total: int
    paid: int
    currency: str
    rate: float

    def amounts(self, in_home_currency: bool) -> tuple[int, int, int]:
        """Total, paid and open."""
        total, paid = (round(amount * (self.rate if in_home_currency else 1)) for amount in (self.total, self.paid))
        return total, paid, total - paid


@dataclass(frozen=True)
class Book:
    country: str
    currency: str
    as_of: date
    customers: list[Customer]
    documents: list[Document]

    def days_overdue(self, document: Document) -> int:
        return (self.as_of - document.due).days

    def documents_of(self, customer: Customer) -> list[Document]:
        return [document for document in self.documents if document.customer == customer]


def _customers(country: str, chance: Random) -> list[Customer]:
    """The first is always a company of the book's own country."""
    count = chance.choice((2, 3, 4, 6, 9, 14, 30))
    names = chance.sample([f"{brand} {trade}" for brand in _BRANDS for trade in _TRADES], count)
    has_slovaks = chance.random() < 0.1
    parties: list[tuple[str, str, str | None, str | None]] = []
    for name, serial in zip(names, chance.sample(range(1000, 99999), count), strict=True):
        digits = f"{chance.choice((0, 4, 25, 27, 46, 63)):02}{serial:05}"
        company_id = digits + calc_check_digit_legal(digits)
        seat = "SK" if parties and has_slovaks and chance.random() < 0.4 else country
        vat_id = f"CZ{company_id}" if seat == "CZ" else f"SK{11 * chance.randrange(183_700_000, 184_000_000)}"
        parties.append((name + chance.choice(_LEGAL_FORMS), seat, company_id, vat_id))
    if chance.random() < 0.25:
        parties += [(name, country, None, None) for name in chance.sample(_CONSUMERS, chance.randint(1, 2))]
    if chance.random() < 0.25:
        for name, seat in chance.sample(_FOREIGNERS, chance.randint(1, 2)):
            parties.append((name, seat, None, chance.choice((None, f"{seat}{chance.randrange(10**8, 10**9)}"))))
    start = chance.choice((1, 1000, 100_000, 10_000_000))
    numbers = chance.sample(range(start, start + 900), len(parties))
    return [
        Customer(*party, number, chance.choice((1, 2, 5, 10, 30)) * 10**7)
        for party, number in zip(parties, numbers, strict=True)
    ]


def _documents(book: Book, chance: Random) -> list[Document]:
    kinds = ["invoice"] * 8 + chance.choice(([], ["credit_note"], ["credit_note", "payment"]))
    step, foreign_share = chance.choice((1, 1, 100, 10_000)), chance.choice((0, 0, 0.25))
    documents: list[Document] = []
    for customer in book.customers:
        for position in range(chance.choice((1, 1, 2, 3, 4, 7))):
            kind = chance.choice(kinds) if position else "invoice"
            currency, rate = book.currency, 1.0
            if chance.random() < foreign_share * (1 if customer.country == book.country else 4):
                currency, rate = chance.choice(list(_RATES[book.currency].items()))
            size = 10 ** chance.uniform(5, 8.3 if kind == "invoice" else 6.8) / (1 if currency == "CZK" else 10)
            total = round(size / step) * step * (1 if kind == "invoice" else -1)
            share_paid = chance.choice((0, 0, 0, 0, 0.3, 0.5, 0.9, 1 if position else 0)) if kind == "invoice" else 0
            issued = book.as_of - timedelta(chance.randrange(chance.choice((20, 60, 150, 500))))
            due = issued + timedelta(0 if kind == "payment" else chance.choice((10, 14, 30, 60)))
            paid = round(total * share_paid / step) * step
            documents.append(Document(customer, kind, 0, issued, due, total, paid, currency, rate))
            if kind == "invoice" and chance.random() < 0.08:
                documents.append(documents[-1])
    documents.sort(key=lambda document: document.issued)
    serials = sorted(chance.sample(range(1, 9999), len(documents)))
    return [
        replace(document, number=document.issued.year % 100 * 10**5 + serial)
        for document, serial in zip(documents, serials, strict=True)
    ]


def invent_book(chance: Random) -> Book:
    country, currency = chance.choice((("CZ", "CZK"),) * 4 + (("SK", "EUR"),))
    day = date(2024, 2, 1) + timedelta(chance.randrange(700))
    as_of = chance.choice((day, day.replace(day=1) - timedelta(1)))
    book = Book(country, currency, as_of, _customers(country, chance), [])
    return replace(book, documents=_documents(book, chance))
