"""What one column of a ledger may hold, by the words of its heading and by its first cells."""

import re
from collections.abc import Mapping
from datetime import date
from typing import Literal, NamedTuple

from extract.text import fold
from transform.interpret.ledgers.abbreviations import written_out
from transform.interpret.ledgers.words import LIKE_A_DATE, LIKE_A_DAY_NUMBER
from transform.interpret.records.headers import PROFILE
from transform.interpret.records.roles import field_by_words
from transform.interpret.records.values import spellings
from transform.lexicon import lexicon
from transform.lexicon.dates import times_in
from transform.lexicon.grammar import cut
from transform.lexicon.names import IGNORE, has_other_words, meaning_of, name_key, values_in
from transform.lexicon.units import read_unit, without_unit

Content = Literal["date", "number", "text", "blank"]

# The roles of amounts. Where a heading has the words of several, the first counts.
_AMOUNTS = (
    "opening",
    "running",
    "overdue",
    "open",
    "debit",
    "credit",
    "paid",
    "balance",
    "payables",
    "owed",
    "overpaid",
)
_TOTALS = ("invoiced", "total")
OWING = ("exposure", "open", "balance", "owed", "bucket", "debit", *_TOTALS)  # a ledger has one of these
MONEY = (*OWING, "opening", "running", "overdue", "credit", "paid", "overpaid", "payables")
_NAMED_OUTRIGHT = ("exposure", "country", "unit", "portfolio", "due_date", "days_overdue", "own_limit", IGNORE)
LIKE_AN_AMOUNT = re.compile(r"(?:[A-Z]{3} |[€$£] ?)?[-−–+(]? ?[€$£]?\d[\d\s.,'’]*(?:[eE]\+?\d+)?[-)]* ?(?:\S{1,3})?")
_CAMEL_HUMP = re.compile(r"(?<=[a-záéěíýůčřšťž]{2})(?=[A-ZČÚŠŽ][^\W\d_])|(?<=[A-Z][a-z])(?=[A-Z][A-Za-z]{2})")
_DAYS = re.compile(r"(?<![\d.,])\d{1,4}(?![\d]|[.,]\d)")
BUCKET_ENDS = frozenset(map(str, (30, 60, 90, 120, 150, 180, 360, 365)))
_LONGEST_BUCKET = 1900  # days. A greater number is a year


class Span(NamedTuple):
    """The days overdue of an ageing bucket, as far as its heading gives them."""

    first: int | None
    last: int | None


class Meaning(NamedTuple):
    position: int
    text: str
    role: str | None
    senses: frozenset[str] = frozenset()
    is_exact: bool = True  # the heading has no word that is not understood
    unit: float | None = None
    currency: str | None = None
    day: date | None = None
    span: Span | None = None

    @property
    def money(self) -> str:
        """A currency, "local" for that of the books, "foreign" for each document's own, or nothing."""
        is_foreign = self.senses & {"foreign", "currency"}
        return self.currency or ("local" if "local" in self.senses else "foreign" if is_foreign else "")

    def setting(self, field: str) -> str:
        """The line under [headings] that makes this column that field."""
        heading = " ".join(self.text.split()).replace("\\", "\\\\").replace('"', '\\"')
        return f'"{heading}" = "{field}"'


def spelt_out(heading: str) -> str:
    """A heading folded, with its words apart and whole."""
    heading = lexicon().meaning(heading, "ledger_field") or heading
    return written_out(fold(_CAMEL_HUMP.sub("_", heading)))


def is_like_an_amount(text: str) -> bool:
    return bool(LIKE_AN_AMOUNT.fullmatch(text)) and not re.match(LIKE_A_DATE, text)


