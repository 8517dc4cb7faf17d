"""The result of a what-if in words and tables."""

from collections.abc import Iterator

from scoring.rating.terms import TERMS
from scoring.risk.register_signals import SPELLS
from transform.forms.listed import statement_of_amounts
from warehouse.query.consequences import parts_of
from warehouse.query.explain_decisions import TERM_NAMES
from warehouse.query.phrases import PD_CAVEAT, Block, company_in_words, money, percentage, text_table
from warehouse.query.what_if import Outcome, WhatIf

_NO_BASE = 1e6  # a term of the rating stands at this when there is nothing to divide by


def what_if_in_words(result: WhatIf) -> Iterator[Block]:
    """The texts and tables that `bonita what-if` prints."""
    company = result.published
    yield f"{company_in_words(company)}, period ending {company['period_end']}"
    if not result.starts_as_published:
        yield "An earlier release published these marts, so the column before is not what it published."
    yield ""
    deciders = list(_what_still_decides(result))
    before, after = (
        _verdict_cells(outcome, company["currency"], bool(deciders)) for outcome in (result.before, result.after)
    )
    yield text_table(("", "before", "after"), [(label, cell, after[label]) for label, cell in before.items()])
    yield ""
    yield from deciders
    yield f"Reasons from the figures: {result.after.figures_reasons or 'too few can be used for a rating'}"
    if result.set_amounts:
        yield from _changes(result)
    else:
        yield "Nothing was changed. Add --set ITEM=VALUE, such as --set sales=-10%."
    yield f"\n{PD_CAVEAT} Nothing was stored."


def _verdict_cells(outcome: Outcome, currency: str | None, has_other_deciders: bool) -> dict[str, str]:
    cells = {
        "rating": str(outcome.rating or "none"),
        "risk_score": _decimal(outcome.risk_score),
        "pd": percentage(outcome.pd),
        "pd rests on": outcome.pd_basis or "",
        "credit limit": "none" if outcome.credit_limit is None else money(outcome.credit_limit, currency),
        "limit bound by": TERM_NAMES.get(outcome.limit_basis or "", outcome.limit_basis or ""),
    }
    alone = {
        "rating of the figures alone": str(outcome.figures_rating or "none"),
        "score of the figures alone": _decimal(outcome.figures_score),
    }
    return cells | alone if has_other_deciders else cells


def _what_still_decides(result: WhatIf) -> Iterator[str]:
    company = result.published
    if signals := [spell.label_en.format(company[name]) for name, spell in SPELLS.items() if company[name]]:
        floor = "10" if result.after.pd_basis == "insolvent" else "at least 8"
        yield f"A register signal keeps the rating {floor} and the limit 0, whatever the figures: {'; '.join(signals)}."
    if company["override_rating"]:
        yield (
            f"An override by {company['override_author']} sets the rating to {company['override_rating']}"
            f"{' unless the signal is worse' if signals else ''}, whatever the figures: {company['override_note']}."
        )
    if result.after.is_too_old:
        yield f"Statements {company['statement_age_months']} months old give no rating, whatever their figures."


def _changes(result: WhatIf) -> Iterator[Block]:
    rows = [
        (move.name, money(move.before), money(move.after), how)
        for how, moves in (("set", result.set_amounts), ("follows", result.following_amounts))
        for move in moves
    ]
    yield ""
    yield text_table(("amount", "before", "after", ""), rows)
    yield ""
    if result.ratios:
        ratios = [(move.name, _decimal(move.before), _decimal(move.after)) for move in result.ratios]
        yield text_table(("ratio", "before", "after"), ratios)
    if result.after.figures_score == result.before.figures_score:
        read = dict.fromkeys(source.name for term in TERMS.values() for source in term.value.inputs)
        yield f"The score of the figures did not move. The rating reads only {', '.join(read)}."
    yield ""
    yield from _held_fixed(result)
    yield _balance(result)


def _held_fixed(result: WhatIf) -> Iterator[str]:
    yield "Every other figure was held fixed, as were earlier periods."
    moved = {move.name for move in (*result.set_amounts, *result.following_amounts) if move.before != move.after}
    for item, before, after in result.set_amounts:
        if before is None:
            yield f"{item} was not known, so the totals that include it stay as they were."
        elif after is not None and after < 0 <= before:
            yield f"{item} was set to {money(after)}. To lower it by an amount, write {item}-=AMOUNT."
    for item in (move.name for move in result.set_amounts if move.name in moved):
        if (parts := parts_of(item)) and moved.isdisjoint(parts):
            yield f"What {item} is made of stays as it was, and no longer adds up to it."
    is_income_set = any(statement_of_amounts()[move.name] == "income" for move in result.set_amounts)
    if is_income_set and "net_income" in moved:
        is_tax_held = "ebt" in moved and "income_tax" not in moved
        yield "The change in profit is not carried to equity" + (", and the tax is the same." if is_tax_held else ".")


def _balance(result: WhatIf) -> str:
    gap, currency = result.gap, result.published["currency"]
    advice = " Set an item on the other side too."
    if gap is None and round(result.imbalance):
        apart = money(abs(result.imbalance), currency)
        return f"The balance sheet no longer balances: its two sides move apart by {apart}.{advice}"
    if gap is None:
        return "Too little of the balance sheet is known to say whether it balances."
    if not round(gap):
        return "The balance sheet still balances."
    sides = f"assets {'exceed' if gap > 0 else 'fall short of'} equity and liabilities by {money(abs(gap), currency)}"
    if round(result.imbalance):
        return f"The balance sheet no longer balances: {sides}.{advice}"
    return f"The changes move neither side of the balance sheet more than the other, but {sides}."


def _decimal(value: float | None) -> str:
    return "none" if value is None else "no base" if abs(value) == _NO_BASE else f"{value:z,.3f}"
