"""The pages of the form to statements, with the codes that the register's reports have."""

from dataclasses import dataclass, field, replace
from itertools import pairwise

from rapidfuzz import fuzz

from extract.findings import Place
from extract.page.words import TextLine, Word
from extract.reading import Heading, Line, Statement, UnreadableError
from extract.text import BLANKS, fold, parse_amount, whole_number_mark
from transform.forms.layouts import Form, forms_of
from transform.interpret.slovak.cells import Band, BoxedRow, bands_of
from transform.interpret.slovak.codes import SlovakCode
from transform.interpret.slovak.fields import read_cover, running_id
from transform.lexicon import phrases
from transform.lexicon.heading import read_heading
from transform.lexicon.wording import letters

Pages = dict[int, list[TextLine]]

_LEAST_LIKENESS = 75  # of the labels to the form's, out of 100
_LABEL_START = 25  # letters
_MARGIN_LINES = 4


@dataclass
class _Filing:
    heading: Heading = field(default_factory=Heading)
    has_cover: bool = False
    ids: set[str | None] = field(default_factory=set)  # at the heads of its pages
    lines: dict[Form, dict[str, Line]] = field(default_factory=dict)  # by code


def read_boxed_forms(pages: Pages) -> list[Statement]:
    """The statements on the official form, if any page is one. Raises UnreadableError if it gives none."""
    bands = [band for page, lines in sorted(pages.items()) for band in bands_of(lines, page)]
    of_forms = [(band, form) for band in bands if (form := _form_of(band))]
    if not _is_official([band for band, _ in of_forms], pages):
        return []
    statements = [statement for filing in _filings(of_forms, pages) for statement in _statements(filing)]
    if not statements:
        raise UnreadableError(SlovakCode.BLANK_FORM)
    return statements


def refuse_scanned_forms(scanned: Pages) -> None:
    """Raises UnreadableError if any of these pages is of the official form."""
    if page := next((page for page, lines in sorted(scanned.items()) if _has_page_code(lines)), None):
        raise UnreadableError(SlovakCode.SCANNED_FORM, Place(page))


def _is_official(bands: list[Band], pages: Pages) -> bool:
    """As opposed to a plain table with the same rows, which is read as any other print is."""
    cells = [cell for band in bands for row in band.rows for cell in row.cells.values() if len(cell) > 1]
    is_boxed = 2 * sum(all(len(word.text) == 1 for word in cell) for cell in cells) > len(cells)
    return all(band.is_forms_own for band in bands) and any(
        is_boxed or band.has_two_lines or _has_page_code(pages[band.page]) for band in bands
    )


def _has_page_code(lines: list[TextLine]) -> bool:
    """Whether a margin has the form's code or the ministry's number for it."""
    margins = "".join(text for line in lines[:_MARGIN_LINES] + lines[-_MARGIN_LINES:] for text in line.folded)
    return any(code in margins.replace(" ", "") for code in phrases("slovak_page_code"))


def _form_of(band: Band) -> Form | None:
    """The one whose rows of these numbers have these labels."""
    labels = [letters(fold("".join(word.text for word in row.label))) for row in band.rows]

    def likeness(form: Form) -> float:
        positions = [form.coded.get(_code(row, form)) for row in band.rows]
        if None in positions:
            return 0
        statutory = (letters(fold(form.rows[position or 0].labels[0]))[:_LABEL_START] for position in positions)
        return sum(map(fuzz.partial_ratio, statutory, labels)) / len(labels)

    best = max(forms_of("SK"), key=likeness)
    return best if likeness(best) >= _LEAST_LIKENESS else None


def _code(row: BoxedRow, form: Form) -> str:
    return str(int(row.number.text) - form.rows_before)


def _filings(bands: list[tuple[Band, Form]], pages: Pages) -> list[_Filing]:
    """A file may hold several. Each opens with a cover, or where a row comes again."""
    filings = [_Filing()]
    for page, lines in sorted(pages.items()):
        of_page = [(band, form) for band, form in bands if band.page == page]
        if not of_page and (cover := read_cover(lines)):
            filings.append(_Filing(cover, has_cover=True))
        for band, form in of_page:
            if _code(band.rows[0], form) in filings[-1].lines.get(form, ()):
                filings.append(_Filing())
            filings[-1].ids.add(running_id(lines))
            if not filings[-1].has_cover:  # a program's own print of the form has a title instead
                filings[-1].heading.fill_from(read_heading(_texts_above(of_page[0][0], lines)))
            filings[-1].lines.setdefault(form, {}).update({_code(r, form): _line(r, form, page) for r in band.rows})
    return filings


def _texts_above(band: Band, lines: list[TextLine]) -> list[str]:
    return [text for line in lines if line.box.middle < band.top for text in line.texts]


def _statements(filing: _Filing) -> list[Statement]:
    ids = {*filing.ids, filing.heading.company_id} - {None}
    company_id = ids.pop() if len(ids) == 1 else None
    heading = replace(filing.heading, country="SK", company_id=company_id)
    heading.fill_from(Heading(unit=1, currency="EUR", is_consolidated=False))
    statements = []
    for form, by_code in filing.lines.items():
        lines = sorted(by_code.values(), key=lambda line: line.row or 0)
        if any(line.current is not None or line.prior is not None or line.gross or line.doubtful for line in lines):
            statements.append(Statement(form.statement, "text", replace(heading), lines, form.name))
            statements[-1].has_blank_prior = all(line.prior is None for line in lines)
    return statements


def _line(row: BoxedRow, form: Form, page: int) -> Line:
    code = _code(row, form)
    filled = {name: words for name, words in row.cells.items() if fold("".join(w.text for w in words)) not in BLANKS}
    amounts = {name: amount_in(words) for name, words in filled.items()}
    return Line(
        label=form.rows[form.coded[code]].labels[0],
        code=code,
        page=page,
        row=int(row.number.text),
        top=row.number.top,
        bottom=row.number.bottom,
        doubtful=" ".join(name for name, amount in amounts.items() if amount is None) or None,
    )._replace(**amounts)  # type: ignore[arg-type]


def amount_in(words: list[Word]) -> float | None:
    """None if the cell holds no number, or two that are written over or above each other."""
    words = sorted(words, key=lambda word: word.left)
    if any(
        after.left < before.centre or abs(after.middle - before.middle) > after.height
        for before, after in pairwise(words)
    ):
        return None
    text = "".join(word.text for word in words)
    return parse_amount(text, whole_number_mark([text]))
