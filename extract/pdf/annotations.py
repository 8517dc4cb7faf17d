"""What a viewer shows over a page's own content: form fields, text boxes, stamps, shapes and strike-outs."""

import ctypes
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from typing import Any

import pypdfium2
import pypdfium2.raw as pdfium

from extract.page.words import Word
from extract.pdf.drawing import Box

_TALLEST_TEXT = 10  # points
_LETTER_WIDTH = 0.45  # of its height
_NOT_SHOWN = pdfium.FPDF_ANNOT_FLAG_HIDDEN | pdfium.FPDF_ANNOT_FLAG_NOVIEW
_WITH_TEXT = {pdfium.FPDF_ANNOT_FREETEXT, pdfium.FPDF_ANNOT_STAMP, pdfium.FPDF_ANNOT_WATERMARK}
_SHAPES = {pdfium.FPDF_ANNOT_SQUARE, pdfium.FPDF_ANNOT_CIRCLE, pdfium.FPDF_ANNOT_POLYGON, pdfium.FPDF_ANNOT_WIDGET}
_SHAPES |= {pdfium.FPDF_ANNOT_LINE, pdfium.FPDF_ANNOT_POLYLINE, pdfium.FPDF_ANNOT_INK}
_TYPED_FIELDS = (pdfium.FPDF_FORMFIELD_TEXTFIELD, pdfium.FPDF_FORMFIELD_COMBOBOX)


@dataclass
class Annotations:
    """Those that are shown, and bear on the text. Notes, links, highlights and underlines do not."""

    words: list[Word] = field(default_factory=list)  # the values of fields, and of text boxes with no appearance
    fields: list[Box] = field(default_factory=list)
    cancelled: list[Box] = field(default_factory=list)  # the page's text there is struck out or covered
    lines: list[Box] = field(default_factory=list)  # that have no appearance
    drawn: list[int] = field(default_factory=list)  # the positions of those whose appearance adds text, or meets some

    @property
    def alter_text(self) -> bool:
        return bool(self.words or self.cancelled or self.lines or self.drawn)


def annotations_of(page: pypdfium2.PdfPage, text_page: pypdfium2.PdfTextPage) -> Annotations:
    shown = Annotations()
    for position in range(pdfium.FPDFPage_GetAnnotCount(page.raw)):
        annotation, rectangle = pdfium.FPDFPage_GetAnnot(page.raw, position), pdfium.FS_RECTF()
        if pdfium.FPDFAnnot_GetRect(annotation, rectangle) and not pdfium.FPDFAnnot_GetFlags(annotation) & _NOT_SHOWN:
            box = _box([rectangle.left, rectangle.right], [rectangle.bottom, rectangle.top])
            kind, has_appearance = pdfium.FPDFAnnot_GetSubtype(annotation), pdfium.FPDFAnnot_HasKey(annotation, b"AP")
            if kind == pdfium.FPDF_ANNOT_WIDGET:
                shown.fields.append(box)
                shown.words += _words([_field_value(page, annotation)], box, page)
            if kind == pdfium.FPDF_ANNOT_STRIKEOUT:
                shown.cancelled += list(_marked_boxes(annotation)) or [box]
            elif kind == pdfium.FPDF_ANNOT_LINE and not has_appearance:
                shown.lines.append(_line_box(annotation))
            elif kind == pdfium.FPDF_ANNOT_FREETEXT and not has_appearance:
                contents = _text(pdfium.FPDFAnnot_GetStringValue, annotation, b"Contents")
                shown.words += _words(contents.splitlines(), box, page)
                shown.cancelled += [box] if pdfium.FPDFAnnot_HasKey(annotation, b"C") else []  # its background
            elif kind in _WITH_TEXT or (kind in _SHAPES and text_page.get_text_bounded(*box).strip()):
                shown.drawn.append(position)
        pdfium.FPDFPage_CloseAnnot(annotation)
    return shown


@contextmanager
def flattened(page: pypdfium2.PdfPage, index: int, drawn: list[int]) -> Iterator[pypdfium2.PdfPage]:
    """A copy of a page, whose content ends with these annotations. In place, pdfium would lose what it inherits."""
    page.render(scale=0.01, may_draw_forms=False).close()  # which gives an appearance to the shapes that have none
    with closing(pypdfium2.PdfDocument.new()) as document:
        document.import_pages(page.pdf, [index])
        with closing(document[0]) as copy:
            for position in sorted(set(range(pdfium.FPDFPage_GetAnnotCount(copy.raw))) - set(drawn), reverse=True):
                pdfium.FPDFPage_RemoveAnnot(copy.raw, position)
            pdfium.FPDFPage_Flatten(copy.raw, pdfium.FLAT_NORMALDISPLAY)
        yield document[0]


def _words(lines: list[str], box: Box, page: pypdfium2.PdfPage) -> Iterator[Word]:
    """A line is one word, as wide as it would be printed: a figure at its box's right, and text at the left."""
    page_left, _, _, page_top = page.get_bbox()
    box_left, box_bottom, box_right, box_top = box
    pitch = (box_top - box_bottom) / max(len(lines), 1)
    height = min(pitch, _TALLEST_TEXT)
    for number, line in enumerate(lines):
        if (text := " ".join(line.split())) and height > 0:
            top = page_top - box_top + (number + 0.5) * pitch - height / 2
            width = min(_LETTER_WIDTH * height * len(text), box_right - box_left - 2)
            left = (box_left + 1 if any(map(str.isalpha, text)) else box_right - 1 - width) - page_left
            if len(text) == 1 and box_right - box_left < 2 * height:  # one of a row of boxes
                left = (box_left + box_right - width) / 2 - page_left
            yield Word(text, left, top, left + width, top + height)


def _field_value(page: pypdfium2.PdfPage, annotation: object) -> str:
    form = page.pdf.formenv
    if form is None or pdfium.FPDFAnnot_GetFormFieldType(form.raw, annotation) not in _TYPED_FIELDS:
        return ""
    return _text(pdfium.FPDFAnnot_GetFormFieldValue, form.raw, annotation)


def _text(function: Any, *arguments: object) -> str:
    """A text that pdfium puts out. One too long for a cell or a heading is left out."""
    buffer = (ctypes.c_ushort * 256)()
    size = function(*arguments, buffer, ctypes.sizeof(buffer))
    return bytes(buffer)[: size - 2].decode("utf-16-le", "replace") if 2 < size <= ctypes.sizeof(buffer) else ""


def _marked_boxes(annotation: object) -> Iterator[Box]:
    corners = pdfium.FS_QUADPOINTSF()
    for index in range(pdfium.FPDFAnnot_CountAttachmentPoints(annotation)):
        pdfium.FPDFAnnot_GetAttachmentPoints(annotation, index, corners)
        yield _box([corners.x1, corners.x2, corners.x3, corners.x4], [corners.y1, corners.y2, corners.y3, corners.y4])


def _line_box(annotation: object) -> Box:
    start, end = pdfium.FS_POINTF(), pdfium.FS_POINTF()
    pdfium.FPDFAnnot_GetLine(annotation, start, end)
    return _box([start.x, end.x], [start.y, end.y])


def _box(xs: list[float], ys: list[float]) -> Box:
    return min(xs), min(ys), max(xs), max(ys)
