"""A run that is killed at a chosen instant."""

import shutil
from contextlib import suppress
from pathlib import Path

import pytest

from warehouse.store.database import Store


def kill_at(step, data, run):
    """The data folder goes on as it was at one instant of a run, as if no cleaning up had followed.

    Returns whether the run lasted that long.
    """
    countdown, instant = [step], data.with_name("instant")

    def stopping(function):
        def counted(*arguments, **options):
            countdown[0] -= 1
            if countdown[0] == 0:
                shutil.copytree(data, instant, symlinks=True)
                raise KeyboardInterrupt
            return function(*arguments, **options)

        return counted

    with pytest.MonkeyPatch.context() as patch, suppress(KeyboardInterrupt):
        for owner, names in ((Store, ("query", "insert")), (Path, ("rename", "replace", "hardlink_to"))):
            for name in names:
                patch.setattr(owner, name, stopping(getattr(owner, name)))
        run()
    if instant.exists():
        shutil.rmtree(data)
        instant.rename(data)
    return countdown[0] <= 0
