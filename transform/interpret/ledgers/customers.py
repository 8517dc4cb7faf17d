"""Whose each row is: by its own cells, by a heading above it, or by the row that last named a customer."""

import polars as pl

from transform.interpret.ledgers.cells import Cells
from transform.interpret.ledgers.customer_headings import lines_in_title, read_headings
from transform.interpret.ledgers.ids import NAMING, identify
from transform.interpret.ledgers.words import any_phrase
from transform.interpret.records.segments import TextRow
from transform.interpret.records.values import without
from transform.lexicon.names import name_key

_SAMPLE = 200


def read_customers(cells: Cells, rows: pl.DataFrame, title: list[TextRow], usual_country: str) -> pl.DataFrame:
    """For each row its `country`, `company_id`, `name` and `key`, which tells customers apart, and:

    is_named        the row itself names a customer
    is_heading      it does so for the rows below
    is_bad_id       its id is spoilt
    is_bad_country  its id is of a country that is not known
    """
    layout, id_column = cells.layout, cells.layout.first("company_id")
    has_own_ids = bool(id_column and (layout.having("exposure") or name_key(id_column.text) == "companyid"))
    is_furniture = ~rows["has_money"] & ~rows["is_document"] & rows["line"].is_null()
    is_nobody = is_furniture | rows["label"].is_in(["total", "part"]).fill_null(False)
    may_be_entry = rows["is_document"] if layout.is_by_document else rows["has_money"] & ~is_nobody
    written = _written(cells, may_be_entry, rows["has_money"] & has_own_ids)
    written = pl.DataFrame(without(column, is_nobody) for column in written)
    written = _with_dittos(written)
    is_named = pl.any_horizontal(pl.col("id", "vat_id", "name", "number").is_not_null())
    has_id = pl.any_horizontal(pl.col("id", "vat_id").is_not_null())
    is_listed = pl.col("has_money") & (has_id | (pl.col("label").is_null() & pl.col("line").is_not_null()))
    written = written.hstack(rows["is_document", "has_money", "line", "label"]).with_columns(
        is_named=is_named, is_entry=pl.col("is_document") if layout.is_by_document else is_listed, is_heading=False
    )
    written = _filled_down(_with_headings(written, title), has_names=bool(layout.having("name", "customer_number")))
    distinct = written.select(NAMING).unique(maintain_order=True)
    known = distinct.hstack(identify(distinct, usual_country, has_own_ids))
    written = written.join(known, on=NAMING, how="left", nulls_equal=True, maintain_order="left")
    flags = ("is_named", "is_heading", "is_bad_id", "is_bad_country")
    return written.select("company_id", "key", *flags, country="home", name="tidy_name")


def _written(cells: Cells, is_entry: pl.Series, may_be_any_id: pl.Series) -> pl.DataFrame:
    """What each row has in the columns of `NAMING`."""
    layout = cells.layout
    ids = cells.text_of(layout.having("company_id")[:1])
    vat_ids = [cells.text_of([column]) for column in layout.having("vat_id")]
    with_country = [without(text, ~text.str.contains("^[A-Za-z]{2}")) for text in vat_ids[1:]]
    columns = sorted(
        layout.having("name"),
        key=lambda name: (_are_codes(cells.text_of([name])), "customer" not in name.senses, name.senses == {"name"}),
    )
    columns = [column for column in columns if "supplier" not in column.senses] or columns
    names = cells.text_of(columns)
    if columns and names.has_nulls():  # "Unknown" is a name that systems give, and "n/a" is none
        first = cells.written(columns[0])
        names = names.fill_null(without(first, ~first.str.contains(r"\p{L}{3} |\p{L}{7}")))
    numbers = cells.text("customer_number")
    if not layout.having("customer_number") and not cells.has_accounts_of_the_chart(is_entry):
        numbers = without(accounts := cells.text("account"), ~accounts.str.contains("[0-9]"))
    return pl.select(
        id=without(ids, ~ids.str.contains(r"^#|\d") & ~may_be_any_id),
        vat_id=pl.coalesce(*with_country, *vat_ids, cells.nulls()),
        name=names.str.replace_all("\u00a0", " ", literal=True),
        number=numbers,
        country=cells.text("country"),
    )


