"""A PDF file: which pages are worth reading, and by which reader."""

import ctypes
import re
from collections.abc import Collection
from contextlib import closing
from functools import cached_property

import pypdfium2
import pypdfium2.raw as pdfium

from extract.limits import Limits
from extract.page.words import TextLine, Word, text_lines
from extract.pdf.annotations import annotations_of
from extract.pdf.codes import PdfCode
from extract.pdf.drawing import kinds_at
from extract.pdf.seen import seen_words
from extract.pdf.text_layer import fast_words, page_text, plumber_words
from extract.pdf.triage import PdfWording, Triage, is_of_statements, may_continue, squeeze
from extract.reading import UnreadableError

_DIGITS_AND_STOPS = re.compile(r"[\d.,+()/*_-]+")
_CZECH_LETTER = re.compile("[áíýčřžÁÍÝČŘŽ]")
_SHORT_FILING = 20  # pages
_PROSE_LETTERS = 1000
_MAY_BE_IMAGES = (pdfium.FPDF_PAGEOBJ_IMAGE, pdfium.FPDF_PAGEOBJ_FORM)
_VOWELS = "aeiouyáéěíóúůý"


class PdfDocument:
    def __init__(self, data: bytes, limits: Limits, wording: PdfWording) -> None:
        self.data, self._wording = data, wording
        self.texts: dict[int, str] = {}  # the bare text of every page that is no scan
        self.scanned_pages: set[int] = set()  # their text, if any, is some other program's OCR
        self.is_ifrs = False
        self._triage = Triage(wording)
        self._squeezed_texts: dict[int, str] = {}  # of the pages that are not mainly pictures
        self._altered_pages: set[int] = set()  # a person sees other words there than the text layer has
        self._pages_chosen: set[int] = set()
        self._has_layers = b"/OCProperties" in data
        document = open_pdf(data)
        try:
            if document.get_formtype() == pdfium.FORMTYPE_ACRO_FORM:
                document.init_forms()
            self._page_count = len(document)
            limits.check("pages", self._page_count)
            self.has_attachments = document.count_attachments() > 0
            words = {number: self._read_page(number, page) for number, page in enumerate(document, start=1)}
        except pypdfium2.PdfiumError as error:
            raise UnreadableError(PdfCode.DAMAGED_PDF_PAGE, error=str(error)) from error
        finally:
            document.close()
        # Lines are made quicker all together than between pdfium's pages.
        self._pages_read = {number: self._lines(on_page) for number, on_page in words.items() if on_page is not None}

    @cached_property
    def pages(self) -> dict[int, list[TextLine]]:
        """Those whose text may be a statutory statement."""
        return self.lines_of(self._pages_chosen)

    def _read_page(self, number: int, page: pypdfium2.PdfPage) -> list[Word] | None:
        """Notes what kind of page it is, and returns its words if it is worth reading at once."""
        text_page, words = page.get_textpage(), None
        text = page_text(text_page)
        squeezed = squeeze(text)
        self.is_ifrs |= bool(self._wording.ifrs.search(squeezed))
        image_share, is_text_hidden = _images(page, text_page)
        if is_text_hidden:
            self.scanned_pages.add(number)
            self._triage.pass_over()
        elif self._triage.is_worth_reading(text, squeezed, is_typed_on := _is_typed_on(page, text_page)):
            self._pages_chosen.add(number)
            # A long report in another language is likely under IFRS, and then few of these pages are ever wanted.
            if self._page_count <= _SHORT_FILING or is_typed_on or _CZECH_LETTER.search(text):
                words = self._words(number, page, text_page, text)
                squeezed = "".join(word.text for word in words).lower() if number in self._altered_pages else squeezed
        if not is_text_hidden:
            self.texts[number] = text
        if image_share <= 0.1 and not is_text_hidden:
            self._squeezed_texts[number] = squeezed
        text_page.close()
        page.close()
        return words

    def _words(self, number: int, page: pypdfium2.PdfPage, text_page: pypdfium2.PdfTextPage, text: str) -> list[Word]:
        words, is_plain = seen_words(page, number - 1, text_page, text, self._has_layers)
        if not is_plain:
            self._altered_pages.add(number)
        return words

    def _lines(self, words: list[Word]) -> list[TextLine]:
        return text_lines(words, self._wording.currencies)

    def lines_of(self, page_numbers: set[int]) -> dict[int, list[TextLine]]:
        """Of any pages with text, even those that did not seem worth reading."""
        if unread := sorted(page_numbers - self._pages_read.keys()):
            with closing(open_pdf(self.data)) as document:
                for number in unread:
                    with closing(document[number - 1]) as page, closing(page.get_textpage()) as text_page:
                        self._pages_read[number] = self._lines(self._words(number, page, text_page, self.texts[number]))
        return {number: self._pages_read[number] for number in sorted(page_numbers)}

    def read_again(self, page_numbers: Collection[int]) -> dict[int, list[TextLine]]:
        """These pages by pdfplumber. It cannot tell what is in sight, so a page where that matters stays as it is."""
        words = plumber_words(self.data, set(page_numbers) - self._altered_pages)
        return {n: self._lines(words[n]) if n in words else self.pages[n] for n in page_numbers}

    def hidden_text(self) -> tuple[dict[int, list[TextLine]], set[int]]:
        """Of the scanned pages: the lines of those that may be a statement or a cover, and those that are prose."""
        pages, prose = {}, set()
        with closing(open_pdf(self.data)) as document:
            for number in sorted(self.scanned_pages):
                with closing(document[number - 1]) as page, closing(page.get_textpage()) as text_page:
                    text = page_text(text_page)
                    squeezed = squeeze(text)
                    if annotations_of(page, text_page).alter_text:
                        continue  # only the picture has what was typed over the scan
                    if is_of_statements(squeezed, self._wording) or may_continue(text):
                        pages[number] = self._lines(fast_words(page, text_page, text))
                    elif len(squeezed) > _PROSE_LETTERS and not _is_garbled(squeezed):
                        prose.add(number)
        return pages, prose

    def pages_for_ocr(self, read_pages: set[int]) -> list[int]:
        """With no statement in the text at all, its encoding may be at fault on any page."""
        unread = [number for number in range(1, self._page_count + 1) if number not in read_pages]
        return [number for number in unread if not (read_pages and self.has_legible_text(number))]

    def has_legible_text(self, number: int) -> bool:
        """Whether a statement on this page would be in the text layer."""
        squeezed = self._squeezed_texts.get(number, "")
        return len(squeezed) >= 50 and not _is_garbled(squeezed)


