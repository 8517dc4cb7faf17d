"""Reads a PDF or an image, checks what it found against the forms, and reads again where that fails."""

import re
from collections.abc import Callable
from contextlib import closing

from extract.faults import is_machine_fault
from extract.options import Options, ScanLeftError
from extract.page.cells import has_amounts
from extract.page.words import TextLine
from extract.pdf.document import PdfDocument
from extract.reading import Reading, Statement, UnreadableError
from transform.checking.findings import REMEDY, doubt
from transform.checking.gate import admit
from transform.checking.printed import read_statements
from transform.checking.repair import SecondLooks, repair
from transform.checking.signs import settle_signs
from transform.checking.statement_check import judge
from transform.mapping.identities import PERIODS

_FEWEST_ROWS = 4
_MOST_WIDENINGS = 3  # of the search for a missing statement, to the tables around those found
_FEW_PICTURES = 10  # pages beside statements in text, which a glance will settle


def read_pages(data: bytes, file_format: str, options: Options) -> Reading:
    if file_format == "image":
        if options.leaves_scans:
            raise ScanLeftError
        return _read_pictures(data, None, [], options)
    document = PdfDocument(data, options.limits)
    reading = read_text_layer(document)
    read = {page for statement in reading.statements if judge(statement) for page in _pages(statement)}
    pages = document.pages_for_ocr(read)
    if options.leaves_scans and len(pages) > (_FEW_PICTURES if read else 0):
        raise ScanLeftError
    reading = _read_pictures(data, document, pages, options) if pages else proved(reading)
    if document.is_ifrs and not any(map(judge, reading.statements)):
        raise UnreadableError("IFRS statements in a PDF follow no statutory form", "unsupported")
    if document.has_attachments and not reading.statements and not reading.status:
        raise UnreadableError("it is a cover: the files attached to it are listed on their own", "no_statements")
    return reading


def read_text_layer(document: PdfDocument) -> Reading:
    """pdfplumber takes the pages of any statement that fails its checks, and is believed if it does better."""
    reading = read_statements(document.pages, (), "pdf")
    faults = [_faults(statement) for statement in reading.statements]
    pages = {page for own, count in zip(reading.statements, faults, strict=True) if count for page in _pages(own)}
    if not pages:
        return reading
    try:
        again = document.pages | document.read_again(sorted(pages))
        second = read_statements(again, (), "pdf")
    except Exception as fault:  # pdfplumber gives up on some files that pdfium reads
        if is_machine_fault(fault):
            raise
        return reading
    if len(second.statements) < len(faults) or sum(map(_faults, second.statements)) >= sum(faults):
        return reading
    document.pages = again
    return second


def proved(reading: Reading, second_looks: Callable[[Statement], SecondLooks] | None = None) -> Reading:
    """Settles what the sums can settle, and passes the statements through the gate."""
    for statement in reading.statements:
        if len(statement.withheld) < len(PERIODS):
            _mend(statement, second_looks(statement) if second_looks and statement.method == "ocr" else None)
    admit(reading)
    if reading.status == "needs_review" and ". " not in (reading.reason or ""):
        reading.reason = f"{reading.reason}. {REMEDY}"
    return reading


def _mend(statement: Statement, second_looks: SecondLooks | None) -> None:
    unsettled = settle_signs(statement)
    if second_looks:
        repair(statement, second_looks)
        if any(line.doubtful for line in statement.lines):  # a sum with a withheld figure no longer shows its fault
            for period, lines in unsettled.items():
                doubt(statement, lines, period)
        unsettled = settle_signs(statement)
    for period, lines in unsettled.items():
        doubt(statement, lines, period)


def _read_pictures(data: bytes, document: PdfDocument | None, pdf_pages: list[int], options: Options) -> Reading:
    from extract.ocr.document import open_scan  # slow to import, and most files never need it
    from extract.ocr.page import Care

    printed = document.pages if document else {}
    with closing(open_scan(data, document is not None, options)) as scan:

        def read(scanned: dict[int, list[TextLine]]) -> Reading:
            return read_statements(printed | scanned, scanned, "pdf" if document else "image")

        scan.read_likely(pdf_pages or range(1, scan.pictures.pages + 1), printed)
        reading = read(scan.lines)
        for _ in range(_MOST_WIDENINGS):
            pages = {page for statement in reading.statements for page in _pages(statement)}
            if (reading.status is None and _has_every_kind(reading)) or not scan.read_more(pages):
                break
            reading = read(scan.lines)
        proved(reading, scan.second_looks)
        for care in (Care.DETECTED, Care.FULL):
            if pages := _pages_in_doubt(reading, scan.lines, scan.promising):
                again = scan.lines | scan.read_again(pages, care)
                if _merit(second := proved(read(again), scan.second_looks)) > _merit(reading):
                    reading, scan.lines = second, again
        for statement in reading.statements:
            scan.illustrate(statement)
    return reading


def _has_every_kind(reading: Reading) -> bool:
    return {statement.kind for statement in reading.statements if judge(statement)} >= {
        "assets",
        "liabilities",
        "income",
    }


def _pages_in_doubt(reading: Reading, scanned: dict[int, list[TextLine]], promising: set[int]) -> set[int]:
    """Those with a complaint, and tables that gave nothing where a statement is missing."""
    named = {int(page) for page in re.findall(r"page (\d+)", reading.reason or "")}
    pages = set(named)
    for statement in reading.statements:
        if statement.withheld or (named & _pages(statement) and _faults(statement)):
            pages |= _pages(statement)
        pages |= {line.page for line in statement.lines if line.doubtful and line.page}
        if statement.heading.unit is None or statement.heading.year is None:
            pages |= set(sorted(_pages(statement))[:1])
    if reading.status or not _has_every_kind(reading):
        used = {page for statement in reading.statements for page in _pages(statement)}
        unused = promising - used if used else scanned
        pages |= {page for page in unused if sum(map(has_amounts, scanned[page])) >= _FEWEST_ROWS}
    return pages & scanned.keys()


def _merit(reading: Reading) -> tuple[int, ...]:
    """More sums that hold, then fewer complaints, then more of the headings."""
    checks = [check for statement in reading.statements if not statement.withheld and (check := judge(statement))]
    facts = sum((s.heading.unit is not None) + (s.heading.year is not None) for s in reading.statements)
    holds, faults = sum(int(check.checked.holds.sum()) for check in checks), sum(map(_faults, reading.statements))
    return holds, reading.status is None, -faults, facts


def _pages(statement: Statement) -> set[int]:
    return {line.page for line in statement.lines if line.page}


def _faults(statement: Statement) -> int:
    check = judge(statement)
    return (check.faults if check else 0) + 10 * len(statement.withheld)
