"""Marts of what was filed."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import polars as pl
import pyarrow as pa

from scoring.measures import MEASURES, with_measures
from transform import quality
from transform.choosing.corrections import with_consequences
from transform.choosing.rows import choose
from transform.choosing.vintage import before_replacements
from transform.mapping.evidence import EVIDENCE
from transform.placing.periods import FiledPeriods
from warehouse.marts import definition as d
from warehouse.marts.definition import COMPANY_KEY, PERIOD, PERIOD_KEY, Mart, count, day, flag, number, text
from warehouse.marts.dimensions import item_labels
from warehouse.release.parquet import ROW_GROUP, decoded_rows
from warehouse.release.parts import YEAR, by_ledger, part
from warehouse.release.writing import PartWriter

_ROLES = "own (the period's own filing), comparative (a later filing's column), table or correction"
_WORKING_TABLES = ("unread_incomes", "first_filed", "evidence_counts", "with_figures")
DERIVATIONS = {name: measure.derivation.expr for name, measure in MEASURES.items() if measure.derivation}

MARTS = {
    "statement_lines": Mart(
        "One row per printed figure, net, for both years of every filing. Blank cells have no row.",
        (),
        {
            **PERIOD,
            "file": d.FILE,
            "page": d.PAGE,
            "statement": d.STATEMENT,
            "line": count("Position of the line in its statement, from 0."),
            "mark": text("The row's mark as printed, such as C.II.1."),
            "item": text("Canonical item, or null for a row that the form lacks. It joins to items."),
            "form_row": text("The row's name in its form. It differs from item only in Slovak and IFRS forms."),
            "label": text("The row's label as printed."),
            "amount": number("The printed figure in whole currency units, not harmonised."),
            "currency": d.CURRENCY,
            "unit": d.UNIT,
            "is_comparative": flag("The figure is from a column for an earlier period than the filing's own."),
            "is_consolidated": d.IS_CONSOLIDATED,
            "method": text("How it was read: text, ocr, xml, table, xbrl or register."),
            "row": count("Row of a table file."),
            "top": number("Distance of the line from the top of the upright page, in points."),
            "evidence": text(
                "proved (it is in an identity that holds), unchecked (in none), "
                "or as_printed (in one that the document itself breaks)."
            ),
        },
    ),
    "financials": Mart(
        "One row per company-period: every item and measure, comparable across eras, in whole currency units. "
        "Null is unknown, not zero. Flows are for the period as it was, not annualised.",
        PERIOD_KEY,
        {
            **PERIOD,
            "period_start": day("First day of the period, where the source gives it."),
            "is_date_assumed": flag("Its sources give only a year, so 31 December stands in for the balance date."),
            "currency": d.CURRENCY,
            "is_consolidated": d.IS_CONSOLIDATED,
            "filed_on": day("When the last of the period's sources was filed, where known."),
            "source": text("own, comparative or table: the best kind of source that the period has."),
            **{item: number(f"{english} ({czech}).") for item, (english, czech) in item_labels().items()},
        },
    ),
    "sources": Mart(
        "Which file each statement of a company-period was taken from.",
        (),
        {
            **PERIOD,
            "statement": text("assets, liabilities, income, cash_flow, or table for a row of a panel or long facts."),
            "file": d.FILE,
            "sha256": d.SHA256,
            "role": text(f"{_ROLES}."),
            "form": text("The layout that the statement follows."),
            "page": count("The page on which the statement starts."),
            "row": count("Row of a table file; for long facts, the first of the period's rows."),
            "unit": d.UNIT,
            "items": text("The items that a table gave, where the period has other sources too."),
            "note": text("The note of a correction."),
        },
    ),
    "restatements": Mart(
        "Figures on which a source that was not used differs from the one that was.",
        (),
        {
            **PERIOD,
            "item": d.ITEM,
            "amount": number("The amount used."),
            "file": text("The file it comes from."),
            "role": text(f"{_ROLES}."),
            "other_amount": number("The amount not used."),
            "other_file": text("The file that one comes from."),
            "other_role": text("That file's role."),
            "difference": number("The amount used less the other."),
        },
    ),
    "quality_issues": Mart(
        "Everything found wrong or doubtful in the input. The key is null for an issue of a whole file.",
        (),
        {
            **PERIOD,
            "file": d.FILE,
            "page": d.PAGE,
            "severity": text("error (something is withheld), warning (loaded as printed) or info."),
            "code": text("The kind of issue."),
            "item": text("The item or field concerned."),
            "found": number("The amount in the source."),
            "expected": number("The amount that the other figures imply."),
            "message": text("The issue in words."),
            "other_file": text("The file that it conflicts with, or the ledger whose customers it shares."),
        },
    ),
}


@part(
    writes=["financials", "sources", "restatements", "quality_issues", "statement_lines", *_WORKING_TABLES],
    reads=["filed_figures"],
    division=by_ledger("period_ledger", *COMPANY_KEY, YEAR),
)
def figures(writer: PartWriter, filed_figures: FiledPeriods) -> None:
    """Chooses a source for each figure of the due company-years, and writes the figures, sources and issues."""
    tables = with_consequences(filed_figures.table_rows(), filed_figures.corrected_figures())
    candidates, amounts_of = filed_figures.with_proof(tables), filed_figures.amounts
    chosen = choose(candidates, amounts_of, tables, DERIVATIONS)
    if originals := before_replacements(candidates, tables):
        first_filed = choose(originals[0], amounts_of, originals[1], DERIVATIONS).financials
        writer.write("first_filed", MARTS["financials"].conform(with_measures(first_filed.lazy()).collect()))
    issues = [filed_figures.issues(), chosen.issues] if len(candidates) else [chosen.issues]
    issues += quality.across_statements(chosen.financials, chosen.sources)
    made = {
        "financials": with_measures(chosen.financials.lazy()).collect(),
        "sources": chosen.sources,
        "restatements": chosen.restatements.sort(*PERIOD_KEY, "item", "other_file", "other_amount"),
        "quality_issues": quality.with_messages(issues),
        "unread_incomes": filed_figures.unread_incomes(),
        "with_figures": chosen.financials.select(PERIOD_KEY),
    }
    with ThreadPoolExecutor(pl.thread_pool_size()) as pool:  # the writer of the lines uses one core
        writing = pool.map(writer.write, made, made.values())
        if len(candidates):
            _write_lines(writer, filed_figures)
        list(writing)


def _write_lines(writer: PartWriter, filed: FiledPeriods) -> None:
    """Writes `statement_lines`, and how many figures of each kind of evidence a company's year has."""
    columns = filed.candidates.with_columns(statement="kind", is_comparative=pl.col("distance") > 0)
    keys = MARTS["statement_lines"].conform(columns)
    counts = np.zeros((len(columns), len(EVIDENCE)), np.int32)

    def counted(lines: pl.DataFrame) -> pa.Table:
        cells = lines["turn"].to_numpy() * len(EVIDENCE) + lines["evidence"].to_numpy()
        counts[:] += np.bincount(cells, minlength=counts.size).reshape(counts.shape)
        return decoded_rows(keys, lines, {"evidence": EVIDENCE})

    for partition in writer.partitions:
        writer.write_stream(
            "statement_lines", partition, map(counted, filed.statement_lines(partition.year, ROW_GROUP))
        )
    company_year = (*COMPANY_KEY, "fiscal_year")
    by_column = columns.select(company_year).hstack(pl.DataFrame(counts, list(EVIDENCE), orient="row"))
    with_figures = by_column.filter(pl.sum_horizontal(EVIDENCE) > 0)
    writer.write("evidence_counts", with_figures.group_by(company_year, maintain_order=True).sum())
