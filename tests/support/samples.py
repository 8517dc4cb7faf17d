"""A fixed set of inputs for each reader. Adding one changes that reader's record, so do it with a new version."""

import gzip
import json
from dataclasses import replace
from datetime import date

from examples.esef import inline_report, package, tagged
from examples.inventing import as_tax_xml, random_filing
from examples.printing import Style, print_filing
from tests.support.generators.imposing import wrapped
from tests.support.generators.printed_files import case, printed
from tests.support.site import ROOT
from tests.support.tables import TABLES, as_csv, as_parquet, as_xls, as_xlsx, zipped

END = date(2022, 12, 31)
STYLES = [
    Style(),
    Style(font="Helvetica", has_rules=False, has_gross=False, is_prior_first=True, has_year_headings=True),
    Style(quarter_turns=1, unit=1, thousands=".", decimals=",00", negative="({})", zeros="printed"),
    Style(has_marks=False, has_row_numbers=False, zeros="omitted", amounts_on_line="first", repeats_headings=False),
    Style(has_relative_marks=True, correction_sign=-1, unit=None, title_prefix="KONSOLIDOVANÁ "),
]


def _files():
    tax_return = as_tax_xml(random_filing(1, END))
    yield gzip.compress(tax_return, mtime=0)
    yield zipped({})
    yield zipped(
        {"27830586/a.xml": tax_return, "../b.xml": b"b", "__MACOSX/c": b"c", "20230630_d.zip": zipped({"e": b"e"})}
    )

    yield from (wrapped(tax_return, container, "return.xml") for container in ("asice", "zfo", "portfolio"))


def _unknown():
    yield from (b"<nothing/>", b'{"a": 1}', b"{", zipped({"[Content_Types].xml": b"", "word/document.xml": b""}))


def _tables():
    for name, rows in TABLES.items():
        yield from (as_csv(rows), as_csv(rows, ";", "cp1250", thousands=".", decimal=","), as_xlsx(rows), as_xls(rows))
        if name != "statement":
            yield as_parquet(rows)
    yield (ROOT / "examples/inbox/bak/vykazy_2008_2011.csv").read_bytes()
    yield (ROOT / "examples/inbox/receivables/saldo_2026-11.csv").read_bytes()
    yield b"ico;rok;total_assets;colour\n19;2020;1.234;red\n"


def _tax_xml():
    for seed, year, extent, root in (
        (1, 2022, "full", "DPPDP9"),
        (2, 2014, "small", "DPPDP8"),
        (3, 2022, "micro", "UcetniZaverka"),
    ):
        yield as_tax_xml(random_filing(seed, date(year, 12, 31), extent), root, kind="BD"[seed % 2])


def _xbrl():
    amounts = {"Assets": "1 200", "Equity": "300", "CurrentAssets": "sedm"}
    facts = [tagged(f"ifrs:{name}", f"end{year}", text) for name, text in amounts.items() for year in (2025, 2024)]
    report = inline_report([*facts, tagged("ifrs:Revenue", "year2025", 70), tagged("ifrs:Assets", "segment", 5)])
    yield from (report, package(report))


def _registers():
    subject = {"ico": "99000011", "obchodniJmeno": "Vzor s.r.o.", "pravniForma": "112", "datumVzniku": "2001-02-03"}
    facts = {"czNace": ["62010"], "dic": "CZ99000011", "datumAktualizace": "2024-01-05"}
    yield json.dumps(subject | facts).encode()
    yield json.dumps({"ekonomickeSubjekty": [subject | facts | {"datumZaniku": "2023-04-05"}]}).encode()


def _pages():
    for seed, style in enumerate(STYLES):
        year, extent = (2022, 2013)[seed % 2], ("full", "small", "micro")[seed % 3]
        yield print_filing(random_filing(seed, date(year, 12, 31), extent), style, pages_before=seed % 2)
    yield (ROOT / "examples/inbox/bak/zaverka_2013.pdf").read_bytes()
    for seed in range(1, 13):
        filing, other, design = case(seed)
        # The generator draws these from the lexicon, and a new row there is no new reading.
        filing.name = other.name = "Vzor s.r.o."
        yield printed(filing, other, replace(design, container="", title_line=""))


def samples(reader):
    return list(globals()[f"_{reader}"]())
