"""Tells a primary statement by its rows, where its title is a picture, or in words that the lexicon lacks."""

from collections import Counter

from extract.reading import Statement
from transform.interpret.ifrs.entries import Entry, entries_of
from transform.interpret.ifrs.pages import has_figures, is_czech_or_slovak, is_statutory
from transform.interpret.ifrs.primary import Candidate, Chosen, repeats
from transform.interpret.ifrs.results import is_before_tax, is_net, is_tax
from transform.interpret.ifrs.sides import section_of
from transform.interpret.ifrs.tables import Table
from transform.interpret.ifrs.titles import Title
from transform.interpret.ifrs.wording import notions_in, phrases_in
from transform.lexicon import mentions

_FEWEST_SIGNS, _FEWEST_SECTIONS, _PARTS_OF_A_MENU = 2, 3, 3
_OPENING = 6  # rows and headings
_LONGEST_HEADING = 100  # letters


def pages_with_rows(texts: dict[int, str]) -> set[int]:
    """Those that have the usual rows of one kind of statement."""
    signs = {page: Counter(kind for kind, _ in mentions(text.lower(), "ifrs_row")) for page, text in texts.items()}
    pages = (page for page in texts if max(signs[page].values(), default=0) >= _FEWEST_SIGNS)
    return {page for page in pages if has_figures(texts[page]) and not is_statutory(texts[page])}


def pages_with_local_rows(texts: dict[int, str]) -> set[int]:
    """Those with Czech or Slovak rows of IFRS. They are too like the statutory forms' to make a statement alone."""
    return {
        page
        for page, text in texts.items()
        if has_figures(text) and is_czech_or_slovak(text) and not is_statutory(text)
    }


def speaks_of_a_group(texts: dict[int, str]) -> bool:
    return any(mentions(text.lower(), "ifrs_of_a_group") for text in texts.values())


def title_by_rows(table: Table, page_text: str, is_of_a_group: bool) -> Title | None:
    """None unless it refers to the notes, as no summary does, and it is plain whose it is."""
    if not _may_be_primary(table):
        return None
    headings = _headings(table)
    openings = (phrase for text in headings for phrase in phrases_in(text, "ifrs_title") if not phrase.start)
    scopes = {notion for phrase in openings for notion in phrase.value.split()} & {"group", "own"}
    scopes = scopes or {scope for scope, _ in mentions(page_text.lower(), "ifrs_accounts")}
    is_in_columns = any(column.caption.scope for column in table.columns)
    if is_of_a_group and not is_in_columns and scopes != {"group"}:
        return None
    kind = _kind_of(entries_of(table.grid.rows))
    scope = True if scopes == {"group"} and not is_in_columns else None
    return Title(kind, scope, False, "interim" in _notions(table), True, "en") if kind else None


def kind_if_lost(table: Table, chosen: Chosen, statements: list[Statement]) -> str | None:
    """The kind of a table with no title that may be the company's statement beside its group's, or the reverse."""
    if table.block.title or not _may_be_primary(table):
        return None
    entries = entries_of(table.grid.rows)
    kind = _kind_of(entries)
    rivals = [candidate for (its_kind, _), (candidate, _) in chosen.items() if its_kind == kind]
    if kind == "cash_flow" or len(rivals) != 1 or repeats(entries, rivals[0].entries[: _first_of(table, rivals[0])]):
        return None
    places = {(line.page, line.top) for statement in statements for line in statement.lines}
    is_read = any(row.box and (row.page, row.box[1]) in places for row in table.grid.rows)
    is_withheld = any(each.withheld and each.lines[0].page == table.block.page for each in statements)
    return None if is_read or is_withheld else kind


def _first_of(table: Table, candidate: Candidate) -> int | None:
    """Where its rows begin among the candidate's, if it was taken to continue that."""
    return next((at for at, entry in enumerate(candidate.entries) if entry.row in table.grid.rows), None)


def _may_be_primary(table: Table) -> bool:
    references = sum("note" in notions_in(row.cells[1].text, "ifrs_column") for row in table.grid.rows)
    return (table.has_notes or references > 1) and not table.block.is_in_notes and "summary" not in _notions(table)


def _headings(table: Table) -> list[str]:
    lines = (row for row in table.block.head if len(row) < _PARTS_OF_A_MENU)
    return [part.text for row in lines for part in row if len(part.text) < _LONGEST_HEADING]


def _notions(table: Table) -> set[str]:
    return {notion for text in _headings(table) for notion in notions_in(text, "ifrs_title")}


def _kind_of(entries: list[Entry]) -> str | None:
    meanings = [meaning for entry in entries for meaning in (entry.meaning, *entry.headings)]
    if any(meaning.has("activities") and meaning.has("investing finance") for meaning in meanings):
        return "cash_flow"
    if len(set(filter(None, map(section_of, meanings)))) >= _FEWEST_SECTIONS:
        return "balance"
    ends = [is_before_tax(each.meaning) or is_net(each.meaning) or is_tax(each.meaning) for each in entries]
    opens_with_trade = any(meaning.has("revenue cost administration") for meaning in meanings[:_OPENING])
    return "income" if opens_with_trade and any(ends[1:]) and not ends[0] else None
