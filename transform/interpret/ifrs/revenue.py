"""The rows of an income statement that are its revenue, without other income."""

from transform.interpret.ifrs.entries import Entry
from transform.interpret.ifrs.wording import Meaning
from transform.prove.trees.tree import Tree

_PLAIN = "net continuing operating period"
_COSTS = "cost cost_of_sales selling administration materials staff depreciation profit"
_OTHER_INCOME = "income interest finance gain"


def _is_a_kind(meaning: Meaning) -> bool:
    return meaning.has("revenue") and not meaning.has(f"{_COSTS} {_OTHER_INCOME} adjusted deferred tax")


def _is_other_income(meaning: Meaning) -> bool:
    return meaning.has("income interest finance") or (meaning.has("gain") and not meaning.has("revenue"))


def revenue_rows(entries: list[Entry], tree: Tree, gains: dict[int, float]) -> list[int] | None:
    """One row, or the kinds to add up. Empty if it has no revenue, and None if the labels leave that open.

    `gains` is what each proved row adds to the profit.
    """
    costs = (row for row, gain in gains.items() if gain < 0 or entries[row].meaning.has(_COSTS))
    end = next((row for row in costs if row not in tree.sums_of), len(entries))
    opening = [row for row in gains if row < end]
    is_headed = any(
        heading.says("revenue", _PLAIN) for entry in entries[: min(gains, default=0) + 1] for heading in entry.headings
    )

    def is_pure(row: int) -> bool:
        return not any(_is_other_income(entries[leaf].meaning) for leaf in tree.leaves(row) if leaf != row)

    def is_of_kinds(row: int) -> bool:
        leaves = [entries[leaf].meaning for leaf in tree.leaves(row)]
        return entries[row].meaning.is_blank and (is_headed or all(map(_is_a_kind, leaves)))

    named = [row for row in gains if entries[row].meaning.says("revenue", _PLAIN) and gains[row] >= 0]
    totals = [
        row for row in (*named, *(row for row in opening if tree.parts(row) and is_of_kinds(row))) if is_pure(row)
    ]
    if len(outer := tree.outermost(totals)) == 1:
        kinds = [
            row for row in opening if entries[row].meaning.has("kind") and outer[0] not in (row, *tree.totals_over(row))
        ]
        return None if kinds else outer
    kinds = tree.outermost(
        row for row in opening if _is_a_kind(entries[row].meaning) and is_pure(row) and gains[row] > 0
    )
    for total in (row for row in gains if entries[row].meaning.says("gross", "profit loss income")):
        others = [row for row, _ in tree.parts(total) if not entries[row].meaning.has("cost_of_sales")]
        is_plain = others and not any(entries[row].meaning.has(f"{_COSTS} {_OTHER_INCOME}") for row in others)
        if is_plain and len(others) < len(tree.parts(total)) and all(gains[row] > 0 and is_pure(row) for row in others):
            return others
    rest = [
        row
        for row in opening
        if not tree.parts(row) and gains[row] > 0 and set(kinds).isdisjoint([row, *tree.totals_over(row)])
    ]
    if not all(entries[row].meaning.has(f"{_OTHER_INCOME} other") for row in rest):
        return None
    if any(entries[row].meaning.says("gross revenue") for row in kinds):
        return None
    if all(entries[row].meaning.has("other") for row in kinds):
        is_mixed = any(entries[row].meaning.says("revenue other income") for row in rest)
        has_margin = any(entries[row].meaning.says("gross profit", "loss") for row in gains)
        return None if is_mixed or has_margin or any(map(is_pure, named)) else []
    return kinds
