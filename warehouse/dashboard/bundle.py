"""Writes the zip that Superset imports. Its files are JSON, which is also YAML."""

import json
import tomllib
import uuid
import zipfile
from collections.abc import Iterator
from pathlib import Path

from warehouse.dashboard.charts import Json, parameters
from warehouse.query.views import open_empty_marts
from warehouse.reports.colours import BAND_OF

_WIDTH, _HEIGHT = 12, 44
_VERSION = {"version": "1.0.0"}


def definition() -> Json:
    """The content of dashboard.toml."""
    return tomllib.loads(Path(__file__).with_name("dashboard.toml").read_text("utf-8"))


def write_bundle(path: Path, database: str) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in _files(definition(), database):
            archive.writestr(f"bonita/{name}.yaml", json.dumps(content | _VERSION, indent=1))


def _uuid(name: str) -> str:
    """An id that is the same in every bundle, so that a second import replaces the first."""
    return str(uuid.uuid5(uuid.NAMESPACE_DNS, f"bonita {name}"))


def _files(dashboard: Json, database: str) -> Iterator[tuple[str, Json]]:
    """Each file of the bundle: its name, and its content."""
    yield "metadata", {"type": "Dashboard"}
    yield (
        "databases/bonita",
        {"database_name": "Bonita", "sqlalchemy_uri": database, "uuid": _uuid("database"), "extra": {}},
    )
    connection = open_empty_marts()
    for name, sql in dashboard["datasets"].items():
        rows = connection.sql(sql)
        columns = [
            {"column_name": column, "verbose_name": column.replace("_", " ").capitalize(), "type": str(kind)}
            | {"is_dttm": str(kind) in ("DATE", "TIMESTAMP"), "groupby": True, "filterable": True}
            for column, kind in zip(rows.columns, rows.types, strict=True)
        ]
        facts = {"table_name": f"bonita_{name}", "sql": sql, "columns": columns, "metrics": []}
        yield f"datasets/bonita/{name}", facts | {"uuid": _uuid(name), "database_uuid": _uuid("database")}
    charts = [chart for tab in dashboard["tabs"] for chart in tab["charts"]]
    for number, chart in enumerate(charts, start=1):
        chart["id"], params = number, parameters(chart)
        facts = {"slice_name": chart["title"], "viz_type": params["viz_type"], "params": params}
        yield f"charts/{number}", facts | {"uuid": _uuid(chart["title"]), "dataset_uuid": _uuid(chart["dataset"])}
    filters = [_filter(declared, tab, charts) for tab in dashboard["tabs"] for declared in tab.get("filters", [])]
    metadata = {
        "native_filter_configuration": filters,
        "filter_bar_orientation": "HORIZONTAL",
        "cross_filters_enabled": False,
        "label_colors": {f"{rating:02}" if rating else "none": band.background for rating, band in BAND_OF.items()},
    }
    facts = {"dashboard_title": dashboard["title"], "slug": "bonita", "published": True, "uuid": _uuid("dashboard")}
    yield "dashboards/bonita", facts | {"position": _layout(dashboard), "metadata": metadata}


def _layout(dashboard: Json) -> Json:
    """Superset's tree of tabs, rows and charts."""
    nodes: Json = {"DASHBOARD_VERSION_KEY": "v2"}

    def add(name: str, kind: str, parent: str | None, **meta: object) -> str:
        parents = [*nodes[parent]["parents"], parent] if parent else []
        nodes[name] = {"id": name, "type": kind, "children": [], "parents": parents, "meta": meta}
        if parent:
            nodes[parent]["children"].append(name)
        return name

    add("HEADER_ID", "HEADER", None, text=dashboard["title"])
    tabs = add("TABS-all", "TABS", add("GRID_ID", "GRID", add("ROOT_ID", "ROOT", None)))
    for tab in dashboard["tabs"]:
        page, row, filled = add(_tab_id(tab), "TAB", tabs, text=tab["name"]), "", _WIDTH
        for chart in tab["charts"]:
            size = {"width": chart.get("width", _WIDTH), "height": chart.get("height", _HEIGHT)}
            if (filled := filled + size["width"]) > _WIDTH:
                row, filled = add(f"ROW-{chart['id']}", "ROW", page, background="BACKGROUND_TRANSPARENT"), size["width"]
            names = {"chartId": chart["id"], "sliceName": chart["title"], "uuid": _uuid(chart["title"])}
            add(f"CHART-{chart['id']}", "CHART", row, **size, **names)
    return nodes


def _tab_id(tab: Json) -> str:
    return f"TAB-{tab['name'].replace(' ', '')}"


def _filter(given: Json, tab: Json, charts: list[Json]) -> Json:
    """A tab's filter in Superset's terms.

    A single choice starts on its first value, so that no chart ever mixes companies or currencies.
    """
    is_single = given.get("is_single", False)
    return {
        "id": f"NATIVE_FILTER-{given['name']}",
        "name": given["name"],
        "type": "NATIVE_FILTER",
        "filterType": "filter_select",
        "targets": [{"datasetUuid": _uuid(given["dataset"]), "column": {"name": given["column"]}}],
        "controlValues": {
            "multiSelect": not is_single,
            "enableEmptyFilter": is_single,
            "defaultToFirstItem": is_single,
            "searchAllOptions": True,
        },
        "requiredFirst": is_single,
        "defaultDataMask": {"extraFormData": {}, "filterState": {}, "ownState": {}},
        "cascadeParentIds": [],
        "scope": {
            "rootPath": [_tab_id(tab)],
            "excluded": [chart["id"] for chart in charts if chart not in tab["charts"]],
        },
    }
