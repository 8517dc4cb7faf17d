"""Writing Parquet files."""

import errno
import resource

import polars as pl
import pytest

from warehouse.release.parquet import write_rows


def test_a_lack_of_room_is_the_machines_fault_wherever_in_the_file_it_comes(tmp_path):
    """Any other error would be blamed on an input file. A limit on file size fails writes as a full disk does."""
    path, rows = tmp_path / "rows.parquet", pl.LazyFrame({f"column_{number}": range(100) for number in range(40)})
    write_rows(path, rows, is_mart=True)
    whole, limits = path.read_bytes(), resource.getrlimit(resource.RLIMIT_FSIZE)
    for room in (*range(0, len(whole), len(whole) // 20), len(whole) - 1):
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, limits[1]))
        try:
            with pytest.raises(OSError) as raised:
                write_rows(path, rows, is_mart=True)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        assert raised.value.errno == errno.EFBIG
        assert path.read_bytes() == whole
