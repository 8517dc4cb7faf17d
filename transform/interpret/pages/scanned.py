"""Reads a scan cheaply, and spends more only on the rows, and then the pages, that do not prove out."""

from dataclasses import replace
from itertools import product

from extract.findings import Severity
from extract.ocr.document import Scan
from extract.ocr.page import Band, Care
from extract.page.cells import has_amounts
from extract.page.words import TextLine
from extract.pdf.document import PdfDocument
from extract.reading import Reading, Statement
from transform.interpret.pages.printed import read_statements
from transform.mapping.matching import UNMATCHED
from transform.prove.proving import faults_of, has_every_kind, pages_of, proved
from transform.prove.statement_check import checks_of, match_of

_FEWEST_ROWS = 4
_AROUND_A_ROW = 30  # points, which take in its neighbours and a wrapped label
_MOST_IN_BANDS = 400  # points of a page's height, beyond which all of it may as well be read
_MOST_WIDENINGS = 3  # of the search for a missing statement, to the tables around those found


def read_scan(scan: Scan, document: PdfDocument | None, pdf_pages: list[int]) -> Reading:
    """The proved reading of a scan, whose lines are left in `scan`. An image file has no document."""
    printed = document.pages if document else {}

    def read(scanned: dict[int, list[TextLine]]) -> Reading:
        return read_statements(printed | scanned, scanned, "pdf" if document else "image")

    scan.read_likely(pdf_pages if document else range(1, scan.pictures.pages + 1), printed)
    reading = read(scan.lines)
    for _ in range(_MOST_WIDENINGS):
        pages = pages_of(*reading.statements)
        if (reading.status is None and has_every_kind(reading)) or not scan.read_more(pages):
            break
        reading = read(scan.lines)
    proved(reading, scan.second_looks)
    for is_by_rows, care in product((True, False), (Care.DETECTED, Care.FULL)):
        pages = _pages_in_doubt(reading, scan.lines, scan.promising, is_by_rows)
        if bands := _bands_in_doubt(reading, pages) if is_by_rows else {page: [] for page in pages}:
            again = scan.lines | scan.read_again(bands, care)
            if _merit(second := proved(read(again), scan.second_looks)) > _merit(reading):
                reading, scan.lines = second, again
    for statement in reading.statements:
        scan.illustrate(statement)
    return reading


def _pages_in_doubt(
    reading: Reading, scanned: dict[int, list[TextLine]], promising: set[int], is_by_rows: bool
) -> set[int]:
    """The pages that a finding names, and tables that gave nothing where a statement is missing."""
    named = {place.page for code, place, *_ in reading.findings if place.page and code.severity >= Severity.REVIEW}
    pages = set(named)
    for statement in reading.statements:
        if statement.withheld or (named & pages_of(statement) and faults_of(statement)):
            pages |= pages_of(statement)
        if is_by_rows or not _adds_up_as_first_read(statement):
            pages |= {line.page for line in statement.lines if line.doubtful and line.page}
        if statement.heading.unit is None or statement.heading.year is None:
            pages |= set(sorted(pages_of(statement))[:1])
    if reading.status or not has_every_kind(reading):
        used = pages_of(*reading.statements)
        unused = promising - used if used else scanned
        pages |= {page for page in unused if sum(map(has_amounts, scanned[page])) >= _FEWEST_ROWS}
    return pages & scanned.keys()


def _adds_up_as_first_read(statement: Statement) -> bool:
    """Whether its doubts are only of single cells, which the rest of their pages cannot settle."""
    lines, matched = list(statement.lines), match_of(statement)
    for index, column, amount, *_ in (note for note in statement.cell_notes if not note.is_repair):
        # Ink beside a line that is no row, such as a wrapped formula, is mostly that of its neighbour's figures.
        if amount is not None or (matched and matched.rows[index] == UNMATCHED):
            others = [other for other in (lines[index].doubtful or "").split() if other != column]
            lines[index] = lines[index]._replace(**{column: amount}, doubtful=" ".join(others) or None)  # type: ignore[arg-type]
    return not faults_of(replace(statement, lines=lines))


def _bands_in_doubt(reading: Reading, pages: set[int]) -> dict[int, list[Band]]:
    """Where on those pages the rows stand that are unread, fit no row of the form, or have a wrong net amount."""
    rows = set()
    for check in checks_of(reading.statements):
        faulty = {*check.unknown_lines, *check.wrong_net_lines}
        for index, line in enumerate(check.statement.lines):
            if (line.doubtful or index in faulty) and line.page in pages and line.top and line.bottom:
                rows.add((line.page, line.top - _AROUND_A_ROW, line.bottom + _AROUND_A_ROW))
    bands: dict[int, list[Band]] = {}
    for page, top, bottom in sorted(rows):
        on_page = bands.setdefault(page, [])
        if on_page and top < on_page[-1][1] + _AROUND_A_ROW:
            above = on_page.pop()
            top, bottom = above[0], max(above[1], bottom)
        on_page.append((top, bottom))
    return {page: spans for page, spans in bands.items() if sum(end - start for start, end in spans) < _MOST_IN_BANDS}


def _merit(reading: Reading) -> tuple[int, ...]:
    """More sums that hold, then fewer complaints, then more of the headings."""
    checks = checks_of(statement for statement in reading.statements if not statement.withheld)
    facts = sum((s.heading.unit is not None) + (s.heading.year is not None) for s in reading.statements)
    holds, faults = sum(int(check.checked.holds.sum()) for check in checks), sum(map(faults_of, reading.statements))
    return holds, reading.status is None, -faults, facts
