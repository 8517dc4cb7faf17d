"""What a ready view is."""

import re
from typing import NamedTuple

from scoring.rating.scorecard import WARNING_RATING
from warehouse.marts.catalogue import MARTS

AT_RISK = f"rating >= {WARNING_RATING}"
WATCHED = f"coalesce({AT_RISK}, grade_order >= 4)"  # with no rating, the grade is the only warning


class View(NamedTuple):
    """A named query on the marts, which is published and exported with them."""

    description: str
    query: str
    columns: dict[str, str]  # descriptions of the columns that it does not take from a mart

    @property
    def marts(self) -> list[str]:
        return list(dict.fromkeys(word for word in re.findall(r"(?:FROM|JOIN) (\w+)", self.query) if word in MARTS))

    def description_of(self, column: str) -> str:
        """A column's description: the view's, or else that of the first mart in the query that has the column."""
        named = (MARTS[name].columns for name in self.marts)
        return self.columns.get(column) or next(columns[column].description for columns in named if column in columns)
