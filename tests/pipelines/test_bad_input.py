"""Limits, isolation and damage: a bad file costs that file only."""

import io
import os
import random
import signal
import time

import pypdfium2
import pytest
from PIL import Image

from examples.inventing import as_tax_xml, invented_id
from examples.printing import print_filing
from extract.files.sources import Entry
from extract.limits import Limits
from extract.options import Options
from pipelines.workers.isolation import run_isolated, stop_readers
from pipelines.workers.jobs import Job, rehearse
from tests.support.few_marts import only_marts
from tests.support.filings import filing
from tests.support.nights import few_models
from tests.support.site import ROOT, Site
from tests.support.tables import TABLES, as_parquet, as_xls, as_xlsx, zipped


def saved_as(picture, kind):
    picture.save(buffer := io.BytesIO(), kind)
    return buffer.getvalue()


@pytest.fixture(scope="module")
def loaded(tmp_path_factory):
    """The default limits, with a cap on memory far below what any of these files would take."""
    site = Site(tmp_path_factory.mktemp("bad_input") / "site")  # with a folder around it, to find what leaves a zip
    put = site.put
    with put("large.csv", b"a,b\n").open("ab") as file:
        file.truncate(1100 << 20)
    document, buffer = pypdfium2.PdfDocument.new(), io.BytesIO()
    for _ in range(2001):
        document.new_page(10, 10)
    document.save(buffer)
    put("long.pdf", buffer.getvalue())
    huge = Image.new("1", (13_000, 13_000), 1)
    put("wide.png", saved_as(huge, "PNG"))
    put("wide.pdf", saved_as(huge, "PDF"))
    huge.close()
    put("swelling.zip", zipped({"zeros.csv": bytes(60 << 20), "fine.xml": as_tax_xml(filing(1))}))
    put("swelling.xlsx", zipped({"xl/workbook.xml": bytes(60 << 20)}))
    nested = as_tax_xml(filing(2))
    for depth in range(4):
        nested = zipped({f"{depth}.zip": nested})
    put("nested.zip", nested)
    put("deep.xml", b"<UcetniZaverka>" + b"<a>" * 220 + b"</a>" * 220 + b"</UcetniZaverka>")
    put("deeper.xml", b"<UcetniZaverka>" + b"<a>" * 90_000 + b"</a>" * 90_000 + b"</UcetniZaverka>")
    secret = site.data.parent / "secret.txt"
    secret.write_text("secret")
    put("entity.xml", f'<!DOCTYPE a [<!ENTITY e SYSTEM "{secret.as_uri()}">]><UcetniZaverka>&e;</UcetniZaverka>')
    inner = zipped({f"{invented_id(4)}/a.xml": as_tax_xml(filing(4), "UcetniZaverka")})
    put("folder.zip", zipped({"../../escaped.xml": as_tax_xml(filing(3)), "inner.zip": inner, "__MACOSX/._a": b"x"}))
    put("cut.zip", zipped({"a.xml": as_tax_xml(filing(5))})[:-40])
    put("binary.pdf", random.Random(0).randbytes(3000))
    put("named_wrongly.pdf", as_tax_xml(filing(6)))
    (site.inbox / "loop").symlink_to(site.inbox)
    (site.inbox / "dangling.pdf").symlink_to("nowhere")
    with few_models(), only_marts("filings", "company_risk"):
        site.run(limits=Limits(memory_mb=450, seconds=60))
    return site


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("large.csv", "limits.file_mb"),
        ("long.pdf", "limits.pages"),
        ("wide.png", "limits.megapixels"),
        ("wide.pdf", "limits.megapixels"),
        ("zeros.csv", "limits.zip_expansion"),
        ("swelling.xlsx", "limits.zip_expansion"),
        ("3.zip/2.zip/1.zip", "limits.zip_nesting"),
        ("deep.xml", "limits.xml_depth"),
        ("deeper.xml", "limits.xml_depth"),
        ("entity.xml", "entities"),
        ("cut.zip", "damaged or truncated"),
        ("binary.pdf", "not a PDF"),
        ("dangling.pdf", "cannot be opened"),
    ],
)
def test_it_is_refused_with_its_cause(loaded, name, cause):
    assert cause in loaded.filing(name)["reason"]


def test_the_rest_loads_and_nothing_leaves_a_zip(loaded):
    assert set(loaded.mart("company_risk")["company_id"]) == set(map(invented_id, (1, 3, 4, 6)))
    assert loaded.filing("folder.zip/escaped.xml")["status"] == "loaded"
    assert not list(loaded.data.parent.parent.rglob("escaped.xml"))


def misbehave(job, progress):
    results = []
    for index, entry in enumerate(job.entries):
        progress(index)
        if index not in job.failures:
            while entry.location == "hang":
                pass
            if entry.location == "stall":
                time.sleep(600)
            if entry.location == "crash":
                os.abort()
            if entry.location == "killed":
                os.kill(os.getpid(), signal.SIGKILL)
            if entry.location == "swell":
                results.append((b"x" * (900 << 20), time.sleep(600)))
        results.append(job.failures.get(index, "read"))
    return results


@pytest.mark.slow
def test_a_reader_that_hangs_crashes_or_swells_costs_one_file():
    entries = [Entry(name, 1) for name in ("fine", "hang", "crash", "swell", "killed", "stall", "fine")]
    results = run_isolated(misbehave, Job(entries, Options(Limits(seconds=4, memory_mb=700))))
    stop_readers()
    first, hung, crashed, swollen, killed, stalled, last = results
    assert (first, hung.limit, swollen.limit, last) == ("read", "seconds", "memory_mb", "read")
    assert "crashed" in crashed.cause.text() and stalled.is_machine_fault
    assert [failure.is_machine_fault for failure in (hung, crashed, swollen, killed)] == [False, False, False, True]


def test_the_table_that_a_reader_rehearses_on_is_read():
    """A reader hides any fault of its rehearsal, and would only be slower for it."""
    reading = rehearse()
    assert ([kind for kind, _ in reading.tables], reading.findings) == (["panel"], [])


def mutated(data, chance):
    data = bytearray(data)
    for _ in range(chance.choice((1, 3, 20))):
        start, length = chance.randrange(len(data) or 1), chance.choice((1, 1, 4, 60))
        donor = chance.randrange(len(data) or 1)
        pieces = (b"", chance.randbytes(length), data[donor : donor + length], b"9" * length, b'"', b"-", b"\n")
        data[start : start + chance.choice((0, length))] = chance.choice(pieces)
    return bytes(data)


@pytest.mark.slow
def test_mutated_samples_never_crash_a_run(site):
    samples = [
        path.read_bytes() for path in sorted((ROOT / "examples/inbox").rglob("*")) if path.suffix in (".csv", ".xml")
    ]
    samples += [write(TABLES[kind]) for write in (as_xlsx, as_xls, as_parquet) for kind in ("panel", "statement")]
    samples.append(zipped({"a.xml": as_tax_xml(filing(1))}))
    chance = random.Random(5)
    for number in range(300):
        site.put(f"{number}.bin", mutated(samples[number % len(samples)], chance))
    for number in range(6):
        site.put(f"{number}.pdf", mutated(print_filing(filing(1, extent="micro")), chance))
    summary = site.run()
    assert sum(summary.statuses.values()) >= 306 and summary.companies > 0
    assert site.mart("filings").filter(status="rejected")["reason"].null_count() == 0
