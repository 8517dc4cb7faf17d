"""The choices that an IFRS report's author makes."""

from dataclasses import dataclass
from random import Random

_CURRENCIES = {
    "en": [("EUR", "EUR"), ("EUR", "€"), ("GBP", "£"), ("USD", "US$"), ("USD", "USD"), ("CZK", "CZK"), ("PLN", "PLN")],
    "cs": [("CZK", "Kč"), ("CZK", "Kč"), ("CZK", "CZK"), ("EUR", "EUR")],
    "sk": [("EUR", "EUR"), ("EUR", "€")],
    "de": [("EUR", "EUR"), ("EUR", "€"), ("CHF", "CHF"), ("CZK", "CZK")],
}
_SEPARATORS = {"en": [",.", ",.", ",.", " ."], "cs": [" ,", "\u00a0,", ".,"], "sk": [" ,", "\u00a0,"], "de": [".,"]}


@dataclass(frozen=True)
class Design:
    language: str
    currency: str
    symbol: str
    unit: int
    decimals: int
    separators: str  # of thousands, and of decimals
    negative: str
    dash: str
    date_format: str
    scopes: str  # single, group, side_by_side, group_first or company_first
    balance: str  # sides, net_assets, or working_capital, which has no total of assets
    totals: str  # below, unlabelled, repeated (the heading's words again) or above
    held_for_sale: str  # inside the current total, after a subtotal in it, outside it, or none
    third_column: str  # balance, income, both or none
    font: str
    size: float
    label_width: int
    indent: int
    decoys: tuple[str, ...]
    is_current_first: bool
    is_equity_first: bool
    is_income_first: bool
    is_oldest_first: bool
    is_restated: bool
    is_split: bool  # the balance sheet takes two pages
    is_unit_over_columns: bool
    has_total_liabilities: bool
    has_negative_liabilities: bool
    has_unsigned_costs: bool
    has_neutral_results: bool
    has_rounding: bool
    has_other_result: bool
    has_earnings_per_share: bool
    has_cash_flow: bool
    has_note_column: bool
    has_dated_columns: bool
    has_bold: bool
    has_rules: bool
    has_running_head: bool

    @property
    def step(self) -> int:
        """What the last printed digit is worth."""
        return self.unit // 10**self.decimals

    @property
    def is_group_by_scope(self) -> tuple[bool, ...]:
        return {"single": (False,), "group": (True,), "company_first": (False, True)}.get(self.scopes, (True, False))


def draw_design(chance: Random, is_business: bool) -> Design:
    def odds(share: float) -> bool:
        return chance.random() < share

    pick = chance.choice
    language = pick(["en", "en", "en", "cs", "cs", "sk", "de"])
    currency, symbol = pick(_CURRENCIES[language])
    unit, decimals = pick([(1, 0), (1000, 0), (1000, 0), (1000, 0), (10**6, 0), (10**6, 1)])
    scopes = pick(["single"] * 3 + ["group"] * 4 + ["side_by_side", "group_first", pick(["company_first", "group"])])
    is_english = language == "en"
    balance = pick(["sides", "sides", "net_assets", "working_capital"]) if is_english and is_business else "sides"
    totals = pick(["below", "below", "below", "unlabelled", "repeated", "above" if balance == "sides" else "below"])
    has_subtotal = totals != "above"
    built_in_fonts = ["Helvetica", "Times-Roman"] if language in ("en", "de") else []  # they lack Czech letters
    font = pick(["Roboto", "DejaVuSerif", *built_in_fonts * 2])
    return Design(
        language=language,
        currency=currency,
        symbol=symbol,
        unit=unit,
        decimals=decimals,
        separators="’." if currency == "CHF" else pick(_SEPARATORS[language]),
        negative=pick(["({})"] * (6 if is_english else 2) + ["-{}", "-{}", "–{}", "-{}" if built_in_fonts else "−{}"]),
        dash=pick(["-", "–", "–", "—", "0"]),
        date_format=pick(["{:%d.%m.%Y}", "{:%d/%m/%Y}" if is_english else "{0.day}. {0.month}. {0.year}"]),
        scopes=scopes,
        balance=balance,
        totals=totals,
        held_for_sale=pick(["inside", "subtotal" if has_subtotal else "inside", "outside", *["none"] * 9])
        if balance != "working_capital"
        else "none",
        third_column="none" if scopes == "side_by_side" else pick(["balance", "income", "both", *["none"] * 9]),
        font=font,
        size=pick([7.5, 8] if font == "DejaVuSerif" or scopes == "side_by_side" else [8, 8.5, 9, 9.5]),
        label_width=pick([170, 220, 400]),
        indent=pick([0, 0, 6, 12]),
        decoys=tuple(decoy for decoy in ("key_figures", "five_years", "segments", "subsidiary") if odds(0.3)),
        is_current_first=balance != "working_capital" and odds(0.3),
        is_equity_first=odds(0.55),
        is_income_first=odds(0.5),
        is_oldest_first=odds(0.15),
        is_restated=odds(0.15),
        is_split=odds(0.15),
        is_unit_over_columns=odds(0.4),
        has_total_liabilities=odds(0.65),
        has_negative_liabilities=balance != "sides" and odds(0.6),
        has_unsigned_costs=odds(0.3),
        has_neutral_results=odds(0.3),
        has_rounding=unit > 1 and odds(0.25),
        has_other_result=odds(0.45),
        has_earnings_per_share=odds(0.4),
        has_cash_flow=is_business and odds(0.4),
        has_note_column=odds(0.75),
        has_dated_columns=odds(0.5),
        has_bold=odds(0.75),
        has_rules=odds(0.7),
        has_running_head=odds(0.6),
    )
