"""Tables of records with known contents, in random shapes. Names and titles are drawn from the lexicon's own words."""

import csv
import io
from datetime import date, timedelta
from random import Random
from typing import NamedTuple

import polars as pl
import xlsxwriter

from extract.reading import UnreadableError
from pipelines.options import reader_options
from pipelines.settings import Settings
from tests.support.generators.naming import steady_choice
from transform.interpret.files import read_checked
from transform.lexicon import lexicon

HEADINGS = {
    "company_id": ("company_id", "IČO", "IČ", "Registration number"),
    "name": ("name", "Název", "Obchodní firma", "Company name"),
    "country": ("country", "Stát", "Země"),
    "period_end": ("period_end", "Rozvahový den", "Balance sheet date"),
    "total_assets": ("total_assets", "Aktiva celkem", "Total assets"),
    "equity": ("equity", "Vlastní kapitál"),
    "sales": ("sales", "Tržby"),
    "item": ("item", "Položka", "Ukazatel"),
    "amount": ("amount", "Hodnota", "Částka"),
    "founded": ("founded", "Datum vzniku", "Date of incorporation"),
    "dissolved": ("dissolved", "Datum zániku", "Dissolution date"),
    "event": ("event", "Událost", "Typ události"),
    "date": ("date", "Datum", "Event date"),
    "parent_id": ("parent_id", "IČO matky", "Vlastník"),
    "child_id": ("child_id", "IČO dcery"),
    "relation": ("relation", "Vztah", "Typ vazby"),
    "share_pct": ("share_pct", "Podíl", "Podíl v %", "Ownership %", "Velikost podílu"),
    "valid_from": ("valid_from", "Platnost od", "start_date", "Datum vzniku"),
    "valid_to": ("valid_to", "Platnost do", "end_date", "Datum ukončení"),
    "exposure": ("exposure", "Expozice", "Saldo", "Outstanding balance"),
    "file": ("file", "Soubor"),
}
SPELLINGS = {
    "CZ": ("CZ", "cz", "Česko", "ČR", "Czech Republic", "CZE"),
    "SK": ("SK", "Slovensko", "Slovakia", "SVK"),
    "bankruptcy_declared": ("bankruptcy_declared", "Konkurz", "Prohlášen konkurs na návrh věřitele", "Went bankrupt"),
    "insolvency_proceedings_opened": ("Insolvenční návrh", "Návrh na prohlášení konkursu", "Filed for insolvency"),
    "insolvency_proceedings_ended": ("Insolvenční návrh zamítnut", "Zpětvzetí návrhu", "Petition withdrawn"),
    "dismissed_for_lack_of_assets": ("Návrh zamítnut pro nedostatek majetku", "Petition dismissed, no assets"),
    "insolvency_ended_in_failure": ("Konkurs zrušen po splnění rozvrhu", "Zrušení konkurzu pro nedostatek majetku"),
    "liquidation_started": ("V likvidaci", "Zrušení společnosti s likvidací", "Entered liquidation"),
    "enforcement_ended": ("Exekuce zastavena", "Výmaz exekuce", "Enforcement lifted"),
    "struck_off": ("Výmaz z obchodního rejstříku", "Struck off"),
    "ownership": ("ownership", "společník", "Jediný akcionář", "Shareholder"),
    "director": ("director", "jednatel", "člen představenstva", "jednatelka"),
}
EVENTS = list(SPELLINGS)[2:-2]
AMOUNTS = ("total_assets", "equity", "sales")
DATES = ("{:%Y-%m-%d}", "{0.day}. {0.month}. {0.year}", "{:%d.%m.%y}", "{:%d/%m/%Y}", "{:%m/%d/%Y}", "{:%d-%b-%Y}")
NONSENSE = {"event": "stav K3", "relation": "bývalý jednatel", "share_pct": "většina", "date": "loni", "sales": "pět"}


class Case(NamedTuple):
    name: str
    content: bytes
    kind: str  # as it is stored
    records: list[dict]
    is_spoiled: bool  # one cell is nonsense, and is not among the records


def _words(random):
    tags = ("total_row", "event_word", "no_amount", "slovak_word", "plan_row", "relation", "field")
    phrases = [entry.phrase for entry in lexicon().entries if entry.tag in tags and entry.phrase.isalpha()]
    return steady_choice(phrases, random).capitalize()


