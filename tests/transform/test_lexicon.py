"""What a text may mean: dates, units, captions, titles and the facts of a title block."""

import io
from datetime import date

import pytest
from reportlab.pdfgen.canvas import Canvas

from extract.filing_codes import FilingCode
from extract.options import Options
from extract.reading import Caption
from extract.text import filed_date, fold, has_valid_check_digit
from pipelines.options import reader_options
from pipelines.settings import Settings
from tests.support.prints import draw_rows
from transform import lexicon
from transform.interpret.files import read_checked
from transform.interpret.pages.page_judge import JUDGE
from transform.lexicon import captions, dates, grammar, heading, units, wording

END = date(2023, 12, 31)


@pytest.mark.parametrize(
    "text",
    [
        *("31.12.2023", "31. 12. 2023", "31.12.23", "31/12/2023", "12/31/2023", "31-12-2023", "k 31.12 2023"),
        *("2023-12-31", "2023-12-31T00:00:00", "2023/12/31", "31. prosince 2023", "k 31. prosinci 2023"),
        *(
            "31.prosince2023",
            "31. decembra 2023",
            "31 December 2023",
            "31st Dec 2023",
            "December 31, 2023",
            "31-Dec-23",
        ),
    ],
)
def test_a_day(text):
    assert dates.parse_date(text) == END


@pytest.mark.parametrize("text", ["31.2.2023", "500/2002 Sb.", "12/2023", "31 Decimals 2023", "99003112", "31.12."])
def test_no_day(text):
    assert dates.parse_date(text) is None


def test_june_and_july_differ_by_their_endings():
    texts = "1. června 2023", "1. červnu 2023", "1. července 2023", "1. červenci 2023", "1. júna 2023", "1. júla 2023"
    assert [dates.parse_date(text).month for text in texts] == [6, 6, 7, 7, 6, 7]


def test_the_dates_and_ids_of_registers():
    assert [filed_date(text) for text in ("2023-12-31+01:00", "31.12.2023", "2023-02-31", "")] == [END, END, None, None]
    # 9*8 + 9*7 + 4*2 = 143 = 13*11, which gives the digit 1
    assert has_valid_check_digit("99000041") and not has_valid_check_digit("99000042")


@pytest.mark.parametrize(
    ("text", "unit", "currency"),
    [
        *((text, 1e3, "CZK") for text in ("v tis. Kč", "tis.Kč", "vtis.Kč", "TCZK", "kCZK", "CZK '000", "000 Kč")),
        *((text, 1e3, "CZK") for text in ("v 1 000 Kč", "in thousands of CZK", "v celých tisících korun českých")),
        *((text, 1e3, "CZK") for text in ("Kč (tis.)", "v t1s. Kč", "v tlsících Kč", "FY23 tis. Kč", "2023 tis. Kč")),
        *((text, 1e3, None) for text in ("tisíce", "Tržby (tis.)", "in '000")),
        *((text, 1e6, "EUR") for text in ("EURm", "€m", "mil. €", "v miliónoch eur", "in EUR millions", "MEUR")),
        *((text, 1, "CZK") for text in ("Kč", "Tržby, Kč", "v korunách", "v Kč k 31.12.2023", "Celkem [Kč]")),
        ("v mld. Kč", 1e9, "CZK"),
        *((text, None, None) for text in ("Tisk", "Milín", "Milk", "Mil Stavby s.r.o.", "Alfa Euro", "100 000 Kč")),
    ],
)
def test_a_unit_in_a_cell(text, unit, currency):
    stated = units.read_unit(text)
    assert (stated.unit, stated.currency) == (unit, currency)


@pytest.mark.parametrize(
    ("phrases", "unit"),
    [
        (["Rozvaha", "(v celých", "tisících Kč)"], 1e3),
        (["Rozvaha v Kč k 31.12.2023"], 1),
        (["Jednotka:", "Kč"], 1),
        (["v celých", "Kč"], None),  # a word is lost between them
        (["pokuta 1.500.000 Kč"], None),
        (["majetek nad 80 tis. Kč"], None),
        (["v tis. Kč", "v mil. Kč"], None),
        *((["Měna / jednotky:", text], 1e3) for text in ("CZK / tisíce", "Kč (tisíce)", "tisíce / CZK", "Kč x 1000")),
        *(([text], 1e3) for text in ("in CZK - thousands", "Amounts in CZK (000)", "v Kč (x1000)", "in CZK/1000")),
        *((["Měna: CZK", text], 1e3) for text in ("Jednotka: tisíce", "Jednotka: 1000", "Scale: 1,000")),
        (["Měna: CZK", "Limit: 1000"], None),
        *(
            ([text], 1e3)
            for text in ("CZK in 1,000s", "CZK in K", "CZK (k)", "CZK`000", "in CZK thds", "Údaje x 1 000 Kč")
        ),
        *(([text], 1e6) for text in ("CZK (m)", "in CZK mm", "in CZK mill.")),
        (["v Kč, zaokrouhleno na tisíce"], None),
        (["Částky v Kč", "Přesnost: tisíce"], None),
        *((texts, 1) for texts in (["v Kč", "Účetní jednotka:", "Milion Praha s.r.o."], ["v Kč - Tisíc chutí s.r.o."])),
    ],
)
def test_the_unit_of_a_title(phrases, unit):
    assert units.stated_unit(phrases).unit == unit