def _with_dittos(written: pl.DataFrame) -> pl.DataFrame:
    """The rows, where one with a ditto mark for a name has the customer above it."""
    ditto = rf'^[-– ]*(?:["„“”〃]|//|{any_phrase("ditto")}\.?)[-– ]*$'
    is_ditto = written["name"].str.contains(ditto).fill_null(False)
    if not is_ditto.any():
        return written
    source = pl.when(~is_ditto & written["name"].is_not_null()).then(pl.int_range(pl.len())).forward_fill()
    return written.with_columns(pl.when(is_ditto).then(pl.col(name).gather(source)).otherwise(name) for name in NAMING)


def _are_codes(texts: pl.Series) -> bool:
    """Whether a column headed as the customer holds its key in the user's system, such as code:ODB135 or C-0042."""
    first = texts.drop_nulls().head(_SAMPLE)
    return 2 * first.str.contains(r"^\w+:\S|^\S*\d\S*$").sum() > len(first)


def _with_headings(rows: pl.DataFrame, title: list[TextRow]) -> pl.DataFrame:
    """The rows, of which each heading has the customer that its words name."""
    entries, first_entry = rows.filter("is_entry"), rows["is_entry"].arg_max()
    has_ids = bool(entries["id"].count() or entries["vat_id"].count())
    if entries.is_empty() or (has_ids and entries["is_named"].all()):
        return rows
    rows = rows.with_columns(index=pl.int_range(pl.len()), run=pl.col("is_entry").cum_sum())
    needs_heading = ~pl.col("is_named") | (not has_ids)
    is_above_one = pl.when("is_entry").then(needs_heading).when(pl.col("label") == "total").then(False).backward_fill()
    is_line = pl.col("line").is_not_null() & (pl.col("label") == "may_be_total").fill_null(True)
    lines = rows.filter(is_above_one, is_line, ~pl.col("is_entry"))
    if not entries["is_named"][0] and not (lines["run"] == 0).any():
        lines = pl.concat([lines_in_title(title, has_other_headings=len(lines) > 0), lines], how="diagonal")
    headings = read_headings(lines).with_columns(is_named=True)
    if entries["is_named"].all() and not headings["id"].count() and not headings["vat_id"].count():
        return rows
    in_title = headings.filter(pl.col("index") < 0).tail(1).with_columns(index=pl.lit(first_entry, pl.Int64))
    named = pl.concat([headings.with_columns(is_heading=True), in_title.with_columns(is_heading=False)])
    return rows.update(named, on="index", include_nulls=True)


def _filled_down(rows: pl.DataFrame, has_names: bool) -> pl.DataFrame:
    """The rows, each with the customer last named, if the ledger names each only once."""
    entries = rows.filter("is_entry")
    named = entries.filter("is_named").select(pl.coalesce("id", "vat_id", "name", "number")).to_series()
    unnamed, has_headings = len(entries) - len(named), rows["is_heading"].any()
    if not unnamed:
        return _with_ids_of_headings(rows) if has_headings else rows
    # A page's first row may name its customer again. With no names, a few rows with no id are other customers'.
    is_named_once = unnamed > 4 * (named == named.shift()).sum() and (has_names or 4 * unnamed >= len(entries))
    if not has_headings and not is_named_once:
        return rows
    is_source = pl.col("is_named") & (pl.col("is_heading") | pl.col("is_entry"))
    source = pl.when(is_source).then(pl.int_range(pl.len())).forward_fill()
    has_words = pl.col("is_document") | pl.col("line").is_not_null()
    takes = ~pl.col("is_named") & has_words & pl.col("label").is_null()
    takes &= (pl.col("country") == pl.col("country").gather(source)).fill_null(True)
    return rows.with_columns(pl.when(takes).then(pl.col(name).gather(source)).otherwise(name) for name in NAMING)


def _with_ids_of_headings(rows: pl.DataFrame) -> pl.DataFrame:
    """The rows, where they have a name or a number and their heading has the rest."""
    rows = rows.with_columns(section=pl.col("is_heading").cum_sum(), who=pl.coalesce("name", "number"))
    is_meant = (pl.col("who") == pl.col("who").filter("is_entry").first().over("section")) & (pl.col("section") > 0)
    return rows.with_columns(
        pl.coalesce(name, pl.when(is_meant).then(pl.col(name).first().over("section"))) for name in NAMING
    )
