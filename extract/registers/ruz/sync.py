"""Fetches RÚZ reports by change date: the whole country's, or those of some companies or years."""

import hashlib
from collections.abc import Iterator
from functools import lru_cache

from pydantic import Field, PositiveFloat, PositiveInt

from extract.filing_codes import FilingCode
from extract.reading import Reading, UnreadableError
from extract.registers.ruz.reader import Json, is_person, read_report, read_unit, report_name
from extract.registers.service import RequestLimits, Service, Step, SyncScope

FILE_PREFIX = "ruz:uctovny-vykaz/"
_BEGINNING = "2000-01-01"
_REQUESTS_PER_REPORT = 3  # the report, its závierka and its company


class RuzSettings(RequestLimits):
    url: str = "https://www.registeruz.sk/cruz-public/api"
    requests_per_minute: PositiveFloat = 120
    requests_per_run: PositiveInt = 20_000
    companies: list[str] = Field(default=[])
    years: list[int] = Field(default=[])


class _Register:
    def __init__(self, service: Service, url: str, years: list[int]) -> None:
        self.service, self.url, self.years = service, url, years
        self.record = lru_cache(1000)(self._record)

    def _record(self, kind: str, number: int | None) -> Json:
        if not number:
            return {}
        found = self.service.json(f"{self.url}/{kind}", lambda content: not content.strip(), id=number)
        return found or {"id": number, "stav": "ZMAZANÉ"}

    def changed(self, kind: str, since: str, after: int = 0, **filters: str) -> Iterator[int]:
        return (number for number, _ in self.counted(kind, since, after, **filters))

    def counted(self, kind: str, since: str, after: int = 0, **filters: str) -> Iterator[tuple[int, int]]:
        """Each id, with how many are known to follow. The register has ended its pages in two ways."""
        while True:
            paging = {"zmenene-od": since, "max-zaznamov": 10_000} | ({"pokracovat-za-id": after} if after else {})
            page = self.service.json(f"{self.url}/{kind}", lambda _: False, **paging, **filters)
            numbers = [number for number in page.get("id", []) if number > after]
            left = len(numbers) + (page.get("pocetZostavajucichId") or 0)
            yield from ((number, left - done) for done, number in enumerate(numbers, start=1))
            if not numbers or not (page.get("existujeDalsieId") or page.get("pocetZostavajucichId")):
                return
            after = numbers[-1]

    def is_in_years(self, closing: Json) -> bool:
        return not self.years or closing.get("obdobieDo", "")[:4] in map(str, self.years)

    def readings(self, number: int, is_known: bool) -> dict[str, Reading]:
        report = self.record("uctovny-vykaz", number)
        closing = self.record("uctovna-zavierka", report.get("idUctovnejZavierky"))
        if not is_known and not self.is_in_years(closing):
            return {}
        unit = self.record("uctovna-jednotka", closing.get("idUJ"))
        if is_person(unit):
            return {}
        try:
            reading = read_report(report, closing, unit)
        except UnreadableError as error:
            finding = FilingCode.RUZ_MALFORMED.finding(report=report_name(number, {}), cause=error.finding)
            reading = Reading("ruz", findings=[finding])
        return {f"{FILE_PREFIX}{number}": reading, "": read_unit(unit)}


def sync_ruz(service: Service, settings: RuzSettings, wanted: SyncScope) -> Iterator[Step]:
    """The whole country and the named companies each have a window of change dates for each choice of years."""
    companies = list(dict.fromkeys(ico.zfill(8) for ico in wanted.named or settings.companies))
    register = _Register(service, settings.url, sorted(set(wanted.years or settings.years)))
    scope = hashlib.sha256(repr(("named" if companies else [], register.years)).encode()).hexdigest()[:12]
    window = {"since": None, "opened": str(wanted.today)} | wanted.state.get(scope, {})
    state = wanted.state | {scope: window}
    known = {int(file.removeprefix(FILE_PREFIX)) for file in wanted.stored_files}
    if companies:
        units = window.setdefault("units", {})
        yield from _add_companies(register, companies, wanted.named, units, state)
        changes = _changes_of_companies(register, window, known) if window["since"] else iter(())
        yield from (Step(state, readings) for readings in changes)
    else:
        yield from _changes_of_country(register, window, known, state)
    # The next window starts with no cursor, or changes to older ids would be lost.
    yield Step(state | {scope: {"since": window["opened"], "units": window.get("units", {})}})


