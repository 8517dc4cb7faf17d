"""Charts, measured in their own coordinates."""

from datetime import date

import polars as pl
import pytest
from lxml import etree

from scoring.model import Zones
from warehouse.reports import charts
from warehouse.reports.colours import ZONE_COLOURS
from warehouse.reports.wording import Wording

WORDS = Wording("en")


def trend(values, zones):
    points = pl.DataFrame({"period_end": [date(year, 12, 31) for year in values], "value": values.values()})
    no_peers = points.with_columns(lower_quartile=None, median=None, upper_quartile=None)
    return etree.fromstring(str(charts.trend("<b> & co", no_peers, zones, WORDS)))


@pytest.mark.parametrize(
    ("zones", "expected"),
    [
        (Zones(distress_below=1, safe_above=2), ["distress", "grey", "safe"]),
        (Zones(distress_above=2, safe_below=1), ["safe", "grey", "distress"]),
    ],
)
def test_each_point_lies_in_its_zone_and_a_missing_year_breaks_the_line(zones, expected):
    chart = trend({2020: 0.9, 2021: 1.1, 2023: 2.1}, zones)

    def colour_at(y):
        [band] = [each for each in chart.iter("rect") if 0 < y - float(each.get("y")) < float(each.get("height"))]
        return band.get("fill")

    assert [colour_at(float(dot.get("cy"))) for dot in chart.iter("circle")] == [ZONE_COLOURS[z] for z in expected]
    assert len(chart.findall("polyline[@stroke-width='2']")) == 1
    assert chart.findtext("title") == "<b> & co"


@pytest.mark.parametrize("value", [0.0, -1e18])
def test_a_lone_point_has_a_chart(value):
    assert len(trend({2020: value}, Zones()).findall("circle")) == 1


def test_a_bar_is_split_in_proportion():
    counts = pl.DataFrame({"label": "2025", "rating": [1, 3, 10, None], "count": [2, 3, 4, 1]})
    widths = [
        float(bar.get("width")) for bar in etree.fromstring(str(charts.rating_shares("", counts, WORDS))).iter("rect")
    ]
    assert [width / sum(widths) for width in widths] == pytest.approx([0.5, 0.4, 0.1])
