"""One invented company in the titles, headings and labels that issuers of several countries use."""

from datetime import date

import pytest

from tests.support.ifrs_pages import figures_of, read_typed
from tests.transform.ifrs import test_balance_sheets as balance
from tests.transform.ifrs import test_income_statements as income
from tests.transform.ifrs.test_balance_sheets import ASSETS, CLAIMS, CURRENT, EQUITY, FIXED, LONG, SHORT
from tests.transform.ifrs.test_income_statements import BEFORE_TAX, COSTS, END, FINANCE, SALES, TOP

ROWS, REST = TOP + BEFORE_TAX + END, COSTS + FINANCE + BEFORE_TAX + END
YEARS = "in thousands of euros|2023|2022\n"


def each(text):
    return text.strip().replace("\n", ";").split(";")


def assert_gives(reading, figures):
    assert reading
    assert (reading.reason, {item: figures_of(reading).get(item) for item in figures}) == (None, figures)


@pytest.mark.parametrize(
    "title",
    [
        *each("""
Consolidated statement of profit or loss and other comprehensive income for the financial year ended 30 June 2023
Consolidated Statement of Total Comprehensive Loss
Consolidated statements of (loss) income and comprehensive (loss) income
Consolidated Statements of Operations and Comprehensive Loss;Consolidated Statements of Comprehensive (Loss) Income
Consolidated Statement of Profit or Loss & Other Comprehensive Income;Consolidated statement of profit/(loss)
CONSOLIDATED STATEMENTS OF (LOSS) EARNINGS;Consolidated Statements of Loss, Comprehensive Loss and Deficit
Consolidated statement of income and retained earnings;Consolidated statement of comprehensive profit and loss
Consolidated statement of comprehensive expense;Consolidated statement of profit or loss and total comprehensive income
Consolidated income statement and statement of comprehensive income;Consolidated statements of net (loss) income
Consolidated statement of net loss and comprehensive loss;Statements of comprehensive profit;Income statement, Group
Consolidated statement of earnings and comprehensive earnings;Consolidated statement of income and expenses
Consolidated statement of the profit or loss;Consolidated profit & loss account;Consolidated profit or loss
Financial statements Consolidated income statement;Annual report 2023 Consolidated income statement
Consolidated income statement 1 January - 31 December;Consolidated income statement of the Arvena Group
Arvena Limited and its controlled entities Statement of profit or loss;A. Consolidated income statement
Arvena plc and subsidiaries Consolidated income statement;Consolidated income statement – by function of expense
Consolidated statement of proﬁt or loss
Consolidated statement of profi t or loss;Consolidated Income Statement1
Konzern-Gewinn- und -Verlustrechnung;Gewinn- und Verlustrechnung des Konzerns;Konsolidierte Erfolgsrechnung;Konzern-GuV
Konzerngewinn- und -verlustrechnung;Konzern-Gewinn- und Verlustrechnung und sonstiges Ergebnis;Gewinn- & Verlustrechnung
"""),
        "Consolidated statement\nof comprehensive\nincome",
        "Consolidated\nincome\nstatement",
        "Consolidated statement of profit or\nloss and other comprehensive income",
        "Consolidated statement of\nprofit or loss and other\ncomprehensive income",
        "Arvena Limited and its subsidiaries\nConsolidated income statement",
        "Overview|Review|Governance\nConsolidated income statement",
    ],
)
def test_titles(title):
    assert_gives(read_typed(f"{title}\n{YEARS}{ROWS}"), income.FIGURES)


