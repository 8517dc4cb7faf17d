"""The facts printed above a statement: whose it is, for which period, and of what kind."""

import re
import unicodedata
from datetime import date
from functools import lru_cache

from rapidfuzz import fuzz

from extract.reading import Heading
from extract.text import fold, has_valid_check_digit, month_end
from transform.lexicon import Tag, lexicon, mentions, phrases
from transform.lexicon.dates import Time, parse_date, times_in
from transform.lexicon.grammar import Tagged, Vocabulary
from transform.lexicon.units import stated_unit
from transform.lexicon.wording import kind_of_title

_KINDS = ("of_a_group", "of_the_company", "separate", "opening", "interim_accounts", "regular", "amended")
_WORDS = Vocabulary(
    *("other_date", "balance_day", "made", "as_at", "dated", "period_label", "year_label", "id_label", "vat_label"),
    *(*_KINDS, "after_amendment", "accounts", "statement_word", "annual_report"),
    *("name_form", "in_liquidation", "before_name"),
    misread=(*_KINDS, "accounts", "id_label", "balance_day"),
)
_BOXED = re.compile(r"[\d.](?<![\w.].) (?:[\d.] ){4,}\d(?!\w)")  # quicker to search for with no look behind first

_BALANCE_DAY = _WORDS.rule("<balance_day>[:. ]*$")
_AS_AT = _WORDS.rule("(?P<made><made>:? ?)?<as_at>[:. ]*$")
_PERIOD_LABEL, _YEAR_LABEL = _WORDS.rule("<period_label>:? ?$"), _WORDS.rule("<year_label>:? ?$")
_OF_ANOTHER_DAY = _WORDS.rule("<made>|<dated>")
_COMPILED_WITHIN = 160  # characters

_STATEMENT = "(?:<accounts>|<statement_word>)"
_GROUP = _WORDS.rule("<of_a_group>(?! <annual_report>)")  # such a report holds the company's accounts too
_COMPANY = _WORDS.rule(f"<of_the_company>|<separate> ?{_STATEMENT}")
_OPENING = _WORDS.rule(r"<opening> ?<statement_word>|<statement_word>\W+<opening>")
_AMENDED = _WORDS.rule(f"<amended> ?{_STATEMENT}|<after_amendment>")

_ID_LABEL = _WORDS.rule(r"<id_label>[:.]*")
_ID = _WORDS.rule(
    r"<id_label>(?: ?[/,(] ?[a-zA-Z][a-zA-Z_ .-]{1,24})?\)?[:. ]*"
    r"(\d{3} \d\d \d{3}|\d\d \d{3} \d{3}|\d{4} \d{4}|\d{6,8}|(?<=: )\d{5})(?!\d|/\d)"
)
_VAT_ID = _WORDS.rule(r"<vat_label>[:. ]*cz ?(\d{8})(?!\d)")  # a company's is its IČO; a VAT group's is longer
_MAY_BE_AN_ID = re.compile(r"\d[\d ]{3}\d")
_BEFORE_NAME = _WORDS.rule(r"^[^,]*: ?|^(?:<statement_word>|<accounts>|<annual_report>).*? - |(?P<word><before_name> )")
_LIQUIDATION, _AFTER_NAME = _WORDS.rule(r"\.?(?:,? <in_liquidation>)?"), _WORDS.rule(r",? <id_label>| [|·•]|$")
_LONGEST_NAME = 120


