"""Which stored corrections are in force, and which printed lines they replace."""

from collections.abc import Callable, Iterable

import polars as pl

from transform.choosing.corrections import FIGURE, breaking_sums, consequences
from transform.choosing.merge import merge
from transform.choosing.precedence import KEY, by_precedence
from transform.placing.batches import saved_over, superseded

Query = Callable[[str], pl.DataFrame]

_IS_CORRECTED = "SEMI JOIN corrections USING (country, company_id, period_end)"
# The file that lies under a name now is the latest of its batches.
_BATCHES = """
    SELECT coalesce(batch_of, file) AS name, sha256, max(coalesce(batch, 1 << 30)) AS turn
    FROM files WHERE coalesce(batch_of, file) IN (SELECT batch_of FROM files WHERE batch > 0) GROUP BY ALL
"""


def judged_corrections(query: Query, keep: Callable[[str, pl.DataFrame], None]) -> dict[str, pl.DataFrame]:
    """The `corrections` in force, the `void_corrections`, and those of these that are withheld for breaking a sum."""
    given = _given(query)
    named = query("SELECT sha256, company_id, day AS period_end, subject AS item FROM withdrawn_rows")
    entry = ["sha256", *FIGURE]
    void = given.join(named, on=named.columns, how="semi").select(entry)
    void = pl.concat([void, superseded(given.join(void, on=entry, how="anti"), query(_BATCHES))])
    void = pl.concat([void, saved_over(given.join(void, on=entry, how="anti"))])
    standing = given.join(void, on=entry, how="anti").drop("saved_at")
    figures = standing.select(*FIGURE, "amount").unique()
    keep("corrections", figures)
    lines = named_lines(query, "candidates")

    def changes_by(corrections: pl.DataFrame) -> pl.DataFrame:
        changes = changed_by(corrections, lines, query)
        return corrections if changes is None else pl.concat([changes, corrections])

    breaking = breaking_sums(figures, _uncorrected(query), changes_by)
    in_force = figures.join(breaking, on=figures.columns, how="anti")
    withheld = standing.join(breaking, on=figures.columns)
    return {
        "corrections": in_force.filter(pl.struct(FIGURE).is_unique()),
        "void_corrections": pl.concat([void, withheld.select(entry)]),
        "withheld_corrections": withheld,
    }


def named_lines(query: Query, candidates: str) -> pl.DataFrame:
    """The printed line that each corrected figure stands on, in its period's best statement among `candidates`."""
    lines = query(f"""
        SELECT c.*, item, line, NULL::BIGINT AS row
        FROM corrections JOIN {candidates} c USING (country, company_id, period_end)
        JOIN canonical_lines USING (statement_id, item)
    """)
    best = by_precedence(lines, *FIGURE).unique(FIGURE, keep="first")
    return best.select(*FIGURE, "unit", "statement_id", "is_prior", "line")


def changed_by(corrections: pl.DataFrame, lines: pl.DataFrame, query: Query) -> pl.DataFrame | None:
    """The canonical figures that change where `corrections` replace these `lines`. None if they replace none."""
    patches = lines.join(corrections, on=FIGURE)
    if patches.is_empty():
        return None
    condition = f"WHERE statement_id IN ({', '.join(map(str, patches['statement_id'].unique()))})"
    return consequences(patches, query(f"FROM raw_statements {condition}"), query(f"FROM raw_lines {condition}"))


def row_columns(amounts: Iterable[str]) -> str:
    """The columns of a table's row as a source, out of `raw_panel p` and `used_files f`."""
    return f"""
        country, company_id, period_end, period_start, is_consolidated, is_correction, note, row,
        coalesce(p.currency, f.currency) AS currency,
        file, sha256, coalesce(p.unit, f.unit, 1) AS unit, coalesce(p.unit, f.unit) IS NOT NULL AS is_unit_stated,
        coalesce(p.filed_on, f.filed_on) AS filed_on, coalesce(is_date_assumed, false) AS is_date_assumed
        {"".join(f', "{name}"' for name in amounts)}
    """


def _given(query: Query) -> pl.DataFrame:
    """Each figure that a table of corrections gives, in whole currency units."""
    rows = query("""
        SELECT p.* REPLACE (coalesce(p.unit, f.unit) AS unit), file, sha256
        FROM raw_panel p JOIN used_files f USING (reading_id) WHERE is_correction
    """)
    place = ["file", "sha256", "row", "saved_at", *KEY]
    amounts = rows.select(*place, pl.col(pl.Float64).exclude("unit") * pl.col("unit").fill_null(1))
    long = amounts.unpivot(index=place, variable_name="item", value_name="amount")
    return long.cast({"amount": pl.Float64}).drop_nulls("amount")


def _uncorrected(query: Query) -> pl.DataFrame:
    """The corrected periods as their statements give them, with what only other tables give."""
    names = query("SELECT DISTINCT unnest(amounts) AS name FROM panel_years ORDER BY 1")["name"]
    rows = query(f"""
        SELECT {row_columns(names)} FROM raw_panel p {_IS_CORRECTED} JOIN used_files f USING (reading_id)
        WHERE is_correction IS NOT true
    """)
    columns = query(f"FROM candidates {_IS_CORRECTED}")

    def amounts_of(kind: str) -> pl.DataFrame:
        return query(
            f"FROM canonical_{kind} SEMI JOIN (FROM candidates {_IS_CORRECTED}) USING (statement_id, is_prior)"
        )

    by_source = [merge(columns, amounts_of, rows.clear()), merge(columns.clear(), amounts_of, rows)]
    periods = pl.concat([chosen.financials for chosen in by_source], how="diagonal")
    return periods.group_by(KEY).agg(pl.col(pl.Float64).drop_nulls().first())
