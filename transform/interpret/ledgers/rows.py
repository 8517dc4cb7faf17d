"""What each row of a ledger looks like: a document, a total, or words alone. The sums decide later."""

import re

import polars as pl

from transform.interpret.ledgers.cells import Cells
from transform.interpret.ledgers.headings import MONEY, Meaning
from transform.interpret.ledgers.layout import CUSTOMER
from transform.interpret.ledgers.words import LIKE_A_DATE, any_phrase, not_known
from transform.interpret.records.segments import TextRow
from transform.interpret.records.values import spellings, without

_LIKE_A_DOCUMENT = r"^(?:[A-Z0-9]{1,3} )?[^\s:*]*[0-9][^\s:]*$"
_PAGE_NUMBER = r"\b[0-9]{1,3}\b"
_LONGEST_LINE = 40  # cells


def sort_rows(cells: Cells, title: list[TextRow]) -> pl.DataFrame:
    """For each row:

    has_money       it has a number in a column of money
    has_bad_amount  it has an error or a spoilt number there
    is_document     it has a document's number or date
    is_numbered     it has a document's number
    line            its words, unless it is plainly a position or repeats a page's headings
    label           "total", "may_be_total", "part" or null
    is_plain_sum    its label says "total" and no more
    """
    layout = cells.layout
    money = [column for column in layout.columns if column.role in MONEY] or layout.having("amount")
    numbers = {column.position: cells.numbers(column) for column in money}
    dates = layout.having("due_date", "date") if layout.is_by_document else []
    documents = [cells.written(column).str.contains(_LIKE_A_DOCUMENT) for column in layout.having("document")]
    figures = numbers | {column.position: cells.numbers(column) for column in layout.having("tax", "own_limit")}
    words = pl.DataFrame(
        without(text, figures[position].is_not_null()) if position in figures else text
        for position, text in list(cells.texts.items())[:_LONGEST_LINE]
    )
    rows = pl.DataFrame(
        {
            "has_money": _any(cells, [amounts.is_not_null() for amounts in numbers.values()]),
            "has_bad_amount": _any(cells, [_is_spoilt(cells, column) for column in money]),
            "is_dated": _any(cells, [cells.is_dated(column) for column in dates]),
            "is_numbered": _any(cells, documents),
            "has_id": cells.text("company_id", "vat_id").str.contains(r"\d").fill_null(False),
        }
    ).with_row_index("index")
    is_sure = rows["is_dated"] & rows["is_numbered"]
    labels = _labels(words.hstack(rows).filter(~is_sure & cells.is_filled), words.columns, cells)
    rows = rows.join(labels, on="index", how="left", maintain_order="left")
    has_amount = rows["has_money"] | rows["has_bad_amount"]
    has_name_for_date = _any(cells, [cells.written(column).str.contains(r"\p{L}{3}") for column in dates])
    is_told = rows["is_dated"] | (rows["is_numbered"] & ~has_name_for_date)
    is_document = is_sure | (is_told & has_amount & ~rows["label"].is_in(["total", "part"]).fill_null(False))
    is_listed = rows["has_money"] & rows["has_id"] & rows["label"].is_null() & (not layout.is_by_document)
    line, is_no_money = _lines(cells, words, cells.is_filled & ~is_document & ~is_listed, title)
    return rows.select(
        "has_bad_amount",
        "is_numbered",
        has_money=rows["has_money"] & ~is_no_money,
        is_document=is_document,
        line=line,
        label=without(rows["label"], is_document | is_no_money),
        is_plain_sum=pl.col("is_plain_sum").fill_null(False),
    )


def _any(cells: Cells, truths: list[pl.Series]) -> pl.Series:
    return pl.select(pl.any_horizontal(truths).fill_null(False)).to_series() if truths else cells.everywhere(False)


def _is_spoilt(cells: Cells, column: Meaning) -> pl.Series:
    text = without(cells.written(column), cells.numbers(column).is_not_null())
    is_heading = text.is_in([texts[column.position] for _, texts in cells.layout.rows if texts[column.position :]])
    is_no_amount = text.str.contains(rf"{LIKE_A_DATE}|%$|^[-=_]+$|\p{{L}}{{4}}$") | text.is_in(spellings("missing"))
    return (text.str.contains("^[#0-9-]") & ~is_heading & ~is_no_amount) | text.str.contains(not_known())


