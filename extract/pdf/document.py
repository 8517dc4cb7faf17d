"""A PDF file: which pages are worth reading, and by which reader."""

import re
from collections.abc import Iterable

import pypdfium2

from extract.limits import Limits
from extract.pdf.statements import find_statements
from extract.pdf.text_layer import fast_words, page_text, plumber_words
from extract.pdf.words import TextLine, text_lines
from extract.reading import Reading, UnreadableError

# Dots stand for accented letters, so that the test needs no folding and survives odd encodings.
_STATEMENT_WORDS = re.compile(
    r"rozvaha|aktiva|pasiva|v.kazzisk|v.sledovka|pen..n.chto|cashflow|v.sledekhospoda|.etn.z.v.rka"
)
_LEADING_MARK = re.compile(r"(?<!\S)[A-Z]\. ?[IVX\d*]+\.?(?!\w)")
_IFRS = re.compile(r"v.kazofinan.n.(situaci|pozici)|v.kazfinan.n.(situace|pozice)")


class PdfDocument:
    def __init__(self, data: bytes, limits: Limits) -> None:
        self.data = data
        self.pages: dict[int, list[TextLine]] = {}
        self.image_pages: list[int] = []
        self._is_ifrs = False
        document = open_pdf(data)
        try:
            limits.check("pages", len(document))
            for number, page in enumerate(document, start=1):
                self._read_page(number, page)
        except pypdfium2.PdfiumError as error:
            raise UnreadableError(f"damaged PDF: {error}") from error
        finally:
            document.close()

    def _read_page(self, number: int, page: pypdfium2.PdfPage) -> None:
        text_page = page.get_textpage()
        text = page_text(text_page)
        squeezed = "".join(text.lower().split())
        self._is_ifrs |= bool(_IFRS.search(squeezed))
        if len(squeezed) < 200 and any(page.get_objects(filter=[pypdfium2.raw.FPDF_PAGEOBJ_IMAGE])):
            self.image_pages.append(number)
        elif _STATEMENT_WORDS.search(squeezed) or (number - 1 in self.pages and _may_continue(text)):
            self.pages[number] = text_lines(fast_words(page, text_page, text))
        text_page.close()
        page.close()

    def read_again(self, page_numbers: Iterable[int]) -> None:
        """Replace these pages' words with pdfplumber's."""
        for number, words in plumber_words(self.data, page_numbers).items():
            self.pages[number] = text_lines(words)

    def reading(self) -> Reading:
        reading = Reading("pdf", find_statements(self.pages, "text"))
        if not reading.statements and self.image_pages:
            raise UnreadableError("a scan: its pages are images with no text layer", "unsupported")
        if not reading.statements and self._is_ifrs:
            raise UnreadableError("IFRS statements in a PDF follow no statutory form", "unsupported")
        return reading


def open_pdf(data: bytes) -> pypdfium2.PdfDocument:
    try:
        return pypdfium2.PdfDocument(data)
    except pypdfium2.PdfiumError as error:
        if "password" in str(error).lower():
            raise UnreadableError("the PDF is password-protected") from error
        if b"%%EOF" not in data[-2048:]:
            raise UnreadableError("the PDF is truncated: its end is missing") from error
        raise UnreadableError("the PDF is damaged and cannot be opened") from error


def _may_continue(text: str) -> bool:
    """A table that runs on has many numbers or marks for its few words."""
    words = text.split()
    if len(_LEADING_MARK.findall(text)) > 3:
        return True
    return sum(word[-1].isdigit() or word[-1] == "." and len(word) < 8 for word in words) > len(words) / 6
