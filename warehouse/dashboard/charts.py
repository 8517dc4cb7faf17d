"""A chart of dashboard.toml in Superset's terms."""

import json
from typing import Any

Json = dict[str, Any]
_MOST_ROWS = 1000
_PLAIN_NUMBERS = {
    "fiscal_year": "d",
    "run_id": "d",
    "equity_ratio": ".1%",
    "current_ratio": ".2f",
    "pd": ".2%",
    "share": ".1%",
}


def parameters(chart: Json) -> Json:
    """The `params` of a chart in Superset."""
    where = [{"expressionType": "SQL", "clause": "WHERE", "sqlExpression": chart["where"]}] if "where" in chart else []
    return {"adhoc_filters": where, "row_limit": _MOST_ROWS} | _KINDS[chart["kind"]](chart)


def _metric(chart: Json) -> Json:
    label = "exposure" if "exposure" in chart["metric"] else "count" if "count" in chart["metric"] else "value"
    return {"expressionType": "SQL", "sqlExpression": chart["metric"], "label": label, "hasCustomLabel": True}


def _bars(chart: Json) -> Json:
    return {
        "viz_type": "echarts_timeseries_bar",
        "x_axis": chart["x"],
        "xAxisForceCategorical": True,
        "x_axis_sort": "name" if "by" in chart else chart["x"],
        "x_axis_sort_asc": True,
        "metrics": [_metric(chart)],
        "groupby": [chart["by"]] if "by" in chart else [],
        "stack": "Stack" if "by" in chart and chart.get("is_stacked", True) else None,
        "sort_series_type": "name",
        "sort_series_ascending": True,
        "orientation": "horizontal" if chart.get("is_horizontal") else "vertical",
        "show_legend": "by" in chart,
        "truncate_metric": True,
        "rich_tooltip": True,
        "showTooltipTotal": chart.get("is_stacked", True),  # currencies are never added up
        "y_axis_format": "SMART_NUMBER",
    }


def _lines(chart: Json) -> Json:
    """One line for each value of `by`, over a column of days."""
    over_time = {"viz_type": "echarts_timeseries_line", "xAxisForceCategorical": False, "x_axis_sort": None}
    return _bars(chart | {"is_stacked": False}) | over_time | {"markerEnabled": True, "row_limit": 10 * _MOST_ROWS}


def _table(chart: Json) -> Json:
    formats = {
        name: {
            "d3NumberFormat": _PLAIN_NUMBERS.get(name, ",.0f"),
            "d3SmallNumberFormat": _PLAIN_NUMBERS.get(name, ",.0f"),
        }
        for name in chart["columns"]
    }
    return {
        "viz_type": "table",
        "query_mode": "raw",
        "all_columns": chart["columns"],
        "order_by_cols": [json.dumps([name, False]) for name in chart["order"]],
        "column_config": formats,
        "allow_render_html": False,  # a company's name is text
        "show_cell_bars": False,
        "table_timestamp_format": "%Y-%m-%d",
    }


def _matrix(chart: Json) -> Json:
    return {
        "viz_type": "heatmap_v2",
        "x_axis": chart["x"],
        "groupby": chart["by"],
        "metric": _metric(chart),
        "sort_x_axis": "alpha_asc",
        "sort_y_axis": "alpha_desc",
        "normalize_across": "y",
        "linear_color_scheme": "schemeBlues",
        "show_values": True,
        "show_legend": False,
        "y_axis_format": ",d",
    }


_KINDS = {"bars": _bars, "lines": _lines, "table": _table, "matrix": _matrix}
