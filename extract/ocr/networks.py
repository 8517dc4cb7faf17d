"""RapidOCR's detector and recogniser, run directly on onnxruntime.

Its own pipeline pads every crop to 320 pixels and chooses among 18,000 characters. A statement is mostly
short numbers, so unpadded crops and a restricted alphabet are both faster and more accurate.
"""

from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

import cv2
import numpy as np

DIGITS = "0123456789 -.,()"
LATIN = DIGITS + "+*/:=&%'" + "abcdefghijklmnopqrstuvwxyzáčďéěíňóřšťúůýžäöüľô"
LATIN += LATIN.upper()
_HEIGHT, _STRIDE = 48, 8


class Recognised(NamedTuple):
    text: str
    confidence: float  # of the least certain character
    positions: list[float]  # of each character, as a share of the crop's width
    legibility: float  # how many letters were read with certainty
    digit_confidence: float = 0.0  # of the least certain digit, and 1 if there is none


@cache
def session(weights: Path) -> Any:
    import onnxruntime

    cv2.setNumThreads(1)
    onnxruntime.disable_telemetry_events()  # for a program that loaded it before Bonita
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1  # there is one reader process for each core
    options.enable_cpu_mem_arena = options.enable_mem_pattern = False  # or memory grows with each new shape
    try:
        return onnxruntime.InferenceSession(weights, options, providers=["CPUExecutionProvider"])
    except Exception as error:  # whatever it is, no scan is to blame
        raise ImportError(f"the OCR network {weights} cannot be loaded: {error}") from error


@cache
def _network(job: str) -> Any:
    package = find_spec("rapidocr")
    found = list((Path(package.origin).parent / "models").glob(f"*_{job}_*.onnx")) if package and package.origin else []
    if not found:
        raise ImportError("the rapidocr package is not installed, or lacks its networks")
    return session(max(found))


def _run(job: str, gray: np.ndarray) -> np.ndarray:
    scaled = gray.astype(np.float32) / 127.5 - 1
    return _network(job).run(None, {"x": np.repeat(scaled[None, None], 3, axis=1)})[0][0]


def text_probability(gray: np.ndarray, scale: float) -> np.ndarray:
    """For each pixel of the image shrunk by about `scale`, how likely it is the core of a line of text."""
    size = [max(32, round(side * scale / 32) * 32) for side in gray.shape[::-1]]
    return _run("det", cv2.resize(gray, size, interpolation=cv2.INTER_AREA))[0]


@cache
def _alphabet(allowed: str) -> tuple[np.ndarray, list[str]]:
    characters = ["", *_network("rec").get_modelmeta().custom_metadata_map["character"].splitlines(), " "]
    characters = ["-" if character in ("–", "—", "−") else character for character in characters]
    indices = [i for i, character in enumerate(characters) if i == 0 or (len(character) == 1 and character in allowed)]
    return np.array(indices), [characters[index] for index in indices]


def recognise(gray: np.ndarray, alphabet: str = LATIN, stretch: float = 1.0) -> Recognised:
    """One line of text."""
    height, width = gray.shape
    own_width = int(np.clip(width * stretch * _HEIGHT / height, _STRIDE, 4000))
    method = cv2.INTER_AREA if height > _HEIGHT else cv2.INTER_CUBIC
    canvas = np.full((_HEIGHT, max(64, -(-own_width // _STRIDE) * _STRIDE)), 255, np.uint8)
    canvas[:, :own_width] = cv2.resize(gray, (own_width, _HEIGHT), interpolation=method)
    indices, characters = _alphabet(alphabet)
    return decoded(_run("rec", canvas)[:, indices], characters, own_width / _STRIDE)


def decoded(steps: np.ndarray, characters: list[str], width: float) -> Recognised:
    """From each step's probability of each character, of which the first is none. `width` is in steps."""
    best, certainty = steps.argmax(axis=1), steps.max(axis=1)
    starts = np.flatnonzero(np.concatenate(([True], best[1:] != best[:-1])))
    peaks = np.maximum.reduceat(certainty, starts)
    found = zip(starts.tolist(), best[starts].tolist(), peaks.tolist(), strict=True)
    kept = [(start, characters[index], peak) for start, index, peak in found if index]
    return Recognised(
        "".join(character for _, character, _ in kept),
        min((peak for _, character, peak in kept if character != " "), default=0.0),
        [(start + 0.5) / width for start, _, _ in kept],
        sum(peak**8 for _, character, peak in kept if character.isalpha()),
        min((peak for _, character, peak in kept if character.isdecimal()), default=1.0),
    )
