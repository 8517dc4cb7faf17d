"""Commands between two runs, which change what is stored and publish."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

from extract.files.listing import is_gone
from extract.files.walker import is_url
from pipelines import UsageError
from pipelines.cli.progress import meter
from pipelines.cli.terminal import say
from pipelines.logs import stage
from pipelines.options import mart_settings
from pipelines.request import Request
from pipelines.run import local_runner, session
from pipelines.steps import Steps
from warehouse import did_you_mean
from warehouse.query.summary import Summary, set_aside_paths
from warehouse.release.building import scorer_for
from warehouse.store import earlier_batches, files
from warehouse.store.backtests import save_backtest
from warehouse.store.database import Store
from warehouse.store.deliveries import contents_of_portfolio
from warehouse.store.fitted import load_fitted

_EXAMPLES = 5


def read_again(request: Request, names: list[str]) -> Summary:
    """Reads the named files again, or all that are set aside, and publishes."""
    with session(request) as store:
        wanted = [file for name in names for file in _named(store, name)] or set_aside_paths(request.data)
        contents = files.contents_of(store, wanted)
        locations = {location for location, _ in contents}
        if gone := set(filter(is_gone, locations)):
            say(f"{len(gone):,} of the files are no longer there, such as {min(gone)}")
        return _publish(
            store, replace(request, sources=sorted(locations - gone), reread=[digest or "" for _, digest in contents])
        )


def set_withdrawn(request: Request, name: str, is_withdrawn: bool, note: str | None) -> Summary:
    """Takes a file's content out of use or back into it, and publishes."""
    with session(request) as store:
        contents = [digest for digest in _named(store, name).values() if digest]
        if not is_withdrawn and files.is_withdrawn_by_manifest(store, contents, request.today):
            raise UsageError(f"{name} was withdrawn in the workbench or by a manifest, so take that back there")
        files.set_withdrawn(store, contents, is_withdrawn, note)
        return _publish(store, replace(request, is_withdrawal=True))


def set_portfolio_withdrawn(request: Request, name: str, is_withdrawn: bool, note: str | None) -> Summary:
    """Takes every snapshot of a portfolio out of use or back into it, and publishes."""
    with session(request) as store:
        if not (contents := contents_of_portfolio(store, name, request.today, with_withdrawn=not is_withdrawn)):
            raise UsageError(f"no portfolio is called {name}; bonita sql 'FROM exposure_by_rating' lists them")
        files.set_withdrawn(store, contents, is_withdrawn, note)
        return _publish(store, replace(request, is_withdrawal=True))


def set_row_withdrawn(request: Request, name: str, row: str, is_withdrawn: bool, note: str | None) -> Summary:
    """Takes one event or correction out of use or back into it, and publishes.

    `row` has enough of an event's or a correction's cells to tell it from the others under that name.
    """
    with session(request) as store:
        rows = earlier_batches.rows_under(store, list(_named(store, name)))
        matches = earlier_batches.rows_with(rows, [cell.strip() for cell in re.split("[,;]", row)])
        if len(texts := sorted(set(matches["text"]))) > 1:
            raise UsageError(f"{row} fits several rows: {'; '.join(texts[:_EXAMPLES])}")
        if not texts:
            hint = f". Its rows are written like {rows['text'][0]}" if len(rows) else ""
            raise UsageError(f"no event or correction in {name} or its earlier batches fits {row}{hint}")
        earlier_batches.set_rows_withdrawn(store, matches, is_withdrawn, note)
        say(f"{'Withdrawn' if is_withdrawn else 'In use again'}: {texts[0]}")
        return _publish(store, replace(request, is_withdrawal=True))


def backtest(request: Request, as_of: date, horizons: Sequence[int], lag_months: int, models: Sequence[str]) -> None:
    """Back-tests the models, stores the results and publishes them."""
    from warehouse.query import evaluation  # slow to import

    with session(request) as store:
        _publish(store, request)  # so that what is tested is whole, and follows the store
        known = evaluation.known_models(request.data)
        if unknown := set(models) - set(known):
            hint = did_you_mean(min(unknown), known) or "; bonita models lists them"
            raise UsageError(f"no model {min(unknown)!r} in the marts{hint}")
        with stage("Back-testing"), meter("Back-testing") as advance:
            scorer = scorer_for(load_fitted(request.data), mart_settings(request.settings))
            tables = evaluation.backtest_tables(request.data, scorer, as_of, horizons, lag_months, models, advance)
        save_backtest(store, tables)
        _publish(store, request)


def _publish(store: Store, request: Request) -> Summary:
    with local_runner(request.settings.workers) as runner:
        return Steps(store, replace(request, is_upkeep=True), runner).take_all()


def _named(store: Store, name: str) -> dict[str, str | None]:
    """The stored files that a name stands for, each with its SHA-256.

    A path names a file or a whole zip. The end of a path, or the start of a SHA-256, must name one content.
    """
    if contents := files.at_path(store, name if is_url(name) else str(Path(name).resolve())):
        return contents
    contents = files.matching_name(store, name)
    if len(set(contents.values())) > 1:
        raise UsageError(f"{name} fits several files: {', '.join(sorted(contents)[:_EXAMPLES])}")
    if not contents:
        raise UsageError(f"no stored file is called {name}; bonita sql 'FROM filings' lists them")
    return contents
