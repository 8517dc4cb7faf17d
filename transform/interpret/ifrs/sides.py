"""The equation of a balance sheet, and which of its rows are assets, liabilities and equity."""

from dataclasses import dataclass, field
from typing import NamedTuple

from transform.interpret.ifrs.entries import Entry
from transform.interpret.ifrs.wording import Meaning
from transform.prove.trees.tree import Sum, Term, Tree

ASSETS, LIABILITIES, EQUITY = "assets", "liabilities", "equity"
CLAIMS = "claims"  # equity and liabilities
_TERMS = "current noncurrent"
_OF_EQUITY = "share_capital share_premium retained reserves"
_OF_ASSETS = "cash tangibles intangibles goodwill associates investment_property inventory receivables investments"


class Section(NamedTuple):
    side: str | None
    term: str | None = None


@dataclass
class Equation:
    """Two trees with equal totals. With these signs, their rows add up to nothing."""

    tree: Tree
    roots: tuple[int, int]
    signs: dict[int, int]
    sides: dict[int, str] = field(default_factory=dict)  # of the leaves that are known
    headings: dict[int, tuple[int, Section]] = field(
        default_factory=dict
    )  # over a leaf: its first row, and what it says

    def leaves_of(self, side: str) -> list[int]:
        return sorted(row for row, its_side in self.sides.items() if its_side == side)

    def cover(self, leaves: list[int]) -> list[int]:
        """The fewest rows that stand for just these leaves."""
        within = set(leaves)
        return self.tree.outermost(row for row in self.signs if within.issuperset(self.tree.leaves(row)))


def section_of(meaning: Meaning) -> Section | None:
    """The part of a balance sheet that a heading or a total names."""
    terms = [term for term in _TERMS.split() if meaning.has(term)]
    term = terms[0] if len(terms) == 1 else None
    if meaning.says("equity liabilities", "owners minorities retained provisions") or meaning.says("claims"):
        return Section(CLAIMS)
    if meaning.says(ASSETS, _TERMS):
        return Section(ASSETS, term)
    if meaning.says(LIABILITIES, f"{_TERMS} provisions" if meaning.has("total") or term else _TERMS):
        return Section(LIABILITIES, term)
    is_attributed = (
        meaning.has("attributable") and meaning.has("equity owners") and not meaning.has("minorities liabilities")
    )
    if meaning.says(EQUITY, "owners minorities retained reserves net attributable") or is_attributed:
        return Section(EQUITY)
    return Section(None, term) if term and meaning.says(term) else None


def is_minority(meaning: Meaning) -> bool:
    return meaning.says("minorities", "equity attributable owners") and not meaning.says(
        "total equity minorities", "owners"
    )


def equation_of(entries: list[Entry], tree: Tree) -> Equation | None:
    """It closes at the row that is the total both of what precedes it and of what follows."""
    equations = [_parted(tree, row) for row, sums in tree.sums_of.items() if len(sums) == 2]
    if not equations:
        return None
    equation = min(equations, key=lambda each: (min(each.signs.keys() - {-1}), -len(each.signs)))
    _read_headings(equation, entries)
    _find_sides(equation, entries)
    return equation


def _parted(tree: Tree, closing: int) -> Equation:
    first, second = tree.sums_of[closing]
    others = [each for each in tree.sums if each.total != closing and closing not in each.rows]
    (term, sign), rest = first.terms[0], first.terms[1:]
    if not rest and tree.sums_of.get(term, [first])[0].is_above:  # each side has its total on top
        sums, roots, signs = [*others, second], (term, closing), (sign, -1)
    else:
        # A repeat of the closing row, below the second side, is that side's total.
        terms: tuple[Term, ...] = second.terms
        sums, repeat = [*others, first], tree.sum_with.get(closing)
        while repeat and len(repeat.terms) == 1:
            others = [each for each in sums if each is not repeat]
            sums = [*others, Sum(repeat.total, tuple((row, its * repeat.terms[0][1]) for row, its in terms))]
            terms, repeat = ((repeat.total, repeat.terms[0][1]),), tree.sum_with.get(repeat.total)
        if len(terms) > 1:
            sums, terms = [*sums, Sum(-1, terms)], ((-1, 1),)  # the side has no printed total
        roots, signs = (closing, terms[0][0]), (1, -terms[0][1])
    parted = Tree(sums)
    return Equation(
        parted, roots, dict(term for pair in zip(roots, signs, strict=True) for term in parted.under(*pair))
    )


