"""A user's own mappings of XBRL concepts, laid over the built-in IFRS forms."""

import csv
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from transform.forms.layouts import Form, FormRow, Term, all_items, items_by_statement
from transform.forms.listed import every_form


class ConceptMapping(NamedTuple):
    concept: str  # its local name
    item: str
    namespace: str = ""  # how it starts, since an extension's changes every year
    sign: int = 1

    def fits(self, code: str) -> bool:
        namespace, _, name = code.removeprefix("{").rpartition("}")
        return name == self.concept and namespace.startswith(self.namespace)


def parse_mappings(lines: Iterable[str]) -> list[ConceptMapping]:
    """From CSV with the columns concept, item, [namespace, sign]."""
    mappings = []
    for number, row in enumerate(csv.DictReader(lines), start=2):
        concept, item, namespace, sign = ((row.get(name) or "").strip() for name in ConceptMapping._fields)
        if not concept or item not in all_items() or sign not in ("", "+", "-"):
            raise ValueError(f"row {number} needs a concept, an item of a statement, and as its sign + or - or nothing")
        mappings.append(ConceptMapping(concept.rpartition(":")[2], item, namespace, -1 if sign == "-" else 1))
    return mappings


def forms_with(mappings: Sequence[ConceptMapping]) -> dict[str, Form]:
    """An item's concepts in one namespace are added up. Where a report has them all, they replace the built-in ones."""
    found = dict(every_form())
    for statement, items in items_by_statement().items():
        form = found[f"ifrs_{statement}"]
        rows, sums = list(form.rows), dict[tuple[str, str], list[Term]]()
        for index, mapping in enumerate(mappings):
            if mapping.item in items:
                rows.append(FormRow(f"{mapping.item}#{index}", code=f"#{index}"))
                sums.setdefault((mapping.item, mapping.namespace), []).append(Term(mapping.sign, rows[-1].item))
        harmonise = dict(form.harmonise)
        for (item, _), terms in sums.items():
            as_filed = [[Term(1, item)]] if item in form.position else []
            harmonise[item] = [terms, *harmonise.get(item, as_filed)]
        found[form.name] = replace(form, rows=rows, harmonise=harmonise) if sums else form
    return found
