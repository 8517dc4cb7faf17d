"""Whose each row is: by its own cells, by a heading above it, or by the row that last named a customer."""

import polars as pl

from transform.interpret.ledgers.cells import Cells
from transform.interpret.ledgers.words import any_phrase
from transform.interpret.records.fields import country_code
from transform.interpret.records.segments import TextRow
from transform.interpret.records.values import by_value, company_ids, country_in_id, without
from transform.lexicon.names import name_key

_NAMING = ["id", "vat_id", "name", "number", "country"]
_VAT_ID = r"^(?i)([A-Z]{2})[ -]?[A-Z]{0,2}[ -]?[0-9][0-9A-Z .+*-]{6,14}$"
_VAT_COUNTRIES = {"EL": "GR", "XI": "GB"}
_BIRTH_NUMBER = r"^[0-9]{6} ?/ ?[0-9]{3,4}$|^[1-9][0-9]{8,9}$"


def read_customers(cells: Cells, rows: pl.DataFrame, title: list[TextRow], usual_country: str) -> pl.DataFrame:
    """For each row its `country`, `company_id`, `name` and `key`, which tells customers apart, and:

    is_named    the row itself names a customer
    is_heading  it does so for the rows below
    is_bad_id   its id is spoilt, and `is_bad_country` that the id is of an unknown country
    """
    layout = cells.layout
    names = sorted(layout.having("name"), key=lambda c: ("customer" not in c.senses, c.senses == {"name"}))
    names = [column for column in names if "supplier" not in column.senses] or names
    vat_ids = [cells.text_of([column]) for column in layout.having("vat_id")]
    prefixed = [without(text, ~text.str.contains(r"^[A-Za-z]{2}")) for text in vat_ids[1:]]
    ids = cells.text_of(layout.having("company_id")[:1])
    first_name = cells.written(names[0]) if names else cells.nulls()  # "Unknown" is a name that systems give
    own = pl.DataFrame(
        {
            "id": without(ids, ~ids.str.contains("^#|[0-9]") & ~(rows["has_money"] & _has_own_ids(cells))),
            "vat_id": pl.select(pl.coalesce(*prefixed, *vat_ids, cells.nulls())).to_series(),
            "name": cells.text_of(names)
            .fill_null(without(first_name, ~first_name.str.contains(r"\p{L}{3} |\p{L}{7}")))
            .str.replace_all("\u00a0", " ", literal=True),
            "number": cells.text("customer_number"),
            "country": cells.text("country"),
        }
    )
    if not layout.having("customer_number") and not _are_of_the_books(accounts := cells.text("account")):
        own = own.with_columns(number=without(accounts, ~accounts.str.contains("[0-9]")))
    is_furniture = ~rows["has_money"] & ~rows["is_document"] & rows["line"].is_null()
    is_label = (rows["label"] == "total") | ((rows["label"] == "part") & ids.is_null())
    own = own.select(without(own[name], is_label.fill_null(False) | is_furniture) for name in _NAMING)
    own = own.with_columns(rows["is_document", "has_money", "line", "label"])
    own = _with_headings(own.with_columns(is_named=_is_named()), cells, title)
    own = _filled_down(own, has_names=bool(names or layout.having("customer_number")))
    distinct = own.select(_NAMING).unique(maintain_order=True)
    known = _identified(distinct, usual_country, _has_own_ids(cells))
    known = pl.concat([distinct, known.rename({"country": "home", "name": "tidy_name"})], how="horizontal")
    own = own.join(known, on=_NAMING, how="left", nulls_equal=True, maintain_order="left")
    return own.select("company_id", "key", "is_named", "is_heading", "^is_bad_.*$", country="home", name="tidy_name")


def _are_of_the_books(accounts: pl.Series) -> bool:
    """Whether accounts are those of the chart, such as 311100, and not the customers' own numbers."""
    return accounts.filter(accounts.str.contains("^[0-9]")).str.contains("^3(?:1[1-5]|2[1-5]|7[89])").all()


def _has_own_ids(cells: Cells) -> bool:
    """Whether ids are those of the user's other tables, which may be any text."""
    column = cells.layout.first("company_id")
    return bool(column and (cells.layout.having("exposure") or name_key(column.text) == "companyid"))


def _is_named() -> pl.Expr:
    return pl.any_horizontal(pl.col("id", "vat_id", "name", "number").is_not_null())


