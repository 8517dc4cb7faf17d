"""Whether some rows are the header of a ledger, and what its columns then hold."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import timedelta
from itertools import zip_longest

from extract.reading import UnreadableError
from extract.text import fold
from transform.interpret.ledgers.headings import BUCKET_ENDS, OWING, Meaning, Span, is_like_an_amount, read_meaning
from transform.interpret.ledgers.words import LIKE_A_DATE
from transform.interpret.records import headers
from transform.interpret.records.segments import TextRow
from transform.lexicon import lexicon
from transform.lexicon.captions import split_period
from transform.lexicon.dates import times_in
from transform.lexicon.names import FIELD_NAMES, FIELDS, IGNORE, is_slovak, meaning_of, name_key, values_in

CUSTOMER = ("company_id", "vat_id", "name", "customer_number")
_SAMPLE = 60  # rows, whose cells show what a column holds
_PROPOSING = {*OWING, "due", "overdue", "not_due", "days", "current", "document", "reference", "payables"}
_OF_A_PLAIN_TABLE = ("exposure", "amount", "receivables", "short_term_trade_receivables")
_LINES_OF_STATEMENTS = {"item", "file", "event", "relation", "parent_id", "child_id"}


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


def may_be_headings(cells: list[str]) -> bool:
    """Whether a row may be a header or a part of one. A title has a company's name, an id or a labelled number."""
    texts = [cell for cell in cells if cell]
    if not any(cells[1:]) or any(re.search(r"\d{5}|: ?\d", text) for text in texts):
        return False
    has_id_heading = any(FIELDS.get(name_key(text)) == "company_id" for text in texts)  # beside years or dates
    return (has_id_heading or is_wordy(cells)) and not any(_is_a_company(text) for text in texts)


def _is_a_company(text: str) -> bool:
    return any(form.start > 0 and form.end >= len(fold(text)) - 1 for form in lexicon().find(text, "company_form"))


def _is_days(text: str) -> bool:
    return bool(re.fullmatch(r"\d{1,3} ?(?:[-–] ?\d{1,3}|\+|[^\W\d]{1,3})", text)) and not values_in(
        text, "currency_code"
    )


def layout_at(rows: list[TextRow], index: int, title: list[str], names: Mapping[str, str]) -> Layout | None:
    """The layout of a ledger whose header starts at this row, or else at the next."""
    if not may_be_headings(rows[index][1]):
        return None
    options = [[rows[index]]]
    for lower in rows[index + 1 : index + 3]:
        is_adjacent = lower[0] == options[-1][-1][0] + 1
        if not is_adjacent or not is_wordy(lower[1]) or not may_be_headings(lower[1]) or ":" in lower[1][0]:
            break
        options.append([*options[-1], lower])
    options[1:1] = [option[1:] for option in options[1:]]  # at equal merit, the fewer rows
    texts = [text for _, row in options[-1] for text in row if text]
    is_proposed = any(values_in(text, "ledger_word") & _PROPOSING or "_" in text for text in texts)
    if not is_proposed and not any(meaning_of(text, names) in _OF_A_PLAIN_TABLE for text in texts):
        return None
    below = [texts for _, texts in rows[index + 1 : index + 1 + 2 * _SAMPLE] if not is_wordy(texts)]
    fullest = max((sum(map(bool, texts)) for texts in below), default=0)
    sample = [texts for texts in below if 2 * sum(map(bool, texts)) > fullest][:_SAMPLE]
    layout = max((_layout(option, sample, names) for option in options), key=lambda option: option.merit)
    return layout if _is_ledger(layout, title, sample, names) else None


def _layout(rows: list[TextRow], sample: list[list[str]], names: Mapping[str, str]) -> Layout:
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
    layout = Layout(rows, columns := _with_dated_buckets(columns))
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


def _with_dated_buckets(columns: list[Meaning]) -> list[Meaning]:
    """The columns, where buckets beside one of what is not due are headed by their due dates: 1.10.26..31.10.26."""
    ends = {}
    for column in (column for column in columns if column.role == "amount"):
        if days := [day for part in column.text.split("..") for time in times_in(fold(part)) if (day := time.end)]:
            ends[column] = days[-1] - timedelta("before" in values_in(column.text, "bucket_word"))
    if len(ends) < 2 or not any(column.span == (0, 0) for column in columns):
        return columns
    spans = {column: Span((max(ends.values()) - end).days + 1, None) for column, end in ends.items()}
    return [c._replace(role="bucket", span=spans[c], day=None, is_exact=True) if c in spans else c for c in columns]


def _is_ledger(layout: Layout, title: list[str], sample: list[list[str]], names: Mapping[str, str]) -> bool:
    amounts, has_id = layout.having(*OWING, "payables"), bool(layout.having("company_id", "vat_id"))
    has_party = bool(layout.having(*CUSTOMER))
    if any(column.text.endswith(":") for column in layout.having(*CUSTOMER, *OWING)) and not layout.is_by_document:
        return False  # the labels of a form
    meanings = {meaning_of(split_period(c.text)[0], names) for c in layout.columns if c.text and c.role != IGNORE}
    items = {meaning for meaning in meanings - FIELD_NAMES if meaning and "receivables" not in meaning}
    if layout.having("due_date") and "total_assets" not in items and not meanings & {"event", "relation"}:
        return bool(amounts or layout.having("amount")) and (has_party or bool(layout.having("document")))
    try:
        header = headers.read_header(layout.texts, names, None, sample[:12])
    except UnreadableError:
        header = None
    kind = header.kind if header else None
    if header and kind == headers.PORTFOLIO and not amounts:  # its first cells are no numbers
        position = header.fields["exposure"]
        layout.columns[position] = layout.columns[position]._replace(role="owed")
    if kind in (headers.PORTFOLIO, headers.EVENT_LIST, headers.LINKS, headers.FACTS, headers.MANIFEST):
        return kind == headers.PORTFOLIO
    is_trade = layout.says("customer", *CUSTOMER) or layout.says("supplier", *CUSTOMER)
    is_netted = bool(layout.having("owed") and layout.having("balance"))
    items -= {meaning_of(column.text, names) for column in layout.having("payables") if is_trade or is_netted}
    has_periods = bool(meanings & {"fiscal_year", "period_end"} or layout.having("period")) or kind == headers.PANEL
    if meanings & _LINES_OF_STATEMENTS or (items and (has_periods or items - {"sales", "revenues"})):
        return False
    if len(layout.having("bucket")) > 1:
        return has_party or bool(layout.having("document"))
    is_titled = any(values_in(text, "ledger_title") & {"open", "receivables"} for text in title)
    is_owing = any(column.is_exact and column.role not in ("total", "invoiced") for column in amounts)
    if layout.having("document"):
        is_paid = bool(layout.having("paid", "status", "type"))
        return (bool(amounts) and (has_id or is_trade)) or ((is_owing or is_paid) and bool(amounts) and is_titled)
    if is_trade:
        return is_owing or (any(c.is_exact for c in amounts) and (is_titled or bool(layout.having("paid"))))
    if layout.having("account", "text") and not is_titled:
        return False  # a trial balance
    is_of_years = kind == headers.PANEL and not layout.having("as_of", "date")
    return is_owing and not is_of_years and (has_id or (has_party and is_titled and not layout.having("account")))
