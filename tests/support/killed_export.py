"""An export in a process that is killed before it ends."""

import multiprocessing
import os
import signal

from warehouse.export.targets import export


def killed_export(data, wanted):
    """Returns the exit status. The processes are forks of one that has made the imports, which take a second."""
    forks = multiprocessing.get_context("forkserver")
    forks.set_forkserver_preload([__name__])
    process = forks.Process(target=_export_until_all_is_sent, args=(data, wanted, dict(os.environ)))
    process.start()
    process.join()
    return process.exitcode


def _export_until_all_is_sent(data, wanted, environment):
    os.environ.clear()
    os.environ.update(environment)
    export(data, wanted, lambda done, total: done == total and os.kill(os.getpid(), signal.SIGKILL))
