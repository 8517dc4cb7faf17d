"""Which tables and columns of a report are read, and what their headings say."""

import re
from datetime import date

import pytest

from extract.page.words import text_lines
from extract.reading import UNKNOWN_CURRENCY, UnreadableError
from extract.text import CURRENCIES
from tests.support.ifrs_pages import figures_of, read_typed, words_of
from tests.transform.ifrs import test_balance_sheets as balance
from tests.transform.ifrs import test_income_statements as income
from transform.interpret.ifrs.codes import IfrsCode
from transform.interpret.ifrs.documents import read_ifrs_scan
from transform.interpret.ifrs.money import money_in
from transform.interpret.ifrs.titles import title_of
from transform.interpret.ifrs.wording import mended

ROWS = income.LAYOUTS["plain"]
SHEET = balance.HEAD + balance.ASSETS + balance.CLAIMS
TITLE = "Income statement\nfor the year ended 31 December 2023\n(in thousands of euros)\n"


def with_columns(columns):
    """The rows with these columns, each made of this year's and last year's amount."""

    def line(text):
        label, *cells = text.split("|")
        amounts = [int(cell.replace(",", "").replace("(", "-").strip(")")) for cell in cells]
        return "|".join([label, *(f"{amount:,}" for amount in columns(*amounts))])

    return "\n".join(map(line, ROWS.splitlines()))


@pytest.mark.parametrize(
    ("headings", "columns"),
    [
        ("|2022|2023", lambda now, then: (then, now)),
        ("|2023|2022|2021", lambda now, then: (now, then, 2 * then)),
        ("|2023|2022|Change", lambda now, then: (now, then, now - then)),
        ("|2023|2022|2022\n||Restated|As previously\n|||reported", lambda now, then: (now, then, 2 * then)),
        ("|2022|2023|2023\n|EUR'000|EUR'000|US$'000", lambda now, then: (then, now, 2 * now)),
        ("|Quarter|Quarter|Year to|Year to\n|2023|2022|2023|2022", lambda now, then: (then, 3 * now, now, then)),
        (
            "||2023|||2022|\n|Core|Special|All|Core|Special|All",
            lambda now, then: (2 * now, -now, now, 3 * then, -2 * then, then),
        ),
        ("|Underlying|Adjusting|Total|Total\n|2023|2023|2023|2022", lambda now, then: (2 * now, -now, now, then)),
        ("|2022|\n|Restated|2023", lambda now, then: (then, now)),
        ("||Restated\n|2023|\n||2022", lambda now, then: (now, then)),
        ("|FY23|FY22", lambda now, then: (now, then)),
        ("|31-Dec-23|31-Dec-22", lambda now, then: (now, then)),
        ("|1.1.–31.12.2023|1.1.–31.12.2022", lambda now, then: (now, then)),
        ("|Year ended|Year ended\n|31 December|31 December\n|2023|2022*", lambda now, then: (now, then)),
    ],
)
def test_the_two_latest_years_are_chosen(headings, columns):
    reading = read_typed(f"{TITLE}{headings}\n{with_columns(columns)}")
    heading = reading.statements[0].heading
    assert figures_of(reading).items() >= income.FIGURES.items()
    assert (heading.period_end, heading.unit, heading.currency, reading.reason) == (
        date(2023, 12, 31),
        1e3,
        "EUR",
        None,
    )


@pytest.mark.parametrize(
    ("head", "end", "prior_end", "is_interim"),
    [
        ("Years ended June 30\n|2023|2022", (2023, 6, 30), (2022, 6, 30), None),
        ("Year ended February 28,\n|2023|2022", (2023, 2, 28), (2022, 2, 28), None),
        ("For the years ended March 31, 2023 and 2022\n|2023|2022", (2023, 3, 31), (2022, 3, 31), None),
        ("|52 weeks to|53 weeks to\n|1 April 2023|2 April 2022", (2023, 4, 1), (2022, 4, 2), None),
        ("Years ended January 28, 2023 and January 29, 2022\n|2022|2021", (2023, 1, 28), (2022, 1, 29), None),
        ("|June 24,|June 25,\n|2023|2022", (2023, 6, 24), (2022, 6, 25), None),
        ("für das Geschäftsjahr bis 31. März 2023\n|2022/23|2021/22", (2023, 3, 31), (2022, 3, 31), None),
        ("for the 18 months ended 30 June 2023\n|2023|2021", (2023, 6, 30), (2021, 12, 31), None),
        ("for the six months ended 30 June 2023\n|2023|2022", (2023, 6, 30), (2022, 6, 30), True),
    ],
)
def test_periods(head, end, prior_end, is_interim):
    heading = read_typed(f"Income statement\n(in euros)\n{head}\n{ROWS}").statements[0].heading
    assert (heading.period_end, heading.prior_period_end, heading.is_interim) == (
        date(*end),
        date(*prior_end),
        is_interim,
    )


