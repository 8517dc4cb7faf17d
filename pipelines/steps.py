"""The steps of a run, in order. Each can be taken again after a fault, and goes on from what was stored."""

import logging
from functools import partial

from extract.files.sources import Listing, find_files
from pipelines.ingest import Ingest
from pipelines.logs import stage, timed
from pipelines.options import mart_settings, reader_options
from pipelines.request import Request, Runner
from pipelines.sync import SyncRequest, sync_register
from pipelines.workers.isolation import stop_readers
from warehouse.alerts.delivery import deliver, queue_failure, queue_published_news
from warehouse.export.settings import Export
from warehouse.query.summary import Summary, short_path, summarise
from warehouse.release.building import Occasion, build_and_publish
from warehouse.store.database import Store
from warehouse.store.files import has_files_under
from warehouse.store.mapping import map_statements
from warehouse.store.readings import forget_replaced_readings

log = logging.getLogger(__name__)


class Steps:
    def __init__(self, store: Store, request: Request, runner: Runner) -> None:
        self.store, self.request, self.runner, self.settings = store, request, runner, request.settings
        self.for_marts = mart_settings(self.settings)
        options = reader_options(self.settings, request.data, store.pseudonym_key, request.today)
        self.ingest = Ingest(store, options, runner.submit, runner.window, runner.meter)
        self.is_a_night = bool(request.sources) and not request.is_upkeep
        self.sync = request.sync or SyncRequest(list(self.settings.sync.registers) if self.is_a_night else [])
        self.listing = Listing([], [])
        self.emptied: list[str] = []
        self.remarks: list[str] = []
        self.failed_exports: list[str] = []

    def take_all(self) -> Summary:
        take = self.runner.take
        queue_published_news(self.request.data, self.settings.alerts)
        take("find files", self.find)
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
                self.failed_exports.append(str(fault))
        if self.settings.alerts.receivers:
            take("alert", self.alert)
        return self.summary()

    def has_work_outside_the_store(self) -> bool:
        """Something to read, fetch or export, at which a run may fail and try again."""
        if self.sync.registers or self.settings.exports:
            return True
        self.find()
        return bool(self.ingest.changed(self.listing.entries) or self.ingest.outdated(self.listing.entries))

    def find(self) -> list[str]:
        self.listing = find_files(self.request.sources, self.request.data)
        log.info("%d files under %d sources", len(self.listing.entries), len(self.request.sources))
        emptied = (source for source in self.listing.empty_sources if has_files_under(self.store, source))
        self.emptied = [f"{source} is empty, though it has held files. Their figures stay" for source in emptied]
        return self.emptied

    def read(self) -> list[str]:
        entries, request = self.listing.entries, self.request
        try:
            due = entries if request.reread else self.ingest.changed(entries)
            self.ingest.load(due if request.is_upkeep else due + self.ingest.outdated(entries), request.reread)
        finally:
            stop_readers()
        self.ingest.settle_departures(request.sources, entries)
        return [f"{short_path(file)}: {cause}" for file, cause in self.ingest.unreached.items()]

    def map(self) -> None:
        with timed("Mapping"), self.runner.meter("Mapping") as advance:
            map_statements(self.store, self.for_marts["mappings"], advance)

    def sync_one(self, register: str) -> list[str]:
        problem = sync_register(
            self.store, register, self.sync, self.settings.sync, self.request.today, self.runner.meter
        )
        self.map()
        return [problem] if problem else []

    def publish(self) -> None:
        request = self.request
        occasion = Occasion(
            request.today, request.may_shrink, request.is_upkeep, request.is_withdrawal, self.ingest.read_count
        )
        queue_published_news(request.data, self.settings.alerts)  # a try before this one may have got that far
        with stage("Scoring and publishing"):
            build_and_publish(self.store, request.data, self.for_marts, occasion, self.runner.meter)
        queue_published_news(request.data, self.settings.alerts)
        if self.is_a_night:  # a killed run's readings are still wanted until one has ended
            forget_replaced_readings(self.store)

    def export(self, wanted: Export) -> None:
        from warehouse.export.targets import export

        with stage(f"Exporting to {wanted.label}"), self.runner.meter("Exporting") as advance:
            self.remarks.append(export(self.request.data, wanted, advance))

    def alert(self) -> list[str]:
        if self.failed_exports and not self.request.is_upkeep:
            queue_failure(self.request.data, "; ".join(self.failed_exports), self.settings.alerts)
        self.remarks += (lines := deliver(self.request.data, self.settings.alerts))
        return lines[1:]

    def summary(self) -> Summary:
        request = self.request
        files = [entry.file for entry in self.listing.entries] if request.sources else None
        summary = summarise(request.data, self.store, files, self.ingest.read_count, request.today)
        listed = {file for file, _, _ in summary.set_aside}
        unreached = {short_path(file): cause for file, cause in self.ingest.unreached.items()}
        summary.missed += [*self.failed_exports, *self.emptied]
        summary.missed += [f"{file}: {cause}" for file, cause in unreached.items() if file not in listed]
        summary.remarks += self.remarks
        log.info("\n".join(summary.lines))
        return summary
