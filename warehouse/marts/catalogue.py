"""The marts and parts that the modules of this package declare."""

import importlib
import pkgutil

import warehouse.marts
from warehouse.marts.definition import Mart
from warehouse.release.parts import Part, in_build_order

_MODULES = [
    importlib.import_module(f"warehouse.marts.{module.name}")
    for module in pkgutil.iter_modules(warehouse.marts.__path__)
    if module.name != "catalogue"
]
MARTS: dict[str, Mart] = dict(sorted(item for module in _MODULES for item in getattr(module, "MARTS", {}).items()))
_DECLARED = [value for module in _MODULES for value in vars(module).values() if isinstance(value, Part)]
_OF_PLACED_FILES = {"stored_files", "filed_files", "filed_figures", "filed_records"}
_PLACING = [part for part in _DECLARED if _OF_PLACED_FILES & part.needs]
_PLACING.sort(key=lambda part: "filed_records" in part.needs)  # the files that the others have placed serve these too
PARTS = in_build_order([*_PLACING, *(part for part in _DECLARED if part not in _PLACING)])

# The stages of a build. The first ends with the last part that needs the files placed, which takes much memory.
PLACING_PARTS = PARTS[: 1 + max(map(PARTS.index, _PLACING))]
# These two are built last, once the run has been added to the history.
HISTORY_PARTS = [part for part in PARTS if {"stored_history", "risk_history"} & part.needs]
RUN_PARTS = [part for part in PARTS if "stored_runs" in part.needs]
SCORING_PARTS = [part for part in PARTS if part not in (*PLACING_PARTS, *HISTORY_PARTS, *RUN_PARTS)]