def _is_typed_on(page: pypdfium2.PdfPage, text_page: pypdfium2.PdfTextPage) -> bool:
    """Whether its figures may be in form fields or text boxes."""
    return page.pdf.formenv is not None or annotations_of(page, text_page).alter_text


def _images(page: pypdfium2.PdfPage, text_page: pypdfium2.PdfTextPage) -> tuple[float, bool]:
    """The share of the page under images, and whether its text is invisible or painted over by one."""
    count, (width, height) = pdfium.FPDFPage_CountObjects(page.raw), page.get_size()
    # A page of thousands of objects is drawn text, and any scan in it comes first or last.
    positions = range(count) if count < 200 else (*range(20), *range(count - 20, count))
    kinds = dict(zip(positions, kinds_at(page, positions), strict=True))
    if set(kinds.values()).isdisjoint(_MAY_BE_IMAGES):
        return 0, False
    last_text = max((position for position, kind in kinds.items() if kind == pdfium.FPDF_PAGEOBJ_TEXT), default=-1)
    shares = {}
    for position in [position for position, kind in kinds.items() if kind in _MAY_BE_IMAGES]:
        handle = pdfium.FPDFPage_GetObject(page.raw, position)
        if kinds[position] == pdfium.FPDF_PAGEOBJ_IMAGE or _holds_an_image(handle):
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


def _is_garbled(squeezed: str) -> bool:
    """A font with no usable encoding gives letters, but too few of them are vowels."""
    sample = _DIGITS_AND_STOPS.sub("", squeezed[:1500])
    return len(sample) > 50 and sum(map(sample.count, _VOWELS)) < 0.22 * len(sample)


def open_pdf(data: bytes) -> pypdfium2.PdfDocument:
    try:
        return pypdfium2.PdfDocument(data)
    except pypdfium2.PdfiumError as error:
        if error.err_code == pdfium.FPDF_ERR_PASSWORD:
            raise UnreadableError(PdfCode.PROTECTED_PDF) from error
        if b"%%EOF" not in data[-2048:]:
            raise UnreadableError(PdfCode.TRUNCATED_PDF) from error
        raise UnreadableError(PdfCode.DAMAGED_PDF) from error
