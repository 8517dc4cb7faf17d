"""IFRS statements in a PDF's text layer or in a scan, and the pages that may hold statutory ones beside them."""

from extract.page.words import TextLine
from extract.pdf.document import PdfDocument
from extract.reading import Reading
from transform.interpret.ifrs.codes import IfrsCode
from transform.interpret.ifrs.pages import has_figures, is_czech_or_slovak, is_statutory
from transform.interpret.ifrs.report import read_report
from transform.interpret.ifrs.wording import meaning_of, phrases_in
from transform.prove.proving import pages_of
from transform.prove.statement_check import judge

_ROWS_OF_A_STATEMENT = 6


def read_ifrs_text(document: PdfDocument) -> Reading | None:
    return read_report(document.texts, document.lines_of)


def read_ifrs_scan(scanned: dict[int, list[TextLine]], document: PdfDocument | None) -> Reading | None:
    """`scanned` has the pages that OCR has read."""
    texts = {page: "\n".join(text for line in lines for text in line.texts) for page, lines in scanned.items()}

    def lines_of(pages: set[int]) -> dict[int, list[TextLine]]:
        printed = document.lines_of(pages - scanned.keys()) if document else {}
        return printed | {page: scanned[page] for page in pages & scanned.keys()}

    reading = read_report((document.texts if document else {}) | texts, lines_of, scanned)
    if not reading and any(map(_has_ifrs_rows, scanned.values())):
        reading = Reading("pdf", findings=[IfrsCode.NOT_FOUND_IN_SCAN.finding()])
    if reading and not document:
        reading.format = "image"
    return reading


def _has_ifrs_rows(lines: list[TextLine]) -> bool:
    """By the labels, as the large type of a title is often misread. No statutory form has them in these languages."""
    if is_statutory("\n".join(text for line in lines for text in line.texts)):
        return False
    labels = [line.texts[0] for line in lines if len(line.texts) > 2 and meaning_of(line.texts[0]).is_known]
    languages = [{phrase.language for phrase in phrases_in(label, "ifrs_word")} for label in labels]
    return sum(spoken in ({"en"}, {"de"}) for spoken in languages) >= _ROWS_OF_A_STATEMENT


def statutory_pages(document: PdfDocument, ifrs: Reading) -> tuple[set[int], list[int]]:
    """Where a company's own statutory statements may be, beside its group's under IFRS: in text, and in pictures.

    Statements take several pages, so a lone picture is a photograph.
    """
    used, texts = pages_of(*ifrs.statements), document.texts
    forms = {page for page in texts.keys() - used if is_statutory(texts[page]) and has_figures(texts[page])}
    printed = {near for page in forms for near in (1, page - 1, page, page + 1) if near in texts} - used
    is_local = is_czech_or_slovak(texts[min(used)]) or ifrs.statements[0].heading.currency == "CZK"
    own_kinds = {statement.kind for statement in ifrs.statements if not statement.heading.is_consolidated}
    if forms or not is_local or (own_kinds >= {"assets", "income", "cash_flow"} and not ifrs.status):
        return printed, []
    pictures = {page for page in document.pages_for_ocr(used) if not texts.get(page, "").strip()}
    return printed, sorted(page for page in pictures if pictures & {page - 1, page + 1})


def merged(ifrs: Reading, forms: Reading) -> Reading:
    """Beside statutory statements, a table of the same scope that follows no form only sums them up."""
    statutory = [each for each in forms.statements if not (each.form or "").startswith("ifrs_") and judge(each)]
    if not statutory:
        return ifrs
    scopes = {bool(statement.heading.is_consolidated) for statement in statutory}
    if others := [statement for statement in ifrs.statements if statement.heading.is_consolidated not in scopes]:
        forms.statements += others
        forms.findings += ifrs.findings
    return forms