def _with_headings(rows: pl.DataFrame, cells: Cells, title: list[TextRow]) -> pl.DataFrame:
    """The rows with `is_heading`. A heading has the customer that its words name."""
    is_entry = pl.col("is_document") if cells.layout.is_by_document else pl.col("has_money") & pl.col("label").is_null()
    rows = rows.with_columns(is_entry=is_entry, is_heading=False)
    entries = rows.filter("is_entry")
    if entries["is_named"].all() and (entries["id"].count() or entries["vat_id"].count()):
        return rows
    rows = rows.with_row_index("index").with_columns(pl.col("index").cast(pl.Int64))
    is_bare = ~pl.col("is_named") if entries["id"].count() or entries["vat_id"].count() else pl.lit(True)
    opens = pl.when("is_entry").then(is_bare).when(pl.col("label") == "total").then(False).backward_fill()
    is_free = pl.col("label").is_null() | (pl.col("label") == "may_be_total") & ~pl.col("has_money")
    lines = rows.filter(opens, ~pl.col("is_entry"), is_free, pl.col("line").is_not_null())
    is_above = lines.is_empty() or lines["index"][0] > rows["is_entry"].arg_max()
    if is_above and len(entries) and not entries["is_named"][0]:  # the first customer stands above the header
        above = [" | ".join(filter(None, texts)) for _, texts in title if any(texts)]
        titles = pl.DataFrame({"index": range(-len(above), 0), "line": above}, {"index": pl.Int64, "line": pl.String})
        is_labelled = pl.col("line").str.contains(rf"^{any_phrase('ledger_row', 'customer')}\W")
        is_last = (pl.col("index") == -1) & (len(lines) > 0)
        titles = titles.filter(is_labelled.reverse().cum_sum().reverse().le(2) & is_labelled.cum_sum().gt(0) | is_last)
        lines = pl.concat([titles.with_columns(has_money=False), lines], how="diagonal")
    headings = _read_headings(lines, rows["is_entry"].cum_sum())
    if entries["is_named"].all() and not headings["id"].count() and not headings["vat_id"].count():
        return rows.drop("index")
    first = headings.filter(pl.col("index") < 0).tail(1)
    rows = rows.update(headings.with_columns(is_heading=True, is_named=True), on="index", include_nulls=True)
    if len(first):
        is_first = pl.col("index") == rows["is_entry"].arg_max()
        named = {n: pl.when(is_first).then(pl.lit(first[n][0], pl.String)).otherwise(n) for n in _NAMING}
        rows = rows.with_columns(**named, is_named=pl.col("is_named") | is_first)
    return rows.drop("index")


