"""A part is what one builder writes. It declares all that it reads, and is given nothing else."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from graphlib import TopologicalSorter
from typing import Any, Protocol

from warehouse.release.fingerprints import fingerprint


class Input(Protocol):
    """`years` narrows an input that is divided by fiscal year. None is all of it."""

    def digest(self, years: Sequence[int] | None) -> object: ...

    def value(self, years: Sequence[int] | None) -> Any: ...

    def rows_by_year(self) -> dict[int, int]: ...


@dataclass(frozen=True)
class Part:
    build: Callable[..., Any]
    writes: Sequence[str]
    reads: Mapping[str, str]  # the builder's arguments, to the names of inputs
    by_year_of: str | None
    history_years: int

    @property
    def name(self) -> str:
        return self.build.__name__

    def years_read(self, source: str, years: Sequence[int] | None) -> list[int] | None:
        history = self.history_years if source == self.by_year_of else 0
        return None if years is None else sorted({year - back for year in years for back in range(history + 1)})

    def fingerprint(self, code: str, inputs: Mapping[str, Input], year: int | None) -> str:
        years = None if year is None else [year]
        digests = {name: inputs[name].digest(self.years_read(name, years)) for name in self.reads.values()}
        return fingerprint(code, self.name, year, digests)

    def arguments(self, inputs: Mapping[str, Input], years: Sequence[int] | None) -> dict[str, Any]:
        return {argument: inputs[name].value(self.years_read(name, years)) for argument, name in self.reads.items()}


def part(
    writes: Sequence[str],
    reads: Sequence[str] = (),
    settings: str | None = None,
    depends_on_day: bool = False,
    by_year_of: str | None = None,
    history_years: int = 0,
) -> Callable[[Callable[..., Any]], Part]:
    """Declares a builder, which returns a frame for each table that it writes.

    It gets each name in `reads` as an argument: a table of another part, or an input from `release/inputs.py`. The
    section of the settings comes as `settings`, and the day as `today`. A table that is no mart is a working table.

    A part that is built by the years of one of its inputs sees only those years, and `history_years` before them.
    It writes through a first argument, a `YearWriter`.
    """
    arguments = {name: name for name in reads}
    if settings:
        arguments["settings"] = f"settings.{settings}"
    if depends_on_day:
        arguments["today"] = "today"
    return lambda build: Part(build, writes, arguments, by_year_of, history_years)


def in_build_order(parts: Sequence[Part]) -> list[Part]:
    by_name = {part.name: part for part in parts}
    if len(by_name) < len(parts):
        raise ValueError("two builders have one name")
    needs = {
        part.name: [other.name for other in parts if set(other.writes) & set(part.reads.values())] for part in parts
    }
    return [by_name[name] for name in TopologicalSorter(needs).static_order()]
