"""Pages a second from PDF to checked lines, on one core, against a plain pdfplumber table loop.

python -m benchmarks.text_pdfs FOLDER
"""

import io
import sys
from pathlib import Path

import pdfplumber

from benchmarks.measuring import best_seconds
from extract.limits import Limits
from extract.page import rows
from extract.pdf.document import PdfDocument, open_pdf
from extract.text import fold
from transform.interpret.pages import bands
from transform.interpret.pages.read_again import read_text_layer
from transform.lexicon import captions, dates, grammar, heading, split_words, units, wording
from transform.lexicon.readers import pdf_wording
from transform.mapping import matching, similarity
from transform.mapping.vocabulary import kinds_of
from transform.prove.proving import proved

_CACHES = (
    *(fold, split_words, kinds_of, matching.match, similarity.comparer, similarity.words_of, similarity.poles_of_word),
    *(
        cached
        for module in (rows, bands, captions, dates, grammar, heading, units, wording)
        for cached in vars(module).values()
        if hasattr(cached, "cache_clear") and cached.__module__ == module.__name__
    ),
)


def main(folder: str) -> None:
    files = [path.read_bytes() for path in sorted(Path(folder).rglob("*.pdf"))]
    pages = sum(len(open_pdf(data)) for data in files)

    def bonita() -> None:
        # Start cold each time: with warm caches, these same files would cost almost nothing to match.
        for cached in _CACHES:
            cached.cache_clear()
        for data in files:
            proved(read_text_layer(PdfDocument(data, Limits(), pdf_wording())))

    def baseline() -> None:
        for data in files:
            with pdfplumber.open(io.BytesIO(data)) as document:
                for page in document.pages:
                    page.extract_tables()

    # In turns, so that both meet the same load on the machine.
    rounds = [(best_seconds(bonita, 2), best_seconds(baseline, 1)) for _ in range(4)]
    ours, theirs = (pages / min(seconds) for seconds in zip(*rounds, strict=True))
    print(f"{len(files)} files, {pages} pages")
    print(f"Bonita {ours:.1f} pages/s, pdfplumber extract_tables {theirs:.1f} pages/s: {ours / theirs:.1f} times")


if __name__ == "__main__":
    main(*sys.argv[1:])
