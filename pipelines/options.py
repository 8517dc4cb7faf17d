"""From the settings to what readers, the mapping and the marts are told."""

from datetime import date
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from typing import Any

from extract.options import Option, Options
from pipelines import UsageError
from pipelines.house_models import house_models
from pipelines.settings import Settings
from transform.forms.layouts import cost_items
from transform.forms.listed import statement_of_amounts
from transform.interpret.records.events import EVENTS, RELATIONS
from transform.lexicon.names import FIELD_NAMES, IGNORE, name_key
from transform.mapping.concepts import ConceptMapping, parse_mappings
from warehouse.marts.dimensions import amount_names


def reader_options(settings: Settings, data: Path, pseudonym_key: str = "", today: date | None = None) -> Options:
    """What the readers are told, from the settings."""
    names = amount_names()
    for heading, meaning in settings.headings.items():
        if meaning not in (*names.values(), *FIELD_NAMES, *EVENTS, *RELATIONS, IGNORE):
            close = get_close_matches(meaning, set(names.values()), 3)
            hint = f"; did you mean {' or '.join(close)}?" if close else ", such as total_assets or sales"
            raise UsageError(f"headings: {meaning!r} for {heading!r} is no column of financials{hint}")
    return Options(
        settings.limits,
        Option("amount_names", _built_in_keys() | {name_key(name): item for name, item in settings.headings.items()}),
        Option("statements", statement_of_amounts()),
        Option("costs", sorted(cost_items())),
        Option("decimal_mark", settings.decimal_mark),
        Option("encoding", settings.encoding),
        (today or date.today()).year,
        pseudonym_key,
        ocr_cache=data.resolve() / "ocr",
    )


@cache
def _built_in_keys() -> dict[str, str]:
    return {name_key(name): item for name, item in amount_names().items()}


def mart_settings(settings: Settings) -> dict[str, Any]:
    """Each setting by its name, with the house models and concept mappings from the files that they name."""
    return dict(settings) | {"house_models": house_models(settings.model_files), "mappings": concept_mappings(settings)}


def concept_mappings(settings: Settings) -> list[ConceptMapping]:
    """The user's mappings of XBRL concepts, from the file that `xbrl_mappings` names."""
    try:
        return (
            parse_mappings(settings.xbrl_mappings.read_text("utf-8-sig").splitlines()) if settings.xbrl_mappings else []
        )
    except (OSError, ValueError) as error:
        raise UsageError(f"{settings.xbrl_mappings}: {error}") from error