@pytest.mark.parametrize(
    ("unit", "scale", "currency"),
    [
        *((unit, 1e3, "GBP") for unit in each("£000;£’000s;£ '000;£k;GBP'000;(£000);£000's;Stg£'000;£‘000;£,000")),
        *((unit, 1e3, "USD") for unit in each("US$000;$US'000;USD000;US$ 000's;USD 1,000;USD'000;US$k;USD$'000")),
        *((unit, 1e6, "USD") for unit in each("US$m;US$M;US$'m;US$ million;$USm;USDm;USD mn")),
        *((unit, 1e3, "AUD") for unit in each("A$'000;$A'000;AU$000;AUD $'000;$AUD'000")),
        *((unit, 1e3, "EUR") for unit in each("T€;Tsd. EUR;k€;EUR 1,000;€ 000s;TEuro;EUR x 1,000;1.000 €;EUR k")),
        *((unit, 1e6, "EUR") for unit in each("Mio. €;Mio €;€ m;€'m;€ mln;M€;€ millions;€M;Mill. €;€mn;EUR mil.")),
        *(("SEK m", 1e6, "SEK"), ("MSEK", 1e6, "SEK"), ("KSEK", 1e3, "SEK"), ("NOK 1 000", 1e3, "NOK")),
        *(("DKKm", 1e6, "DKK"), ("TCHF", 1e3, "CHF"), ("NIS in thousands", 1e3, "ILS"), ("Cdn$", 1, "CAD")),
        *(("$US", 1, "USD"), ("$A", 1, "AUD"), ("£", 1, "GBP"), ("$CAD", 1, "CAD"), ("AUD$", 1, "AUD")),
    ],
)
def test_units(unit, scale, currency):
    reading = read_typed(f"Income statement\n|2023|2022\n|{unit}|{unit}\n{ROWS}")
    assert_gives(reading, income.FIGURES)
    assert (reading.statements[0].heading.unit, reading.statements[0].heading.currency) == (scale, currency)


@pytest.mark.parametrize(
    ("words", "scale", "currency"),
    [
        ("(Expressed in thousands of Canadian dollars, except per share amounts)", 1e3, "CAD"),
        ("(Canadian dollars in thousands)", 1e3, "CAD"),
        ("(000s of Canadian dollars)", 1e3, "CAD"),
        ("(Cdn$ thousands)", 1e3, "CAD"),
        ("($ Canadian thousands)", 1e3, "CAD"),
        ("(Canadian $000s)", 1e3, "CAD"),
        ("(thousands of Cdn dollars)", 1e3, "CAD"),
        ("(Canadian dollars)", 1, "CAD"),
        ("(Expressed in Canadian Funds)", 1, "CAD"),
        ("U.S. dollars in thousands (except share and per share data)", 1e3, "USD"),
        ("(Amounts in thousands of US dollars and shares in millions)", 1e3, "USD"),
        ("(In millions of Canadian dollars, except per share amounts in dollars)", 1e6, "CAD"),
        ("For the year ended 31 December, in millions of EUR", 1e6, "EUR"),
        ("Years ended December 31, 2023 and 2022 (in thousands of United States dollars)", 1e3, "USD"),
        ("For the years ended December 31 ($ millions Canadian)", 1e6, "CAD"),
        ("(Tabular amounts in 000’s of US dollars)", 1e3, "USD"),
        ("(x € 1,000)", 1e3, "EUR"),
        ("In € 1,000", 1e3, "EUR"),
        ("(in EUR x 1,000)", 1e3, "EUR"),
        ("Amounts in NOK 1000", 1e3, "NOK"),
    ],
)
def test_units_in_words(words, scale, currency):
    reading = read_typed(f"Income statement\n{words}\n|2023|2022\n{ROWS}")
    assert_gives(reading, income.FIGURES)
    assert (reading.statements[0].heading.unit, reading.statements[0].heading.currency) == (scale, currency)


@pytest.mark.parametrize(
    "head",
    [
        "|30 Jun 23|30 Jun 22",
        "|30-Jun-2023|30-Jun-2022",
        "|30/06/2023|30/06/2022",
        "|30.06.23|30.06.22",
        "|2023-06-30|2022-06-30",
        "|30th June 2023|30th June 2022",
        "|Jun-23|Jun-22",
        "|June 2023|June 2022",
        "|Jun. 30, 2023|Jun. 30, 2022",
        "|Year to|Year to\n|30 June|30 June\n|2023|2022\n||(restated)",
        "|12 months to|12 months to\n|30 June 2023|30 June 2022",
        "|Audited|Audited\n|30 June 2023|30 June 2022",
        "Year ended 30 June|2023|2022",
        "For the year ended 30 June 2023|2023|2022",
        "For the financial year ended 30 June 2023\n|FY2023|FY2022",
        "For the year ended 30 June 2023\n|2022/2023|2021/2022",
        "For the year ended 30 June 2023\n|2023|2022 (1)",
        "For the year ended 30 June 2023\n|2023|Restated 2022",
        "For the year ended 30 June 2023\n|2023|2022\n||(Note 2)",
        "For the year ended 30 June 2023\n|2023|2022\n||(as restated -\n||see note 32)",
        "For the year ended 30 June 2023\nRegistered number 01234567\n|2023|2022",
        "For the year ended 30 June 2023\nABN 11 222 333 444\n|2023|2022",
        "1 July 2022 – 30 June 2023\n|2022/23|2021/22",
        "|1 Jul 2022 -|1 Jul 2021 -\n|30 Jun 2023|30 Jun 2022",
        "|For the year ended June 30,\n|2023|2022",
    ],
)
def test_dates(head):
    reading = read_typed(f"Income statement\n{head}\n|€'000|€'000\n{ROWS}")
    assert_gives(reading, income.FIGURES)
    heading = reading.statements[0].heading
    assert (heading.period_end, heading.prior_period_end) == (date(2023, 6, 30), date(2022, 6, 30))
    assert not heading.is_interim


