"""What all the requests of one server share."""

import threading
from pathlib import Path

from pipelines.options import reader_options
from pipelines.settings import Settings
from pipelines.web.guard import Access
from pipelines.web.runs import BackgroundRuns
from warehouse.workbench import customers, files, saves
from warehouse.workbench.marts import CurrentMarts


class Workbench:
    def __init__(self, data: Path, settings: Settings, access: Access) -> None:
        self.data, self.access = data.resolve(), access
        self.options = reader_options(settings, self.data)
        self.late_after_days = settings.alerts.overdue_days
        self.marts = CurrentMarts(self.data)
        self.runs = BackgroundRuns(self.data, self.has_withdrawals, self.warm_up)
        self.drawing = threading.BoundedSemaphore(settings.workers)  # each picture takes a reader process

    def resume(self) -> None:
        """Takes up what an earlier server had saved and no run has read."""
        saves.discard_abandoned_drafts(self.data)
        if saves.pending(self.marts()):
            self.runs.request()
        self.warm_up()

    def warm_up(self) -> None:
        """Prepares the lists and the search of the current marts, so that no visitor waits for that."""
        customers.owed(marts := self.marts())
        customers.companies(marts)
        files.set_aside(marts)

    def has_withdrawals(self) -> bool:
        return any(save.kind in ("withdrawal", "taking_back") for save in saves.pending(self.marts()))
