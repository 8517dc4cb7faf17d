"""Sends the published marts to one target."""

from pathlib import Path

import duckdb
from filelock import FileLock, Timeout

from warehouse import WarehouseError
from warehouse.export import sent_files
from warehouse.export.contents import ChunkCounts, ExportContents
from warehouse.export.duckdb_file import export_duckdb
from warehouse.export.folder import export_folder
from warehouse.export.settings import Export
from warehouse.progress import Advance, unwatched
from warehouse.release.published import require_marts

_WAIT_SECONDS = 600


def export(data: Path, wanted: Export, advance: Advance = unwatched) -> str:
    """Exports to one target, and returns a line for the user.

    A fault that may pass is an OSError, and any other a WarehouseError.
    """
    require_marts(data)
    failed = f"the export to {wanted.label} failed"
    try:
        with FileLock(data / "export.lock", timeout=_WAIT_SECONDS):
            contents = ExportContents(data, wanted.marts, wanted.years)
            with contents.connection:
                sent = _send(contents, data.resolve(), wanted, advance)
    except Timeout as error:
        raise WarehouseError(f"{failed}: another export of {data} is still going on") from error
    except OSError as error:
        raise _Fault(error.errno, f"{failed}: {error}") from error
    except (WarehouseError, duckdb.Error) as error:
        raise WarehouseError(f"{failed}: {error}") from error
    counts = f"{sent.rows:,} rows in " if sent.rows else ""
    counts += f"{sent.written:,} pieces sent, {sent.kept:,} unchanged"
    return f"Exported {len(contents.tables)} tables to {wanted.label}: {counts}"


class _Fault(OSError):
    def __str__(self) -> str:
        return str(self.strerror)


def _send(contents: ExportContents, data: Path, wanted: Export, advance: Advance) -> ChunkCounts:
    """Calls the exporter for the target's kind."""
    if wanted.kind == "postgresql":
        from warehouse.export.postgres import export_postgres

        return export_postgres(contents, wanted.place, advance)
    if wanted.kind == "s3":
        from botocore.exceptions import BotoCoreError, HTTPClientError
        from botocore.exceptions import ConnectionError as NoConnection

        from warehouse.export.bucket import export_bucket

        try:
            return export_bucket(contents, wanted.place, advance)
        except BotoCoreError as error:
            raise (ConnectionError if isinstance(error, NoConnection | HTTPClientError) else WarehouseError)(
                str(error)
            ) from error
    target = Path(wanted.place).expanduser().resolve()
    ours = [data / name for name in ("versions", "marts", "staging", "trash", "bonita.duckdb", "warehouse.duckdb")]
    ours.append(data / sent_files.FOLDER)
    if data.is_relative_to(target) or any(map(target.is_relative_to, ours)):
        raise WarehouseError("that would overwrite the data folder's own files")
    return (export_duckdb if wanted.kind == "duckdb" else export_folder)(contents, target, advance)
