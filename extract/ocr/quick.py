"""Our own small recogniser. It is some thirty times as fast as the general one, and knows little but statements.

`python -m extract.ocr.training.train` makes its weights, from generated phrases alone.
"""

import re
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np

from extract.ocr.networks import LATIN, Recognised, decoded, session

WEIGHTS = Path(__file__).with_name("quick.onnx")
UNKNOWN = "?"  # any other character, or a mark that is none
CHARACTERS = ["", *dict.fromkeys(LATIN), UNKNOWN]  # its outputs; one more says that the text is upside down
_DIGITS_ALONE = re.compile(r"[-(\d )]+")
_LIKE_ZERO = [CHARACTERS.index(letter) for letter in "Oo"]
HEIGHT, STRIDE = 24, 4
_STRETCH = 1.25  # so that the narrowest letters still get a step each


class QuickReading(NamedTuple):
    read: Recognised
    uprightness: float  # the evidence, summed along the line; below zero it is upside down


def as_input(gray: np.ndarray) -> np.ndarray:
    """Paper is 0 and ink 1."""
    height, width = gray.shape
    steps = int(np.clip(round(width * _STRETCH * HEIGHT / height / STRIDE), 3, 1000))
    method = cv2.INTER_AREA if height > 1.5 * HEIGHT else cv2.INTER_LINEAR
    return 1 - cv2.resize(gray, (steps * STRIDE, HEIGHT), interpolation=method).astype(np.float32) / 255


def read_quickly(gray: np.ndarray) -> QuickReading:
    """One line of text."""
    picture = as_input(gray)
    steps = session(WEIGHTS).run(None, {"x": picture[None, None]})[0][0]
    read = decoded(steps[:, :-1], CHARACTERS, len(steps))
    if "0" in read.text and _DIGITS_ALONE.fullmatch(read.text):  # with no word around it, an O is no rival to a zero
        steps[:, CHARACTERS.index("0")] += steps[:, _LIKE_ZERO].sum(axis=1)
        steps[:, _LIKE_ZERO] = 0
        read = decoded(steps[:, :-1], CHARACTERS, len(steps))
    return QuickReading(read, float((0.5 - steps[:, -1]).sum()))
