"""A database keeps a list of the tables that were exported to it, with the digest of each piece."""

import json
from collections.abc import Collection, Sequence
from typing import NamedTuple

from warehouse import WarehouseError
from warehouse.export.contents import Exported, Piece, Sent

LEDGER = "bonita_export"
LEDGER_COLUMNS = "name text, shape text, pieces text"
Row = tuple[str, str, str]


class Plan(NamedTuple):
    dropped: list[str]  # ours, and no longer wanted
    reshaped: list[Exported]  # new, or with other columns
    cleared: list[tuple[str, str]]  # a table, and the condition on its rows
    due: list[tuple[Exported, Piece]]
    ledger: list[Row]
    sent: Sent

    @property
    def is_empty(self) -> bool:
        return not (self.dropped or self.reshaped or self.cleared or self.due)


def plan(tables: Sequence[Exported], ledger: Sequence[Row], present: Collection[str]) -> Plan:
    known: dict[str, tuple[str, dict[str, str]]] = {
        name: (shape, json.loads(pieces)) for name, shape, pieces in ledger if name in present
    }
    if strangers := [table.name for table in tables if table.name in present and table.name not in known]:
        raise WarehouseError(f"it has a table or view {strangers[0]} that is not Bonita's. Nothing was changed")
    reshaped, cleared, due, rows = [], [], [], []
    for table in tables:
        shape, before = known.get(table.name, ("", {}))
        if shape != table.shape:
            reshaped.append(table)
            before = {}
        digests = {key: piece.digest for key, piece in table.pieces.items()}
        cleared += [
            (table.name, f"fiscal_year = {int(key)}" if key else "true")
            for key in before
            if before[key] != digests.get(key)
        ]
        due += [(table, piece) for key, piece in table.pieces.items() if before.get(key) != piece.digest]
        rows.append((table.name, table.shape, json.dumps(digests)))
    dropped = sorted(known.keys() - {table.name for table in tables})
    return Plan(dropped, reshaped, cleared, due, rows, Sent(len(due), sum(len(t.pieces) for t in tables) - len(due)))
