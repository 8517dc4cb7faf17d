"""The unit and the currency of amounts: v tis. Kč, CZK '000, EURm, (in thousands).

The currencies' names are rows of the lexicon. Babel's lack the case that headings use, as in "v korunách".
"""

import re
from functools import lru_cache
from typing import NamedTuple

from extract.reading import Heading
from extract.text import fold, parse_amount
from transform.lexicon import entries
from transform.lexicon.grammar import Span, Vocabulary, cut

_WORDS = Vocabulary(
    *("scale", "scale_letter", "currency_code", "currency_word", "in_unit", "of_currency"),
    *("unit_label", "currency_label"),
    misread=("scale", "in_unit"),
)
_CURRENCY = "(?:<currency_code>|<currency_word>)"
_ZEROS = r"['’`]?000(?:[ .,']?000)?s?(?![ .,]?\d)"
_A_THOUSAND = rf"1[ .,]?{_ZEROS}"
# As in "Kč x 1000", "CZK (m)" and "CZK in K".
_THEN_A_SCALE = (
    rf" ?(?:(?:[/(x*-] ?){{1,2}}(?:<in_unit> )?|<in_unit> )(?:<scale>|<scale_letter>|{_A_THOUSAND}|{_ZEROS})(?! ?[a-z])"
)
_UNIT = _WORDS.rule(
    rf"\b(?P<lead><in_unit> ?(?:\| (?=<scale>))?)?(?:"
    rf"(?:<scale>|<scale_letter>|(?<=\bx ){_A_THOUSAND}|(?(lead)(?:1[ .,]?)?|(?<!\d[ .,'’])){_ZEROS})"
    rf"[ .|/]*(?:<of_currency> )?{_CURRENCY}"
    rf"|{_CURRENCY}(?:[ ,]*(?:<in_unit> )?(?:<scale>|{_ZEROS})| ?<scale_letter>(?! ?\w)|{_THEN_A_SCALE})?"
    rf"|<scale>|(?P<number>{_A_THOUSAND}(?= \||$))|(?(lead){_ZEROS}|(?!)))\b\.?"
)
_AFTER_A_LABEL = _WORDS.rule(r"(?:<unit_label>[: |]*|[(\[] ?)$")
_AFTER_A_COLON, _END_OF_A_PHRASE = re.compile(r":[ |]*$"), re.compile(r"\)?(?: \||$)")
_WITHIN_A_FACT = re.compile(r"[^|\d]{0,30}|[ |]*[^|\d]{1,25}:[ |]*")
_AFTER_AN_AMOUNT = re.compile(r"(?<![\w./-])(?!(?:19|20)\d\d )\d{1,7}(?:[ .,]\d{3})*(?:[.,]\d+|,-)? ?$")
_BEFORE_AN_AMOUNT = re.compile(r" \d{1,3}[ ,]")
_NAMED_CURRENCY = _WORDS.rule(rf"<currency_label>[\w ]{{0,15}}?[: |]*({_CURRENCY})")
_SMUDGED = _WORDS.rule(rf"\(<in_unit> (?P<word>[a-z]+) (?P<currency>{_CURRENCY})\)")
_NO_MORE_WORDS = re.compile(r"[^a-zA-Z]*$|\.? ?[)\],]")


class _Mention(NamedTuple):
    span: Span
    scale: float
    currency: str | None
    is_stated: bool  # beyond doubt, as in "v Kč" or "tis. Kč"
    is_hinted: bool  # as in "Tržby, Kč", which is enough in a cell


