"""The analysts' database file, bonita.duckdb.

Its views look up the current version in each query. So a connection that stays open sees new marts, and a query that
is running while they are published reads one version throughout. They find the marts beside the file that
was opened, so the data folder can be copied, moved or mounted elsewhere.
"""

import re
import shutil
import time
import uuid
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq

from warehouse.engine import connect
from warehouse.marts.catalogue import MARTS
from warehouse.query.views import NAME_FILE, STORAGE_VERSION, describe_views, identifier, quoted, views_of
from warehouse.release.fingerprints import MARTS_CODE, code_version, file_digest, fingerprint
from warehouse.release.published import DATABASE_NAME, POINTER

_SEAL_FILE = ".views"  # in the marts: a fingerprint of the file that was published with them, and of what it shows
_SWITCH_FILE = ".switch"  # in the marts: their version's number, and when they became current
# DuckDB's clock stands still in a transaction. One that began earlier than this is taken to be open, and follows.
_MICROSECONDS_TO_PLAN = 500_000
# A view takes its types from files that are not there yet. In this session alone, empty tables stand in for them.
# They have the marts' names, so the ready views are bound to them too, which is several times quicker.
_STAND_IN = """
    CREATE TEMP MACRO read_parquet(files, partitioning, union_by_name) AS TABLE
    SELECT *, 0::BIGINT AS version FROM query_table('temp.' || split_part(files, '/', -2))
"""

UserColumns = dict[str, list[tuple[str, pa.DataType]]]  # by mart: those that follow the declared ones


class Written(NamedTuple):
    name: str  # of its publication
    seal: str


class DatabaseDraft:
    """The next file. It takes as long as the rest of a small run, so it is written on another core meanwhile.

    That rests on a guess: that the user's own columns stay as they are. If they do not, it is written again.
    """

    def __init__(self, data: Path) -> None:
        self._data = data.resolve()
        self.path = self._data / "bonita.new"
        self._guess: UserColumns = {}
        self._writing: Future[Written] | None = None

    def begin(self) -> Future[Written]:
        """Starts the writing, unless it is under way. The caller holds the run's lock until it has closed the draft."""
        if not self._writing:
            with suppress(OSError, ValueError):  # the last marts may be missing or damaged
                self._guess = _user_columns(self._data / "marts")
            pool = ThreadPoolExecutor(1)
            self._writing = pool.submit(write_draft, self.path, self._guess)
            pool.shutdown(wait=False)
        return self._writing

    def finish(self, marts: Path) -> None:
        """Ties the draft to these marts, for the caller to rename into place."""
        written = self.begin().result()
        if (user_columns := _user_columns(marts)) != self._guess:
            written = write_draft(self.path, user_columns)
        (marts / NAME_FILE).write_text(written.name)
        (marts / _SEAL_FILE).write_text(written.seal)

    def close(self) -> None:
        """Discards what was not published. Another draft can then be begun."""
        if self._writing:
            wait([self._writing])
            self._writing = None
            self.path.unlink(missing_ok=True)


def note_switch(marts: Path, number: int) -> Path:
    """Tells the views that these marts become current now. Returns the file that says so."""
    (marts / _SWITCH_FILE).write_text(f"{number} {time.time_ns() // 1000}")
    return marts / _SWITCH_FILE


def write_draft(draft: Path, user_columns: UserColumns) -> Written:
    """Writes the file in the data folder that `draft` lies in. It reads no mart."""
    data = draft.parent
    name = f"{_name_prefix(data)}{uuid.uuid4().hex}"
    for leftover in (draft, Path(f"{draft}.wal")):
        leftover.unlink(missing_ok=True)
    shape = fingerprint(code_version(*MARTS_CODE), str(data), user_columns)  # all that the views are made of
    last_name = _copy_if_sealed(data, draft, shape)
    options = f"STORAGE_VERSION {quoted(STORAGE_VERSION)}, RECOVERY_MODE no_wal_writes"  # a draft is never recovered
    with connect(threads="1") as connection:
        connection.execute(f"ATTACH {quoted(draft)} AS bonita ({options}); USE bonita; CREATE SCHEMA {name}")
        if last_name:
            connection.execute(f"DROP SCHEMA {last_name}")
        else:
            _create_views(connection, data, user_columns)
        connection.execute("CHECKPOINT")
    return Written(name, fingerprint(shape, name, file_digest(draft)))


