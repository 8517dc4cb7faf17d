"""A night's export sends what has changed, and leaves the target equal to the marts whatever came before."""

import json
import os
import shutil
from collections import Counter
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import duckdb
import polars as pl
import psycopg
import pytest

from warehouse.export.contents import Expansion, ExportChunk, ExportContents, ExportedTable, SourceFile, reading
from warehouse.export.duckdb_file import export_duckdb
from warehouse.export.folder import export_folder
from warehouse.export.postgres import export_postgres
from warehouse.export.sent_files import FOLDER, SentFiles
from warehouse.progress import unwatched
from warehouse.release.fingerprints import file_digest, fingerprint

SCHEMA = {"company_key": pl.String, "fiscal_year": pl.Int32, "note": pl.String, "amount": pl.Float64}
FILLER = [(f"CZ:{number}", 2024, None, number / 7) for number in range(20)]
A, B, C = ("CZ:a", 2024, "", 0.1 + 0.2), ("CZ:a", 2024, None, 0.3), (None, 2024, '",\\N\n', -0.0)
OLD = ("CZ:a", 2023, "old", 1.0)

in_memory = cache(duckdb.connect)  # a cursor has temporary tables of its own, and is quicker to open


class Target:
    """A target of one table with no key, whose files a test gives as lists of rows."""

    def __init__(self, folder, kind, url=None):
        self.data, self.path, self.kind, self.url = folder / "data", folder / "out", kind, url
        self.data.mkdir()

    def export(self, *files, years=(), stored="files", names=tuple(SCHEMA), advance=unwatched):
        shutil.rmtree(marts := self.data / "marts", ignore_errors=True)
        marts.mkdir()
        by_year = {}
        for number, rows in enumerate(files):
            frame = pl.DataFrame(rows, dict(zip(names, SCHEMA.values(), strict=True)), orient="row")
            frame.write_parquet(path := marts / f"{number}.parquet")
            by_year.setdefault(str(rows[0][1]), []).append(SourceFile(file_digest(path), path))
        kinds = ("VARCHAR", "INTEGER", "VARCHAR", "DOUBLE")
        table = ExportedTable("facts", "", {name: (kind, "") for name, kind in zip(names, kinds, strict=True)})
        table.chunks = {year: chunk_of(sources, stored) for year, sources in by_year.items()}
        with in_memory().cursor() as connection:
            contents = SimpleNamespace(data=self.data, tables=[table], years=years, is_partial=bool(years))
            contents.connection, contents.batches = connection, lambda query: ExportContents.batches(contents, query)
            send = {"folder": export_folder, "duckdb": export_duckdb, "postgresql": export_postgres}[self.kind]
            return send(contents, self.url or self.path, advance)

    def sql(self, statement):
        if self.kind == "duckdb":
            with duckdb.connect(self.path) as connection:
                return connection.execute(statement).fetchall()
        address, _, schema = self.url.partition("?schema=")
        with psycopg.connect(address, options=f"-c search_path={schema}") as connection:
            cursor = connection.execute(statement)
            return cursor.fetchall() if cursor.description else []

    def holds(self, *rows):
        held = pl.read_parquet(self.path / "facts").rows() if self.kind == "folder" else self.sql("TABLE facts")
        return Counter(held) == Counter(rows)


def chunk_of(files, stored):
    """A mart's chunk, a computed view's, or that of a view which gives each row a number of times."""
    digest, rows = fingerprint([file.digest for file in files], stored), reading(file.path for file in files)
    if isinstance(stored, str):
        return ExportChunk(digest, rows, files if stored == "files" else ())
    expansion = Expansion(str(stored), "mart", f"SELECT mart.* FROM mart, range({stored})")
    return ExportChunk(digest, expansion.of(rows), files, expansion)


@pytest.fixture(params=["duckdb", "postgresql"])
def database(request, tmp_path):
    url = request.param == "postgresql" and f"{request.getfixturevalue('server')}?schema=s{abs(hash(tmp_path))}"
    return Target(tmp_path, request.param, url)


@pytest.mark.parametrize(("stored", "copies"), [("files", 1), ("computed", 1), (2, 2)])
def test_a_database_gets_only_the_rows_that_went_or_came(database, stored, copies):
    nights = [
        ([FILLER, [A, A, B, C], [A]], 25),
        ([FILLER, [A, A, B, C], [A], [A]], 1),  # two equal files
        ([FILLER, [A, B, C, C], [A], [A]], 2),  # one of four equal rows goes, and the others are in three files
        ([[*FILLER, A, A, A, C]], 2),  # the files are merged, and rows with nulls go
    ]
    for files, changed in nights:
        assert database.export([OLD], *files, stored=stored).rows == copies * (changed + (files is nights[0][0]))
        assert database.holds(*copies * [OLD, *(row for rows in files for row in rows)])


def test_a_chunk_is_sent_whole_if_the_difference_cannot_be_known(database):
    def rows_sent(row, **options):
        sent = database.export([*FILLER, row], **options).rows
        assert database.holds(*options.get("stored", 1) * [*FILLER, row])
        return sent

    rows_sent(A)
    shutil.rmtree(database.data / FOLDER)  # as after a restore
    assert rows_sent(B) == 21
    [kept] = (database.data / FOLDER).glob("*/*")
    pl.DataFrame([*FILLER, A], SCHEMA, orient="row").write_parquet(kept)
    assert rows_sent(A) == 21
    database.sql("UPDATE facts SET amount = 5 WHERE company_key = 'CZ:a'")
    assert rows_sent(B) == 21
    database.sql(f"UPDATE bonita_export SET pieces = '{json.dumps({'2024': 24 * 'f'})}'")  # as release 6be9afa did
    assert (rows_sent(A), rows_sent(B)) == (21, 2)
    assert (rows_sent(B, stored=2), rows_sent(B, stored=3)) == (42, 63)
    assert rows_sent(A, names=("company_key", "fiscal_year", "note", "rowid")) == 21
    rows_sent(B, names=("company_key", "fiscal_year", "note", "rowid"))


def test_the_difference_outlasts_failed_and_partial_exports(database):
    def fail(done, total):
        if done == total:
            raise OSError

    database.export([OLD], [*FILLER, A])
    for row in (B, C):
        with pytest.raises(OSError):
            database.export([OLD], [*FILLER, row], advance=fail)
    assert database.holds(OLD, *FILLER, A) and len(list((database.data / FOLDER).glob("*/*"))) == 3
    assert database.export([OLD, OLD], [*FILLER, B], years=[2023]).rows == 1
    assert database.export([*FILLER, C]).rows == 2
    assert database.holds(*FILLER, C) and len(list((database.data / FOLDER).glob("*/*"))) == 1


@pytest.mark.parametrize(("stored", "copies"), [("files", 1), (2, 2)])
def test_a_folder_gets_only_the_new_files(tmp_path, stored, copies):
    folder = Target(tmp_path, "folder")
    folder.export([A], FILLER, [B], stored=stored)
    assert folder.export(FILLER, [B], [B], [C], stored=stored)[:2] == (2, 2)
    assert folder.holds(*copies * [*FILLER, B, B, C])


def test_the_files_of_a_target_that_is_given_up_are_removed(tmp_path):
    SentFiles(tmp_path, "given up")
    [old] = Path(tmp_path, FOLDER).iterdir()
    SentFiles(tmp_path, "weekly")
    os.utime(old, (0, 0))
    SentFiles(tmp_path, "nightly")
    assert not old.exists() and len(list(old.parent.iterdir())) == 2
