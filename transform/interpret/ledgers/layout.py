"""What the columns under one or more rows of headings hold, if those are a ledger's."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import timedelta
from itertools import pairwise, zip_longest

from extract.text import fold, has_valid_check_digit
from transform.interpret.ledgers.headings import BUCKET_ENDS, Meaning, Span, is_like_an_amount, read_meaning
from transform.interpret.ledgers.words import LIKE_A_DATE
from transform.interpret.records import headers
from transform.interpret.records.segments import TextRow
from transform.lexicon import lexicon
from transform.lexicon.dates import times_in
from transform.lexicon.names import IGNORE, is_slovak, named_exactly, values_in

CUSTOMER = ("company_id", "vat_id", "name", "customer_number")


@dataclass
class Layout:
    rows: list[TextRow]  # of the header
    columns: list[Meaning]

    def having(self, *roles: str) -> list[Meaning]:
        """The columns with these roles. If some headings of a role are understood whole, only those count."""
        exact = {column.role for column in self.columns if column.is_exact}
        fitting = (column for role in roles for column in self.columns if column.role == role)
        return [column for column in fitting if column.is_exact or column.role not in exact]

    def first(self, *roles: str) -> Meaning | None:
        return next(iter(self.having(*roles)), None)

    def says(self, sense: str, *roles: str) -> bool:
        return any(sense in column.senses for column in self.having(*roles))

    @property
    def texts(self) -> list[str]:
        return [column.text for column in self.columns]

    @property
    def is_by_document(self) -> bool:
        return bool(self.having("document", "due_date"))

    @property
    def is_trade(self) -> bool:
        """Whether a heading calls the companies customers or suppliers."""
        return self.says("customer", *CUSTOMER) or self.says("supplier", *CUSTOMER)

    @property
    def is_slovak(self) -> bool:
        return is_written_in_slovak(self.texts)

    @property
    def merit(self) -> tuple[int, int]:
        known = [column for column in self.columns if column.role not in (None, "amount")]
        return len({(c.role, c.money, c.span, c.day) for c in known}), sum(bool(c.unit) for c in known)


def is_written_in_slovak(texts: list[str]) -> bool:
    texts = [text for text in texts if not lexicon().has(text, "company_form")]
    if re.search("[ěřů]", joined := " ".join(texts).lower()):
        return False
    words = [tag for text in texts for tag in lexicon().tags(text) if tag.tag == "ledger_word"]
    czech = {(word.start, word.end, word.value) for word in words if word.language == "cs"}
    has_word = any(word.language == "sk" and (word.start, word.end, word.value) not in czech for word in words)
    return has_word or bool(re.search("[ľô]", joined)) or is_slovak(texts)


def is_wordy(cells: list[str]) -> bool:
    """Whether a row may be one of headings: it has words, and no figure or date."""
    ends = ends if len(ends := BUCKET_ENDS.intersection(cells)) > 1 else frozenset()
    texts = [cell for cell in cells if cell and cell not in ends]
    is_figure = (
        (re.match(LIKE_A_DATE, text) and ".." not in text) or (is_like_an_amount(text) and not _is_days(text))
        for text in texts
    )
    return bool(texts) and not any(is_figure)


def may_be_headings(cells: list[str], names: Mapping[str, str]) -> bool:
    """Whether a row may be a header or a part of one. A title has a company's name, an id or a labelled number."""
    texts = [cell for cell in cells if cell]
    if not any(cells[1:]) or any(re.search(r"\d{5}|: ?\d", text) for text in texts):
        return False
    has_id_heading = any(named_exactly(text, names) == "company_id" for text in texts)  # beside years or dates
    return (has_id_heading or is_wordy(cells)) and not any(_is_a_company(text) for text in texts)


def _is_a_company(text: str) -> bool:
    return any(form.start > 0 and form.end >= len(fold(text)) - 1 for form in lexicon().find(text, "company_form"))


def _is_days(text: str) -> bool:
    return bool(re.fullmatch(r"\d{1,3} ?(?:[-–] ?\d{1,3}|\+|[^\W\d]{1,3})", text)) and not values_in(
        text, "currency_code"
    )


def read_layout(rows: list[TextRow], sample: list[list[str]], names: Mapping[str, str]) -> Layout:
    texts = lowest = rows[-1][1]
    for _, upper in reversed(rows[:-1]):
        is_title = texts[0] and (len(upper[0]) > 20 or lexicon().has(upper[0], "ledger_day"))
        texts = headers.stacked(["" if is_title else upper[0], *upper[1:]], texts)
    columns = []
    for position, (text, lower) in enumerate(zip_longest(texts, lowest, fillvalue="")):
        cells = [row[position] for row in sample if row[position:] and row[position]]
        column = read_meaning(position, text, cells, names)
        if lower and lower != text:  # the heading of a group may not reach this far
            alone = read_meaning(position, lower, cells, names)
            is_own = alone.role in ("exposure", "country", "currency", "unit", "portfolio", IGNORE, *headers.PROFILE)
            column = alone if alone.role and (is_own or column.role in (None, "amount")) else column
        columns.append(column)
    layout = Layout(rows, columns := _with_oldest_bucket(_with_months(_with_dated_buckets(columns))))
    _settle_by_neighbours(layout)
    if layout.having("due_date") and not layout.having("document") and (number := layout.first("number")):
        columns[number.position] = number._replace(role="document")
    if len(ids := layout.having("company_id")) > 1:
        for column in ids:  # the lender's own IČO, or a vendor's number
            is_constant = len(sample) > 1 and len({tuple(row[column.position :][:1]) for row in sample}) == 1
            if is_constant or "supplier" in column.senses or lexicon().has(column.text, "vendor_id"):
                columns[column.position] = column._replace(role=None)
        if not layout.having("company_id"):
            columns[ids[0].position] = ids[0]
    return layout


