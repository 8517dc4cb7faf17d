"""Which kind of table a header row announces, and what each of its columns holds."""

import re
from dataclasses import dataclass, field

from extract.reading import UnreadableError
from extract.wording.text import fold, parse_unit

_SYNONYMS = {
    "company_id": "ico|ic|identifikacni cislo|ico firmy|ico spolecnosti",
    "country": "zeme|stat|krajina",
    "period_end": "rozvahovy den|konec obdobi|obdobi do|ke dni|k datu|datum zaverky",
    "period_start": "zacatek obdobi|obdobi od",
    "fiscal_year": "rok|year|ucetni rok|ucetni obdobi",
    "currency": "mena",
    "unit": "jednotka|jednotky|unit czk",
    "item": "polozka|ukazatel",
    "amount": "castka|hodnota|value",
    "note": "poznamka",
    "name": "nazev|firma|obchodni firma|nazev firmy|company name|obchodni jmeno",
    "nace": "cz nace",
    "legal_form": "pravni forma|forma",
    "region": "kraj|okreslau",
    "employees": "katpo",
    "founded": "datum vzniku|vznik|ddatvzn",
    "dissolved": "datum zaniku|zanik|ddatzan",
    "as_of": "datplat",
    "event": "udalost",
    "date": "datum",
    "parent_id": "ico matky|matka|vlastnik",
    "child_id": "ico dcery|dcera",
    "relation": "vztah",
    "share_pct": "podil",
    "valid_from": "platnost od|od|date from",
    "valid_to": "platnost do|do|date to",
    "file": "soubor",
    "filed_on": "datum podani|podano",
    "is_consolidated": "konsolidovano|consolidated",
}
_UNIT_SUFFIX = re.compile(r"[ ,_]*[(\[]? ?(?:v ?)?(?:celych )?\b((?:tis|mil)\w*\.? ?(?:kc|czk)?|kc|czk) ?[)\]]?$")

_PERIOD = ("period_end", "fiscal_year", "period_start", "currency", "unit", "filed_on", "is_consolidated")
_PROFILE = ("name", "nace", "legal_form", "region", "employees", "founded", "dissolved")
# In the order they are tried: the columns that make the kind, then the others it understands.
KINDS: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "links": (("parent_id", "child_id", "relation"), ("share_pct", "valid_from", "valid_to", "country")),
    "events": (("company_id", "event", "date"), ("country",)),
    "facts": (("company_id", "period_end", "item", "amount"), ("country", "note", *_PERIOD)),
    "panel": (("company_id", "period_end"), ("country", *_PERIOD, *_PROFILE)),
    "manifest": (("file", "company_id"), ("country", "period_end", "unit", "filed_on")),
    "companies": (("company_id", "name"), ("country", "as_of", *_PROFILE)),
}


def name_key(text: str) -> str:
    return re.sub(r"[^a-z0-9]", "", fold(text))


FIELDS = {name_key(name): own for own, names in _SYNONYMS.items() for name in (own, *names.split("|"))}


@dataclass
class Header:
    kind: str
    fields: dict[str, int]  # name to position
    amounts: dict[str, int]
    units: dict[str, float]  # where a heading names its own, as in "Aktiva celkem (tis. Kč)"
    width: int
    ignored: list[str] = field(default_factory=list)

    @property
    def is_business_register(self) -> bool:
        """The statistical office's bulk file (RES)."""
        return self.kind == "companies" and {"ddatpakt", "rosforma"} <= set(map(name_key, self.ignored))


def read_header(cells: list[str], amount_names: dict[str, str]) -> Header | None:
    named: dict[str, list[int]] = {}
    units = {}
    for position, cell in enumerate(cells):
        suffix = _UNIT_SUFFIX.search(fold(cell))
        key = name_key(cell)
        if suffix and key not in FIELDS:
            key = name_key(fold(cell)[: suffix.start()])
        if name := FIELDS.get(key) or amount_names.get(key):
            named.setdefault(name, []).append(position)
            if suffix and (unit := parse_unit(suffix[1])):
                units[name] = unit
    if "date" in named and not named.keys() & {"event", "period_end", "fiscal_year"}:
        named["period_end"] = named.pop("date")
    amounts = [name for name in named if name not in _SYNONYMS]
    present = {*named, "period_end"} if "fiscal_year" in named else set(named)
    for kind, (required, optional) in KINDS.items():
        if present.issuperset(required) and (kind != "panel" or amounts):
            used = [name for name in named if name in (*required, *optional) or (kind == "panel" and name in amounts)]
            if repeated := [cells[i] for name in used if len(named[name]) > 1 for i in named[name]]:
                raise UnreadableError(f"columns {_listed(repeated)} mean the same; keep one", "needs_review")
            positions = {named[name][0] for name in used}
            return Header(
                kind,
                {name: named[name][0] for name in used if name not in amounts},
                {name: named[name][0] for name in used if name in amounts},
                units,
                max(i for i, cell in enumerate(cells) if cell.strip()) + 1,
                [cell.strip() for i, cell in enumerate(cells) if cell.strip() and i not in positions],
            )
    return None


def why_no_header(rows: list[list[str]], amount_names: dict[str, str]) -> str | None:
    """What the likeliest header row lacks."""
    for cells in rows:
        names = {FIELDS.get(key) or ("amounts" if key in amount_names else "") for key in map(name_key, cells)}
        names |= {"period_end"} if "fiscal_year" in names else set()
        kind = "panel" if "amounts" in names else max(KINDS, key=lambda k: len(names.intersection(KINDS[k][0])))
        required = KINDS[kind][0]
        if len(names.intersection((*required, "amounts"))) > 1 and (missing := set(required) - names):
            return f"the header is close to that of the {kind} table, but lacks {', '.join(sorted(missing))}"
    return None


def _listed(texts: list[str]) -> str:
    return ", ".join(repr(text[:60]) for text in texts)
