"""Tests of several nights that share those nights, since a run costs about the same for one file as for fifty.

A story is a test with a folder and companies of its own in a common inbox. Where it would make a run, it yields:

    nights = SharedNights()

    @nights.story
    def test_a_return_is_loaded(site):
        site.put("a.xml", site.tax_return(1))
        summary = yield
        assert summary.read == 1 and site.filing("a.xml")["status"] == "loaded"

The first of these tests to be run plays all the stories side by side, and each test then fails only as its story did.
"""

from contextlib import contextmanager, nullcontext
from dataclasses import replace
from unittest.mock import patch

import polars as pl
import pytest

from examples.inventing import as_tax_xml, invented_id
from pipelines.steps import Steps
from pipelines.workers import jobs
from tests.support.filings import filing
from tests.support.nights import quick_runs
from tests.support.site import Site

_COMPANIES_OF_A_STORY = 10


def without_steps(*names):
    """Runs leave out these methods of `Steps`."""
    return patch.multiple(Steps, **dict.fromkeys(names, lambda _: None))


@contextmanager
def only_storing():
    """A run or a command changes the store and publishes nothing. It returns how many files it read."""
    with without_steps("publish", "alert"), patch.object(Steps, "summary", lambda steps: steps.ingest.read_count):
        yield


def store_inbox(site, today=None):
    """Reads the inbox into the store, for a later command or night to publish."""
    with only_storing():
        site.run_here(today)


class StorySite(Site):
    """What one story sees of the common site: its own files and companies.

    What it patches through `tonight` is undone after the next night. That must spare the other stories' files.
    """

    def __init__(self, common, number, tonight):
        self.inbox, self.data, self.tonight = common.inbox / f"story{number:02}", common.data, tonight
        self.inbox.mkdir()
        self._offset = number * _COMPANIES_OF_A_STORY

    def company(self, number):
        return invented_id(self._offset + number)

    def companies(self, count):
        return [self.company(number) for number in range(1, count + 1)]

    def statements(self, number, *details, **changes):
        return filing(self._offset + number, *details, **changes)

    def tax_return(self, number, *details, **changes):
        return as_tax_xml(self.statements(number, *details, **changes))

    def path_end(self, name):
        """Enough of a file's path to tell it from the other stories' files."""
        return f"{self.inbox.name}/{name}"

    def mart(self, name, **equal):
        rows = super().mart(name, **equal)
        is_its = pl.col("company_id").is_in(self.companies(_COMPANIES_OF_A_STORY))
        return rows.filter(is_its | pl.col("file").str.starts_with(f"{self.inbox}/") if "file" in rows else is_its)

    def share_of(self, summary, files_read):
        """The summary, with only what it says of this story's files."""

        def about_its_files(entries):
            return [entry for entry in entries if f"{self.inbox}/" in str(entry)]

        lists = {name: about_its_files(getattr(summary, name)) for name in ("set_aside", "warnings", "missed")}
        return replace(summary, read=len(about_its_files(files_read)), **lists)


class SharedNights:
    """A series of nights, and the stories that are played in it.

    A story may also yield a command, as a function of the common site. Commands are run before the next night, in the
    order of the stories, and once for all that yield the same function. All is played within the context `runs`.
    """

    def __init__(self, has_views=False, runs=None):
        self._has_views, self._runs = has_views, runs or nullcontext()
        self._stories = {}  # the arguments after the site, by function and case
        self._failures = None

    def story(self, function):
        """Makes a test of a story."""
        self._stories[function, None] = ()
        return lambda tmp_path_factory: self._judge((function, None), tmp_path_factory)

    def story_for_each(self, cases):
        """Makes a test of a story for each named case, whose value it gets after the site."""

        def as_test(function):
            self._stories |= {(function, name): (value,) for name, value in cases.items()}

            @pytest.mark.parametrize("case", cases)
            def test(case, tmp_path_factory):
                self._judge((function, case), tmp_path_factory)

            return test

        return as_test

    def _judge(self, key, tmp_path_factory):
        if self._failures is None:
            common = Site(tmp_path_factory.mktemp("stories"))
            common.has_views = self._has_views
            with quick_runs(), self._runs, pytest.MonkeyPatch.context() as tonight:
                self._failures = self._play(common, tonight)
        if key in self._failures:
            raise self._failures[key]

    def _play(self, common, tonight):
        """Returns the exception of each story that failed."""
        sites = {key: StorySite(common, number, tonight) for number, key in enumerate(self._stories)}
        stories = {key: key[0](sites[key], *arguments) for key, arguments in self._stories.items()}
        awaited, failures = {}, {}

        def resume(key, summary):
            awaited.pop(key, None)
            try:
                awaited[key] = stories[key].send(summary)
            except StopIteration:
                pass
            except (Exception, pytest.fail.Exception) as failure:
                failures[key] = failure

        for key in stories:
            resume(key, None)
        while awaited:
            command = next(filter(None, map(awaited.get, stories)), None)
            due = [key for key in stories if key in awaited and awaited[key] is command]
            try:
                with patch.object(jobs, "read", wraps=jobs.read) as read:
                    summary = command(common) if command else common.run_here()
            except Exception as failure:
                for key in awaited:
                    stories[key].close()
                return failures | dict.fromkeys(awaited, failure)
            if not command:
                tonight.undo()
            files_read = [entry.file for call in read.call_args_list for entry in call.args[0].entries]
            for key in due:
                resume(key, summary and sites[key].share_of(summary, files_read))
        return failures
