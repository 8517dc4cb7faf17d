"""How one ledger writes its amounts, dates and ids."""

from datetime import date
from random import Random

from tests.support.generators.ledger_books import Book
from tests.support.generators.ledger_shapes import Shape
from tests.support.generators.saving import Cell, Text

_DATES = ("{:%d.%m.%Y}", "{0.day}.{0.month}.{0.year}", "{0.day}. {0.month}. {0.year}", "{:%Y-%m-%d}")
_MARKS = (("", ","), (" ", ","), ("\u00a0", ","), ("", "."), (".", ","))  # of thousands and of decimals


class Spelling:
    def __init__(self, book: Book, shape: Shape, chance: Random) -> None:
        is_english = shape.language == "en"
        self._is_typed = shape.file_format != "csv" and chance.random() < 0.9
        self.title_date = chance.choice((*_DATES, "{0.day} {0:%B %Y}") if is_english else _DATES).format
        dates = [*_DATES, "{:%d.%m.%y}", "{:%d.%m.%Y} 0:00:00"]
        if is_english and "due" in shape.columns and any(document.due.day > 12 for document in book.documents):
            dates += ["{:%d/%m/%Y}", "{:%m/%d/%Y}", "{:%d-%b-%Y}"]
        self._date = chance.choice(dates)
        self._thousands, self._decimal = chance.choice(((",", "."), ("", "."), *_MARKS[:2]) if is_english else _MARKS)
        self._negative = "{}-" if shape.style == "sap" else chance.choice(("-{}", "({})" if is_english else "-{}"))
        self._drops_zeros = not self._thousands and chance.random() < 0.4
        has_symbol = shape.currencies == "home" and not is_english and chance.random() < 0.1
        self._symbol = {"CZK": " Kč", "EUR": " €"}[book.currency] if has_symbol else ""
        self._is_zero_blank = chance.random() < 0.3
        self._ids_are_text = chance.random() < 0.6

    def amount(self, hundredths: int, may_be_blank: bool = False) -> Cell:
        if not hundredths and may_be_blank and self._is_zero_blank:
            return None
        if self._is_typed:
            return hundredths / 100
        digits = f"{abs(hundredths) / 100:,.2f}"
        digits = digits.rstrip("0").rstrip(".") if self._drops_zeros else digits
        digits = digits.translate({44: self._thousands, 46: self._decimal})
        return Text((self._negative.format(digits) if hundredths < 0 else digits) + self._symbol)

    def day(self, day: date) -> Cell:
        return day if self._is_typed else self._date.format(day)

    def company_id(self, digits: str | None) -> Cell:
        return digits and (Text(digits) if self._ids_are_text else digits.lstrip("0"))
