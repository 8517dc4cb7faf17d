"""Whether the last night was recent, whole and told. It reads two small files, takes no lock and imports little."""

import json
import os
import socket
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any, NamedTuple

import psutil

from warehouse.alerts.troubles import Trouble

_STARTED, _OUTCOME = "alerts/night_started.json", "alerts/outcome.json"
_TROUBLES = {
    "run": "the run failed",
    "source": "a source is empty",
    "sync": "not synced",
    "unread_file": "not read",
    "set_aside": "set aside",
    "export": "not exported",
}


class Night(NamedTuple):
    """What is known of the last night. Times are local."""

    ended_at: datetime | None
    killed_at: datetime | None  # when a later one began that never ended
    is_too_old: bool
    has_marts: bool
    troubles: list[Trouble]
    undelivered: list[str]

    @property
    def is_whole(self) -> bool:
        has_faults = self.killed_at or self.is_too_old or self.troubles or self.undelivered
        return self.ended_at is not None and self.has_marts and not has_faults


def note_start(data: Path) -> None:
    """Notes that a night has begun. If its process goes with no outcome noted, it was killed."""
    started = {"at": _now(), "host": socket.gethostname(), "process": _process(os.getpid())}
    _write(data / _STARTED, started | {"previous_at": _read(data / _STARTED).get("at", "")})


def note_outcome(data: Path, troubles: Sequence[Trouble], undelivered: Sequence[str] | None, ends_night: bool) -> None:
    """Notes the live troubles and the undelivered alerts, and with `ends_night` that the night has ended now.

    With None for `undelivered`, those that were noted before stay.
    """
    before = _read(data / _OUTCOME)
    ended_at = _now() if ends_night else before.get("night_ended_at")
    undelivered = before.get("undelivered", ()) if undelivered is None else undelivered
    try:
        _write(data / _OUTCOME, {"night_ended_at": ended_at, "troubles": troubles, "undelivered": undelivered})
    except OSError:  # on a full disk, the last good night must not stand for this one
        if ends_night:
            (data / _OUTCOME).unlink(missing_ok=True)
        raise


def last_night(data: Path, oldest: timedelta) -> Night:
    """How the last night went. While one is under way, the one before it is judged."""
    started, outcome = _read(data / _STARTED), _read(data / _OUTCOME)
    ended_at = _moment(outcome.get("night_ended_at"))
    began_at = _moment(started.get("previous_at" if started and _is_running(started) else "at"))
    return Night(
        ended_at,
        killed_at=began_at if began_at and (not ended_at or began_at > ended_at) else None,
        is_too_old=ended_at is not None and datetime.now(UTC) - ended_at > oldest,
        has_marts=(data / "marts").is_dir(),
        troubles=[Trouble(*fields) for fields in outcome.get("troubles", ())],
        undelivered=outcome.get("undelivered", []),
    )


def verdict(data: Path, oldest: timedelta) -> tuple[bool, list[str]]:
    """Whether all is well, and the lines that say so or name what is wrong."""
    night = last_night(data, oldest)
    if night.is_whole:
        return True, [f"All is well. The last night ended at {night.ended_at:%F %H:%M}"]
    wrong = [f"the night that began at {night.killed_at:%F %H:%M} was killed"] if night.killed_at else []
    if night.ended_at is None:
        wrong.append(f"no night has ended in {data}")
    elif night.is_too_old:
        hours = (datetime.now(UTC) - night.ended_at) / timedelta(hours=1)
        wrong.append(f"the last night ended at {night.ended_at:%F %H:%M}, {hours:,.0f} hours ago")
    elif not night.has_marts:
        wrong.append("the marts are missing; bonita run publishes them")
    wrong += [": ".join(filter(None, (_TROUBLES[each.kind], each.subject, each.text))) for each in night.troubles]
    return False, wrong + [f"an alert was not delivered: {problem}" for problem in night.undelivered]


def _moment(noted: str | None) -> datetime | None:
    return datetime.fromisoformat(noted).astimezone() if noted else None


def _is_running(started: dict[str, Any]) -> bool:
    """Whether the night's process is alive. One on another machine cannot be seen, and is taken to be."""
    return started["host"] != socket.gethostname() or _process(started["process"][0]) == started["process"]


def _process(number: int) -> list[int] | None:
    """A process's number, with how long after the boot it began, since numbers are used again."""
    try:
        process = psutil.Process(number)
        is_dead = process.status() == psutil.STATUS_ZOMBIE
        return None if is_dead else [number, round(100 * (process.create_time() - psutil.boot_time()))]
    except psutil.NoSuchProcess:
        return None


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="microseconds")


def _read(path: Path) -> dict[str, Any]:
    try:
        return json.loads(path.read_text("utf-8"))
    except (FileNotFoundError, ValueError):
        return {}


def _write(path: Path, content: dict[str, Any]) -> None:
    path.parent.mkdir(exist_ok=True)
    draft = path.with_suffix(".new")
    draft.write_text(json.dumps(content), "utf-8")
    draft.replace(path)
