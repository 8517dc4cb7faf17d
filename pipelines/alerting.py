"""Alerts outside the steps of a run: of a run that has failed, and on demand."""

from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, nullcontext, suppress
from datetime import date
from pathlib import Path

from extract.files.sources import as_text
from pipelines import UsageError
from pipelines.cli.terminal import say
from pipelines.locking import run_lock
from pipelines.settings import Settings, load_settings, salvaged_alert_settings
from warehouse.alerts.delivery import Outcome, tell
from warehouse.alerts.digests import Digest
from warehouse.alerts.record import Record
from warehouse.alerts.settings import AlertSettings
from warehouse.alerts.troubles import Observation, Trouble
from warehouse.store.database import STORE_NAME, Store
from warehouse.store.migrations.deferred import finish_opening, unrecorded_alert


@contextmanager
def alerting_failure(data: Path, settings: AlertSettings, issues_news: bool = True) -> Iterator[None]:
    """Alerts the receivers to any error raised inside, and raises it again.

    It goes around a whole night, retries and all. Whoever types any other command sees its error.
    """
    try:
        yield
    except Exception as error:
        if not getattr(error, "is_alerted", False) and (settings.has_receivers or data.exists()):
            vars(error)["is_alerted"] = True
            failure = Trouble("run", "", as_text(f"{data.resolve()}: {str(error) or type(error).__name__}"))
            with _store_if_free(data, settings) if issues_news else nullcontext() as store:
                outcome = tell(data, store, settings, Observation((), [failure]), date.today(), ends_night=True)
            for line in outcome.lines:
                say(line)
        raise


def settings_of_a_night(data: Path) -> Settings:
    """The settings. If they do not load, the night has failed, and that is told like any other failure."""
    try:
        return load_settings(data)
    except UsageError:
        with alerting_failure(data, salvaged_alert_settings(data), issues_news=False):
            raise


def send_now(data: Path, settings: AlertSettings) -> Outcome:
    """Sends what the receivers have not been told, without a run."""
    with _store_if_free(data, settings) as store:
        return tell(data, store, settings, Observation(()), date.today())


def find_alert(data: Path, settings: AlertSettings, alert_id: str | None) -> Digest | None:
    """The alert with this id, or with none the latest. The store is opened only if the record's copy is missing."""
    if (record := Record(data)).receivers():
        return record.latest(alert_id)
    if digest := unrecorded_alert(data, alert_id):
        return digest
    with _store_if_free(data, settings) as store:
        return Record(data, store).latest(alert_id)


@contextmanager
def _store_if_free(data: Path, settings: AlertSettings) -> Iterator[Store | None]:
    """The store under the run's lock, or None if there is none, a run holds it, or it will not open."""
    store = None
    with ExitStack() as stack:
        if (data / STORE_NAME).exists():
            with suppress(Exception):  # whatever it is, the alert must still go
                stack.enter_context(run_lock(data, is_short=True, may_wait=False))
                opened = stack.enter_context(closing(Store(data)))
                finish_opening(opened, settings, ends_night=False)
                store = opened
        yield store
