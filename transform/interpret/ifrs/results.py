"""The chain of results of an income statement, from the profit before tax to the profit for the year."""

from typing import NamedTuple

from transform.interpret.ifrs.entries import Entry
from transform.interpret.ifrs.wording import Meaning
from transform.prove.trees.tree import Tree

RESULT = "profit loss income net period"  # the notions that any result's label may have
_TAX = "cost credit income provisions current deferred net period continuing profit loss"
_BEYOND = "comprehensive adjusted retained"  # what the net profit is a part of
TAX, DISCONTINUED, APART, OTHER = "tax", "discontinued", "apart", "other"


class Chain(NamedTuple):
    """Each is the rows that add up to it: one if it is printed, and none if it is not known."""

    before_tax: list[int]
    tax: list[int]
    continuing: list[int]
    net: list[int]


def is_result(meaning: Meaning) -> bool:
    return meaning.has("profit") or (meaning.has("income") and not meaning.has("other finance interest"))


def is_before_tax(meaning: Meaning) -> bool:
    allowed = f"{RESULT} continuing cost credit after minorities operating provisions discontinued"
    return is_result(meaning) and meaning.says("before tax", allowed)


def is_net(meaning: Meaning) -> bool:
    is_after_tax = meaning.says("after tax", f"{RESULT} cost credit attributable owners")
    is_both = meaning.says("net comprehensive", RESULT)  # net loss and comprehensive loss
    is_plain = meaning.says("", RESULT) and meaning.has("profit net period")
    return is_result(meaning) and (is_after_tax or is_both or is_plain)


def _is_final(meaning: Meaning) -> bool:
    return is_net(meaning) and (meaning.has("period") or not meaning.has("after"))


def is_tax(meaning: Meaning) -> bool:
    return meaning.says("tax", _TAX) and (not meaning.has("profit") or meaning.has("cost credit"))


def roles_of(entries: list[Entry], tree: Tree) -> list[str]:
    """What each row is to the profit for the year. Minorities and other comprehensive income stand apart from it."""
    roles, heading, is_after_ebt = [], OTHER, False
    for entry in entries:
        for meaning in entry.headings:
            heading = _role(meaning)
        role = _role(entry.meaning)
        is_of_tax = entry.meaning.has("tax") or (heading == TAX and entry.meaning.has("current deferred"))
        if role == OTHER and is_after_ebt and is_of_tax and not entry.meaning.has("before after surplus gain"):
            role = TAX
        roles.append(heading if heading in (DISCONTINUED, APART) and role != APART else role)
        heading = OTHER if is_net(entry.meaning) and heading == DISCONTINUED else heading
        is_after_ebt |= is_before_tax(entry.meaning)
    for total in sorted(tree.sums_of, key=lambda row: len(tree.leaves(row))):
        parts = {roles[row] for row, _ in tree.parts(total)}
        roles[total] = parts.pop() if len(parts) == 1 and roles[total] == OTHER else roles[total]
    return roles


def _role(meaning: Meaning) -> str:
    if meaning.has("comprehensive minorities"):
        return APART
    if meaning.has("discontinued") and not meaning.has("before continuing"):
        return DISCONTINUED
    return TAX if is_tax(meaning) else OTHER


def chain_of(entries: list[Entry], tree: Tree) -> Chain:
    roles = roles_of(entries, tree)
    rows = [row for row in range(len(entries)) if row in tree]
    taxes = tree.outermost(row for row in rows if roles[row] == TAX and row in tree.sum_with)
    labelled = [row for row in rows if is_before_tax(entries[row].meaning) and roles[row] != DISCONTINUED]
    taxed = [row for row in labelled if any(tree.sum_with[tax].total in tree.totals_over(row) for tax in taxes)]
    if start := (taxed[-1:] if taxed and all(row in tree.totals_over(taxed[0]) for row in taxed[1:]) else labelled[:1]):
        return _onwards(Chain(start, [], [], []), start[0], entries, tree, roles)
    if taxes and (chain := _around_tax(taxes[0], entries, tree, roles)):
        return chain
    whole = [row for row in rows if tree.parts(row) and all(roles[leaf] != APART for leaf in tree.leaves(row))]
    nets = [row for row in whole if is_net(entries[row].meaning)]
    if not nets and not any(entry.meaning.has("minorities") for entry in entries):
        owned = (row for row in whole if entries[row].meaning.has("attributable") and roles[row] == OTHER)
        nets = [row for row in owned if is_result(entries[row].meaning) and len(tree.leaves(row)) > 1]
    return _onwards(Chain([], [], [], nets[:1]), nets[0], entries, tree, roles) if nets else Chain([], [], [], [])


def _around_tax(tax: int, entries: list[Entry], tree: Tree, roles: list[str]) -> Chain | None:
    """Where no label says so, the profit before tax is all that precedes the tax in a sum that it ends."""
    total, terms = tree.sum_with[tax].total, tree.sum_with[tax].rows
    before, after = [row for row in terms if row < tax], [row for row in terms if row >= tax]
    is_plain = all(roles[row] != OTHER for row in after) and not any(
        entries[row].meaning.has("tax") for row in before[-1:] if not tree.parts(row)
    )
    if not before or total < tax or not is_plain or any(roles[row] != OTHER for row in before):
        return None
    return _onwards(Chain(before, [], [], []), before[-1], entries, tree, roles)


def _onwards(chain: Chain, row: int, entries: list[Entry], tree: Tree, roles: list[str]) -> Chain:
    """Follows the sums for as long as they add only tax and discontinued operations, or are labelled the net profit."""
    reached = chain.before_tax or chain.net
    if entries[row].meaning.notions >= {"before", "after"}:
        chain = chain._replace(net=[row])
    for total in tree.totals_over(row):
        added, meaning = [term for term in tree.sum_with[row].rows if term not in reached], entries[total].meaning
        kinds = {roles[term] for term in added}
        is_final = bool(chain.net) and _is_final(entries[chain.net[0]].meaning) and not is_net(meaning)
        if total < row or (OTHER in kinds and (is_final or APART in kinds or meaning.has(_BEYOND))):
            break
        if OTHER in kinds and not (is_net(meaning) or meaning.has("continuing")):
            return chain._replace(net=[])
        taxes, ended = ([term for term in added if roles[term] == kind] for kind in (TAX, DISCONTINUED))
        chain = chain._replace(tax=[*chain.tax, *taxes])
        if APART in kinds:
            return chain._replace(net=[*reached, *taxes, *ended]) if taxes or ended or not chain.net else chain
        if meaning.has("continuing") or (ended and len(chain.net) == 1 and not taxes):
            chain = chain._replace(continuing=chain.continuing or (chain.net if ended else [total]))
        if added or not chain.net or (is_net(meaning) and not is_net(entries[chain.net[0]].meaning)):
            chain = chain._replace(net=[total])
        row, reached = total, [total]
    return chain._replace(net=[]) if _goes_on(chain.net, row, entries, tree, roles) else chain


def _goes_on(net: list[int], last: int, entries: list[Entry], tree: Tree, roles: list[str]) -> bool:
    """Whether tax or discontinued operations follow that no sum has added, so that the last result is not the net."""
    following = next((row for row in range(last + 1, len(entries)) if any(entries[row].amounts)), None)
    if (
        not net
        or following is None
        or any(h.has("attributable per_share of_which") for h in entries[following].headings)
    ):
        return False
    is_part = entries[following].is_aside or (following in tree.sum_with and tree.sum_with[following].is_above)
    return roles[following] in (TAX, DISCONTINUED) and not is_part and not _is_final(entries[net[0]].meaning)
