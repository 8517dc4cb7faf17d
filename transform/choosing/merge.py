"""The choice among filings: one set of figures for each company-period, whatever the order of loading.

A statement is taken whole from one filing, so that it still adds up. A table's row goes before it item by item,
so `rows.py` first takes out of the row all that a proved statement gives.
Where nothing ranks two sources and they differ, the figure is withheld.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import polars as pl

from transform.choosing.precedence import KEY, PRECEDENCE, by_precedence
from transform.forms.listed import amounts_by_statement

_HOME_CURRENCIES = {"CZ": "CZK", "SK": "EUR", "PL": "PLN"}
_ROLES = ("correction", "table", "own", "comparative")
_PERIOD_FACTS = ("period_start", "is_date_assumed", "filed_on", "unit")
_SOURCE = ("file", "sha256", "role", "form", "page", "row", "note")


@dataclass
class Chosen:
    financials: pl.DataFrame  # sorted by KEY, with only the amounts that some row has
    sources: pl.DataFrame
    restatements: pl.DataFrame
    issues: pl.DataFrame


def merge(candidates: pl.DataFrame, amounts_of: Callable[[str], pl.DataFrame], tables: pl.DataFrame) -> Chosen:
    """`amounts_of` gives the canonical rows of one kind of statement. They are fetched one kind at a time."""
    given = [name for name, dtype in tables.schema.items() if dtype == pl.Float64 and name != "unit"]
    tables = tables.filter(pl.any_horizontal(pl.col(given).is_not_null())) if given else tables.clear()
    tables, strays = _without_stray_corrections(tables, candidates)
    sources, set_aside = _ranked(candidates.filter(~pl.col("is_withheld")), tables.drop(given))
    periods = _periods(sources)
    groups = dict(amounts_by_statement())
    known = {item for items in groups.values() for item in items}
    groups["measures"] = [name for name in given if name not in known]

    columns: list[pl.Series] = []
    differences: list[pl.DataFrame] = []
    for kind, items in groups.items():
        is_table = pl.col("kind") == "table" if set(items) & set(given) else pl.lit(False)
        kind_sources = sources.filter((pl.col("kind") == kind) | is_table)
        if kind_sources.is_empty():
            continue
        amounts = _gathered(
            kind_sources, amounts_of(kind) if (kind_sources["kind"] == kind).any() else None, tables, items
        )
        columns += _merged(kind_sources, amounts, len(periods), differences)

    found = pl.concat([_no_differences(), *differences])
    found = _described(found, sources)
    conflicts = found.filter("is_conflict").select(
        *(*KEY, "item"),
        code=pl.lit("conflict"),
        file="other_file",
        found="other_amount",
        expected="amount",
        other_file="file",
        detail="file",
    )
    repeats = sources.filter(pl.col("role") == "table", ~pl.struct("key", "file", "role").is_first_distinct())
    repeats = repeats.select(*KEY, "file", code=pl.lit("repeated_row"), detail=pl.col("row").cast(pl.String))
    return Chosen(
        periods.hstack(columns),
        _lineage(sources.filter("is_eligible"), tables.select(given)),
        found.filter(~pl.col("is_conflict")),
        pl.concat([conflicts, repeats, set_aside, strays], how="diagonal"),
    )


def with_usual_accounts(tables: pl.DataFrame) -> pl.DataFrame:
    """A row that does not say otherwise is of the company's own accounts, in its country's currency."""
    home = pl.col("country").replace_strict(_HOME_CURRENCIES, default=None, return_dtype=pl.String)
    return tables.with_columns(pl.col("currency").fill_null(home), pl.col("is_consolidated").fill_null(False))


def _without_stray_corrections(tables: pl.DataFrame, candidates: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """A correction dated beside the company's period of that year would make a period of its own."""
    is_correction = pl.col("is_correction").fill_null(False)
    if not tables.select(is_correction.any()).item():
        return tables, pl.DataFrame()
    periods = pl.concat([candidates.select(KEY), tables.filter(~is_correction).select(KEY)])
    year = [*map(pl.col, KEY[:2]), pl.col("period_end").dt.year()]
    strays = tables.filter(is_correction).join(periods, on=KEY, how="anti").join(periods, on=year, how="semi")
    issues = strays.select(*KEY, "file", code=pl.lit("stray_correction")).unique()
    return tables.join(strays, on=KEY, how="anti", maintain_order="left"), issues


