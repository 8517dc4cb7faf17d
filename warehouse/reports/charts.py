"""Charts as inline SVG, so that a report needs no script."""

import math
import textwrap
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import pairwise
from typing import Any

import polars as pl
from markupsafe import Markup

from scoring.model import Zones
from warehouse.reports.colours import BANDS, ZONE_COLOURS
from warehouse.reports.svg import FAINT, INK, Plot, element, label, picture
from warehouse.reports.wording import Wording

Row = dict[str, Any]
_LINES = (INK, "#1d5a96", "#d9730d", "#56a3d9", "#a05fa8")
_DASHES = ("none", "6 3", "7 2 2 2", "2 2", "10 2")
_MOST_DOTS, _MOST_DAYS_LABELLED, _MOST_YEARS_LABELLED = 40, 4, 6


def trend(title: str, points: pl.DataFrame, zones: Zones, words: Wording, is_share: bool = False) -> Markup:
    """A chart of a figure over the years, against its zones and its peers.

    `points` has period_end, value and the peers' three quartiles. A missing year breaks the line.
    """

    def tick(value: float) -> str:
        return (
            words.percent(100 * value, _decimals(100 * value, 1)) if is_share else words.number(value, _decimals(value))
        )

    rows: list[Row] = [row | {"year": _as_year(row["period_end"])} for row in points.to_dicts()]
    edges = [edge for edge in (zones.distress_edge, zones.safe_edge) if edge is not None]
    shown = [
        *edges,
        *(y for row in points["value", "lower_quartile", "upper_quartile"].rows() for y in row if y is not None),
    ]
    margin = 0.14 * (max(shown) - min(shown)) or 0.1 * max(1, abs(shown[0]))
    low, high, first, last = min(shown) - margin, max(shown) + margin, rows[0]["year"] - 0.6, rows[-1]["year"] + 0.6
    plot, shapes = Plot(48, 6, 298, 170, (first, last), (low, high)), []
    if edges:
        worst, best = (low, high) if zones.distress_above is None else (high, low)
        spans = {"distress": (worst, edges[0]), "grey": (edges[0], edges[-1]), "safe": (edges[-1], best)}
        shapes += [plot.band(*span, ZONE_COLOURS[zone]) for zone, span in spans.items()]
        heights = sorted((plot.y(edge), tick(edge)) for edge in edges)
        shapes += [label(text, 302, max(y, heights[0][0] + 11 * n), "start") for n, (y, text) in enumerate(heights)]
    years = range(math.ceil(first), math.floor(last) + 1)
    shapes += plot.axes({year: str(year) for year in _thinned(years, _MOST_YEARS_LABELLED)}, tick)
    for row in (row for row in rows if row["median"] is not None):
        middle_half = [(row["year"], row["lower_quartile"]), (row["year"], row["upper_quartile"])]
        shapes.append(plot.line(middle_half, FAINT, stroke_width=6, opacity=0.3))
        shapes.append(plot.line([(row["year"] + side, row["median"]) for side in (-0.08, 0.08)], FAINT))
    shapes += _year_to_year(plot, rows, "median", FAINT, stroke_dasharray="4 3")
    shapes += _year_to_year(plot, rows, "value", INK, stroke_width=2)
    shapes += [
        plot.dot(row["year"], row["value"], INK, f"{words.day(row['period_end'])}: {tick(row['value'])}")
        for row in rows
        if row["value"] is not None
    ]
    return picture(title, 340, 192, shapes)


