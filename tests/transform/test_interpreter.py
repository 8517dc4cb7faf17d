"""The decisions that pages and sheets share: words propose, and cells and sums decide."""

from pathlib import Path

import pytest

from extract.page.words import Word, text_lines
from pipelines.options import reader_options
from pipelines.settings import Settings
from transform.interpret.codes import StatementCode
from transform.interpret.files import read_checked
from transform.interpret.pages.printed import read_statements
from transform.lexicon.readers import pdf_wording
from transform.prove.proving import proved
from transform.prove.statement_check import judge

ROWS = [
    ("", "Aktiva celkem"),
    ("B.", "Stálá aktiva"),
    ("C.", "Oběžná aktiva"),
    ("", "Pasiva celkem"),
    ("A.", "Vlastní kapitál"),
    ("B.+C.", "Cizí zdroje"),
]
THIS_YEAR, LAST_YEAR = "7400 4100 3300 7400 2900 4500", "6900 4000 2900 6900 2500 4400"
SHARES, LAST_SHARES = "100,0 55,4 44,6 100,0 39,2 60,8", "100,0 58,0 42,0 100,0 36,2 63,8"
CHANGES = "500 100 400 500 400 100"
BOTH = {2024: 7400, 2023: 6900}
TITLE = ["Vzor s.r.o.", "IČO: 10000011", "Rozvaha k 31.12.2024", "v tis. Kč"]


def cells(headings, columns):
    amounts = zip(*(column.split() for column in columns), strict=True)
    rows = [[*stub, *row] for stub, row in zip(ROWS, amounts, strict=True)]
    return [["Označení", "AKTIVA", *headings], *rows[:3], ["Označení", "PASIVA", *headings], *rows[3:]]


def as_text(title, headings=("2024", "2023"), columns=(THIS_YEAR, LAST_YEAR)):
    return "".join(f"{line}\n" for line in (*title, *map(";".join, cells(headings, columns))))


def read_text(text, **settings):
    return read_checked(text.encode(), reader_options(Settings(**settings), Path("unused")))


def sheet(*table):
    return read_text(as_text(*table))


def page(title, headings, columns):
    return proved(read_statements({1: typeset(title, cells(headings, columns))}, (), "pdf"))


def typeset(title, rows):
    def words(text, line, left=None, right=None):
        left = right - 4 * len(text) if left is None else left
        for word in text.split():
            yield Word(word, left, 14 * line, left + 4 * len(word), 14 * line + 8)
            left += 4 * len(word) + 2

    placed = [word for line, text in enumerate(title) for word in words(text, line, 40)]
    for line, (mark, label, *amounts) in enumerate(rows, start=len(title) + 1):
        placed += [*words(mark, line, 40), *words(label, line, 90)]
        placed += [word for index, text in enumerate(amounts) for word in words(text, line, right=320 + 75 * index)]
    return text_lines(placed, pdf_wording().currencies)


def assets(reading):
    checks = [judge(statement) for statement in reading.statements if statement.kind == "assets"]
    return {
        check.statement.heading.year - back: amount
        for check in checks
        for back, period in enumerate(("current", "prior"))
        if (amount := check.amount("total_assets", period)) is not None
    }


def codes(reading):
    return {finding.parameters.get("cause", finding).code for finding in reading.findings}


@pytest.mark.parametrize("read", [sheet, page])
@pytest.mark.parametrize(
    ("headings", "columns"),
    [
        (("Běžné období", "Minulé období"), (THIS_YEAR, LAST_YEAR)),
        (("Minulé období", "Běžné období"), (LAST_YEAR, THIS_YEAR)),
        (("Běžné období", ""), (THIS_YEAR, LAST_YEAR)),
        (("", "Minulé období"), (THIS_YEAR, LAST_YEAR)),
        (("2024", "2023", ""), (THIS_YEAR, LAST_YEAR, CHANGES)),
        (("2024", "", "2023"), (THIS_YEAR, SHARES, LAST_YEAR)),
        (("2024", "2024", "2023", "2023"), (THIS_YEAR, SHARES, LAST_YEAR, LAST_SHARES)),
        (("", "2024", "2023"), ("1 3 37 78 79 101", THIS_YEAR, LAST_YEAR)),
        (("2024", "2023 původní", "2023 opravené"), (THIS_YEAR, "6800 3900 2900 6800 2400 4400", LAST_YEAR)),
    ],
)
def test_a_page_and_a_sheet_give_their_columns_the_same_roles(read, headings, columns):
    reading = read(TITLE, headings, columns)
    assert (assets(reading), reading.status) == (BOTH, None)