def _ranked(statements: pl.DataFrame, tables: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """All sources in order of precedence, and those that cannot be mixed with the first of their period."""
    tables = (
        with_usual_accounts(tables)
        .with_row_index("position")
        .with_columns(
            kind=pl.lit("table"),
            distance=pl.when("is_correction").then(-2).otherwise(-1),
        )
    )
    sources = pl.concat([statements, tables], how="diagonal_relaxed")
    sources = sources.with_columns(role=pl.lit(pl.Series(_ROLES)).gather(pl.col("distance").clip(-2, 1) + 2))
    sources = sources.sort(KEY).with_columns(key=pl.struct(KEY).rle_id())
    if sources["key"].n_unique() == len(sources):
        return sources.with_columns(standing=pl.col("key"), is_eligible=True).with_row_index("source"), pl.DataFrame()

    sources = by_precedence(sources, "key")
    # A correction says nothing about the currency or scope of what it corrects.
    leads = pl.col("role") != "correction"
    sources = sources.with_columns(
        pl.when(~leads).then(pl.col(name).filter(leads).first().over("key")).fill_null(pl.col(name)).alias(name)
        for name in ("currency", "is_consolidated")
    )
    has_scope, has_currency = (
        pl.col(n).eq_missing(pl.col(n).first().over("key")) for n in ("is_consolidated", "currency")
    )
    other_currency = sources.filter(has_scope & ~has_currency).select(
        *KEY, "file", code=pl.lit("other_currency"), detail="currency"
    )
    sources = sources.filter(has_scope & has_currency).with_columns(
        standing=pl.struct("key", *(rank.name for rank in PRECEDENCE)).rle_id(),
        is_eligible=(pl.col("kind") == "table") | pl.struct("key", "kind").is_first_distinct(),
    )
    return sources.with_row_index("source"), other_currency.unique()


def _lineage(sources: pl.DataFrame, table_amounts: pl.DataFrame) -> pl.DataFrame:
    """Where a table's row is not the only source of its period, it says which items it gave."""
    lineage = sources.select(*KEY, "unit", *_SOURCE, statement="kind")
    shared = sources.with_row_index().filter(pl.col("kind") == "table", pl.col("key").is_duplicated())
    if shared.is_empty():
        return lineage
    names = (pl.when(pl.col(name).is_not_null()).then(pl.lit(name)) for name in table_amounts.columns)
    items = table_amounts[shared["position"]].select(items=pl.concat_str(names, separator=",", ignore_nulls=True))
    return lineage.with_row_index().join(
        items.with_columns(shared["index"]), on="index", how="left", maintain_order="left"
    )


def _periods(sources: pl.DataFrame) -> pl.DataFrame:
    first = sources.filter(pl.col("key").is_first_distinct())
    source = pl.col("role").replace("correction", "table")
    periods = first.select(*KEY, "currency", "is_consolidated", *_PERIOD_FACTS, source=source)
    if len(first) == len(sources):
        return periods
    filed_role = pl.col("role").filter(pl.col("kind") != "table").first().fill_null("table")
    facts = (
        sources.filter("is_eligible")
        .group_by("key")
        .agg(
            pl.col("period_start").drop_nulls().first(),
            pl.col("is_date_assumed").all(),
            pl.col("filed_on", "unit").max(),
            source=filed_role,
        )
    )
    return periods.with_columns(facts.sort("key").drop("key"))


def _gathered(
    sources: pl.DataFrame, statements: pl.DataFrame | None, tables: pl.DataFrame, items: list[str]
) -> dict[str, np.ndarray]:
    """Each item's amount in each source, in whole currency units."""
    frames = [(tables, sources["position"])]
    if statements is not None:
        keys = ["statement_id", "is_prior"]
        positions = sources[keys].join(statements[keys].with_row_index(), on=keys, how="left", maintain_order="left")
        frames.append((statements, positions["index"]))
    unit = sources["unit"].to_numpy()
    amounts = {}
    for item in items:
        parts = [frame[item][rows] for frame, rows in frames if item in frame and frame[item].count()]
        if parts:
            own = (parts[0] if len(parts) == 1 else parts[0].fill_null(parts[1])).to_numpy()
            with np.errstate(over="ignore"):
                scaled = np.where(unit == 1, own, np.round(own * unit, 4))
            amounts[item] = np.where(np.isfinite(scaled), scaled, np.nan)
    return amounts


def _merged(
    sources: pl.DataFrame, amounts: dict[str, np.ndarray], period_count: int, differences: list[pl.DataFrame]
) -> list[pl.Series]:
    key, standing, unit = (sources[name].to_numpy() for name in ("key", "standing", "unit"))
    is_eligible, is_table = sources["is_eligible"].to_numpy(), (sources["kind"] == "table").to_numpy()
    has_rivals = bool((np.diff(key) == 0).any())
    columns = []
    for item, own in amounts.items():
        merged = np.full(period_count, np.nan)
        if not has_rivals:
            merged[key] = own
        else:
            offers = np.flatnonzero(is_eligible & ~np.isnan(own))
            offers = offers[np.diff(key[offers], prepend=-1) != 0]
            provider = np.full(period_count, -1)
            provider[key[offers]], merged[key[offers]] = offers, own[offers]
            other = np.flatnonzero(np.abs(own - merged[key]) > 0.005)
            first = provider[key[other]]
            gap, coarser = np.abs(own[other] - own[first]), np.maximum(unit[other], unit[first])
            is_real = (unit[other] == unit[first]) | (gap >= coarser)
            if item == "depreciation" and "fixed_asset_adjustments" in amounts:  # the short form has only a stand-in
                is_detailed = ~np.isnan(amounts["fixed_asset_adjustments"])
                is_real &= (is_detailed[other] == is_detailed[first]) | is_table[first]
            is_conflict = (standing[other] == standing[first]) & (is_table[other] | (gap > coarser))
            merged[key[other[is_real & is_conflict]]] = np.nan
            if is_real.any():
                source = sources["source"].to_numpy()
                pairs = {
                    "used": source[first],
                    "other": source[other],
                    "amount": own[first],
                    "other_amount": own[other],
                }
                real = {name: values[is_real] for name, values in (pairs | {"is_conflict": is_conflict}).items()}
                differences.append(pl.DataFrame(real | {"item": [item] * is_real.sum()}))
        columns.append(pl.Series(item, merged, nan_to_null=True))
    return columns


def _no_differences() -> pl.DataFrame:
    sources = dict.fromkeys(("used", "other"), pl.UInt32)
    amounts = dict.fromkeys(("amount", "other_amount"), pl.Float64)
    return pl.DataFrame(schema=sources | amounts | {"is_conflict": pl.Boolean, "item": pl.String})


def _described(differences: pl.DataFrame, sources: pl.DataFrame) -> pl.DataFrame:
    used = sources[[*KEY, "file", "role"]][differences["used"]]
    other = sources.select(other_file="file", other_role="role")[differences["other"]]
    return pl.concat([used, other, differences.drop("used", "other")], how="horizontal").with_columns(
        difference=pl.col("amount") - pl.col("other_amount")
    )
