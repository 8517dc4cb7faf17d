"""Layouts of one invented income statement, and the figures that each must give."""

import pytest

from tests.support.ifrs_pages import figures_of, read_typed

HEAD = "Income statement\nfor the year ended 31 December 2023\nin thousands of euros|2023|2022\n"
SALES = "Revenue|18,420|16,905\n"
COSTS = "Cost of sales|(11,230)|(10,480)\nGross profit|7,190|6,425\nAdministrative expenses|(5,310)|(6,672)\n"
FINANCE = "Operating profit/(loss)|1,880|(247)\nFinance costs|(215)|(198)\n"
BEFORE_TAX = "Profit/(loss) before tax|1,665|(445)\n"
TOP = SALES + COSTS + FINANCE
END = "Income tax|(352)|61\nProfit/(loss) for the year|1,313|(384)\n"
FIGURES = {"sales": (18420, 16905), "ebt": (1665, -445), "income_tax": (352, -61), "net_income": (1313, -384)}
LAYOUTS = {
    "plain": TOP + BEFORE_TAX + END,
    "unsigned costs": (
        f"{SALES}Other income|90|70\nMaterials|11,320|10,550\nStaff costs|4,100|5,302\nSundry|1,210|1,370\n"
        f"Finance costs|215|198\n{BEFORE_TAX}Income tax expense (credit)|352|(61)\nNet income (loss)|1,313|(384)"
    ),
    "no profit before tax": TOP + END,
    "unlabelled results": TOP + "|1,665|(445)\nTaxation|(352)|61\n|1,313|(384)",
    "tax in two rows": TOP + BEFORE_TAX + "Current tax|(300)|-\nDeferred tax|(52)|61\nNet result|1,313|(384)",
    "tax under a heading": TOP
    + BEFORE_TAX
    + "Income taxes\n Current|300|-\n Deferred|52|(61)\n|352|(61)\nNet earnings (loss)|1,313|(384)",
    "attributed": TOP + BEFORE_TAX + END + "Attributable to:\nOwners|1,200|(400)\nNon-controlling interests|113|16",
    "minorities deducted": TOP
    + BEFORE_TAX
    + "Income tax|(352)|61\nMinority interests|(113)|(16)\nNet profit of the group|1,200|(400)",
    "comprehensive": TOP
    + BEFORE_TAX
    + END
    + "Other comprehensive income\nHedges|40|(12)\nIncome tax|(8)|2\nTotal comprehensive income|1,345|(394)\n"
    "Earnings per share\nBasic|0.13|(0.04)",
    "comprehensive in one sum": TOP
    + BEFORE_TAX
    + "Income tax|(352)|61\nOther comprehensive income|40|(12)\nTotal comprehensive income|1,353|(396)",
    "revenue by kind": "Sale of goods|12,000|11,005\nRendering of services|6,420|5,900\nTotal revenue|18,420|16,905\n"
    + COSTS
    + FINANCE
    + BEFORE_TAX
    + END,
    "revenue above its kinds": SALES
    + " Home|12,000|11,005\n Export|6,420|5,900\n"
    + COSTS
    + FINANCE
    + BEFORE_TAX
    + END,
    "revenue under a heading": "Revenues\nLicences|12,000|11,005\nSupport|6,420|5,900\n|18,420|16,905\n"
    + COSTS
    + FINANCE
    + BEFORE_TAX
    + END,
    "revenue net of duty": "Gross sales|20,000|18,005\nExcise duty|(1,580)|(1,100)\nNet sales|18,420|16,905\n"
    + COSTS
    + FINANCE
    + BEFORE_TAX
    + END,
    "other income in a total": (
        "Sales|18,420|16,905\nOther income|90|70\nTotal revenues|18,510|16,975\n"
        f"Expenses|(16,845)|(17,420)\n{BEFORE_TAX}{END}"
    ),
    "adjusted figures between": SALES
    + COSTS
    + "Adjusted EBITDA|2,500|410\nDepreciation|(620)|(657)\n"
    + FINANCE
    + BEFORE_TAX
    + END,
    "a margin between": TOP.replace("Administrative", "Gross margin|39.0%|38.0%\nAdministrative") + BEFORE_TAX + END,
    "joint ventures first": "Revenue with joint ventures|20,000|18,005\nShare of their revenue|(1,580)|(1,100)\n"
    + TOP
    + BEFORE_TAX
    + END,
    "billings first": "Gross billings|44,100|40,020\n" + TOP + BEFORE_TAX + END,
    "net finance costs": SALES
    + COSTS
    + "Operating result|1,880|(247)\nFinance income|35|12\nFinance costs|(250)|(210)\nNet finance costs|(215)|(198)\n"
    + BEFORE_TAX
    + END,
    "rounded": TOP.replace("5,310", "5,311") + BEFORE_TAX + END,
    "tax in other words": TOP + BEFORE_TAX + END.replace("Income tax", "Income and mining tax (expense) recovery"),
    "a research credit": TOP + BEFORE_TAX + END.replace("Income tax", "Taxation - R&D tax credit"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_figures(layout):
    reading = read_typed(HEAD + LAYOUTS[layout])
    assert (reading.reason, {item: figures_of(reading).get(item) for item in FIGURES}) == (None, FIGURES)


@pytest.mark.parametrize("label", ["Profit from discontinued operations", "Result of the paint business, now sold"])
def test_the_net_profit_includes_discontinued_operations(label):
    rest = f"Income tax|(352)|61\nProfit after tax|1,313|(384)\n{label}|-|900\nProfit for the year|1,313|516"
    assert figures_of(read_typed(HEAD + TOP + BEFORE_TAX + rest))["net_income"] == (1313, 516)


def test_a_continuing_result_is_not_the_net_one_if_the_rest_does_not_add_up():
    rest = "Tax|(352)|61\nContinuing result|1,313|(384)\nDiscontinued operations|70|900\nProfit for the year|1,883|716"
    reading = read_typed(HEAD + TOP + BEFORE_TAX + rest)
    assert reading.status == "needs_review" and "net_income" not in figures_of(reading)


@pytest.mark.parametrize(
    "rows",
    [
        "Expenses\nConsulting fees|410|385\nSalaries|260|240\nInterest income|(20)|(15)\nLoss before tax|650|610\n"
        "Income tax recovery|(30)|-\nNet loss for the year|620|610",
        "Consulting|410|385\nTravel|240|225\nLoss before tax|650|610\nIncome tax|(30)|-\nNet loss|620|610",
        "Expenses\nConsulting|410|385\nTravel|260|240\nLoss before other items|(670)|(625)\nInterest income|20|15\n"
        "Loss before taxes|(650)|(610)\nDeferred tax recovery|30|-\nNet loss and comprehensive loss|(620)|(610)",
    ],
)
def test_a_loss_is_negative_however_it_is_printed(rows):
    reading = read_typed(HEAD + rows)
    figures = figures_of(reading)
    assert (reading.reason, figures["ebt"], figures["net_income"]) == (None, (-650, -610), (-620, -610))
    assert "sales" not in figures


def test_revenue_that_no_sum_proves_is_withheld():
    reading = read_typed(HEAD + (TOP + BEFORE_TAX + END).replace("18,420|16,905", "13,420|19,905"))
    assert reading.status == "needs_review" and "sales" not in figures_of(reading)


def test_one_lost_digit_does_not_turn_thousands_into_decimals():
    assert figures_of(read_typed(HEAD + LAYOUTS["plain"].replace("6,672", "6,67")))["sales"] == (18420, 16905)


def test_a_nil_revenue_is_zero():
    rows = "Revenue|-|-\nAdministrative expenses|(650)|(610)\nLoss before tax|(650)|(610)\nTaxation|-|-\n"
    figures = figures_of(read_typed(HEAD + rows + "Loss and total comprehensive loss for the year|(650)|(610)"))
    assert (figures["sales"], figures["income_tax"], figures["net_income"]) == ((0, 0), (0, 0), (-650, -610))


def test_cash_flows_give_their_totals():
    flows = (
        "Statement of cash flows\nin thousands of euros|2023|2022\nProfit before tax|1,665|(445)\n"
        "Depreciation and amortisation|620|657\nCash generated from operations|2,285|212\nTax paid|(300)|(20)\n"
        "Net cash from operating activities|1,985|192\nInvesting activities\nMachines|(900)|(410)\nSales|15|30\n"
        "|(885)|(380)\nLoans repaid|(250)|(250)\nNet cash used in financing activities|(250)|(250)\n"
        "Net increase/(decrease) in cash and cash equivalents|850|(438)"
    )
    assert figures_of(read_typed(HEAD + LAYOUTS["plain"], flows)).items() >= {
        ("operating_cash_flow", (1985, 192)),
        ("investing_cash_flow", (-885, -380)),
        ("financing_cash_flow", (-250, -250)),
        ("net_cash_change", (850, -438)),
        ("DepreciationInCashFlow", (620, 657)),
    }


def test_flows_that_lost_their_minuses_are_withheld_though_one_year_adds_up():
    flows = (
        "Statement of cash flows\nin thousands of euros|2023|2022\nReceipts|9,285|8,020\nPayments|7,300|8,212\n"
        "Net cash from operating activities|1,985|192\nMachines|900|410\nVehicles|15|30\n"
        "Net cash from investing activities|915|440\nLoans repaid|250|270\nNet cash from financing activities|250|270\n"
        "Net change in cash|820|902"
    )
    reading = read_typed(HEAD + LAYOUTS["plain"], flows)
    assert reading.status == "needs_review" and "investing_cash_flow" not in figures_of(reading)