def test_a_comparative_without_a_heading_is_not_taken_for_shares_by_its_zeros():
    columns = "7400 0 7400 7400 7400 0", "31 0 31 31 31 0"
    assert assets(page(TITLE, ("Běžné období", ""), columns)) == {2024: 7400, 2023: 31}


@pytest.mark.parametrize("read", [sheet, page])
def test_a_column_that_nothing_explains_is_named(read):
    reading = read(TITLE, ("Běžné období", "Minulé období", ""), (THIS_YEAR, LAST_YEAR, "917 333 25 78 641 555"))
    assert (assets(reading), reading.status) == (BOTH, "needs_review") and "917" not in str(reading.statements)


@pytest.mark.parametrize(
    "lines",
    [
        ["Vertikal Stavby s.r.o."],
        ["Plán Praha a.s."],
        ["Projekce Novák, spol. s r.o."],
        ["Budget Rent, s.r.o."],
        ["Bäckerei Index s.r.o."],
        ["Vzor s.r.o.", "Odvětví: stavebnictví"],
        ["Vzor s.r.o.", "Obor:;projekce"],
        ["Vzor s.r.o.", "Odvětví;stavebnictví"],
        ["Vzor s.r.o.", "Projekt;Výhled"],
        ["Vzor s.r.o.", "Sídlo: Na Výhledu 12"],
        ["Vzor s.r.o.", "Podklad pro benchmark"],
        ["Vzor s.r.o.", "Horizontální analýza"],
    ],
)
def test_a_word_does_not_unmake_a_balance_sheet(lines):
    reading = sheet([*lines, *TITLE[1:]])
    assert (assets(reading), reading.status, reading.statements[0].heading.country) == (BOTH, None, None)


@pytest.mark.parametrize(
    ("line", "columns", "code"),
    [
        ("Plán", (THIS_YEAR, LAST_YEAR), StatementCode.PLAN_TABLE),
        ("Scénář: rozpočet", (THIS_YEAR, LAST_YEAR), StatementCode.PLAN_TABLE),
        ("Finanční plán Vzor s.r.o.", (THIS_YEAR, LAST_YEAR), StatementCode.PLAN_TABLE),
        ("Meziroční změny", (CHANGES, CHANGES), StatementCode.ANALYSIS_TABLE),
        ("Horizontální analýza", (CHANGES, "300 -100 400 300 200 100"), StatementCode.ANALYSIS_TABLE),
        ("Vertikální analýza", (SHARES, LAST_SHARES), StatementCode.ANALYSIS_TABLE),
        ("", (SHARES, LAST_SHARES), StatementCode.ANALYSIS_TABLE),
    ],
)
@pytest.mark.parametrize("read", [sheet, page])
def test_plans_changes_and_shares_are_no_statements(read, line, columns, code):
    reading = read([*TITLE[1:], line], ("2024", "2023"), columns)
    assert (reading.statements, reading.status, codes(reading)) == ([], "no_statements", {code})


def test_an_analysis_gives_way_to_the_statement_of_its_year():
    reading = read_text(as_text(TITLE) + as_text(["Horizontální analýza"], ["2024"], [CHANGES]))
    assert (assets(reading), reading.status) == (BOTH, None)


@pytest.mark.parametrize("years", [1, 2])
def test_assets_of_a_hundred_are_amounts(years):
    columns = [SHARES, "93,4 60,1 33,3 93,4 38,0 55,4"][:years]
    assert assets(sheet([*TITLE[:3], "v mil. Kč"], ["2024", "2023"][:years], columns))[2024] == 100