LABELS = {
    "Revenue": """Revenue from ordinary activities;Group revenue;Revenue from operations;Net turnover;Operating revenues
Revenue from sale of goods;Sales to customers;Oil and gas sales;Revenue, net of royalties;Contract revenue;Fee income
Net operating revenue;Rev enue;Revenue – continuing operations;Umsatzerlöse (netto)""",
    "Profit/(loss) before tax": """Profit/(loss) on ordinary activities before taxation
(Loss)/profit before income tax expense
Profit before income tax benefit/(expense) from continuing operations;Income (loss) before taxes on income
Earnings before provision for income taxes;Profit after financial items;Profit for the year before tax
Profit before tax and after exceptional items;Profi t before tax;Ergebnis vor Steuern (EBT)
Result before corporate taxes""",
    "Income tax": """Tax on profit on ordinary activities;Income tax (expense)/benefit;Taxation credit/(charge);UK tax
Income tax relating to continuing operations;Provision for (recovery of) income taxes;Tax on the result for the year""",
    "Profit/(loss) for the year": """
Profit/(loss) after income tax expense for the year attributable to the owners of Arvena Limited
Profit for the year attributable to equity holders of the parent;Net profit/(loss) attributable to members of Arvena Ltd
Profit and total comprehensive income for the year;Profit for the year and total comprehensive income
Profit for the year, being total comprehensive income;Total comprehensive income for the year
Retained profit for the year
Profit for the financial year attributable to the owners of the parent;Net income and comprehensive income
Profit after taxation, all attributable to the shareholders;Profit for the 52 weeks;Profit for the year after tax
Profit from continuing operations after income tax;Profit for the year from continuing operations;Net profi t
Total comprehensive profit/(loss) attributable to equity holders;Konzernergebnis nach Steuern
Jahresüberschuss/-fehlbetrag
Profit/(loss) for the year ended 31 December;Profit (loss) - total;Net result for the reporting period""",
}


@pytest.mark.parametrize(("usual", "label"), [(usual, label) for usual in LABELS for label in each(LABELS[usual])])
def test_labels_of_results(usual, label):
    wrapped = label if len(label) < 60 else " ".join(label.split()[:7]) + "\n" + " ".join(label.split()[7:])
    assert_gives(read_typed(income.HEAD + ROWS.replace(f"{usual}|", f"{wrapped}|", 1)), income.FIGURES)