def read_heading(texts: list[str]) -> Heading:
    """The facts in the phrases of a title block, which are given in reading order."""
    texts = [text for text in texts if not is_unrelated(text)]
    if not texts:
        return Heading()
    folded = _unboxed(texts)
    heading, period = stated_unit(folded), stated_period(folded)
    heading.fill_from(period, "period_start", "period_end", "fiscal_year")
    has_stamp = any(map(is_auditors, texts)) and not _is_of_an_audit_firm(texts)
    others = _about_others(texts)
    own = [text for index, text in enumerate(texts) if index not in others and not (has_stamp and is_auditors(text))]
    heading.name, heading.company_id = next(iter(_names_in(own)), None), stated_id(folded, has_stamp)
    heading.compiled_on = compiled_on(" ".join(folded))
    tagged = _WORDS.read(_about_the_period(folded))
    if heading.name and any(tag.tag in _KINDS for tag in _WORDS.read(heading.name).tags):
        tagged = _WORDS.read(tagged.text.replace(fold(heading.name), ""))  # a name says nothing of the accounts
    if _GROUP.search(tagged.shape) or _COMPANY.search(tagged.shape):
        heading.is_consolidated = bool(_GROUP.search(tagged.shape))
    if not tagged.values("regular"):  # a form may list the kinds, to tick one
        heading.is_opening = bool(_OPENING.search(tagged.shape)) or None
        heading.is_interim = bool(tagged.values("interim_accounts")) or period.is_interim
    heading.revision = 1 if _AMENDED.search(tagged.shape) else None
    return heading


def is_unrelated(text: str) -> bool:
    """Whether it is a fact such as the line of business, whose words say nothing of the accounts."""
    fact, colon, value = text.partition(":")
    is_proposed = bool(colon) and lexicon().meaning(fact, "unrelated_fact") is not None
    return is_proposed and not any(map(str.isdecimal, value)) and not stated_unit([value]).unit


def _unboxed(texts: list[str]) -> list[str]:
    """Folded, and with the digits closed up that were printed one to a box."""
    return list(map(_closed_up, texts))


@lru_cache(maxsize=10_000)
def _closed_up(text: str) -> str:
    return _BOXED.sub(lambda boxes: boxes[0].replace(" ", ""), fold(text))


def _about_the_period(folded: list[str]) -> str:
    """The text less the words that give another day, such as that of printing."""
    if not _WORDS.read(whole := " ".join(folded)).values("other_date"):
        return whole
    return " ".join(filter(None, map(_before_another_day, folded)))


def _before_another_day(folded: str) -> str:
    """A label with no day after it may be of the day before it, so nothing of such a phrase is kept."""
    start = next((tag.start for tag in _WORDS.read(folded).tags if tag.tag == "other_date"), None)
    if start is None:
        return folded
    return folded[:start].strip() if any(time.span[0] > start for time in times_in(folded)) else ""


def stated_period(texts: list[str]) -> Heading:
    """The period, or only its end or its year."""
    text = _about_the_period(sorted(_unboxed(texts), key=lambda phrase: not _is_a_dated_title(phrase)))
    times = [time for time in times_in(text) if time.year]
    shape = _WORDS.read(text).shape if times else ""

    def after(label: re.Pattern[str], grain: str) -> list[Time]:
        return [time for time in times if time.grain == grain and not time.start and _before(label, shape, time)]

    named = [time.end for time in after(_BALANCE_DAY, "day")]
    balance_date = named[0] if named else _balance_date(after(_AS_AT, "day"), shape)
    days = {time.end for time in times if time.grain == "day"}
    # Something like 1-2/2023 may be a reference number, so months alone do not overrule a date.
    for period in sorted((time for time in times if time.start), key=lambda time: time.grain != "day")[:1]:
        if _is_within(balance_date, period):  # a program prints its whole financial year over any month's statements
            return Heading(period_start=period.start, period_end=balance_date, is_interim=True)
        if balance_date is None or period.end in days:
            return Heading(period_start=period.start, period_end=period.end)
    if end := balance_date or next((time.end for time in after(_PERIOD_LABEL, "month")), None):
        return Heading(period_end=end)
    if years := after(_YEAR_LABEL, "year"):
        return Heading(fiscal_year=years[0].year)
    is_only_date = len(days) == 1 and kind_of_title(text[:100]) and not _OF_ANOTHER_DAY.search(shape)
    return Heading(period_end=next(filter(_is_month_end, days), None) if is_only_date else None)


