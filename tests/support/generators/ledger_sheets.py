"""A book of receivables, printed to sheets in a given shape."""

from collections import Counter
from random import Random

from tests.support.generators.ledger_books import Book, Customer, Document
from tests.support.generators.ledger_shapes import Shape
from tests.support.generators.ledger_spelling import Spelling
from tests.support.generators.ledger_words import WORDS
from tests.support.generators.saving import Cell, Sheet

Row = dict[str, Cell]
_OPEN = ("open", "balance", "buckets_total")
_CREDITOR = "Vzorová výroba s.r.o."
_PREFIXES = {"invoice": "FV", "credit_note": "OD", "payment": "BV"}


def first_day(shape: Shape, days_overdue: int) -> int:
    """Of the bucket that holds these days."""
    return max(day for day in shape.first_days if day <= max(days_overdue, 0))


class Printer:
    def __init__(self, book: Book, shape: Shape, chance: Random) -> None:
        self.book, self.shape, self.chance, self.words = book, shape, chance, shape.words
        self.spelling = Spelling(book, shape, chance)
        self.countries = dict(zip(("CZ", "SK", "DE", "PL"), self.words["countries"].split("+"), strict=True))
        self.summed = [role for role in shape.columns if role in (*shape.amounts, "vat", "overdue")]
        self.has_prefixes = shape.style in ("mix", "flexi") and chance.random() < 0.6
        self.counts_days_to_come = chance.random() < 0.5
        self.labels_subtotals = chance.random() < 0.7
        self.sums_name_customer = chance.random() < 0.5
        self.hides_home_currency = shape.style in ("pohoda", "business_central")
        self.repeats_home_amounts = shape.style in ("sap", "business_central") or chance.random() < 0.2
        self.heading_pattern = chance.choice(("{label}: {name}, {id}", "{name} ({id})", "{number} {name}   {id}"))
        labels = [role for role in shape.columns if role in ("name", "document")]
        self.label_column = chance.choice([*labels, shape.columns[0]])

    def sheets(self) -> list[Sheet]:
        rows = [*self._body(), *self._grand_totals()]
        table = [[row.get(role) for role in self.shape.columns] for row in (self._headings(), *rows)]
        sheets = [Sheet(self.words["sheet"], [*self._titles(), *table, *self._footers()])]
        if self.shape.has_summary:
            sheets.insert(self.chance.randrange(2), self._summary())
        return sheets

    def _headings(self) -> Row:
        shape, words = self.shape, self.words
        names_currency = shape.currencies == "both" or shape.style in ("sap", "flexi")
        if shape.style == "mix" and shape.currencies == "home":
            names_currency = self.chance.random() < 0.25
        return {
            **words,
            **{role: words["home"].format(words[role]) for role in self.summed if names_currency},
            **{f"foreign {role}": words["foreign"].format(words[role]) for role in shape.amounts},
        }

    def _titles(self) -> list[list[Cell]]:
        title = self.words["ageing_title" if self.shape.first_days else "title"]
        if self.shape.as_of_place == "title":
            title = self.words["dated"].format(title, self.spelling.title_date(self.book.as_of))
        elif self.chance.random() < 0.7:
            return []
        creditor = self.chance.choice(([], [], [_CREDITOR], [f"{_CREDITOR}, IČO: 99000011"]))
        return [*([line] for line in (*creditor, title)), *[[]] * self.chance.randrange(2)]

    def _footers(self) -> list[list[Cell]]:
        count = len(self.book.customers if self.shape.first_days else self.book.documents)
        footer = self.words["footer"].format(day=self.spelling.title_date(self.book.as_of), count=count)
        return [[], [footer]] if self.chance.random() < 0.25 else []

    def _figures(self, document: Document, in_home_currency: bool) -> dict[str, int]:
        total, paid, rest = document.amounts(in_home_currency)
        days = self.book.days_overdue(document)
        figures = {"total": total, "paid": paid, "vat": 0 if document.kind == "payment" else round(total * 21 / 121)}
        figures |= {"debit": max(total, 0), "credit": paid - min(total, 0), "overdue": rest if days > 0 else 0}
        if self.shape.first_days:
            figures[f"from {first_day(self.shape, days)}"] = rest
        return figures | dict.fromkeys(_OPEN, rest)

    def _sums(self, documents: list[Document]) -> Counter[str]:
        sums: Counter[str] = Counter()
        for document in documents:
            sums.update(self._figures(document, self.shape.currencies != "document"))
        return sums

    def _amount_cells(self, figures: dict[str, int]) -> Row:
        return {role: self.spelling.amount(figures[role], may_be_blank=role not in _OPEN) for role in self.summed}

    def _customer_cells(self, customer: Customer) -> Row:
        return {
            "number": f"C{customer.number:05}" if self.shape.style == "business_central" else str(customer.number),
            "name": customer.name,
            "company_id": self.spelling.company_id(customer.company_id),
            "vat_id": customer.vat_id,
            "country": self.countries[customer.country],
        }

    def _standing_cells(self, customer: Customer) -> Row:
        limit, as_of = self.spelling.amount(customer.credit_limit), self.spelling.day(self.book.as_of)
        return self._customer_cells(customer) | {"limit": limit, "as_of": as_of}

    def _document_row(self, document: Document) -> Row:
        sign = -1 if self.shape.is_unsigned and document.total < 0 else 1
        days, is_home = self.book.days_overdue(document), document.currency == self.book.currency
        remarks = WORDS[self.shape.language]["remark"].split("|")
        row = self._standing_cells(document.customer) | {
            "document": f"{_PREFIXES[document.kind] if self.has_prefixes else ''}{document.number}",
            "type": self.words[document.kind],
            "symbol": f"20{document.number}",
            "account": "311100" if is_home else "311200",
            "text": self.chance.choice(remarks) if document.kind == "invoice" else self.words[document.kind],
            "issued": self.spelling.day(document.issued),
            "due": self.spelling.day(document.due),
            "days": str(days if self.counts_days_to_come else max(days, 0)),
            "currency": None if is_home and self.hides_home_currency else document.currency,
        }
        if not is_home or self.repeats_home_amounts:
            foreign = self._figures(document, in_home_currency=False)
            row |= {f"foreign {role}": self.spelling.amount(sign * amount) for role, amount in foreign.items()}
        return row | self._amount_cells({role: sign * amount for role, amount in self._sums([document]).items()})

    def _sum_rows(self, documents: list[Document], cells: Row, error: int = 0) -> list[Row]:
        """One row, or one for each currency where each amount is in its own."""
        groups: dict[str | None, list[Document]] = {}
        for document in documents:
            groups.setdefault(document.currency if self.shape.currencies == "document" else None, []).append(document)
        changed = next((role for role in self.shape.amounts if role in _OPEN), self.shape.amounts[0])
        rows = []
        for currency, group in groups.items():
            sums = self._sums(group)
            sums[changed] += error
            rows.append({"currency": currency} | cells | self._amount_cells(sums))
        return rows

    def _customer_heading(self, customer: Customer) -> Row:
        role = self.shape.heading_id or ""
        identifier = customer.company_id if role == "company_id" else customer.vat_id
        pattern = self.heading_pattern if identifier else self.heading_pattern.split("{name}")[0] + "{name}"
        if not identifier and "{number}" in pattern:  # nothing would show where such a name begins
            pattern = "{name}"
        labelled_id = f"{self.words[role]}: {identifier}"
        text = pattern.format(label=self.words["name"], name=customer.name, number=customer.number, id=labelled_id)
        return {self.shape.columns[0]: text}

    def _customer_block(self, customer: Customer, lost: Document | None) -> list[Row]:
        documents = self.book.documents_of(customer)
        rows = [self._document_row(document) for document in documents if document != lost]
        heading = [self._customer_heading(customer)] if self.shape.heading_id else []
        if not self.shape.subtotals:
            return [*heading, *rows]
        is_above = self.shape.subtotals == "above"
        cells = self._customer_cells(customer) if is_above or self.sums_name_customer else {}
        if self.labels_subtotals:
            label = self.words["subtotal"].format(customer.name, number=customer.number)
            cells["document" if cells else self.label_column] = label
        if is_above:
            return [*self._sum_rows(documents, heading[0] if heading else cells), *rows]
        return [*heading, *rows, *self._sum_rows(documents, cells)]

    def _body(self) -> list[Row]:
        book, shape = self.book, self.shape
        lost = None
        if shape.fault == "lost_row":
            lost = self.chance.choice([document for document in book.documents if document.total != document.paid])
        customers = sorted(book.customers, key=lambda customer: customer.name)
        if shape.first_days:
            return [
                row
                for customer in customers
                if not lost or customer != lost.customer
                for row in self._sum_rows(book.documents_of(customer), self._standing_cells(customer))
            ]
        if not shape.heading_id and not shape.subtotals and self.chance.random() < 0.6:
            return [self._document_row(document) for document in book.documents if document != lost]
        gap: list[Row] = [{}] if (shape.heading_id or shape.subtotals) and self.chance.random() < 0.3 else []
        return [row for customer in customers for row in (*self._customer_block(customer, lost), *gap)]

    def _grand_totals(self) -> list[Row]:
        if not self.shape.has_grand_total:
            return []
        is_labelled = self.shape.fault or self.chance.random() < 0.85
        label: Row = {self.label_column: self.words["grand_total"]} if is_labelled else {}
        error = self.chance.randrange(10**4, 10**7) if self.shape.fault == "changed_total" else 0
        return self._sum_rows(self.book.documents, label, error)

    def _summary(self) -> Sheet:
        ids = [role for role in ("company_id", "country") if role in self.shape.columns]
        roles = ["name", *(ids if "company_id" in ids else [self.shape.heading_id or "vat_id"])]
        rows: list[list[Cell]] = [[self.words[role] for role in (*roles, "balance")]]
        for customer in self.book.customers:
            cells, balance = self._customer_cells(customer), self._sums(self.book.documents_of(customer))["open"]
            rows.append([*(cells[role] for role in roles), self.spelling.amount(balance)])
        return Sheet(self.words["summary"], rows)
