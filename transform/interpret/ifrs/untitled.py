"""Tells a primary statement by its rows, where its title is a picture, or in words that the lexicon lacks."""

from collections import Counter

from transform.interpret.ifrs.entries import Entry, entries_of
from transform.interpret.ifrs.pages import has_figures, is_statutory
from transform.interpret.ifrs.results import is_before_tax, is_net
from transform.interpret.ifrs.sides import section_of
from transform.interpret.ifrs.tables import Table
from transform.interpret.ifrs.titles import Title
from transform.interpret.ifrs.wording import notions_in, phrases_in
from transform.lexicon import mentions

_FEWEST_SIGNS, _FEWEST_SECTIONS = 2, 3
_LONGEST_HEADING = 100  # letters


def pages_with_rows(texts: dict[int, str]) -> set[int]:
    """Those that have the usual rows of one kind of statement."""
    signs = {page: Counter(kind for kind, _ in mentions(text.lower(), "ifrs_row")) for page, text in texts.items()}
    pages = (page for page in texts if max(signs[page].values(), default=0) >= _FEWEST_SIGNS)
    return {page for page in pages if has_figures(texts[page]) and not is_statutory(texts[page])}


def speaks_of_a_group(texts: dict[int, str]) -> bool:
    return any(mentions(text.lower(), "ifrs_of_a_group") for text in texts.values())


def title_by_rows(table: Table, page_text: str, is_of_a_group: bool) -> Title | None:
    """None unless it refers to the notes, as no summary does, and it is plain whose it is."""
    headings = [part.text for row in table.block.head for part in row if len(part.text) < _LONGEST_HEADING]
    notions = {notion for text in headings for notion in notions_in(text, "ifrs_title")}
    if not table.has_notes or table.block.is_in_notes or "summary" in notions:
        return None
    openings = (phrase for text in headings for phrase in phrases_in(text, "ifrs_title") if not phrase.start)
    scopes = {notion for phrase in openings for notion in phrase.value.split()} & {"group", "own"}
    scopes = scopes or {scope for scope, _ in mentions(page_text.lower(), "ifrs_accounts")}
    is_in_columns = any(column.caption.scope for column in table.columns)
    if is_of_a_group and not is_in_columns and scopes != {"group"}:
        return None
    kind = _kind_of(entries_of(table.grid.rows))
    scope = True if scopes == {"group"} and not is_in_columns else None
    return Title(kind, scope, False, "interim" in notions, True, "en") if kind else None


def _kind_of(entries: list[Entry]) -> str | None:
    meanings = [meaning for entry in entries for meaning in (entry.meaning, *entry.headings)]
    if any(meaning.has("activities") and meaning.has("investing finance") for meaning in meanings):
        return "cash_flow"
    if len(set(filter(None, map(section_of, meanings)))) >= _FEWEST_SECTIONS:
        return "balance"
    results = [row for row, entry in enumerate(entries) if is_before_tax(entry.meaning) or is_net(entry.meaning)]
    return "income" if results and results[0] > 1 else None