@lru_cache(maxsize=10_000)
def _mentions(text: str) -> tuple[_Mention, ...]:
    tagged, mentions = _WORDS.read(text), []
    for match in _UNIT.finditer(tagged.shape) if tagged.tags else ():
        start, end = match.span()
        values = {tag.tag: tag.value for tag in tagged.tags if start <= tag.start < end}
        scale = float(values.get("scale") or values.get("scale_letter") or 1000 ** match[0].count("000"))
        currency = values.get("currency_code") or values.get("currency_word")
        before = tagged.shape[max(start - 30, 0) : start]
        if match["number"] and not (_AFTER_A_LABEL.search(before) and _AFTER_A_COLON.search(before)):
            continue
        amount = not match["lead"] and _AFTER_AN_AMOUNT.search(before)
        is_of_a_sum = amount or _BEFORE_AN_AMOUNT.match(tagged.shape, end)
        is_only_a_scale = scale > 1 and _AFTER_A_COLON.search(before) and _END_OF_A_PHRASE.match(tagged.shape, end)
        is_labelled = _AFTER_A_LABEL.search(before) and (currency or is_only_a_scale)
        is_stated = match["lead"] or (not is_of_a_sum and (is_labelled or (currency and scale > 1)))
        is_last = _NO_MORE_WORDS.match(tagged.shape, end) and ("currency_word" not in values or not before)
        is_hinted = (is_last or (scale > 1 and currency)) and not (amount and amount.start() == 0)
        is_hinted = is_hinted and (scale > 1 or not _BEFORE_AN_AMOUNT.match(tagged.shape, end))
        mentions.append(_Mention((start, end), scale, currency, bool(is_stated), bool(is_stated or is_hinted)))
    return tuple(mentions)


def stated_unit(phrases: list[str]) -> Heading:
    """The unit and the currency that a title block or running text states, if it states only one."""
    text = " | ".join(phrases)
    stated = [mention for mention in _mentions(text) if mention.is_stated]
    heading = _agreed(stated) if stated else _smudged_unit(text)
    if heading.unit == 1 and any(_is_qualified(mention, text) for mention in stated):
        heading.unit = None
    if heading.currency is None and (named := _NAMED_CURRENCY.search((tagged := _WORDS.read(text)).shape)):
        heading.currency = tagged.value_at(named.start(1))
    return heading


def _smudged_unit(text: str) -> Heading:
    """A word in brackets between "v" and a currency can only be a scale, so its first letters are enough."""
    if smudged := _SMUDGED.search((tagged := _WORDS.read(text)).shape):
        for stem in entries("scale_stem"):
            if smudged["word"].startswith(stem.phrase):
                return Heading(unit=float(stem.value), currency=tagged.value_at(smudged.start("currency")))
    return Heading()


def _is_qualified(whole: _Mention, text: str) -> bool:
    """Whether a scale follows, as in "v Kč, zaokrouhleno na tisíce". It may be meant either way."""
    folded, scales = fold(text), (each for each in _mentions(text) if each.scale > 1 and not each.currency)
    later = (each for each in scales if each.span > whole.span and _END_OF_A_PHRASE.match(folded, each.span[1]))
    return any(_WITHIN_A_FACT.fullmatch(folded, whole.span[1], each.span[0]) for each in later)


def read_unit(text: str) -> Heading:
    """The unit and the currency in a cell or a column's heading, where "tis." or "EUR" alone says enough."""
    mentions = [mention for mention in _mentions(text) if mention.is_hinted]
    heading = _agreed([mention for mention in mentions if mention.scale > 1] or mentions)
    if heading.unit and not heading.currency:
        heading.currency = next((mention.currency for mention in _mentions(text) if mention.currency), None)
    return heading


def _agreed(mentions: list[_Mention]) -> Heading:
    if len({mention.scale for mention in mentions}) != 1:
        return Heading()
    return Heading(unit=mentions[0].scale, currency=next((each.currency for each in mentions if each.currency), None))


def without_unit(text: str) -> str:
    """The text, folded, less what `read_unit` reads."""
    return cut(fold(text), (mention.span for mention in _mentions(text) if mention.is_hinted)).strip(" ,")


def parse_unit(text: str) -> float | None:
    """The unit in a column of units: 1000 from "1000", "1 000 Kč" or "tis. Kč"."""
    if unit := read_unit(text).unit:
        return unit
    mentions = _mentions(text)
    digits = cut(fold(text), (mention.span for mention in mentions))
    number = parse_amount(digits, "," if re.fullmatch(r"1(\.000)+", digits) else ".") or parse_amount(digits, ",")
    return number * max((mention.scale for mention in mentions), default=1) if number and number > 0 else None
