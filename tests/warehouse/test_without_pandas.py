"""A run does not pay for a pandas that happens to be installed."""

import subprocess
import sys

import pytest


@pytest.mark.parametrize(
    ("program", "shown"),
    [
        ("pa.array([1]); print('converted')", ["imported", "converted"]),
        ("keep_pandas_out(); pa.array([1]); print('converted'); import pandas", ["converted", "imported"]),
    ],
)
def test_pyarrow_leaves_pandas_alone_and_other_code_still_gets_it(tmp_path, program, shown):
    (tmp_path / "pandas.py").write_text("print('imported'); __version__ = '0.1'")
    imports = "import pyarrow as pa; from warehouse.without_pandas import keep_pandas_out"
    done = subprocess.run([sys.executable, "-c", f"{imports}; {program}"], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout.split() == shown, done.stderr
