"""Turns a PDF into a poor scan of itself."""

import io
import random
from collections.abc import Callable
from functools import lru_cache
from unittest.mock import patch

import numpy as np
import pypdfium2
from PIL import Image, ImageFilter
from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import Canvas

from examples.printing import Style
from extract.pdf.text_layer import fast_words, page_text

_INVISIBLE = 3


def degraded_pages(pdf: bytes, seed: int) -> list[Image.Image]:
    """150 to 300 dpi, up to 3 degrees of skew on each page, blur, greyed ink and paper, and noise."""
    chance, noise = random.Random(seed), np.random.default_rng(seed)
    dpi, blur, grain = chance.choice((150, 200, 240, 300)), chance.uniform(0, 0.7), chance.uniform(3, 14)
    black, white = chance.uniform(0, 70), chance.uniform(225, 255)
    pages, shades = [], black + np.arange(256) / 255 * (white - black)
    for page in pypdfium2.PdfDocument(pdf):
        image = page.render(scale=dpi / 72, grayscale=True).to_pil().convert("L")
        image = image.rotate(chance.uniform(-3, 3), Image.Resampling.BICUBIC, expand=True, fillcolor=255)
        blurred = np.asarray(image.filter(ImageFilter.GaussianBlur(blur)))
        # In strips, which stay in the processor's cache.
        strips = (
            (shades[strip] + grain * noise.standard_normal(strip.shape)).clip(0, 255).astype(np.uint8)
            for strip in np.array_split(blurred, len(blurred) // 16)
        )
        pages.append(Image.fromarray(np.concatenate(list(strips))))
    return pages


def degraded_pdf(pdf: bytes, seed: int) -> bytes:
    first, *rest = degraded_pages(pdf, seed)
    buffer = io.BytesIO()
    quality = random.Random(-seed).randint(40, 85)  # of the JPEG that each page is stored as
    first.save(buffer, "PDF", save_all=True, append_images=rest, quality=quality, resolution=max(first.size) / 11.7)
    return buffer.getvalue()


@lru_cache(maxsize=1)  # one scan is often given several hidden texts
def _degraded_jpegs(pdf: bytes, seed: int) -> list[bytes]:
    jpegs = []
    for picture in degraded_pages(pdf, seed):
        picture.save(compressed := io.BytesIO(), "JPEG", quality=70)
        jpegs.append(compressed.getvalue())
    return jpegs


@patch("reportlab.rl_config.useA85", False)  # that encoding of a picture takes seconds
def searchable_pdf(pdf: bytes, seed: int, spelt: Callable[[str], str] = str, pictured: bytes | None = None) -> bytes:
    """A scan with hidden text, as a scanner adds it.

    `spelt` gives what its OCR makes of each word, and `pictured` is another PDF for the pictures to show.
    """
    buffer, font = io.BytesIO(), Style().font
    canvas = Canvas(buffer)
    for page, jpeg in zip(pypdfium2.PdfDocument(pdf), _degraded_jpegs(pictured or pdf, seed), strict=True):
        (width, height), text_page = page.get_size(), page.get_textpage()
        canvas.setPageSize((width, height))
        canvas.drawImage(ImageReader(io.BytesIO(jpeg)), 0, 0, width, height)
        for word in fast_words(page, text_page, page_text(text_page)):
            size, written = 0.8 * word.height, spelt(word.text)
            if natural_width := canvas.stringWidth(written, font, size):
                text = canvas.beginText(word.left, height - word.bottom + 0.2 * word.height)
                text.setTextRenderMode(_INVISIBLE)
                text.setFont(font, size)
                text.setHorizScale(100 * (word.right - word.left) / natural_width)
                text.textOut(f"{written} ")
                canvas.drawText(text)
        canvas.showPage()
    canvas.save()
    return buffer.getvalue()
