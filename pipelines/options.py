"""From the settings to what readers and the mapping are told."""

from datetime import date
from pathlib import Path

from extract.options import Option, Options
from extract.tables.headers import name_key
from pipelines.settings import Settings, UsageError
from transform.forms.layouts import cost_items
from transform.mapping.concepts import ConceptMapping, parse_mappings
from warehouse.marts.dimensions import amount_names


def reader_options(settings: Settings, data: Path, pseudonym_key: str = "", today: date | None = None) -> Options:
    return Options(
        settings.limits,
        Option("amount_names", {name_key(name): item for name, item in amount_names().items()}),
        Option("costs", sorted(cost_items())),
        Option("decimal_mark", settings.decimal_mark),
        Option("encoding", settings.encoding),
        (today or date.today()).year,
        pseudonym_key,
        ocr_cache=data.resolve() / "ocr",
    )


def concept_mappings(settings: Settings) -> list[ConceptMapping]:
    try:
        return (
            parse_mappings(settings.xbrl_mappings.read_text("utf-8-sig").splitlines()) if settings.xbrl_mappings else []
        )
    except (OSError, ValueError) as error:
        raise UsageError(f"{settings.xbrl_mappings}: {error}") from error
