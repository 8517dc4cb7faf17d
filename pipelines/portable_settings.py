"""The settings in force, as files that mean the same inside any data folder."""

import os
from collections.abc import Mapping
from pathlib import Path

import tomlkit
from pydantic_settings import BaseSettings, SettingsConfigDict

from pipelines.cli.terminal import say
from pipelines.settings import FILE_NAME, Settings, settings_file
from warehouse.backup.archive import is_inside
from warehouse.export.settings import Export

_GATHERED = "settings"  # the folder for files that lay elsewhere than beside the settings


class _Places(BaseSettings):
    """The settings that name files. They load even in a shell that lacks the night's secrets."""

    model_config = Settings.model_config | SettingsConfigDict(extra="ignore")

    xbrl_mappings: Path | None = None
    model_files: list[Path] = []
    exports: list[Export] = []


def setting_variables() -> list[str]:
    """The names of the environment's variables that give a setting."""
    sections = {f"bonita_{name}" for name in Settings.model_fields}
    return sorted(name for name in os.environ if name.lower().partition("__")[0] in sections)


def settings_to_keep(data: Path, others: Mapping[str, Path]) -> dict[str, Path | bytes]:
    """bonita.toml and the files that it names, by their paths in a restored folder that also holds `others`."""
    path = settings_file(data)
    text = path.read_bytes() if path else b""
    try:
        document = tomlkit.parse(text.decode("utf-8-sig"))
        places = _Places(**document.unwrap())
    except ValueError:  # its text may quote a secret
        say(f"  warning: {path or 'a BONITA_ variable'} does not load, so any files that it names are not backed up")
        return {FILE_NAME: text} if path else {}
    before, home = document.unwrap(), path.parent if path else Path()
    files: dict[str, Path | bytes] = {}

    def kept(key: str, named: Path) -> str:
        source, name = (home if key in before else Path()) / named, str(named)
        if not source.is_file():
            say(f"  warning: {source}, which {key} names, does not exist and is not backed up")
            return name
        taken = {**others, **files}.get(name)
        if not is_inside(name) or (isinstance(taken, Path) and not taken.samefile(source)):
            name = f"{_GATHERED}/{len(files) + 1}_{source.name}"
        files[name] = source
        return name

    if places.model_files:
        document["model_files"] = [kept("model_files", named) for named in places.model_files]
    if places.xbrl_mappings:
        document["xbrl_mappings"] = kept("xbrl_mappings", places.xbrl_mappings)
    if "exports" in before and home.resolve() != data.resolve():  # a relative target must not follow the file
        document["exports"] = [
            export.model_dump(exclude_defaults=True) | {"target": export.relative_to(home).place}
            for export in places.exports
        ]
    if path and (data / FILE_NAME).is_file() and not path.samefile(data / FILE_NAME):
        files[f"{_GATHERED}/not_in_force.toml"] = data / FILE_NAME
    if document.unwrap() != before:
        text = tomlkit.dumps(document).encode()
    return files | ({FILE_NAME: text} if text else {})
