"""A fault at any stage costs its file alone. A fault of the machine costs nothing but time."""

import errno
import json
import re
import signal

import pytest

from examples.inventing import as_tax_xml
from extract import tax_xml
from extract.codes import FileCode
from extract.files.sources import Fetcher
from extract.reading import UnreadableError
from pipelines import upkeep
from pipelines.workers import jobs
from pipelines.workers.isolation import failure_from_exit, overdue
from tests.support.few_marts import only_marts
from tests.support.filings import filing, more_cash
from tests.support.stories import SharedNights, only_storing
from tests.support.tables import zipped
from transform import quality
from warehouse.store import mapping

pytestmark = pytest.mark.usefixtures("quick")

nights_of_bad_files = SharedNights(runs=only_marts("filings", "financials"))
nights_of_a_bad_machine = SharedNights(runs=only_marts("filings", "financials", "statement_lines"))


@pytest.fixture
def three(site):
    for number in (1, 2, 3):
        site.put(f"{number}.xml", as_tax_xml(filing(number)))
    return site


def fail(monkeypatch, owner, name, is_bad, fault):
    original = getattr(owner, name)

    def failing(*arguments):
        result = original(*arguments)
        if is_bad(arguments, result):
            raise fault
        return result

    monkeypatch.setattr(owner, name, failing)


def put_three(site):
    for number in (1, 2, 3):
        site.put(f"{number}.xml", site.tax_return(number))


def is_of_second(site, reading):
    return reading.statements[0].heading.company_id == site.company(2)


def fail_on_second(site, stage, fault):
    """Plants a fault that the story's second file meets tonight."""

    def has_its_rows(arguments, _):
        return site.company(2) in arguments[0]["company_id"]

    places = {
        "opening": (Fetcher, "survey", lambda arguments, _: arguments[1].file == f"{site.inbox}/2.xml"),
        "reading": (tax_xml, "read_tax_xml", lambda _, reading: is_of_second(site, reading)),
        "mapping": (mapping, "to_canonical", has_its_rows),
        "checking": (quality, "across_statements", has_its_rows),
    }
    fail(site.tonight, *places[stage], fault)


def retry(site):
    return upkeep.read_again(site.request(), [])


def statuses(site):
    return site.mart("filings")["status"].to_list()


@nights_of_bad_files.story_for_each({"in the store": 2**40, "in the batch": object()})
def test_a_reading_that_cannot_be_stored_is_set_aside(site, revision):
    def spoil(_, reading):
        if is_of_second(site, reading):
            reading.statements[0].heading.revision = revision

    put_three(site)
    fail(site.tonight, tax_xml, "read_tax_xml", spoil, None)
    yield
    assert statuses(site) == ["loaded", "rejected", "loaded"]
    assert "could not be stored" in site.filing("2.xml")["reason"] and f"{site.inbox}/2.xml" in site.log()


# Checking comes last, since the file at fault is sought from the end, with a build for each try.
@nights_of_bad_files.story_for_each({stage: stage for stage in ("opening", "reading", "mapping", "checking")})
def test_a_fault_sets_one_file_aside_and_the_log_says_where(site, stage):
    put_three(site)
    fail_on_second(site, stage, ZeroDivisionError("planted"))
    yield
    [record] = [text for text in re.split(r"\n(?=\d)", site.log()) if f"{stage} failed on {site.inbox}/2.xml" in text]
    assert ", in failing\n" in record
    assert statuses(site) == ["loaded", "rejected", "loaded"]
    assert "ZeroDivisionError: planted" in site.filing("2.xml")["reason"]
    assert set(site.mart("financials")["company_id"]) == {site.company(1), site.company(3)}
    fail_on_second(site, stage, ZeroDivisionError("planted"))
    assert (yield).read == 0 and "ERROR" not in site.log()
    yield retry
    assert statuses(site) == ["loaded"] * 3


