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
    """None unless the flow from operations is named, and adds up with the others as their signs are printed."""
    changes = [row for row in tree.sums_of if entries[row].meaning.says("cash", "change flow net period")]
    changes = [row for row in changes if entries[row].meaning.has("change flow") and len(tree.parts(row)) > 1]
    totals = {activity: _total_of(activity, entries, tree, changes) for activity in _ACTIVITIES}
    flows = {activity: row for activity, row in totals.items() if row is not None}
    if "operating" not in flows:
        return None
    over = tree.totals_over(flows["operating"])
    sums = [total for total in over if {(row, 1) for row in flows.values()} <= set(tree.under(total))]
    if (len(flows) > 1 and not sums) or tree.root_of(flows["operating"])[1] < 0:
        return None
    if not _are_signed(list(flows.values()), entries, tree, positions):
        return None
    rows = {_ACTIVITIES[activity]: row for activity, row in flows.items()}
    if net_changes := [total for total in sums if total in changes]:
        rows["IncreaseDecreaseInCashAndCashEquivalents"] = net_changes[-1]
    adjustments = dict.fromkeys(row for row in range(flows["operating"]) if row in tree)
    for concept, row in items_among(adjustments, "cash_flow", entries, tree).items():
        rows |= {concept: row} if all((entries[row].amounts[at] or 0) >= 0 for at in positions) else {}
    lacking = [activity for activity in _ACTIVITIES if activity not in flows]
    loose = [row for row, entry in enumerate(entries) if row not in tree and any(entry.amounts[at] for at in positions)]
    unproved = [row for row in loose if any(entries[row].meaning.says(activity, _OF_A_FLOW) for activity in lacking)]
    return Named([Figure(concept, ((row, 1),)) for concept, row in rows.items()], unproved, signed_by=over)


def _are_signed(flows: list[int], entries: list[Entry], tree: Tree, positions: list[int]) -> bool:
    """Where no flow has a minus, a part that must be subtracted or a sum that fails shows that minuses are lost."""
    if any((entries[row].amounts[at] or 0) < 0 for row in flows for at in positions):
        return True
    totals = {total for row in flows for total in tree.totals_over(row)}
    is_broken = any(each.fails_in is not None for each in tree.sums if each.total in totals)
    return not is_broken and all(sign > 0 for row in flows for _, sign in tree.under(row))


def _total_of(activity: str, entries: list[Entry], tree: Tree, changes: list[int]) -> int | None:
    """The last labelled one, or else the unlabelled total under its heading that is a term of the net change."""
    labelled = [row for row in range(len(entries)) if row in tree and entries[row].meaning.says(activity, _OF_A_FLOW)]
    last = [row for row, entry in enumerate(entries) if entry.meaning.says(f"{activity} activities", _OF_A_FLOW)][-1:]
    if last and last[0] not in tree:
        return None  # a subtotal above it must not stand in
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
