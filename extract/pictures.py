"""A filed page as a picture for a person. A line's `top` and `bottom` fit it at PIXELS_PER_POINT."""

import io
import math
from contextlib import closing
from statistics import mode

import pypdfium2
import pypdfium2.raw as pdfium
from PIL import Image

from extract.options import Options
from extract.pdf.document import open_pdf

PIXELS_PER_POINT = 2
_SAMPLED_LETTERS = 50


def page_picture(content: bytes, number: int, is_scan: bool, options: Options) -> bytes:
    """A JPEG of a page of a PDF or an image, turned as its reader turned it."""
    picture = _scanned_page(content, number, options) if is_scan else _printed_page(content, number, options)
    jpeg = io.BytesIO()
    picture.save(jpeg, "JPEG", quality=85)
    return jpeg.getvalue()


def _printed_page(content: bytes, number: int, options: Options) -> Image.Image:
    with closing(open_pdf(content)) as document:
        document.init_forms()
        page = document[number - 1]
        options.limits.check("megapixels", math.prod(page.get_size()) * PIXELS_PER_POINT**2 / 1e6)
        turned = _clockwise_degrees(page.get_textpage())
        rotation = 0 if turned is None else (-turned - page.get_rotation()) % 360
        return page.render(scale=PIXELS_PER_POINT, rotation=rotation).to_pil().convert("RGB")


def _clockwise_degrees(text: pypdfium2.PdfTextPage) -> int | None:
    """Which way most of the text runs, or None if the page has none."""
    letters = range(0, text.count_chars(), 1 + text.count_chars() // _SAMPLED_LETTERS)
    printed = (letter for letter in letters if not pdfium.FPDFText_IsGenerated(text.raw, letter))
    angles = [90 * round(pdfium.FPDFText_GetCharAngle(text.raw, letter) / (math.pi / 2)) % 360 for letter in printed]
    return mode(angles) if angles else None


def _scanned_page(content: bytes, number: int, options: Options) -> Image.Image:
    # Slow to import, and a text PDF never needs them.
    from extract.ocr.document import pictures_and_cache
    from extract.ocr.page import A4_POINTS, ScannedPage
    from extract.ocr.words import Proofreader

    pictures, cache = pictures_and_cache(content, b"%PDF-" in content[:1024], options)
    upright = ScannedPage(pictures.render(number), cache, Proofreader(lambda _: False)).upright()
    picture = Image.fromarray(upright)
    picture.thumbnail((A4_POINTS * PIXELS_PER_POINT,) * 2)
    return picture
