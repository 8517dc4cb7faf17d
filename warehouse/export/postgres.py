"""Tables in PostgreSQL, changed in one transaction. Only rows are replaced, so the user's views and grants stay."""

import asyncio
import io
import re
from collections.abc import AsyncIterator
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from urllib.parse import unquote

import asyncpg
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from warehouse import WarehouseError
from warehouse.export.contents import Contents, Exported, Sent
from warehouse.export.ledger import LEDGER, LEDGER_COLUMNS, plan
from warehouse.progress import Advance, tracked
from warehouse.query.views import comments, identifier

_TYPES = {"VARCHAR": "text", "DOUBLE": "double precision", "TIMESTAMP": "timestamp without time zone"}
_CONNECT_SECONDS = 30
_SCHEMA_OPTION = re.compile(r"(?<=[?&])schema=([^&]*)(&|$)")
_COLUMNS = """
    SELECT table_name, column_name, data_type FROM information_schema.columns WHERE table_schema = current_schema()
"""


def export_postgres(contents: Contents, url: str, advance: Advance) -> Sent:
    with ThreadPoolExecutor(1) as pool:  # the caller's thread may have an event loop of its own
        return pool.submit(copy_context().run, asyncio.run, _export(contents, url, advance)).result()


async def _export(contents: Contents, url: str, advance: Advance) -> Sent:
    schema = _SCHEMA_OPTION.search(url)
    connection = await _connect(_SCHEMA_OPTION.sub("", url).rstrip("?&") if schema else url)
    try:
        async with connection.transaction():
            await connection.execute("SET LOCAL standard_conforming_strings = on; SET LOCAL lock_timeout = '5min'")
            if schema:
                await _use_schema(connection, unquote(schema[1]))
            await connection.execute("SELECT pg_advisory_xact_lock(hashtext('bonita ' || current_schema()))")
            return await _update(connection, contents, advance)
    except asyncpg.PostgresError as error:
        raise WarehouseError(" ".join(str(error).split())) from None
    except asyncpg.InterfaceError:
        raise ConnectionError("the connection to the server was lost") from None
    finally:
        connection.terminate()


async def _connect(url: str) -> asyncpg.Connection:
    """A driver's message about an address may quote a part of its password."""
    try:
        return await asyncpg.connect(url, timeout=_CONNECT_SECONDS)
    except asyncpg.InvalidAuthorizationSpecificationError:
        raise WarehouseError("the server did not accept the user and password") from None
    except asyncpg.InvalidCatalogNameError:
        raise WarehouseError("the server has no such database") from None
    except (OSError, asyncpg.PostgresError) as error:
        raise ConnectionError(f"no connection to the server could be made ({type(error).__name__})") from None
    except (ValueError, asyncpg.InterfaceError):
        raise WarehouseError("the address is not valid. In a password, write @ / ? # as %40 %2F %3F %23") from None


async def _use_schema(connection: asyncpg.Connection, name: str) -> None:
    if not await connection.fetchval("SELECT true FROM pg_namespace WHERE nspname = $1", name):
        await connection.execute(f"CREATE SCHEMA {identifier(name)}")
    await connection.execute(f"SET LOCAL search_path = {identifier(name)}")


async def _update(connection: asyncpg.Connection, contents: Contents, advance: Advance) -> Sent:
    present: dict[str, dict[str, str]] = {}
    for table_name, column, kind in await connection.fetch(_COLUMNS):
        present.setdefault(table_name, {})[column] = kind
    if LEDGER not in present:
        await connection.execute(f"CREATE TABLE {LEDGER} ({LEDGER_COLUMNS})")
    changes = plan(contents.tables, [tuple(row) for row in await connection.fetch(f"TABLE {LEDGER}")], present)
    if changes.is_empty:
        return changes.sent
    for name in changes.dropped:
        await connection.execute(f"DROP TABLE {identifier(name)}")
    for table in changes.reshaped:
        await connection.execute(";".join(_reshaping(table, present.get(table.name))))
    for name, condition in changes.cleared:
        await connection.execute(f"DELETE FROM {name} WHERE {condition}")
    for table, piece in tracked(changes.due, advance):
        rows = _as_csv(contents.batches(piece))
        await connection.copy_to_table(table.name, source=rows, columns=list(table.columns), format="csv")
    for table in changes.reshaped:  # after the rows, which is several times quicker
        if "company_key" in table.columns and table.name not in present:
            await connection.execute(f"CREATE INDEX ON {table.name} (company_key)")
    await connection.execute(f"DELETE FROM {LEDGER}")
    await connection.executemany(f"INSERT INTO {LEDGER} VALUES ($1, $2, $3)", changes.ledger)
    return changes.sent


def _reshaping(table: Exported, present: dict[str, str] | None) -> list[str]:
    wanted = {name: _TYPES.get(kind, kind.lower()) for name, (kind, _) in table.columns.items()}
    if present is None:
        steps = [
            f"CREATE TABLE {table.name} ({', '.join(f'{identifier(name)} {kind}' for name, kind in wanted.items())})"
        ]
    else:
        changes = [f"DROP {identifier(name)}" for name, kind in present.items() if wanted.get(name) != kind]
        changes += [f"ADD {identifier(name)} {kind}" for name, kind in wanted.items() if present.get(name) != kind]
        steps = [f"DELETE FROM {table.name}", *(f"ALTER TABLE {table.name} {change}" for change in changes)]
    described = {name: description for name, (_, description) in table.columns.items()}
    return [*steps, comments("TABLE", table.name, table.description, described)]


async def _as_csv(batches: pa.RecordBatchReader) -> AsyncIterator[bytes]:
    """Text is always quoted, so it is never taken for a null. PostgreSQL cannot hold the character zero."""
    for batch in batches:
        columns = [
            pc.replace_substring(own, "\0", "\ufffd") if own.type == pa.string() else own for own in batch.columns
        ]
        options = pyarrow.csv.WriteOptions(include_header=False)
        pyarrow.csv.write_csv(pa.record_batch(columns, batch.schema.names), text := io.BytesIO(), options)
        yield text.getvalue()