@pytest.mark.parametrize("read", [sheet, page])
@pytest.mark.parametrize(
    ("unit", "column", "total"),
    [
        ("tis.", "12.345 7.125 5.220 12.345 4.115 8.230", 12_345),
        ("mil.", "12.345 7.125 5.220 12.345 4.115 8.230", None),
        ("mil.", "12,345 7,125 5,220 12,345 4,115 8,230", None),
        ("mil.", "12.345 11.500 845 12.345 4.115 8.230", 12_345),
        ("mil.", "12.345 5.345 7 12.345 4.115 8.230", 12.345),
        ("mil.", "12.345 11.500 0.845 12.345 4.115 8.230", 12.345),
    ],
)
def test_three_digits_after_a_point_in_millions_need_proof(read, unit, column, total):
    reading = read([*TITLE[:3], f"v {unit} Kč"], ["Běžné období"], [column])
    assert assets(reading).get(2024) == total
    assert (StatementCode.DECIMALS_OR_THOUSANDS in codes(reading)) == (total is None)


def test_the_setting_settles_what_the_cells_leave_open():
    text = as_text([*TITLE[:3], "v mil. Kč"], ["2024"], ["12.345 7.125 5.220 12.345 4.115 8.230"])
    assert assets(read_text(text, decimal_mark=".")) == {2024: 12.345}


def test_a_formula_in_words_does_not_hide_its_row():
    text = (
        "Výkaz zisku a ztráty k 31.12.2014\nOznačení;Text;2014\n**;Výsledek hospodaření za běžnou činnost;80\n"
        "***;Výsledek hospodaření (za běžnou činnost plus mimořádný výsledek hospodaření minus převod podílu);80\n"
        "***;Výsledek hospodaření před zdaněním (provozní a finanční plus XIII. minus R.);100\n"
    )
    check = judge(read_text(text).statements[0])
    assert (check.amount("net_income", "current"), check.amount("ebt", "current")) == (80, 100)


def test_an_analysis_between_the_sides_leaves_both():
    lines = as_text(TITLE).splitlines(keepends=True)
    analysis = as_text(["Vertikální analýza"], columns=(SHARES, LAST_SHARES)).splitlines(keepends=True)[:5]
    reading = read_text("".join([*lines[:-4], *analysis, *lines[-4:]]))
    assert [statement.lines[0].current for statement in reading.statements] == [7400, 6900, 7400, 6900]


@pytest.mark.parametrize(
    ("lines", "is_group"), [(["Rozvaha konsolidačního celku"], True), (["Obor: konsolidovaná doprava"], None)]
)
def test_whose_accounts_a_title_announces(lines, is_group):
    assert sheet([*lines, *TITLE]).statements[0].heading.is_consolidated is is_group


def test_a_column_keeps_its_place_overleaf_when_its_heading_is_gone():
    first = [
        ["Označení", "AKTIVA", "Brutto", "Korekce", "Netto", "Minulé"],
        ["", "Aktiva celkem", "8400", "1000", "7400", "6900"],
        ["B.", "Stálá aktiva", "5100", "1000", "4100", "4000"],
        ["B.II.", "Dlouhodobý hmotný majetek", "5100", "1000", "4100", "4000"],
    ]
    second = [
        ["Označení", "AKTIVA", "Brutto", "Korekce", "", "Minulé"],
        ["C.", "Oběžná aktiva", "3300", "", "3300", "2900"],
        ["C.I.", "Zásoby", "300", "", "300", "900"],
        ["C.II.", "Pohledávky", "3000", "", "3000", "2000"],
    ]
    [statement] = read_statements({1: typeset(TITLE, first), 2: typeset([], second)}, (), "pdf").statements
    assert [(line.correction, line.current) for line in statement.lines[3:]] == [
        (None, 3300),
        (None, 300),
        (None, 3000),
    ]


def test_a_dated_column_beside_this_year_and_last_is_an_earlier_year():
    columns = THIS_YEAR, LAST_YEAR, "6000 3000 3000 6000 2000 4000"
    assert assets(sheet(TITLE, ("Běžné období", "Minulé období", "2022"), columns)) == BOTH | {2022: 6000}


