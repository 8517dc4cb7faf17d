"""Tells a bank or an insurer by the shape of its balance sheet, whichever concepts it tags."""

import re
from collections.abc import Mapping
from decimal import Decimal

from extract.xbrl.concept_names import patterns

_CLASSIFIED = {"CurrentAssets", "NoncurrentAssets", "CurrentLiabilities", "NoncurrentLiabilities"}


def financial_kind(stocks: Mapping[str, Decimal], flows: Mapping[str, Decimal]) -> str | None:
    """Either bank or insurer, or None for a business. The amounts are by the concepts' local names.

    A manufacturer may own a bank, but it still splits its balance sheet by term, and deposits fund little of it.
    """
    groups = patterns("business")
    assets = stocks.get("Assets") or stocks.get("EquityAndLiabilities") or max(stocks.values(), default=0)
    is_classified = not _CLASSIFIED.isdisjoint(stocks)
    funding = {kind: _total(stocks, concepts) for kind, concepts in patterns("funding").items()}
    kind = max(funding, key=funding.__getitem__)
    is_operating = 5 * _total(stocks, groups["operating_assets"]) > assets
    if funding[kind] * (2 if is_classified or is_operating else 10) > assets > 0:
        return kind
    if is_classified or is_operating:
        return None
    is_lender = 2 * _total(stocks, groups["financial_assets"]) > assets
    is_geared = 4 * stocks.get("Equity", assets) < assets
    for kind, concepts in patterns("earnings").items():
        if (is_lender or is_geared) and 2 * _total(flows, concepts) > _total(flows, groups["sales"]):
            return kind
    return "bank" if is_lender and is_geared and not _total(flows, groups["sales"]) else None


def _total(amounts: Mapping[str, Decimal], concepts: re.Pattern[str]) -> Decimal:
    return sum((abs(amount) for name, amount in amounts.items() if concepts.search(name)), Decimal())