def test_a_column_of_units():
    texts = "1000", "1.000", "1 000 Kč", "1 tis. Kč", "tis. Kč", "Kč", "kusy"
    assert [units.parse_unit(text) for text in texts] == [1e3, 1e3, 1e3, 1e3, 1e3, 1, None]


@pytest.mark.parametrize(
    ("text", "caption"),
    [
        *((text, Caption(year=2023)) for text in ("2023", "2 023", "2023.0", "FY23", "2023A", "2023/4Q", "r. 2023")),
        *((text, Caption(year=2023, end=END)) for text in ("12/2023", "2023-12", "12.2023", "Dec-23", "prosinec 2023")),
        *((text, Caption(year=2023, spans_years=True)) for text in ("2022/2023", "2022/23", "22/23", "FY 2022/23")),
        *((text, Caption(year=2024, aside="plan")) for text in ("2024E", "2024 (P)", "Plán 2024", "FY24 budget")),
        *((text, Caption(year=2023, aside="interim")) for text in ("Q2 2023", "H1 2023", "9M 2023", "2023 YTD")),
        *((text, Caption(period="current")) for text in ("Běžné období 1", "běžnéobdobí", "Bčžné účetní obdobf")),
        ("1.1. - 31.12.2023", Caption(start=date(2023, 1, 1), end=END, year=2023)),
        ("leden - prosinec 2023", Caption(start=date(2023, 1, 1), end=END, year=2023)),
        ("18 měsíců končících 31.12.2023", Caption(end=END, year=2023, months=18)),
        ("Bezprostredne predchádzajúce účtovné obdobie", Caption(period="prior")),
        ("2023 před opravou", Caption(year=2023, version="original")),
        ("Skutečnost", Caption()),
        *(
            (text, None)
            for text in ("-2023", "(2023)", "2023,5", "20231", "K.", "Planeta", "Odpad", "Podíly", "Rok: 2023")
        ),
    ],
)
def test_a_caption(text, caption):
    assert captions.column_caption(text) == caption


@pytest.mark.parametrize(
    ("text", "item", "aside"),
    [
        ("Aktiva celkem k 31.12.2023", "aktiva celkem", None),
        ("Závazky k úvěrovým institucím za rok 2023", "zavazky k uverovym institucim", None),
        ("Share capital 2023", "share capital", None),
        ("Property, plant and equipment FY23", "property, plant and equipment", None),
        ("Change in inventories 2023", "change in inventories", None),
        ("Tržby plán 2023", "trzby plan", "plan"),
        ("Tržby 2023 vs 2022", "trzby vs", "difference"),
    ],
)
def test_an_item_with_its_period(text, item, aside):
    rest, caption = captions.split_period(text)
    assert (rest, caption.year, caption.aside) == (item, 2023, aside)


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        *((text, "assets") for text in ("R O Z V A H A", "ROZ VAHA", "ROZVAHAvplnémrozsahu", "Příloha č. 1 Rozvaha")),
        *((text, "assets") for text in ("II. Konsolidovanározvaha", "Súvaha", "Statement of financial position")),
        *(
            (text, "income")
            for text in ("VÝKAZZISKUAZTRÁTY", "V Ý K A Z Z I S K U A Z T R Á T Y", "Výkaz zlsku a ztrát")
        ),
        *((text, "cash_flow") for text in ("Přehled o pencžních tocích", "CASHFLOW")),
        ("Příloha", "other"),
        *((text, None) for text in ("Rozvahový den", "rozvahy k 31.12.2023", "Balance sheet date", "Příloha č. 2")),
    ],
)
def test_a_title(text, kind):
    assert wording.kind_of_title(fold(text)) == kind


@pytest.mark.parametrize(
    ("phrase", "name"),
    [
        ("Obchodní firma: Alfa Kovo s.r.o., IČO 99000041", "Alfa Kovo s.r.o."),
        ("Rozvaha - A + K s.r.o.", "A + K s.r.o."),
        ("Rozvaha společnosti Alfa, a. s., v likvidaci k 31.12.2023", "Alfa, a. s., v likvidaci"),
        ("Zemědělské družstvo Lipová | Lipová 1", "Zemědělské družstvo Lipová"),
        ("Právní forma: s.r.o.", None),
        ("se zákonem a s vyhláškou", None),
    ],
)
def test_a_name(phrase, name):
    assert heading.read_heading([phrase]).name == name


def test_the_words_of_a_name_say_nothing_of_the_accounts():
    facts = heading.read_heading(["Tiskárna Consolidated Interim s.r.o. k 31.12.2023", "lČ: 9 9 0 0 0 0 4 1"])
    assert (facts.is_consolidated, facts.is_interim, facts.period_end, facts.company_id) == (
        None,
        None,
        END,
        "99000041",
    )
    assert heading.read_heading(["Alfa a.s.", "KONSOLlDOVANÁ ROZVAHA"]).is_consolidated
    assert heading.read_heading(["Non-consolidated balance sheet"]).is_consolidated is False