INCOMES = {
    "royalties deducted": "Oil sales|20,000|18,005\nRoyalties|(1,580)|(1,100)\n"
    + ROWS.replace("Revenue", "Revenue, net of royalties"),
    "other shareholders deducted": ROWS.replace("Profit/(loss) for the year", "Ergebnis nach Steuern")
    + "Auf andere Gesellschafter entfallendes Ergebnis|113|16\nKonzerngewinn|1,200|(400)",
    "attributed without a heading": ROWS + "Profit attributable to owners|1,200|(400)\nMinority interests|113|16",
    "attributed with a total": ROWS
    + "Profit for the year is attributable to:\nNon-controlling interest|113|16\nOwners of Arvena Limited|1,200|(400)\n"
    "|1,313|(384)",
    "no other comprehensive income": ROWS
    + "Other comprehensive income for the year, net of tax|-|-\nTotal comprehensive income for the year|1,313|(384)",
    "a nil discontinued result": TOP
    + BEFORE_TAX
    + "Income tax|(352)|61\nProfit from continuing operations|1,313|(384)\nDiscontinued operations|nil|nil\n"
    "Profit for the year|1,313|(384)",
    "expenses under a heading": SALES + "Other income|90|70\nInterest revenue|10|5\nExpenses\n"
    "Raw materials|(11,330)|(10,555)\nEmployee benefits|(5,310)|(6,672)\nFinance costs|(215)|(198)\n"
    + BEFORE_TAX
    + END,
    "expenses with their total": SALES + "Expenses\nOperating|11,230|10,480\nGeneral and administrative|5,310|6,672\n"
    "|16,540|17,152\nIncome before the undernoted|1,880|(247)\nOther (income) expenses\nInterest|235|208\n"
    "Foreign exchange gain|(20)|(10)\n|215|198\n" + BEFORE_TAX + END,
    "other revenue apart": SALES + "Other revenue|90|70\nExpenses|(16,845)|(17,420)\n" + BEFORE_TAX + END,
    "operating income as a total": SALES + "Other operating income|90|70\nTotal operating income|18,510|16,975\n"
    "Materials|11,320|10,550\nStaff|5,310|6,672\nTotal operating expenses|16,630|17,222\n" + FINANCE + BEFORE_TAX + END,
    "analysed between": SALES + COSTS + "Operating profit/(loss)|1,880|(247)\nAnalysed as:\nAdjusted EBITDA|2,600|500\n"
    "Depreciation|(620)|(657)\nExceptional items|(100)|(90)\n" + FINANCE + BEFORE_TAX + END,
    "expenses in parts": SALES + COSTS.rsplit("Admin", 1)[0] + "Other administrative expenses|(5,010)|(6,572)\n"
    "Exceptional items|(300)|(100)\nTotal administrative expenses|(5,310)|(6,672)\n"
    "Operating profit before exceptional items|2,180|(147)\nExceptional items|(300)|(100)\n"
    + FINANCE
    + BEFORE_TAX
    + END,
    "ebitda after the result": SALES + COSTS + "Operating profit|1,880|(247)\nAdjusted EBITDA|2,600|500\n"
    "Finance costs|(215)|(198)\n" + BEFORE_TAX + END,
    "adjusted profit before the statutory one": TOP
    + "Adjusted profit before tax|1,965|(345)\nAmortisation|(200)|(60)\n"
    "Share-based payments|(100)|(40)\n" + BEFORE_TAX + END,
    "minus signs": ROWS.replace("|(", "|–").replace(")|", "|").replace(")\n", "\n"),
    "dollar signs": ROWS.replace("|18", "|€ 18").replace("|(384)", "|€ (384)").replace("|(198)", "|(198 )"),
    "pence per share": ROWS + "Earnings per share\nBasic|13.1p|(3.8)p\nDiluted|13.0p|(3.8p)",
    "a deficit carried on": ROWS + "Deficit, beginning of year|(2,384)|(2,000)\nDeficit, end of year|(1,071)|(2,384)",
}


@pytest.mark.parametrize("layout", INCOMES)
def test_layouts_of_results(layout):
    assert_gives(read_typed(income.HEAD + INCOMES[layout]), income.FIGURES)


@pytest.mark.parametrize(
    "rows",
    [
        "Interest revenue|20|15\nExploration written off|(410)|(385)\nDirectors' fees|(260)|(240)\n"
        "Loss before income tax|(650)|(610)\nIncome tax expense|-|-\nLoss after income tax|(650)|(610)",
        "Expenses\nConsulting|410|385\nTravel|260|240\n|(670)|(625)\nOther items\nInterest income|20|15\n"
        "Loss and comprehensive loss for the year|(650)|(610)",
        "Expenses\nConsulting|410|385\nTravel|240|225\nNet loss and comprehensive loss|650|610",
        "Expenses\nConsulting|410|385\nTravel|240|225\nNet and comprehensive loss for the year|(650)|(610)",
        "Administrative expenses|(650)|(610)\nOperating loss|(650)|(610)\nLoss before taxation|(650)|(610)\n"
        "Taxation|-|-\nLoss for the year attributable to the owners of the parent|(650)|(610)",
        "Administrative expenses|(410)|(385)\nImpairment|(240)|(225)\nOperating loss and loss before tax|(650)|(610)\n"
        "Taxation|–|–\nTotal comprehensive loss for the year|(650)|(610)",
        "Research|410|385\nGeneral and administrative|260|240\nOperating loss|670|625\nFinance income|(20)|(15)\n"
        "Loss for the year|650|610\nTranslation differences|12|(7)\nTotal comprehensive loss|662|603",
        "Other income|20|15\nCorporate costs|(670)|(625)\nLoss before income tax|(650)|(610)\nIncome tax|Nil|Nil\n"
        "Net loss attributable to members of Arvena Limited|(650)|(610)\nExchange differences|5|9\n"
        "Total comprehensive loss|(645)|(601)",
    ],
)
def test_a_company_without_sales(rows):
    reading = read_typed(income.HEAD.replace("Income statement", "Statement of comprehensive loss") + rows)
    assert_gives(reading, {"sales": None, "ebt": (-650, -610), "net_income": (-650, -610)})


