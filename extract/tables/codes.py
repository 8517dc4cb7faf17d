"""Countries, NACE codes and events, as people write them."""

import re

import polars as pl

from extract.wording.text import fold

_COUNTRIES = {
    "CZ": "ceska republika|cesko|cr|czech republic|czechia|cze",
    "SK": "slovensko|slovenska republika|sr|slovakia|slovak republic|svk",
    "PL": "polsko|poland|polska|pol",
    "DE": "nemecko|germany|deutschland|deu",
    "AT": "rakousko|rakusko|austria|aut",
    "HU": "madarsko|hungary|hun",
    "GB": "velka britanie|united kingdom|uk|gbr",
}
_COUNTRY = {name: code for code, names in _COUNTRIES.items() for name in names.split("|")}
_ENDING = r"(konec|ukonc|skonc|zrusen|zastav|zamit|odmit|zpetvzet)"
# The first that fits. A petition that ends is only the end of proceedings.
_EVENTS = [
    ("liquidation_ended", r"(?=.*likvidac)(?=.*(konec|ukonc|skonc|zruseni likvid|zrusena likvid))"),
    ("liquidation_started", "likvidac"),
    ("enforcement_ended", rf"(?=.*exeku)(?=.*{_ENDING})"),
    ("enforcement_started", "exeku"),
    (
        "insolvency_ended",
        r"(?=.*(konkur[sz]|upad|reorganiz))(?=.*(konec|ukonc|skonc|zrusen|splnen))(?!.*nedostat|.*nepostac)",
    ),
    ("insolvency_proceedings_ended", rf"(?=.*insolven)(?=.*{_ENDING})(?!.*nedostat|.*nepostac)"),
    ("insolvency_proceedings_opened", r"navrh|zahajen.* insolv|insolvencni rizeni|zacati\w* konkurz"),
    ("bankruptcy_declared", "konkur[sz]|^bankruptcy$|bankrot"),
    ("reorganisation_allowed", "reorganiza[ct]|restrukturaliza"),
    ("insolvency_declared", "upad[ek]|^(v )?insolvenc[eiy]$"),
    ("vat_unreliable", "nespolehliv"),
    ("vat_reliable", "spolehlivy platce"),
    ("struck_off", "vymaz"),
    ("dissolved", "^zanik|^zruseni( spolecnosti)?$"),
]
# The groups of divisions 01 to 09, and the classes that such a code looks like once it has lost its zero.
GROUPS_WITH_A_ZERO = frozenset(
    [
        "010",
        "011",
        "012",
        "013",
        "014",
        "015",
        "016",
        "017",
        "020",
        "021",
        "022",
        "023",
        "024",
        "030",
        "031",
        "032",
        "050",
        "051",
        "052",
        "060",
        "061",
        "062",
        "070",
        "071",
        "072",
        "080",
        "081",
        "089",
        "090",
        "091",
        "099",
    ]
)
_ALSO_CLASSES = frozenset({"1420", "1610", "3220", "8110", "9900"})


def country_code(text: str) -> str | None:
    return _COUNTRY.get(fold(text)) or (text.upper() if re.fullmatch("[A-Za-z]{2}", text) else None)


def event_name(text: str) -> str:
    words = fold(text).replace("-", " ")
    if re.fullmatch(r"[a-z]+([_ ][a-z]+)*[_ ](declared|ended|opened|started|allowed)", words):
        return "_".join(words.split())
    return next((name for name, pattern in _EVENTS if re.search(pattern, words)), "_".join(words.split()))


def nace_codes(text: pl.Series) -> pl.Series:
    """With the zero that a spreadsheet took. Where the other codes do not show whether it did, the code is unknown."""
    text = (
        text.str.replace(r"^(\d+)\s(\d{3})$", "$1$2")
        .str.replace(r"^(\d{3,6})[.,]0+$", "$1")
        .str.replace(r"^(\d+)[.,](\d+)(e0)?$", "$1.$2")
    )
    text = text.str.replace(r"^(\d\.)", "0$1")
    codes = [code for code in text.drop_nulls().unique() if code.isdecimal()]
    if any(code.startswith("0") for code in codes):
        return text
    suspects = [
        code for code in codes if len(code) in (4, 5) and code[-1] == "0" and "0" + code[:2] in GROUPS_WITH_A_ZERO
    ]
    lengths = {len(code) for code in codes if code not in suspects}
    mended: dict[str, str | None] = {}
    for code in suspects:
        could_be_whole = code in _ALSO_CLASSES or code.endswith("00") or len(code) == 5
        if len(code) + 1 in lengths and len(code) not in lengths:
            mended[code] = "0" + code
        elif len(code) == 4 and 4 not in lengths:
            mended[code] = None if could_be_whole else "0" + code
    return text.replace(mended)