def test_a_form_that_is_no_business():
    assert wording.other_form("podle vyhlasky c. 504/2002 sb.") is FilingCode.NON_PROFIT
    assert wording.other_form("pohledavky za bankami 5 zavazky vuci bankam 3") is FilingCode.BANK
    assert wording.other_form("zavazky vuci bankam 3 zavazky vuci bankam 4") is None


def test_which_words_of_a_scan_need_care():
    assert all(map(JUDGE.needs_care, ("honsolidovana rozvaha", "v tisfcich kc", "ico:", "alfa s. r. o.")))
    assert not any(map(JUDGE.needs_care, ("konsolidovana rozvaha", "v plnem rozsahu", "opravy a udrzovani")))


GERMAN = """tag,value,language,phrase
title,income,de,Gewinn- und Verlustrechnung
column_period,current,de,Geschäftsjahr
column_period,prior,de,Vorjahr
as_at,,de,zum
in_unit,,de,in
scale,1000,de,Tausend
"""


def _forget_the_lexicon():
    for module in (lexicon, grammar, dates, units, captions, heading, wording):
        for cached in vars(module).values():
            getattr(cached, "cache_clear", list)()


def _german_print():
    buffer = io.BytesIO()
    canvas = Canvas(buffer)
    canvas.drawString(40, 800, "Gewinn- und Verlustrechnung zum 31. Oktober 2023")
    canvas.drawString(40, 784, "in Tausend EUR")
    rows = [
        ("", "", "Vorjahr", "Geschäftsjahr"),
        ("I.", "Trzby z prodeje vyrobku a sluzeb", "800", "900"),
        ("A.", "Vykonova spotreba", "650", "700"),
        ("*", "Provozni vysledek hospodareni", "150", "200"),
        ("***", "Vysledek hospodareni za ucetni obdobi", "150", "200"),
    ]
    draw_rows(canvas, rows)
    canvas.save()
    return buffer.getvalue()


@pytest.fixture
def teach(tmp_path, monkeypatch, request):
    """Adds a file of rows to the lexicon."""

    def add(rows):
        (tmp_path / "german.csv").write_text(rows, "utf-8")
        monkeypatch.setattr(lexicon, "FILES", [*lexicon.FILES, tmp_path / "german.csv"])
        request.addfinalizer(_forget_the_lexicon)
        _forget_the_lexicon()

    return add


def test_one_heading_in_a_fourth_language_takes_one_row(teach):
    sheet = "Rozvaha v tis. Kč;2024 Planung;2023\nAktiva celkem;990;900\nStálá aktiva;690;600\nOběžná aktiva;300;300\n"

    def latest():
        statement = read_checked(sheet.encode(), Options()).statements[0]
        return statement.heading.year, statement.lines[0].current

    assert latest() == (2024, 990)
    teach("tag,value,language,phrase\nno_actual,plan,de,Planung\n")
    assert latest() == (2023, 900)


@pytest.mark.parametrize(
    "table",
    [
        "Rozvaha v tis. Kč\n{company_id};00000019\n{item};2024;2023\nAktiva celkem;990;900\nOběžná aktiva;990;900\n",
        "Rozvaha k 31.12.2024 v tis. Kč\n{company_id};00000019;00000027\nAktiva celkem;99;90\nOběžná aktiva;99;90\n",
        "{company_id};{item};{unit};2024\n00000019;Aktiva celkem;1000;990\n00000019;Oběžná aktiva;1000;990\n",
        "{company_id};{unit};Rok;Aktiva celkem\n00000019;1000;2024;990\n",
    ],
)
def test_a_heading_of_the_users_counts_wherever_a_row_of_the_lexicon_does(table, tmp_path):
    shipped = {"company_id": "IČO", "item": "Položka", "unit": "Jednotka"}
    users = {"company_id": "Klient č.", "item": "Co", "unit": "Násobek údaje"}
    options = reader_options(Settings(headings={text: field for field, text in users.items()}), tmp_path)
    expected, reading = (read_checked(table.format(**headings).encode(), options) for headings in (shipped, users))
    assert expected.has_figures and expected.status is reading.status is None
    assert [(each.heading, each.lines) for each in reading.statements] == [
        (each.heading, each.lines) for each in expected.statements
    ]
    assert reading.tables == expected.tables


def test_a_fourth_language_takes_rows_of_data_and_no_code(teach):
    assert wording.kind_of_title("gewinn- und verlustrechnung") is None and not captions.column_caption("Vorjahr")
    teach(GERMAN)

    reading = read_checked(_german_print(), Options())
    [statement] = reading.statements
    facts = statement.heading
    assert (reading.status, facts.period_end, facts.unit, facts.currency) == (None, date(2023, 10, 31), 1e3, "EUR")
    assert [(line.current, line.prior) for line in statement.lines] == [(900, 800), (700, 650), (200, 150), (200, 150)]
    assert wording.kind_of_title("gewinn- und verlustrechnung") == "income"
    assert captions.column_caption("31. Dezember 2023") == Caption(year=2023, end=END)  # the months come with it
