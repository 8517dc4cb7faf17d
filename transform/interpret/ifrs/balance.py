"""Names the rows of a balance sheet that balances, and derives the totals that it does not print."""

from transform.interpret.ifrs.entries import Entry, Figure, Named
from transform.interpret.ifrs.items import items_among
from transform.interpret.ifrs.sides import ASSETS, EQUITY, LIABILITIES, Equation, equation_of, is_minority, section_of
from transform.interpret.ifrs.terms import CURRENT, NONCURRENT, rows_of_term
from transform.prove.trees.tree import Term, Tree

_ASSETS_WITH_CASH = 8  # rows. A holding company with fewer may have none


def name_balance(entries: list[Entry], tree: Tree, positions: list[int]) -> Named | None:
    """None unless it balances."""
    equation = equation_of(entries, tree)
    if not equation or not equation.leaves_of(ASSETS):
        return None
    sheet = _Sheet(equation, entries, positions)
    unknown = equation.headings.keys() - equation.sides.keys()
    if not (unknown or equation.leaves_of(EQUITY)) or not sheet.are_signs_plain():
        return None
    others = [root for root in equation.roots if sorted(equation.tree.leaves(root)) != equation.leaves_of(ASSETS)]
    is_two_sided = len(others) == 1
    if is_two_sided or not unknown:
        sheet.add_total("Assets", ASSETS)
    if is_two_sided and others[0] >= 0 and (unknown or equation.leaves_of(LIABILITIES)):
        sheet.add("EquityAndLiabilities", EQUITY, others)
    if not unknown:
        sheet.add_equity()
        sheet.add_liabilities()
    for side in (ASSETS, LIABILITIES, EQUITY):
        sheet.add_parts(side)
    figures = [Figure(concept, terms) for concept, terms in sheet.terms.items()]
    return Named(
        figures, unnamed=[item for concept, item in _needed(equation, entries).items() if concept not in sheet.terms]
    )


def _needed(equation: Equation, entries: list[Entry]) -> dict[str, str]:
    """The concepts that such a sheet must have, with their items."""
    needed = {"Assets": "total_assets", "Equity": "equity", "Liabilities": "liabilities"}
    assets = equation.leaves_of(ASSETS)
    totals = {row for leaf in assets for row in equation.tree.totals_over(leaf)} - {*equation.roots}
    subtotals = [
        row for row in totals if entries[row].meaning.is_blank and len(equation.tree.leaves(row)) < len(assets)
    ]
    if subtotals or any(equation.headings[leaf][1].term == CURRENT for leaf in assets):
        needed["CurrentAssets"] = "current_assets"
    if any(equation.headings[leaf][1].term == CURRENT for leaf in equation.leaves_of(LIABILITIES)):
        needed["CurrentLiabilities"] = "current_liabilities"
    if len(assets) >= _ASSETS_WITH_CASH or any(entries[leaf].meaning.has("cash equivalents") for leaf in assets):
        needed["CashAndCashEquivalents"] = "cash"
    return needed


class _Sheet:
    def __init__(self, equation: Equation, entries: list[Entry], positions: list[int]) -> None:
        self.equation, self.entries, self.positions = equation, entries, positions
        self.terms: dict[str, tuple[Term, ...]] = {}
        self.direction = 1 if self._sum(equation.leaves_of(ASSETS)) > 0 else -1

    def _sum(self, rows: list[int]) -> float:
        amounts = (
            self.equation.signs[row] * (self.entries[row].amounts[at] or 0) for row in rows for at in self.positions
        )
        return sum(amounts)

    def are_signs_plain(self) -> bool:
        """Assets add and liabilities take away. If not, some rows were taken for the other side's."""
        sums = {side: [self._sum([row]) for row in self._rows(side)] for side in (ASSETS, LIABILITIES)}
        return all(self.direction * a >= 0 for a in sums[ASSETS]) and all(
            self.direction * a <= 0 for a in sums[LIABILITIES]
        )

    def _rows(self, side: str) -> list[int]:
        return self._printed(self.equation.cover(self.equation.leaves_of(side)))

    def _printed(self, rows: list[int]) -> list[int]:
        return [part for row in rows for part in ([row] if row >= 0 else [r for r, _ in self.equation.tree.parts(row)])]

    def add(self, concept: str, side: str, rows: list[int]) -> None:
        sense = self.direction * (1 if side == ASSETS else -1)
        self.terms[concept] = tuple((row, sense * self.equation.signs[row]) for row in self._printed(rows))

    def add_total(self, concept: str, side: str) -> None:
        """Of a total and its repeats, the last that is labelled as this side's."""
        rows, tree = self._rows(side), self.equation.tree
        repeats = (
            [row for row, _ in tree.under(rows[0]) if tree.leaves(row) == tree.leaves(rows[0])]
            if len(rows) == 1
            else []
        )
        labelled = [row for row in repeats if section_of(self.entries[row].meaning) == (side, None)]
        self.add(concept, side, labelled[:1] or rows)

    def add_equity(self) -> None:
        self.add_total("Equity", EQUITY)
        tree, leaves = self.equation.tree, self.equation.leaves_of(EQUITY)
        minorities = [leaf for leaf in leaves if is_minority(self.entries[leaf].meaning)]
        owners = self.equation.cover([leaf for leaf in leaves if leaf not in minorities])
        if len(minorities) == 1:
            self.add("NoncontrollingInterests", EQUITY, minorities)
            if len(owners) == 1 and tree.parts(owners[0]):
                self.add("EquityAttributableToOwnersOfParent", EQUITY, owners)

    def add_liabilities(self) -> None:
        """If they have no total, they are the rest of the sheet's, as they would be for XBRL."""
        whole = self.terms.get("EquityAndLiabilities") or self.terms["Assets"]
        if len(self._rows(LIABILITIES)) > 1 and len(whole) == 1:
            self.terms["Liabilities"] = (*whole, *((row, -sign) for row, sign in self.terms["Equity"]))
        else:
            self.add_total("Liabilities", LIABILITIES)

    def add_parts(self, side: str) -> None:
        tree, leaves = self.equation.tree, set(self.equation.leaves_of(side))
        terms: dict[int, str | None] = {
            row: None for row in self.equation.signs if row >= 0 and set(tree.leaves(row)) <= leaves
        }
        for term in (CURRENT, NONCURRENT) if side != EQUITY else ():
            if rows := self._printed(rows_of_term(self.equation, self.entries, side, term)):
                self.add(f"{term}_{side}".title().replace("_", ""), side, rows)
                terms |= {part: term for row in rows for part, _ in tree.under(row)}
        if side == LIABILITIES and "CurrentLiabilities" in self.terms:
            terms = {row: term or NONCURRENT for row, term in terms.items()}
        for concept, row in items_among(terms, side, self.entries, tree).items():
            equivalents = [row for row in terms if self.entries[row].meaning.says("equivalents")]
            apart = equivalents if concept == "CashAndCashEquivalents" and not tree.parts(row) else []
            self.add(concept, side, [row, *apart])
