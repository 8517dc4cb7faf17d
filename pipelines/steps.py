"""The steps of a run, in order. Each can be taken again after a fault, and goes on from what was stored."""

import logging
import time
from contextlib import closing
from functools import partial

from extract.files.listing import find_files
from extract.files.sources import Entry, as_text
from pipelines.ingest import Ingest
from pipelines.logs import stage, timed
from pipelines.options import mart_settings, reader_options
from pipelines.pacing import Pacing
from pipelines.request import Request, Runner
from pipelines.sync import SyncRequest, sync_register
from pipelines.workers.isolation import stop_readers
from warehouse.alerts import health
from warehouse.alerts.delivery import Outcome, tell
from warehouse.alerts.observing import add_failed_syncs, add_set_aside_files
from warehouse.alerts.troubles import OF_A_NIGHT, OF_EVERY_RUN, Observation, Trouble
from warehouse.export.settings import Export
from warehouse.query.analysts import DatabaseDraft
from warehouse.query.summary import Summary, short_path, summarise
from warehouse.release.building import PublishOptions, ShrinkError, build_and_publish
from warehouse.store.database import Store
from warehouse.store.files import file_count, has_files_under
from warehouse.store.inputs import follow_inputs, inputs_folder
from warehouse.store.mapping import map_statements
from warehouse.store.migrations.deferred import finish_opening
from warehouse.store.readings import forget_replaced_readings

log = logging.getLogger(__name__)
_MANY_FILES = 100_000  # listing more than this takes seconds
_MANY_SCANS = 200  # with more than this waiting, the other files are published first


