"""Which of a report's tables are its primary statements, and whose they are."""

from dataclasses import dataclass
from functools import cached_property

from extract.text import fold
from transform.interpret.ifrs.columns import Pair, pairs_of
from transform.interpret.ifrs.entries import Entry, entries_of
from transform.interpret.ifrs.results import is_before_tax, is_net, is_result, is_tax
from transform.interpret.ifrs.tables import Table
from transform.interpret.ifrs.titles import Title
from transform.interpret.ifrs.wording import notions_in
from transform.lexicon import mentions

_BESIDE, _NEAR, _FARTHEST = 2, 5, 12  # pages
_FEW = 5  # tables. Among more, one without years is no statement
_MOST_TABLES, _FEWEST_ROWS, _YEARS_OF_A_SUMMARY = 4, 3, 4


@dataclass(eq=False)
class Candidate:
    """A table under a statement's title, with those that may continue it."""

    title: Title
    tables: list[Table]
    rank: float = 0

    @property
    def kind(self) -> str:
        return "income" if self.title.kind == "comprehensive" else self.title.kind

    @property
    def page(self) -> int:
        return self.tables[0].block.page

    @cached_property
    def entries(self) -> list[Entry]:
        return entries_of([row for table in self.tables for row in table.grid.rows])

    @cached_property
    def pairs(self) -> list[Pair]:
        columns = zip(*(entry.amounts for entry in self.entries), strict=True)
        return pairs_of(self.tables[0], [[amount or 0 for amount in column] for column in columns])

    @property
    def is_in_notes(self) -> bool:
        return self.tables[0].block.is_in_notes

    @property
    def has_notes(self) -> bool:
        return self.tables[0].has_notes


Chosen = dict[tuple[str, bool], tuple[Candidate, Pair]]  # by kind, and whether it is consolidated


def candidates_among(tables: list[Table]) -> list[Candidate]:
    candidates: list[Candidate] = []
    last: Candidate | None = None
    for table in tables:
        title = table.block.title
        if last and _continues(last, table):
            last.tables.append(table)
        elif title:
            if (
                last
                and not _years(table)
                and last.page == table.block.page
                and len(table.columns) == len(last.tables[0].columns)
            ):
                table.columns = last.tables[0].columns  # one heading serves both
            candidates.append(last := Candidate(title, [table]))
    return list(filter(_looks_right, candidates))


def _years(table: Table) -> list[int]:
    return [column.caption.year for column in table.columns if column.caption.year]


def _continues(candidate: Candidate, table: Table) -> bool:
    first, title = candidate.tables[0], table.block.title
    is_next = table.block.page - candidate.tables[-1].block.page <= 1 and len(candidate.tables) < _MOST_TABLES
    is_next &= first.block.is_in_notes or not table.block.is_in_notes
    scopes = [[column.caption.scope for column in each.columns] for each in (first, table)]
    is_alike = len(table.columns) == len(first.columns) and _years(table) in ([], _years(first))
    is_titled_alike = not title or (
        title.kind == candidate.title.kind and title.is_consolidated in (None, candidate.title.is_consolidated)
    )
    opens_alike = _first_labels(table) == _first_labels(first)
    return (
        is_next and is_alike and is_titled_alike and not opens_alike and (scopes[0] == scopes[1] or not any(scopes[1]))
    )


def _first_labels(table: Table) -> list[str]:
    return [row.cells[1].text for row in table.grid.rows if any(cell.text for cell in row.cells[2:])][:1]


def _looks_right(candidate: Candidate) -> bool:
    """Whether it has the rows of its kind. A statement of comprehensive income may begin where the profit ends."""
    entries = candidate.entries
    if (
        candidate.title.is_summary
        or len(entries) < _FEWEST_ROWS
        or len(set(_years(candidate.tables[0]))) >= _YEARS_OF_A_SUMMARY
    ):
        return False
    meanings = [meaning for entry in entries for meaning in (entry.meaning, *entry.headings)]
    if candidate.title.kind == "comprehensive":
        opening = [
            entry.meaning
            for entry in entries[
                : next((i for i, e in enumerate(entries) if any(h.has("comprehensive") for h in e.headings)), None)
            ]
        ]
        leads_to_a_result = any(is_tax(m) or is_net(m) or is_before_tax(m) for m in opening[2:])
        return any(is_before_tax(m) or m.has("revenue cost administration") for m in opening[:3]) or (
            leads_to_a_result and not is_result(entries[0].meaning)
        )
    needed = {"balance": "assets claims", "income": "profit income", "cash_flow": "operating"}.get(candidate.kind, "")
    return any(meaning.has(needed) for meaning in meanings)


