"""The pages of a report to its IFRS statements."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace

from extract.filing_codes import FilingCode
from extract.findings import Place, Severity
from extract.page.words import TextLine
from extract.reading import UNKNOWN_CURRENCY, Heading, Reading, UnreadableError
from transform.interpret.ifrs.blocks import blocks_of
from transform.interpret.ifrs.codes import IfrsCode
from transform.interpret.ifrs.columns import Pair
from transform.interpret.ifrs.headings import Report, is_vague, period_of, stated_money
from transform.interpret.ifrs.industries import financial_kind_of
from transform.interpret.ifrs.money import DOLLAR, Money, agreed, prevailing
from transform.interpret.ifrs.pages import has_figures, is_statutory, titled_pages
from transform.interpret.ifrs.primary import Candidate, Chosen, candidates_among, choose
from transform.interpret.ifrs.statements import KINDS, add_statements, add_withheld
from transform.interpret.ifrs.tables import Table, table_of
from transform.interpret.ifrs.untitled import (
    kind_if_lost,
    pages_with_local_rows,
    pages_with_rows,
    speaks_of_a_group,
    title_by_rows,
)
from transform.prove.withholding import name_of

Pages = dict[int, list[TextLine]]
_SAME_DAY = 10  # days: a year of 52 weeks ends near the same date


def read_report(
    texts: dict[int, str], lines_of: Callable[[set[int]], Pages], scanned: Collection[int] = ()
) -> Reading | None:
    """None if it has no IFRS statement. Raises UnreadableError if they are a bank's or an insurer's.

    `texts` is the bare text of every page, and `lines_of` gives the words of the few that are wanted.
    """
    titles = titled_pages(texts)
    wanted = {page for page in titles if any(title.kind != "equity" for title in titles[page])}
    candidates = candidates_among(_tables_from(wanted, texts, lines_of))
    chosen = choose(candidates, titles, texts)
    with_rows = pages_with_rows(texts)
    if (not chosen or _missing(chosen)) and with_rows:
        more = candidates_among(_titled_by_rows(_tables_from(wanted | with_rows, texts, lines_of), texts))
        if (completed := choose(more, titles, texts)) and not _missing(completed):
            candidates, chosen = more, completed
    if not chosen:
        return None
    _refuse_financial(chosen)
    reading, report = Reading("pdf"), Report(texts)
    for scope in dict.fromkeys(scope for _, scope in chosen):
        _add_accounts(
            {kind: chosen[kind, scope] for kind in KINDS if (kind, scope) in chosen},
            scope,
            report,
            scanned,
            reading,
        )
    used = [candidate for candidate, _ in chosen.values()]
    for candidate in (candidate for candidate in candidates if candidate not in used):
        reading.report(IfrsCode.OTHER_TABLE, Place(page=candidate.page))
    for kind in _missing(chosen) if len(texts) > 1 + len(set(used)) else ():
        reading.report(IfrsCode.STATEMENT_MISSING, Place(page=used[0].page), kind=name_of(KINDS[kind][0]))
    for table in _tables_on(with_rows | pages_with_local_rows(texts), lines_of):
        if lost := kind_if_lost(table, chosen, reading.statements):
            reading.report(IfrsCode.UNTITLED_STATEMENT, Place(page=table.block.page), kind=name_of(KINDS[lost][0]))
    if any(finding.code.severity == Severity.REVIEW for finding in reading.findings):
        reading.report(IfrsCode.REMEDY)
    return reading


def _tables_from(wanted: set[int], texts: dict[int, str], lines_of: Callable[[set[int]], Pages]) -> list[Table]:
    """Those on these pages, and on the pages that may continue them."""
    following = {page + 1 for page in wanted if has_figures(text := texts.get(page + 1, "")) and not is_statutory(text)}
    return _tables_on(wanted | following, lines_of)


def _tables_on(numbers: set[int], lines_of: Callable[[set[int]], Pages]) -> list[Table]:
    pages = lines_of(numbers) if numbers else {}
    return [table for page in sorted(pages) for block in blocks_of(pages[page], page) if (table := table_of(block))]


def _titled_by_rows(tables: list[Table], texts: dict[int, str]) -> list[Table]:
    is_of_a_group = speaks_of_a_group(texts)
    for table in tables:
        table.block.title = table.block.title or title_by_rows(table, texts[table.block.page], is_of_a_group)
    return tables


def _missing(chosen: Chosen) -> list[str]:
    """The kinds that it needs and lacks. A parent may leave its income statement out."""
    needed = [*(("balance", scope) for _, scope in chosen), ("income", any(scope for _, scope in chosen))]
    return [kind for kind, scope in dict.fromkeys(needed) if (kind, scope) not in chosen]


def _refuse_financial(chosen: Chosen) -> None:
    scope = ("balance", True) in chosen
    balance, income = (
        chosen[kind, scope][0].entries if (kind, scope) in chosen else [] for kind in ("balance", "income")
    )
    if balance and (kind := financial_kind_of(balance, income)):
        raise UnreadableError(FilingCode.NOT_A_BUSINESS, kind=FilingCode[kind.upper()])


def _add_accounts(
    accounts: dict[str, tuple[Candidate, Pair]],
    scope: bool,
    report: Report,
    scanned: Collection[int],
    reading: Reading,
) -> None:
    """The statements of one scope."""
    stated = {
        each: stated_money(each, pair, report.texts[each.page]) for each, pair in accounts.values() if pair.positions
    }
    periods = {
        kind: period_of(pair.captions, kind != "balance", report)
        for kind, (_, pair) in accounts.items()
        if pair.positions
    }
    is_interim = any(each.title.is_interim for each, _ in accounts.values()) or any(
        p.is_interim for p in periods.values()
    )
    for kind, (candidate, pair) in accounts.items():
        method = "ocr" if candidate.page in scanned else "text"
        money = _settled(stated[candidate], list(stated.values()), report) if pair.positions else Money()
        heading = _shared_period(periods[kind], list(periods.values())) if pair.positions else Heading()
        heading.fill_from(report.company(candidate, money.currency))
        currency = UNKNOWN_CURRENCY if money.currency in (None, DOLLAR) else money.currency
        heading = replace(
            heading, unit=money.scale, currency=currency, is_consolidated=scope, is_interim=is_interim or None
        )
        if cause := _cause_to_withhold(pair, money, stated.values()):
            add_withheld(candidate, heading, method, cause, reading)
        elif lines := add_statements(candidate, pair, heading, method, reading):
            for income in (each for each in reading.statements if each.kind == "income" and each.heading == heading):
                income.lines += lines if not income.withheld else []
        if len(pair.positions) == 1 and any(len(other.positions) > 1 for _, other in accounts.values()):
            reading.report(IfrsCode.COMPARATIVE_MISSING, Place(page=candidate.page), kind=name_of(KINDS[kind][0]))
    for statement in reading.statements:
        statement.heading.fill_from(
            next((s.heading for s in reading.statements if s.heading.company_id), Heading()), "company_id", "country"
        )
        if len(statement.heading.company_id or "") > 8 and statement.heading.currency != "CZK":
            reading.report(FilingCode.LEI_WITHOUT_COUNTRY)


def _settled(money: Money, beside: list[Money], report: Report) -> Money:
    """What a statement does not say is taken from those beside it, and then from the report's words."""
    money = money.completed_by(agreed(beside))
    money = money.completed_by(report.money) if is_vague(money) else money
    return money.completed_by(Money(currency=prevailing(report.dollars))) if money.currency == DOLLAR else money


def _cause_to_withhold(pair: Pair, money: Money, beside: Iterable[Money]) -> IfrsCode | None:
    if not pair.positions:
        return IfrsCode.NO_YEARS
    return IfrsCode.UNITS_DIFFER if money.scale == 1 and any((each.scale or 1) > 1 for each in beside) else None


def _shared_period(period: Heading, beside: list[Heading]) -> Heading:
    """The balance sheet's dates, which come first, stand for those of the same year, so that the statements merge."""
    shared = replace(period)
    for other in beside[::-1]:
        ends = period.period_end, other.period_end
        if ends[1] and (abs((ends[0] - ends[1]).days) < _SAME_DAY if ends[0] else period.year == other.year):
            shared.period_end, shared.fiscal_year = other.period_end, None
            shared.period_start = other.period_start or shared.period_start
            shared.prior_period_end = other.prior_period_end or shared.prior_period_end
    return shared
