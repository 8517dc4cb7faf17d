"""Which pages may hold a statement, or open a section. Their bare text decides, so the others cost next to nothing."""

import re
from typing import NamedTuple

_LEADING_MARK = re.compile(r"(?<!\S)[A-Z]\. ?[IVX\d*]+\.?(?!\w)")
_COMPANY_ID = re.compile(r"\b(?:\d{8}|\d{3} \d\d \d{3}|\d\d \d{3} \d{3}|\d{4} \d{4})\b")
_NO_DIGITS = str.maketrans("", "", "0123456789")
_COVER_LETTERS, _SPARSE_LETTERS = 300, 1200
_LONG_LINE, _OPENING_WORDS = 60, 8  # characters; words of a long line that may be a title's
_MARGIN_LINES = 4


class PdfWording(NamedTuple):
    """The words that a PDF is read by. The patterns search text as `squeeze` leaves it."""

    statements: re.Pattern[str]
    ifrs: re.Pattern[str]
    currencies: frozenset[str]
    verbs: frozenset[str]  # a line with one is a sentence, and no title


class Triage:
    """Takes a document's pages in order."""

    def __init__(self, wording: PdfWording) -> None:
        self._wording = wording
        self._last_lines: list[str] = []
        self._chosen_texts: list[str] = []
        self._is_last_chosen = self._may_run_on = False

    def is_worth_reading(self, text: str, squeezed: str, is_typed_on: bool) -> bool:
        """A page that names statements only in passing is read if one may end there, or for a new company id."""
        lines, is_named = text.splitlines(), is_of_statements(squeezed, self._wording)
        is_announced = is_named and (len(squeezed) < _SPARSE_LETTERS or is_typed_on or self._is_announced(lines))
        is_likely = is_announced or (self._is_last_chosen and (is_typed_on or may_continue(text)))
        is_chosen = is_likely or (is_named and (self._may_run_on or self._has_new_id(text)))
        self._last_lines, self._is_last_chosen, self._may_run_on = lines, is_chosen, is_likely
        self._chosen_texts += [text] * is_chosen
        return is_chosen

    def pass_over(self) -> None:
        """Takes a page that has no text of its own."""
        self._last_lines, self._is_last_chosen, self._may_run_on = [], False, False

    def _is_announced(self, lines: list[str]) -> bool:
        """Whether a title or a row names a statement, as opposed to a sentence, or the running head or foot."""
        head, foot = _shared_lines(lines, self._last_lines), _shared_lines(lines[::-1], self._last_lines[::-1])
        body = (self._as_title(line) if len(line) > _LONG_LINE else line for line in lines[head : len(lines) - foot])
        return bool(self._wording.statements.search(squeeze("".join(body))))

    def _as_title(self, long_line: str) -> str:
        """The part of it that may be a title or a row's label."""
        words = long_line.split()
        if len(words) <= _OPENING_WORDS or words[-1][-1].isdigit():
            return long_line
        is_sentence = (words[0].isalpha() and words[0].islower()) or not self._wording.verbs.isdisjoint(words)
        return "" if is_sentence else "".join(words[:_OPENING_WORDS])

    def _has_new_id(self, text: str) -> bool:
        return not all(any(digits in chosen for chosen in self._chosen_texts) for digits in _COMPANY_ID.findall(text))


def squeeze(text: str) -> str:
    """In lower case and without spaces."""
    return "".join(text.split()).lower()


def is_of_statements(squeezed: str, wording: PdfWording) -> bool:
    """Whether a page's text speaks of statements, or is so short that it may be their cover."""
    return bool(wording.statements.search(squeezed)) or 0 < len(squeezed) < _COVER_LETTERS


def may_continue(text: str) -> bool:
    """A table that runs on has many numbers or marks for its few words."""
    words = text.split()
    if len(_LEADING_MARK.findall(text)) > 3:
        return True
    return sum(word[-1].isdigit() or (word[-1] == "." and len(word) < 8) for word in words) > len(words) / 6


def _shared_lines(lines: list[str], others: list[str]) -> int:
    """How many of two pages' first lines are alike but for their numbers."""
    pairs = zip(lines[:_MARGIN_LINES], others, strict=False)
    alike = [line.translate(_NO_DIGITS) == other.translate(_NO_DIGITS) for line, other in pairs]
    return [*alike, False].index(False)
