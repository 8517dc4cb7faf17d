"""Reads a PDF, checks what it found against the forms, and reads again where that fails."""

from extract.options import Options
from extract.pdf.document import PdfDocument
from extract.reading import Reading, Statement, UnreadableError
from transform.verdict import judge


def read_pages(data: bytes, file_format: str, options: Options) -> Reading:
    if file_format == "image":
        raise UnreadableError("a scan: its pages are images with no text layer", "unsupported")
    return read_text_layer(PdfDocument(data, options.limits))


def read_text_layer(document: PdfDocument) -> Reading:
    """pdfplumber takes the pages of any statement that fails its checks, and is believed if it does better."""
    reading = document.reading()
    faults = [_faults(statement) for statement in reading.statements]
    pages = {ln.page for s, count in zip(reading.statements, faults, strict=True) if count for ln in s.lines if ln.page}
    if not pages:
        return reading
    try:
        document.read_again(sorted(pages))
        second = document.reading()
    except Exception:  # pdfplumber gives up on some files that pdfium reads
        return reading
    is_better = len(second.statements) >= len(faults) and sum(map(_faults, second.statements)) < sum(faults)
    return second if is_better else reading


def _faults(statement: Statement) -> int:
    verdict = judge(statement)
    return verdict.faults if verdict else len(statement.lines) * statement.has_title
