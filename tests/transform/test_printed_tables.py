"""Tables on pages: their grids, their small amounts, and those that are no statements."""

from datetime import date

import pytest

from extract.page.words import Word, text_lines
from tests.transform.test_interpreter import (
    BOTH,
    LAST_YEAR,
    THIS_YEAR,
    TITLE,
    as_text,
    assets,
    cells,
    codes,
    page,
    read_text,
    sheet,
    typeset,
)
from transform.interpret.codes import StatementCode
from transform.interpret.pages.printed import read_statements
from transform.interpret.pages.tables import read_tables
from transform.prove.proving import proved

NINE_MONTHS = "7700 4200 3500 7700 3100 4600"
IN_SEPTEMBER = [*TITLE[:2], "Rozvaha k 30.9.2025", TITLE[3]]
HEADER = ["Označení", "Text", "Běžné období", "Minulé období"]
INCOME = [*TITLE[:2], "Výkaz zisku a ztráty k 31.12.2014", TITLE[3]]
ORCHARD = ["Jablka", "Hrušky", "Švestky", "Třešně", "Meruňky", "Broskve", "Ořechy", "Rybíz"]


def test_a_table_of_any_wording_is_a_grid():
    rows = [["", "", "2024", "2023"], ["", "Turnover", "900", "800"], ["", "Overheads", "(300)", ""]]
    lines = typeset(["Group figures"], [*rows, ["", "Surplus", "600", "800"]])
    lines[3].words[0] = lines[3].words[0]._replace(left=102)
    [table] = read_tables(lines, 7)
    assert [(row.texts, row.cells[1].indent, row.page) for row in table.grid.rows] == [
        (["", "Turnover", "900", "800"], 0, 7),
        (["", "Overheads", "(300)", ""], 12, 7),
        (["", "Surplus", "600", "800"], 0, 7),
    ]
    assert table.grid.above == ["Group figures", "2024 2023"]
    assert [column.caption.year for column in table.columns] == [2024, 2023]


@pytest.mark.parametrize("read", [sheet, page])
@pytest.mark.parametrize("heading", ["1-9/2025", "30.9.2025", "9M 2025"])
def test_a_part_of_a_year_is_left_out_beside_whole_ones(read, heading):
    reading = read(IN_SEPTEMBER, (heading, "2024", "2023"), (NINE_MONTHS, THIS_YEAR, LAST_YEAR))
    assert (assets(reading), reading.status, codes(reading)) == (BOTH, None, {StatementCode.INTERIM})
    assert date(2025, 9, 30) not in {statement.heading.period_end for statement in reading.statements}


@pytest.mark.parametrize(
    ("headings", "totals"),
    [(("1-9/2025", "2024"), {2024: 7400}), (("30.9.2025", "31.12.2024"), {2025: 7700, 2024: 7400})],
)
def test_a_printed_form_that_is_headed_by_days_closes_a_short_period(headings, totals):
    reading = page(IN_SEPTEMBER, headings, (NINE_MONTHS, THIS_YEAR))
    assert (assets(reading), reading.status) == (totals, None)


def test_a_lost_minus_comes_back_to_an_amount_of_one():
    rows = [
        ["**", "Výsledek hospodaření za běžnou činnost", "-4 311", "800"],
        ["*", "Mimořádný výsledek hospodaření", "-70", "0"],
        ["T.", "Převod podílu na výsledku hospodaření společníkům", "1", "0"],
        ["***", "Výsledek hospodaření za účetní období", "4 380", "800"],
    ]
    [statement] = proved(read_statements({1: typeset(INCOME, [HEADER, *rows])}, (), "pdf")).statements
    assert [line.current for line in statement.lines] == [-4311, -70, -1, -4380]


def test_a_first_row_of_single_digits_is_no_numbering_of_the_columns():
    rows = [["A.", "Pohledávky za upsaný základní", "", ""], ["", "kapitál", "1", "0"]]
    rows += [["B.", "Stálá aktiva", "4100", "4000"], ["", "Aktiva celkem", "4101", "4000"]]
    [table] = read_tables(typeset(TITLE, [HEADER, *rows]), 1)
    assert ["1", "0"] in [row.texts[2:] for row in table.grid.rows]


def test_a_misread_numbering_of_the_columns_is_no_row():
    rows = [["", "", "1", "1"], ["", "Aktiva celkem", "4100", "4000"], ["B.", "Stálá aktiva", "4100", "4000"]]
    [table] = read_tables(typeset(TITLE, [HEADER, *rows]), 1)
    assert [row.texts[1] for row in table.grid.rows] == ["Aktiva celkem", "Stálá aktiva"]


@pytest.mark.parametrize("read", [sheet, page])
def test_references_to_the_notes_do_not_add_up_by_rounding(read):
    columns = "4.1 1.9 2.5 5.3 2.1 2.9", THIS_YEAR, LAST_YEAR
    reading = read(TITLE, ("", "Běžné období", "Minulé období"), columns)
    assert (assets(reading), reading.status) == (BOTH, None)


