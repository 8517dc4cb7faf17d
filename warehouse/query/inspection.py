"""What Bonita sees in one file. It maps the reading as a run would, in memory."""

import io
from collections.abc import Iterator, Sequence

import polars as pl

from extract.reading import UNKNOWN_CURRENCY, Heading, Reading, Statement
from transform.forms.listed import every_form
from transform.mapping.canonical import to_canonical
from transform.mapping.concepts import ConceptMapping
from transform.mapping.evidence import EVIDENCE
from transform.prove.withholding import line_place, name_of
from transform.quality import with_messages
from warehouse.store.batches import KeyedReading, as_batch
from warehouse.store.schema import raw_frames

Block = str | pl.DataFrame
_SHOWN_RECORDS = 5
_SHOWN_COLUMNS = 8
_UNITS = {1: "whole", 1e3: "thousands of", 1e6: "millions of"}


def describe(reading: Reading, path_ids: list[str], mappings: Sequence[ConceptMapping]) -> Iterator[Block]:
    """The texts and tables that `bonita inspect` prints for one reading."""
    yield f"Format: {reading.format}"
    lacks = [lack for statement in reading.statements for lack in _lacks(statement.heading, path_ids)]
    canonical = _mapped(reading, mappings)
    for number, statement in enumerate(reading.statements):
        if canonical and number in canonical["canonical_columns"]["statement_id"]:
            yield from _statement(statement, {n: t.filter(statement_id=number) for n, t in canonical.items()}, path_ids)
    for kind in dict.fromkeys(kind for kind, _ in reading.tables):
        yield from _records(kind, [parquet for table_kind, parquet in reading.tables if table_kind == kind])
    for title, texts in (("Left out", reading.remarks), ("Warnings", reading.warnings)):
        if texts:
            yield "\n".join([f"\n{title}:", *(f"  {text}" for text in dict.fromkeys(texts))])
    reasons = [*dict.fromkeys(lacks), *filter(None, [reading.reason])]
    if any(line.doubtful for statement in reading.statements for line in statement.lines):
        reasons.append("doubtful figures are withheld")
    if reasons:
        yield f"\nOutcome: {reading.status or 'needs_review'}: {'; '.join(reasons)}"
    elif reading.tables or canonical:
        yield "\nOutcome: it would load, unless the company's other filings contradict it"
    else:
        yield "\nOutcome: no_statements: no balance sheet, income statement or cash flow statement was found"


def _mapped(reading: Reading, mappings: Sequence[ConceptMapping]) -> dict[str, pl.DataFrame]:
    if not reading.statements:
        return {}
    frames = raw_frames(as_batch([KeyedReading("", "", reading)]).frames)
    tables = to_canonical(frames["raw_statements"], frames["raw_lines"], mappings)
    return tables if len(tables.get("canonical_columns", ())) else {}


def _lacks(heading: Heading, path_ids: list[str]) -> Iterator[str]:
    """What a statement's heading lacks for it to be placed, in words."""
    remedy = "which a title or a manifest can give"
    if not heading.company_id and not path_ids:
        yield f"no IČO, {remedy}"
    if not heading.year:
        yield f"no balance date, {remedy}"
    if not heading.unit:
        yield f"no unit, {remedy}"
    if heading.currency == UNKNOWN_CURRENCY:
        yield f"no currency, {remedy}"
    if heading.is_interim:
        yield "an interim statement"


def _statement(statement: Statement, canonical: dict[str, pl.DataFrame], path_ids: list[str]) -> Iterator[Block]:
    heading, first = statement.heading, statement.lines[0]
    company = heading.company_id or (f"{path_ids[0]} (from the path)" if path_ids else "unknown")
    period = f"{heading.period_start} to " if heading.period_start else ""
    unit = f"{_UNITS.get(heading.unit, heading.unit)} {heading.currency or 'CZK'}" if heading.unit else "unknown"
    scope = ", consolidated" if heading.is_consolidated else ""
    where = f", from {line_place(statement).text('en')}" if first.page or first.row else ""
    yield f"\n{name_of(statement.kind).template('en').capitalize()}{where}{scope}"
    yield f"  Company: {company} {heading.name or ''}".rstrip()
    yield f"  Period: {period}{heading.period_end or heading.year or 'unknown'}; unit: {unit}"
    if statement.columns:
        yield "  Columns: " + "; ".join(f"{role} is {place}" for role, place in statement.columns.items())
    if "canonical_lines" not in canonical:
        return
    lines = canonical["canonical_lines"].drop_nulls("item")
    for name in ("current", "prior"):
        counts = lines.drop_nulls(name)[f"{name}_evidence"].value_counts(sort=True).rows()
        evidence = ", ".join(f"{count} {EVIDENCE[kind].replace('_', ' ')}" for kind, count in counts)
        if evidence or name in statement.withheld:
            yield f"  Figures, {name}: {evidence or 'withheld'}"
    if sums := lines.filter(pl.col("item").is_in(_totals(canonical)), current_evidence=EVIDENCE.index("proved"))[
        "item"
    ].to_list():
        yield f"  Sums that hold: {', '.join(sums)}"
    labels = [line.label or line.code for line in statement.lines]
    issues = canonical["canonical_issues"].with_columns(
        detail=pl.lit(pl.Series(labels, dtype=pl.String)).gather("line")
    )
    yield from (f"  {message}" for message in with_messages([issues])["message"].unique(maintain_order=True))
    if statement.form and statement.method == "table":
        yield "  Rows: " + "; ".join(f"{line.label} is {line.code}" for line in statement.lines if line.code)


def _totals(canonical: dict[str, pl.DataFrame]) -> list[str]:
    """The items that are sums of rows which the statement fills."""
    form = every_form().get(canonical["canonical_columns"]["form"][0])
    given = set(canonical["canonical_lines"].filter(pl.col("current") != 0)["item"])
    sums = form.identities if form else []
    return [
        form.rows[total].item for total, terms, _ in sums if form and any(form.rows[t].item in given for t in terms)
    ]


def _records(kind: str, parquets: list[bytes]) -> Iterator[Block]:
    rows = pl.concat([pl.read_parquet(io.BytesIO(parquet)) for parquet in parquets], how="diagonal_relaxed")
    rows = rows.select(column for column in rows if column.count() and column.name != "is_date_assumed")
    companies = f" of {rows['company_id'].n_unique():,} companies" if "company_id" in rows else ""
    yield f"\nTable of {kind}: {len(rows):,} rows{companies}"
    if "period_end" in rows:
        yield f"  Periods: {', '.join(map(str, rows['period_end'].drop_nulls().unique().sort().tail(12)))}"
    if kind == "panel":
        units: list[float] = rows["unit"].fill_null(1).unique().sort().to_list() if "unit" in rows else []
        yield f"  Unit: {', '.join(f'{unit:,.0f}' for unit in units) or 'none is stated, so 1'}"
    yield f"  Columns: {', '.join(rows.columns[1:])}"
    yield rows.head(_SHOWN_RECORDS).select(rows.columns[:_SHOWN_COLUMNS])