def _lines(cells: Cells, words: pl.DataFrame, is_meant: pl.Series, title: list[TextRow]) -> tuple[pl.Series, pl.Series]:
    """The words of these rows, and which have a page's number or a customer's id where amounts stand."""
    if not is_meant.any():
        return cells.nulls(), is_meant
    joined = pl.concat_str(pl.all(), separator=" | ", ignore_nulls=True)
    whole = pl.DataFrame(cells.texts[int(name)].filter(is_meant) for name in words.columns).select(joined).to_series()
    worded = words.filter(is_meant).select(joined).to_series()
    id_label = any_phrase("ledger_row", "id")
    labelled_id = rf"(?:(?:^|\| ){id_label}[.:]*|{id_label}:) \| [0-9]{{5,8}}(?: \||$)"
    has_id_for_amount = whole.str.contains(labelled_id) & ~worded.str.contains(labelled_id)
    above = [" | ".join(filter(None, texts)) for _, texts in (*title, *cells.layout.rows)]
    pages = [re.sub(_PAGE_NUMBER, "", line) for line in above if re.search(any_phrase("ledger_row", "part"), line)]
    is_repeated = whole.is_in(above) | whole.str.replace_all(_PAGE_NUMBER, "").is_in(pages)
    lines = without(whole.zip_with(has_id_for_amount, worded), is_repeated)
    indexes = is_meant.arg_true()
    is_no_money = cells.everywhere(False).scatter(indexes, is_repeated | has_id_for_amount)
    return cells.nulls().scatter(indexes, without(lines, lines == "")), is_no_money


def _labels(rows: pl.DataFrame, columns: list[str], cells: Cells) -> pl.DataFrame:
    """The rows that have a word such as "total". Those of a document's description do not count."""
    total, may_be_total, part = (any_phrase("ledger_row", value) for value in ("total", "may_be_total", "part"))
    any_total, whole = f"(?:{total}|{may_be_total})", any_phrase("ledger_row", "whole")
    form = rf"(?:{any_phrase('company_form')}|{any_phrase('foreign_form')})"
    proposal = rf"^\W*(?:{any_total}|{part})|{any_total}\W*$|^[*%]"
    rows = rows.filter(pl.any_horizontal(pl.col(columns).str.contains(proposal)))
    if rows.is_empty():
        return pl.DataFrame(schema={"index": pl.UInt32, "label": pl.String, "is_plain_sum": pl.Boolean})
    keys = [str(column.position) for column in cells.layout.having(*CUSTOMER, "document", "type")]
    names = [str(column.position) for column in cells.layout.having("name")]
    is_described = pl.col("is_dated") | pl.col("is_numbered")

    def says(pattern: str, among: list[str] = columns, is_firm: bool = False) -> pl.Expr:
        is_doubted = is_described | (pl.col("has_id") & is_firm)
        texts = (pl.when(pl.lit(name in keys) | ~is_doubted).then(name) for name in among if name in columns)
        return pl.any_horizontal(False, *(text.str.contains(pattern) for text in texts)).fill_null(False)

    plain_sum = rf"^\W*{any_total}(?:\W*(?:{any_total}|{whole}))*\W*$|^\*+$"
    sure_sum = rf"{plain_sum}|^\W*{total}|{total}\W*$|^\*+ |{form}\W*{any_total}\W*$|^{may_be_total}(?: ?:| [0-9]+$)"
    first_words = pl.coalesce(columns)
    is_part = first_words.str.contains(rf"^\W*(?:{any_total}\W*)?{part}|^%") & ~says(form) & ~is_described
    # A customer may well be called Page or Kurz.
    is_part &= ~says(r"\p{L}", names) | says(rf"^(?:\W|[0-9]|{any_total}|{part})+$|{part}\W+{part}|:", names)
    is_called_total = pl.col("has_id") & says(rf"^\W*{any_total}\W+{form}\W*$", names)
    label = (
        pl.when(says(any_phrase("ledger_row", "opening")) | is_called_total)
        .then(None)
        .when(is_part & ~pl.col("has_id") & ~says(plain_sum))
        .then(pl.lit("part"))
        .when(says(sure_sum, is_firm=True))
        .then(pl.lit("total"))
        .when(says(rf"^\W*{any_total}|{any_total}\W*$"))
        .then(pl.lit("may_be_total"))
    )
    return rows.select("index", label=label, is_plain_sum=says(plain_sum))
