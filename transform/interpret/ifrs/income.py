"""Names the rows of an income statement that its sums prove, with profits and costs as XBRL signs them."""

from transform.interpret.ifrs.entries import Entry, Figure, Named
from transform.interpret.ifrs.items import items_among
from transform.interpret.ifrs.results import (
    DISCONTINUED,
    OTHER,
    RESULT,
    Chain,
    chain_of,
    is_before_tax,
    is_net,
    is_result,
    is_tax,
    roles_of,
)
from transform.interpret.ifrs.revenue import revenue_rows
from transform.interpret.ifrs.wording import Meaning
from transform.prove.trees.tree import Tree

_BEFORE_TAX, _TAX = "ProfitLossBeforeTax", "IncomeTaxExpenseContinuingOperations"
_COSTS = "cost cost_of_sales selling administration materials staff depreciation"


def name_income(entries: list[Entry], tree: Tree, positions: list[int]) -> Named | None:
    """None unless a profit before or after tax is named and proved."""
    chain = chain_of(entries, tree)
    if not (ends := [*chain.before_tax, *chain.net]):
        return None
    amounts = [sum(entry.amounts[at] or 0 for at in positions) for entry in entries]
    last = max(row for end in ends for row, _ in tree.under(end))
    signs = _signs(entries[: last + 1], tree, positions)
    gains = {row: sign * amounts[row] for row, sign in signs.items()}
    roles, revenue = roles_of(entries, tree), revenue_rows(entries, tree, gains)
    continuing = dict.fromkeys(row for row in signs if roles[row] == OTHER and row <= max(chain.before_tax or [last]))
    added = {
        "Revenue" if len(revenue or ()) == 1 else "RevenueByKind": revenue or [],
        "GrossProfit": [row for row in continuing if entries[row].meaning.says("gross", RESULT) and tree.parts(row)][
            -1:
        ],
        "ProfitLossFromOperatingActivities": _operating_result(list(continuing), entries, tree, gains),
        _BEFORE_TAX: chain.before_tax,
        "ProfitLossFromContinuingOperations": chain.continuing,
        "ProfitLoss": chain.net,
    } | {concept: [row] for concept, row in items_among(continuing, "income", entries, tree).items() if gains[row] > 0}
    costs = {
        concept: [row] for concept, row in items_among(continuing, "costs", entries, tree).items() if gains[row] < 0
    }
    costs[_TAX] = chain.tax
    figures = [
        Figure(concept, tuple((row, sense * signs[row]) for row in rows))
        for sense, concepts in ((1, added), (-1, costs))
        for concept, rows in concepts.items()
        if rows and all(row in signs for row in rows)
    ]
    figures += _nil_figures(entries[:last], tree, positions, {figure.concept: figure for figure in figures})
    if not figures:
        return None
    if _is_an_untaxed_loss(entries[: last + 1], chain, gains):
        figures += [Figure(_BEFORE_TAX, terms) for concept, terms in figures if concept == "ProfitLoss"]
    has_tax = any(entry.meaning.has("tax") for entry in entries[:last])
    lacks = {
        "sales": revenue is None,
        "ebt": has_tax and _BEFORE_TAX not in dict(figures),
        "net_income": "ProfitLoss" not in dict(figures),
    }
    return Named(
        figures,
        _unproved(entries[: last + 1], tree, amounts),
        unnamed=[item for item, is_lacking in lacks.items() if is_lacking],
    )


def _is_an_untaxed_loss(entries: list[Entry], chain: Chain, gains: dict[int, float]) -> bool:
    """A company that has never made a profit may print no row for tax, and so no result before it."""
    meanings = (meaning for entry in entries for meaning in (entry.meaning, *entry.headings))
    is_plain = not any(meaning.has("tax discontinued continuing credit deferred") for meaning in meanings)
    return is_plain and not chain.before_tax and sum(gains.get(row, 0) for row in chain.net) < 0


