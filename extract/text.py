"""Text as people print it: accents, amounts, dates and company ids."""

import calendar
import re
import tomllib
import unicodedata
from collections.abc import Iterable
from datetime import date, timedelta
from functools import lru_cache
from pathlib import Path

_WORDS = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
CURRENCIES, BLANKS = frozenset[str](_WORDS["currencies"]), frozenset[str](_WORDS["blanks"])
_DASHES = str.maketrans(dict.fromkeys("−–—‐‑‒", "-"))
_ACCENTS = re.compile("[\u0300-\u036f\u200b\ufeff]")
_OTHER_SIGNS = re.compile("[^\0-\x7f\u0300-\u036f]")  # than ASCII and accents


@lru_cache(maxsize=50_000)
def fold(text: str) -> str:
    """Lower case, without accents, with plain dashes and single spaces."""
    if text.isascii():
        return " ".join(text.lower().split())
    plain = unicodedata.normalize("NFKD", text)
    if _OTHER_SIGNS.search(plain):
        plain = _ACCENTS.sub("", plain).translate(_DASHES)
    else:
        plain = plain.encode("ascii", "ignore").decode()  # the same, and quicker
    return " ".join(plain.lower().split())


_CURRENCY = re.compile(rf"\s*({'|'.join(re.escape(fold(sign)) for sign in CURRENCIES)})$")
_WHOLE_CROWNS = re.compile(r"[.,]-{1,2}(?=\)?$)")
_SIGNED = re.compile(r"(?P<open>\()? ?(?P<sign>[-+])? ?(?P<digits>\d[\d .,'’]*?) ?(?P<trailing>-)?(?P<close>\))?")
_PLAIN = re.compile(r"-?[1-9][0-9]{0,2}(?:(?: [0-9]{3}){1,5}|[0-9]{0,15})")  # as most printed amounts are
_SCIENTIFIC = re.compile(r"-?\d+([.,]\d+)?e[-+]?\d{1,2}")
_GROUPED = {
    mark: re.compile(rf"(\d+|[1-9]\d{{0,2}}([ {group}'’]\d{{3}})+)(\{mark}\d+)?")
    for mark, group in ((".", ","), (",", "."))
}


def _split_sign(text: str) -> tuple[int, str] | None:
    match = _SIGNED.fullmatch(_WHOLE_CROWNS.sub("", _CURRENCY.sub("", fold(text))))
    if not match or bool(match["open"]) != bool(match["close"]):
        return None
    is_negative = match["open"] or match["trailing"] or match["sign"] == "-"
    return (-1 if is_negative else 1), match["digits"]


def parse_amount(text: str, decimal_mark: str = ",") -> float | None:
    """The number in `text`, or None if it is not one under this decimal mark."""
    if text.isascii() and text.isdigit():
        return float(text) if len(text) < 19 else None
    if _PLAIN.fullmatch(text):
        return float(text.replace(" ", ""))
    if _SCIENTIFIC.fullmatch(text.lower()):
        return float(text.replace(",", "."))
    signed = _split_sign(text)
    if not signed or len(signed[1]) > 30 or not _GROUPED[decimal_mark].fullmatch(signed[1]):
        return None
    digits = "".join("." if c == decimal_mark else c for c in signed[1] if c.isdigit() or c == decimal_mark)
    return signed[0] * float(digits) + 0.0  # adding zero turns -0.0 into 0.0


def is_amount(text: str) -> bool:
    """Whether a text is a number under either decimal mark."""
    return any(parse_amount(text, mark) is not None for mark in ",.")


def decimal_marks_shown(texts: Iterable[str]) -> set[str]:
    """The decimal marks that some value needs in order to be a number at all."""
    shown = set()
    for text in texts:
        if "." in text or "," in text:
            fits = [mark for mark in ".," if parse_amount(text, mark) is not None]
            if len(fits) == 1:
                shown.add(fits[0])
            elif _WHOLE_CROWNS.search(text) and ",-" in text:
                shown.add(",")
    return shown


def whole_number_mark(texts: list[str]) -> str:
    """The decimal mark of a statement. Forms print whole numbers, so an unexplained 1.234 is 1234."""
    shown = decimal_marks_shown(texts)
    if len(shown) == 1:
        return shown.pop()
    return "." if sum("," in text for text in texts) > sum("." in text for text in texts) else ","


_ISO_DATE = re.compile(r"(?P<year>(?:19|20)\d\d)-(?P<month>\d\d)-(?P<day>\d\d)")
_DOTTED_DATE = re.compile(r"(?P<day>\d\d?) ?[./] ?(?P<month>\d\d?) ?[./] ?(?P<year>(?:19|20)\d\d)")


def filed_date(text: str) -> date | None:
    """The date in a field of a register or a tax return: 2020-12-31 or 31.12.2020."""
    match = _ISO_DATE.search(text) or _DOTTED_DATE.search(text)
    try:
        return date(int(match["year"]), int(match["month"]), int(match["day"])) if match else None
    except ValueError:
        return None


def period_start(end: date, months: int | None) -> date | None:
    if not months or end != month_end(end.year, end.month):
        return None
    year, month = divmod(end.year * 12 + end.month - 1 - months, 12)
    return month_end(year, month + 1) + timedelta(1)


def month_end(year: int, month: int) -> date:
    return date(year, month, calendar.monthrange(year, month)[1])


def has_valid_check_digit(ico: str) -> bool:
    """Of an IČO. stdnum's `is_valid` is for a DIČ, and refuses an IČO that starts with 9."""
    from stdnum.cz.dic import calc_check_digit_legal

    return calc_check_digit_legal(ico[:7]) == ico[7]