@pytest.mark.slow
def test_a_fault_that_every_file_meets_is_no_files(three, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        fail(patch, quality, "across_statements", lambda *_: True, ZeroDivisionError())
        three.run_here()
    assert "the run failed" in three.log()
    three.run_here()
    assert statuses(three) == ["loaded"] * 3


def disguised(cause):
    fault = UnreadableError(FileCode.DAMAGED_ZIP, error="bad CRC")
    fault.__context__ = cause
    return fault


@nights_of_a_bad_machine.story_for_each(
    {
        "library": ImportError("no lxml"),
        "memory": MemoryError(),
        "disk": OSError(errno.EIO, "Input/output error"),
        "full disk": RuntimeError("No space left on device (os error 28)"),
        "disguised": disguised(OSError(errno.EMFILE, "Too many")),
    }
)
def test_a_bad_machine_keeps_the_old_figures_and_is_tried_again(site, fault):
    def deliver(cash):
        site.put("all.zip", zipped({f"{n}.xml": site.tax_return(n, current=more_cash(cash)) for n in (1, 2)}))

    deliver(1)
    yield
    deliver(2)
    fail_on_second(site, "reading", fault)
    [missed] = (yield).missed
    assert "2.xml: the reader could not run" in missed
    assert site.mart("financials")["cash"].to_list() == [92_000, 91_000]
    assert (yield).read == 1
    assert site.mart("financials")["cash"].to_list() == [92_000, 92_000]


def test_a_file_is_blamed_only_for_a_crash_or_for_time_that_its_reader_had():
    outside = (-signal.SIGHUP, -signal.SIGINT, -signal.SIGBUS, -signal.SIGXFSZ, -signal.SIGKILL, 1, None)
    assert all(failure_from_exit(status).is_machine_fault for status in outside)
    assert not failure_from_exit(-signal.SIGSEGV).is_machine_fault
    assert overdue(61, 60, limit=60).limit == "seconds" and overdue(3600, 2, limit=60).is_machine_fault
    assert overdue(61, 30, limit=60) is None and overdue(59, 0, limit=60) is None


@nights_of_a_bad_machine.story_for_each({job: job for job in ("survey", "read")})
def test_a_file_that_changes_under_the_run_is_left_for_the_next(site, job):
    def delivery(cash):
        return zipped({f"{cash}.xml": site.tax_return(1, current=more_cash(cash))})

    def interrupted(batch, progress):
        if any(entry.location == str(site.inbox / "all.zip") for entry in batch.entries):
            site.put("all.zip", delivery(2)[:-50])
        return work(batch, progress)

    site.put("all.zip", delivery(1))
    yield
    site.put("all.zip", delivery(2))
    work = getattr(jobs, job)
    site.tonight.setattr(jobs, job, interrupted)
    assert "changed while it was being read" in "".join((yield).lines)
    assert site.filing("1.xml")["status"] == "loaded" and site.mart("financials")["cash"].to_list() == [91_000]
    site.put("all.zip", delivery(2))
    assert (yield).read == 1 and site.mart("financials")["cash"].to_list() == [92_000]


@nights_of_a_bad_machine.story
def test_work_is_committed_batch_by_batch(site):
    put_three(site)
    with pytest.MonkeyPatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("pipelines.ingest._BATCH_FILES", 1)
        patch.setattr("pipelines.ingest._BATCHES_IN_A_ROUND", 1)
        fail(patch, Fetcher, "content", lambda arguments, _: arguments[1].file.endswith("/3.xml"), KeyboardInterrupt())
        site.run_here()
    for number in (1, 2):
        (site.inbox / f"{number}.xml").unlink()
    assert (yield).read == 1
    assert statuses(site) == ["loaded"] * 3


@nights_of_a_bad_machine.story
def test_a_form_with_no_identities_is_mapped(site):
    dimensions = {
        "concept": "ifrs-full:CashFlowsFromUsedInOperatingActivities",
        "entity": "scheme:529900S5R9YHJHYKKG94",
        "period": "2022-01-01T00:00:00/2023-01-01T00:00:00",
        "unit": "iso4217:EUR",
    }
    namespaces = {
        "ifrs-full": "https://xbrl.ifrs.org/taxonomy/2022-03-24/ifrs-full",
        "iso4217": "http://www.xbrl.org/2003/iso4217",
        "scheme": "http://standards.iso.org/iso/17442",
    }
    report = {"documentInfo": {"namespaces": namespaces}, "facts": {"f": {"value": "5", "dimensions": dimensions}}}
    yield  # so that nothing else is left to map
    site.put("report.json", json.dumps(report))
    with only_storing():
        assert site.run_here() == 1
    yield
    assert site.row("statement_lines")["amount"] == 5


@only_marts("scores")
def test_verbose_shows_the_log(three):
    shown = three.cli("run", three.inbox, "--direct", "--verbose").stderr.splitlines()
    assert set(three.log().splitlines()) <= set(shown)
    assert all(
        words in three.log() for words in ("3 files under", "Reading: 3 took", "part scores: 1 partitions built")
    )
