"""Which company a customer is. Only an IČO or a company's Czech DIČ tells: any other number is somebody else's."""

import polars as pl

from transform.interpret.ledgers.words import any_phrase
from transform.interpret.records.fields import country_code
from transform.interpret.records.values import by_value, company_ids, country_in_id

NAMING = ["id", "vat_id", "name", "number", "country"]  # what a ledger may write of a customer
_VAT_ID = r"^(?i)([A-Z]{2})[ -]?[A-Z]{0,2}[ -]?[0-9][0-9A-Z .+*-]{6,14}$"
_VAT_COUNTRIES = {"EL": "GR", "XI": "GB"}
_BIRTH_NUMBER = r"^[0-9]{6} ?/ ?[0-9]{3,4}$|^[1-9][0-9]{8,9}$"


def has_check_digit(name: str) -> pl.Expr:
    """Whether each IČO of eight digits is valid. stdnum would take a call for each."""
    digits = [pl.col(name).str.slice(index, 1).cast(pl.Int32, strict=False) for index in range(8)]
    weighted = sum((digit * (8 - index) for index, digit in enumerate(digits[:7])), pl.lit(0))
    return (11 - weighted % 11) % 10 == digits[7]


def identify(customers: pl.DataFrame, usual_country: str, has_own_ids: bool) -> pl.DataFrame:
    """The `company_id`, `home` country, `tidy_name` and `key` of each row of `NAMING`, and what is bad in it.

    With `has_own_ids`, an id may be any text, as in the user's other tables.
    """
    customers = _with_missing_ids(_with_ids(_with_countries(customers, usual_country, has_own_ids), has_own_ids))
    for key in ("company_id", "number") if 0 < customers["name"].count() < len(customers) else ():
        known = pl.when(pl.col(key).is_not_null()).then(pl.col("name").drop_nulls().first().over(key))
        customers = customers.with_columns(name=pl.coalesce("name", known))
    # A natural person's number is never published.
    foreign_id = pl.when(~pl.col("is_person") & pl.col("tidy").is_not_null()).then("id")
    stand_in = pl.coalesce("number", pl.when(pl.col("home") != "CZ").then("vat_id"), foreign_id)
    name = pl.coalesce("name", pl.when(pl.col("company_id").is_null()).then(stand_in))
    key_of_customer = pl.coalesce("company_id", name, "vat_id", "id")
    return customers.select("company_id", "home", "is_bad_id", "is_bad_country", tidy_name=name, key=key_of_customer)


def _with_countries(customers: pl.DataFrame, usual_country: str, has_own_ids: bool) -> pl.DataFrame:
    id_in_name = rf"[\s,;(–-]*{any_phrase('ledger_row', 'id')}[.: ]*([0-9]{{6,8}})\b\)?"
    is_vat_id = pl.col("id").str.contains(_VAT_ID) & country_in_id(pl.col("id")).is_null() & (not has_own_ids)
    customers = customers.with_columns(
        id=pl.coalesce(
            pl.col("id").str.extract(id_in_name), pl.when(~is_vat_id).then("id"), pl.col("name").str.extract(id_in_name)
        ),
        vat_id=pl.coalesce("vat_id", pl.when(is_vat_id).then("id")).str.to_uppercase(),
        name=pl.col("name").str.replace(id_in_name, ""),
        stated=by_value(customers["country"], country_code, pl.String),
    )
    prefixes = customers["vat_id"].str.extract(_VAT_ID).replace(_VAT_COUNTRIES)
    customers = customers.with_columns(of_vat_id=by_value(prefixes, country_code, pl.String))
    told = pl.coalesce("stated", country_in_id(pl.col("id")), "of_vat_id")
    is_of_nowhere = pl.col("country").is_not_null() & told.is_null()
    return customers.with_columns(told=told, home=pl.when(~is_of_nowhere).then(told.fill_null(usual_country)))


def _with_ids(customers: pl.DataFrame, has_own_ids: bool) -> pl.DataFrame:
    home, written = pl.col("home"), pl.col("id")
    is_at_home = home.is_in(["CZ", "SK"]).fill_null(False)
    customers = customers.with_columns(
        tidy=company_ids(customers["id"], home),
        in_vat_id=pl.col("vat_id").str.replace_all(r"[\s-]", "").str.extract(r"^(?:CZ)?([0-9]{8})$"),
        is_person=(is_at_home & written.str.contains(_BIRTH_NUMBER)).fill_null(False),
    )
    has_foreign_form = pl.col("name").str.contains(rf"{any_phrase('foreign_form')}\W*$").fill_null(False)
    is_foreign = has_foreign_form & pl.col("told").is_null() & (not has_own_ids)
    is_ico = (is_at_home & pl.col("tidy").str.contains(r"^[0-9]{8}$") & ~is_foreign).fill_null(False)
    has_home_form = pl.col("name").str.contains(rf"{any_phrase('home_form')}\W*$") & is_at_home & (not has_own_ids)
    is_garbled = has_home_form & pl.col("tidy").is_not_null() & pl.col("in_vat_id").is_null() & ~pl.col("is_person")
    is_spoilt = (written.str.contains(r"^#|^[0-9][.,][0-9]+[eE]") | is_garbled) & ~is_ico
    is_bad_id = (is_spoilt | (country_in_id(written) != home)).fill_null(False)
    is_kept = (is_ico | (has_own_ids & ~pl.col("is_person") & home.is_not_null())) & ~is_bad_id
    is_czech_vat_id = (home == "CZ") & (pl.col("of_vat_id").is_not_null() | has_check_digit("in_vat_id") & ~is_foreign)
    return customers.with_columns(
        company_id=pl.coalesce(pl.when(is_kept).then("tidy"), pl.when(is_czech_vat_id).then("in_vat_id")),
        is_bad_id=is_bad_id,
        is_bad_country=home.is_null() & pl.col("tidy").is_not_null(),
        home=pl.when(~is_foreign).then(home),
    )


def _with_missing_ids(customers: pl.DataFrame) -> pl.DataFrame:
    """An id may stand in only one of a customer's rows, and a subtotal may have only the system's own number."""
    if not customers["company_id"].has_nulls():
        return customers
    has_id = pl.col("company_id").is_not_null()
    has_none = pl.all_horizontal(pl.col("company_id", "id", "vat_id").is_null())
    for same, is_meant in ((["name", "number"], pl.col("name").is_not_null()), (["number"], pl.col("name").is_null())):
        is_clear = (pl.col("company_id").drop_nulls().n_unique().over(same) == 1) & pl.col(same[0]).is_not_null()
        is_filled = is_clear & is_meant & has_none
        customers = customers.with_columns(
            pl.when(is_filled).then(pl.col(name).filter(has_id).first().over(same)).otherwise(name)
            for name in ("company_id", "home")
        )
    return customers
