"""The ratios that the rating reads, and the words for each. A higher ratio is never riskier."""

from typing import NamedTuple

import polars as pl

from scoring import measures as m
from scoring.measures import current_assets, current_liabilities, liabilities, total_assets
from scoring.values import Value, apply, first_known

_BEYOND_EVERY_KNOT = 1e6
Words = tuple[str, str]  # English, Czech


class Term(NamedTuple):
    """A ratio of the rating, with the phrases that give it as a reason."""

    value: Value
    knots: tuple[float, ...]  # the points are a straight line between two, and flat beyond the ends
    label: Words
    strength: Words
    weakness: Words
    when_negative: Words | None = None


def _of_assets(amount: Value) -> Value:
    """The amount over total assets. A deficit with no assets at all is as bad as a deficit can be."""

    def share(part: pl.Expr, assets: pl.Expr) -> pl.Expr:
        return pl.when(assets > 0).then(part / assets).when(assets <= 0, part < 0).then(-_BEYOND_EVERY_KNOT)

    return apply(share, "{} / {}", amount, total_assets)


def _cover(amount: Value, debt: Value) -> Value:
    """The amount over a debt or another base. With nothing to cover, any amount is enough."""

    def cover(means: pl.Expr, owed: pl.Expr) -> pl.Expr:
        return pl.when(owed > 0).then(means / owed).when(owed <= 0).then(means.sign() * _BEYOND_EVERY_KNOT)

    return apply(cover, "{} / {}", amount, debt)


_equity = first_known(m.equity, total_assets - liabilities).described("equity")
_debt = first_known(liabilities, total_assets - m.equity).described("liabilities")
_profit = first_known(m.net_income, m.ebt).described("net_income")

TERMS = {
    "equity": Term(
        _of_assets(_equity),
        (-1, -0.3, 0, 0.1, 0.3, 0.6, 1),
        ("Equity to assets", "Vlastní kapitál k aktivům"),
        ("plenty of equity for its assets", "vysoký podíl vlastního kapitálu"),
        ("little equity for its assets", "nízký podíl vlastního kapitálu"),
        ("its debts exceed its assets", "dluhy převyšují majetek"),
    ),
    "profit": Term(
        _cover(_profit, total_assets),  # known with no assets too, or a profit would lead to a poorer tier
        (-0.6, -0.2, -0.05, 0, 0.03, 0.1, 0.3),
        ("Net income to assets", "Čistý zisk k aktivům"),
        ("a good profit for its assets", "dobrý zisk v poměru k aktivům"),
        ("little or no profit", "malý nebo žádný zisk"),
        ("it makes a loss", "hospodaří se ztrátou"),
    ),
    # Flat below zero, or paying off debt would make a negative cash flow look worse.
    "cash_flow": Term(
        _cover(m.cash_flow, _debt),
        (0, 0.05, 0.15, 0.4, 1),
        ("Net income and depreciation to debt", "Zisk a odpisy k dluhům"),
        ("its cash flow could soon repay its debt", "vysoké cash flow v poměru k dluhům"),
        ("little cash flow for its debt", "nízké cash flow v poměru k dluhům"),
        ("its cash flow is negative", "záporné cash flow"),
    ),
    "liquidity": Term(
        _cover(current_assets, current_liabilities),
        (0, 0.4, 0.8, 1.2, 2, 4),
        ("Current assets to short-term debt", "Oběžná aktiva ke krátkodobým závazkům"),
        ("current assets cover its short-term debt well", "oběžná aktiva dobře kryjí krátkodobé závazky"),
        ("few current assets for its short-term debt", "málo oběžných aktiv na krátkodobé závazky"),
    ),
    "debt_cover": Term(
        _cover(current_assets, _debt),
        (0, 0.3, 0.6, 1, 1.5, 3),
        ("Current assets to debt", "Oběžná aktiva k dluhům"),
        ("current assets cover its debt well", "oběžná aktiva dobře kryjí dluhy"),
        ("few current assets for its debt", "málo oběžných aktiv v poměru k dluhům"),
    ),
}
TERMS = {name: term._replace(value=term.value.named(f"rating_{name}")) for name, term in TERMS.items()}


class Tier(NamedTuple):
    """A set of terms for one kind of filing.

    A period is rated by the first tier whose needs it meets. An unknown optional term adds nothing.
    """

    needs: tuple[str, ...]
    optional: tuple[str, ...]
    label: Words


TIERS = {
    "both_statements": Tier(("equity", "profit", "cash_flow", "liquidity"), (), ("both statements", "obou výkazů")),
    "balance_sheet": Tier(
        ("equity", "profit", "liquidity"), (), ("the balance sheet and profit", "rozvahy a výsledku")
    ),
    "micro_with_profit": Tier(
        ("equity", "profit"), ("debt_cover",), ("a micro balance sheet and profit", "zkrácené rozvahy a výsledku")
    ),
    "balance_sheet_without_profit": Tier(("equity", "liquidity"), (), ("the balance sheet alone", "samotné rozvahy")),
    "micro": Tier(("equity",), ("debt_cover",), ("a micro balance sheet alone", "samotné zkrácené rozvahy")),
}
