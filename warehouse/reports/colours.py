"""The colours of ratings and zones. They set blue against orange, which colour-blind readers can tell apart.

A grade has none, since it is not the verdict.
"""

from typing import NamedTuple


class Band(NamedTuple):
    """Ratings that share a colour."""

    label: str
    ratings: tuple[int | None, ...]
    background: str
    ink: str


BANDS = (
    Band("1–3", (1, 2, 3), "#1d5a96", "#ffffff"),
    Band("4–5", (4, 5), "#86b6dc", "#14202b"),
    Band("6–7", (6, 7), "#e4e1d9", "#14202b"),
    Band("8", (8,), "#f5b061", "#14202b"),
    Band("9–10", (9, 10), "#a84a06", "#ffffff"),
    Band("–", (None,), "#a5acb3", "#14202b"),
)
BAND_OF = {rating: band for band in BANDS for rating in band.ratings}
ZONE_COLOURS = {"distress": "#fbd3a3", "grey": "#eceae4", "safe": "#cfe2f2"}
