"""The commands that back up a data folder and restore it."""

from pathlib import Path
from typing import Annotated

import typer

from pipelines.cli.commands import DEFAULT_DATA, Data, require_store

app = typer.Typer()


@app.command()
def backup(
    file: Annotated[Path, typer.Argument(dir_okay=False, help="An earlier backup of this name is replaced.")],
    data: Data = DEFAULT_DATA,
) -> None:
    """Write the data folder and its settings to one file. It waits for a run that is under way."""
    from pipelines.backing_up import back_up

    require_store(data, "there is nothing to back up")
    back_up(data, file)


@app.command()
def restore(
    file: Annotated[Path, typer.Argument(exists=True, dir_okay=False, help="What bonita backup wrote.")],
    data: Data = DEFAULT_DATA,
) -> None:
    """Check a backup and restore it into a new or empty data folder. No alert is sent."""
    from pipelines import backing_up

    backing_up.restore(file, data)
