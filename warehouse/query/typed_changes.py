"""Changes to a period's figures as a person types them, such as `sales=-10%` or `equity-=500 000`."""

import re
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Literal

from transform.forms.layouts import czech_forms
from warehouse import did_you_mean
from warehouse.marts.dimensions import item_labels
from warehouse.query.phrases import money
from warehouse.query.queries import QuestionError

Amounts = Mapping[str, float | None]
_ASSIGNMENT = re.compile(r"\s*(?P<item>\w+)\s*(?P<step>[-+]?)=\s*(?P<sign>[-+]?)\s*(?P<number>.*?)\s*", re.DOTALL)
# Amounts are whole, so three digits after a comma or a point are thousands.
_WHOLE = re.compile(
    r"(?P<digits>[0-9]{1,18}|[1-9][0-9]{0,2}(?P<mark>[ ,._])[0-9]{3}((?P=mark)[0-9]{3}){0,4})([.,]00?)?"
)
_PERCENT = re.compile(r"([0-9]{1,6}([.,][0-9]{1,2})?) ?%")
_SIGNED_MEASURES = ("working_capital", "retained_earnings", "ebit", "cash_flow")


class UnclearChangeError(QuestionError):
    """An item's new amount cannot be told. `cause` says why, for other words than the command line's."""

    def __init__(self, cause: Literal["no_amount", "no_direction", "no_base", "below_zero"], message: str) -> None:
        super().__init__(message)
        self.cause = cause


def new_amounts(typed: Iterable[str], amounts: Amounts) -> dict[str, float]:
    """The amount that each text gives its item. Raises a QuestionError for one that is wrong or ambiguous."""
    changed: dict[str, float] = {}
    for text in typed:
        parts = _ASSIGNMENT.fullmatch(" ".join(text.replace("−", "-").split()))
        if not parts or (parts["step"] and parts["sign"]):
            raise QuestionError(f"{text!r} is not ITEM=VALUE, such as equity=1200000, sales=-10% or cash-=500000")
        item = parts["item"].lower()
        if item not in item_labels():
            hint = did_you_mean(item, item_labels()) or ", such as equity or sales"
            raise QuestionError(f"{parts['item']!r} is no item of financials{hint}")
        if item in changed:
            raise QuestionError(f"{item} is set twice")
        changed[item] = _new_amount(item, amounts[item], parts["step"], parts["sign"], parts["number"])
    return changed


def _new_amount(item: str, amount: float | None, step: str, sign: str, number: str) -> float:
    direction = -1 if "-" in (step, sign) else 1
    may_be_negative = item in _signed_items() or (amount or 0) < 0
    if percent := _PERCENT.fullmatch(number):
        if not (step or sign):
            raise UnclearChangeError(
                "no_direction", f"{item}={number} could mean two things; write +{number} or -{number}"
            )
        if amount is None or amount <= 0:
            raise UnclearChangeError(
                "no_base", f"{item} is {money(amount)}, so a percentage of it is unclear; give an amount"
            )
        new = round(amount * (1 + direction * float(percent[1].replace(",", ".")) / 100), 0)
    elif not (whole := _WHOLE.fullmatch(number)):
        raise UnclearChangeError(
            "no_amount", f"{number!r} for {item} is no amount in whole units, such as 1200000 or '1 200 000'"
        )
    elif sign == "+" and may_be_negative:
        raise UnclearChangeError(
            "no_direction", f"{item} can be negative, so + is unclear; write {item}={number} or {item}+={number}"
        )
    else:
        new = direction * float(re.sub(r"\D", "", whole["digits"]))
        if step or (sign and not may_be_negative):
            if amount is None:
                raise UnclearChangeError(
                    "no_base", f"{item} is not known, so nothing can be added or taken; give its amount"
                )
            new += amount
    if new < 0 and not may_be_negative:
        raise UnclearChangeError("below_zero", f"{item} is {money(amount)}, and cannot fall to {money(new)}")
    return new


@cache
def _signed_items() -> frozenset[str]:
    of_forms = {item for form in czech_forms().values() for item in form.signed}
    return frozenset({*of_forms, *_SIGNED_MEASURES}) - {"depreciation"}  # a form allows it only for its reversals
