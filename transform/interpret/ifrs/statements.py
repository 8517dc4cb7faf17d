"""A chosen table as statements whose lines are IFRS concepts, as those of XBRL are. Each is named and proved."""

from collections.abc import Callable
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from extract.findings import Place
from extract.reading import Heading, Line, Reading, Statement
from transform.forms.listed import every_form
from transform.interpret.ifrs.balance import name_balance
from transform.interpret.ifrs.cash_flow import name_cash_flow
from transform.interpret.ifrs.codes import IfrsCode
from transform.interpret.ifrs.columns import Pair
from transform.interpret.ifrs.entries import Entry, Figure, Named, tree_of
from transform.interpret.ifrs.income import name_income
from transform.interpret.ifrs.primary import Candidate
from transform.interpret.ifrs.sides import section_of
from transform.mapping.identities import PERIODS
from transform.prove.trees.tree import Tree
from transform.prove.withholding import withhold

KINDS = {"balance": ("assets", "liabilities"), "income": ("income",), "cash_flow": ("cash_flow",)}
_NAMERS: dict[str, Callable[[list[Entry], Tree, list[int]], Named | None]] = {
    "balance": name_balance,
    "income": name_income,
    "cash_flow": name_cash_flow,
}
_MOST_LABELS = 5


class Proof(NamedTuple):
    entries: list[Entry]
    tree: Tree
    positions: list[int]  # the tree's columns
    named: Named


def add_statements(candidate: Candidate, pair: Pair, heading: Heading, method: str, reading: Reading) -> list[Line]:
    """Returns its lines that belong to another statement's form, as the depreciation among the cash flows does."""
    proof = _proof(candidate, pair, is_rounded=method == "text")
    if not proof:
        cause = IfrsCode.NO_BALANCE if candidate.kind == "balance" else IfrsCode.NO_SUMS
        add_withheld(candidate, heading, method, cause, reading)
        return []
    lines = [_line(figure, proof, pair) for figure in proof.named.figures]
    lines.sort(key=lambda line: (line.page, line.top))
    taken = []
    for kind in KINDS[candidate.kind]:
        codes = every_form()[f"ifrs_{kind}"].coded
        its_lines = [line for line in lines if line.code in codes and line not in taken]
        reading.statements.append(Statement(kind, method, heading, its_lines, f"ifrs_{kind}"))
        taken += its_lines
    _report(candidate, pair, proof, reading)
    is_explained = any(finding.code is IfrsCode.SUM_FAILS for finding in reading.findings)
    if not is_explained and (lost := next((line for line in lines if line.doubtful), None)):
        reading.report(IfrsCode.CELL_LOST, Place(page=lost.page), label=lost.label or "")
    return [line for line in lines if line not in taken]


def add_withheld(candidate: Candidate, heading: Heading, method: str, cause: IfrsCode, reading: Reading) -> None:
    for kind in KINDS[candidate.kind]:
        reading.statements.append(Statement(kind, method, heading, [Line(page=candidate.page)], f"ifrs_{kind}"))
        withhold(reading, reading.statements[-1], PERIODS, cause)


def _proof(candidate: Candidate, pair: Pair, is_rounded: bool) -> Proof | None:
    """By the columns of both scopes if that leaves no fault, as small amounts need them all, or else by its own."""
    every = sorted(at for each in candidate.pairs for at in each.positions)
    proofs = []
    for positions in dict.fromkeys((tuple(every), tuple(sorted(pair.positions)))):
        tree = _tree(candidate, positions, is_rounded)
        if named := _NAMERS[candidate.kind](candidate.entries, tree, pair.positions):
            proofs.append(Proof(candidate.entries, tree, list(positions), named))
            if not (named.unproved or named.unnamed):
                break
    return proofs[-1] if proofs else None


@lru_cache(maxsize=2)
def _tree(candidate: Candidate, positions: tuple[int, ...], is_rounded: bool) -> Tree:
    return tree_of(candidate.entries, list(positions), candidate.kind, is_rounded)


