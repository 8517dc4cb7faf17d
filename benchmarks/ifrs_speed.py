"""A text report of 300 pages, against pdfplumber's `extract_tables`. One core.

    python -m benchmarks.ifrs_speed CORPUS [REPORT...]

The corpus of `benchmarks.ifrs_accuracy` has only excerpts. So each is lengthened with the pages of them all that
are neither covers nor primary statements. pdfplumber is timed on every seventh page, and its time is scaled to all.
"""

import io
import sys
from pathlib import Path

import pdfplumber
import pypdfium2

from benchmarks.ifrs_accuracy import reports_in
from benchmarks.measuring import best_seconds, report
from extract.options import Options
from transform.interpret.files import read_checked
from transform.prove.proving import pages_of

_PAGES, _SAMPLE_STEP = 300, 7


def lengthened(path: Path, others: list[Path]) -> bytes:
    fillers = []
    for other in others:
        source, used = pypdfium2.PdfDocument(other), pages_of(*read_checked(other.read_bytes(), Options()).statements)
        fillers += [(source, index) for index in range(1, len(source)) if index + 1 not in used]
    document, buffer = pypdfium2.PdfDocument(path), io.BytesIO()
    for number in range(_PAGES - len(document)):
        source, index = fillers[number % len(fillers)]
        document.import_pages(source, [index])
    document.save(buffer)
    return buffer.getvalue()


def _extract_tables(data: bytes) -> None:
    with pdfplumber.open(io.BytesIO(data), pages=list(range(1, _PAGES + 1, _SAMPLE_STEP))) as document:
        for page in document.pages:
            page.extract_tables()
            page.close()


def compare(name: str, data: bytes) -> None:
    reading = read_checked(data, Options())
    ours = best_seconds(lambda: read_checked(data, Options()), 1)
    theirs = best_seconds(lambda: _extract_tables(data), 1) * _PAGES / len(range(0, _PAGES, _SAMPLE_STEP))
    what = f"{name} in {_PAGES} pages, {len(reading.statements)} statements, {reading.status or 'loaded'}"
    report(what, ours, "pdfplumber, by a sample", theirs, "under 0.1")


def main(corpus: str, *names: str) -> None:
    paths = [Path(corpus, name) for name in reports_in(Path(corpus)).filter(kind="ifrs")["file"]]
    for path in [Path(corpus, name) for name in names] or paths[:1]:
        compare(path.name, lengthened(path, paths))


if __name__ == "__main__":
    main(*sys.argv[1:])
