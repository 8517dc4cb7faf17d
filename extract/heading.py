"""The facts printed above a statement: whose it is, for which period, and in what unit."""

import calendar
import re
from datetime import date

from extract.reading import Heading
from extract.text import DATE, fold, has_valid_check_digit, parse_date

_BOXED_DIGITS = re.compile(r"(?<![\w.])(?:[\d.] ){5,}\d(?!\w)")
_RANGE = re.compile(rf"({DATE}) ?(?:do|az|-):? ?({DATE})")
_BALANCE_DATE = re.compile(
    rf"(?:\bke? ?(?:dni|datu)?|\bkoncici(?:m|ho)?(?: dne)?|\brozvahov\w+ d\w+|\bdo)[:. ]*({DATE})"
)
_MONTH = re.compile(r"\bobdobi:? ?(\d{1,2}) ?/ ?((?:19|20)\d\d)\b")
_YEAR = re.compile(r"\b(?:za )?rok:? ?((?:19|20)\d\d)\b")
_COMPILED = re.compile(rf"(?:sestaven[oai]|okamzik sestaveni|datum sestaveni)[^\d]{{0,160}}?({DATE})")
_NOT_THE_PERIOD = re.compile(r"sestaveno dne|okamzik|vytisten|tisk|zapsan|zneni|platn")
_CURRENCIES = {"kc": "CZK", "czk": "CZK", "korun": "CZK", "eur": "EUR", "usd": "USD", "gbp": "GBP"}
_CURRENCY = "|".join(_CURRENCIES)
_UNIT = re.compile(
    r"(?<![\d,.] )(?<![a-z\d])(?:v ?)?(?:celych ?)?"
    r"(?:(?P<thousands>t[il1]s(?:[il1]c[il1]ch|\.|(?= ))|tis|t(?=czk|eur))"
    rf"|(?P<millions>mil(?:ionech|\.|(?= ))))[ .]*(?P<currency>{_CURRENCY})?"
    rf"|(?:\bv ?(?:celych ?)?|\[|\(|jednotk[ay]:? )(?P<plain>{_CURRENCY})(?:ach|ech)?\b(?! ?(?:tis|'?000))"
    rf"|\b(?P<code>{_CURRENCY}) ?(?:tis\b|'?000\b)"
)
ID_LABEL = re.compile(r"(?<![a-z])(?:[il1] ?c ?o?|identifikacni ?cislo)(?![a-z])")
_ID = re.compile(
    ID_LABEL.pattern + r"[:. ]*(\d{3} \d\d \d{3}|\d\d \d{3} \d{3}|\d{4} \d{4}|\d{6,8}|(?<=: )\d{5})(?![\d/])"
)
_LEGAL_FORM = re.compile(r"\b(s\. ?r\. ?o|a\. ?s|v\. ?o\. ?s|k\. ?s|s\. ?p)\b\.?|\bdruzstvo\b|\bse$|spol\. s r")
_NAME_LABEL = re.compile(
    r"^(?:obchodní firma|název(?: účetní jednotky)?|firma|společnost|účetní jednotka)\s*:\s*", re.I
)
_AUDITOR = re.compile(r"audit|opravneni")


def unbox(folded: str) -> str:
    """Close up digits that were printed one to a box."""
    return _BOXED_DIGITS.sub(lambda match: match[0].replace(" ", ""), folded)


def read_heading(phrases: list[str]) -> Heading:
    """Read the facts from the phrases of a title block, given in reading order."""
    folded = [unbox(fold(phrase)) for phrase in phrases]
    text = " ".join(phrase for phrase in folded if not _NOT_THE_PERIOD.search(phrase))
    heading = Heading(name=_name(phrases), compiled_on=compiled_on(" ".join(folded)))
    _read_period(text, heading)
    _read_unit(" ".join(folded), heading)
    found = (digits.replace(" ", "") for digits in _ID.findall(without_auditor(folded)))
    ids = {digits.zfill(8) for digits in found if len(digits) == 8 or has_valid_check_digit(digits.zfill(8))}
    heading.company_id = ids.pop() if len(ids) == 1 else None
    if re.search(r"(?<!ne)konsolidovan", text):
        heading.is_consolidated = True
    if re.search(r"\b(opravn[ay]|opraven[ay]|dodatecn[ay]) (ucetni zaverka|rozvaha|vykaz)", text):
        heading.revision = 1
    return heading


def without_auditor(folded: list[str]) -> str:
    """The text less an auditor's stamp and the phrase after it, which carry the auditor's own IČO."""
    stamp = {i + step for i, phrase in enumerate(folded) if is_auditors(phrase) for step in (0, 1)}
    return " ".join(phrase for i, phrase in enumerate(folded) if i not in stamp)


def is_auditors(folded: str) -> bool:
    return bool(_AUDITOR.search(folded)) and "overenou" not in folded


def compiled_on(folded: str) -> date | None:
    match = _COMPILED.search(folded)
    return parse_date(match[1]) if match else None


def _read_period(text: str, heading: Heading) -> None:
    if match := _RANGE.search(text):
        start, end = parse_date(match[1]), parse_date(match[2])
        if start and end and 0 < (end - start).days < 731:
            heading.period_start, heading.period_end = start, end
            return
    if match := _BALANCE_DATE.search(text):
        heading.period_end = parse_date(match[1])
    elif (match := _MONTH.search(text)) and 1 <= int(match[1]) <= 12:
        year, month = int(match[2]), int(match[1])
        heading.period_end = date(year, month, calendar.monthrange(year, month)[1])
    elif match := _YEAR.search(text):
        heading.fiscal_year = int(match[1])


def _read_unit(text: str, heading: Heading) -> None:
    found: dict[float, str | None] = {}
    for match in _UNIT.finditer(text):
        unit = 1e3 if match["thousands"] or match["code"] else 1e6 if match["millions"] else 1.0
        currency = match["currency"] or match["plain"] or match["code"]
        if currency or match[0].startswith(("v", "celych")):
            found[unit] = found.get(unit) or _CURRENCIES.get(currency or "")
    if len(found) == 1:
        heading.unit, heading.currency = found.popitem()


def _name(phrases: list[str]) -> str | None:
    for phrase in phrases:
        folded = fold(phrase)
        match = _LEGAL_FORM.search(folded)
        if match and match.start() > 1 and len(phrase) < 120 and not is_auditors(folded):
            name = _NAME_LABEL.sub("", phrase.strip())
            return re.split(r",?\s+IČO?\b", name)[0]
    return None