def _is_in_doubt(row: int, at: int, proof: Proof) -> bool:
    """A blank cell is 0 only under a printed total, as the whole column may be lost."""
    entries, tree = proof.entries, proof.tree
    broken = tree.broken_rows(proof.positions.index(at))
    if entries[row].amounts[at] is None or not broken.isdisjoint([row, *proof.named.signed_by]):
        return True
    if tree.parts(row) and any(not entry.is_blank(at) and entry.amounts[at] == 0 for entry in entries):
        return entries[row].is_blank(at)  # a total of nothing would have its dash too
    return entries[row].is_blank(at) and all(entries[total].is_blank(at) for total in tree.totals_over(row)[:1])


def _bare_totals(proof: Proof, last: int) -> list[int]:
    """Totals that are proved as parts of others, while the rows above them are in no sum."""
    rows = [row for row, entry in enumerate(proof.entries[: last + 1]) if any(entry.amounts) and not entry.is_aside]
    totals = (row for before, row in pairwise(rows) if before not in proof.tree and not proof.tree.parts(row))
    meanings = {row: proof.entries[row].meaning for row in totals if row in proof.tree}
    return [row for row, meaning in meanings.items() if meaning.is_blank or meaning.has("total") or section_of(meaning)]


def _line(figure: Figure, proof: Proof, pair: Pair) -> Line:
    """A derived figure has its formula for a label, and the place of its last row."""
    entries = [(proof.entries[row], sign) for row, sign in figure.terms]
    amounts, doubts = {}, []
    for period, at in zip(PERIODS, pair.positions, strict=False):
        if any(_is_in_doubt(row, at, proof) for row, _ in figure.terms):
            doubts.append(period)
        else:
            amounts[period] = round(sum(sign * (entry.amounts[at] or 0) for entry, sign in entries), 6) + 0.0
    formula = " ".join(f"{'+' if sign == entries[0][1] else '-'} {entry.label or '…'}" for entry, sign in entries)
    label = entries[0][0].label if len(entries) == 1 else f"= {formula[2:] or 0}"
    row = (entries[-1][0] if entries else proof.entries[0]).row
    _, top, _, bottom = row.box or (None,) * 4
    line = Line(label=label or None, code=figure.concept, page=row.page, top=top, bottom=bottom)
    return line._replace(current=amounts.get("current"), prior=amounts.get("prior"), doubtful=" ".join(doubts) or None)


def _report(candidate: Candidate, pair: Pair, proof: Proof, reading: Reading) -> None:
    """Every amount is in a sum that holds, or is named here."""
    entries, tree, place = proof.entries, proof.tree, Place(page=candidate.page)
    used = {row for figure in proof.named.figures for row, _ in figure.terms} | {*proof.named.signed_by}
    for at, caption in zip(pair.positions, pair.captions, strict=True):
        for failing in (each for each in tree.sums if each.fails_in == proof.positions.index(at)):
            if not used.isdisjoint([failing.total, *failing.rows]):
                entry = entries[failing.total]
                reading.report(
                    IfrsCode.SUM_FAILS, Place(page=entry.row.page), label=entry.label, year=str(caption.year)
                )
    for entry in (entries[row] for row in (*proof.named.unproved, *_bare_totals(proof, max(used)))):
        reading.report(IfrsCode.NOT_PROVED, Place(page=entry.row.page), label=entry.label)
    if proof.named.unnamed:
        items = ", ".join(proof.named.unnamed)
        reading.report(IfrsCode.NOT_NAMED, place, items=items)
    if labels := [entry.label for row, entry in enumerate(entries) if row not in tree and any(entry.amounts)]:
        reading.report(IfrsCode.ROWS_IN_NO_SUM, place, labels="; ".join(labels[:_MOST_LABELS]))
    if sum(len(each.positions) for each in candidate.pairs) < len(candidate.tables[0].columns):
        reading.report(IfrsCode.OTHER_COLUMNS, place)
