"""Known figures, laid out as analysts and vendors keep them. Each trait varies on its own."""

import random
from dataclasses import dataclass
from datetime import date

from examples.inventing import filing_of, form_names, invented_id, random_amounts
from tests.support.generators.naming import company_name, title_line
from tests.support.generators.saving import Cell, Sheet

LABELS = {
    "total_assets": ("Aktiva celkem", "Total assets", "Majetok spolu"),
    "fixed_assets": ("Dlouhodobý majetek", "Fixed assets", "Neobežný majetok"),
    "current_assets": ("Oběžná aktiva", "Current assets", "Obežný majetok"),
    "inventory": ("Zásoby", "Inventories", "Zásoby"),
    "equity": ("Vlastní kapitál", "Shareholders' equity", "Vlastné imanie"),
    "liabilities": ("Cizí zdroje", "Total liabilities", "Záväzky spolu"),
    "current_liabilities": ("Krátkodobé závazky", "Current liabilities", "Krátkodobé záväzky"),
    "sales": ("Tržby", "Revenue", "Tržby"),
    "personnel_costs": ("Osobní náklady", "Staff costs", "Osobné náklady"),
    "interest_expense": ("Nákladové úroky", "Interest expense", "Nákladové úroky"),
    "ebt": ("Zisk před zdaněním", "Profit before tax", "Zisk pred zdanením"),
    "net_income": ("Čistý zisk", "Net profit", "Zisk po zdanení"),
}
UNITS = {
    **dict.fromkeys(("v tis. Kč", "tis. Kč", "in CZK thousands", "CZK '000", "TCZK"), (1000, "CZK")),
    **{"v Kč": (1, "CZK"), "mil. Kč": (1_000_000, "CZK"), "tis. EUR": (1000, "EUR"), "in EUR": (1, "EUR")},
}
_WORDS = {
    "id": ("IČO", "Company ID", "IČO"),
    "name": ("Název", "Company name", "Názov"),
    "year": ("Rok", "Year", "Rok"),
    "item": ("Položka", "Item", "Položka"),
    "total": ("Celkem", "Total", "Spolu"),
}
_TITLES = {"assets": "Rozvaha", "liabilities": "Pasiva", "income": "Výkaz zisku a ztráty"}
_END = date(2024, 12, 31)
_COSTS = ("personnel_costs", "interest_expense")


@dataclass(frozen=True)
class Shape:
    kind: str = "statements"  # or key_figures, sideways, panel, wide, facts
    language: int = 0  # Czech, English, Slovak
    years: str = "{0}"  # with the year in full and short
    unit: str = "v tis. Kč"
    unit_at: str = "title"  # or heading, row, footnote, sheet, cover
    arrangement: str = "stacked"  # of statements: or beside, sheets
    wide: str = "after"  # where the year stands: or before, above, below, sheets
    beside: str = ""  # the actuals: plan, change, percent, gross
    is_latest_first: bool = False
    has_marks: bool = True
    has_analysis: bool = False
    has_total_row: bool = False
    has_second_header: bool = False
    has_merged_ids: bool = False
    has_float_ids: bool = False
    has_negative_costs: bool = False


def random_shape(chance: random.Random, file_format: str) -> Shape:
    has_sheets = file_format != "csv"
    kind = chance.choice(
        ["statements", "statements", "key_figures", "sideways", "panel", "panel", "wide", "wide", "facts"]
    )
    return Shape(
        kind,
        0 if kind == "statements" else chance.choice([0, 0, 1, 2]),
        chance.choice(
            ["{0}", "{0}", "FY{1}", "{0}A", "12/{0}", "31.12.{1}", "31.12.{0}", "{0}/4Q", "{0} (audit)", "Dec-{1}"]
        ),
        chance.choice(list(UNITS)),
        chance.choice(["title", "heading", "row", "footnote", *(["sheet", "cover"] if has_sheets else [])]),
        chance.choice(["stacked", "beside", *(["sheets"] if has_sheets else [])]),
        chance.choice(["after", "before", "above", "below", *(["sheets"] if has_sheets else [])]),
        chance.choice(["", "", "plan", "change", "percent", "gross"]),
        *(chance.random() < share for share in (0.4, 0.7, 0.25, 0.3, 0.25, 0.25, 0.2, 0.2)),
    )