def _read_headings(equation: Equation, entries: list[Entry]) -> None:
    """A heading holds until the next, until a labelled total below its rows, or until the other tree begins."""
    tree, start, section, has_subtotal = equation.tree, 0, Section(None), False
    second_from = min(row for row, _ in tree.under(equation.roots[1]) if row >= 0)
    for row, entry in enumerate(entries):
        section = Section(None) if row == second_from and has_subtotal else section
        for heading in entry.headings:
            if named := section_of(heading):
                side = named.side or (LIABILITIES if section.side in (CLAIMS, EQUITY) else section.side)
                start, section, has_subtotal = row, Section(side, named.term), False
            elif has_subtotal:
                section = Section(None if section.side == EQUITY else section.side)
        named = section_of(entry.meaning)
        if entry.meaning.says("net", f"{ASSETS} {LIABILITIES} {_TERMS}") or _is_of_another_side(named, section):
            section = Section(None)
        if row in equation.signs and not tree.parts(row):
            equation.headings[row] = (start, Section(None) if has_subtotal and section.side == EQUITY else section)
        elif row in equation.signs and not tree.sums_of[row][0].is_above:
            has_subtotal |= min(tree.leaves(row)) <= min(
                (leaf for leaf in equation.headings if leaf >= start), default=row
            )
            if named:
                section = Section(section.side if named.term and named.side in (section.side, None) else None)


def _own_side(meaning: Meaning) -> str | None:
    if is_minority(meaning) or (meaning.has(_OF_EQUITY) and meaning.says("", f"{_OF_EQUITY} other profit loss period")):
        return EQUITY
    if meaning.has("liabilities payables borrowings provisions"):
        return None if meaning.has(_OF_ASSETS) else LIABILITIES
    return ASSETS if meaning.has(f"assets {_OF_ASSETS}") and not meaning.has("reserves equity") else None


def _is_of_another_side(named: Section | None, heading: Section) -> bool:
    return bool(
        named and {named.side, heading.side} in ({ASSETS, LIABILITIES}, {ASSETS, EQUITY}, {EQUITY, LIABILITIES})
    )


def _labelled_sides(equation: Equation, entries: list[Entry]) -> dict[int, str]:
    """The rows that are labelled as one side's, and hold no heading or total of another, as "Total liabilities" may."""
    sections = {row: section for row in equation.signs if row >= 0 and (section := section_of(entries[row].meaning))}
    labelled = {}
    for row, section in sections.items():
        leaves = equation.tree.leaves(row)
        inner = [sections[part] for part, _ in equation.tree.under(row) if part in sections]
        inner += [heading for start, heading in map(equation.headings.__getitem__, leaves) if start > min(leaves)]
        if section.side and section.side != CLAIMS and not any(_is_of_another_side(each, section) for each in inner):
            labelled[row] = section.side
    return labelled


def _side_of(meaning: Meaning, labelled: str | None, headed: str | None) -> str | None:
    stated = _own_side(meaning)
    if is_minority(meaning):
        return EQUITY
    if labelled or headed in (None, CLAIMS) or not stated:
        return labelled or (stated if headed in (None, CLAIMS) else headed)
    return None if headed == EQUITY != stated else stated


def _find_sides(equation: Equation, entries: list[Entry]) -> None:
    """By the nearest labelled total, else the row's label or its heading, else the rows summed with it."""
    tree, sides, labelled = equation.tree, equation.sides, _labelled_sides(equation, entries)
    for leaf, (start, heading) in equation.headings.items():
        nearest = next((labelled[row] for row in (leaf, *tree.totals_over(leaf)) if row in labelled), None)
        if side := _side_of(entries[leaf].meaning, nearest, heading.side):
            sides[leaf] = side
        if _is_of_another_side(Section(side), heading):
            equation.headings[leaf] = (start, Section(None))
    for total in sorted(equation.signs.keys() - equation.roots, key=lambda row: len(tree.leaves(row))):
        _fill(equation, total)
    known = [{sides[leaf] for leaf in tree.leaves(root) if leaf in sides} for root in equation.roots]
    for root, here, there in zip(equation.roots, known, known[::-1], strict=True):
        if here == {ASSETS} or (here == {EQUITY} and LIABILITIES in there):
            _fill(equation, root)
        elif EQUITY in here and ASSETS not in here and there <= {ASSETS} and _is_equity_closed(equation, entries):
            sides |= {leaf: LIABILITIES for leaf in tree.leaves(root) if leaf not in sides}
        elif not here and there >= {EQUITY, LIABILITIES} and ASSETS not in there:
            sides |= dict.fromkeys(tree.leaves(root), ASSETS)


def _fill(equation: Equation, total: int) -> None:
    leaves = equation.tree.leaves(total)
    if len(known := {equation.sides[leaf] for leaf in leaves if leaf in equation.sides}) == 1:
        equation.sides |= dict.fromkeys(leaves, known.pop())


def _is_equity_closed(equation: Equation, entries: list[Entry]) -> bool:
    """Whether no unknown row can be a part of equity: it has one total, and none follows that of the owners alone."""
    rows = equation.cover(equation.leaves_of(EQUITY))
    if any(row < 0 or not (equation.tree.parts(row) or is_minority(entries[row].meaning)) for row in rows):
        return False
    following = min((leaf for leaf in equation.headings if leaf > max(equation.leaves_of(EQUITY))), default=None)
    is_of_owners = entries[rows[-1]].meaning.has("owners attributable") or entries[rows[-1]].meaning.is_blank
    return following is None or following in equation.sides or not is_of_owners
