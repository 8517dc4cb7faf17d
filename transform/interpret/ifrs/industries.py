"""Tells a bank or an insurer by its printed statements, with the rule that serves for XBRL."""

from collections import defaultdict
from decimal import Decimal

from extract.xbrl.industries import financial_kind
from transform.interpret.ifrs.entries import Entry
from transform.interpret.ifrs.sides import EQUITY, section_of
from transform.interpret.ifrs.wording import notions_in


def financial_kind_of(balance: list[Entry], income: list[Entry]) -> str | None:
    """Either bank or insurer, or None for a business. Labels and sizes decide, so it needs no proof by sums."""
    stocks, flows = _amounts(balance), _amounts(income)
    stocks["Assets"] = max(map(_size, balance), default=Decimal())
    sections = [section_of(meaning) for entry in balance for meaning in (entry.meaning, *entry.headings)]
    if any(section and section.term == "current" for section in sections):
        stocks["CurrentAssets"] = Decimal()
    if equity := [_size(entry) for entry in balance if section_of(entry.meaning) == (EQUITY, None)]:
        stocks["Equity"] = max(equity)
    return financial_kind(stocks, flows)


def _size(entry: Entry) -> Decimal:
    return Decimal(max(abs(amount or 0) for amount in entry.amounts))


def _amounts(entries: list[Entry]) -> dict[str, Decimal]:
    amounts: dict[str, Decimal] = defaultdict(Decimal)
    for entry in (entry for entry in entries if not entry.is_aside):
        concepts = notions_in(entry.label, "ifrs_industry")
        if entry.meaning.has("inventory tangibles investment_property"):
            concepts = {"PropertyPlantAndEquipment"}
        elif entry.meaning.has("revenue") and not concepts:
            concepts = {"Revenue"}
        for concept in concepts:
            amounts[concept] += _size(entry)
    return dict(amounts)
