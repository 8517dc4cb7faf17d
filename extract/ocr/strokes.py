"""Straight runs of ink in a mask. With 64 pixels to a word, this is several times as fast as OpenCV's opening."""

from collections.abc import Iterator

import numpy as np


def _steps(length: int) -> Iterator[int]:
    """Shifts that double the reach of a pixel, until it is `length`."""
    reach = 1
    while reach < length:
        yield (step := min(reach, length - reach, 63))
        reach += step


def level_runs(mask: np.ndarray, length: int) -> np.ndarray:
    """1 at each pixel that is one of at least `length` side by side."""
    height, width = mask.shape
    rows = np.zeros((height, 8 * (width // 64 + 1)), np.uint8)  # paper at the end of each keeps the rows apart
    rows[:, : -(-width // 8)] = np.packbits(mask, axis=1, bitorder="little")
    words = rows.view("<u8").ravel()
    for step in _steps(length):
        following = words >> step
        following[:-1] |= words[1:] << (64 - step)
        words &= following
    for step in _steps(length):
        preceding = words << step
        preceding[1:] |= words[:-1] >> (64 - step)
        words |= preceding
    return np.unpackbits(rows, axis=1, count=width, bitorder="little")


def upright_runs(mask: np.ndarray, length: int) -> np.ndarray:
    """1 at each pixel that is one of at least `length` above one another."""
    rows = np.packbits(mask, axis=1)
    for step in _steps(length):
        rows[:-step] &= rows[step:]
        rows[-step:] = 0
    for step in _steps(length):
        rows[step:] |= rows[:-step]
    return np.unpackbits(rows, axis=1, count=mask.shape[1])
