"""Names the totals of a cash flow statement."""

from transform.interpret.ifrs.entries import Entry, Figure, Named
from transform.interpret.ifrs.items import items_among
from transform.prove.trees.tree import Tree

_ACTIVITIES = {
    "operating": "CashFlowsFromUsedInOperatingActivities",
    "investing": "CashFlowsFromUsedInInvestingActivities",
    "finance": "CashFlowsFromUsedInFinancingActivities",
}
_OF_A_FLOW = "cash flow net activities change"


def name_cash_flow(entries: list[Entry], tree: Tree, positions: list[int]) -> Named | None:
    """None unless the flow from operations is named and proved."""
    changes = [row for row in tree.sums_of if entries[row].meaning.says("cash", "change flow net period")]
    changes = [row for row in changes if entries[row].meaning.has("change flow") and len(tree.parts(row)) > 1]
    activities = {activity: _total_of(activity, entries, tree, changes) for activity in _ACTIVITIES}
    rows = {_ACTIVITIES[activity]: row for activity, row in activities.items() if row is not None}
    if (operating := activities["operating"]) is None:
        return None
    totals = [row for row in tree.totals_over(operating) if row in changes]
    signs = dict(tree.under(totals[-1])) if totals else {}
    rows |= {"IncreaseDecreaseInCashAndCashEquivalents": totals[-1]} if totals else {}
    adjustments = dict.fromkeys(row for row in range(operating) if row in tree)
    added_back = items_among(adjustments, "cash_flow", entries, tree).items()
    rows |= {
        concept: row for concept, row in added_back if all((entries[row].amounts[at] or 0) >= 0 for at in positions)
    }
    figures = [
        Figure(concept, ((row, signs.get(row, 1) if row in activities.values() else 1),))
        for concept, row in rows.items()
    ]
    unproved = [
        row
        for activity, total in activities.items()
        for row, entry in enumerate(entries)
        if total is None
        and row not in tree
        and entry.meaning.says(activity, _OF_A_FLOW)
        and any(entry.amounts[at] for at in positions)
    ]
    return Named(figures, unproved)


def _total_of(activity: str, entries: list[Entry], tree: Tree, changes: list[int]) -> int | None:
    """The last labelled one, or else the unlabelled total under its heading that is a term of the net change."""
    labelled = [row for row in range(len(entries)) if row in tree and entries[row].meaning.says(activity, _OF_A_FLOW)]
    terms = [row for change in changes for row, _ in tree.parts(change)]
    if outer := tree.outermost(row for row in labelled if entries[row].meaning.has("activities") or row in terms):
        return next((row for row in outer if row in terms), outer[-1] if len(outer) == 1 else None)
    headings = [(row, heading) for row, entry in enumerate(entries) for heading in entry.headings]
    headings = [
        (row, heading) for row, heading in headings if any(heading.says(each, _OF_A_FLOW) for each in _ACTIVITIES)
    ]
    for row in (row for row in terms if entries[row].meaning.is_blank):
        if [heading.has(activity) for start, heading in headings if start <= row][-1:] == [True]:
            return row
    return None
