"""The rows that are known by their labels alone. items.csv has the notions that each label must and may have."""

import csv
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import NamedTuple

from transform.interpret.ifrs.entries import Entry
from transform.prove.trees.tree import Tree


class Item(NamedTuple):
    concept: str
    part: str
    term: str
    notions: str
    allowed: str

    def fits(self, entry: Entry, term: str | None) -> bool:
        is_in_term = term != self.term.removeprefix("not ") if self.term.startswith("not ") else self.term in ("", term)
        return is_in_term and entry.meaning.says(self.notions, self.allowed)


@cache
def _items() -> list[Item]:
    return [Item(**row) for row in csv.DictReader(Path(__file__).with_suffix(".csv").read_text("utf-8").splitlines())]


def items_among(terms: Mapping[int, str | None], part: str, entries: list[Entry], tree: Tree) -> dict[str, int]:
    """The row of each concept that just one of these rows is, or the total of all that are. `terms` is by row."""
    rows: dict[str, list[int]] = {}
    for item in (item for item in _items() if item.part == part):
        rows.setdefault(item.concept, []).extend(row for row, term in terms.items() if item.fits(entries[row], term))
    return {concept: outer[0] for concept, fitting in rows.items() if len(outer := tree.outermost(fitting)) == 1}