def _read_headings(lines: pl.DataFrame, entries_so_far: pl.Series) -> pl.DataFrame:
    """The lines that name a customer. Several above one run of rows name it together."""
    label, id_label, vat_label, continued, section = (
        any_phrase("ledger_row", value) for value in ("customer", "id", "vat_id", "continued", "section")
    )
    form = rf"{any_phrase('company_form')}|{any_phrase('foreign_form')}"
    line = pl.col("line").str.replace_all("\u00a0", " ", literal=True)
    vat_id = r"\b([A-Z]{2}[UE]?[ -]?[0-9]{8,12}(?:B[0-9]{2})?)\b"
    labelled_id = line.str.extract(rf"{id_label}[.:| ]*([0-9]{{2,3}} [0-9]{{2,3}} [0-9]{{3}}|[0-9]{{2,10}})\b")
    bare_id = line.str.extract(r"(?:^|[ (|])([0-9]{8})(?:$|[ ),|])")
    name = (
        line.str.replace(rf"(?:{id_label}|{vat_label})[.:| ]*(?:[A-Z]{{2,3}} ?)?[0-9][0-9 ]*", "|")
        .str.replace_all(rf"(?:{id_label}|{vat_label})[.]?(?::[^|]*|\s*\||\s*$|[ |]*[A-Z]{{0,3}}[0-9]+)|{vat_id}", "|")
        .str.replace(rf"^{label}\s*(?:(?i:č|no)\.?\s*)?(?:[:|]|\s\S*[0-9]\S*)", "")
        .str.replace_all(rf"{continued}|(?:^|\|)[\s|]*[A-Z]{{0,3}}-?[0-9]{{2,}}\b|\([A-Z]{{0,3}}[0-9]+\)", "|")
        .str.extract(r"([\p{L}0-9][^|]*\p{L}[^|]*)")
        .str.strip_chars(" ,;:(-–/")
    )
    lines = lines.with_columns(
        labelled_id=labelled_id,
        bare_id=bare_id,
        written_vat_id=line.str.extract(vat_id),
        written_name=name,
        has_label=line.str.contains(rf"^{label}\s*[:|0-9]"),
        has_form=line.str.contains(form),
        run=pl.when(pl.col("index") >= 0).then(pl.lit(entries_so_far).gather(pl.col("index").clip(0))).otherwise(0),
    )
    bare_ids = lines["bare_id"].drop_nulls()
    are_icos = not lines["labelled_id"].count() and lines.select(_has_check_digit("bare_id").mean() > 0.8).item()
    is_in_columns = pl.col("id").str.contains(r"^[0-9 ]+$") | (pl.col("name") == pl.col("line"))
    is_in_columns = (is_in_columns | (pl.col("name").is_not_null() & pl.col("number").is_not_null())).fill_null(False)
    written_id = pl.coalesce("labelled_id", pl.col("bare_id") if len(bare_ids) and are_icos else None)
    lines = lines.with_columns(
        id=pl.coalesce(pl.when(pl.col("id").str.contains(r"^(?:CZ|SK)?[0-9 ]+$")).then("id"), written_id),
        vat_id=pl.coalesce(pl.when(is_in_columns).then("vat_id"), "written_vat_id"),
        name=pl.coalesce(pl.when(is_in_columns & pl.col("labelled_id").is_null()).then("name"), "written_name"),
    )
    has_id = pl.col("id").is_not_null() | pl.col("vat_id").is_not_null()
    is_sure = has_id | pl.col("has_form") | pl.col("has_label")
    is_remark = line.str.contains(rf"^\W*{section}|:|[0-9]{{1,2}}\. ?[0-9]{{1,2}}\. ?[0-9]{{4}}")
    are_labelled = (
        pl.col("has_label").filter(is_sure).any() & pl.col("has_label").any().over("run").filter(is_sure).all()
    )
    lines = lines.filter(is_sure | (~is_remark & ~are_labelled & pl.col("name").is_not_null()))
    # A customer with no rows of its own is followed by the next one's name.
    is_name = pl.col("name").is_not_null() & (pl.col("has_form") | pl.col("has_label"))
    lines = lines.with_columns(turn=is_name.cum_sum().over("run"), is_sure=is_sure)
    group = ("run", "turn")
    return lines.select(
        "index",
        *(pl.col(column).drop_nulls().first().over(group) for column in ("id", "vat_id", "number", "country")),
        name=pl.coalesce(
            pl.col("name").filter("is_sure").drop_nulls().first(), pl.col("name").drop_nulls().first()
        ).over(group),
    )


def _filled_down(rows: pl.DataFrame, has_names: bool) -> pl.DataFrame:
    """The rows, each with the customer last named, if the ledger names each only once."""
    entries = rows.filter("is_entry")
    named = entries.filter("is_named").select(pl.coalesce("id", "vat_id", "name", "number")).to_series()
    unnamed, repeats = len(entries) - len(named), int((named == named.shift()).sum())
    has_headings = rows["is_heading"].any()
    is_named_once = unnamed > 4 * repeats and (has_names or 4 * unnamed >= len(entries))
    if has_headings and not unnamed:  # the rows have a name or a number, and their heading has the id
        rows = rows.with_columns(section=pl.col("is_heading").cum_sum(), who=pl.coalesce("name", "number"))
        is_under_heading = pl.col("who") == pl.col("who").filter("is_entry").first().over("section")
        of_heading = {
            n: pl.when(is_under_heading & (pl.col("section") > 0)).then(pl.col(n).first().over("section"))
            for n in _NAMING
        }
        return rows.with_columns(pl.coalesce(name, value) for name, value in of_heading.items())
    if not unnamed or not (has_headings or is_named_once):
        return rows
    is_source = pl.col("is_named") & (pl.col("is_heading") | pl.col("is_entry"))
    source = pl.when(is_source).then(pl.int_range(pl.len())).forward_fill()
    has_words = pl.col("is_document") | pl.col("line").is_not_null()
    takes = ~pl.col("is_named") & has_words & pl.col("label").is_null()
    return rows.with_columns(pl.when(takes).then(pl.col(n).gather(source)).otherwise(n).alias(n) for n in _NAMING)


def _has_check_digit(name: str) -> pl.Expr:
    """Whether each IČO of eight digits is valid. stdnum would take a call for each."""
    digits = [pl.col(name).str.slice(index, 1).cast(pl.Int32, strict=False) for index in range(8)]
    weighted = sum((digit * (8 - index) for index, digit in enumerate(digits[:7])), pl.lit(0))
    return (11 - weighted % 11) % 10 == digits[7]


