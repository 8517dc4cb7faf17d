"""A seed's IFRS annual report, as a PDF and as the figures that it holds."""

from dataclasses import dataclass
from datetime import date
from random import Random

from examples.inventing import invented_id
from tests.support.generators.ifrs_accounts import Accounts, invent_accounts
from tests.support.generators.ifrs_decoys import decoy
from tests.support.generators.ifrs_designs import Design, draw_design
from tests.support.generators.ifrs_spelling import Spelling
from tests.support.generators.ifrs_statements import Statements
from tests.support.generators.ifrs_typesetting import Table, Typesetter

_YEAR_ENDS = [(12, 31)] * 7 + [(3, 31), (6, 30), (9, 30)]
_NAMES = ("Arvena", "Belmark", "Cordia Nova", "Dunavit", "Elbrix", "Fortena", "Halvor", "Korvina", "Luminar", "Teravia")
_TRADES = ("Industries", "Energy", "Holding", "Foods", "Steel", "Telekom", "Pharma")
_FRONT_DECOYS = ("key_figures", "five_years")


@dataclass
class Report:
    seed: int
    trade: str  # business, bank or insurer
    name: str
    company_id: str
    end: date
    design: Design
    accounts: Accounts

    def balance_date(self, years_back: int) -> date:
        return self.end.replace(year=self.end.year - years_back)

    def figures(self, is_group: bool, years_back: int) -> dict[str, int]:
        """A business's canonical items, in whole units of its currency."""
        accounts, is_held_current = self.accounts, self.design.held_for_sale != "outside"
        amounts = {
            "total_assets": accounts.assets,
            "current_assets": accounts.total("current") + is_held_current * accounts.total("held_assets"),
            "cash": accounts.sections["current"]["cash"],
            "equity": accounts.equity,
            "liabilities": accounts.liabilities,
            "current_liabilities": accounts.total("short") + is_held_current * accounts.total("held_debts"),
            "sales": accounts.total("sales"),
            "ebt": accounts.ebt,
            "net_income": accounts.net_income,
        }
        return {item: int(steps[int(is_group), years_back]) * self.design.step for item, steps in amounts.items()}


def invent_report(seed: int) -> Report:
    chance = Random(f"ifrs {seed}")
    trade = chance.choices(["business", "bank", "insurer"], [48, 1, 1])[0]
    design = draw_design(chance, trade == "business")
    digits = chance.uniform(*{1: (6, 8.5), 1000: (4, 7.3), 10**6: (3.3, 5.3)}[design.unit])
    has_parent, has_held_for_sale = len(design.is_group_by_scope) > 1, design.held_for_sale != "none"
    accounts = invent_accounts(chance, trade, int(10**digits), has_parent, has_held_for_sale)
    name = f"{chance.choice(_NAMES)} {chance.choice(_TRADES) if trade == 'business' else 'Central'}"
    end = date(chance.randint(2019, 2024), *chance.choice(_YEAR_ENDS))
    legal_form = chance.choice(["a.s.", "a.s.", "SE"])
    return Report(seed, trade, f"{name} {legal_form}", invented_id(seed % 100_000), end, design, accounts)


def _heading(report: Report, spelling: Spelling, is_balance: bool, years_back: int) -> list[str]:
    design, day = report.design, report.balance_date(years_back)
    is_dated = design.has_dated_columns and (is_balance or day.month != 12)
    if is_dated and design.language == "en" and design.has_rules:
        lines = spelling.day(day).rsplit(" ", 1)
    else:
        lines = [spelling.day(day, in_words=False) if is_dated else str(day.year)]
    if design.is_unit_over_columns and len(spelling.unit()) < 13:
        lines.append(spelling.unit())
    return [*lines, spelling.word("restated")] if design.is_restated and years_back else lines


def _statement(report: Report, spelling: Spelling, kind: str, scopes: tuple[bool, ...]) -> Table:
    """`kind` is position, income or flows. Each of `scopes` says whether it is the group's."""
    design, word, is_balance = report.design, spelling.word, kind == "position"
    has_third = design.third_column in ("both", "balance" if is_balance else "income")
    years = sorted(range(2 + has_third), reverse=design.is_oldest_first)
    columns = [(is_group, back) for is_group in scopes for back in years]
    statements = Statements(report.accounts, spelling, columns, Random(f"{report.seed} {kind}"))
    rows = {
        "position": statements.balance_sheet,
        "income": statements.income_statement,
        "flows": statements.cash_flow_statement,
    }[kind]()
    title = "comprehensive" if kind == "income" and design.has_other_result else kind
    if len(scopes) == 1 and design.scopes != "single":
        title += "_group" if scopes[0] else "_company"
    headings = [_heading(report, spelling, is_balance, back) for _, back in columns]
    subtitles = [word("as_at" if is_balance else "year_ended", spelling.day(report.end))]
    if spelling.unit() not in headings[0]:
        subtitles.append(f"({spelling.unit()})")
    spans = (word("group"), word("company")) if len(scopes) > 1 else ()
    return Table(word(title), subtitles, headings, rows, spans, is_primary=True)


def printed(report: Report) -> bytes:
    design, chance = report.design, Random(f"print {report.seed}")
    spelling = Spelling(design, report.seed)
    word, end = spelling.word, report.end
    title = word("cover", end.year if end.month == 12 else f"{end.year - 1}/{end.year}")
    setter = Typesetter(spelling, f"{report.name}  |  {title}", chance)
    setter.cover(report.name, [title, word("id", report.company_id), word("seat"), word("standards")])
    kinds = ["income", "position"] if design.is_income_first else ["position", "income"]
    scopes = design.is_group_by_scope
    tables = [
        _statement(report, spelling, kind, shown)
        for shown in ([scopes] if design.scopes == "side_by_side" else [(is_group,) for is_group in scopes])
        for kind in kinds + ["flows"] * design.has_cash_flow
    ]
    for kind in design.decoys if report.trade == "business" else ():
        tables.insert(0 if kind in _FRONT_DECOYS else len(tables), decoy(kind, report.accounts, spelling, end, chance))
    for table in tables:
        setter.table(table)
    return setter.pdf()