@pytest.mark.parametrize(
    ("title", "code", "status"),
    [
        ([], StatementCode.UNKNOWN_TABLE, "needs_review"),
        (["Příloha k účetní závěrce"], StatementCode.NO_KNOWN_KIND, None),
    ],
)
def test_a_printed_table_of_no_known_kind_has_a_finding(title, code, status):
    rows = [["", label, f"{310 + 7 * index}", f"{520 - 9 * index}"] for index, label in enumerate(ORCHARD)]
    pages = {1: typeset(TITLE, cells(("2024", "2023"), (THIS_YEAR, LAST_YEAR))), 2: typeset(title, [HEADER, *rows])}
    reading = read_statements(pages, (), "pdf")
    assert (assets(reading), reading.status, codes(reading)) == (BOTH, status, {code})


@pytest.mark.parametrize(
    ("table", "code"),
    [
        ("Položka;2024;2023\n;310;520\n", StatementCode.NO_LABELS),
        ("Plán\nPoložka;2024;2023\nJablka;310;520\n", StatementCode.NO_KNOWN_KIND),
    ],
)
def test_a_typed_table_of_no_known_kind_has_a_finding(table, code):
    reading = read_text(as_text(TITLE) + table)
    assert (assets(reading), reading.status, codes(reading)) == (BOTH, None, {code})


def on_pages(*pages):
    return proved(read_statements(dict(enumerate(pages, start=1)), (), "pdf"))


@pytest.mark.parametrize(
    "title",
    ["Příloha č. 2 – Plánovaná rozvaha (v tis. Kč)", "Rozpočet 2025", "Rozvaha - výhled", "Očekávaná skutečnost 2025"],
)
@pytest.mark.parametrize("is_first", [False, True])
def test_a_printed_plan_is_left_out_with_its_other_side_overleaf(title, is_first):
    planned = cells(("2025",), (NINE_MONTHS,))
    plan = [typeset([title], planned[:4]), typeset([], planned[4:])]
    accounts = [typeset(TITLE, cells(("2024", "2023"), (THIS_YEAR, LAST_YEAR)))]
    reading = on_pages(*(plan + accounts if is_first else accounts + plan))
    assert (assets(reading), reading.status, codes(reading)) == (BOTH, None, {StatementCode.PLAN_TABLE})
    assert [statement.heading.year for statement in reading.statements] == [2024, 2024]


@pytest.mark.parametrize(
    "line",
    [
        "Plán byl splněn",
        "Změna sídla",
        "investice podle plánu",
        "Podrobnosti uvádí rozpočet.",
        "Valná hromada po delší rozpravě jednomyslně schválila rozpočet pro příští rok",
    ],
)
def test_a_plan_in_the_prose_above_a_statement_is_no_title(line):
    reading = page([line, *TITLE], ("2024", "2023"), (THIS_YEAR, LAST_YEAR))
    assert (assets(reading), reading.status, codes(reading)) == (BOTH, None, set())


@pytest.mark.parametrize("read", [sheet, page])
@pytest.mark.parametrize(
    ("period", "is_interim"),
    [
        ("Období: leden – září 2025", True),
        ("Období: 01/2025 - 09/2025", True),
        ("k 30.9.2025 za 3. čtvrtletí", True),
        ("as at 30 September 2025, YTD", True),
        ("k 30.9.2025, účetní období 1.1.2025 - 31.12.2025", True),
        ("k 30.9.2025", None),
        ("Období: 1-9/2025, zkrácené účetní období", None),
        ("Období: 10/2024 - 09/2025", None),
        ("Období: březen – prosinec 2025", None),
        ("za období od 1.1.2025 do 30.9.2025", None),
    ],
)
def test_a_title_of_some_months_is_interim(read, period, is_interim):
    reading = read([*TITLE[:2], "Rozvaha", period, TITLE[3]], HEADER[2:], (NINE_MONTHS, THIS_YEAR))
    assert [statement.heading.is_interim for statement in reading.statements] == [is_interim] * 2


@pytest.mark.parametrize("heading", ["Index", "Plán", "Meziroční změna"])
def test_the_heading_of_an_empty_column_is_no_title(heading):
    rows = cells(("2024", "2023"), ("7400 7500 -100 7400 2900 4500", LAST_YEAR))
    reading = on_pages(typeset(TITLE, [[*row, "" if row[2][-2:] == "00" else heading] for row in rows]))
    assert (assets(reading), reading.status) == (BOTH, None)