def _is_a_dated_title(folded: str) -> bool:
    """Its day beats one that another line gives, as of an export or an approval."""
    return any(time.year and time.end for time in times_in(folded)) and kind_of_title(folded) is not None


def _is_within(day: date | None, period: Time) -> bool:
    return bool(day and period.start and period.end and period.start < day < period.end and _is_month_end(day))


def _before(label: re.Pattern[str], shape: str, time: Time) -> re.Match[str] | None:
    return label.search(shape, max(time.span[0] - 40, 0), time.span[0])


def _balance_date(times: list[Time], shape: str) -> date | None:
    """Programs write "sestaveno ke dni" before the balance date, and also before the day of printing."""
    plain = [time.end for time in times if (lead := _before(_AS_AT, shape, time)) and not lead["made"]]
    for day in filter(None, (time.end for time in times)):
        if day in plain or (_is_month_end(day) and (day.month == 12 or not plain)):
            return day
    return None


def _is_month_end(day: date | None) -> bool:
    return day is not None and day == month_end(day.year, day.month)


def year_end_in(titles: list[str], year: int) -> date | None:
    """The day on which every year ends, where a title gives it and leaves the years to the columns."""
    for title in titles:
        for time in times_in(title):
            if time.grain == "day" and not time.year and _before(_AS_AT, (tagged := _WORDS.read(title)).shape, time):
                return parse_date(f"{tagged.text[slice(*time.span)]} {year}")
    return None


def compiled_on(folded: str) -> date | None:
    """The day on which the statements were drawn up: the first number after the word for that, if it is a date."""
    for end in sorted(end for _, ends in mentions(folded, "compiled") for end in ends):
        number = re.match(rf"\D{{0,{_COMPILED_WITHIN}}}(\d.{{0,24}})", folded[end : end + 2 * _COMPILED_WITHIN])
        if number and (times := times_in(number[1])) and times[0].span[0] == 0 and (day := parse_date(number[1])):
            return day
    return None


def stated_id(texts: list[str], has_stamp: bool = True) -> str | None:
    """The one IČO, apart from that in an auditor's stamp or in the phrase after it, and those of other companies."""
    stamp = {index + step for index, text in enumerate(texts) if has_stamp and is_auditors(text) for step in (0, 1)}
    others = stamp | _about_others(texts)
    unstamped = " ".join(text for index, text in enumerate(_unboxed(texts)) if index not in others)
    shape = _WORDS.read(unstamped).shape if _MAY_BE_AN_ID.search(unstamped) else ""
    printed = (digits.replace(" ", "") for digits in _ID.findall(shape))
    ids = set(filter(None, map(padded_id, printed))) or set(_VAT_ID.findall(shape))
    return ids.pop() if len(ids) == 1 else None


def _about_others(texts: list[str]) -> set[int]:
    """The phrases that tell of another party, such as an owner or an accountant, with the ends of their sentences."""
    names = _names_in(texts)
    others = set()
    for index, text in enumerate(texts):
        has_id = _MAY_BE_AN_ID.search(text) and has_id_label(text)
        if (has_id or _name_in(text)) and _is_of_another(text, "".join(texts[index - 1 : index]), names):
            others |= {index, index + 1} if text.endswith(",") else {index}
    return others


def _is_of_another(text: str, before: str, names: list[str]) -> bool:
    words, name = lexicon(), _name_in(text)
    number = _MAY_BE_AN_ID.search(fold(text))
    has_role = any(not number or word.start < number.start() for word in words.find(text, "other_party"))
    is_named_otherwise = is_other_name(name, names[0] if names else None)
    if _ends_on_another(before) and (is_named_otherwise or not name):
        return True
    if words.has(text, "verb"):
        return has_role or is_named_otherwise
    label = before if before.endswith(":") else text.partition(":")[0] if ":" in text else ""
    if words.meaning(label, "other_party") is not None:
        return True
    # A company's own name may have such a word, so it takes a second name.
    return has_role and any(is_other_name(name, other) for other in names)


