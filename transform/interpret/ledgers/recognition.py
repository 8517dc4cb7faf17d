"""Whether a header is a ledger's, and not that of a panel, a list of companies or a trial balance."""

from collections.abc import Mapping

from extract.reading import UnreadableError
from transform.interpret.ledgers.headings import OWING, spelt_out
from transform.interpret.ledgers.layout import (
    CUSTOMER,
    Layout,
    is_wordy,
    may_be_headings,
    read_layout,
    with_roles_by_cells,
)
from transform.interpret.records import headers
from transform.interpret.records.segments import TextRow
from transform.lexicon.captions import split_period
from transform.lexicon.names import FIELD_NAMES, IGNORE, meaning_of, values_in
from transform.lexicon.units import without_unit

_SAMPLE = 60  # rows, whose cells show what a column holds
_PROPOSING = {*OWING, "due", "overdue", "not_due", "days", "current", "document", "reference", "payables"}
_OF_A_PLAIN_TABLE = ("exposure", "amount", "receivables", "short_term_trade_receivables")
_TURNOVER = {"sales", "revenues", "net_turnover"}
_OF_OTHER_TABLES = {"item", "file", "event", "relation", "parent_id", "child_id"}


def layout_at(rows: list[TextRow], index: int, title: list[str], names: Mapping[str, str]) -> Layout | None:
    """The layout of a ledger whose header starts at this row, or else at the next."""
    if not may_be_headings(rows[index][1], names):
        return None
    options = [[rows[index]]]
    for lower in rows[index + 1 : index + 3]:
        is_adjacent = lower[0] == options[-1][-1][0] + 1
        if not is_adjacent or not is_wordy(lower[1]) or not may_be_headings(lower[1], names) or ":" in lower[1][0]:
            break
        options.append([*options[-1], lower])
    options[1:1] = [option[1:] for option in options[1:]]  # at equal merit, the fewer rows
    texts = [text for _, row in options[-1] for text in row if text]
    is_proposed = any(values_in(spelt_out(text), "ledger_word") & _PROPOSING or "_" in text for text in texts)
    if not is_proposed and not any(meaning_of(text, names) in _OF_A_PLAIN_TABLE for text in texts):
        return None
    below = [texts for _, texts in rows[index + 1 : index + 1 + 2 * _SAMPLE] if not is_wordy(texts)]
    fullest = max((sum(map(bool, texts)) for texts in below), default=0)
    sample = [texts for texts in below if 2 * sum(map(bool, texts)) > fullest][:_SAMPLE]
    layout = max((read_layout(option, sample, names) for option in options), key=lambda option: option.merit)
    return with_roles_by_cells(layout, sample) if _is_ledger(layout, title, sample, names) else None


def _is_ledger(layout: Layout, title: list[str], sample: list[list[str]], names: Mapping[str, str]) -> bool:
    """Due dates show a ledger. Without them, any other kind of table comes first."""
    if any(column.text.endswith(":") for column in layout.having(*CUSTOMER, *OWING)) and not layout.is_by_document:
        return False  # the labels of a form
    headings = (split_period(column.text)[0] for column in layout.columns if column.text and column.role != IGNORE)
    meanings = set(
        filter(None, (meaning_of(text, names) or meaning_of(without_unit(text), names) for text in headings))
    )
    if layout.having("due_date") and not meanings & {"total_assets", "event", "relation"}:
        return bool(layout.having(*OWING, "payables", "amount") and layout.having(*CUSTOMER, "document"))
    try:
        header = headers.read_header(layout.texts, names, None, sample[:12])
    except UnreadableError:
        header = None
    if header and header.kind == headers.PORTFOLIO:
        if not layout.having(*OWING):  # its first cells are no numbers
            position = header.fields["exposure"]
            layout.columns[position] = layout.columns[position]._replace(role="owed")
        return True
    if header and header.kind not in (headers.PANEL, headers.COMPANIES):
        return False
    is_panel = bool(header and header.kind == headers.PANEL)
    has_periods = is_panel or bool(meanings & {"fiscal_year", "period_end"} or layout.having("period"))
    if _has_own_figures(layout, meanings, has_periods) or (
        is_panel and not _is_of_a_day(layout) and not layout.is_trade
    ):
        return False
    is_titled = any(values_in(text, "ledger_title") & {"open", "receivables"} for text in title)
    return _has_debts(layout, is_titled, has_periods) and (is_titled or not _is_trial_balance(layout, sample))


def _is_of_a_day(layout: Layout) -> bool:
    return bool(layout.having("as_of", "date"))


def _has_own_figures(layout: Layout, meanings: set[str], has_periods: bool) -> bool:
    """Whether columns are those of the companies' own statements. A ledger may tell what was sold to each."""
    if meanings & _OF_OTHER_TABLES and not (layout.is_trade and layout.is_by_document):
        return True
    items = {meaning for meaning in meanings - FIELD_NAMES if "receivables" not in meaning}
    if layout.having("payables") and (layout.is_trade or (layout.having("owed") and layout.having("balance"))):
        items -= {"payables", "liabilities"}
    is_snapshot = _is_of_a_day(layout) and (layout.is_trade or bool(layout.having("overdue")))
    return bool(items - _TURNOVER if is_snapshot or not has_periods else items)


def _has_debts(layout: Layout, is_titled: bool, has_periods: bool) -> bool:
    """Whether the headings name what somebody owes. A bare total must have more to show for it."""
    amounts, has_id = layout.having(*OWING, "payables"), bool(layout.having("company_id", "vat_id"))
    is_understood = [column for column in amounts if column.is_exact or (has_id and not has_periods)]
    is_owing = any(column.role not in ("total", "invoiced") for column in is_understood)
    if len(layout.having("bucket")) > 1:
        return bool(layout.having(*CUSTOMER, "document"))
    if layout.having("document") and (has_id or layout.is_trade):
        return bool(amounts or layout.having("paid"))
    if layout.having("document"):
        return is_titled and (is_owing or bool(amounts and layout.having("paid", "status", "type")))
    if layout.is_trade or has_id:
        return is_owing or bool(is_understood and (layout.having("paid") or (is_titled and layout.is_trade)))
    return is_owing and is_titled and bool(layout.having(*CUSTOMER)) and not layout.having("account")


def _is_trial_balance(layout: Layout, sample: list[list[str]]) -> bool:
    """Whether the rows are a company's accounts, and not its customers."""
    if layout.is_trade or layout.is_by_document:
        return False
    if column := layout.first("account"):
        accounts = ["".join(row[column.position :][:1]) for row in sample]
        return not all(account.startswith("31") for account in accounts if account)
    return bool(layout.having("text")) and not layout.having("name")
