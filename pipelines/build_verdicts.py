"""The marts that depend on the day or on the previous run."""

from datetime import date

import polars as pl

from scoring.panel.periods import COMPANY
from scoring.risk.changes import changed_verdicts, with_causes
from scoring.risk.company import company_risk, with_trend
from scoring.risk.groups import related_groups, with_exposure
from scoring.risk.register_signals import open_spells, with_register_grade
from scoring.settings import GroupSettings
from warehouse.marts import MARTS
from warehouse.release.fingerprints import fingerprint
from warehouse.release.publish import Release

_CHECKS = ("ares_checked_on", "isir_checked_on", "is_missing_from_ares")


def build_verdicts(release: Release, today: date, settings: GroupSettings, syncs: pl.DataFrame) -> int:
    """Returns the number of companies with figures."""
    release.start("daily")
    covering = {name: date.fromisoformat(day) for name, day in release.parts["companies"]["covering"].items()}
    coverage = syncs.with_columns(
        covers_all_on=pl.col("register").replace_strict(covering, default=None, return_dtype=pl.Date)
    )
    release.write("daily", "register_coverage", coverage)
    status = _register_status(release, today)
    graded = with_register_grade(_covered(status, covering).with_columns(grade_order=0))
    release.write("daily", "register_status", graded.sort(COMPANY).collect())

    members = graded.select(
        *COMPANY, "grade_order", total_assets=pl.lit(None, pl.Float64), currency=pl.lit(None, pl.String)
    )
    latest = None
    if release.files("latest"):
        latest = with_trend(release.scan("latest")).join(status, on=COMPANY, how="left", maintain_order="left")
        latest = with_register_grade(_covered(latest, covering)).collect().lazy()
        members = pl.concat(
            [latest.select(members.collect_schema().names()), members.join(latest, on=COMPANY, how="anti")]
        )
    groups = with_exposure(_groups(release, today, settings), members).collect()
    release.write("daily", "related_groups", groups)
    if latest is None:
        return 0
    for extra in (groups.lazy(), release.scan("companies").select(*COMPANY, "name", "nace_section")):
        latest = latest.join(extra, on=COMPANY, how="left", maintain_order="left")
    risk = company_risk(latest, today).collect()
    release.write("daily", "company_risk", risk)
    _write_changes(release, risk)
    return len(risk)


def _register_status(release: Release, today: date) -> pl.LazyFrame:
    schema = MARTS["register_status"].schema
    checks = (
        release.scan("checks") if release.files("checks") else pl.LazyFrame(schema=schema).select(*COMPANY, *_CHECKS)
    )
    dissolved = release.scan("companies").select(*COMPANY, event=pl.lit("dissolved"), date="dissolved").drop_nulls()
    events = pl.concat([release.scan("events"), dissolved], how="diagonal").collect()
    return open_spells(events, today).lazy().join(checks, on=COMPANY, how="full", coalesce=True).collect().lazy()


def _covered(companies: pl.LazyFrame, covering: dict[str, date]) -> pl.LazyFrame:
    isir, vat = (
        pl.when(pl.col("country") == "CZ").then(pl.lit(covering.get(name), pl.Date)) for name in ("isir", "vat")
    )
    return companies.with_columns(isir_checked_on=pl.max_horizontal("isir_checked_on", isir), vat_checked_on=vat)


def _groups(release: Release, today: date, settings: GroupSettings) -> pl.LazyFrame:
    """They change only with the links, or on a day when one starts or ends."""
    links = release.scan("links")
    passed = links.select((pl.col("valid_from", "valid_to") <= today).sum()).collect().row(0)
    if not release.reuse("groups", fingerprint(release.parts["companies"]["fingerprint"], passed, settings)):
        companies = release.scan("companies").select(*COMPANY, "legal_form", "has_figures")
        release.write("groups", "groups", related_groups(links, companies, today, settings))
    empty = pl.LazyFrame(schema=MARTS["related_groups"].schema).select(*COMPANY, "group_id", "group_size")
    return release.scan("groups") if release.files("groups") else empty


def _write_changes(release: Release, risk: pl.DataFrame) -> None:
    latest, published, sources = map(release.scan_previous, ("latest", "company_risk", "sources"))
    if latest is not None and published is not None and sources is not None:
        before = latest.drop("risk_grade", "grade_basis").join(
            published.select(*COMPANY, "risk_grade", "grade_basis"), on=COMPANY
        )
        changes = changed_verdicts(before, risk.lazy())
        if not changes.is_empty():
            release.write("daily", "score_changes", with_causes(changes, sources, release.scan("sources")))
