"""The command that starts the workbench."""

from typing import Annotated

import typer

from pipelines.cli.commands import DEFAULT_DATA, Data, load_settings

app = typer.Typer()


@app.command()
def serve(
    data: Data = DEFAULT_DATA,
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any that is free.")] = 8765,
    host: Annotated[str, typer.Option(metavar="ADDRESS", help="Where to listen.")] = "127.0.0.1",
    public_url: Annotated[
        str | None, typer.Option(metavar="URL", help="The address that browsers use, behind a proxy.")
    ] = None,
    user_header: Annotated[
        str | None, typer.Option(metavar="NAME", help="The header in which a proxy passes on the user's name.")
    ] = None,
) -> None:
    """Serve the workbench, in which customers are looked up and files settled, until stopped."""
    from pipelines.web import serving

    serving.serve(data, load_settings(data), host, port, public_url, user_header)