def _ends_on_another(line: str) -> bool:
    """Whether it ends in a sentence about another party, whose name or id may go on in the next line."""
    roles = lexicon().find(line, "other_party")
    rest = fold(line)[roles[-1].start :] if roles else ""
    return lexicon().has(rest, "verb") and not has_id_label(rest)


def padded_id(digits: str) -> str | None:
    """An IČO of eight digits. A shorter number is one only if its check digit fits."""
    return digits.zfill(8) if len(digits) == 8 or has_valid_check_digit(digits.zfill(8)) else None


def is_id_label(text: str) -> bool:
    return bool(_ID_LABEL.fullmatch(_WORDS.read(text).shape))


def has_id_label(text: str) -> bool:
    return bool(_WORDS.read(text).values("id_label"))


def names_a_company(text: str) -> bool:
    """Whether it has the label of an id, or a legal form."""
    tagged = _WORDS.read(text)
    return bool(tagged.values("id_label") or tagged.values("vat_label") or _legal_form(tagged, after=-1))


def is_auditors(text: str) -> bool:
    """Whether it may be of an auditor's stamp. Their firms' names have the word within others, so that counts."""
    return any(map(fold(text).__contains__, phrases("auditor"))) and not mentions(fold(text), "audited")


def _is_of_an_audit_firm(texts: list[str]) -> bool:
    """Whether a statement's title has one company and one IČO, and only the company's name suggests an auditor."""
    names = list(filter(None, map(_name_in, texts)))
    return (
        len(names) == sum(map(is_auditors, texts)) == sum(map(has_id_label, texts)) == 1
        and is_auditors(names[0])
        and any(kind_of_title(fold(text)) for text in texts)
        and not any(lexicon().has(text, "stamp_word") for text in texts)
    )


def is_other_name(one: str | None, other: str | None) -> bool:
    return bool(one and other and fuzz.ratio(_bare_name(one), _bare_name(other)) < 85)


def _bare_name(name: str) -> str:
    """For comparing: the letters and digits before the legal form."""
    tagged = _WORDS.read(name)
    form = _legal_form(tagged)
    return re.sub(r"\W", "", tagged.text[: form.start if form else None])


def _legal_form(tagged: Tagged, after: int = 1) -> Tag | None:
    """The first that follows a name. Without a dot, "a s" is two words of a sentence."""
    for tag in (tag for tag in tagged.tags if tag.tag == "name_form" and tag.start > after):
        is_last = tag.value == "last" and tag.end == len(tagged.text)
        if is_last or tag.value == "anywhere" or "." in tagged.text[tag.start : tag.end]:
            return tag
    return None


def _names_in(texts: list[str]) -> list[str]:
    """Those in titles and running heads come before those in sentences."""
    named = [(text, name) for text in texts if (name := _name_in(text))]
    in_turn = sorted(named, key=lambda pair: pair[0][0].islower() or lexicon().has(pair[0], "verb"))
    return [name for _, name in in_turn]


@lru_cache(maxsize=10_000)
def _name_in(phrase: str) -> str | None:
    tagged = _WORDS.read(phrase)
    form = _legal_form(tagged)
    if not form or len(phrase) >= _LONGEST_NAME:
        return None
    printed = unicodedata.normalize("NFKC", " ".join(phrase.split()))  # letter for letter as the folded text
    leads = _BEFORE_NAME.finditer(tagged.shape, 0, form.start)
    start = max((lead.end() for lead in leads if not (lead["word"] and printed[lead.end() :][:1].islower())), default=0)
    after = _AFTER_NAME.search(tagged.shape, form.end) if form.value else _LIQUIDATION.match(tagged.shape, form.end)
    return printed[start : after.start() if form.value else after.end()] if after and form.start > start + 1 else None