def test_the_head_of_a_page_gives_its_unit_to_both_halves():
    income = [["", "Text", "2024", "2023"], ["I.", "Tržby z prodeje výrobků a služeb", "900", "800"]]
    income += [["A.", "Výkonová spotřeba", "500", "450"], ["D.", "Osobní náklady", "300", "280"]]
    income += [["*", "Provozní výsledek hospodaření", "100", "70"]]
    left = typeset(
        ["Vzor s.r.o., IČO: 10000011, částky v tis. Kč", TITLE[2]], cells(("2024", "2023"), (THIS_YEAR, LAST_YEAR))
    )
    right = typeset(["", "Výkaz zisku a ztráty k 31.12.2024"], income)
    words = [word for line in left for word in line.words]
    words += [word._replace(left=word.left + 400, right=word.right + 400) for line in right for word in line.words]
    reading = on_pages(text_lines(words, left[0].currencies))
    units = {statement.kind: statement.heading.unit for statement in reading.statements}
    assert units == {"assets": 1000, "liabilities": 1000, "income": 1000}


def test_a_translation_under_a_label_is_no_empty_part_of_that_row():
    rows = [("", "PASIVA CELKEM", 7400), ("A.", "Vlastní kapitál", 2900), ("A.I.", "Základní kapitál", 900)]
    rows += [
        ("A.IV.", "Výsledek hospodaření minulých let", 2000),
        ("B.+C.", "Cizí zdroje", 4500),
        ("B.", "Rezervy", 500),
    ]
    rows += [("", "Provisions", ""), ("C.", "Závazky", 4000), ("C.II.", "Krátkodobé závazky", 4000)]
    reading = on_pages(typeset(TITLE, [HEADER[:3], *([mark, label, str(amount)] for mark, label, amount in rows)]))
    assert (len(reading.statements), reading.status) == (1, None)


@pytest.mark.parametrize(
    "lines",
    [
        ["Jediným společníkem je Jiná a.s., IČO 10000020. Účetní závěrku tvoří rozvaha."],
        ["Jediným společníkem je od loňského roku Jiná a.s.,", "IČO 10000020."],
        ["Mateřská společnost: Jiná a.s., IČO 10000020"],
        ["Největším odběratelem je Jiná a.s., IČO 10000020."],
    ],
)
def test_another_companys_id_in_the_report_is_not_that_of_the_statements(lines):
    head = ["Vzor s.r.o.", "Výroční zpráva 2024"]
    statements = typeset([*head, *TITLE[2:]], cells(("2024", "2023"), (THIS_YEAR, LAST_YEAR)))
    reading = on_pages(typeset([*head, TITLE[1]], []), typeset([*head, *lines], []), statements)
    assert [statement.heading.company_id for statement in reading.statements] == ["10000011"] * 2


@pytest.mark.parametrize("read", [sheet, page])
@pytest.mark.parametrize("is_first", [False, True])
@pytest.mark.parametrize(
    "line",
    [
        "Zpracoval: Účto Plus s.r.o., IČO: 10000020",
        "Účetní kancelář Účto Plus s.r.o., IČ 10000020",
        "Licence: Účto Plus s.r.o., IČO 10000020",
        "Daňový poradce: Jan Novák, IČO 10000020",
        "Schváleno valnou hromadou ke dni 30.6.2025",
        "Kurz ČNB k 30.12.2024",
        "Předchozí období: 1.1.2023 - 31.12.2023",
    ],
)
def test_another_partys_id_or_another_day_in_the_title_block(read, is_first, line):
    title = [TITLE[0], *TITLE[2:]]
    heading = (
        read([line, *title] if is_first else [*title, line], HEADER[2:], (THIS_YEAR, LAST_YEAR)).statements[0].heading
    )
    assert (heading.name, heading.company_id, heading.period_end) == ("Vzor s.r.o.", None, date(2024, 12, 31))


def test_a_sentence_may_give_the_companys_own_id_before_its_owners():
    lines = ["Vzor s.r.o., IČO 10000011, sídlí v Ostrově. Jediným společníkem", "je Jiná a.s., IČO 10000020."]
    statements = typeset([TITLE[0], *TITLE[2:]], cells(("2024", "2023"), (THIS_YEAR, LAST_YEAR)))
    reading = on_pages(typeset(["Výroční zpráva 2024", *lines], []), statements)
    assert [statement.heading.company_id for statement in reading.statements] == ["10000011"] * 2


def test_a_fact_beside_the_title_is_no_part_of_it():
    lines = typeset(TITLE, cells(("2024", "2023"), (THIS_YEAR, LAST_YEAR)))
    fact = [Word("Projekt:", 300, 28, 332, 36), Word("výhled", 334, 28, 358, 36)]
    reading = on_pages(text_lines([word for line in lines for word in line.words] + fact, lines[0].currencies))
    assert (assets(reading), reading.status) == (BOTH, None)


@pytest.mark.parametrize(
    "lines",
    [
        ["Výroční zpráva 2024", "společnost Účto Plus s.r.o. Rozvaha následuje dále.", "Vzor s.r.o."],
        ["Účetní závěrka 2024 – Vzor s.r.o."],
    ],
)
def test_the_name_on_a_page_before_the_statements(lines):
    statements = typeset(TITLE[1:], cells(("2024", "2023"), (THIS_YEAR, LAST_YEAR)))
    assert on_pages(typeset(lines, []), statements).statements[0].heading.name == "Vzor s.r.o."