def _create_views(connection: duckdb.DuckDBPyConnection, data: Path, user_columns: UserColumns) -> None:
    statements = [_STAND_IN]
    for name, mart in MARTS.items():
        types = {identifier(column): declared.sql_type for column, declared in mart.columns.items()}
        if name in user_columns:
            names, arrow_types = zip(*user_columns[name], strict=True)
            unnamed = pa.schema((f"column{place}", kind) for place, kind in enumerate(arrow_types)).empty_table()
            types |= zip(map(identifier, names), map(str, connection.from_arrow(unnamed).types), strict=True)
        statements += [
            f"CREATE TEMP TABLE {name} ({', '.join(map(' '.join, types.items()))})",
            f"CREATE VIEW {name} AS SELECT {', '.join(types)} FROM {_from_current(data, name)}",
        ]
    connection.execute(";".join(statements))
    connection.execute(";".join(f"CREATE VIEW {name} AS {view.query}" for name, view in views_of(connection).items()))
    connection.execute(";".join(f"DROP TABLE temp.{name}" for name in MARTS))
    describe_views(connection)  # in no transaction, which would keep a copy of a view for each comment on it


def _user_columns(marts: Path) -> UserColumns:
    """The columns of the published marts that come from the user's tables and models."""
    columns: UserColumns = {}
    for name in (name for name, mart in MARTS.items() if mart.has_more_columns):
        for field in pq.read_schema(min((marts / name).glob("*.parquet"))):
            if field.name not in MARTS[name].columns:
                columns.setdefault(name, []).append((field.name, field.type))
    return columns


def _copy_if_sealed(data: Path, draft: Path, shape: str) -> str | None:
    """Copies the last file to the draft if its views still fit, and returns its publication's name.

    Making the views anew takes a second.
    """
    try:
        name, seal = ((data / "marts" / file).read_text(errors="replace") for file in (NAME_FILE, _SEAL_FILE))
        shutil.copyfile(data / DATABASE_NAME, draft)
        if fingerprint(shape, name, file_digest(draft)) == seal:
            return name
    except OSError:
        pass
    draft.unlink(missing_ok=True)
    return None


def _name_prefix(data: Path) -> str:
    return f"published_{fingerprint(str(data))}_"


def _folder(data: Path) -> str:
    """The SQL for the folder of the opened bonita.duckdb, or for `data` where the file is attached to another database.

    A file's name must be known as the query is planned. Of all that is known then, only the default place for temporary
    files tells where the database lies.
    """
    beside = quoted(f"(?s)^(.*)/{re.escape(DATABASE_NAME)}\\.tmp$")
    return f"coalesce(nullif(regexp_extract(current_setting('temp_directory'), {beside}, 1), ''), {quoted(data)})"


def _within(data: Path, pattern: str) -> str:
    """The SQL for a pattern of files in that folder, whose own name is taken literally."""
    return rf"regexp_replace({_folder(data)}, '[\[*?]', '[\0]', 'g') || {quoted(f'/{pattern}')}"


def _from_current(data: Path, name: str) -> str:
    """The SQL that reads a mart from the version that its query is to see."""
    files = _within(data, f"versions/version=*/marts/{name}/*.parquet")
    options = f"hive_partitioning = true, union_by_name = {MARTS[name].has_more_columns}"
    # DuckDB plans from left to right, so each version that the choice has listed is among these files.
    return f"({_version_to_read(data)}) JOIN read_parquet({files}, {options}) USING (version)"


def _version_to_read(data: Path) -> str:
    """The SQL that chooses a query's version of the marts.

    DuckDB lists files as it plans, and reads which version is current only as it runs. A query that began just before
    a switch may not have listed the new version, so it keeps to the previous one, whose number is one higher.
    It is no macro, because older DuckDB finds none in a file that is attached.
    """
    # An attached file may be led to another folder's marts. A schema that is named after its publication shows that.
    is_misled = f"""
        EXISTS (
            FROM duckdb_databases() JOIN duckdb_schemas() USING (database_name)
            WHERE starts_with(schema_name, {quoted(_name_prefix(data))})
                AND schema_name IS DISTINCT FROM (SELECT content FROM read_text({_within(data, f"marts/{NAME_FILE}")}))
                AND path <> {_folder(data)} || {quoted(f"/{DATABASE_NAME}")}
                AND (starts_with(path, '/') OR {_folder(data)} <> {quoted(data)})
        )
    """
    refusal = (
        f"An attached {DATABASE_NAME} would show the marts of another data folder. Open it as the only database, or "
        "attach it to one in memory. If its folder is a copy, attach it only after: bonita run --data FOLDER"
    )
    return f"""
        SELECT CASE
            WHEN {is_misled} THEN error({quoted(refusal)})
            WHEN head_start BETWEEN 1 AND {_MICROSECONDS_TO_PLAN} AND list_contains(listed, newest + 1) THEN newest + 1
            WHEN list_contains(listed, newest) THEN newest
            ELSE error('The marts were replaced while this query was being planned. Run it again')
        END AS version
        FROM (
            SELECT split_part(content, ' ', 1)::BIGINT AS newest,
                split_part(content, ' ', 2)::BIGINT - epoch_us(now()) AS head_start
            FROM read_text({_within(data, f"marts/{_SWITCH_FILE}")})
        ), (
            SELECT list(split_part(split_part(file, '=', -1), '/', 1)::BIGINT) AS listed
            FROM glob({_within(data, f"versions/version=*/marts/{POINTER}")})
        )
    """
