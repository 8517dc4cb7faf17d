"""Calls to pdfium in bulk, without the binding's conversion of each argument, which costs more than the call."""

import ctypes
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any

import numpy as np

_BATCH = 512
_RESULTS = np.zeros((_BATCH, 4), np.uint32)  # shared, since pdfium serves one thread anyway

Handle = Any  # one of pdfium's objects, ready to be passed
ADDRESS = ctypes.c_void_p
handle_at: Callable[[int | None], Handle] = ADDRESS.from_param


def bare(function: Any, returns: Any = ctypes.c_int) -> Callable[..., Any]:
    unconverted: Any = ctypes.cast(function, ctypes.PYFUNCTYPE(returns))
    unconverted.argtypes = None
    return unconverted


def handle_of(helper: Any) -> Handle:
    """The handle of one of pypdfium2's pages or text pages."""
    return ctypes.byref(helper.raw.contents)


def four_each(function: Callable[..., int], handles: Sequence[Handle], kind: type[np.generic]) -> np.ndarray:
    """A row for each object, of the four values that a function puts out: a box, or a colour."""
    return _filled(function, handles, kind, _targets())


def rectangle_each(function: Callable[..., int], handle: Handle, indexes: Sequence[int]) -> np.ndarray:
    """A row for each index, of the rectangle that a function puts out."""
    return _filled(partial(function, handle), indexes, np.float32, _targets()[:1])


def _filled(function: Callable[..., int], inputs: Sequence, kind: type[np.generic], targets: list) -> np.ndarray:
    values = np.empty((len(inputs), 4), kind)
    for start in range(0, len(inputs), _BATCH):
        batch = inputs[start : start + _BATCH]
        _RESULTS.fill(0)  # for where it fails
        list(map(function, batch, *targets))
        values[start : start + _BATCH] = _RESULTS[: len(batch)].view(kind)
    return values


@cache
def _targets() -> list[list[Handle]]:
    start = _RESULTS.ctypes.data
    return [[handle_at(start + 16 * row + 4 * column) for row in range(_BATCH)] for column in range(4)]
