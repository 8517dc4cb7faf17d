"""Builds a release from the store, and publishes it."""

import json
from datetime import date, datetime

from pipelines.build_figures import build_figures
from pipelines.build_registers import build_companies
from pipelines.build_scores import build_scores
from pipelines.build_verdicts import build_verdicts
from pipelines.cli.terminal import status
from pipelines.settings import Settings
from pipelines.sync import sync_outcomes
from scoring.models import catalogue
from scoring.panel.engine import Scorer
from transform.placing.placement import Placement
from warehouse import WarehouseError
from warehouse.marts.dimensions import lookup_tables
from warehouse.release.fingerprints import code_version, fingerprint
from warehouse.release.publish import Release
from warehouse.store.database import Store
from warehouse.store.fitted import load_fitted

_SMALLEST_ALARMING_LOSS = 5


def build_and_publish(store: Store, release: Release, settings: Settings, today: date, may_shrink: bool) -> None:
    code = fingerprint(code_version("transform", "scoring", "warehouse", "pipelines"), store.fact("mapping"))
    fitted = load_fitted(release.data)
    scorer = Scorer([*catalogue().values(), *([fitted.declaration()] if fitted else [])], settings.models)
    published_fit = fitted and {
        "model": fitted.model_dump(mode="json", exclude_none=True),
        "settings": json.dumps(settings.models.model_dump()),
    }
    scoring_version = fingerprint(code, settings.models, published_fit)
    release.keep("backtest")
    if not release.reuse_all(fingerprint(store.digest(), scoring_version)):
        with status("Choosing among filings"):
            placement = Placement(store.connection)
            figures = build_figures(release, placement, code)
            build_companies(release, placement, store.pseudonym_key, fingerprint(figures, placement.records_digest()))
        with status("Scoring"):
            build_scores(release, scorer, scoring_version)
        release.start("lookups")
        for table, frame in lookup_tables(scorer.models).items():
            release.write("lookups", table, frame)
    with status("Publishing"):
        companies = build_verdicts(release, today, settings.groups, sync_outcomes(store))
        before = release.before.get("companies", 0)
        has_shrunk = companies < settings.min_companies_share * before and before - companies >= _SMALLEST_ALARMING_LOSS
        if has_shrunk and not may_shrink:
            raise WarehouseError(
                f"this run would publish {companies:,} companies where the last had {before:,}, so nothing was "
                "published. A changed file has probably lost rows or become unreadable. Restore it and run "
                "again, or accept the loss with --allow-shrink"
            )
        release.publish(
            companies=companies,
            fitted=published_fit,
            published_at=datetime.now().astimezone().isoformat(timespec="seconds"),
        )
