"""Keeps pandas out of a run. Where it is installed, PyArrow would import it for nothing, which takes 0.3 s."""

import sys

import pyarrow as pa


class _NoPandas:
    def find_spec(self, name: str, *_: object) -> None:
        if name == "pandas":
            raise ModuleNotFoundError(name)


def keep_pandas_out() -> None:
    """Hides pandas the one time that PyArrow looks for it. Code that asks for it later still gets it."""
    sys.meta_path.insert(0, finder := _NoPandas())
    try:
        pa.array([])
    finally:
        sys.meta_path.remove(finder)
