"""Only the pages that may hold a statement, or open a section, are worth the boxes of their words."""

import pytest

from extract.pdf.triage import Triage, squeeze
from transform.lexicon.readers import pdf_wording

PROSE = "při ocenění bere vedení v úvahu i odložená aktiva a další okolnosti daného roku\n" * 25
HEAD = "Konsolidovaná účetní závěrka 2023, strana {}\n"
STATEMENT = "Rozvaha\nIČ: 27830586\nAKTIVA CELKEM 900 800\n"

DOCUMENTS = {
    "prose": ([PROSE, PROSE], []),
    "a sentence": (["Účetní závěrka byla sestavena podle zákona o účetnictví a jeho prováděcí vyhlášky\n" + PROSE], []),
    "a section's title among prose": ([PROSE, PROSE + "Konsolidovaná účetní závěrka\n" + PROSE], [2]),
    "a long title": (["Výkaz zisku a ztráty v plném rozsahu a v druhovém členění, v tisících Kč\n" + PROSE], [1]),
    "a title on two lines": ([PROSE + "VÝKAZ\nZISKU A ZTRÁTY\n"], [1]),
    "a small statement among prose": ([PROSE + STATEMENT + PROSE], [1]),
    "where a statement may end": ([STATEMENT, "Rezervy 5 4\n" + PROSE, PROSE], [1, 2]),
    "a table that runs on": ([STATEMENT, *["Rezervy 5 4\n" * 40] * 2, "Rezervy a jiné položky\n" * 40], [1, 2, 3]),
    "a running head": ([HEAD.format(page) + PROSE for page in range(8, 13)], [1, 2]),
    "a running foot": ([PROSE + HEAD.format(page) for page in range(8, 13)], [1, 2]),
    "statements that are alike": ([HEAD.format(1) + PROSE + STATEMENT + PROSE] * 4, [1, 2, 3, 4]),
    "only a new id": ([STATEMENT, PROSE, PROSE + "IČ: 27830586", PROSE + "IČ: 246 94 401"], [1, 2, 4]),
}


@pytest.mark.parametrize(("texts", "expected"), DOCUMENTS.values(), ids=DOCUMENTS)
def test_the_pages_that_are_read(texts, expected):
    triage = Triage(pdf_wording())
    assert [
        page for page, text in enumerate(texts, 1) if triage.is_worth_reading(text, squeeze(text), False)
    ] == expected
