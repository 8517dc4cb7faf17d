"""Columns under unknown headings whose first cells show that they say whose the figures are, or in what money."""

from collections.abc import Callable

import polars as pl

from extract.reading import Heading
from transform.interpret.records.fields import country_code
from transform.interpret.records.headers import LINKS, Header
from transform.interpret.records.values import as_text
from transform.lexicon import lexicon
from transform.lexicon.names import values_in
from transform.lexicon.units import read_unit, without_unit

_SAMPLE = 50  # rows


def add_fields_by_cells(rows: pl.DataFrame, header: Header, title: Heading) -> None:
    """Gives the header each field that it lacks, if the columns that seem to hold it agree."""
    has_currency = title.currency or any(unit.currency for unit in header.units.values())
    lacking = [name for name in _FITS if name in header.kind.optional and name not in header.fields]
    if not lacking or header.kind == LINKS:
        return
    columns = {position: as_text(rows[str(position)].head(_SAMPLE)) for position in header.unknown}
    texts = {position: cells.drop_nulls().unique().to_list() for position, cells in columns.items()}
    for name in lacking:
        fitting = [p for p in header.unknown if texts[p] and _FITS[name](header.cells[p], texts[p])]
        is_clear = fitting and all(columns[position].equals(columns[fitting[0]]) for position in fitting)
        if is_clear and not (name == "currency" and has_currency):  # beside a stated one, it may be that of invoices
            header.fields[name] = fitting[0]
            del header.unknown[fitting[0]]


def _are_units(_heading: str, texts: list[str]) -> bool:
    scales = [None if without_unit(text) else read_unit(text).unit for text in texts]
    return all(scales) and any(scale != 1 for scale in scales)


def _are_currencies(_heading: str, texts: list[str]) -> bool:
    return all(read_unit(text).currency and not without_unit(text) for text in texts)


def _are_countries(heading: str, texts: list[str]) -> bool:
    """The heading must have the word, or the cells must name only the two countries that have an IČO."""
    words = values_in(heading, "heading_word")
    is_named = all(len(text) > 3 and lexicon().meaning(text, "country") in ("CZ", "SK") for text in texts)
    return (is_named or ("country" in words and all(map(country_code, texts)))) and not words & {"owner", "person"}


def _are_scopes(_heading: str, texts: list[str]) -> bool:
    words = lexicon()
    return all(words.meaning(text, "flag") for text in texts) and any(words.has(text, "of_a_group") for text in texts)


_FITS: dict[str, Callable[[str, list[str]], bool]] = {
    "unit": _are_units,
    "currency": _are_currencies,
    "country": _are_countries,
    "is_consolidated": _are_scopes,
}