def choose(candidates: list[Candidate], titles: dict[int, list[Title]], texts: dict[int, str]) -> Chosen:
    """The best of each kind and scope. Sums play no part, so that no summary stands in for a misprinted one."""
    for candidate in candidates:
        candidate.rank = _rank(candidate, titles)
    proper = [
        each
        for each in candidates
        if each.has_notes or (not each.is_in_notes and (_years(each.tables[0]) or len(candidates) < _FEW))
    ]
    ranked = sorted(proper, key=lambda each: (each.kind != "balance", -each.rank))
    stated = {(each, id(pair)): _stated_scope(each, pair, texts[each.page]) for each in ranked for pair in each.pairs}
    chosen: Chosen = {}
    for candidate, pair in ((each, pair) for each in ranked for pair in each.pairs):
        scope = stated[candidate, id(pair)]
        is_stated, rival = (
            scope is not None,
            next((c for (kind, _), (c, _) in chosen.items() if kind == candidate.kind), None),
        )
        if scope is None:
            others = {
                stated[key] for key in stated if key[0].kind == candidate.kind and key[0].rank > candidate.rank - 25
            }
            beside = {its for (each, _), its in stated.items() if abs(each.page - candidate.page) <= _BESIDE}
            scope = _implied_scope(candidate, others, beside, chosen)
        balances = [each.page for (kind, _), (each, _) in chosen.items() if kind == "balance"]
        is_near = (
            candidate.kind == "balance"
            or not balances
            or min(abs(candidate.page - page) for page in balances) <= _FARTHEST
        )
        if is_near and (rival is None or rival is candidate or _is_another_scopes(candidate, rival, is_stated)):
            chosen.setdefault((candidate.kind, scope), (candidate, pair))
    return chosen


def _rank(candidate: Candidate, titles: dict[int, list[Title]]) -> float:
    """Primary statements stand together, refer to the notes, and have more rows than their summaries."""
    kinds = {title.kind for page in titles if abs(page - candidate.page) <= _NEAR for title in titles[page]}
    is_stated = candidate.title.is_consolidated is not None
    merits = (
        0.6 * len(kinds)
        + candidate.has_notes
        + is_stated / 2
        - candidate.title.has_name
        - 1.5 * _is_in_a_summary(candidate)
    )
    merits -= 2 * candidate.is_in_notes
    return 10 * merits + min(len(candidate.entries), 40) / 2 + 8 * (candidate.title.kind == "income")


def _is_in_a_summary(candidate: Candidate) -> bool:
    block = candidate.tables[0].block
    headings = (row[0].text for row in block.head if len(row) < 3 and len(row[0].text) < 70)
    return any("summary" in notions_in(text, "ifrs_title") for text in headings)


def _stated_scope(candidate: Candidate, pair: Pair, text: str) -> bool | None:
    """By its columns, its title, its rows of minorities, or the accounts that its page says it is of."""
    stated = pair.is_consolidated, candidate.title.is_consolidated
    for scope in stated if len(candidate.pairs) > 1 else stated[::-1]:
        if scope is not None:
            return scope
    if any(entry.meaning.has("minorities") for entry in candidate.entries):
        return True
    scopes = {scope for scope, _ in mentions(fold(text), "ifrs_accounts")}
    return scopes == {"group"} if len(scopes) == 1 else None


def _implied_scope(candidate: Candidate, stated: set[bool | None], beside: set[bool | None], chosen: Chosen) -> bool:
    """The one that no other of its kind claims, else the nearest balance sheet's, else that of those beside it."""
    balances = [
        (abs(each.page - candidate.page), not scope) for (kind, scope), (each, _) in chosen.items() if kind == "balance"
    ]
    if len(claimed := stated - {None}) == 1 and (candidate.kind == "balance" or len(balances) > 1):
        return not claimed.pop()
    return not min(balances)[1] if balances else beside - {None} == {True}


def _is_another_scopes(candidate: Candidate, main: Candidate, is_stated: bool) -> bool:
    """Whether a second statement of a kind is the company's beside the group's, and no summary or subsidiary's."""
    if candidate.is_in_notes and not main.is_in_notes:
        return False
    if not candidate.has_notes and main.has_notes and (candidate.title.has_name or _is_in_a_summary(candidate)):
        return False
    is_repeat = repeats(candidate.entries, main.entries)
    return is_stated or (candidate.has_notes and not is_repeat and not candidate.title.has_name)


def repeats(entries: list[Entry], others: list[Entry]) -> bool:
    """Whether most of their amounts are among the others'."""
    given = {abs(amount) for entry in others for amount in entry.amounts if amount}
    amounts = [abs(amount) for entry in entries for amount in entry.amounts if amount]
    return sum(amount in given for amount in amounts) > len(amounts) / 2