class Layout:
    """`expected` has each figure that the sheets give, by company, year and item."""

    def __init__(self, shape: Shape, number: int, chance: random.Random) -> None:
        self.shape = shape
        self.years = list(range(2024 - chance.randint(1, 3), 2025))[:: -1 if shape.is_latest_first else 1]
        many = shape.kind in ("panel", "wide", "facts")
        first = 4 * number % 100_000  # an invented id has five digits of its own
        self.companies = [invented_id(first + index) for index in range(chance.randint(2, 4) if many else 1)]
        self.figures = {(c, year): _accounts(chance) for c in self.companies for year in (*self.years, 2025)}
        self.items = [item for item in LABELS if item in ("total_assets", "equity") or chance.random() < 0.8]
        self.expected: dict[tuple[str, int, str], int] = {}

    def sheets(self) -> list[Sheet]:
        shape = self.shape
        sheets = getattr(self, f"_{shape.kind}")()
        for sheet in sheets:
            title: list[list[Cell]] = [[f"Údaje {shape.unit}"], []] if shape.unit_at == "title" else []
            if len(self.companies) == 1 and shape.unit_at != "cover":
                [company] = self.companies
                title[:0] = [f"{company_name(company)}, IČO {company}"], [title_line(company)]
            sheet.rows[:0] = title
            sheet.merged = [(top + len(title), bottom + len(title), *columns) for top, bottom, *columns in sheet.merged]
            sheet.rows += [[], [f"Pozn.: částky {shape.unit}"]] if shape.unit_at == "footnote" else []
            sheet.name += f" ({shape.unit})" if shape.unit_at == "sheet" else ""
        facts: list[list[Cell]] = [["IČO", self.companies[0]]] if len(self.companies) == 1 else []
        return (
            [Sheet("Úvod", [["Podklady"], *facts, ["Jednotka", shape.unit]]), *sheets]
            if shape.unit_at == "cover"
            else sheets
        )

    def _word(self, name: str) -> str:
        return (_WORDS | LABELS)[name][self.shape.language]

    def _year(self, year: int) -> str:
        return self.shape.years.format(year, year % 100)

    def _heading(self, text: str) -> str:
        return f"{text} ({self.shape.unit})" if self.shape.unit_at == "heading" else text

    def _units_row(self, stubs: int, count: int) -> list[list[Cell]]:
        return [[*[None] * stubs, *[self.shape.unit] * count]] if self.shape.unit_at == "row" else []

    def _amount(self, company: str, year: int, item: str) -> int:
        self.expected[company, year, item] = amount = self.figures[company, year][item]
        return -amount if self.shape.has_negative_costs and item in _COSTS else amount

    def _id(self, company: str) -> str:
        return f"{company}.0" if self.shape.has_float_ids else company

    def _down_the_side(self, stubs: list[list[Cell]], items: list[str], has_gross: bool) -> list[list[Cell]]:
        """With the heading of the stubs first."""
        [company], beside = self.companies, self.shape.beside
        columns: list[list[Cell]] = []
        for year in self.years:
            amounts = [self._amount(company, year, item) for item in items]
            if beside == "gross" and has_gross:
                columns += [
                    [self._year(year), "Brutto", *(a + 40 for a in amounts)],
                    [None, "Korekce", *[40] * len(items)],
                ]
                columns += [[None, self._heading("Netto"), *amounts]]
            else:
                columns += [["Skutečnost" if beside == "plan" else None, self._heading(self._year(year)), *amounts]]
        count, latest = len(columns), [self.figures[company, 2024][item] for item in items]
        extras: dict[str, list[Cell]] = {
            "plan": ["Plán", "2025", *(self.figures[company, 2025][item] for item in items)],
            "change": [
                None,
                "Změna",
                *(a - self.figures[company, 2023][item] for a, item in zip(latest, items, strict=True)),
            ],
            "percent": [None, "% 2024", *(round(100 * amount / (latest[0] or 1), 1) for amount in latest)],
        }
        columns += [extras[beside]] if beside in extras else []
        left: list[list[Cell]] = [[None] * len(stubs[0]), *stubs]
        rows = [[*stub, *cells] for stub, *cells in zip(left, *columns, strict=True)]
        return [*rows[:2][0 if any(rows[0]) else 1 :], *self._units_row(len(stubs[0]), count), *rows[2:]]

    def _statements(self) -> list[Sheet]:
        figures = self.figures[self.companies[0], 2024]
        forms = filing_of("", "", _END, figures, {}, form_names(2024), "small").statements
        tables: dict[str, list[list[Cell]]] = {}
        for kind, rows in forms.items():
            stubs: list[list[Cell]] = [["Označení", "Položka"]]
            stubs += [[row.mark, row.label] for row in rows]
            stubs = stubs if self.shape.has_marks else [stub[1:] for stub in stubs]
            tables[kind] = [[_TITLES[kind]], *self._down_the_side(stubs, [row.item for row in rows], kind == "assets")]
        shares: list[list[Cell]] = [
            [row.label, round(100 * row.current / figures["total_assets"], 1)] for row in forms["assets"]
        ]
        analysis: list[list[Cell]] = (
            [[], ["Vertikální analýza"], ["Položka", "2024"], *shares] if self.shape.has_analysis else []
        )
        if self.shape.arrangement == "sheets":
            tables["assets"] += analysis
            return [Sheet(_TITLES[kind][:7], rows) for kind, rows in tables.items()]
        if self.shape.arrangement == "beside":
            width, height = max(map(len, tables["assets"])) + 1, max(len(tables["assets"]), len(tables["liabilities"]))
            left, right = (tables[kind] + [[]] * (height - len(tables[kind])) for kind in ("assets", "liabilities"))
            tables["assets"], tables["liabilities"] = (
                [[*a, *[None] * (width - len(a)), *b] for a, b in zip(left, right, strict=True)],
                [],
            )
        return [Sheet("Výkazy", [row for rows in tables.values() for row in (*rows, [])] + analysis)]

    def _key_figures(self) -> list[Sheet]:
        stubs: list[list[Cell]] = [[self._word(name)] for name in ("item", *self.items)]
        return [Sheet("Přehled", self._down_the_side(stubs, self.items, has_gross=False))]

    def _sideways(self) -> list[Sheet]:
        header: list[Cell] = [self._word("year"), *(self._heading(self._word(item)) for item in self.items)]
        rows: list[list[Cell]] = [
            [self._year(y), *(self._amount(self.companies[0], y, i) for i in self.items)] for y in self.years
        ]
        return [Sheet("Vývoj", [header, *self._units_row(1, len(self.items)), *rows])]

    def _panel(self) -> list[Sheet]:
        sheet, items = Sheet("Data", []), self.items
        for company in self.companies:
            if not sheet.rows or (self.shape.has_second_header and company == self.companies[-1]):
                items = items[::-1]
                header: list[Cell] = [
                    self._word("id"),
                    self._word("year"),
                    *(self._heading(self._word(i)) for i in items),
                ]
                sheet.rows += [*([[]] if sheet.rows else []), header, *self._units_row(2, len(items))]
            if self.shape.has_merged_ids:
                sheet.merged.append((len(sheet.rows), len(sheet.rows) + len(self.years) - 1, 0, 0))
            for year in self.years:
                shown = None if self.shape.has_merged_ids and year != self.years[0] else self._id(company)
                sheet.rows.append([shown, self._year(year), *(self._amount(company, year, item) for item in items)])
            if self.shape.beside == "plan" and not self.shape.has_merged_ids:
                sheet.rows.append([self._id(company), "2025 plán", *(self.figures[company, 2025][i] for i in items)])
        sheet.rows += [[self._word("total"), "2024", *[7] * len(items)]] if self.shape.has_total_row else []
        return [sheet]

    def _wide(self) -> list[Sheet]:
        if self.shape.wide == "sheets":
            return [self._across(str(year), [year]) for year in self.years]
        return [self._across("Export", self.years)]

    def _across(self, name: str, years: list[int]) -> Sheet:
        style = self.shape.wide
        pairs = [(item, year) for item in self.items for year in years]
        pairs = sorted(pairs, key=lambda pair: years.index(pair[1])) if style == "above" else pairs
        texts = [(self._heading(self._word(item)), self._year(year)) for item, year in pairs]
        stubs: list[Cell] = [self._word("id"), self._word("name")]
        if style in ("above", "below"):
            upper, lower = zip(*(pair[::-1] if style == "above" else pair for pair in texts), strict=True)
            spans: list[Cell] = [text if not i or text != upper[i - 1] else None for i, text in enumerate(upper)]
            header = (
                [[None, None, *spans], [*stubs, *lower]]
                if style == "above"
                else [[*stubs, *spans], [None, None, *lower]]
            )
        else:
            pattern = {"after": "{0} {1}", "before": "{1} {0}", "sheets": "{0}"}[style]
            header = [[*stubs, *(pattern.format(*pair) for pair in texts)]]
        rows: list[list[Cell]] = [
            [self._id(company), company_name(company), *(self._amount(company, year, item) for item, year in pairs)]
            for company in self.companies
        ]
        total: list[list[Cell]] = [[None, self._word("total"), *[7] * len(pairs)]] if self.shape.has_total_row else []
        return Sheet(name, [*header, *self._units_row(2, len(pairs)), *rows, *total])

    def _facts(self) -> list[Sheet]:
        header: list[Cell] = [*map(self._word, ("id", "year", "item")), self._heading("Hodnota")]
        rows: list[list[Cell]] = [
            [self._id(company), self._year(year), self._word(item), self._amount(company, year, item)]
            for company in self.companies
            for year in self.years
            for item in self.items
        ]
        return [Sheet("Data", [header, *self._units_row(3, 1), *rows])]


def _accounts(chance: random.Random) -> dict[str, int]:
    """With accruals apart, so that each row is also its column of `financials`."""
    amounts = random_amounts(chance, 2017, form_names(2024))
    return amounts | {"sales": amounts["sales_products_services"] + amounts["sales_goods"]}
