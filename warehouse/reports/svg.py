"""The few shapes of which charts are made. Every text is escaped."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from markupsafe import Markup

INK, FAINT = "#14202b", "#66717c"
Point = tuple[float, float]


def element(tag: str, *content: str, **attributes: object) -> Markup:
    """An element. An underscore in an attribute's name stands for a hyphen."""
    written = Markup().join(
        Markup(' {}="{}"').format(name.replace("_", "-"), round(value, 1) if isinstance(value, float) else value)
        for name, value in attributes.items()
    )
    return Markup("<{0}{1}>{2}</{0}>").format(tag, written, Markup().join(content))


def picture(title: str, width: float, height: float, shapes: Iterable[str]) -> Markup:
    """An inline SVG, which a screen reader knows by its title."""
    return element("svg", element("title", title), *shapes, viewBox=f"0 0 {width} {height}", role="img", font_size=11)


def label(text: str, x: float, y: float, anchor: str = "middle", colour: str = FAINT) -> Markup:
    """A text whose middle is at the height `y`."""
    return element("text", text, x=x, y=y + 4, text_anchor=anchor, fill=colour)


def round_steps(low: float, high: float, most: int = 5) -> list[float]:
    """Up to about `most` round numbers between two bounds."""
    power = 10 ** math.floor(math.log10((high - low) / most))
    step = next(power * size for size in (1, 2, 5, 10) if power * size * most >= high - low)
    return [step * index for index in range(math.ceil(low / step), math.floor(high / step) + 1)]


class Plot(NamedTuple):
    """A rectangle of a picture, and the values at its edges."""

    left: float
    top: float
    right: float
    bottom: float
    x_range: Point
    y_range: Point

    def x(self, value: float) -> float:
        return self.left + (self.right - self.left) * _share(value, *self.x_range)

    def y(self, value: float) -> float:
        return self.bottom - (self.bottom - self.top) * _share(value, *self.y_range)

    def line(self, points: Sequence[Point], colour: str, **style: object) -> Markup:
        corners = " ".join(f"{self.x(x):.1f},{self.y(y):.1f}" for x, y in points)
        return element("polyline", points=corners, fill="none", stroke=colour, **style)

    def dot(self, x: float, y: float, colour: str, title: str) -> Markup:
        return element("circle", element("title", title), cx=self.x(x), cy=self.y(y), r=3, fill=colour)

    def band(self, one_edge: float, other_edge: float, colour: str) -> Markup:
        top, bottom = sorted((self.y(one_edge), self.y(other_edge)))
        return element("rect", x=self.left, y=top, width=self.right - self.left, height=bottom - top, fill=colour)

    def axes(self, x_labels: dict[float, str], y_label: Callable[[float], str]) -> list[Markup]:
        (first, last), (low, high) = self.x_range, self.y_range
        return [
            self.line([(first, high), (first, low), (last, low)], FAINT),
            *(label(text, self.x(x), self.bottom + 12) for x, text in x_labels.items()),
            *(label(y_label(y), self.left - 5, self.y(y), "end") for y in round_steps(low, high)),
        ]


def _share(value: float, start: float, end: float) -> float:
    return (value - start) / (end - start)
