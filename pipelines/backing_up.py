"""Backs up a data folder with the settings in force, and restores it."""

import os
from contextlib import closing
from pathlib import Path

from pipelines import UsageError
from pipelines.cli.terminal import say, status
from pipelines.locking import folder_lock, run_lock
from pipelines.logs import run_log
from pipelines.portable_settings import setting_variables, settings_to_keep
from pipelines.request import Request
from pipelines.run import local_runner
from pipelines.settings import FILE_NAME, load_settings, settings_file
from pipelines.steps import Steps
from warehouse import WarehouseError
from warehouse.backup.archive import Backup, open_backup, require_replaceable, write_backup
from warehouse.backup.contents import KEPT_FOLDERS, files_to_keep
from warehouse.backup.restoring import remove_if_unused, reopen_marts, require_no_data, unpacked
from warehouse.store.database import Store


def back_up(data: Path, file: Path) -> None:
    """Writes the backup, once no run holds the folder."""
    file = file.resolve()
    if any(file.is_relative_to((data / name).resolve()) for name in (*KEPT_FOLDERS, "versions")):
        raise UsageError(f"{file} would lie among the files that it holds. Give a place outside {data}")
    require_replaceable(file)
    with run_lock(data, is_short=True), status("Backing up"):
        files = files_to_keep(data)
        write_backup(file, {**files, **settings_to_keep(data, files)}, setting_variables())
    settings = f"with the settings of {path}" if (path := settings_file(data)) else f"and found no {FILE_NAME} to add"
    say(f"Wrote {file}, {file.stat().st_size / 1e6:,.1f} MB, {settings}")


def restore(file: Path, data: Path) -> None:
    """Fills an empty folder from a backup. It reads no source, runs no export and sends no alert."""
    require_no_data(data)
    with open_backup(file) as backup:
        is_new = not data.exists()
        try:
            with folder_lock(data, is_short=True, may_wait=False), status("Restoring"):
                _fill(data, backup)
        except OSError as error:
            raise WarehouseError(f"nothing was restored into {data}: {error}") from error
        finally:
            if is_new:
                remove_if_unused(data)
    say(f"Restored {data} from the backup of {backup.manifest.taken_at:%F %H:%M}")
    if unset := sorted(set(backup.manifest.variables) - set(setting_variables())):
        say(f"  warning: a backup holds no variables. Set these again before the next night: {', '.join(unset)}")
    if (named := os.environ.get("BONITA_CONFIG")) and (data / FILE_NAME).exists():
        say(f"  warning: BONITA_CONFIG is set, so {named} is in force, and not the restored {data / FILE_NAME}")
    if (data / FILE_NAME).exists():
        say(f"  The next run uses the receivers and exports of {data / FILE_NAME}. For a trial, change them first")
    say(f"Marts: {data / 'marts'}")


def _fill(data: Path, backup: Backup) -> None:
    with unpacked(backup, data):
        if (data / FILE_NAME).exists():
            (data / FILE_NAME).chmod(0o600)  # it may hold passwords
        with closing(Store(data)) as store:
            if not reopen_marts(data):
                request = Request(data, load_settings(data), is_upkeep=True, may_shrink=True)
                with run_log(data, is_verbose=False), local_runner(1) as runner:
                    steps = Steps(store, request, runner)
                    steps.map()
                    steps.publish()
