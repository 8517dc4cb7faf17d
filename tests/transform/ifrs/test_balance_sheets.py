"""Layouts of one invented balance sheet, and the figures that each must give."""

import pytest

from tests.support.ifrs_pages import figures_of, read_typed

HEAD = "Statement of financial position\nas at 31 December 2023\n|Note|2023|2022\n||£'000|£'000\n"
FIXED = "Property, plant and equipment|4.1|5,210|4,870\nGoodwill|12, 13|1,340|1,340\n"
CURRENT = "Inventories|7a|2,115|1,930\nCash and cash equivalents||845|1,262\n"
EQUITY = "Share capital|20|1,000|1,000\nRetained earnings||3,470|3,055\n"
LONG = "Borrowings|18|2,400|2,650\nDeferred tax liabilities||310|287\n"
SHORT = "Trade and other payables||1,980|2,045\nBorrowings|18|350|365\n"
ASSETS = (
    f"Non-current assets\n{FIXED}||6,550|6,210\nCurrent assets\n{CURRENT}||2,960|3,192\nTotal assets||9,510|9,402\n"
)
CLAIMS = (
    f"Equity\n{EQUITY}Total equity||4,470|4,055\nNon-current liabilities\n{LONG}||2,710|2,937\n"
    f"Current liabilities\n{SHORT}||2,330|2,410\nTotal equity and liabilities||9,510|9,402\n"
)
FIGURES = {
    "total_assets": (9510, 9402),
    "current_assets": (2960, 3192),
    "cash": (845, 1262),
    "equity": (4470, 4055),
    "liabilities": (5040, 5347),
    "current_liabilities": (2330, 2410),
}
LAYOUTS = {
    "unlabelled subtotals": ASSETS + CLAIMS,
    "claims first": CLAIMS + ASSETS,
    "totals above": (
        f"Total assets||9,510|9,402\nNon-current assets||6,550|6,210\n{FIXED}Current assets||2,960|3,192\n{CURRENT}"
        f"Total equity and liabilities||9,510|9,402\nEquity||4,470|4,055\n{EQUITY}Liabilities||5,040|5,347\n"
        f"Non-current liabilities||2,710|2,937\n{LONG}Current liabilities||2,330|2,410\n{SHORT}"
    ),
    "no subtotals": (
        f"Non-current assets\n{FIXED}Current assets\n{CURRENT}Total assets||9,510|9,402\nEquity\n{EQUITY}"
        f"Non-current liabilities\n{LONG}Current liabilities\n{SHORT}Total equity and liabilities||9,510|9,402"
    ),
    "no closing total": ASSETS + CLAIMS.rsplit("Total", 1)[0],
    "creditors": (
        f"Fixed assets\n{FIXED}||6,550|6,210\nCurrent assets\n{CURRENT}||2,960|3,192\n"
        "Creditors: amounts falling due within one year|9|(2,330)|(2,410)\nNet current assets||630|782\n"
        "Total assets less current liabilities||7,180|6,992\n"
        "Creditors: amounts falling due after more than one year||(2,400)|(2,650)\n"
        f"Provisions for liabilities||(310)|(287)\nNet assets||4,470|4,055\nCapital and reserves\n{EQUITY}"
        "Shareholders' funds||4,470|4,055"
    ),
    "financed by": (
        f"Non-current assets\n{FIXED}||6,550|6,210\nCurrent assets\n{CURRENT}||2,960|3,192\n"
        f"Current liabilities\n{SHORT}||2,330|2,410\nNet current assets||630|782\n||7,180|6,992\n"
        f"Financed by:\nCapital and reserves\n{EQUITY}Total equity||4,470|4,055\n"
        f"Non-current liabilities\n{LONG}||2,710|2,937\n||7,180|6,992"
    ),
    "only current headings": (
        f"ASSETS\nCurrent\n{CURRENT}||2,960|3,192\n{FIXED}||9,510|9,402\nLIABILITIES\nCurrent\n{SHORT}||2,330|2,410\n"
        f"{LONG}||5,040|5,347\nSHAREHOLDERS' EQUITY\n{EQUITY}||4,470|4,055\n||9,510|9,402"
    ),
    "minorities without a total": ASSETS
    + CLAIMS.replace("3,470|3,055\nTotal equity||4,470|4,055", "3,070|2,755\nShareholders' equity||4,070|3,755")
    .replace("Non-current liabilities", "Minority interests||400|300\nNon-current liabilities")
    .removeprefix("Equity\n"),
    "held for sale after a subtotal": ASSETS.replace("2,115|1,930", "2,015|1,930").replace(
        "||2,960", "||2,860|3,192\nAssets classified as held for sale||100|-\n||2,960"
    )
    + CLAIMS,
    "of which": ASSETS.replace("Cash and", " of which finished goods||900|800\nCash and") + CLAIMS,
    "a part that is not summed": ASSETS.replace("Cash and", " Finished goods||900|800\nCash and") + CLAIMS,
    "unsigned deductions": ASSETS + CLAIMS.replace("3,470|3,055", "3,590|3,165\nLess: treasury shares||120|110"),
    "commitments between": ASSETS + CLAIMS.replace("Current liabilities", "Commitments (note 9)\nCurrent liabilities"),
    "wrapped labels": ASSETS.replace("Cash and cash", "Cash and\ncash")
    + CLAIMS.replace("Total equity and liabilities||9,510|9,402", "Total equity and||9,510|9,402\nliabilities"),
    "a pension deficit apart": (
        f"Non-current assets\n{FIXED}||6,550|6,210\nCurrent assets\n{CURRENT}||2,960|3,192\n"
        f"Current liabilities\n{SHORT}||2,330|2,410\nNet current assets||630|782\n"
        "Non-current liabilities\nBorrowings||2,400|2,650\nNet assets excluding pensions||4,780|4,342\n"
        f"Retirement benefit obligations||310|287\nNet assets||4,470|4,055\n{EQUITY}Total equity||4,470|4,055"
    ),
    "equity without its word": ASSETS
    + f"Current liabilities\n{SHORT}Total current liabilities||2,330|2,410\n{LONG}Total liabilities||5,040|5,347\n"
    "Members' contributions||1,000|1,000\nUndistributed income||3,470|3,055\n"
    "Total equity attributable to the members of Arvena||4,470|4,055\nTotal||9,510|9,402",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_figures(layout):
    reading = read_typed(HEAD + LAYOUTS[layout])
    assert (reading.reason, {item: figures_of(reading).get(item) for item in FIGURES}) == (None, FIGURES)


@pytest.mark.parametrize("head", ["", "|Note|2023|2022\n", HEAD.replace("position", "position (continued)")])
def test_it_may_run_over_two_pages(head):
    assert figures_of(read_typed(HEAD + ASSETS + "\n\n\n|||41", head + CLAIMS)).items() >= FIGURES.items()


def test_a_derived_figure_names_its_rows_and_page():
    lines = [line for statement in read_typed(HEAD + ASSETS, CLAIMS).statements for line in statement.lines]
    derived = next(line for line in lines if line.code == "Liabilities")
    assert (derived.label, derived.page) == ("= Total equity and liabilities - Total equity", 2)


def test_a_misprint_withholds_only_its_sum_in_its_year():
    reading = read_typed(HEAD + ASSETS.replace("1,262", "1,862") + CLAIMS)
    figures = figures_of(reading)
    assert (figures["cash"], figures["current_assets"]) == ((845, None), (2960, None))
    assert (figures["total_assets"], reading.status) == ((9510, 9402), "needs_review")


@pytest.mark.parametrize("rows", [ASSETS, ASSETS + CLAIMS.replace("Share capital|20|1,000|1,000\n", "")])
def test_a_sheet_that_does_not_add_up_gives_nothing(rows):
    reading = read_typed(HEAD + rows)
    assert (reading.status, figures_of(reading)) == ("needs_review", {})


def test_an_unknown_row_after_the_owners_equity_may_be_equity():
    claims = CLAIMS.replace("3,470|3,055\nTotal equity||4,470|4,055", "3,070|2,755\nOwners' equity||4,070|3,755")
    reading = read_typed(HEAD + ASSETS + claims.replace("Non-current l", "Outside stakes||400|300\nNon-current l"))
    assert reading.status == "needs_review" and not figures_of(reading).keys() & {"equity", "liabilities"}


def test_net_liabilities_are_negative_equity():
    rows = (
        f"Current assets\n{CURRENT}Total assets||2,960|3,192\nCurrent liabilities\nTrade payables||(3,400)|(3,300)\n"
        "Total liabilities||(3,400)|(3,300)\nNet liabilities||(440)|(108)\nEquity\nShare capital||100|100\n"
        "Accumulated losses||(540)|(208)\nTotal deficit||(440)|(108)"
    )
    figures = figures_of(read_typed(HEAD + rows))
    assert (figures["equity"], figures["current_liabilities"]) == ((-440, -108), (3400, 3300))
    assert figures["current_assets"] == (2960, 3192)


def test_a_lone_current_row_is_not_summed_with_the_lasting_ones():
    assets = "ASSETS\nCurrent\n Cash||845|1,262\nMineral rights||8,665|8,140\nTotal assets||9,510|9,402\n"
    assert figures_of(read_typed(HEAD + assets + CLAIMS)).get("current_assets") in (None, (845, 1262))
