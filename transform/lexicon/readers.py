"""The words that the readers of pages are handed. They search every page and line, so they get patterns and sets."""

import re
from functools import cache

from extract.page.rows import RowWording
from extract.pdf.triage import PdfWording
from extract.text import CURRENCIES, fold
from transform.lexicon import entries


@cache
def pdf_wording() -> PdfWording:
    return PdfWording(_squeezed("statement_page"), _squeezed("ifrs_page"), CURRENCIES, frozenset(_phrases("verb")))


@cache
def row_wording() -> RowWording:
    margins = (re.escape(fold(phrase)).replace(r"\*", r"\w*") for phrase in _phrases("page_margin"))
    return RowWording(
        margin=re.compile(rf"(?:{'|'.join(margins)})(?:\b|(?<=\.))"),
        formulas=_phrases("row_formula"),
        totals=_phrases("row_total"),
        dashed_parts=tuple(map(fold, _phrases("row_dashed_part"))),
        awaiting_parts=tuple(map(fold, _phrases("row_awaiting_part"))),
    )


def _phrases(tag: str) -> tuple[str, ...]:
    return tuple(entry.phrase for entry in entries(tag))


def _squeezed(tag: str) -> re.Pattern[str]:
    """Finds the phrases in lower-case text without spaces. Any character stands for an accented letter."""
    squeezed = ("".join(phrase.lower().removesuffix("*").split()) for phrase in _phrases(tag))
    patterns = ("".join(re.escape(letter) if letter.isascii() else "." for letter in phrase) for phrase in squeezed)
    return re.compile("|".join(pattern.strip(".") for pattern in patterns))