def test_liabilities_may_stand_in_the_gross_column():
    rows = "Aktiva celkem;90;10;80\nStálá aktiva;90;10;80\nPasiva celkem;80;;\nVlastní kapitál;80;;\n"
    reading = read_text("\n".join([*TITLE, "Položka;Brutto;Korekce;Netto", rows]))
    assert [(statement.kind, statement.lines[0].current) for statement in reading.statements] == [
        ("assets", 80),
        ("liabilities", 80),
    ]


@pytest.mark.parametrize(
    "whose",
    [
        ["Obchodní firma:;Vzor s.r.o.;;IČ:;10000011"],
        ["Název;Vzor s.r.o.;IČO;100 00 011"],
        ["Obchodní firma;IČO", "Vzor s.r.o.;10000011"],
    ],
)
def test_a_title_block_is_no_header_of_a_list_of_companies(whose):
    reading = sheet([*TITLE[2:], *whose])
    assert (assets(reading), reading.status, reading.tables) == (BOTH, None, [])
    assert {(each.heading.company_id, each.heading.name) for each in reading.statements} == {
        ("10000011", "Vzor s.r.o.")
    }


def test_accruals_are_those_of_the_side_that_lists_them():
    rows = ["Aktiva;2024", "Dlouhodobý majetek;400", "Oběžná aktiva;570", "z toho zásoby;70", "z toho peníze;90"]
    rows += [
        "Časové rozlišení;30",
        "Aktiva celkem;1000",
        "Pasiva;2024",
        "VK;600",
        "Cizí zdroje;388",
        "Časové rozlišení;12",
    ]
    reading = read_text("\n".join([*TITLE, *rows, "Pasiva celkem;1000", ""]))
    one, other = map(judge, reading.statements)
    amounts = one.amount("accrued_assets", "current"), other.amount("accrued_liabilities", "current")
    assert (amounts, reading.status) == ((30, 12), None)


@pytest.mark.parametrize(
    "facts", ["Období:;01.01.2024 - 31.12.2024;Měna:;tis. Kč", "Ke dni;31.12.2024;Jednotka;tis. Kč"]
)
def test_a_row_of_a_titles_facts_is_no_header(facts):
    reading = sheet([*TITLE[:2], "Rozvaha", facts], ("Běžné období", "Minulé období"))
    assert (assets(reading), reading.status) == (BOTH, None)
    assert {(each.heading.unit, each.heading.currency) for each in reading.statements} == {(1000, "CZK")}


def test_labels_under_a_heading_that_speaks_of_rows():
    rows = [
        f"{number};{mark};{label};{amount}"
        for number, (mark, label), amount in zip("123456", ROWS, THIS_YEAR.split(), strict=True)
    ]
    reading = read_text("\n".join([*TITLE, "Řádek;Označení;Popis řádku;Běžné období", *rows, ""]))
    assert (assets(reading), reading.status) == ({2024: 7400}, None)


def test_an_id_in_the_forms_box_of_year_month_and_id():
    reading = sheet([TITLE[0], *TITLE[2:], ";Rok;Měsíc;IČ", ";2024;12;10000011"], ("Běžné období", "Minulé období"))
    assert (assets(reading), reading.statements[0].heading.company_id, reading.status) == (BOTH, "10000011", None)


def test_years_with_their_closing_periods():
    assert assets(sheet(TITLE, ("01.2024-16.2024", "01.2023-16.2023"))) == BOTH


def test_a_side_that_is_named_in_two_languages_heads_its_years():
    rows = [f"{label};{amount}" for (_, label), amount in zip(ROWS[:3], THIS_YEAR.split(), strict=False)]
    assert assets(read_text("\n".join([*TITLE, "AKTIVA / ASSETS;2024", *rows, ""]))) == {2024: 7400}


def test_a_line_of_business_names_no_currency():
    heading = sheet([*TITLE[:3], "v tisících", "Odvětví: pln"]).statements[0].heading
    assert (heading.unit, heading.currency) == (1000, None)
