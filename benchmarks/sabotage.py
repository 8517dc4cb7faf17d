"""Damages the words of real filings, text and OCR alike, and sees what is published.

    python -m benchmarks.sabotage CORPUS [TRIALS [OCR_CACHE]]

The truth is what the undamaged filing gives, which `benchmarks.accuracy` checks against labels. A second look at a
damaged cell sees the same damage. Each trial goes through the product as a company of its own. CORPUS may also
be that of `benchmarks.ifrs_accuracy`, whose trials are judged by their readings.
"""

import pickle
import random
import sys
import tempfile
from collections import Counter
from concurrent.futures import Future, ProcessPoolExecutor
from contextlib import closing
from copy import deepcopy
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple
from unittest.mock import patch

import polars as pl

from benchmarks import sabotage_ifrs
from extract.limits import Limits
from extract.ocr.document import open_scan
from extract.options import Options
from extract.page.words import Word, text_lines
from extract.pdf.document import PdfDocument
from extract.reading import Reading, Statement, UnreadableError
from pipelines.cli.terminal import show_table
from pipelines.request import Request, Runner
from pipelines.run import run_steps
from pipelines.settings import Settings
from tests.support.generators.damage import Damaged, Place, is_on
from transform.interpret.pages.page_judge import JUDGE
from transform.interpret.pages.printed import read_statements
from transform.interpret.pages.scanned import read_scan
from transform.lexicon.readers import pdf_wording
from transform.mapping.identities import PERIODS
from transform.prove.proving import proved
from transform.prove.repair import Amount, Cell, SecondLooks
from transform.prove.statement_check import judge
from warehouse.release.published import scan_mart

DAMAGES = ("heading", "title", "fact", "sign", "digit", "row", "column", "page")
OUTCOMES = ("right", "as printed", "set aside", "valid remainder", "silent", "wrongly proved")
_ROUNDING = 4  # units: what a sum of seven rounded figures may be off by


class Original(NamedTuple):
    name: str
    pages: dict[int, list[Word]]
    scanned: set[int]
    reading: Reading


class Trial(NamedTuple):
    original: int
    damage: str | None
    reading: Reading
    removed: list[Place]


def load(path: Path, ocr_cache: Path | None) -> Original:
    document = PdfDocument(path.read_bytes(), Limits(), pdf_wording())
    read = {line.page or 0 for s in read_statements(document.pages, (), "pdf").statements for line in s.lines}
    with closing(open_scan(document.data, True, Options(ocr_cache=ocr_cache), JUDGE)) as scan:
        reading = read_scan(scan, document, document.pages_for_ocr(read))
        lines = document.pages | scan.lines
    words = {page: [word for line in own for word in line.words] for page, own in lines.items()}
    return Original(path.name, words, set(scan.lines), reading)


def _second_looks(original: Original, statement: Statement) -> SecondLooks:
    """They mend only what they mended in the undamaged filing."""
    mended = {
        (s.lines[note.line].page, s.lines[note.line].top, note.column, note.first_reading): note.accepted
        for s in original.reading.statements
        for note in s.cell_notes
    }

    def look(cell: Cell) -> list[Amount]:
        line = statement.lines[cell[0]]
        amount = getattr(line, cell[1])
        is_unread = amount is None and cell[1] in (line.doubtful or "")
        return [mended.get((line.page, line.top, cell[1], amount), "?" if is_unread else amount)] * 3

    return look


def trial(originals: list[Original], seed: int) -> Trial:
    chance = random.Random(seed)
    while True:
        number, damage = chance.randrange(len(originals)), DAMAGES[seed % len(DAMAGES)]
        original = originals[number]
        damaged = Damaged(original.pages, [line for s in original.reading.statements for line in s.lines], chance)
        if getattr(damaged, damage)():
            break
    try:
        reading = read_statements(
            {n: text_lines(words, pdf_wording().currencies) for n, words in damaged.pages.items()},
            original.scanned,
            "pdf",
        )
        reading = proved(reading, partial(_second_looks, original))
    except UnreadableError as refusal:
        reading = Reading("pdf", findings=[refusal.finding])
    return Trial(number, damage, reading, damaged.removed)


def _publish(trials: list[Trial], originals: list[Original], folder: Path) -> Path:
    """A trial's file is a stand-in, for which the product is handed the reading."""
    for number, (original, _, reading, _) in enumerate(trials):
        reading, true_ids = deepcopy(reading), {s.heading.company_id for s in originals[original].reading.statements}
        for statement in reading.statements:
            if statement.heading.company_id in true_ids:
                statement.heading.company_id = None
        (path := folder / "inbox" / _company(number) / "filing.pdf").parent.mkdir(parents=True)
        path.write_bytes(b"%PDF-" + pickle.dumps((number, reading)))

    def read_here(work: Any, job: Any) -> Future:
        done: Future = Future()
        done.set_result(work(job, lambda _: None))
        return done

    with patch("transform.interpret.files.read_checked", lambda data, *_: pickle.loads(data[5:])[1]):
        run_steps(Request(folder / "data", Settings(), [str(folder / "inbox")]), Runner(read_here, 2))
    return folder / "data"


