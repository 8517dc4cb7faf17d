"""The scale and the currency of an IFRS statement: £'000, €m, TEUR, in millions of Canadian dollars."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import cache, lru_cache
from typing import NamedTuple, TypeVar

from extract.text import fold
from transform.interpret.ifrs.wording import phrases_in, unknown_words
from transform.lexicon import LONGEST_ENDING, entries, mentions, phrases

Value = TypeVar("Value")

DOLLAR = "dollar"  # of no stated country
_LETTER = r"[^\W\d_]"
_ZEROS = r"(?<!\d)(?<!\d[., ])(?:(?P<one>1)[ .,']?)?000(?P<million>[ .,']?000)?(?![.,]?\d)"
_AN_AMOUNT = r"[$€£] ?(?!1?[ .,]?000)\d|(?<!\d)(?!(?:19|20)\d\d|1?[ .,]?000)\d[\d.,]* ?(?:[$€£]|(?:{})\b)"
_DOLLAR_SIGN = re.compile(r"\b[A-Z]{1,3}\$|\$(?= ?[1-9])")
_SENTENCE = 90  # letters after the words that announce the currency


class Money(NamedTuple):
    scale: float | None = None
    currency: str | None = None

    def completed_by(self, other: "Money") -> "Money":
        is_vague = self.currency is None or (self.currency == DOLLAR and other.currency in dollar_codes())
        return Money(self.scale or other.scale, other.currency if is_vague else self.currency)


@cache
def dollar_codes() -> set[str]:
    return {entry.value for entry in entries("ifrs_currency") if "$" in entry.phrase}


@cache
def _an_amount() -> re.Pattern[str]:
    return re.compile(_AN_AMOUNT.format("|".join(phrases("ifrs_after_amount")).replace("*", r"\w*")))


def _pattern(phrase: str) -> str:
    """A code counts only in capitals, as some are words too."""
    spelt = "|".join(
        re.escape(each).replace(r"\*", f"{_LETTER}{{0,{LONGEST_ENDING}}}") for each in (phrase, fold(phrase))
    )
    return f"(?-i:{re.escape(phrase)})" if phrase.isupper() and phrase.isalpha() else spelt


@cache
def _currencies() -> tuple[re.Pattern[str], list[str]]:
    """A group for each currency, which a letter of scale may precede or follow."""
    known = sorted(entries("ifrs_currency"), key=lambda entry: -len(entry.phrase))
    letters = "|".join([*phrases("scale_letter"), *(word for word in _scales() if len(word) == 2)])
    names = "|".join(f"({_pattern(entry.phrase)})" for entry in known)
    pattern = rf"(?<!{_LETTER})(?:({letters})(?!(?-i:R)\b))??(?:{names})(?:['’ ]?({letters}))?(?!{_LETTER})"
    return re.compile(pattern, re.IGNORECASE), [entry.value for entry in known]


@cache
def _scales() -> dict[str, str]:
    return phrases("scale") | phrases("ifrs_scale")


@lru_cache(maxsize=10_000)
def money_in(text: str, is_heading: bool = False) -> Money:
    """What a phrase states. A currency alone means whole units after "in", or as the heading of a column."""
    if exceptions := phrases_in(text, "ifrs_except"):
        text = " ".join(text.split())[: exceptions[0].start]
    folded, (pattern, codes) = fold(text), _currencies()
    if _an_amount().search(folded):
        return Money()
    words = [phrase for tag in ("scale", "ifrs_scale") for phrase in phrases_in(text, tag)]
    is_of_amounts = is_heading or phrases_in(text, "in_unit") or pattern.search(text) or not unknown_words(text, words)
    scales = {float(word.value) for word in words if is_of_amounts and not folded[: word.start][-1:].isdigit()}
    currencies, is_whole = set(), False
    for match in pattern.finditer(text):
        before, *names, after = match.groups()
        is_named = (phrase := match.string[match.start() : match.end()]) != "R" or "000" in text
        currencies |= {code for code, name in zip(codes, names, strict=True) if name and is_named}
        scales |= {float((phrases("scale_letter") | _scales())[letter.lower()]) for letter in (before, after) if letter}
        leads = phrases_in(lead := text[: match.start()], "in_unit")
        is_whole |= is_heading or phrase == text.strip("()[] ") or bool(leads and leads[-1].end == len(fold(lead)))
    for zeros in re.finditer(_ZEROS, folded):
        if currencies or is_heading or not zeros["one"]:
            scales.add(1e6 if zeros["million"] else 1e3)
    currencies = currencies - {DOLLAR} or currencies
    if not (scales or is_whole) or len(scales) > 1 or len(currencies) > 1:
        return Money()
    return Money(max(scales, default=1.0 if currencies else None), next(iter(currencies), None))


def agreed(stated: Iterable[Money]) -> Money:
    """A scale outweighs a bare currency, as in "$" under "in thousands". Two that differ say nothing."""
    every = list(stated)
    scales, currencies = {each.scale for each in every} - {None}, {each.currency for each in every} - {None}
    scales, currencies = scales - {1.0} or scales, currencies - {DOLLAR} or currencies
    return Money(scales.pop() if len(scales) == 1 else None, currencies.pop() if len(currencies) == 1 else None)


def signed_currency(texts: Iterable[str]) -> str | None:
    """That of the signs beside the amounts."""
    signs = {sign for text in texts for sign in re.findall(r"(?:\b[A-Z]{1,2}(?=\$))?[$€£]", text)}
    return agreed(money_in(sign) for sign in signs).currency


def presented_in(texts: Iterable[str]) -> list[Money]:
    """What each of the report's sentences says that its statements are presented in."""
    stated = []
    for text in texts:
        spaced = " ".join(text.split())
        for end in (end for _, ends in mentions(spaced.lower(), "ifrs_presented") for end in ends):
            clause = re.split(r"(?<=\w{3})\. ", spaced[end : end + _SENTENCE])[0]
            stated.append(money_in(clause, is_heading=True))
    return stated


def dollars_named(texts: Iterable[str]) -> Counter[str]:
    """How often the report points to each dollar: by its country, or else by the signs of its amounts and headings.

    Bare signs count against the marked ones, as a report that writes both $5 and US$3 means two dollars.
    """
    whole = " ".join(texts)
    lands: Counter[str] = Counter()
    for code, ends in mentions(whole.lower(), "ifrs_dollar_land"):
        lands[code] += len(ends)
    signs = (money_in(sign).currency for sign in _DOLLAR_SIGN.findall(whole))
    return lands or Counter(filter(None, signs))


def prevailing(counts: Counter[Value]) -> Value | None:
    """The one that has over two thirds of the mentions."""
    return next((value for value, count in counts.most_common(1) if 3 * count > 2 * counts.total()), None)