@pytest.mark.parametrize(
    ("text", "scale", "currency"),
    [
        *((text, 1e3, "EUR") for text in ("€'000", "TEUR", "in Tsd. €", "EUR thousand", "x € 1,000", "v tisícoch eur")),
        *((text, 1e6, "EUR") for text in ("€m", "MEUR", "EURm", "in Mio. EUR", "(€ million)", "in millions of euros")),
        ("(in thousands of U.S. dollars, except shares in millions)", 1e3, "USD"),
        ("Expressed in Canadian dollars", 1, "CAD"),
        ("A$000", 1e3, "AUD"),
        ("v mil. Kč", 1e6, "CZK"),
        ("Rm", 1e6, "ZAR"),
        ("RM'000", 1e3, "MYR"),
        ("Sales rose by £5 million", None, None),
        ("Euro Garages Limited", None, None),
    ],
)
def test_money(text, scale, currency):
    assert money_in(text) == (scale, currency)


@pytest.mark.parametrize(
    ("words", "currency"),
    [
        ("The accounts are presented in Singapore dollars.", "SGD"),
        ("ABN 11 222 333 444", "AUD"),
        ("Incorporated in Canada", "CAD"),
        ("Sales rose to US$18m", "USD"),
    ],
)
def test_the_report_tells_which_dollar_it_is(words, currency):
    assert read_typed(words, f"Income statement\n|2023|2022\n|$|$\n{ROWS}").statements[0].heading.currency == currency


@pytest.mark.parametrize(
    "words", ["Report", "We buy in US dollars.", "Sales were $18m, with an order of US$2m.", "Listed on ASX and TSX"]
)
def test_no_dollar_is_assumed(words):
    reading = read_typed(words, f"Income statement\n|2023|2022\n|$|$\n{ROWS}")
    assert reading.statements[0].heading.currency == UNKNOWN_CURRENCY


def test_no_currency_is_assumed():
    reading = read_typed(f"Income statement\n(in thousands)\n|2023|2022\n{ROWS}")
    assert reading.statements[0].heading.currency == UNKNOWN_CURRENCY


@pytest.mark.parametrize(
    ("text", "title"),
    [
        ("11.2 Consolidated balance sheets", ("balance", True)),
        ("Arvena Group plc – Company Balance Sheet", ("balance", False)),
        ("Consolidated and Company statements of financial position", ("balance", None)),
        ("Consolidated Statements of Loss and Comprehensive Loss", ("income", True)),
        ("Consolidated Statements of Net and Comprehensive Income", ("income", True)),
        ("Group income statement for the 52 weeks ended 1 April 2023", ("income", True)),
        ("Consolidated Statement of Profit or Loss and Other", ("income", True)),
        ("Konzern-Gewinn-und-Verlust-Rechnung", ("income", True)),
        ("Recognised in the income statement", None),
        ("The balance sheet remains strong", None),
    ],
)
def test_titles(text, title):
    assert (title_of(text) and title_of(text)[:2]) == title


def test_group_and_company_side_by_side():
    rows = with_columns(lambda now, then: (3 * now, 3 * then, now, then))
    reading = read_typed(f"{TITLE}||Group||Company\n|2023|2022|2023|2022\n{rows}")
    assert (figures_of(reading, True)["sales"], figures_of(reading, False)["sales"]) == ((55260, 50715), (18420, 16905))


def test_a_spread_and_a_menu_beside_it():
    menu = words_of(
        "Strategic report\nGovernance\nIncome statement\nBalance sheet\nCash flow statement\nNotes to the accounts"
    )
    sheet = SHEET.replace("£", "€")
    figures = figures_of(read_typed([*menu, *words_of(income.HEAD + ROWS, 160), *words_of(sheet, 640)]))
    assert figures.items() >= (income.FIGURES | balance.FIGURES).items()


