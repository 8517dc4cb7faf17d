"""The part of `benchmarks.sabotage` for IFRS reports, whose truth is what the undamaged report gives."""

import random
import re
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from benchmarks.ifrs_accuracy import reports_in
from extract.limits import Limits
from extract.page.figures import is_figure
from extract.page.words import Word, text_lines
from extract.pdf.document import PdfDocument
from extract.reading import UNKNOWN_CURRENCY, Heading, Line, Reading, UnreadableError
from extract.text import CURRENCIES
from tests.support.generators.damage import Damaged, Place
from transform.interpret.ifrs.documents import read_ifrs_text
from transform.interpret.ifrs.report import read_report
from transform.lexicon.readers import pdf_wording
from transform.prove.proving import pages_of

_ROUNDING = 4  # units
_HEADLINE = {"Assets", "CurrentAssets", "CashAndCashEquivalents", "Equity", "Liabilities", "CurrentLiabilities"}
_HEADLINE |= {"Revenue", "ProfitLossBeforeTax", "ProfitLoss"}

Figures = dict[tuple, tuple[float, float]]  # by scope, year, currency and concept: the amount and its unit


class Original(NamedTuple):
    texts: dict[int, str]
    pages: dict[int, list[Word]]
    rows: list[Line]
    figures: Figures


class DamagedReport(Damaged):
    """The same kinds of damage, to the words that an IFRS statement has."""

    def heading(self) -> bool:
        return self._outside_rows(
            self.chance.choice(["notes?|anmerkung", "20\\d\\d", "parent|total", "(non-)?current"])
        )

    def title(self) -> bool:
        return self._outside_rows("statements?|balance|position|income|earnings|konzern.+")

    def fact(self) -> bool:
        return self._outside_rows(
            self.chance.choice(["million.*|.*000.*", "eur|€|dollars.?", "december|dezember|june"])
        )

    def sign(self) -> bool:
        places = [place for place in self._figures() if re.fullmatch(r"[-(]\d.*", place[1].text)]
        chosen = places if self.chance.random() < 0.3 else self.chance.sample(places, min(len(places), 1))
        return self._change(chosen, lambda text: text.strip("-()"))

    def _amounts_from(self, page: int) -> float:
        return 0

    def _figures(self) -> list[Place]:
        return [(page, word) for page, word in self._in_rows() if is_figure(word) and len(word.text) > 2]


def _is_placed(heading: Heading) -> bool:
    return bool(heading.unit and heading.year) and heading.currency != UNKNOWN_CURRENCY


def _figures(reading: Reading | None) -> Figures:
    """Those that would be published."""
    figures = {}
    for statement in reading.statements if reading else ():
        heading = statement.heading
        for line in statement.lines if _is_placed(heading) and not statement.withheld else ():
            for back, amount in enumerate((line.current, line.prior)):
                if amount is not None and heading.unit and heading.year:
                    key = heading.is_consolidated, heading.year - back, heading.currency, line.code
                    figures[key] = amount * heading.unit, heading.unit
    return figures


def load(path: Path) -> Original:
    document = PdfDocument(path.read_bytes(), Limits(), pdf_wording())
    reading = read_ifrs_text(document)
    assert reading
    pages, rows = document.lines_of(pages_of(*reading.statements)), []
    for page, lines in pages.items():
        named = [line for statement in reading.statements for line in statement.lines if line.page == page]
        top, bottom = min(line.top or 0 for line in named), max(line.bottom or 0 for line in named)
        filled = [line.box for line in lines if top < line.box.middle < bottom and any(map(is_figure, line.words))]
        rows += [Line(current=1, page=page, top=box.top + 2, bottom=box.bottom - 2) for box in filled]
    words = {page: [word for line in lines for word in line.words] for page, lines in pages.items()}
    return Original(document.texts, words, rows, _figures(reading))


def outcome(original: Original, damaged: DamagedReport) -> str:
    pages = {page: text_lines(words, CURRENCIES) for page, words in damaged.pages.items()}
    changed = [page for page in pages if damaged.pages[page] != original.pages[page]]
    texts = original.texts | {page: "\n".join(t for line in pages[page] for t in line.texts) for page in changed}
    try:
        reading = read_report(texts, lambda wanted: {page: pages[page] for page in wanted & pages.keys()})
    except UnreadableError:
        return "set aside"
    figures = _figures(reading)
    for key, (amount, unit) in figures.items():
        is_of_no_accounts = all(key[:3] != other[:3] for other in original.figures)
        if is_of_no_accounts or abs(amount - original.figures.get(key, (amount,))[0]) > _ROUNDING * unit:
            return "wrongly proved"
    if not reading or reading.status or not all(_is_placed(s.heading) for s in reading.statements):
        return "set aside"
    return "silent" if any(key[3] in _HEADLINE for key in original.figures.keys() - figures.keys()) else "right"


def trial(originals: list[Original], damage: str, seed: int) -> tuple[Original, DamagedReport]:
    chance = random.Random(seed)
    while True:
        original = chance.choice(originals)
        if getattr(damaged := DamagedReport(original.pages, original.rows, chance), damage)():
            return original, damaged


def count_outcomes(corpus: Path, damages: tuple[str, ...], count: int) -> Counter[tuple[str, str]]:
    originals = [load(corpus / name) for name in reports_in(corpus).filter(kind="ifrs")["file"]]
    kinds = (damages[seed % len(damages)] for seed in range(count))
    return Counter((damage, outcome(*trial(originals, damage, seed))) for seed, damage in enumerate(kinds))
