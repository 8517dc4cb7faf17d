"""The statutory forms, loaded from the data files in `forms/`."""

import csv
import re
import tomllib
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import NamedTuple

FORMS_FOLDER = Path(__file__).parent
STATEMENTS = ("assets", "liabilities", "income", "cash_flow")
EXTENTS = ("micro", "small", "full")

_TERM = re.compile(r"([-+]?) ?(\w+)(\?)?(?:\|(\w+))?")


class FormRow(NamedTuple):
    item: str
    marks: tuple[str, ...] = ("",)
    labels: tuple[str, ...] = ("",)  # the statutory wording first
    parent: str = ""
    sign: int = 1  # with which it enters its parent
    extent: int = 0  # the shortest form that has it, as an index of EXTENTS
    years: str = ""
    code: str = ""
    is_often_negative: bool = False


class Term(NamedTuple):
    sign: int
    item: str
    is_optional: bool = False
    parent: str | None = None


class Identity(NamedTuple):
    """total = the sum of signs times terms, all as positions in the form."""

    total: int
    terms: list[int]
    signs: list[int]


@dataclass(frozen=True, eq=False)
class Form:
    name: str
    statement: str
    years: str
    rows: list[FormRow]
    required: list[str]
    checks: dict[str, list[Term]]
    harmonise: dict[str, list[list[Term]]]
    rows_before: int = 0  # a printed row's number, less its code

    @cached_property
    def position(self) -> dict[str, int]:
        return {row.item: index for index, row in enumerate(self.rows)}

    @cached_property
    def coded(self) -> dict[str | None, int]:
        """The position of each row by its code."""
        return {row.code: index for index, row in enumerate(self.rows)}

    @cached_property
    def depths(self) -> list[int]:
        return [len(self.ancestors(index)) for index in range(len(self.rows))]

    def ancestors(self, index: int) -> list[int]:
        parent = self.rows[index].parent
        return [self.position[parent], *self.ancestors(self.position[parent])] if parent else []

    @cached_property
    def tree(self) -> list[Identity]:
        """Each parent with its children, from the top down."""
        parents = sorted({row.parent for row in self.rows} - {""}, key=lambda item: self.position[item])
        sums = {parent: [Term(r.sign, r.item) for r in self.rows if r.parent == parent] for parent in parents}
        return sorted(self._identities(sums), key=lambda identity: self.depths[identity.total])

    @cached_property
    def parts(self) -> dict[int, Identity]:
        """The tree, by each parent's position."""
        return {identity.total: identity for identity in self.tree}

    @cached_property
    def identities(self) -> list[Identity]:
        return self.tree + self._identities(self.checks)

    def _identities(self, sums: dict[str, list[Term]]) -> list[Identity]:
        return [
            Identity(self.position[total], [self.position[t.item] for t in terms], [t.sign for t in terms])
            for total, terms in sums.items()
        ]

    @cached_property
    def costs(self) -> list[int]:
        """The rows that reduce the result."""
        chains = ([index, *self.ancestors(index)] for index in range(len(self.rows)))
        return [chain[0] for chain in chains if sum(self.rows[i].sign < 0 for i in chain) % 2]

    @cached_property
    def signed(self) -> frozenset[str]:
        """The items that are often negative."""
        rows = [row for row in self.rows if row.is_often_negative or self.statement == "cash_flow"]
        return frozenset(row.item for row in rows) - {"opening_cash", "closing_cash"}

    @cached_property
    def plain_costs(self) -> list[int]:
        """The costs that are hardly ever negative."""
        return [index for index in self.costs if self.rows[index].item not in self.signed]

    def printed_items(self, item: str) -> list[dict[str, int]]:
        """The printed rows that a canonical item is made of, with their signs: alternatives, the preferred first."""
        return [{term.item: term.sign for term in formula} for formula in self.harmonise.get(item, [[Term(1, item)]])]


def is_in_year(years: str, year: int | None) -> bool:
    """`years` is a span such as 2018- or -2015, or empty for all. An unknown year is in every span."""
    first, _, last = years.partition("-")
    return year is None or int(first or 0) <= year <= int(last or 9999)


@cache
def czech_forms() -> dict[str, Form]:
    return _load(FORMS_FOLDER)


@cache
def forms() -> dict[str, Form]:
    return czech_forms() | _load(FORMS_FOLDER / "foreign")


@cache
def forms_of(country: str) -> list[Form]:
    """The statutory forms of CZ or SK."""
    return (
        [form for name, form in forms().items() if name.startswith("sk")]
        if country == "SK"
        else [*czech_forms().values()]
    )


def _load(folder: Path) -> dict[str, Form]:
    catalogue = tomllib.loads((folder / "forms.toml").read_text("utf-8"))
    shared = catalogue.pop("shared")
    loaded = {}
    for name, facts in catalogue.items():
        harmonise = shared.get(facts.get("shares_harmonise"), {}) | facts.get("harmonise", {})
        loaded[name] = Form(
            name,
            facts["statement"],
            facts.get("years", ""),
            _rows(folder / f"{name}.csv"),
            facts.get("required", []),
            {total: _formula(text) for total, text in facts.get("checks", {}).items()},
            {item: [*map(_formula, [t] if isinstance(t, str) else t)] for item, t in harmonise.items()},
            facts.get("rows_before", 0),
        )
    return loaded


def _rows(path: Path) -> list[FormRow]:
    with path.open(encoding="utf-8", newline="") as file:
        return [
            FormRow(
                row["item"],
                (row.get("mark", ""), *filter(None, row.get("other_marks", "").split("|"))),
                (row.get("label", ""), *filter(None, row.get("other_labels", "").split("|"))),
                row["parent"],
                -1 if row["sign"] == "-" else 1,
                EXTENTS.index(row.get("extent", "micro")),
                row.get("years", ""),
                row["code"],
                bool(row.get("often_negative")),
            )
            for row in csv.DictReader(file)
        ]


def _formula(text: str) -> list[Term]:
    return [
        Term(-1 if sign == "-" else 1, item, bool(optional), parent or None)
        for sign, item, optional, parent in _TERM.findall(text)
    ]


@cache
def items_by_statement() -> dict[str, list[str]]:
    """Every canonical item, in the order of the current forms."""
    found: dict[str, dict[str, None]] = {statement: {} for statement in STATEMENTS}
    for form in forms().values():
        found[form.statement] |= dict.fromkeys(filter(str.islower, [*form.position, *form.harmonise]))
    return {statement: list(items) for statement, items in found.items()}


@cache
def all_items() -> list[str]:
    return [item for items in items_by_statement().values() for item in items]


@cache
def czech_labels() -> dict[str, str]:
    return {row.item: row.labels[0] for form in reversed(czech_forms().values()) for row in form.rows}


def unambiguous_labels() -> dict[str, str]:
    """The current forms' labels that name one item only. A label shared with its own child names the parent."""
    items: dict[str, set[str]] = {}
    for name in ("assets_2016", "liabilities_2016", "income_2016"):
        form = forms()[name]
        for row in form.rows:
            for label in row.labels:
                if not row.parent or label not in form.rows[form.position[row.parent]].labels:
                    items.setdefault(re.sub(r" \(.*\)", "", label), set()).add(row.item)
    return {label: found.pop() for label, found in items.items() if len(found) == 1}


def cost_items() -> frozenset[str]:
    rows = {form.rows[index].item for form in czech_forms().values() for index in form.costs}
    return frozenset({*rows, "operating_costs", "cash_operating_costs"})