def _identified(customers: pl.DataFrame, usual_country: str, has_own_ids: bool) -> pl.DataFrame:
    """The country and the id of each distinct customer."""
    id_in_name = rf"[\s,;(–-]*{any_phrase('ledger_row', 'id')}[.: ]*([0-9]{{6,8}})\b\)?"
    is_vat_id = pl.col("id").str.contains(_VAT_ID) & country_in_id(pl.col("id")).is_null() & (not has_own_ids)
    customers = customers.with_columns(
        id=pl.coalesce(pl.when(~is_vat_id).then("id"), pl.col("name").str.extract(id_in_name)),
        vat_id=pl.coalesce("vat_id", pl.when(is_vat_id).then("id")).str.to_uppercase(),
        name=pl.col("name").str.replace(id_in_name, ""),
        stated=by_value(customers["country"], country_code, pl.String),
    )
    prefixes = customers["vat_id"].str.extract(_VAT_ID).replace(_VAT_COUNTRIES)
    customers = customers.with_columns(of_vat_id=by_value(prefixes, country_code, pl.String))
    is_of_nowhere = pl.col("country").is_not_null() & pl.col("stated").is_null() & pl.col("of_vat_id").is_null()
    in_id = country_in_id(pl.col("id"))
    told = pl.coalesce("stated", in_id, "of_vat_id")
    customers = customers.with_columns(told=told, home=pl.when(~is_of_nowhere).then(told.fill_null(usual_country)))
    customers = customers.with_columns(
        tidy=company_ids(customers["id"], pl.col("home")),
        in_vat_id=pl.col("vat_id").str.replace_all(r"[\s-]", "").str.extract(r"^(?:CZ)?([0-9]{8})$"),
    )
    has_foreign_form = pl.col("name").str.contains(rf"{any_phrase('foreign_form')}\W*$").fill_null(False)
    is_foreign = has_foreign_form & pl.col("told").is_null() & (not has_own_ids)
    is_ico = pl.col("home").is_in(["CZ", "SK"]) & pl.col("tidy").str.contains(r"^[0-9]{8}$") & ~is_foreign
    is_person = pl.col("home").is_in(["CZ", "SK"]) & pl.col("id").str.contains(_BIRTH_NUMBER)
    is_spoilt = pl.col("id").str.contains(r"^#|^[0-9][.,][0-9]+[eE]") & ~is_ico.fill_null(False)
    contradicts = (in_id != pl.col("home")).fill_null(False)
    is_kept = (is_ico | (has_own_ids & ~is_person & ~is_spoilt & pl.col("home").is_not_null())) & ~contradicts
    is_czech_vat_id = (pl.col("home") == "CZ") & (pl.col("of_vat_id").is_not_null() | _has_check_digit("in_vat_id"))
    customers = customers.with_columns(
        company_id=pl.coalesce(pl.when(is_kept).then("tidy"), pl.when(is_czech_vat_id).then("in_vat_id")),
        is_bad_id=(is_spoilt | contradicts).fill_null(False),
        is_bad_country=is_of_nowhere & pl.col("tidy").is_not_null(),
        home=pl.when(~is_foreign).then("home"),
    )
    # An id may stand in only one of a customer's rows, and a subtotal may have only the system's number.
    for same, takes in ((["name", "number"], pl.col("name").is_not_null()), (["number"], pl.col("name").is_null())):
        is_clear = (pl.col("company_id").drop_nulls().n_unique().over(same) == 1) & pl.col(same[0]).is_not_null()
        is_filled = (
            is_clear & takes & pl.col("company_id").is_null() & pl.col("id").is_null() & pl.col("vat_id").is_null()
        )
        donor = {
            n: pl.col(n).filter(pl.col("company_id").is_not_null()).first().over(same) for n in ("company_id", "home")
        }
        customers = customers.with_columns(**{n: pl.when(is_filled).then(v).otherwise(n) for n, v in donor.items()})
    for key in ("company_id", "number"):
        known = pl.when(pl.col(key).is_not_null()).then(pl.col("name").drop_nulls().first().over(key))
        customers = customers.with_columns(name=pl.coalesce("name", known))
    foreign_id = pl.when(~is_person.fill_null(False) & pl.col("tidy").is_not_null()).then("id")
    unnamed = pl.coalesce("number", pl.when(pl.col("home") != "CZ").then("vat_id"), foreign_id)
    name = pl.coalesce("name", pl.when(pl.col("company_id").is_null()).then(unnamed))
    return customers.select(
        "company_id",
        "is_bad_id",
        "is_bad_country",
        country="home",
        name=name,
        key=pl.coalesce("company_id", name, "vat_id", "id"),
    )
