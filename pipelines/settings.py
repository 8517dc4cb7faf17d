"""Settings, from one bonita.toml and from BONITA_* variables."""

import codecs
import os
import re
import tomllib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal, get_args

from pydantic import BaseModel, ConfigDict, Field, PositiveFloat, PositiveInt, ValidationError, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict, SettingsError

import scoring
from extract.limits import Limits
from extract.registers.ares.sync import AresSettings
from extract.registers.isir.sync import IsirSettings
from extract.registers.ruz.sync import RuzSettings
from extract.registers.vat.sync import VatSettings
from pipelines import UsageError
from pipelines.web.settings import WorkbenchSettings
from scoring.settings import GroupSettings
from warehouse import did_you_mean
from warehouse.alerts.settings import AlertSettings
from warehouse.export.settings import Export

FILE_NAME = "bonita.toml"
Register = Literal["ares", "isir", "vat", "ruz"]


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class SyncSettings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    registers: list[Register] = []
    ares: AresSettings = AresSettings()
    isir: IsirSettings = IsirSettings()
    vat: VatSettings = VatSettings()
    ruz: RuzSettings = RuzSettings()


class Settings(BaseSettings):
    """Every setting. A section's class lies beside the code that uses it."""

    model_config = SettingsConfigDict(env_prefix="BONITA_", env_nested_delimiter="__", extra="forbid")

    workers: PositiveInt = Field(default_factory=_cores)
    budget_minutes: PositiveFloat | None = None
    publish_minutes: PositiveFloat = 120
    decimal_mark: Literal[",", "."] | None = None
    encoding: str = "cp1250"
    min_companies_share: float = Field(default=0.5, ge=0, le=1)
    xbrl_mappings: Path | None = None
    model_files: list[Path] = []
    loss_given_default: float = Field(default=1, ge=0, le=1)
    headings: dict[str, str] = {}
    limits: Limits = Limits()
    models: scoring.Settings = scoring.Settings()
    credit: scoring.CreditSettings = scoring.CreditSettings()
    groups: GroupSettings = GroupSettings()
    sync: SyncSettings = SyncSettings()
    alerts: AlertSettings = AlertSettings()
    exports: list[Export] = []
    workbench: WorkbenchSettings = WorkbenchSettings()

    @field_validator("encoding")
    @classmethod
    def _is_known(cls, encoding: str) -> str:
        try:
            return codecs.lookup(encoding).name
        except LookupError as error:
            raise ValueError(str(error)) from error


class _AlertsAlone(BaseSettings):
    model_config = Settings.model_config | SettingsConfigDict(extra="ignore")

    alerts: AlertSettings = AlertSettings()


def salvaged_alert_settings(data: Path) -> AlertSettings:
    """Whom to tell that the settings do not load: the receivers of the file, else of the environment, else nobody."""
    with suppress(OSError, ValueError):
        return _AlertsAlone(**_given_in(settings_file(data))).alerts
    with suppress(ValueError):
        return _AlertsAlone().alerts
    return AlertSettings()


def settings_file(data: Path) -> Path | None:
    """The file that BONITA_CONFIG names, else the data folder's, else the current folder's."""
    named = os.environ.get("BONITA_CONFIG")
    return Path(named) if named else next((p for p in (data / FILE_NAME, Path(FILE_NAME)) if p.is_file()), None)


def _given_in(path: Path | None) -> dict[str, Any]:
    return tomllib.loads(path.read_text("utf-8-sig")) if path else {}


def load_settings(data: Path) -> Settings:
    """The settings, from a file and the environment."""
    path = settings_file(data)
    try:
        given = _given_in(path)
        if path and "xbrl_mappings" in given:
            given["xbrl_mappings"] = path.parent / str(given["xbrl_mappings"])
        if path and isinstance(given.get("model_files"), list):
            given["model_files"] = [path.parent / str(name) for name in given["model_files"]]
        settings = Settings(**given)
        if path and "exports" in given:
            settings.exports = [export.relative_to(path.parent) for export in settings.exports]
        return settings
    except (OSError, tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise UsageError(f"{path}: {error}") from error
    except SettingsError as error:
        raise UsageError(f"a BONITA_ variable: {error}. A list is written as JSON") from None
    except ValidationError as error:
        raise UsageError(
            f"{path or 'a BONITA_ variable'}: {problems_of(error, Settings)}"
        ) from None  # it may quote a secret


def problems_of(error: ValidationError, model: type[BaseModel]) -> str:
    """A validation error as one message, each problem with its key. Entries of a list count from 1."""
    problems = []
    for problem in error.errors():
        key = "".join(f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in problem["loc"]).lstrip(".")
        message = problem["msg"].removeprefix("Value error, ")
        if problem["type"] == "extra_forbidden":
            message = f"there is no such key{_likelier_key(key, model)}"
        problems.append(f"{key}: {message}" if key else message)
    return "; ".join(problems)


def _likelier_key(key: str, model: type[BaseModel]) -> str:
    """A suggestion for an unknown key: the same name in another section, or else one spelled alike in its own."""

    def keys(annotation: Any, prefix: str = "") -> Iterator[str]:
        for inner in get_args(annotation):
            yield from keys(inner, prefix)
        for name, field in getattr(annotation, "model_fields", {}).items():
            yield prefix + (field.alias or name)
            yield from keys(field.annotation, f"{prefix}{name}.")

    section, _, name = re.sub(r"\[\d+\]", "", key).rpartition(".")
    places = [known_key.rpartition(".") for known_key in keys(model)]
    if elsewhere := [f"{other}.{name}".lstrip(".") for other, _, last_word in places if last_word == name]:
        return f"; did you mean {elsewhere[0]}?"
    return did_you_mean(name, [last_word for other, _, last_word in places if other == section])
