"""Which rows of a side of the balance sheet are current, and which are not."""

from transform.interpret.ifrs.entries import Entry
from transform.interpret.ifrs.sides import ASSETS, Equation, section_of
from transform.interpret.ifrs.wording import Meaning

CURRENT, NONCURRENT = "current", "noncurrent"
_LASTING = "noncurrent tangibles intangibles goodwill associates investment_property"


def _term_of(meaning: Meaning) -> str | None:
    """The one that a row's own label shows."""
    if meaning.has(f"{CURRENT} held_for_sale"):
        return CURRENT
    return NONCURRENT if meaning.has(_LASTING) or meaning.notions >= {"deferred", "tax"} else None


def rows_of_term(equation: Equation, entries: list[Entry], side: str, term: str) -> list[int]:
    """The labelled total, or else the rows that stand for what is under its heading. Empty if neither is sure."""
    tree, leaves = equation.tree, equation.leaves_of(side)
    sections = {row: section_of(entries[row].meaning) for row in equation.signs if row >= 0}
    terms = {row: s.term for row, s in sections.items() if s and s.term and set(tree.leaves(row)) <= set(leaves)}
    labelled = tree.outermost(row for row in terms if terms[row] == term)
    headed = [leaf for leaf in leaves if equation.headings[leaf][1].term == term]
    if len(labelled) == 1 and tree.parts(labelled[0]):
        return labelled
    if len(labelled) == 1 and len(headed) < 2:
        return labelled if _stands_alone(equation, entries, labelled[0], terms) else []
    has_opposite = bool({*terms.values(), *(equation.headings[leaf][1].term for leaf in leaves)} - {term, None})
    return _headed_rows(equation, entries, _without_tail(equation, entries, headed, has_opposite, leaves), has_opposite)


def _stands_alone(equation: Equation, entries: list[Entry], row: int, terms: dict[int, str]) -> bool:
    """A row with a section's name may be only one of its kind, as "Fixed assets" beside "Goodwill" is."""
    unplaced = [
        entries[leaf].meaning
        for leaf in equation.leaves_of(equation.sides[row])
        if terms.keys().isdisjoint([leaf, *equation.tree.totals_over(leaf)]) and not equation.headings[leaf][1].term
        if not entries[leaf].meaning.has("held_for_sale")
    ]
    return terms[row] == CURRENT and all(map(_is_lasting, unplaced)) if unplaced else True


def _is_lasting(meaning: Meaning) -> bool:
    return _term_of(meaning) == NONCURRENT or meaning.says("provisions liabilities", "cost")


def _headed_rows(equation: Equation, entries: list[Entry], headed: list[int], has_opposite: bool) -> list[int]:
    if not headed:
        return []
    tree, side, term = equation.tree, equation.sides[headed[0]], equation.headings[headed[0]][1].term
    lasting = [entries[leaf].meaning for leaf in headed if _term_of(entries[leaf].meaning) == NONCURRENT]
    if term == CURRENT and any(meaning.has(NONCURRENT) or not has_opposite for meaning in lasting):
        return []
    if len(headed) > 1 and headed == equation.leaves_of(side):
        is_indented_alike = len({entries[leaf].indent // 3 for leaf in headed}) == 1
        if term == NONCURRENT or not is_indented_alike or _may_last(entries, headed, side):
            return []
    rows = equation.cover(headed)
    repeats = [row for row, _ in tree.under(rows[0]) if tree.parts(row) and tree.leaves(row) == tree.leaves(rows[0])]
    return repeats[-1:] if len(rows) == 1 and repeats else rows  # the first total is the section's


def _without_tail(
    equation: Equation, entries: list[Entry], headed: list[int], has_opposite: bool, side: list[int]
) -> list[int]:
    """Rows after a section's subtotal are not its own, unless a further one or the other term's heading ends them."""
    totals = equation.tree.totals_over(headed[0]) if headed else []
    groups = [leaves for total in totals if set(leaves := sorted(equation.tree.leaves(total))) <= set(headed)]
    largest = max((leaves for leaves in groups if leaves != side), key=len, default=None)
    if largest is None:
        return headed
    tail = [leaf for leaf in headed if leaf not in largest and not entries[leaf].meaning.has("held_for_sale")]
    return [*largest, *tail] if has_opposite else largest


def _may_last(entries: list[Entry], leaves: list[int], side: str) -> bool:
    """Lasting assets, or the cost of closing a mine, may follow the current rows with no heading of their own."""
    last = entries[leaves[-1]].meaning
    if side != ASSETS:
        return last.has("closure") and not last.has(CURRENT)
    current = "cash inventory receivables prepayments current"
    return not all(entries[leaf].meaning.has(current) for leaf in leaves)
