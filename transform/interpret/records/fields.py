"""Each field of a record, declared once: its reader, what it expects, and what a bad value costs."""

import posixpath
import re
import unicodedata
from collections.abc import Callable, Collection
from datetime import UTC, date, datetime
from functools import cache, partial
from typing import NamedTuple

import polars as pl

from extract.text import fold, parse_amount
from transform.interpret.records.amounts import read_amounts
from transform.interpret.records.codes import Expected, RecordCode
from transform.interpret.records.dates import read_dates, read_ends, read_starts
from transform.interpret.records.events import EVENTS, RELATIONS, Meaning, event_meaning, relation_meaning
from transform.interpret.records.shares import read_shares
from transform.interpret.records.values import FieldColumn, as_codes, by_value
from transform.lexicon import entries, lexicon
from transform.lexicon.captions import column_caption, end_of
from transform.lexicon.names import IGNORE, name_key
from transform.lexicon.units import parse_unit, read_unit

Reader = Callable[[FieldColumn], pl.Series]


class Field(NamedTuple):
    read: Reader
    expects: Expected = Expected.TEXT
    costs_row: bool = True  # otherwise a bad value costs only its cell
    not_before: str | None = None  # the field whose date this one must follow


def _each(parse: Callable[[str], object], dtype: type[pl.DataType] = pl.String) -> Reader:
    return lambda column: by_value(column.text, parse, dtype)


def _year_end(text: str) -> date | None:
    caption = column_caption(re.sub(r"^(\d)[.,](\d{3})$", r"\1\2", text))
    return end_of(caption) if caption and not caption.aside else None


def _activity(text: str) -> str | None:
    """A NACE code or a section's letter, perhaps with a title after it."""
    text = re.sub(r"^(\d\d)[.,](\d{3})$", r"\1\2", unicodedata.normalize("NFKC", text))  # as if it had thousands
    if re.fullmatch(r"\d[.,]\d+[eE]\+0?\d", text):
        return f"{parse_amount(text):.0f}"
    return text if re.match(r"[A-V]?[ .-]?\d|[A-V]($|\W)", text) else None


def _whole_number(text: str, most: int) -> int | None:
    """From 1 up, also where a spreadsheet shows it with decimals or an exponent."""
    number = float(text.replace(",", ".")) if re.fullmatch(r"\d+(?:[.,]\d+)?(?:[eE]\+\d\d?)?", text) else 0
    return int(number) if number in range(1, most + 1) else None


def _moment(text: str) -> datetime | None:
    """A time in UTC. One that states no zone is taken to be in it."""
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        return None
    return moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment


def _read_sha256(column: FieldColumn) -> pl.Series:
    return column.text.str.to_lowercase().str.extract("^([0-9a-f]{64})$")


def _file_status(text: str) -> str | None:
    return text.lower() if text.lower() in ("checked", "preferred", "withdrawn", "in_use") else None


def _flag(text: str) -> bool | None:
    return None if (flag := lexicon().meaning(text, "flag")) is None else flag == "true"


def country_code(text: str) -> str | None:
    """The two letters of a country that is given by its name or by a code."""
    if text in ("CZ", "SK"):  # which spares most tables the loading of Babel
        return text
    return lexicon().meaning(text, "country") or _countries().get(name_key(text))


@cache
def _countries() -> dict[str, str]:
    """Countries by their codes, and by their names in the lexicon's languages and those of the neighbours."""
    from babel import Locale
    from babel.core import get_global

    languages = sorted({entry.language for entry in entries("field")} | {"de", "pl", "hu"})
    names = [(name, code) for language in languages for code, name in Locale(language).territories.items()]
    aliases = [(alias, codes[0]) for alias, codes in get_global("territory_aliases").items() if len(codes) == 1]
    known = [*names, *aliases, *((code, code) for _, code in names)]
    return {name_key(name): code for name, code in known if code.isalpha() and code != "ZZ"}