def _company(number: int) -> str:
    return f"98{number:06}"


def _is_valid_remainder(original: Original, lost: pl.DataFrame, removed: list[Place]) -> bool:
    """Whether the lost figures were taken off the page, and what is left adds up and has its totals."""
    gone = set(lost["page", "top", "is_comparative"].rows())
    kinds = set()
    for statement in original.reading.statements:
        check = judge(statement)
        for period in PERIODS if check else ():
            assert check
            left = {}
            for row, line in ((row, statement.lines[index]) for row, index in check.line_of.items()):
                if (line.page, line.top, period == "prior") not in gone:
                    left[row] = getattr(line, period) or 0
                elif not any(is_on(line, *place) for place in removed):
                    return False
            if not any(abs(amount) > _ROUNDING for amount in left.values()):
                continue
            kinds.add((statement.kind, period))
            for total, terms, signs in reversed(check.match.form.tree):
                parts = [sign * left.get(term, 0) for term, sign in zip(terms, signs, strict=True)]
                is_root = not check.match.form.rows[total].parent
                if any(parts) and abs(left.setdefault(total, 0 if is_root else sum(parts)) - sum(parts)) > _ROUNDING:
                    return False
    has_sides = all((("assets", period) in kinds) == (("liabilities", period) in kinds) for period in PERIODS)
    return has_sides and all((kind, "current") in kinds for kind, _ in kinds)


def outcomes(originals: list[Original], trials: list[Trial], folder: Path) -> list[str]:
    whole = [Trial(number, None, original.reading, []) for number, original in enumerate(originals)]
    data = _publish(whole + trials, originals, folder)
    every_line = scan_mart(data, "statement_lines").drop_nulls("item").collect()
    lines = every_line.partition_by("company_id", as_dict=True)
    financials = {
        (row["company_id"], row["period_end"]): row for row in scan_mart(data, "financials").collect().to_dicts()
    }
    statuses = {
        Path(file).parent.name: status
        for file, status in scan_mart(data, "filings").select("file", "status").collect().rows()
    }
    found = []
    for number, (original, _, _, removed) in enumerate(trials, start=len(whole)):
        ours, theirs = _company(number), _company(original)
        truth, read = lines[theirs,], lines.get((ours,), every_line.clear())
        key = ["period_end", "item", "currency", "is_consolidated"]
        both = read.join(truth.select(*key, true_amount="amount", true_unit="unit"), on=key, how="left")
        gap = (pl.col("amount") - pl.col("true_amount").fill_null(0)).abs()
        wrong = both.filter(gap > _ROUNDING * pl.col("true_unit").fill_null(1))
        missing = truth.filter(pl.col("amount").abs() > _ROUNDING * pl.col("unit")).join(read, on=key, how="anti")
        # A total that is not printed is still published, as the sum of its parts.
        is_lost = [
            abs((financials.get((ours, day), {}).get(item) or 0) - financials[theirs, day][item]) > _ROUNDING * unit
            for day, item, unit in missing["period_end", "item", "unit"].rows()
        ]
        lost = missing.filter(pl.Series(is_lost, dtype=pl.Boolean))
        if "proved" in wrong["evidence"]:
            found.append("wrongly proved")
        elif statuses[ours] != "loaded":
            found.append("set aside")
        elif len(lost):
            found.append("valid remainder" if _is_valid_remainder(originals[original], lost, removed) else "silent")
        else:
            found.append("as printed" if len(wrong) else "right")
    return found


def _count_outcomes(corpus: Path, count: int, ocr_cache: Path | None) -> Counter[tuple[str | None, str]]:
    paths = sorted(path for kind in ("text", "scans") for path in (corpus / kind).rglob("*.pdf"))
    originals = [load(path, ocr_cache) for path in paths]
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool, tempfile.TemporaryDirectory() as folder:
        trials = list(pool.map(partial(trial, originals), range(count), chunksize=100))
        return Counter(zip((own.damage for own in trials), outcomes(originals, trials, Path(folder)), strict=True))


def main(corpus: str, count: str = "2000", ocr_cache: str = "") -> None:
    counts = (
        sabotage_ifrs.count_outcomes(Path(corpus), DAMAGES, int(count))
        if any(Path(corpus).glob("*.pdf"))
        else _count_outcomes(Path(corpus), int(count), Path(ocr_cache) if ocr_cache else None)
    )
    rows = [(damage, *(counts[damage, outcome] for outcome in OUTCOMES)) for damage in DAMAGES]
    show_table(["damage", *OUTCOMES], rows)


if __name__ == "__main__":
    main(*sys.argv[1:])
