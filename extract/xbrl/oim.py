"""Facts from xBRL-JSON."""

import re
from typing import Any

from extract.xbrl.facts import NAME_CONCEPTS, Context, Fact, Report, first_day, last_day, number, whole_number

_CORE_DIMENSIONS = {"concept", "entity", "period", "unit", "language", "noteId"}
# For a report that declares none.
_USUAL_NAMESPACES = {
    "ifrs-full": "https://xbrl.ifrs.org/taxonomy/2022-03-24/ifrs-full",
    "iso4217": "http://www.xbrl.org/2003/iso4217",
    "lei": "http://standards.iso.org/iso/17442",
}


def read_facts(document: dict[str, Any]) -> Report:
    namespaces = document["documentInfo"].get("namespaces") or _USUAL_NAMESPACES

    def expanded(name: str) -> tuple[str, str]:
        prefix, _, local = name.partition(":")
        return namespaces.get(prefix, prefix), local

    report = Report()
    for fact in document.get("facts", {}).values():
        dimensions, value = fact["dimensions"], fact.get("value")
        concept = expanded(dimensions["concept"])
        if concept[1] in NAME_CONCEPTS:
            report.name = report.name or value
        elif value is not None and "unit" in dimensions:
            start, _, end = dimensions.get("period", "").rpartition("/")
            context = Context(
                *expanded(dimensions.get("entity", "")),
                first_day(start) if start else None,
                last_day(end) if end else None,
                bool(dimensions.keys() - _CORE_DIMENSIONS),
            )
            kind, unit = expanded(dimensions["unit"])
            currency = unit if kind == _USUAL_NAMESPACES["iso4217"] and re.fullmatch("[A-Z]{3}", unit) else None
            report.facts.append(
                Fact(*concept, context, currency, number(str(value)), whole_number(fact.get("decimals")))
            )
    return report