@pytest.mark.parametrize(
    "title",
    [
        "Summarised income statement",
        "Notes to the accounts\n31. Deed of guarantee\nIncome statement",
        "Income statement of Belmark Ltd",
    ],
)
def test_a_table_that_resembles_a_statement_does_not_stand_in_for_it(title):
    other = f"{title}\nin thousands of euros|2023|2022\n{with_columns(lambda now, then: (2 * now, 2 * then))}"
    reading = read_typed(other, "Consolidated " + income.HEAD + ROWS.replace("18,420", "13,420"))
    assert [line.page for statement in reading.statements for line in statement.lines if line.page != 2] == []
    assert IfrsCode.SUM_FAILS in [finding.code for finding in reading.findings]


@pytest.mark.parametrize(
    ("funding", "kind"), [("Deposits from customers", "bank"), ("Technical provisions", "insurer")]
)
def test_banks_and_insurers_are_set_aside(funding, kind):
    rows = f"Financial assets||9,000|8,000\nOther assets||500|400\nTotal assets||9,500|8,400\n{funding}||8,600|7,600\n"
    with pytest.raises(UnreadableError, match=kind):
        read_typed(f"{balance.HEAD}{rows}Equity||900|800\nTotal equity and liabilities||9,500|8,400")


def test_a_business_with_a_few_deposits_is_read():
    assert figures_of(read_typed(SHEET.replace("Borrowings|18|350", "Customer deposits|18|350")))["equity"] == (
        4470,
        4055,
    )


def test_a_statutory_form_is_left_to_its_own_reader():
    rows = "\n".join(f"{mark} Zásoby|1 200|1 100" for mark in ("B.I.", "B.II.", "C.I.", "C.II.", "C.IV."))
    assert read_typed(f"Rozvaha\nv tis. Kč|2023|2022\nAktiva celkem|6 000|5 500\n{rows}") is None


@pytest.mark.parametrize(
    ("page", "status"),
    [
        (SHEET, None),
        (SHEET.replace("2,115", "2,116"), "needs_review"),
        (SHEET.replace("financial", "f1nanc"), "unsupported"),
    ],
)
def test_a_scan_is_read_if_its_sums_are_exact_and_its_title_is_legible(page, status):
    assert read_ifrs_scan({1: text_lines(words_of(page), CURRENCIES)}, None).status == status


def test_a_comparative_that_only_one_statement_lacks_is_named():
    sheet = "\n".join(line.rsplit("|", 1)[0] for line in SHEET.splitlines())
    reading = read_typed(income.HEAD + ROWS, sheet)
    assert [each.place.page for each in reading.findings if each.code is IfrsCode.COMPARATIVE_MISSING] == [2]
    assert (reading.status, figures_of(reading)["equity"]) == ("needs_review", (4470, None))


def test_a_restated_column_without_its_year_is_not_this_years():
    reading = read_typed(f"{TITLE}|2023|Restated\n{ROWS}")
    assert (reading.status, figures_of(reading)) == ("needs_review", {})


def test_whole_words_are_not_joined_as_the_pieces_of_another():
    assert mended("ziskov a strát a profi t") == "ziskov a strát a profit"


def doubled(page):
    return re.sub(
        r"(?<=[|(])\d{1,3},\d{3}|(?<=[|(])\d{3}\b(?!')", lambda n: f"{2 * int(n[0].replace(',', '')):,}", page
    )


@pytest.mark.parametrize("group_title", ["Consolidated statement of financial position", "Consolidated accounts"])
@pytest.mark.parametrize("between", [[], ["Notes"]])
@pytest.mark.parametrize("first_row", ["Property", "Investment property"])
def test_a_companys_statement_with_no_title_is_named_beside_its_groups(group_title, between, first_row):
    rows = SHEET.split("\n", 1)[1]
    group = ["Consolidated " + income.HEAD + ROWS, f"{group_title}\n{doubled(rows)}", *between]
    reading = read_typed(*group, rows.replace("Property", first_row, 1))
    assert figures_of(reading, True)["equity"] == (8940, 8110)
    named = [each.place.page for each in reading.findings if each.code is IfrsCode.UNTITLED_STATEMENT]
    assert (reading.status, named) == ("needs_review", [len(group) + 1])
    assert read_typed(*group, doubled(rows)).status is None