def _changes_of_country(register: _Register, window: Json, known: set[int], state: Json) -> Iterator[Step]:
    since = window["since"] or (f"{register.years[0]}-01-01" if register.years else _BEGINNING)
    for number, left in register.counted("uctovne-vykazy", since, window.get("report", 0)):
        readings = register.readings(number, number in known)
        window["report"] = number
        yield Step(state, readings, _REQUESTS_PER_REPORT * left)
    if window["since"]:  # a dissolution changes no report
        for number, left in register.counted("uctovne-jednotky", since, window.get("unit", 0)):
            reading = read_unit(register.record("uctovna-jednotka", number))
            window["unit"] = number
            yield Step(state, {"": reading}, left)


def _add_companies(
    register: _Register, companies: list[str], named: list[str], units: dict[str, list[int]], state: Json
) -> Iterator[Step]:
    """The lists of changes give no IČOs, so each company's ids are kept. It is followed from then on."""
    new = [ico for ico in companies if ico not in units or (named and not units[ico])]
    spent = register.service.requests
    for done, ico in enumerate(new, start=1):
        numbers = list(register.changed("uctovne-jednotky", _BEGINNING, ico=ico))
        if not numbers:
            missing = Reading("ruz", findings=[FilingCode.RUZ_UNKNOWN_COMPANY.finding(ico=ico)])
            yield Step(state, {f"ruz:uctovne-jednotky/{ico}": missing})
        for number in numbers:
            yield from (Step(state, readings) for readings in _of_unit(register, number, None))
        units[ico] = numbers
        yield Step(state, requests_left=(register.service.requests - spent) * (len(new) - done) // done)


def _changes_of_companies(register: _Register, window: Json, known: set[int]) -> Iterator[dict[str, Reading]]:
    ours = {number for numbers in window["units"].values() for number in numbers}
    for number in register.changed("uctovne-vykazy", window["since"], window.get("report", 0)):
        if number in known:
            readings = register.readings(number, is_known=True)
            window["report"] = number
            yield readings
    closings = set(register.changed("uctovne-zavierky", window["since"]))
    changed = set(register.changed("uctovne-jednotky", window["since"]))
    # Whose a changed závierka is shows in its own record or in its company's, whichever are fewer.
    if len(closings) < len(ours):
        changed |= {register.record("uctovna-zavierka", number).get("idUJ", 0) for number in sorted(closings)}
    else:
        changed |= ours
    for number in sorted(ours & changed):
        if number > window.get("unit", 0):
            yield from _of_unit(register, number, closings)
            window["unit"] = number
    if changed - ours:  # one that the register did not know may have come
        for ico in [ico for ico, numbers in window["units"].items() if not numbers]:
            numbers = list(register.changed("uctovne-jednotky", _BEGINNING, ico=ico))
            for number in numbers:
                yield from _of_unit(register, number, None)
            window["units"][ico] = numbers


def _of_unit(register: _Register, number: int, changed: set[int] | None) -> Iterator[dict[str, Reading]]:
    unit = register.record("uctovna-jednotka", number)
    yield {"": read_unit(unit)}
    for closing_number in unit.get("idUctovnychZavierok", []):
        if changed is None or closing_number in changed:
            closing = register.record("uctovna-zavierka", closing_number)
            for report in closing.get("idUctovnychVykazov", []) if register.is_in_years(closing) else []:
                yield register.readings(report, is_known=False)
