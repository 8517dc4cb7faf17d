"""Lines that name the customer of the rows below them, such as "Odběratel: Alfa s.r.o., IČO 00000019"."""

import polars as pl

from transform.interpret.ledgers.ids import has_check_digit
from transform.interpret.ledgers.words import any_phrase
from transform.interpret.records.segments import TextRow

_VAT_ID = r"\b([A-Z]{2}[UE]?[ -]?[0-9]{8,12}(?:B[0-9]{2})?)\b"
_PREFIX = r"^([^:|0-9,(]{2,30}):"
_VALID_SHARE = 0.8  # of bare numbers that have an IČO's check digit. One in ten has it by chance


def lines_in_title(title: list[TextRow], has_other_headings: bool) -> pl.DataFrame:
    """The lines above the header that may name the first customer. Their `index` is negative."""
    above = [" | ".join(filter(None, texts)) for _, texts in title if any(texts)]
    lines = pl.DataFrame({"index": range(-len(above), 0), "line": above}, {"index": pl.Int64, "line": pl.String})
    is_labelled = pl.col("line").str.contains(rf"^{any_phrase('ledger_row', 'customer')}(?: \p{{L}}+)?\s*[:|0-9]")
    is_last = (pl.col("index") == -1) & has_other_headings
    return lines.filter((is_labelled.cum_sum() > 0) | is_last).with_columns(has_money=False, run=pl.lit(0, pl.UInt32))


def read_headings(lines: pl.DataFrame) -> pl.DataFrame:
    """The `index` and the customer of each line that names one. The lines of one `run` stand above the same rows."""
    lines = _with_customers(lines.with_columns(pl.col("line").str.replace_all("\u00a0", " ", literal=True)))
    is_sure = pl.any_horizontal(pl.col("id", "vat_id").is_not_null(), "has_form", "has_label")
    section, day = any_phrase("ledger_row", "section"), r"[0-9]{1,2}\. ?[0-9]{1,2}\. ?[0-9]{4}"
    is_remark = pl.col("line").str.contains(rf"^\W*{section}|:|{day}|^{any_phrase('currency_code')}$")
    are_labelled = pl.col("has_label").any() & pl.col("has_label").any().over("run").filter(is_sure).all()
    lines = lines.filter(is_sure | (~is_remark & ~are_labelled & pl.col("name").is_not_null()))
    # Several lines may name one customer together. A subtotal, or a customer with no rows, may stand before them.
    is_name = pl.col("name").is_not_null() & (pl.col("has_form") | pl.col("has_label"))
    is_apart = pl.col("has_money").shift() | (pl.col("index").diff() > 1)
    lines = lines.with_columns(turn=(is_name | is_apart.fill_null(False)).cum_sum(), is_sure=is_sure)
    names = pl.col("name").filter("is_sure"), pl.col("name")
    return lines.select(
        "index",
        pl.col("id", "vat_id", "number", "country").drop_nulls().first().over("run", "turn"),
        name=pl.coalesce(name.drop_nulls().first() for name in names).over("run", "turn"),
    )


def _with_customers(lines: pl.DataFrame) -> pl.DataFrame:
    """The lines with what their words say, unless their cells say it under the customers' own headings."""
    line, label = pl.col("line"), any_phrase("ledger_row", "customer")
    id_label, vat_label = (rf"{any_phrase('ledger_row', kind)}(?: {label})?" for kind in ("id", "vat_id"))
    lines = lines.with_columns(
        labelled_id=line.str.extract(rf"{id_label}[.:| ]*([0-9]{{2,3}} [0-9]{{2,3}} [0-9]{{3}}|[0-9]{{2,10}})\b"),
        bare_id=line.str.extract(r"(?:^|[ (|])([0-9]{8})(?:$|[ ),|])"),
        written_vat_id=line.str.extract(_VAT_ID),
        has_form=line.str.contains(rf"{any_phrase('company_form')}|{any_phrase('foreign_form')}"),
        prefix=pl.when(~line.str.contains(rf"{id_label}[.]?:|{vat_label}[.]?:") | line.str.contains(":.*:")).then(
            line.str.extract(_PREFIX)
        ),
    )
    # Whatever stands before one company's name and a colon is the ledger's label for a customer.
    prefix = pl.when(~pl.col("prefix").str.contains(f"{id_label}|{vat_label}")).then("prefix")
    has_prefix = (prefix.is_in(prefix.filter("has_form").implode()) | prefix.str.contains(label)).fill_null(False)
    has_no_labelled_id = pl.col("labelled_id").count() == 0
    are_icos = has_no_labelled_id & (has_check_digit("bare_id").mean() > _VALID_SHARE)
    has_cells = pl.col("id").str.contains(r"^(?:CZ|SK)?[0-9 ]+$").fill_null(False)
    is_in_columns = has_cells | (pl.col("name").is_not_null() & pl.col("number").is_not_null())
    written_name = _name(pl.when(has_prefix).then(line.str.replace(_PREFIX, "")).otherwise(line), id_label, vat_label)
    return lines.with_columns(
        has_label=has_prefix | line.str.contains(rf"^{label}\s*[|0-9]"),
        id=pl.coalesce(pl.when(has_cells).then("id"), "labelled_id", pl.when(are_icos).then("bare_id")),
        vat_id=pl.coalesce(pl.when(is_in_columns).then("vat_id"), "written_vat_id"),
        name=pl.coalesce(pl.when(is_in_columns & pl.col("labelled_id").is_null()).then("name"), written_name),
        number=pl.when(is_in_columns).then("number"),
        country=pl.when(is_in_columns).then("country"),
    )


def _name(line: pl.Expr, id_label: str, vat_label: str) -> pl.Expr:
    """A line's first words that are no label, id or customer's number."""
    label, continued = any_phrase("ledger_row", "customer"), any_phrase("ledger_row", "continued")
    ids = rf"(?:{id_label}|{vat_label})[.]?(?:[:| ]*[A-Z]{{0,3}} ?[0-9][0-9 ]*|:|\s*\||\s*$)|{_VAT_ID}"
    number = r"(?:^|\|)[\s|]*[A-Z]{0,3}-?[0-9]{3,}\b|\([A-Z]{0,3}[0-9]+\)"
    return (
        line.str.replace_all(ids, "|")
        .str.replace_all(r"(?:,|\s\s)[^,|:]{1,25}:\s*\|", "|")  # whatever label an id had
        .str.replace(rf"^{label}\s*(?:{any_phrase('customer_number')}\.?\s*)?(?:\||\s\S*[0-9]\S*)", "")
        .str.replace_all(rf"{continued}|{number}", "|")
        .str.extract(r"([\p{L}0-9][^|]*\p{L}[^|]*)")
        .str.strip_chars(" ,;:(-–/")
    )
