"""The command that shows and tries alerts."""

import json
from pathlib import Path
from typing import Annotated

import typer

from pipelines import UsageError
from pipelines.cli.commands import DEFAULT_DATA, Data, load_settings
from pipelines.cli.terminal import say, show

app = typer.Typer()


@app.command()
def alerts(
    out: Annotated[Path | None, typer.Option(dir_okay=False, help="Write it as the .html mail or the .json.")] = None,
    test: Annotated[bool, typer.Option("--test", help="Send a test to every receiver.")] = False,
    send: Annotated[bool, typer.Option("--send", help="Send what waits in the outbox now.")] = False,
    data: Data = DEFAULT_DATA,
) -> None:
    """Show the latest alert, whether or not it was sent to anybody."""
    from warehouse.alerts import delivery
    from warehouse.alerts.digests import trial_digest
    from warehouse.alerts.outbox import Outbox
    from warehouse.reports.alert import alert_page

    settings, outbox = load_settings(data).alerts, Outbox(data)
    if (test or send) and not settings.receivers:
        raise UsageError("nobody is to be alerted: set webhook under [alerts], or [alerts.mail], in bonita.toml")
    if test:
        problems = delivery.send_in_time({own: [trial_digest(settings)] for own in settings.receivers}, settings)
        for receiver in settings.receivers:
            say(f"{receiver}: {problems.get(receiver, 'sent')}")
        raise typer.Exit(1 if problems else 0)
    if send:
        say("\n".join(delivery.deliver(data, settings)) or "No alert is waiting.")
        raise typer.Exit(1 if outbox.waiting() else 0)
    if out and out.suffix not in (".html", ".json"):
        raise UsageError("--out writes an .html or a .json file")
    if not (digest := outbox.latest()):
        say(f"No run in {data} has had news yet.")
    elif out:
        text = alert_page(digest, "html") if out.suffix == ".html" else json.dumps(digest, indent=2, ensure_ascii=False)
        out.write_text(text, "utf-8")
        say(f"Wrote {out}")
    else:
        show(alert_page(digest, "txt"))
    if waiting := len(outbox.waiting()):
        say(f"Alerts waiting in the outbox: {waiting:,}")
