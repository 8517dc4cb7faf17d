"""The input files that lie in the data folder itself, where the workbench saves them. Every run reads them."""

from pathlib import Path

from extract.files.sources import as_text
from warehouse.store.database import Store

_PATHS = {
    "files": ("file", "archive", "batch_of"),
    "deliveries": ("file", "archive", "source"),
    "waiting": ("file", "location"),
}


def inputs_folder(data: Path) -> Path:
    return data.resolve() / "inputs"


def follow_inputs(store: Store) -> None:
    """Rewrites the stored paths of these files, if the data folder has been moved, copied or restored."""
    before, now = store.fact("inputs_folder"), as_text(str(inputs_folder(store.data)))
    if before == now:
        return
    with store.transaction():
        for table, column in ((table, column) for table, columns in _PATHS.items() for column in columns if before):
            moved = f"SET {column} = $2 || {column}[length($1) + 1 :] WHERE starts_with({column} || '/', $1 || '/')"
            store.query(f"UPDATE {table} {moved}", before, now)
        store.set_fact("inputs_folder", now)
