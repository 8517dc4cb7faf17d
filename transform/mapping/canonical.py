"""A batch of stored statements to canonical rows, in the unit they were printed in.

The result depends on a file's content alone. Whose figures they are, and for when, is settled in `placing`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache

import numpy as np
import polars as pl

from extract.reading import Line
from transform.forms.layouts import Form, czech_labels
from transform.forms.listed import amounts_by_statement, every_form, statement_of_amounts
from transform.mapping import evidence, identities
from transform.mapping.concepts import ConceptMapping, forms_with
from transform.mapping.identities import ABSENT, BLANK, DOUBTFUL, PERIODS, PRINTED, Checked
from transform.mapping.matching import UNMATCHED
from transform.prove.statement_check import match_lines

_ISSUES = pl.Schema(
    {
        "statement_id": pl.UInt64,
        "is_prior": pl.Boolean,
        "code": pl.String,
        "item": pl.String,
        "line": pl.Int32,
        "found": pl.Float64,
        "expected": pl.Float64,
    }
)


@dataclass
class Canonical:
    """Frames by the name of their table."""

    tables: dict[str, list[pl.DataFrame]] = field(default_factory=dict)

    def add(self, table: str, frame: pl.DataFrame) -> None:
        self.tables.setdefault(table, []).append(frame)

    def add_issues(self, frame: pl.DataFrame, code: str) -> None:
        if frame.is_empty() and "canonical_issues" in self.tables:
            return
        frame = frame.with_columns(code=pl.lit(code))
        columns = (pl.col(n).cast(t) if n in frame else pl.lit(None, t).alias(n) for n, t in _ISSUES.items())
        self.add("canonical_issues", frame.select(columns))


def canonical_schemas() -> dict[str, pl.Schema]:
    column = {"statement_id": pl.UInt64, "is_prior": pl.Boolean}
    line = {"statement_id": pl.UInt64, "line": pl.Int32, "item": pl.String}
    return {
        "canonical_columns": pl.Schema(
            column
            | {"form": pl.String, "figures": pl.Int32, "page": pl.Int32, "is_withheld": pl.Boolean}
            | {"largest": pl.Float64, "profit": pl.Float64}  # for checks against other files
        ),
        "canonical_lines": pl.Schema(
            line | dict.fromkeys(PERIODS, pl.Float64) | {f"{p}_evidence": pl.Int8 for p in PERIODS}
        ),
        "canonical_issues": _ISSUES,
        **{
            f"canonical_{statement}": pl.Schema(column | dict.fromkeys(items, pl.Float64))
            for statement, items in amounts_by_statement().items()
        },
    }


def to_canonical(
    statements: pl.DataFrame, lines: pl.DataFrame, mappings: Sequence[ConceptMapping] = ()
) -> dict[str, pl.DataFrame]:
    result, known = Canonical(), forms_with(mappings)
    matched = _match_codes(statements, lines, known, mappings)
    if statements["form"].has_nulls():
        matched = pl.concat([matched, _match_text(statements, lines)])
    _add_unread(statements.join(matched, on="statement_id", how="anti"), lines, result)
    lines = lines.join(matched, on=["statement_id", "line"])
    for (name,), own_lines in lines.partition_by("form", as_dict=True).items():
        own = statements.join(own_lines, on="statement_id", how="semi").with_row_index("index")
        _convert(known[str(name)], own, own_lines.join(own["statement_id", "index"], on="statement_id"), result)
    tables = {table: pl.concat(frames, how="diagonal_relaxed") for table, frames in result.tables.items()}
    if "canonical_lines" in tables:
        tables["canonical_lines"] = evidence.with_twins(tables, statements)
    return tables


def _add_unread(statements: pl.DataFrame, lines: pl.DataFrame, result: Canonical) -> None:
    """A statement that was filed and follows no form is still on record, so that it is not taken for unfiled."""
    unread = statements.filter(pl.col("withheld").is_not_null())
    if not unread.is_empty():
        pages = lines.join(unread, on="statement_id", how="semi").group_by("statement_id").agg(pl.col("page").min())
        result.add("canonical_columns", pages.with_columns(is_prior=False, figures=0, is_withheld=True))


def _match_codes(
    statements: pl.DataFrame, lines: pl.DataFrame, known: dict[str, Form], mappings: Sequence[ConceptMapping]
) -> pl.DataFrame:
    codes = pl.DataFrame(
        [(f.name, row.code, i) for f in known.values() for i, row in enumerate(f.rows) if row.code],
        schema={"form": pl.String, "code": pl.String, "position": pl.Int32},
        orient="row",
    )
    coded = lines.select("statement_id", "line", pl.col("code").str.strip_chars_start("0 "))
    coded = coded.join(statements["statement_id", "form"].drop_nulls(), on="statement_id")
    is_concept = pl.col("form").str.starts_with("ifrs_")
    concepts = coded.filter(is_concept)["code"].unique()
    if own := {code: f"#{i}" for i, mapping in enumerate(mappings) for code in concepts if mapping.fits(code)}:
        coded = coded.with_columns(pl.col("code").replace(own))
    # Most concepts of a report are no row of a statement. They are counted by file.
    matched = coded.join(codes, on=["form", "code"], how="left").drop("code")
    return matched.filter(pl.col("position").is_not_null() | ~is_concept)


def _match_text(statements: pl.DataFrame, lines: pl.DataFrame) -> pl.DataFrame:
    """Matches are cached by layout, which most statements share with many others."""
    year = pl.coalesce(pl.col("period_end").dt.year(), "fiscal_year")
    printed = statements.filter(pl.col("form").is_null()).select("statement_id", "kind", "method", year=year)
    stubs = pl.struct("mark", "label", *PERIODS, "doubtful")
    own_lines = lines.join(printed, on="statement_id", how="semi").sort("line")
    layouts = own_lines.group_by("statement_id").agg("line", stubs.alias("stubs")).join(printed, on="statement_id")
    found = [
        match_lines(kind, [Line(**line) for line in own], year, is_partial=method == "table")
        for kind, own, year, method in layouts["kind", "stubs", "year", "method"].iter_rows()
    ]
    layouts = layouts.select(
        "statement_id",
        "line",
        form=pl.Series([m and m.form.name for m in found], dtype=pl.String),
        position=pl.Series([m and list(m.rows) for m in found], dtype=pl.List(pl.Int32)),
    )
    return (
        layouts.drop_nulls("form").explode("line", "position").with_columns(pl.col("position").replace(UNMATCHED, None))
    )


def _convert(form: Form, statements: pl.DataFrame, lines: pl.DataFrame, result: Canonical) -> None:
    lines = lines.with_columns(item=pl.lit(pl.Series(list(form.position))).gather("position"))
    lines = _with_net_gaps(lines.with_columns(*map(_doubt, PERIODS)))
    pages = lines.group_by("index").agg(pl.col("page").min()).sort("index")["page"]
    is_cost = pl.col("position").is_in(form.costs).fill_null(False)
    # Printed IFRS statements were proved by their own sums, of which the form knows only a few.
    is_proved = statements["method"].is_in(["text", "ocr"]).to_numpy() & form.name.startswith("ifrs_")
    is_whole = ~statements["method"].is_in(["table", "xbrl"]).to_numpy() & ~is_proved
    published = {}
    for period in PERIODS:
        amounts, states = _matrices(form, statements, lines, period)
        checked = identities.check(form, amounts, states, is_whole)
        checked.fails[is_proved] = False
        if form.statement == "cash_flow":
            added = lines.filter(pl.col("position").is_null(), pl.col(period) != 0).sort("line")
            identities.count_added_rows(checked, dict(added.group_by("index").agg(period).iter_rows()))
        is_refused = statements["withheld"].cast(pl.String).str.contains(period).fill_null(False).to_numpy()
        is_withheld = is_refused | identities.is_unreliable(checked)
        by_sums = np.where(is_proved[:, None], evidence.PROVED, evidence.by_sums(form, checked, states))
        by_sums = by_sums[lines["index"], lines["position"].fill_null(0)]
        published[f"{period}_evidence"] = _evidence(pl.Series(by_sums), period)
        checked.values[is_withheld] = np.nan
        is_filed = (np.nan_to_num(amounts) != 0).any(axis=1) | (states == DOUBTFUL).any(axis=1) | is_refused
        if period == "current":  # a company whose figures are all zero has still filed
            is_filed |= (statements["years_back"].to_numpy() == 0) & (states != ABSENT).any(axis=1)
        key = statements.select("statement_id", is_prior=period == "prior")
        items = pl.DataFrame(identities.harmonised(form, checked.values, states), nan_to_null=True)
        items = items.select(name for name in items.columns if name in statement_of_amounts())
        facts = {"figures": (states == PRINTED).sum(axis=1), "page": pages, "is_withheld": is_withheld}
        facts |= _landmarks(form, checked.values, items)
        result.add(f"canonical_{form.statement}", key.hstack(items).filter(is_filed))
        result.add("canonical_columns", key.with_columns(form=pl.lit(form.name), **facts).filter(is_filed))
        _report_sums(form, key, checked, result)
        result.add_issues(key.filter(is_withheld), "statement_withheld")
        result.add_issues(key.filter(checked.has_negated_costs), "costs_negative")
        _report_lines(lines.with_columns(is_prior=period == "prior"), period, result)
        is_shown = pl.lit(pl.Series(is_filed & ~is_withheld)).gather("index") & ~pl.col(f"{period}_is_doubtful")
        is_negated = pl.lit(pl.Series(checked.has_negated_costs)).gather("index") & is_cost
        published[period] = pl.when(is_shown).then(pl.when(is_negated).then(0 - pl.col(period)).otherwise(period))
    shown = lines.select("statement_id", "line", "item", **published)
    result.add("canonical_lines", shown.filter(pl.any_horizontal(pl.col("item", *PERIODS).is_not_null())))
    if form.statement == "assets":
        _report_net(lines, result)


def _evidence(by_sums: pl.Series, period: str) -> pl.Expr:
    found = pl.when(pl.col("position").is_not_null()).then(by_sums).otherwise(evidence.UNCHECKED)
    if period == "current":
        found = pl.max_horizontal(found, "by_net")
    return found.cast(pl.Int8)


def _landmarks(form: Form, values: np.ndarray, items: pl.DataFrame) -> dict[str, pl.Series]:
    in_sums = sorted({row for total, terms, _ in form.identities for row in (total, *terms)})
    largest = np.fmax.reduce(np.abs(values[:, in_sums]), axis=1, initial=np.nan)
    profit = items.get_column("current_year_result", default=pl.Series([None] * len(items), dtype=pl.Float64))
    return {"largest": pl.Series(largest, nan_to_null=True), "profit": profit}


def _doubt(period: str) -> pl.Expr:
    return pl.col("doubtful").str.contains(period).fill_null(False).alias(f"{period}_is_doubtful")


def _matrices(form: Form, statements: pl.DataFrame, lines: pl.DataFrame, period: str) -> tuple[np.ndarray, np.ndarray]:
    lines = lines.drop_nulls("position")
    cells = lines["index"].to_numpy(), lines["position"].to_numpy()
    printed = lines[period].to_numpy()
    amounts = np.full((len(statements), len(form.rows)), np.nan)
    states = np.full(amounts.shape, ABSENT, np.int8)
    amounts[cells] = printed
    states[cells] = np.where(np.isnan(printed), BLANK, PRINTED)
    # A coded row that is given twice, with different amounts, is doubtful too.
    is_doubtful = lines[f"{period}_is_doubtful"].to_numpy() | (np.nan_to_num(amounts[cells]) != np.nan_to_num(printed))
    states[cells[0][is_doubtful], cells[1][is_doubtful]] = DOUBTFUL
    amounts[states == DOUBTFUL] = np.nan

    # Tax XML and RÚZ reports come without their blank rows. In XBRL or a list, a row with no figure is unknown.
    is_listed = (statements["method"] == "xbrl").to_numpy() | form.name.endswith("_listed")
    states[is_listed[:, None] & (states == BLANK)] = ABSENT
    extents = np.array([row.extent for row in form.rows])
    is_in_extent = extents <= np.where(states != ABSENT, extents, 0).max(axis=1, keepdims=True)
    states[statements["method"].is_in(["xml", "register"]).to_numpy()[:, None] & is_in_extent & (states == ABSENT)] = (
        BLANK
    )
    return amounts, states


def _report_sums(form: Form, key: pl.DataFrame, checked: Checked, result: Canonical) -> None:
    if not checked.fails.any():
        return
    column, identity = np.nonzero(checked.fails)
    totals = np.array([identity.total for identity in form.identities], int)[identity]
    found = checked.values[column, totals]
    failed = key[column].with_columns(
        item=pl.Series(list(form.position)).gather(totals),
        found=found,
        expected=found - checked.gaps[column, identity],
    )
    result.add_issues(failed.filter(pl.col("found").is_not_nan()), "sum_mismatch")


def _report_lines(lines: pl.DataFrame, period: str, result: Canonical) -> None:
    unknown = lines.filter(pl.col("item").is_null(), pl.col(period) != 0)
    result.add_issues(unknown.with_columns(found=period), "unknown_row")
    result.add_issues(lines.filter(f"{period}_is_doubtful").drop_nulls("item"), "figure_withheld")


def _with_net_gaps(lines: pl.DataFrame) -> pl.DataFrame:
    gap = pl.Series(identities.net_gap(*(lines[name].to_numpy() for name in ("gross", "correction", "current"))))
    is_checked = pl.col("gross").is_not_null() & pl.col("doubtful").is_null()
    outcome = pl.when(gap.abs() > identities.tolerance(2)).then(evidence.AS_PRINTED).otherwise(evidence.PROVED)
    return lines.with_columns(net_gap=gap, by_net=pl.when(is_checked).then(outcome))


def _report_net(lines: pl.DataFrame, result: Canonical) -> None:
    wrong, net = lines.filter(by_net=evidence.AS_PRINTED).drop_nulls("item"), pl.col("current").fill_null(0)
    result.add_issues(wrong.with_columns(found=net, expected=net - pl.col("net_gap"), is_prior=False), "net_mismatch")


@cache
def row_frame() -> pl.DataFrame:
    """For lines that a structured format gives without their label."""
    rows = [
        (form.name, row.item, row.labels[0] or czech_labels().get(row.item))
        for form in every_form().values()
        for row in form.rows
    ]
    return pl.DataFrame(rows, schema=["form", "item", "label"], orient="row")
