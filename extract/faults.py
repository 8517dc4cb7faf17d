"""A bad file is set aside with its cause. On a bad machine nothing is stored, and the next run tries again."""

import errno
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

Item = TypeVar("Item")
_LONGEST_MESSAGE = 200


def is_machine_fault(fault: BaseException) -> bool:
    """Libraries raise OSError for damaged content too: with no error number, or by seeking to an invalid place."""
    if isinstance(fault, OSError):
        return fault.errno not in (None, errno.EINVAL)
    return isinstance(fault, ImportError | MemoryError)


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
