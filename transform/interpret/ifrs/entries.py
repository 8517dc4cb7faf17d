"""A statement's rows as numbers and meanings, and the tree that their sums make."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from extract.grid import FIRST_FIGURE, Cell, Row
from extract.text import BLANKS, decimal_marks_shown, fold, parse_amount, whole_number_mark
from transform.interpret.ifrs.wording import Meaning, meaning_of
from transform.prove.trees.search import discover
from transform.prove.trees.tree import Term, Tree

_FEWEST_GROUPED = 3
_OF_TOTALS = "assets liabilities equity claims current noncurrent net less owners attributable sheet_total"
_OF_RESULTS = "profit loss income gross operating before after tax net period continuing comprehensive interest ebit"


class Entry(NamedTuple):
    """A row that has figures."""

    row: Row
    meaning: Meaning
    amounts: list[float | None]  # 0 where a cell is blank, and None where it cannot be read
    headings: list[Meaning]  # between it and the entry before
    is_aside: bool  # "of which", or per share

    @property
    def label(self) -> str:
        return self.row.cells[1].text

    def is_blank(self, position: int) -> bool:
        return not self.row.cells[FIRST_FIGURE + position].text

    @property
    def indent(self) -> int:
        return self.row.cells[1].indent


class Figure(NamedTuple):
    """An IFRS concept: one row, or the sum of several. The signs give it the sense that it has in XBRL."""

    concept: str
    terms: tuple[Term, ...]


class Named(NamedTuple):
    figures: list[Figure]
    unproved: Sequence[int] = ()  # totals that no sum leads to
    signed_by: Sequence[int] = ()  # totals whose sums alone prove the signs of all the figures
    unnamed: Sequence[str] = ()  # items that every such statement has


def entries_of(rows: list[Row]) -> list[Entry]:
    mark = _decimal_mark([cell.text for row in rows for cell in row.cells[FIRST_FIGURE:] if cell.text])
    entries: list[Entry] = []
    headings: list[Row] = []
    aside_from: int | None = None  # the indent of a heading "of which"
    for row in rows:
        label, cells = row.cells[1], row.cells[FIRST_FIGURE:]
        meaning = meaning_of(label.text)
        if aside_from is not None and label.indent <= aside_from + 1:
            aside_from = None
        if not any(cell.text for cell in cells):
            headings.append(row)
            aside_from = label.indent if meaning.says("of_which") else aside_from
            continue
        is_aside = aside_from is not None or (meaning.has("of_which per_share") and not meaning.has("share_capital"))
        meanings = [meaning_of(heading.cells[1].text) for heading in headings]
        entries.append(Entry(row, meaning, [_amount(cell, mark) for cell in cells], meanings, is_aside))
        headings = []
    return entries


def _decimal_mark(texts: list[str]) -> str:
    """The one that does not part thousands. A single misprint must not make them decimals."""
    grouping = Counter(mark for text in texts for mark in re.findall(r"[1-9]\d*([.,])\d{3}(?!\d)", text)[:1])
    if len(grouping) == 1 and grouping.total() >= _FEWEST_GROUPED:
        return "," if "." in grouping else "."
    votes = Counter(mark for text in texts for mark in decimal_marks_shown([text]))
    return votes.most_common(1)[0][0] if votes and len(set(votes.values())) == len(votes) else whole_number_mark(texts)


def _amount(cell: Cell, mark: str) -> float | None:
    text = fold(cell.text)
    return 0.0 if text in BLANKS or not text.strip("-") else parse_amount(re.sub(r"^-\(|^\(-", "(", text), mark)


def tree_of(entries: list[Entry], positions: list[int], kind: str, is_rounded: bool) -> Tree:
    """By these columns. A row with more decimals than most is of another unit, and is in no sum."""
    rows = [[0.0 if entry.is_aside else entry.amounts[at] or 0.0 for at in positions] for entry in entries]
    places = sorted(_decimals(amount) for row in rows for amount in row if amount)
    usual = places[len(places) * 3 // 5] if places else 0
    amounts = [[round(a * 10**usual) * (max(map(_decimals, row)) <= usual) for a in row] for row in rows]
    hints = [_hint(entry.meaning) for entry in entries]
    return discover(amounts, hints, subtracts=kind == "income", is_rounded=is_rounded)


def _decimals(amount: float) -> int:
    return len(f"{amount:.4f}".rstrip("0").partition(".")[2])


def _hint(meaning: Meaning) -> int:
    """Whether the label proposes a total."""
    is_result = meaning.has("profit") or (meaning.has("income") and meaning.has("net before operating continuing"))
    is_flow = meaning.has("activities") or meaning.says("change cash", "net period")
    if meaning.is_blank or meaning.has("total") or meaning.says("", _OF_TOTALS) or is_flow:
        return 1
    if is_result and meaning.says("", _OF_RESULTS):
        return 1
    return -1 if meaning.has("cost minorities cost_of_sales") and not is_result else 0