class Steps:
    """One run: a method for each step, and what the steps hand to each other."""

    def __init__(self, store: Store, request: Request, runner: Runner) -> None:
        self.store, self.request, self.runner, self.settings = store, request, runner, request.settings
        self.for_marts = mart_settings(self.settings)
        options = reader_options(self.settings, request.data, store.pseudonym_key, request.today)
        self.ingest = Ingest(store, options, runner.submit, runner.window, runner.meter)
        self.is_a_night = bool(request.sources) and not request.is_upkeep
        self.sync = request.sync or SyncRequest(list(self.settings.sync.registers) if self.is_a_night else [])
        budget = request.budget_minutes or self.settings.budget_minutes
        self.pacing = Pacing(store) if request.is_upkeep else Pacing(store, budget, self.settings.publish_minutes)
        self.listing = find_files([], request.data)
        self.saved_inputs = inputs_folder(request.data)
        self.has_more_to_read = False
        self.published_reads: int | None = None  # how many files this run had read when it last published
        self.emptied: list[str] = []
        self.remarks: list[str] = []
        self.failed_exports: dict[str, str] = {}
        self.seen = Observation(OF_EVERY_RUN + OF_A_NIGHT if self.is_a_night else OF_EVERY_RUN, sources=request.sources)
        self.alerts = Outcome()
        self.database = DatabaseDraft(request.data)

    def take_all(self) -> Summary:
        """Takes every step in order, and returns the summary."""
        with closing(self.database):
            self.database.begin()
            return self._take_all()

    def _take_all(self) -> Summary:
        take = self.runner.take
        if self.is_a_night:
            health.note_start(self.request.data)
        take("find files", self.find)
        take("read", self.read)
        while self.has_more_to_read and self.pacing.has_time_for_another_publication():
            take("publish what is read", self.publish_so_far)
            take("read", self.read)
        take("map", self.map)
        for register in self.sync.registers:
            take(f"sync {register}", partial(self.sync_one, register))
        take("score and publish", self.publish)
        for export in self.settings.exports:
            try:
                take(f"export to {export.label}", partial(self.export, export))
            except Exception as fault:  # the marts are out, and the other targets still want theirs
                log.error("%s", fault)
                self.failed_exports[export.label] = as_text(str(fault))
        take("alert", self.alert)
        return self.summary()

    def has_work_outside_the_store(self) -> bool:
        """Whether there is something to read, fetch or export, at which a run may fail and try again.

        A large inbox is taken to have some.
        """
        if self.sync.registers or self.settings.exports or (self.is_a_night and file_count(self.store) > _MANY_FILES):
            return True
        self.find()
        return bool(self.ingest.changed(self.listing) or self.ingest.outdated(self.listing))

    def find(self) -> list[str]:
        """Lists the sources. Returns a line for each that has become empty."""
        self.listing = find_files(self.request.sources, self.request.data, self.request.walker)
        if self.saved_inputs.is_dir():
            follow_inputs(self.store)
            self.listing = self.listing.joined(find_files([str(self.saved_inputs)], self.request.data))
        log.info("%d files under %d sources", len(self.listing), len(self.request.sources))
        empty_sources = map(as_text, self.listing.empty_sources)
        self.emptied = [source for source in empty_sources if has_files_under(self.store, source)]
        return self._emptied_lines()

    def _emptied_lines(self) -> list[str]:
        return [f"{source} is empty, though it has held files. Their figures stay" for source in self.emptied]

    def read(self) -> list[str]:
        """Reads the due files until the next stop. Returns a line for each that could not be reached."""
        listing, request, ingest = self.listing, self.request, self.ingest
        until, read_before = self.pacing.next_stop(), ingest.read_count
        due = listing.entries if request.reread else ingest.changed(listing)
        due = due if request.is_upkeep else due + ingest.outdated(listing)
        try:
            ingest.load(due, request.reread, until)
            if ingest.read_count == read_before or (time.time() < until and not self._publishes_before_scans(due)):
                ingest.load_scans(due, until)
        finally:
            stop_readers()
        ingest.settle([*request.sources, str(self.saved_inputs)], listing, due, request.today)
        self.has_more_to_read = not request.is_upkeep and ingest.count_waiting(due) > 0
        return [f"{short_path(file)}: {cause.text()}" for file, cause in ingest.unreached.items()]

    def _publishes_before_scans(self, due: list[Entry]) -> bool:
        may_publish = (
            self.is_a_night and self.published_reads is None and self.pacing.has_time_for_another_publication()
        )
        return may_publish and self.ingest.count_waiting(due) > _MANY_SCANS

    def map(self) -> None:
        with timed("Mapping"), self.runner.meter("Mapping") as advance:
            map_statements(self.store, self.for_marts["mappings"], advance)

    def sync_one(self, register: str) -> list[str]:
        problem = sync_register(
            self.store, register, self.sync, self.settings.sync, self.request.today, self.runner.meter
        )
        self.map()
        return [problem] if problem else []

    def publish_so_far(self) -> None:
        """Publishes in the middle of a long run, unless that would shrink the marts."""
        self.map()
        try:
            self._publish()
        except ShrinkError:
            log.info("too few companies are read so far to replace the published ones")
            self.published_reads = self.published_reads or 0

    def publish(self) -> None:
        readings_in_use = self._publish()
        if self.is_a_night:  # a killed run's readings are still wanted until one has ended
            forget_replaced_readings(self.store, readings_in_use)

    def _publish(self) -> int:
        request, read = self.request, self.ingest.read_count
        keeps_changes = request.is_upkeep or bool(self.published_reads)
        publish_options = PublishOptions(
            request.today, request.may_shrink, keeps_changes, request.is_withdrawal, read - (self.published_reads or 0)
        )
        with stage("Scoring and publishing"), self.pacing.publishing():
            in_use = build_and_publish(
                self.store, request.data, self.database, self.for_marts, publish_options, self.runner.meter
            )
        self.published_reads = read
        return in_use

    def export(self, wanted: Export) -> None:
        from warehouse.export.targets import export

        with stage(f"Exporting to {wanted.label}"), self.runner.meter("Exporting") as advance:
            self.remarks.append(export(self.request.data, wanted, advance))

    def alert(self) -> list[str]:
        """Gathers the run's troubles, and tells the receivers. Returns why any alert was not delivered."""
        request, seen = self.request, self.seen
        seen.troubles = [Trouble("source", source, "it has held files, whose figures stay") for source in self.emptied]
        seen.troubles += [Trouble("export", label, fault) for label, fault in self.failed_exports.items()]
        add_failed_syncs(seen, self.store, self.settings.sync.registers, request.today)
        add_set_aside_files(seen, request.data, self.ingest.unreached)
        finish_opening(self.store, self.settings.alerts, self.is_a_night)
        self.alerts = tell(request.data, self.store, self.settings.alerts, seen, request.today, self.is_a_night)
        return self.alerts.problems

    def summary(self) -> Summary:
        request = self.request
        files = self.listing.rows["file"] if request.sources else None
        summary = summarise(request.data, self.store, files, self.ingest.read_count, request.today)
        listed = {file for file, _, _ in summary.set_aside}
        unreached = {short_path(file): cause.text() for file, cause in self.ingest.unreached.items()}
        summary.missed += [*self.failed_exports.values(), *self._emptied_lines()]
        summary.missed += [f"{file}: {cause}" for file, cause in unreached.items() if file not in listed]
        summary.stale_registers = {trouble.subject for trouble in self.seen.troubles if trouble.kind == "sync"}
        summary.undelivered = self.alerts.problems
        summary.remarks += [*self.remarks, *self.alerts.lines]
        log.info("\n".join(summary.lines))
        return summary
