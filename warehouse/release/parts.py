"""A part is what one builder writes. It declares all that it reads, and is given nothing else."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from inspect import signature
from typing import Any

from warehouse.marts.definition import COMPANY_KEY
from warehouse.release.fingerprints import fingerprint
from warehouse.release.tables import EVERYTHING, Partition, Scope, Table

YEAR = "fiscal_year"  # in a key, it divides the part's files too


@dataclass
class ExternalInput:
    """An input that no part builds, such as a setting or stored rows.

    `get` fetches it, and `content` stands for it in fingerprints.
    """

    get: Callable[[Any], Any]  # from the keys that are due, in a part that has keys
    content: object

    def digest(self, scope: Scope) -> object:
        return self.content

    def value(self, scope: Scope) -> Any:
        return self.get(scope.keys)


Input = Table | ExternalInput


@dataclass(frozen=True)
class ByKey:
    """The builder sees just the keys whose rows have changed in the tables `of`, and the other keys' rows are kept.

    So a key's rows may depend on no other key's in those tables. Each table of the part has the key's columns, but for
    the year. With no tables to follow, the part is built whole whenever anything that it reads has changed.

    Keys that are stored in no table have a ledger: a table with a `digest` of all that each key's rows are made of,
    a `weight` that stands for memory, and a `place` by which keys that are stored together are built together.
    """

    key: tuple[str, ...] = ()
    of: tuple[str, ...] = ()
    has_ledger: bool = False


def by_company(*tables: str) -> ByKey:
    return ByKey(COMPANY_KEY, tables)


def by_ledger(ledger: str, *key: str) -> ByKey:
    return ByKey(key, (ledger,), has_ledger=True)


@dataclass(frozen=True)
class ByPartition:
    """The builder sees some partitions, or whole years, of the table `of`, and the same of the other tables.

    It also sees `history` earlier years of `of`, and all of the tables in `by_company`. From these it may take only
    the rows of its partitions' own companies.
    """

    of: str
    is_by_year: bool = False
    history: int = 0
    by_company: tuple[str, ...] = ()

    @property
    def looks_beyond(self) -> bool:
        return bool(self.history or self.by_company)


WHOLE = ByKey()


@dataclass(frozen=True)
class Part:
    """A builder, with the tables that it writes, the inputs that it reads, and how its work is divided."""

    build: Callable[..., Any]
    writes: Sequence[str]
    reads: Mapping[str, str]  # the builder's arguments, to the names of inputs
    division: ByKey | ByPartition

    @property
    def name(self) -> str:
        return self.build.__name__

    @cached_property
    def takes_writer(self) -> bool:
        return "writer" in signature(self.build).parameters

    @property
    def needs(self) -> set[str]:
        return {*self.reads.values(), *self.followed}

    @property
    def followed(self) -> tuple[str, ...]:
        """The tables whose changes are traced to keys or companies."""
        return self.division.of if isinstance(self.division, ByKey) else self.division.by_company

    def fingerprint(self, code: str, inputs: Mapping[str, Input], scope: Scope = EVERYTHING) -> str:
        """A hash of the code and of the inputs within a scope. While it is unchanged, the last result is kept.

        It leaves out what is traced to keys or companies: the followed tables and earlier years.
        """
        digests = {name: inputs[name].digest(scope) for name in self.reads.values() if name not in self.followed}
        return fingerprint(code, self.name, scope, digests)

    def arguments(self, inputs: Mapping[str, Input], scope: Scope = EVERYTHING) -> dict[str, Any]:
        """The builder's keyword arguments, each narrowed to what it may see."""
        return {argument: inputs[name].value(self._seen(name, scope)) for argument, name in self.reads.items()}

    def _seen(self, source: str, scope: Scope) -> Scope:
        division = self.division
        if isinstance(division, ByKey):
            return scope if division.has_ledger or source in division.of else EVERYTHING
        if source == division.of and division.history:
            years = {partition.year for partition in scope.partitions or () if partition.year}
            return Scope({Partition(year - back) for year in years for back in range(division.history + 1)})
        return EVERYTHING if source in self.followed else scope


def part(
    writes: Sequence[str],
    reads: Sequence[str] = (),
    settings: str | None = None,
    depends_on_day: bool = False,
    division: ByKey | ByPartition = WHOLE,
) -> Callable[[Callable[..., Any]], Part]:
    """Declares a builder, which returns a frame for each table that it writes.

    It gets each name in `reads`, or in `by_company`, as an argument: a table of another part, or an input from
    `release/inputs.py`. The section of the settings comes as `settings`, and the day as `today`. A table that is no
    mart is a working table.

    A builder of large tables writes them itself, through a first argument `writer`, which is a `PartWriter`.
    """
    followed = division.of if isinstance(division, ByKey) and not division.has_ledger else ()
    arguments = {name: name for name in (*followed, *reads)}
    if settings:
        arguments["settings"] = f"settings.{settings}"
    if depends_on_day:
        arguments["today"] = "today"
    return lambda build: Part(build, writes, arguments, division)


def in_build_order(parts: Sequence[Part]) -> list[Part]:
    """The parts in the given order, but each after those whose tables it reads."""
    if len({part.name for part in parts}) < len(parts):
        raise ValueError("two builders have one name")
    ordered: dict[str, Part] = {}

    def place(part: Part) -> None:
        for other in parts:
            if other.name not in ordered and part.needs.intersection(other.writes):
                place(other)
        ordered[part.name] = part

    for part in parts:
        place(part)
    return list(ordered.values())