def currency_code(text: str) -> str | None:
    return read_unit(text).currency or (text.upper() if re.fullmatch("[A-Za-z]{3}", text) else None)


def _read_phrases(
    meaning_of: Callable[[str], Meaning], known: Collection[str], unknown: RecordCode, column: FieldColumn
) -> pl.Series:
    """The names of events or relations. One that has no effect keeps its own words."""
    users_names = column.table.options.amount_names.use()

    @cache
    def meaning(text: str) -> Meaning:
        given = users_names.get(name_key(text))
        return Meaning(None) if given == IGNORE else Meaning(given) if given in known else meaning_of(text)

    names = by_value(column.text, lambda text: meaning(text).name, pl.String)
    is_unsure = by_value(column.text, lambda text: not meaning(text).is_sure, pl.Boolean)
    column.report(is_unsure & names.is_null(), unknown)
    column.report(is_unsure, RecordCode.UNSURE_EVENT, event=names)
    own_words = by_value(column.text, lambda text: "_".join(fold(text).replace("-", " ").split()), pl.String)
    return names.fill_null(own_words.replace({name: f"{name}_ignored" for name in known}))


_ID = Field(lambda column: column.text)
_TEXT = Field(lambda column: column.text.str.replace_all("\u00a0", " ", literal=True))
_DATE = Field(read_dates, Expected.DATE)
_AMOUNT = Field(lambda column: read_amounts([column])[0], Expected.NUMBER, costs_row=False)
FIELDS = {
    **dict.fromkeys(("company_id", "parent_id", "parent_name", "parent_surname", "parent_born", "child_id"), _ID),
    **dict.fromkeys(("name", "region", "nace_edition", "item", "note", "author", "portfolio", "scenario"), _TEXT),
    **dict.fromkeys(("legal_form", "employees"), Field(lambda column: as_codes(column.text))),
    **dict.fromkeys(("period_end", "period_start", "filed_on", "date", "as_of", "due_date"), _DATE),
    **dict.fromkeys(("country", "parent_country"), Field(_each(country_code), Expected.COUNTRY)),
    **dict.fromkeys(("nace", "nace_2025"), Field(_each(_activity), Expected.ACTIVITY, costs_row=False)),
    **dict.fromkeys(("amount", "exposure", "own_limit", "days_overdue"), _AMOUNT),
    "file": Field(_each(lambda text: posixpath.normpath(text.replace("\\", "/")))),
    "fiscal_year": Field(_each(_year_end, pl.Date), Expected.YEAR),
    "months": Field(_each(partial(_whole_number, most=24), pl.Int32), Expected.NUMBER),
    "unit": Field(_each(parse_unit, pl.Float64), Expected.UNIT),
    "currency": Field(_each(currency_code), Expected.CURRENCY),
    "is_consolidated": Field(_each(_flag, pl.Boolean), Expected.FLAG),
    "founded": Field(partial(read_starts, years_ahead=0), Expected.DATE, costs_row=False),
    "dissolved": Field(partial(read_ends, years_ahead=1), Expected.DATE, costs_row=False, not_before="founded"),
    "valid_from": Field(read_starts, Expected.DATE),
    "valid_to": Field(read_ends, Expected.DATE, not_before="valid_from"),
    "rating": Field(_each(partial(_whole_number, most=10), pl.Int32), Expected.RATING),
    "end_note": _TEXT,
    "saved_at": Field(_each(_moment, pl.Datetime), Expected.MOMENT),
    "file_sha256": Field(_read_sha256, Expected.SHA256),
    "file_status": Field(_each(_file_status), Expected.FILE_STATUS),
    "share_pct": Field(read_shares, Expected.SHARE),
    "event": Field(partial(_read_phrases, event_meaning, EVENTS, RecordCode.UNKNOWN_EVENT)),
    "relation": Field(partial(_read_phrases, relation_meaning, RELATIONS, RecordCode.UNKNOWN_RELATION)),
}
