"""Tables of an annual report that resemble its statements."""

from datetime import date
from random import Random

from tests.support.generators.ifrs_accounts import Accounts, invent_accounts
from tests.support.generators.ifrs_spelling import Spelling
from tests.support.generators.ifrs_statements import Row
from tests.support.generators.ifrs_typesetting import Table

Figures = dict[str, int]  # by the key of the wording
_TOTALS = ("assets_total", "claims_total", "net_assets", "ebt", "net")


def _figures(accounts: Accounts, is_group: bool, back: int) -> Figures:
    """A condensed income statement and balance sheet, whose sums hold."""
    amounts = {
        "sales": accounts.total("sales"),
        "operating": accounts.operating_result,
        "ebt": accounts.ebt,
        "tax": accounts.net_income - accounts.ebt,
        "net": accounts.net_income,
        "fixed": accounts.total("fixed"),
        "current": accounts.total("current", "held_assets"),
        "assets_total": accounts.assets,
        "equity_total": accounts.equity,
        "long": accounts.total("long"),
        "short": accounts.total("short", "held_debts"),
        "claims_total": accounts.assets,
        "net_assets": accounts.equity,
    }
    return {key: int(by_column[int(is_group), back]) for key, by_column in amounts.items()}


def _rows(spelling: Spelling, keys: str, columns: list[Figures]) -> list[Row]:
    rows = []
    for key in keys.split():
        amounts = [column[key] for column in columns]
        role = "total" if key in _TOTALS else "part"
        rows.append(Row(spelling.result(key, amounts), tuple(map(spelling.amount, amounts)), role))
    return rows


def decoy(kind: str, accounts: Accounts, spelling: Spelling, end: date, chance: Random) -> Table:
    """Key figures, five years, segments or a subsidiary."""
    word, is_group = spelling.word, spelling.design.scopes != "single"
    columns = [_figures(accounts, is_group, back) for back in range(3)]
    other = invent_accounts(chance, "business", columns[0]["assets_total"] // 2, False, False)
    years, unit = [[str(end.year - back)] for back in range(5)], [spelling.unit()]
    if kind == "key_figures":
        rows = _rows(spelling, "sales operating ebt net assets_total equity_total", columns[:2])
        rows.append(Row(word("employees"), tuple(str(chance.randint(700, 900)) for _ in range(2))))
        return Table(word(kind), unit, years[:2], rows)
    if kind == "five_years":
        columns += [_figures(other, True, back) for back in range(2)]
        keys = "sales ebt tax net fixed current assets_total equity_total long short claims_total"
        return Table(word(kind), unit, years, _rows(spelling, keys, columns))
    if kind == "segments":
        whole = columns[0]
        parts = [{key: int(amount * chance.uniform(0.15, 0.4)) for key, amount in whole.items()} for _ in range(2)]
        rest = {key: amount - sum(part[key] for part in parts) for key, amount in whole.items()}
        rows = _rows(spelling, "sales operating ebt assets_total", [*parts, rest, whole])
        names = [[name] for name in word("segment_names").split(",")]
        return Table(word("notes"), [word(kind), word("year_ended", spelling.day(end)), *unit], names, rows)
    columns = [_figures(other, False, back) for back in range(2)]
    rows = _rows(spelling, "fixed current assets_total long short net_assets sales ebt tax net", columns)
    return Table(word("notes"), [word(kind, "Velmora Logistika s.r.o."), *unit], years[:2], rows)