SHEET_LABELS = {
    "Cash and cash equivalents": """Cash & cash equivalents;Cash at bank and in hand;Cash and bank accounts
Bank and cash
Cash and term deposits;Cash and other cash equivalents;Cash, cash equivalents;Cash and liquid assets;Cash in bank
Cash and cash equivalents (excluding bank overdrafts);Cash and cash equivalents – unrestricted
Bank deposits, cash and similar
Cash and cash equiv alents;Cash and short term bank deposits;Barmittel
Kassenbestand und Guthaben bei Kreditinstituten""",
    "Total equity": """Total shareholders’ equity (deficiency);Equity attributable to owners of Arvena plc
Total equity/(deficit)
Total equity shareholders' funds;Total capital and reserves;Net equity;Total equity surplus;Capital employed;Net worth
Total equity attributable to the Company's equity holders;Summe Eigenkapital;Total (deficit)/equity;Total capital""",
    "Total assets": "TOTAL ASSETS;Total;Summe Aktiva;Aktiva;Assets, total;T O T A L A S S E T S",
    "Current assets": "Current;CURRENT ASSETS:;Short-term assets;Current Assets (Note 3);C U R R E N T A S S E T S",
    "Current liabilities": """Current;Short-term liabilities;Creditors: due within one year
Current provisions and liabilities
Liabilities falling due within one year;Kurzfristiges Fremdkapital;Kurzfristige Rückstellungen und Verbindlichkeiten""",
    "Total equity and liabilities": """Total liabilities and shareholders' equity (deficiency);Summe Passiva
Total capital employed
Total liabilities, net of capital deficiency;Gesamtkapital;Total equity and debt""",
}


@pytest.mark.parametrize(("usual", "label"), [(u, label) for u in SHEET_LABELS for label in each(SHEET_LABELS[u])])
def test_labels_of_a_balance_sheet(usual, label):
    rows = (ASSETS + CLAIMS).replace(f"\n{usual}|", f"\n{label}|").replace(f"\n{usual}\n", f"\n{label}\n")
    assert_gives(read_typed(balance.HEAD + rows), balance.FIGURES)


NET = f"Net assets||4,470|4,055\nEquity\n{EQUITY}Total equity||4,470|4,055"
SHEETS = {
    "net assets": f"{ASSETS}Current liabilities\n{SHORT}Total current liabilities||2,330|2,410\n"
    f"Non-current liabilities\n{LONG}Total non-current liabilities||2,710|2,937\nTotal liabilities||5,040|5,347\n{NET}",
    "net current assets in passing": f"{ASSETS}Current liabilities\n{SHORT}||2,330|2,410\nNet current assets||630|782\n"
    f"Non-current liabilities\n{LONG}||2,710|2,937\nTotal liabilities||5,040|5,347\n{NET}",
    "two figures in passing": f"{ASSETS}Current liabilities\n{SHORT}||2,330|2,410\nNet current assets||630|782\n"
    f"Total assets less current liabilities||7,180|6,992\nNon-current liabilities\n{LONG}||2,710|2,937\n"
    f"Total liabilities||5,040|5,347\n{NET}",
    "net current assets and no total of liabilities": f"{ASSETS}Current liabilities\n{SHORT}||2,330|2,410\n"
    f"Net current assets||630|782\nNon-current liabilities\n{LONG}||2,710|2,937\n{NET}",
    "net current assets after total assets less them": f"{ASSETS}Current liabilities\n{SHORT}||2,330|2,410\n"
    f"Total assets less current liabilities||7,180|6,992\nNon-current liabilities\n{LONG}||2,710|2,937\n{NET}",
    "net current assets among the claims": ASSETS
    + CLAIMS.replace(
        "Total equity and", "Total liabilities||5,040|5,347\nNet current assets||630|782\nTotal equity and"
    ),
    "no total of equity": ASSETS + CLAIMS.replace("Total equity||4,470|4,055\n", ""),
    "net assets only": f"{ASSETS}Current liabilities\n{SHORT}Non-current liabilities\n{LONG}"
    f"Total liabilities||5,040|5,347\n{NET}",
    "equity first, and equal to net assets": f"Equity\n{EQUITY}Total equity||4,470|4,055\nRepresented by:\n{ASSETS}"
    f"Current liabilities\n{SHORT}||2,330|2,410\nNon-current liabilities\n{LONG}||2,710|2,937\n"
    "Total liabilities||5,040|5,347\nNet assets||4,470|4,055",
    "owners and minorities": ASSETS
    + CLAIMS.replace(
        "3,470|3,055\n",
        "3,570|3,105\nEquity attributable to the owners of Arvena Limited||4,570|4,105\n"
        "Non-controlling interest||(100)|(50)\n",
    ),
    "signed below": ASSETS + CLAIMS + "The company's loss for the year was £1,234,000 (2022: £987,000).\n"
    "Approved by the board on 14 March 2024\nCompany number|01234567\nNet assets per share||44.7|40.6",
    "no heading of lasting assets": f"Assets\n{FIXED}Total non-current assets||6,550|6,210\n{CURRENT}"
    f"Total current assets||2,960|3,192\nTotal assets||9,510|9,402\n{CLAIMS}",
    "current liabilities last, without a subtotal": ASSETS
    + CLAIMS.replace("||2,330|2,410\n", "Total liabilities||5,040|5,347\n"),
    "notes of several kinds": ASSETS.replace("|7a|", "|7(a), 9|").replace("|4.1|", "|[4]|")
    + CLAIMS.replace("|18|", "|C.2|"),
    "going concern between": ASSETS
    + CLAIMS.replace(
        "Total equity and l", "Going concern|1||\nCommitments|14, 15||\nSubsequent events|22||\nTotal equity and l"
    ),
}


