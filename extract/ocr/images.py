"""Pages of a PDF or an image file as grey pictures of a handy size."""

import io
import math
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext
from typing import NamedTuple

import numpy as np
import pypdfium2
from PIL import Image, ImageOps

from extract.codes import FileCode
from extract.limits import Limits
from extract.pdf.document import open_pdf
from extract.reading import UnreadableError

_LONG_SIDE = 2800  # A4 at 240 dpi
_MOST_PREVIEWED_MEGAPIXELS = 12  # pdfium would decode a larger image again for each region

Region = Callable[[int, int, int, int], np.ndarray]  # the pixels from a left and top to a right and bottom


class Original(NamedTuple):
    """A page at its full size, of which only some regions need to be drawn."""

    height: int
    width: int
    region: Region

    @classmethod
    def of(cls, gray: np.ndarray) -> "Original":
        return cls(len(gray), gray.shape[1], lambda left, top, right, bottom: gray[top:bottom, left:right])


class Preview(NamedTuple):
    rough: np.ndarray  # half the size and not smoothed, which takes a third of the time
    original: Original


class Pictures(NamedTuple):
    pages: int
    render: Callable[[int], np.ndarray]  # a page, by its number
    preview: Callable[[int], AbstractContextManager[Preview | None]] = lambda _: nullcontext()


def pdf_pictures(data: bytes, limits: Limits, by_way_of_colour: bool = False) -> Pictures:
    """The way through colour is far slower, and gives a shade or two of difference."""
    document = open_pdf(data)
    in_gray = {"force_bitmap_format": pypdfium2.raw.FPDFBitmap_Gray}

    def render(number: int) -> np.ndarray:
        with closing(document[number - 1]) as page:
            limits.check("megapixels", _megapixels(page))
            return _drawn(page, _scale(page), **({"grayscale": True} if by_way_of_colour else in_gray))

    @contextmanager
    def preview(number: int) -> Iterator[Preview | None]:
        with closing(document[number - 1]) as page:
            limits.check("megapixels", megapixels := _megapixels(page))
            scale = _scale(page)
            width, height = (math.ceil(side * scale) for side in page.get_size())

            def region(left: int, top: int, right: int, bottom: int) -> np.ndarray:
                margins = (left, height - bottom, width - right, top)  # pypdfium2 rounds them up
                return _drawn(page, scale, crop=[(margin - 0.5) / scale for margin in margins], **in_gray)

            if megapixels > _MOST_PREVIEWED_MEGAPIXELS:
                yield None
            else:
                yield Preview(_drawn(page, scale / 2, no_smoothimage=True, **in_gray), Original(height, width, region))

    return Pictures(len(document), render, preview)


def _megapixels(page: pypdfium2.PdfPage) -> float:
    """Of its largest image."""
    images = page.get_objects(filter=[pypdfium2.raw.FPDF_PAGEOBJ_IMAGE])
    return max((math.prod(image.get_px_size()) / 1e6 for image in images), default=0)


def _scale(page: pypdfium2.PdfPage) -> float:
    return _LONG_SIDE / max(*page.get_size(), 1)


def _drawn(page: pypdfium2.PdfPage, scale: float, **manner: object) -> np.ndarray:
    gray = page.render(scale=scale, **manner).to_numpy().copy()
    return gray.reshape(gray.shape[:2])


def image_pictures(data: bytes, limits: Limits) -> Pictures:
    Image.MAX_IMAGE_PIXELS = None  # our own limit applies, before anything is decoded
    try:
        file = Image.open(io.BytesIO(data), formats=("TIFF", "PNG", "JPEG"))
        count = getattr(file, "n_frames", 1) if file.format == "TIFF" else 1
    except OSError as error:
        raise UnreadableError(FileCode.DAMAGED_IMAGE) from error
    limits.check("pages", count)

    def render(number: int) -> np.ndarray:
        file.seek(number - 1)
        limits.check("megapixels", file.width * file.height / 1e6)
        try:
            page = _on_white(ImageOps.exif_transpose(file))
        except OSError as error:
            raise UnreadableError(FileCode.DAMAGED_IMAGE_PAGE, error=str(error)) from error
        # A fax has half as many lines as dots to the inch.
        across, down = (float(value) or 1 for value in file.info.get("dpi", (1, 1)))
        size = np.array([page.width, page.height * (across / down if 0.3 < across / down < 3 else 1)])
        width, height = np.maximum(size * _LONG_SIDE / size.max(), 32).astype(int)
        return np.asarray(page.resize((width, height), Image.Resampling.BICUBIC))

    return Pictures(count, render)


def _on_white(image: Image.Image) -> Image.Image:
    if image.mode.startswith("I;16"):
        return Image.fromarray((np.asarray(image) >> 8).astype(np.uint8))
    if image.has_transparency_data:
        image = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA"))
    return image.convert("L")