def read_meaning(position: int, text: str, cells: list[str], names: Mapping[str, str]) -> Meaning:
    """`cells` are the column's first ones that are not blank."""
    spaced = spelt_out(text)
    dated = [time for time in times_in(spaced) if time.end and time.grain in ("day", "month")]
    undated = cut(spaced, (time.span for time in dated))
    unit, words = read_unit(text), without_unit(undated)
    currency = unit.currency or next(iter(values_in(undated, "currency_code")), None)
    words = cut(words, ((code.start, code.end) for code in lexicon().find(words, "currency_code")))
    senses = frozenset(values_in(words, "ledger_word") - {"filler"})
    cells = [cell for cell in cells if cell not in spellings("missing")]
    field = meaning_of(text, names) or field_by_words(text) or meaning_of(words, names)
    content, span = _content(cells, senses), None
    role: str | None
    if field in _NAMED_OUTRIGHT or (field and names.get(name_key(text)) in ("company_id", "name", "currency", "as_of")):
        role = field
    elif content in ("number", "blank") and (span := _span(undated, senses)):
        role = "bucket"
    else:
        role = _role(senses, field, content, cells)
        role = "total" if role == "amount" and currency and not words else role
    is_exact = (role is not None and role in (field, "bucket")) or not has_other_words(words, "ledger_word")
    return Meaning(position, text, role, senses, is_exact, unit.unit, currency, dated[-1].end if dated else None, span)


def heads_documents(text: str) -> bool:
    """Whether a column of texts such as "FV-1" holds the documents' numbers under this heading."""
    meaning = read_meaning(0, text, ["FV-1"], {})
    return meaning.role in ("document", "number") and meaning.senses <= {"document", "reference", "number"}


def _content(cells: list[str], senses: frozenset[str]) -> Content:
    if not cells:
        return "blank"
    is_of_dates = senses & {"due", "date", "as_of"} and not senses & {*_AMOUNTS, *_TOTALS}
    like_a_date = f"{LIKE_A_DATE}|{LIKE_A_DAY_NUMBER}" if is_of_dates else LIKE_A_DATE
    if 2 * sum(bool(re.match(like_a_date, cell)) for cell in cells) >= len(cells):
        return "date"
    return "number" if 2 * sum(is_like_an_amount(cell) or cell[0] == "#" for cell in cells) >= len(cells) else "text"


def _span(folded: str, senses: frozenset[str]) -> Span | None:
    """The days of a heading such as "31-60", "do 30 dnů", "90+" or "not yet due"."""
    words = values_in(folded, "bucket_word")
    numbers = [int(number) for number in _DAYS.findall(folded)]
    if senses & {"limit", "number", "ico", "vat_id", "name", "tax", "account"} or re.search(r"%|\d/\d+/", folded):
        return None
    if "not_due" in senses or (senses - {"total"} == {"current"} and not numbers):
        return Span(0, 0) if numbers or "days" not in senses else None
    if not numbers and words & {"up_to", "over"} and any(map(str.isdecimal, words)):
        numbers = [1]  # as in "over a year"
    if not 0 < len(numbers) < 3 or max(numbers) > _LONGEST_BUCKET:
        return None
    known = [(word.start, word.end) for tag in ("bucket_word", "ledger_word") for word in lexicon().find(folded, tag)]
    if any(letter.isalpha() and not any(a <= at < b for a, b in known) for at, letter in enumerate(folded)):
        return None
    days = min((int(word) for word in words if word.isdecimal()), default=1)
    if re.match(r"\W*-\s?\d|[<≤]=? ?[01]\b(?! ?[a-z])", folded) or numbers == [0]:
        return Span(1, None) if ">" in folded else Span(0, 0)
    if len(numbers) == 2:
        low, high = numbers[0] * days + (days > 1), numbers[1] * days
        return Span(low, high if low < high else 365 * numbers[1])  # as in "6 months to 1 year"
    if "over" in words or re.search("[>+≥]", folded) or "from" in words:
        is_first_day = days == 1 and (numbers[0] % 10 == 1 or numbers[0] == 366)
        return Span(numbers[0] * days + (not is_first_day), None)
    is_bounded = "up_to" in words or re.search("[<≤]", folded) or senses & {"days", "overdue"} or folded in BUCKET_ENDS
    return Span(None, numbers[0] * days) if is_bounded else None