@pytest.mark.parametrize("layout", SHEETS)
def test_layouts_of_a_balance_sheet(layout):
    assert_gives(read_typed(balance.HEAD + SHEETS[layout]), balance.FIGURES)


NOTED = "|Note|2023|2022\n||€'000|€'000\n"
NOTED_ROWS = "\n".join(line.replace("|", "||", 1) for line in ROWS.splitlines())


@pytest.mark.parametrize(
    ("cover", "title", "is_consolidated"),
    [
        ("Arvena plc", "", False),
        ("The group's year", "Consolidated performance\n", True),
        ("The group's year", "consolidated income statement\n", True),
        ("The group's year", "C O N S O L I D A T E D I N C O M E S T A T E M E N T\n", True),
        ("The group's year", "CONSOLIDATED INCOME STATEM ENT\n", True),
    ],
)
def test_statements_without_known_titles_are_told_by_their_rows(cover, title, is_consolidated):
    sheet = ("Consolidated position\n" if title else "") + NOTED + ASSETS + CLAIMS
    reading = read_typed(cover, title + NOTED + NOTED_ROWS, sheet)
    assert_gives(reading, income.FIGURES | balance.FIGURES)
    assert {statement.heading.is_consolidated for statement in reading.statements} == {is_consolidated}


@pytest.mark.parametrize("title", ["", "Consolidated highlights\n", "Notes to the consolidated accounts\n"])
def test_rows_alone_do_not_make_a_statement_of_a_summary_or_of_an_unknown_scope(title):
    assert read_typed("The group's year", title + NOTED + NOTED_ROWS, title + NOTED + ASSETS + CLAIMS) is None


def test_notes_that_are_numbered_like_the_rows_of_a_form():
    rows = (ASSETS + CLAIMS).replace("|18|", "|C.2|").replace("|20|", "|D.1|").replace("|7a|", "|B.4|")
    assert_gives(read_typed(balance.HEAD + rows), balance.FIGURES)


def test_the_only_balance_sheet_beside_the_groups_result_is_the_groups():
    reading = read_typed("Consolidated " + income.HEAD + ROWS, balance.HEAD + ASSETS + CLAIMS)
    assert figures_of(reading, is_consolidated=True).items() >= balance.FIGURES.items()


def test_revenue_in_one_row_with_other_income_is_named_as_unknown():
    reading = read_typed(income.HEAD + ROWS.replace("Revenue", "Revenue and other income"))
    assert "sales" in reading.reason and "sales" not in figures_of(reading)


def test_a_last_liability_that_may_be_lasting_is_not_taken_for_current():
    rows = f"{ASSETS}Current liabilities\n{SHORT}Decommissioning obligation||2,710|2,937\n"
    reading = read_typed(f"{balance.HEAD}{rows}Total liabilities||5,040|5,347\n{NET}")
    assert "current_liabilities" in reading.reason and "current_liabilities" not in figures_of(reading)