def exposure_over_time(title: str, snapshots: pl.DataFrame, words: Wording) -> Markup:
    """A chart of `exposure`, and of its `overdue` part, by `as_of`."""
    days = snapshots["as_of"].to_list()
    amounts = [0, *snapshots["exposure"].drop_nulls(), *snapshots["overdue"].drop_nulls()]
    first, last = days[0].toordinal(), days[-1].toordinal()
    margin = 0.1 * (last - first) or 1
    plot = Plot(88, 22, 470, 180, (first - margin, last + margin), (min(amounts), 1.1 * max(amounts) or 1))
    evenly = (first + (last - first) * n / (_MOST_DAYS_LABELLED - 1) for n in range(_MOST_DAYS_LABELLED))
    labelled: list[date] = []
    for day in (min(days, key=lambda day: abs(day.toordinal() - wanted)) for wanted in evenly):
        if not labelled or plot.x(day.toordinal()) - plot.x(labelled[-1].toordinal()) > 70:
            labelled.append(day)
    shapes = plot.axes({day.toordinal(): words.day(day) for day in labelled}, words.number)
    for index, (column, phrase) in enumerate({"exposure": "exposure", "overdue": "past_due"}.items()):
        if points := snapshots["as_of", column].drop_nulls().rows():
            colour, style = _LINES[index + 1], {"stroke_width": 2, "stroke_dasharray": _DASHES[index]}
            shapes.append(plot.line([(day.toordinal(), y) for day, y in points], colour, **style))
            shapes += _key(words(phrase), 96 + 120 * index, 8, colour, _DASHES[index])
            dotted = points if len(points) <= _MOST_DOTS else points[-1:]
            shapes += [
                plot.dot(day.toordinal(), y, colour, f"{words.day(day)}: {words.number(y)}") for day, y in dotted
            ]
    return picture(title, 480, 202, shapes)


def rating_shares(title: str, counts: pl.DataFrame, words: Wording) -> Markup:
    """One bar for each `label`, split by `rating` according to `count`."""
    bars, shapes = counts.rows_by_key("label", named=True), []
    for index, (name, rows) in enumerate(bars.items()):
        total, x, y = sum(row["count"] for row in rows), 215.0, 24 * index
        short = f"{textwrap.shorten(name, 28, placeholder='…')} ({words.number(total)})"
        shapes.append(label(short, x - 6, y + 10, "end", INK))
        for band in BANDS:
            if share := 100 * sum(row["count"] for row in rows if row["rating"] in band.ratings) / total:
                tip = element("title", f"{name}, {words('rating').lower()} {band.label}: {words.percent(share)}")
                width = 2.6 * share
                shapes.append(
                    element("rect", tip, x=x, y=y, width=width, height=20, fill=band.background, stroke="#fff")
                )
                shapes += [label(f"{share:.0f}", x + width / 2, y + 10, colour=band.ink)] if share >= 7 else []
                x += width
    return picture(title, 480, 24 * len(bars), shapes)


def roc_curves(title: str, curves: Sequence[tuple[str, pl.DataFrame]], words: Wording) -> Markup:
    """The ROC curve of each named model, from its `false_alarm_pct` and `hit_pct`."""
    plot = Plot(44, 24, 320, 260, (0, 100), (0, 100))
    shapes = [
        *plot.axes({x: words.percent(x) for x in range(0, 101, 20)}, words.percent),
        plot.line([(0, 0), (100, 100)], FAINT, stroke_width=0.5),
        label(words("hits"), 4, 8, "start"),
        label(words("false_alarms"), 182, 288),
    ]
    for index, ((name, points), colour, dashes) in enumerate(zip(curves, _LINES, _DASHES, strict=False)):
        corners = [(0, 0), *points["false_alarm_pct", "hit_pct"].rows()]
        shapes.append(plot.line(corners, colour, stroke_width=1.6, stroke_dasharray=dashes))
        shapes += _key(name, 44, 308 + 15 * index, colour, dashes)
    return picture(title, 340, 304 + 15 * len(curves), shapes)


def _key(name: str, x: float, y: float, colour: str, dashes: str) -> list[Markup]:
    """An entry of a legend."""
    sample = element("path", d=f"M{x} {y}h24", stroke=colour, stroke_width=2, stroke_dasharray=dashes)
    return [sample, label(name, x + 30, y, "start", INK)]


def _year_to_year(plot: Plot, rows: list[Row], column: str, colour: str, **style: object) -> Iterator[Markup]:
    for pair in pairwise(rows):
        if pair[1]["year"] - pair[0]["year"] <= 1.9 and all(row[column] is not None for row in pair):
            yield plot.line([(row["year"], row[column]) for row in pair], colour, **style)


def _thinned(years: range, most: int) -> range:
    return years[:: -math.ceil(len(years) / most)]


def _as_year(end: date) -> float:
    """A December year-end stands on its year's tick."""
    return end.year + (end.month - 12) / 12


def _decimals(value: float, most: int = 3) -> int:
    """How many decimals the value needs."""
    return len(f"{value:.{most}f}".rstrip("0").partition(".")[2])
