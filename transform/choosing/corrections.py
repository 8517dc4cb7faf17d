"""A person's corrections. One that names a printed row replaces its reading, and so whatever is made of it."""

from collections.abc import Callable

import polars as pl

from transform.choosing.precedence import KEY
from transform.choosing.sums import broken_sums
from transform.forms.layouts import STATEMENTS
from transform.forms.listed import statement_of_amounts
from transform.mapping.canonical import to_canonical
from transform.mapping.identities import PERIODS

FIGURE = [*KEY, "item"]
_COLUMN, _LINE = ["statement_id", "is_prior"], ["statement_id", "line"]


def consequences(patches: pl.DataFrame, statements: pl.DataFrame, lines: pl.DataFrame) -> pl.DataFrame:
    """The canonical figures that change when `patches` replace some of the stored `lines`, in whole currency units."""
    as_read = to_canonical(statements, lines)
    restored = _with_confirmed_columns(
        statements, lines.join(as_read["canonical_lines"][*_LINE, "item"], _LINE), patches
    )
    before, after = _long(as_read), _long(to_canonical(restored, _patched(lines, patches)))
    return (
        after.join(before, on=[*_COLUMN, "item"], how="left", suffix="_before")
        .join(patches.select(*_COLUMN, "item", is_named=True), on=[*_COLUMN, "item"], how="left")
        .filter(pl.col("is_named") | pl.col("amount").ne_missing(pl.col("amount_before")))
        .join(patches.select(*_COLUMN, *KEY, "unit").unique(), on=_COLUMN)
        .select(*FIGURE, pl.col("amount") * pl.col("unit"))
    )


def breaking_sums(
    corrections: pl.DataFrame, periods: pl.DataFrame, changes_by: Callable[[pl.DataFrame], pl.DataFrame]
) -> pl.DataFrame:
    """The corrections that break a sum which holds in `periods`, each with the `sum`, `found` and `expected`.

    Corrections are rows of FIGURE and `amount`, and `changes_by` gives in that shape all that some of them change.
    Those of one period are judged together, so they may keep its sums whole between them.
    """
    standing = corrections.join(periods, on=KEY, how="semi").sort(*FIGURE, "amount")
    turn, rival_count = pl.int_range(pl.len()).over(FIGURE), pl.len().over(FIGURE)
    # Of several amounts for one figure each is tried in turn, so that a mistyped one does not spoil the right one.
    contested = standing.filter((rival_count > 1).any().over(KEY))
    withheld = [_blamed(standing.clear(), periods, changes_by)]
    for attempt in range(contested.select(rival_count.max()).item() or 0):
        tried = contested.filter(turn == pl.min_horizontal(attempt, rival_count - 1))
        withheld.append(_blamed(tried, periods, changes_by).join(contested.filter(rival_count > 1), FIGURE, "semi"))
    standing = standing.join(pl.concat(withheld), on=[*FIGURE, "amount"], how="anti").filter(rival_count == 1)
    # Without one correction, the others that kept a sum whole with it break that sum.
    while len(blamed := _blamed(standing, periods, changes_by)):
        withheld.append(blamed)
        standing = standing.join(blamed, on=KEY, how="semi").join(blamed, on=FIGURE, how="anti")
    return pl.concat(withheld).unique([*FIGURE, "amount"], keep="first", maintain_order=True)


def _blamed(
    corrections: pl.DataFrame, periods: pl.DataFrame, changes_by: Callable[[pl.DataFrame], pl.DataFrame]
) -> pl.DataFrame:
    """Those that are in a broken sum, or all of its period if it broke only by what is made of them."""
    if corrections.is_empty():
        return corrections.with_columns(sum=pl.lit(""), found=pl.col("amount"), expected=pl.col("amount"))
    before = periods.join(corrections, on=KEY, how="semi")
    changes = changes_by(corrections).pivot("item", index=KEY, values="amount", aggregate_function="first")
    lacking = (pl.lit(None, pl.Float64).alias(item) for item in changes.columns if item not in before)
    after = before.with_columns(lacking).update(changes, on=KEY, maintain_order="left")
    broken = broken_sums(before, after).join(before.select(KEY).with_row_index(), on="index")
    is_in_sum = pl.col("items").list.contains(pl.col("item"))
    blamed = corrections.join(broken, on=KEY).filter(is_in_sum | ~is_in_sum.any().over(KEY))
    return blamed.drop("index", "items").sort(*FIGURE, pl.col("sum").str.len_chars(), "sum")


def with_consequences(tables: pl.DataFrame, changes: pl.DataFrame | None) -> pl.DataFrame:
    """Restates the correction rows of `tables` as the canonical items that they change."""
    if changes is None:
        return tables
    changes = changes.pivot("item", index=KEY, values="amount", aggregate_function="first")
    items = [name for name in changes.columns if name not in KEY]
    tables = tables.with_columns(pl.lit(None, pl.Float64).alias(item) for item in items if item not in tables)
    is_correction = pl.col("is_correction").fill_null(False)
    changed = tables.filter(is_correction).join(changes, on=KEY, how="left", suffix=" new")
    # An item goes on the row that names it, or else on the period's first row of corrections.
    changed = changed.sort("sha256", "row").with_columns(
        pl.when(
            pl.col(item).is_not_null() | (pl.struct(KEY).is_first_distinct() & (pl.col(item).count().over(KEY) == 0))
        )
        .then(pl.coalesce(pl.col(f"{item} new") / pl.col("unit"), item))
        .alias(item)
        for item in items
    )
    return pl.concat([tables.filter(~is_correction), changed.select(tables.columns)])


def _with_confirmed_columns(statements: pl.DataFrame, lines: pl.DataFrame, patches: pl.DataFrame) -> pl.DataFrame:
    """The statements, with a column no longer withheld if `patches` give each of its figures that has an item."""
    for period in PERIODS:
        patched = patches.filter(is_prior=period == "prior")
        has_figure = (pl.col(period) != 0) | pl.col("doubtful").str.contains(period)
        figures = lines.filter(has_figure, pl.col("item").is_in(list(statement_of_amounts())))
        confirmed = patched.join(figures.join(patched, on=_LINE, how="anti"), on="statement_id", how="anti")
        is_confirmed = pl.col("statement_id").is_in(confirmed["statement_id"].implode())
        withheld = pl.col("withheld").cast(pl.String)
        statements = statements.with_columns(
            pl.when(is_confirmed).then(withheld.str.replace(period, "")).otherwise(withheld)
        )
    return statements


def _patched(lines: pl.DataFrame, patches: pl.DataFrame) -> pl.DataFrame:
    for period in PERIODS:
        own = patches.filter(is_prior=period == "prior").select(
            "statement_id", "line", new=pl.col("amount") / pl.col("unit")
        )
        is_patched = pl.col("new").is_not_null()
        lines = lines.join(own, on=["statement_id", "line"], how="left")
        lines = lines.with_columns(
            pl.coalesce("new", period).alias(period),
            doubtful=pl.when(is_patched).then(pl.col("doubtful").str.replace(period, "")).otherwise("doubtful"),
        ).drop("new")
    return lines


def _long(canonical: dict[str, pl.DataFrame]) -> pl.DataFrame:
    frames = [canonical[name] for kind in STATEMENTS if (name := f"canonical_{kind}") in canonical]
    return pl.concat(
        frame.unpivot(index=_COLUMN, variable_name="item", value_name="amount") for frame in frames
    ).drop_nulls()
