"""A PDF file: which pages are worth reading, and by which reader."""

import ctypes
import re
from collections.abc import Iterable
from contextlib import closing

import pypdfium2
import pypdfium2.raw as pdfium

from extract.limits import Limits
from extract.page.words import TextLine, Word, text_lines
from extract.pdf.fields import field_words
from extract.pdf.text_layer import fast_words, page_text, plumber_words
from extract.reading import UnreadableError

# Dots stand for accented letters, so that the test needs no folding and survives odd encodings.
_STATEMENT_WORDS = re.compile(
    r"rozvaha|aktiva|pasiva|v.kazzisk|v.sledovka|pen..n.chto|cashflow|v.sledekhospoda|.etn.z.v.rka"
    r"|.ist.obrat|pen..n.tok|pen..n.chprost|konsolidovan|.etn.v.kazy|kr.tkodob.z.vazky|v.konov.spot"
)
_LEADING_MARK = re.compile(r"(?<!\S)[A-Z]\. ?[IVX\d*]+\.?(?!\w)")
_DIGITS_AND_STOPS = re.compile(r"[\d.,+()/*_-]+")
_COVER_LETTERS, _PROSE_LETTERS = 300, 1000
_VOWELS = "aeiouyáéěíóúůý"
_IFRS = re.compile(r"v.kazofinan.n.(situaci|pozici)|v.kazfinan.n.(situace|pozice)")


class PdfDocument:
    def __init__(self, data: bytes, limits: Limits) -> None:
        self.data = data
        self.pages: dict[int, list[TextLine]] = {}  # those whose text may be a statement
        self.scanned_pages: set[int] = set()  # their text, if any, is some other program's OCR
        self.is_ifrs = False
        self._pictorial_pages: set[int] = set()  # a statement there would not be in the text layer
        self._field_words: dict[int, list[Word]] = {}
        document = open_pdf(data)
        try:
            if document.get_formtype() == pdfium.FORMTYPE_ACRO_FORM:
                document.init_forms()
            self._page_count = len(document)
            limits.check("pages", self._page_count)
            self.has_attachments = document.count_attachments() > 0
            self._has_fields = document.formenv is not None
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
        self.is_ifrs |= bool(_IFRS.search(squeezed))
        image_share, is_text_hidden = _images(page, text_page)
        if is_text_hidden:
            self.scanned_pages.add(number)
        elif _is_of_statements(squeezed) or (number - 1 in self.pages and (self._has_fields or _may_continue(text))):
            words = fast_words(page, text_page, text)
            if self._has_fields:
                self._field_words[number] = field_words(page)
            self.pages[number] = text_lines(words + self._field_words.get(number, []))
        if image_share > 0.1 or len(squeezed) < 50 or _is_garbled(squeezed):
            self._pictorial_pages.add(number)
        text_page.close()
        page.close()

    def read_again(self, page_numbers: Iterable[int]) -> dict[int, list[TextLine]]:
        """These pages by pdfplumber."""
        words = plumber_words(self.data, page_numbers)
        return {number: text_lines(words[number] + self._field_words.get(number, [])) for number in words}

    def hidden_text(self) -> tuple[dict[int, list[TextLine]], set[int]]:
        """Of the scanned pages: the lines of those that may be a statement or a cover, and those that are prose."""
        pages, prose = {}, set()
        with closing(open_pdf(self.data)) as document:
            for number in sorted(self.scanned_pages):
                with closing(document[number - 1]) as page, closing(page.get_textpage()) as text_page:
                    text = page_text(text_page)
                    squeezed = "".join(text.lower().split())
                    if _is_of_statements(squeezed) or _may_continue(text):
                        pages[number] = text_lines(fast_words(page, text_page, text))
                    elif len(squeezed) > _PROSE_LETTERS and not _is_garbled(squeezed):
                        prose.add(number)
        return pages, prose

    def pages_for_ocr(self, read_pages: set[int]) -> list[int]:
        """With no statement in the text at all, its encoding may be at fault on any page."""
        pages = self._pictorial_pages | self.scanned_pages if read_pages else range(1, self._page_count + 1)
        return sorted(set(pages) - read_pages)


def _images(page: pypdfium2.PdfPage, text_page: pypdfium2.PdfTextPage) -> tuple[float, bool]:
    """The share of the page under images, and whether its text is invisible or painted over by one."""
    count, (width, height) = pdfium.FPDFPage_CountObjects(page.raw), page.get_size()
    # A page of thousands of objects is drawn text, and any scan in it comes first or last.
    positions = range(count) if count < 200 else (*range(20), *range(count - 20, count))
    shares, last_text = {}, -1
    for position in positions:
        handle = pdfium.FPDFPage_GetObject(page.raw, position)
        kind = pdfium.FPDFPageObj_GetType(handle)
        last_text = position if kind == pdfium.FPDF_PAGEOBJ_TEXT else last_text
        if kind == pdfium.FPDF_PAGEOBJ_IMAGE or (kind == pdfium.FPDF_PAGEOBJ_FORM and _holds_an_image(handle)):
            left, bottom, right, top = sides = [ctypes.c_float() for _ in range(4)]
            pdfium.FPDFPageObj_GetBounds(handle, *sides)
            shares[position] = (right.value - left.value) * (top.value - bottom.value) / max(width * height, 1)
    if max(shares.values(), default=0) < 0.6 or not text_page.count_chars():
        return sum(shares.values()), False
    texts = (pdfium.FPDFText_GetTextObject(text_page.raw, text_page.count_chars() // 2 + i) for i in range(4))
    is_invisible = pdfium.FPDF_TEXTRENDERMODE_INVISIBLE in map(pdfium.FPDFTextObj_GetTextRenderMode, texts)
    return sum(shares.values()), is_invisible or max(shares, key=shares.__getitem__) > last_text >= 0


def _holds_an_image(form: object) -> bool:
    members = (pdfium.FPDFFormObj_GetObject(form, i) for i in range(min(pdfium.FPDFFormObj_CountObjects(form), 20)))
    return any(pdfium.FPDFPageObj_GetType(member) == pdfium.FPDF_PAGEOBJ_IMAGE for member in members)


def _is_of_statements(squeezed: str) -> bool:
    """Or so short that it may be their cover."""
    return bool(_STATEMENT_WORDS.search(squeezed)) or 0 < len(squeezed) < _COVER_LETTERS


def _is_garbled(squeezed: str) -> bool:
    """A font with no usable encoding gives letters, but too few of them are vowels."""
    sample = _DIGITS_AND_STOPS.sub("", squeezed[:1500])
    return len(sample) > 50 and sum(map(sample.count, _VOWELS)) < 0.22 * len(sample)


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
    return sum(word[-1].isdigit() or (word[-1] == "." and len(word) < 8) for word in words) > len(words) / 6
