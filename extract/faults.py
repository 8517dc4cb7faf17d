"""A bad file is set aside with its cause. On a bad machine nothing is stored, and the next run tries again."""

import errno
import re
import tomllib
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TypeVar

from extract.reading import UnreadableError

Item = TypeVar("Item")
_LONGEST_MESSAGE = 200
_PATTERNS = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
_OF_THE_MACHINE = re.compile("|".join(_PATTERNS["of_the_machine"]))


def is_machine_fault(fault: BaseException) -> bool:
    return machine_fault_behind(fault) is not None


def machine_fault_behind(fault: BaseException | None) -> BaseException | None:
    """The fault itself or one that led to it, since a library may report a failed read as a damaged file."""
    seen = []
    while fault is not None and fault not in seen:
        # Libraries raise OSError for damaged content too: with no error number, or by seeking to an invalid place.
        has_number = isinstance(fault, OSError) and fault.errno not in (None, errno.EINVAL)
        has_class = isinstance(fault, ImportError | MemoryError | TimeoutError | ConnectionError)
        has_words = not isinstance(fault, UnreadableError) and _OF_THE_MACHINE.search(str(fault))
        if has_number or has_class or has_words:
            return fault
        seen.append(fault)
        fault = fault.__cause__ or fault.__context__
    return None


def described(fault: BaseException) -> str:
    message = str(fault)[:_LONGEST_MESSAGE].encode(errors="backslashreplace").decode()
    return f"{type(fault).__name__}: {' '.join(message.split())}"


def culprits(
    items: Sequence[Item],
    attempt: Callable[[Sequence[Item]], object],
    is_blameless: Callable[[BaseException], bool] = is_machine_fault,
) -> Iterator[tuple[Item, BaseException]]:
    """Attempts all items together, and on a fault each half, down to the single items that cause one."""
    try:
        attempt(items)
        return
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as raised:  # a panic in a Rust library is no Exception
        if is_blameless(raised) or not items:
            raise
        fault = raised
    if len(items) == 1:
        yield items[0], fault
    else:
        middle = len(items) // 2
        yield from culprits(items[:middle], attempt, is_blameless)
        yield from culprits(items[middle:], attempt, is_blameless)
