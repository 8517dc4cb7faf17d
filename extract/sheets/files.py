"""CSV, Excel, OpenDocument and Parquet files as grids."""

import csv
import io
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice

import polars as pl

from extract.findings import Place
from extract.grid import BLANK, OVERFLOW, ROW, Cell, Grid, Row, rows_of
from extract.options import Option
from extract.reading import UnreadableError
from extract.sheets.codes import SheetCode
from extract.sheets.encoding import encoding_of
from extract.sheets.sizes import FIRST_ROWS, LAST_ROWS, MOST_COLUMNS, TOP_ROWS

OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"
_CHUNK_ROWS = 200_000
_CHUNK_BYTES = 16 << 20
_TAIL_BYTES = 8192


def parquet_sheets(data: bytes) -> Iterator[Grid]:
    import pyarrow as pa
    import pyarrow.parquet as pq

    def frames() -> Iterator[pl.DataFrame]:
        done = 0
        for batch in file.iter_batches(_CHUNK_ROWS):
            frame = pl.DataFrame(batch.rename_columns([str(i) for i in range(batch.num_columns)]))
            yield frame.with_row_index(ROW, done + 1)
            done += len(frame)

    try:
        file = pq.ParquetFile(pa.BufferReader(data))
    except (pa.ArrowException, OSError) as error:
        raise UnreadableError(SheetCode.DAMAGED_PARQUET, error=str(error)) from error
    chunks = frames()
    first = list(islice(chunks, 1))
    rows = [row for chunk in first for row in rows_of(chunk.head(FIRST_ROWS))]
    yield Grid(rows=[_row(0, file.schema_arrow.names), *rows], chunks=chain(first, chunks))


def excel_sheets(data: bytes) -> Iterator[Grid]:
    from extract.sheets.workbook import workbook_sheets  # slow to import

    return workbook_sheets(data)


def csv_sheets(data: bytes, legacy_encoding: Option[str]) -> Iterator[Grid]:
    encoding = encoding_of(data, legacy_encoding)
    text = io.TextIOWrapper(io.BytesIO(data), encoding)
    head = "".join(islice(text, TOP_ROWS)).removeprefix("\ufeff")
    if "\0" in head:
        raise UnreadableError(SheetCode.NOT_TEXT)
    delimiter = _delimiter(head.split("\n"))
    frames = _csv_rows(text, head, delimiter)
    if (first := next(frames, None)) is None:
        return
    width = min(max(first["cells"].head(5000).list.len().to_list()), MOST_COLUMNS)
    cells = pl.col("cells").list
    columns = [cells.get(i, null_on_oob=True).alias(str(i)) for i in range(width)]
    overflow = (cells.len() > width) & (cells.slice(width).list.join("").str.strip_chars() != "")
    last = first.tail(LAST_ROWS).rows() if len(data) < _CHUNK_BYTES else _tail(data, encoding, delimiter)
    yield Grid(
        rows=[_row(number, texts, width) for number, texts in first.head(FIRST_ROWS).rows()],
        chunks=(frame.select(ROW, *columns, overflow.alias(OVERFLOW)) for frame in chain([first], frames)),
        last_rows=[_row(number, texts, width) for number, texts in last],
        is_delimited=True,
    )


def _row(number: int, texts: list[str], width: int = 0) -> Row:
    return Row(number, list(map(Cell.of, texts[:MOST_COLUMNS])) + [BLANK] * (width - len(texts)))


def _tail(data: bytes, encoding: str, delimiter: str) -> list[tuple[int, list[str]]]:
    """The last rows of a long text, with their numbers. The first four bytes may tell the order of the others."""
    start = (len(data) - _TAIL_BYTES) // 4 * 4
    text = (data[:4] + data[start:]).decode(encoding, "replace").replace("\0", "")
    lines = text.splitlines()[1:][-LAST_ROWS:]
    total = (data.count(b"\n") or data.count(b"\r")) + (text[-1:] not in "\r\n")
    return list(enumerate((next(csv.reader([line], delimiter=delimiter)) for line in lines), total - len(lines) + 1))


def _delimiter(head: list[str]) -> str:
    """The one that splits most lines alike. Commas come last, since amounts and labels hold them too."""
    if head and head[0].lower().startswith("sep=") and len(head[0]) == 5:
        return head[0][4]

    def regularity(delimiter: str) -> int:
        widths = Counter(len(row) for line in head for row in csv.reader([line[:100_000]], delimiter=delimiter))
        return max((count for width, count in widths.items() if width > 1), default=0)

    scores = {delimiter: regularity(delimiter) for delimiter in "\t;|,"}
    return next((d for d, score in scores.items() if score > 0.6 * max(scores.values())), ",")


def _csv_rows(text: io.TextIOWrapper, block: str, delimiter: str) -> Iterator[pl.DataFrame]:
    done = 0
    while block := block + text.read(_CHUNK_BYTES) + text.readline():
        while block.count('"') % 2 and len(block) < 2 * _CHUNK_BYTES and (rest := text.readline(1 << 20)):
            block += rest + text.read(4096) + text.readline()
        if '"' in block:
            frame = _quoted_rows(block, delimiter, done)
        else:
            lines = pl.Series("cells", block.removesuffix("\n").split("\n"))
            frame = lines.str.split(delimiter).to_frame().with_row_index(ROW, done + 1)
        yield frame
        done, block = done + block.count("\n"), ""


def _quoted_rows(block: str, delimiter: str, done: int) -> pl.DataFrame:
    reader = csv.reader(io.StringIO(block), delimiter=delimiter, skipinitialspace=delimiter != "\t")
    numbers, rows, start = [], [], 1
    try:
        for row in reader:
            if reader.line_num - start > 10 or (reader.line_num > start and row[-1].endswith("\n")):
                raise UnreadableError(SheetCode.OPEN_QUOTATION, Place(row=done + start))
            numbers.append(done + start)
            rows.append("\0".join(row))
            start = reader.line_num + 1
    except csv.Error as error:
        raise UnreadableError(SheetCode.MALFORMED_ROW, Place(row=done + start), error=str(error)) from error
    cells = pl.Series(rows, dtype=pl.String).str.split("\0")
    return pl.DataFrame({ROW: pl.Series(numbers, dtype=pl.UInt32), "cells": cells})