def _nil_figures(entries: list[Entry], tree: Tree, positions: list[int], named: dict[str, Figure]) -> list[Figure]:
    """Revenue or tax that is printed as nothing is in no sum. With no tax, the net profit is that before tax too."""
    nil = [
        row for row, entry in enumerate(entries) if row not in tree and all(entry.amounts[at] == 0 for at in positions)
    ]
    rows = {
        "Revenue": [row for row in nil if entries[row].meaning.says("revenue") and "RevenueByKind" not in named],
        _TAX: [row for row in nil if is_tax(entries[row].meaning)],
    }
    figures = [
        Figure(concept, ((its[0], 1),)) for concept, its in rows.items() if len(its) == 1 and concept not in named
    ]
    is_untaxed = _TAX in dict(figures) and not any(entry.meaning.has("discontinued") for entry in entries)
    if is_untaxed and _BEFORE_TAX not in named and "ProfitLoss" in named:
        figures.append(Figure(_BEFORE_TAX, named["ProfitLoss"].terms))
    return figures


def _signs(entries: list[Entry], tree: Tree, positions: list[int]) -> dict[int, int]:
    """The sign by which each proved row adds to the profit."""
    roots = {row: tree.root_of(row) for row in range(len(entries)) if row in tree}
    signs: dict[int, int] = {}
    for root in dict.fromkeys(root for root, _ in roots.values()):
        rows = {row: sign for row, (its_root, sign) in roots.items() if its_root == root}
        if direction := _direction(rows, entries, positions):
            signs |= {row: sign * direction for row, sign in rows.items()}
    return dict(sorted(signs.items()))


def _direction(signs: dict[int, int], entries: list[Entry], positions: list[int]) -> int:
    """-1 where a loss is printed as costs less income. Revenue tells, else a row called a loss, else the costs."""
    amounts = {row: [sign * (entries[row].amounts[at] or 0) for at in positions] for row, sign in signs.items()}
    meanings = {row: entries[row].meaning for row in signs}
    results = [row for row, meaning in meanings.items() if is_before_tax(meaning) or is_net(meaning)]
    owned = [row for row, meaning in meanings.items() if meaning.has("attributable") and not meaning.has("minorities")]
    losses = [row for row in results or owned if meanings[row].has("loss") and not meanings[row].has("surplus income")]
    costs = [
        row for row, meaning in meanings.items() if meaning.has(_COSTS) and not meaning.has("income credit profit")
    ]
    votes = (
        sum(sum(amounts[row]) for row, meaning in meanings.items() if meaning.says("revenue", "net")),
        -sum(sum(amounts[row]) for row in losses if min(amounts[row]) * max(amounts[row]) >= 0),
        -sum(sum(amounts[row]) for row in costs),
        *(signs[row] for row, meaning in meanings.items() if is_result(meaning)),
    )
    direction = next((1 if vote > 0 else -1 for vote in votes if vote), 0)
    is_turned = any(signs[row] * direction < 0 for row in results if not meanings[row].has("loss"))
    return 0 if is_turned else direction


def _operating_result(rows: list[int], entries: list[Entry], tree: Tree, gains: dict[int, float]) -> list[int]:
    """ "Operating income" is one only if costs were taken from it."""
    plain = (row for row in rows if entries[row].meaning.says("operating", f"{RESULT} activities continuing ebit"))
    before_finance = f"{RESULT} operating before finance interest cost tax ebit"
    wider = (
        row
        for row in rows
        if entries[row].meaning.has("operating ebit") and entries[row].meaning.says("", before_finance)
    )
    for candidates in (plain, wider):
        results = [row for row in candidates if is_result(entries[row].meaning) or entries[row].meaning.has("ebit")]
        if results := [
            row for row in results if tree.parts(row) and any(gains.get(leaf, 0) < 0 for leaf in tree.leaves(row))
        ]:
            return results[-1:]
    return []


def _unproved(entries: list[Entry], tree: Tree, amounts: list[float]) -> list[int]:
    """The results that no sum leads to, and the revenue if it is in none."""
    roles = roles_of(entries, Tree([]))
    rows = [row for row, entry in enumerate(entries) if amounts[row] and not entry.is_aside]
    rows = [row for row in rows if roles[row] != DISCONTINUED or is_net(entries[row].meaning)]
    proved = {amounts[row] for row in rows if tree.parts(row)}

    def needs_parts(meaning: Meaning) -> bool:
        is_step = meaning.says("profit", f"{RESULT} gross operating") and meaning.has("gross operating")
        return is_step or is_before_tax(meaning) or is_net(meaning)

    bare = [row for row in rows[1:] if needs_parts(entries[row].meaning) and amounts[row] not in proved]
    lost = [
        row
        for row in rows[:1]
        if row not in tree and (entries[row].meaning.says("revenue", "net") or needs_parts(entries[row].meaning))
    ]
    return bare or lost
