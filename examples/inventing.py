"""Invented statements that add up."""

import random
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple
from xml.sax.saxutils import quoteattr

from transform.forms.layouts import EXTENTS, Form, forms, is_in_year


class Row(NamedTuple):
    item: str
    mark: str
    label: str
    current: int
    prior: int
    correction: int = 0
    code: str = ""
    misprinted_as: int | None = None  # in the column of this year's net amounts alone


@dataclass
class Filing:
    company_id: str
    name: str
    period_end: date
    statements: dict[str, list[Row]] = field(default_factory=dict)
    period_start: date | None = None


def invented_id(number: int) -> str:
    """An IČO that fails its check digit and starts 99, so that no real company has it."""
    digits = f"99{number:05}"
    weighted = sum(int(digit) * weight for digit, weight in zip(digits, range(8, 1, -1), strict=True))
    return digits + str(((11 - weighted % 11) + 5) % 10)


def summed(form: Form, leaves: dict[str, int]) -> dict[str, int]:
    """Every row of a form, from the rows that have no parts."""
    amounts = {item: leaves.get(item, 0) for item in form.position}
    for total, terms, signs in [*reversed(form.tree), *form.identities[len(form.tree) :]]:
        parts = (sign * amounts[form.rows[term].item] for term, sign in zip(terms, signs, strict=True))
        amounts[form.rows[total].item] = sum(parts)
    return amounts


def balanced(leaves: dict[str, int], form_names: tuple[str, str, str]) -> dict[str, int]:
    """Whole accounts: the year's profit is carried to equity, and earlier profits make the sides equal."""
    assets, liabilities, income = (forms()[name] for name in form_names)
    amounts = summed(assets, leaves) | summed(income, leaves)
    leaves = leaves | {"current_year_result": amounts["net_income"], "undistributed_result": 0}
    leaves["undistributed_result"] = (
        amounts["total_assets"] - summed(liabilities, leaves)["total_equity_and_liabilities"]
    )
    return amounts | summed(liabilities, leaves)


def form_names(year: int, by_function: bool = False) -> tuple[str, str, str]:
    era = "2016" if year >= 2016 else "2003"
    return f"assets_{era}", f"liabilities_{era}", f"income{'_by_function' * by_function}_{era}"


def random_amounts(chance: random.Random, year: int, names: tuple[str, str, str], size: int = 40_000) -> dict[str, int]:
    leaves = {}
    for form in (forms()[name] for name in names):
        for row in form.rows:
            if is_in_year(row.years, year) and chance.random() < 0.45:
                sign = -1 if row.labels[0].endswith("(-)") or ("+/-" in row.labels[0] and chance.random() < 0.5) else 1
                leaves[row.item] = sign * int(size ** chance.random())
    return balanced(leaves | {"cash_in_bank": size, "registered_capital": 200}, names)


def filing_of(
    company_id: str,
    name: str,
    period_end: date,
    current: dict[str, int],
    prior: dict[str, int],
    names: tuple[str, ...],
    extent: str = "full",
) -> Filing:
    filing = Filing(company_id, name, period_end)
    for form in (forms()[own] for own in names):
        wear = {r.item: current[r.item] // 3 for r in form.rows if r.item in ("buildings", "equipment", "software")}
        corrections = summed(form, wear)
        rows = [
            Row(r.item, r.marks[0], r.labels[0], current[r.item], prior.get(r.item, 0), corrections[r.item], r.code)
            for r in form.rows
            if r.extent <= EXTENTS.index(extent) and is_in_year(r.years, period_end.year)
        ]
        if rows:
            filing.statements[form.statement] = rows
    return filing


def random_filing(seed: int, period_end: date, extent: str = "full", by_function: bool = False) -> Filing:
    chance, names = random.Random(seed), form_names(period_end.year, by_function)
    current, prior = (random_amounts(chance, period_end.year, names) for _ in range(2))
    return filing_of(invented_id(seed), f"Vymyšlená firma {seed} s.r.o.", period_end, current, prior, names, extent)


def as_tax_xml(filing: Filing, root: str = "DPPDP9", kind: str = "B", nace: str = "620100") -> bytes:
    """A tax return, or with the root UcetniZaverka the extract that names no company."""
    end = filing.period_end
    start = filing.period_start or date(end.year, 1, 1)
    parts = [
        f'<VetaD uv_vyhl="500" uz_rad="T" zdobd_od="{start.day}.{start.month}.{start.year}" '
        f'd_uv="{end.day}.{end.month}.{end.year}" dapdpp_forma="{kind}" c_nace="{nace}"/>'
    ]
    if root != "UcetniZaverka":
        parts.append(f'<VetaP rod_c="{int(filing.company_id)}" zkrobchjm={quoteattr(filing.name)}/>')
    for statement, tag in (("assets", "VetaUA"), ("income", "VetaUB"), ("liabilities", "VetaUD")):
        for row in filing.statements.get(statement, ()):
            amounts = {"kc_sled": row.current, "kc_min": row.prior}
            if tag == "VetaUA":
                amounts = {"kc_brutto": row.current + row.correction, "kc_korekce": row.correction}
                amounts |= {"kc_netto": row.current, "kc_netto_min": row.prior}
            if given := " ".join(f'{name}="{amount}"' for name, amount in amounts.items() if amount):
                parts.append(f'<{tag} c_radku="{row.code}" {given}/>')
    body = f"<{root}>\n" + "\n".join(parts) + f"\n</{root}>"
    body = body if root == "UcetniZaverka" else f"<Pisemnost>{body}</Pisemnost>"
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{body}\n'.encode()
