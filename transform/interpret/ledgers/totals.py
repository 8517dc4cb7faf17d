"""A ledger's printed totals against its positions: which rows may be totals, and of which amounts."""

import polars as pl

from extract.text import parse_amount
from transform.interpret.ledgers.amounts import Amounts
from transform.interpret.ledgers.body import Body
from transform.interpret.ledgers.codes import LedgerCode
from transform.interpret.ledgers.currencies import Money
from transform.interpret.ledgers.exposure import Basis
from transform.interpret.ledgers.headings import MONEY
from transform.interpret.ledgers.sums import Measure, Prover, Sums
from transform.interpret.ledgers.words import any_phrase
from transform.interpret.records.values import without

_AMOUNT_IN_WORDS = r"[:| ]\s*(-?[0-9]{1,3}(?:[ \u00a0.,]?[0-9]{3})*[.,][0-9]{2})\s*[^0-9\s]{0,3}$"


def prove_totals(
    body: Body, amounts: Amounts, bases: list[Basis], money: Money, owed: list[pl.Series], divisions: list[pl.Series]
) -> Sums:
    """The rows that are sums. Those that do not hold are reported.

    `owed` has the exposures, and then the same with the settled documents. A total may be of either.
    Each of `divisions` parts the rows into ledgers that may have their own grand total.
    """
    cells, looks = body.cells, _looks(body)
    printed = money.amounts if bases[0].printed is None else bases[0].printed
    measures = [Measure(added, printed) for added in (*owed, printed, bases[0].amounts)]
    if bases[0].is_signed and bases[0].column.role == "balance":  # a total may show the last running balance
        measures.append(Measure(owed[0], amounts.of(bases[0].column)))
    if (is_elsewhere := body.is_counted & ~body.is_entry & printed.is_null()).any():
        columns = (column for column in body.layout.having(*MONEY) if column.role != "overdue")
        others = [*(basis.amounts for basis in bases[1:]), *map(amounts.of, columns)]
        measures += [Measure(other, without(other, ~is_elsewhere)) for other in others]
    divisions = [money.of_documents.fill_null(money.currencies), *divisions, cells.text("portfolio")]
    sums = Prover(looks, measures, divisions, [cells.text("type"), cells.text("account")], amounts.unit).settle()
    if not bases[0].doubt and (is_failed := pl.Series(sums.is_failed)).any():
        total = owed[0].filter(body.is_counted & ~pl.Series(sums.is_sum)).sum()
        figures = {"printed": printed.round(2), "computed": f"{total:.2f}"}
        cells.refute(is_failed & ~looks["is_nobodys"], LedgerCode.TOTAL_DIFFERS, None, **figures)
        cells.refute(is_failed & looks["is_nobodys"], LedgerCode.AMOUNT_OF_NOBODY, None, **figures)
    elif not bases[0].doubt and not sums.is_whole:
        added = [*owed, *map(amounts.of, body.layout.having(*MONEY))]
        _check_total_in_words(body, added, divisions[0], body.is_counted & ~pl.Series(sums.is_sum), amounts.unit)
    return sums


def _check_total_in_words(
    body: Body, columns: list[pl.Series], currencies: pl.Series, is_position: pl.Series, unit: float
) -> None:
    """Refutes a lone total that stands in a sentence or under another heading, unless it is some column's sum."""
    lines = without(body.rows["line"], body.is_counted | (body.rows["label"] != "total").fill_null(True))
    written = lines.str.extract(_AMOUNT_IN_WORDS)
    if written.count() != 1:
        return
    text = written.drop_nulls()[0]
    printed = parse_amount(text, text[-3]) or 0.0
    groups = [is_position, *(is_position & (currencies == currency) for currency in currencies.drop_nulls().unique())]
    totals = [float(column.filter(group).sum()) for column in columns for group in groups]
    if not any(abs(total - printed * scale) <= scale for total in totals for scale in (1, unit)):
        body.cells.refute(written.is_not_null(), LedgerCode.TOTAL_DIFFERS, printed=text, computed=f"{totals[0]:.2f}")


def _looks(body: Body) -> pl.DataFrame:
    """The rows as a `Prover` takes them."""
    rows, customers, is_counted = body.rows, body.customers, body.is_counted
    is_summary = body.sections["is_summary"]
    is_restating = is_summary & ~rows["is_document"] & (body.is_entry & ~is_summary).any()
    is_total = is_counted & ((rows["label"] == "total").fill_null(False) | customers["is_heading"] | is_restating)
    words = rows["line"].str.replace_all(any_phrase("currency_code"), "")
    has_words = words.str.contains(r"\w").fill_null(False)
    has_more_than_a_label = words.str.contains(r"[\w*].*\|.*\w").fill_null(False)
    is_nobodys = is_counted & ~is_total & ~body.is_entry & ~customers["is_named"] & ~has_words
    return customers.select("key", "company_id").with_columns(
        rows["is_document", "is_numbered", "label", "line"],
        has_money=is_counted,
        is_total=is_total,
        is_plain=(rows["is_plain_sum"] & ~has_more_than_a_label) | is_nobodys,
        is_nobodys=is_nobodys,
        is_doubtful=is_counted & ~is_total & ~is_nobodys & (~body.is_entry | rows["label"].is_not_null()),
        is_edge=body.cells.is_filled & ~is_counted,
    )