def _role(senses: frozenset[str], field: str | None, content: Content, cells: list[str]) -> str | None:
    if "ico" in senses or (field == "company_id" and "vat_id" not in senses):
        return "company_id"
    if "vat_id" in senses or (senses == {"tax"} and content == "text"):
        return "vat_id"
    if field and "receivables" in field and content == "number" and not senses & {*_AMOUNTS}:
        return "owed"
    if field in PROFILE and field != "name":
        return field
    if content == "date" or (content == "blank" and senses & {"date", "due"}) or senses == {"period"}:
        return _role_of_dates(senses, field)
    is_flag = cells and all(lexicon().meaning(cell, "flag") or cell in "Xx✓" for cell in set(cells))
    if is_flag and set(cells) != {"0"} and (state := senses & {"open", "paid", "closed", "cancelled", "clearing"}):
        return "is_open" if "open" in state else "is_settled"
    if "side" in senses or senses >= {"debit", "credit"}:
        return "side" if content != "number" else "total" if "total" in senses else None
    if content != "text" and (role := _role_of_numbers(senses)):
        return role
    return _role_of_texts(senses, field, content, cells)


def _role_of_dates(senses: frozenset[str], field: str | None) -> str | None:
    if "aside" in senses:
        return None
    if senses & {"due", "not_due", "overdue"}:
        return "due_date"
    if senses & {"clearing", "closed", "paid"}:
        return "paid_on" if "paid" in senses else "cleared_on"
    if "as_of" in senses:
        return "as_of"
    if "period" in senses or field == "period_end":
        return "period"
    return "printed_on" if field == "as_of" else "date"


def _role_of_numbers(senses: frozenset[str]) -> str | None:
    if senses & {"number", "reference", "type", "status"} or ("account" in senses and "balance" not in senses):
        return None
    if "days" in senses:
        return "days_overdue" if "overdue" in senses or senses == {"days"} else "days"
    if "aside" in senses and not senses & {"debit", "credit"}:
        return "aside"
    if "limit" in senses:
        return "aside" if senses & {"open", "balance", "owed"} else "own_limit"
    if "tax" in senses:
        return "tax"
    role = next((role for role in (*_AMOUNTS, *_TOTALS) if role in senses), None)
    return "owed" if role == "total" and "due" in senses else role


def _role_of_texts(senses: frozenset[str], field: str | None, content: Content, cells: list[str]) -> str | None:
    if field == "currency" or (senses & {"currency", "local", "foreign"} and content != "number"):
        return "local_currency" if "local" in senses else "currency"
    if "aside" in senses:
        return None
    if "clearing" in senses and content != "blank" and "status" not in senses:
        return "cleared_by"
    if content == "text" and (role := _role_by_cells(senses, cells)):
        return role
    if senses & {"type", "status"}:
        return None
    if senses & {"document", "reference"} and not senses & {"text", "customer"}:
        return "document"
    is_party = senses & {"customer", "party", "supplier"} or field == "name"
    if "name" in senses or (is_party and not senses & {"number", "account"}):
        is_numbered = cells and all(re.fullmatch(r"\d|\S{0,4}\d{2}\S*", cell) for cell in cells)
        return "customer_number" if is_numbered else "name"
    if is_party:
        return "customer_number"
    other = next((role for role in ("account", "text", "number") if role in senses), None)
    return other or ("amount" if content == "number" and field in (None, "amount") else None)


def _role_by_cells(senses: frozenset[str], cells: list[str]) -> str | None:
    """The role of a column of documents' types or states, whatever it is headed."""
    if senses & {"name", "customer", "party", "text", "supplier"} and "type" not in senses:
        return None
    distinct = list(dict.fromkeys(cells))[:20]
    for role, tag in (("type", "document_type"), ("status", "document_status")):
        is_named = role in senses or (role == "status" and senses & {"paid", "open", "cancelled"})
        if is_named or 2 * sum(lexicon().meaning(cell, tag) is not None for cell in distinct) > len(distinct):
            return role
    sides = {cell.upper() for cell in distinct}
    return "side" if sides in ({"S", "H"}, {"D", "C"}, {"MD", "D"}, {"MD", "DAL"}, {"DR", "CR"}) else None
