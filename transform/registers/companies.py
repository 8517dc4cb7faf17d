"""One profile for each company, from every source that describes it."""

import polars as pl

from transform.choosing.precedence import KEY

COMPANY = KEY[:2]
FIELDS = ("name", "nace", "legal_form", "region", "employees", "founded", "dissolved")


def merge_profiles(profiles: pl.DataFrame, others: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Each field comes from the best and latest source that has it. Also returns the disagreements.

    `others` lists companies that must appear even if nothing describes them.
    """
    is_repeated = pl.struct(COMPANY).is_duplicated()
    repeated = profiles.filter(is_repeated).sort(
        "standing", "as_of", *FIELDS, descending=[False, True, *[False] * len(FIELDS)], nulls_last=True
    )
    merged = repeated.group_by(COMPANY).agg(pl.col(FIELDS).drop_nulls().first())
    companies = pl.concat([profiles.filter(~is_repeated).select(*COMPANY, *FIELDS), merged])
    companies = pl.concat([companies, others.join(companies, on=COMPANY, how="anti")], how="diagonal")

    own_tables = repeated.filter(pl.col("standing") == 0, pl.col("as_of").is_null())
    conflicts = [
        own_tables.drop_nulls(name)
        .filter(pl.col(name) != pl.col(name).first().over(COMPANY))
        .select(
            *COMPANY, "file", code=pl.lit("company_conflict"), item=pl.lit(name), detail=pl.col(name).cast(pl.String)
        )
        for name in FIELDS
    ]
    return companies.sort(COMPANY), pl.concat(conflicts)
