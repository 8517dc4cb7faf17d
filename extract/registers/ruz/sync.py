"""Fetches RÚZ reports by change date: the whole country's, or those of some companies or years."""

import hashlib
from collections.abc import Iterator
from functools import lru_cache

from pydantic import Field, PositiveFloat, PositiveInt

from extract.reading import Reading, UnreadableError
from extract.registers.ruz.reader import Json, is_person, read_report, read_unit
from extract.registers.service import RequestLimits, Service, Step, SyncScope

FILE_PREFIX = "ruz:uctovny-vykaz/"
_BEGINNING = "2000-01-01"


class RuzSettings(RequestLimits):
    url: str = "https://www.registeruz.sk/cruz-public/api"
    requests_per_minute: PositiveFloat = 120
    requests_per_run: PositiveInt = 20_000
    companies: list[str] = Field(default_factory=list)
    years: list[int] = Field(default_factory=list)


class _Register:
    def __init__(self, service: Service, url: str, years: list[int]) -> None:
        self.service, self.url, self.years = service, url, years
        self.record = lru_cache(1000)(self._record)

    def _record(self, kind: str, number: int | None) -> Json:
        return (
            (self.service.json(f"{self.url}/{kind}", id=number) or {"id": number, "stav": "ZMAZANÉ"}) if number else {}
        )

    def changed(self, kind: str, since: str, after: int = 0, **filters: str) -> Iterator[int]:
        """The register has ended its pages in two ways."""
        while True:
            paging = {"zmenene-od": since, "max-zaznamov": 10_000} | ({"pokracovat-za-id": after} if after else {})
            page = self.service.json(f"{self.url}/{kind}", **paging, **filters) or {}
            numbers = [number for number in page.get("id", []) if number > after]
            yield from numbers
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
            reading = Reading("ruz", status=error.status, reason=f"RÚZ report {number}: {error}")
        return {f"{FILE_PREFIX}{number}": reading, "": read_unit(unit)}


def sync_ruz(service: Service, settings: RuzSettings, wanted: SyncScope) -> Iterator[Step]:
    """Each choice of companies and years has its own window of change dates, and a cursor inside it."""
    companies = sorted({ico.zfill(8) for ico in wanted.named or settings.companies})
    register = _Register(service, settings.url, sorted(set(wanted.years or settings.years)))
    scope = hashlib.sha256(repr((companies, register.years)).encode()).hexdigest()[:12]
    window = {"since": None, "opened": str(wanted.today), "report": 0, "company": ""} | wanted.state.get(scope, {})
    state = wanted.state | {scope: window}
    known = {int(file.removeprefix(FILE_PREFIX)) for file in wanted.stored_files}

    if window["since"] or not companies:
        since = window["since"] or (f"{register.years[0]}-01-01" if register.years else _BEGINNING)
        for number in register.changed("uctovne-vykazy", since, window["report"]):
            if not companies or number in known:
                readings = register.readings(number, number in known)
                window["report"] = number
                yield Step(state, readings)
    changed = set(register.changed("uctovne-zavierky", window["since"])) if companies and window["since"] else None
    for ico in companies:
        if ico > window["company"]:
            for readings in _of_company(register, ico, changed):
                yield Step(state, readings)
            window["company"] = ico
            yield Step(state)
    # The next window starts with no cursor, or changes to older ids would be lost.
    yield Step(state | {scope: {"since": window["opened"]}})


def _of_company(register: _Register, ico: str, changed: set[int] | None) -> Iterator[dict[str, Reading]]:
    numbers = list(register.changed("uctovne-jednotky", _BEGINNING, ico=ico))
    if not numbers:
        reason = f"RÚZ knows no company {ico}"
        yield {f"ruz:uctovne-jednotky/{ico}": Reading("ruz", status="no_statements", reason=reason)}
    for number in numbers:
        unit = register.record("uctovna-jednotka", number)
        yield {"": read_unit(unit)}
        for closing_number in unit.get("idUctovnychZavierok", []):
            if changed is None or closing_number in changed:
                closing = register.record("uctovna-zavierka", closing_number)
                for report in closing.get("idUctovnychVykazov", []) if register.is_in_years(closing) else []:
                    yield register.readings(report, is_known=False)
