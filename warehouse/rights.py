"""Who may read the data folder. It holds exposures and the pseudonym key, so at first only its owner may."""

import os
import stat
from contextlib import suppress
from pathlib import Path

OWNER_ONLY = 0o700
RESTORE_MARK = ".restoring"  # while it is there, no run may use the folder
_PRIVATE = ("warehouse.duckdb", "alerts", "inputs", "logs", "ocr", "prefect", "review")
_MARK = ".rights"  # holds the folder's inode, so that a copy counts as a new folder


def create_folder(data: Path) -> None:
    data.mkdir(OWNER_ONLY, parents=True, exist_ok=True)


def close_folder_once(data: Path) -> bool:
    """Closes a data folder to other accounts when it is first seen, and returns whether it was open.

    Any rights that it is given afterwards are its owner's choice, and stay.
    """
    mark, inode = data / _MARK, str(data.stat().st_ino).encode()
    with suppress(OSError):
        if mark.read_bytes() == inode:
            return False
    was_open = _close(data)
    with suppress(OSError):  # a full disk is reported by the step that it stops
        mark.write_bytes(inode)
    return was_open


def close_private_parts(data: Path) -> None:
    """Closes the store, logs and the like, so that opening the folder to analysts shows only the marts."""
    for name in _PRIVATE:
        _close(data / name, may_keep_group=False)


def _close(path: Path, may_keep_group: bool = True) -> bool:
    """Takes away what a usual umask gives to everyone, and returns whether it did. Other rights were set on purpose."""
    try:
        status = path.stat()
        if status.st_mode & (stat.S_IROTH | stat.S_IWOTH) != stat.S_IROTH:
            return False
        keeps_group = may_keep_group and _is_shared(path, status)
        path.chmod(stat.S_IMODE(status.st_mode) & ~(stat.S_IRWXO if keeps_group else stat.S_IRWXO | stat.S_IRWXG))
    except OSError:  # it is missing, or another account's, or its file system has no rights
        return False
    return True


def _is_shared(path: Path, status: os.stat_result) -> bool:
    """Whether someone chose its group, or gave it an access list, which the group's rights would mask."""
    if status.st_gid != os.getegid() or status.st_mode & stat.S_ISGID:
        return True
    with suppress(OSError, AttributeError):  # only Linux has such lists
        return "system.posix_acl_access" in os.listxattr(path)
    return False
