"""Syncs registers into the store. A register that fails is noted and never stops a run."""

import json
from contextlib import closing
from dataclasses import dataclass, field
from datetime import date

import polars as pl

from extract.registers.ares.sync import sync_ares
from extract.registers.isir.sync import sync_isir
from extract.registers.ruz.sync import FILE_PREFIX, sync_ruz
from extract.registers.service import BlockedError, RegisterError, Service, Step, Sync, Wanted
from extract.registers.vat.sync import sync_vat
from pipelines.cli.terminal import status
from pipelines.settings import SyncSettings
from transform.placing.placement import Placement
from transform.registers.records import named_companies
from warehouse.store.batches import BatchBuilder, reading_digest
from warehouse.store.database import Store

_SYNCS: dict[str, Sync] = {"ares": sync_ares, "isir": sync_isir, "vat": sync_vat, "ruz": sync_ruz}


@dataclass
class SyncRequest:
    registers: list[str]
    companies: list[str] = field(default_factory=list)
    years: list[int] = field(default_factory=list)
    lifts_block: bool = False


def sync_registers(store: Store, request: SyncRequest, settings: SyncSettings, today: date, generation: int) -> None:
    czech = named_companies(Placement(store.connection), "CZ") if set(request.registers) & {"ares", "isir"} else []
    for name in request.registers:
        outcome = json.loads(store.fact(f"sync_outcome_{name}", "{}"))
        if outcome.get("is_blocked") and not request.lifts_block:
            continue
        checked = store.query(
            "SELECT company_id, max(date) FROM raw_events WHERE event = 'checked' AND source = ? GROUP BY 1", name
        )
        state = json.loads(store.fact(f"sync_state_{name}", "{}"))
        checked_on = dict(checked.rows())
        wanted = Wanted(
            today,
            store.pseudonym_key,
            state,
            sorted({*czech, *checked_on}),
            request.companies,
            checked_on,
            request.years,
        )
        wanted.stored_files = store.query("SELECT file FROM files WHERE starts_with(file, ?)", FILE_PREFIX)[
            "file"
        ].to_list()
        own = getattr(settings, name)
        try:
            with status(f"Syncing {name}"), closing(Service(own)) as service:
                for step in _SYNCS[name](service, own, wanted):
                    _store_step(store, name, step, generation)
            outcome = {"complete_on": str(today)}
        except (RegisterError, KeyError, ValueError, TypeError, AttributeError) as error:
            problem = str(error) if isinstance(error, RegisterError) else f"a reply was not as expected ({error!r})"
            if is_blocked := isinstance(error, BlockedError):
                problem += f". It is not asked again until: bonita sync {name} --unblock"
            outcome |= {"problem": problem, "is_blocked": is_blocked}
        store.set_fact(f"sync_outcome_{name}", json.dumps(outcome))


def _store_step(store: Store, register: str, step: Step, generation: int) -> None:
    with store.transaction():
        builder, files = BatchBuilder(), {}
        for file, reading in step.readings.items():
            if not file and not reading.tables:
                continue
            digest = reading_digest(reading)
            files[file or f"{register}:{digest}"] = digest, not file
            if (
                store.query("FROM readings WHERE sha256 = ?", digest).is_empty()
                and [d for d, _ in files.values()].count(digest) == 1
            ):
                builder.add(digest, reading)
        if files:
            store.add(builder.finish())
            rows = [
                {"file": file, "sha256": digest, "stamp": digest, "is_archive": is_unlisted}
                for file, (digest, is_unlisted) in files.items()
            ]
            store.replace_files(pl.DataFrame(rows).with_columns(path_ids=pl.lit([], pl.List(pl.String))), generation)
        store.set_fact(f"sync_state_{register}", json.dumps(step.state))


def sync_outcomes(store: Store) -> pl.DataFrame:
    found = {name: json.loads(store.fact(f"sync_outcome_{name}", "{}")) for name in _SYNCS}
    rows = [(name, own.get("complete_on"), own.get("problem")) for name, own in found.items() if own]
    frame = pl.DataFrame(rows, dict.fromkeys(("register", "complete_on", "problem"), pl.String), orient="row")
    return frame.with_columns(pl.col("complete_on").str.to_date("%F"))
