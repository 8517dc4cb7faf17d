"""Marts of what was filed."""

from warehouse.marts import definition as d
from warehouse.marts.definition import COMPANY, COMPANY_KEY, PERIOD, PERIOD_KEY, Mart, count, day, flag, number, text
from warehouse.marts.dimensions import item_labels

_ROLES = "own (the period's own filing), comparative (a later filing's column), table or correction"

MARTS = {
    "filings": Mart(
        "One row per input file or archive member, with what became of it. The key is null where unknown.",
        ("file",),
        {
            **PERIOD,
            "file": d.FILE,
            "sha256": d.SHA256,
            "status": text("loaded, needs_review, no_statements, unsupported, rejected, duplicate or withdrawn."),
            "reason": text("Why the file, or part of it, was set aside."),
            "format": text("The kind of file, told from its content."),
            "statements": text("The statements found in it."),
            "is_consolidated": d.IS_CONSOLIDATED,
            "filed_on": day("When it was filed, if a manifest or a register says."),
        },
    ),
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
        },
    ),
    "financials": Mart(
        "One row per company-period: every item and measure, comparable across eras, in whole currency units. "
        "Null is unknown, not zero. Flows are for the period as it was, not annualised.",
        PERIOD_KEY,
        {
            **PERIOD,
            "period_start": day("First day of the period, where the source gives it."),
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
        },
    ),
    "companies": Mart(
        "One row per company that any source names.",
        COMPANY_KEY,
        {
            **COMPANY,
            "name": d.NAME,
            "nace": text("Main activity, as a NACE code."),
            "nace_division": text("Its first two digits."),
            "nace_section": text("Its section letter. It joins to sectors."),
            "legal_form": text("Legal form, as its source gives it."),
            "region": text("Region or district, as its source gives it."),
            "employees": text("Staff or staff band, as its source gives it."),
            "founded": day("When it was founded."),
            "dissolved": day("When it ceased to exist."),
            "has_figures": flag("It has a row in financials."),
        },
    ),
}