def _record(kind, number, random):
    """The first record's days are over 12, which shows the order of a slashed date."""
    company = f"{random.choice((0, 27, 99)) * 10**6 + 1000 * number + random.randrange(1, 1000):08}"
    name = f"{_words(random)}{random.choice((' s.r.o.', ', a.s.', ' Bäckerei s.r.o.'))}"
    day = date(random.randrange(1995, 2015), random.randrange(1, 13), random.randrange(1 if number else 13, 29))
    end = random.choice((None, day + timedelta(random.randrange(1, 3000))))
    assets = random.randrange(2000, 9_000_000)
    figures = {"total_assets": assets, "equity": assets // random.choice((2, 3, -7)), "sales": assets * 2}
    figures |= random.choice(({}, {}, {"sales": None})) if number else {}
    period = {"period_end": date(random.randrange(2015, 2025), 12, 31)}
    return {
        "panel": {"company_id": company, "name": name, "country": random.choice(("CZ", "SK")), **period, **figures},
        "facts": {"company_id": company, **period, **figures},
        "companies": {"company_id": company, "name": name, "founded": day, "dissolved": end},
        "events": {"company_id": company, "event": random.choice(EVENTS), "date": day},
        "links": {
            **{"parent_id": f"{random.randrange(1, 10**8):08}", "child_id": company},
            **{"relation": random.choice(("ownership", "director")), "share_pct": random.choice((5, 12.5, 50, 100))},
            **{"valid_from": day, "valid_to": end},
        },
        "portfolio": {"company_id": company, "name": name, "exposure": assets + 0.5},
        "manifest": {"file": f"scans/{number}.pdf", "company_id": company, **period},
    }[kind]


def _speller(random, is_typed):
    """How one table writes each value."""
    dates, no_amount = random.choice(DATES), random.choice(("", "n.a.", "NULL", "-", -999, -9999))
    no_end = random.choice(("", "NULL", "dosud", "0000-00-00", "1900-01-01", "31.12.9999"))
    groups, mark = random.choice((("", "."), (" ", ","), ("\u00a0", ","), (",", ".")))
    has_zeros, shares = random.random() < 0.5, random.choice(("{:g}", "{:g} %", "fraction"))

    def spelled(field, value):
        if value is None:
            return no_end if field in ("dissolved", "valid_to") else no_amount
        if field.endswith("_id"):
            return value if has_zeros else int(value)
        if field == "share_pct":
            return (
                "{}/{}".format(*(value / 100).as_integer_ratio())
                if shares == "fraction" and value == 50
                else (value if is_typed else shares.replace("fraction", "{:g}").format(value).replace(".", mark))
            )
        if isinstance(value, str):
            return random.choice(SPELLINGS.get(value, (value,)))
        if is_typed:
            return value
        return dates.format(value) if isinstance(value, date) else f"{value:,.2f}".translate({44: groups, 46: mark})

    return spelled


def _saved(rows, file_format, random):
    buffer = io.BytesIO()
    if file_format == "xlsx":
        with xlsxwriter.Workbook(buffer, {"default_date_format": "d.m.yyyy"}) as book:
            sheet = book.add_worksheet()
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        return buffer.getvalue()
    text = io.StringIO()
    csv.writer(text, delimiter=random.choice(";,\t")).writerows(rows)
    return text.getvalue().encode(random.choice(("utf-8", "utf-8-sig", "utf-16", "cp1250")))


def case(seed):
    random = Random(seed)
    kind = random.choice(("panel", "facts", "companies", "events", "links", "portfolio", "manifest"))
    file_format = random.choice(("csv", "csv", "xlsx"))
    records = [_record(kind, number, random) for number in range(random.randrange(2, 9))]
    spelled = _speller(random, is_typed=file_format == "xlsx")
    cells = [{field: spelled(field, value) for field, value in record.items()} for record in records]
    spoiled = [field for field in NONSENSE if field in records[-1] and random.random() < 0.1][:1]
    for field in spoiled:
        cells[-1][field] = NONSENSE[field]
    if kind == "facts":
        cells = [
            {"company_id": row["company_id"], "period_end": row["period_end"], "item": label, "amount": row[item]}
            for row in cells
            for item, label in ((item, random.choice(HEADINGS[item])) for item in AMOUNTS)
        ]
    fields = random.sample(list(cells[0]), len(cells[0])) if random.random() < 0.5 else list(cells[0])
    title = random.choice(([], [[f"Přehled: {_words(random)} s.r.o."], []], [["Export k 15. 3. 2025"]]))
    rows = [*title, [random.choice(HEADINGS[field]) for field in fields], *([row[f] for f in fields] for row in cells)]
    if kind in ("panel", "portfolio") and random.random() < 0.3:
        sums = {
            field: spelled(field, sum(r[field] or 0 for r in records))
            for field in (*AMOUNTS, "exposure")
            if field in fields
        }
        rows.append([(sums | {"company_id": "Celkem"}).get(field, "") for field in fields])
    if kind != "manifest" and random.random() < 0.3:
        rows += [[], ["Zdroj: vlastní evidence"]]
    stored = "panel" if kind == "facts" else kind
    return Case(f"{kind}_{seed}.{file_format}", _saved(rows, file_format, random), stored, records, bool(spoiled))


def outcome(table, options):
    """Right, set aside, wrong or silent. A spoiled table is right if it needs review and its other rows are read."""
    try:
        reading = read_checked(table.content, options)
    except UnreadableError:
        return "set aside"
    stored = [row for kind, data in reading.tables if kind == table.kind for row in pl.read_parquet(data).to_dicts()]
    key = "child_id" if table.kind == "links" else "company_id"
    read, expected = ({row[key]: row for row in rows} for rows in (stored, table.records))
    if table.is_spoiled:
        read.pop(table.records[-1][key], None)
        expected.popitem()
    pairs = [
        (read.get(company, {}).get(field), value)
        for company, record in expected.items()
        for field, value in record.items()
        if field != "name" or table.kind == "companies"
    ]
    if read.keys() - expected.keys() or reading.statements or any(got not in (None, value) for got, value in pairs):
        return "wrong"
    is_whole, is_loaded = all(got == value for got, value in pairs), reading.status is None
    if is_whole and is_loaded != table.is_spoiled:
        return "right"
    return "silent" if is_loaded else "set aside"


def play(seeds, folder):
    options = reader_options(Settings(), folder)
    return {table.name: outcome(table, options) for table in map(case, seeds)}
