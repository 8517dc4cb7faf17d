"""Scanned annual reports, in fonts and with faults of print that the quick recogniser was not trained on."""

import io
import random
from collections.abc import Callable
from dataclasses import replace
from datetime import date
from pathlib import Path

import cv2
import matplotlib
import numpy as np
import pypdfium2
from PIL import Image
from reportlab.lib.utils import simpleSplit
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

from examples.inventing import Filing, filing_of, form_names, invented_id, random_amounts
from tests.support.generators.designs import Design
from tests.support.generators.imposing import HEIGHT, WIDTH, as_pdf
from tests.support.generators.naming import company_name
from tests.support.generators.typesetting import Typesetter

pdfmetrics.registerFont(TTFont("STIXGeneral", Path(matplotlib.get_data_path()) / "fonts/ttf/STIXGeneral.ttf"))

_FONTS = ("DejaVuSerif", "STIXGeneral", "DejaVuSansMono")
_YEAR, _MARGIN = 2024, 60
_SENTENCES = (
    f"Společnost v roce {_YEAR} pokračovala v obnově strojů a rozšířila sklad.",
    "Zásoby se oceňují pořizovací cenou a pohledávky jmenovitou hodnotou sníženou o opravné položky.",
    "Vedení odpovídá za sestavení účetní závěrky, která podává věrný a poctivý obraz.",
    "Po rozvahovém dni nenastaly žádné události, které by měly na výkazy významný vliv.",
    "Tržby vzrostly o 4,2 % a průměrný počet zaměstnanců dosáhl 118.",
    "Majetek se odpisuje rovnoměrně po dobu, po kterou má být používán.",
    "Výzkumem a vývojem se účetní jednotka nezabývá a nemá pobočku v zahraničí.",
)
_TOPICS = ("Dlouhodobý majetek", "Zásoby", "Pohledávky", "Rezervy", "Závazky", "Daň z příjmů", "Zaměstnanci")


def _prose(setter: Typesetter, chance: random.Random, heading: str, paragraphs: int) -> None:
    font, size = setter.design.font, 10
    setter.put(_MARGIN, heading, size=12)
    setter.y += 24
    for _ in range(paragraphs):
        for line in simpleSplit(" ".join(chance.sample(_SENTENCES, 3)), font, size, WIDTH - 2 * _MARGIN):
            setter.put(_MARGIN, line, size=size)
            setter.y += 13
        setter.y += 10


def _note_table(setter: Typesetter, chance: random.Random, filing: Filing) -> None:
    """It has labels of the balance sheet, with other amounts."""
    labels = [row.label[:45] for row in chance.sample(filing.statements["assets"][1:], 6)]
    amounts = [[f"{chance.randrange(90_000):,}".replace(",", " ") for _ in range(2)] for _ in labels]
    for label, cells in [("v tis. Kč", [str(_YEAR), str(_YEAR - 1)]), *zip(labels, amounts, strict=True)]:
        setter.put(_MARGIN, label)
        for edge, cell in zip((440, 530), cells, strict=True):
            setter.put(edge, cell, "right")
        setter.y += 14
    setter.y += 20


def _printed(filing: Filing, design: Design, chance: random.Random) -> bytes:
    setter = Typesetter(design)
    setter.divider("Výroční zpráva", filing)
    for heading in ("Úvodní slovo", "Zpráva o činnosti", "Zpráva o vztazích", *["Zpráva nezávislého auditora"] * 3):
        setter.new_page()
        _prose(setter, chance, heading, chance.randint(6, 9))
    setter.accounts(filing, filing)
    setter.notes(filing)
    while len(setter.pages) < 25:
        setter.new_page()
        while setter.y < HEIGHT - 330:
            _prose(setter, chance, chance.choice(_TOPICS), 2)
            if chance.random() < 0.4:
                _note_table(setter, chance, filing)
    return as_pdf(setter.pages, design.font)


def _spread(ink: np.ndarray, noise: np.random.Generator) -> np.ndarray:
    """A copy of a copy, whose strokes have thickened."""
    return (1.7 * cv2.GaussianBlur(ink, (0, 0), 0.9)).clip(0, 1)


def _streaked(ink: np.ndarray, noise: np.random.Generator) -> np.ndarray:
    """A printer that is short of toner."""
    streaks = cv2.resize(noise.uniform(0.45, 1, (4, 160)).astype(np.float32), ink.shape[::-1])
    return ink * streaks * noise.uniform(0.7, 1, ink.shape)


def _shown_through(ink: np.ndarray, noise: np.random.Generator) -> np.ndarray:
    """Thin paper, printed on both sides."""
    return np.maximum(ink, 0.25 * cv2.GaussianBlur(np.roll(ink[:, ::-1], 11, axis=0), (0, 0), 1.5))


def _smeared(ink: np.ndarray, noise: np.random.Generator) -> np.ndarray:
    """A feeder that drags the sheet."""
    return cv2.blur(ink, (1, 4))


_FAULTS: tuple[Callable[[np.ndarray, np.random.Generator], np.ndarray], ...] = (
    _spread,
    _streaked,
    _shown_through,
    _smeared,
)


def _scanned(pdf: bytes, seed: int) -> bytes:
    noise, dpi = np.random.default_rng(seed), 200
    pages = []
    for page in pypdfium2.PdfDocument(pdf):
        printed = page.render(scale=dpi / 72, grayscale=True).to_pil().convert("L")
        askew = printed.rotate(noise.uniform(-1.5, 1.5), Image.Resampling.BILINEAR, fillcolor=255)
        ink = _FAULTS[seed % len(_FAULTS)](1 - np.asarray(askew, np.float32) / 255, noise)
        shades = 245 - 215 * ink + 4 * noise.standard_normal(ink.shape, np.float32)
        pages.append(Image.fromarray(shades.clip(0, 255).astype(np.uint8)))
    pages[0].save(buffer := io.BytesIO(), "PDF", save_all=True, append_images=pages[1:], quality=60, resolution=dpi)
    return buffer.getvalue()


def annual_report(seed: int) -> tuple[bytes, Filing, Design]:
    """A scan of 25 pages, with its statements and their design. Twelve seeds give every font with every fault."""
    chance, names = random.Random(seed), form_names(_YEAR)
    current, prior = (random_amounts(chance, _YEAR, names, 40_000) for _ in range(2))
    filing = filing_of(invented_id(seed), company_name(seed), date(_YEAR, 12, 31), current, prior, names, "full")
    design = Design(font=_FONTS[seed % len(_FONTS)], has_footer=True)
    design = replace(design, size=chance.choice((7, 8, 9)), zeros=chance.choice(("", "0", "omitted")))
    return _scanned(_printed(filing, design, chance), seed), filing, design
