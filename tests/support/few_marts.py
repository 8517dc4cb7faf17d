"""Runs that build only the marts that a test looks at. Scores and history take over half of a small run."""

from contextlib import contextmanager, nullcontext
from unittest.mock import patch

import polars as pl

from warehouse.marts.catalogue import PARTS
from warehouse.release import recording
from warehouse.release.rebuilding import Rebuilding

_LIST = "only_marts.txt"  # in the folder of a version that has no others


def _parts_behind(tables, is_scored):
    """The names of the parts that write these tables, or anything that those parts read."""
    needed, names = set(tables), set()
    for part in reversed(PARTS):
        if needed.intersection(part.writes) and (is_scored or "scorer" not in part.needs):
            needed |= part.needs | ({"standing"} if "stored_history" in part.needs else set())  # which is recorded
            names.add(part.name)
    return names


@contextmanager
def only_marts(*marts, is_scored=True):
    """Runs build these marts and what they are made from. `Site.mart` refuses any other, which would pass for empty.

    Without `is_scored` no period gets a score, for a test of a mart that only shows the verdicts beside its own facts.
    """
    names, build = _parts_behind(marts, is_scored), Rebuilding.build

    def build_those(rebuilding, parts):
        (rebuilding.staging.folder / _LIST).write_text(" ".join(marts))
        rebuilding.inputs.update({table: rebuilding.staging.table(table) for part in parts for table in part.writes})
        build(rebuilding, [part for part in parts if part.name in names])

    no_moves = patch.object(recording, "_moves", lambda *_: pl.DataFrame())
    with patch.object(Rebuilding, "build", build_those), nullcontext() if "standing" in names else no_moves:
        yield


def is_left_out(data, mart):
    listed = data / "marts" / ".." / _LIST
    return listed.exists() and mart not in listed.read_text().split()