def _settle_by_neighbours(layout: Layout) -> None:
    """Gives their roles to the headings that mean one thing alone, and another beside a certain column."""
    has_customer = layout.having("name", "company_id", "vat_id")
    balances = [column for column in layout.having("balance") if column.is_exact and not column.day]
    # Beside payments "Balance due" may be what they leave, but not in Business Central's list of customers.
    is_of_balances = not layout.is_by_document and any(
        "due" not in column.senses and ("local" in column.senses or not layout.having("paid")) for column in balances
    )
    for column in list(layout.columns):
        if column.role is None and not has_customer and lexicon().meaning(column.text, "ledger_row") == "contact":
            layout.columns[column.position] = column._replace(role="name")
        elif is_of_balances and column.role in ("open", "balance") and "due" in values_in(column.text, "bucket_word"):
            layout.columns[column.position] = column._replace(role="overdue")


def with_roles_by_cells(layout: Layout, sample: list[list[str]]) -> Layout:
    """A ledger's layout, where currencies or ids that it would otherwise lack stand under any heading."""
    for column in [column for column in layout.columns if column.role in (None, "text", "number", "amount")]:
        cells = {cell for row in sample for cell in row[column.position :][:1] if cell and cell != column.text}
        are_currencies = cells and all(lexicon().meaning(cell, "currency_code") for cell in cells)
        vat_ids = [cell for cell in cells if re.fullmatch(r"(?:CZ|SK) ?\d{8,10}", cell)]
        if are_currencies and not layout.having("currency", "local_currency"):
            layout.columns[column.position] = column._replace(role="currency")
        elif 2 * len(vat_ids) > max(len(cells), 2) and not layout.having("vat_id", "company_id"):
            layout.columns[column.position] = column._replace(role="vat_id")
        elif column.role != "number" and _are_icos(cells) and not layout.having("vat_id", "company_id"):
            layout.columns[column.position] = column._replace(role="company_id")
    return layout


def _are_icos(cells: set[str]) -> bool:
    """Three other numbers would all have the check digit once in a thousand times."""
    return len(cells) > 2 and all(re.fullmatch("[0-9]{8}", cell) and has_valid_check_digit(cell) for cell in cells)


def _with_months(columns: list[Meaning]) -> list[Meaning]:
    """The columns, where "1 month" and "2 months" follow "< 1 month" and so count the months that are complete."""
    if not any(column.span == (None, 30) and "30" in values_in(column.text, "bucket_word") for column in columns):
        return columns
    columns = list(columns)
    for column in columns:
        count, _, word = column.text.partition(" ")
        if not column.span and count.isdecimal() and lexicon().meaning(word, "bucket_word") == "30":
            span = Span(30 * int(count) + 1, 30 * int(count) + 30)
            columns[column.position] = column._replace(role="bucket", span=span, is_exact=True)
    return columns


def _with_oldest_bucket(columns: list[Meaning]) -> list[Meaning]:
    """The columns, where one headed only "older" has what the bucket before it leaves."""
    columns = list(columns)
    for before, column in pairwise(columns):
        if before.span and column.role == "amount" and lexicon().meaning(column.text, "bucket_word") == "over":
            first = before.span.last + 1 if before.span.last is not None else (before.span.first or 1) + 30
            columns[column.position] = column._replace(role="bucket", span=Span(first, None), is_exact=True)
    return columns


def _with_dated_buckets(columns: list[Meaning]) -> list[Meaning]:
    """The columns, where buckets beside one of what is not due are headed by their due dates: 1.10.26..31.10.26."""
    ends = {}
    is_month_first = any(re.search(r"\b\d\d?/(?:1[3-9]|[23]\d)/\d\d", column.text) for column in columns)
    for column in (column for column in columns if column.role == "amount"):
        text = re.sub(r"\b(\d\d?)/(\d\d?)/", r"\2/\1/", column.text) if is_month_first else column.text
        if days := [day for part in text.split("..") for time in times_in(fold(part)) if (day := time.end)]:
            ends[column] = days[-1] - timedelta("before" in values_in(column.text, "bucket_word"))
    if len(ends) < 2 or not any(column.span == (0, 0) for column in columns):
        return columns
    spans = {column: Span((max(ends.values()) - end).days + 1, None) for column, end in ends.items()}
    return [c._replace(role="bucket", span=spans[c], day=None, is_exact=True) if c in spans else c for c in columns]
