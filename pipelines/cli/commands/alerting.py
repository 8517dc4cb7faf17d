"""The commands that show and try alerts, and that tell whether all is well."""

import json
from datetime import timedelta
from pathlib import Path
from typing import Annotated

import typer

from pipelines import UsageError
from pipelines.cli.commands import DEFAULT_DATA, Data, load_settings
from pipelines.cli.terminal import say, show
from warehouse.alerts import OLDEST_NIGHT_HOURS

app = typer.Typer()


@app.command()
def alerts(
    alert_id: Annotated[str | None, typer.Argument(metavar="[ID]", help="By default, the latest.")] = None,
    out: Annotated[Path | None, typer.Option(dir_okay=False, help="Write it as the .html mail or the .json.")] = None,
    test: Annotated[bool, typer.Option("--test", help="Send a test to every receiver.")] = False,
    send: Annotated[bool, typer.Option("--send", help="Send now what a receiver has not been told.")] = False,
    data: Data = DEFAULT_DATA,
) -> None:
    """Show the latest alert, whether or not it was sent to anybody."""
    from pipelines.alerting import find_alert, send_now
    from warehouse.alerts.delivery import send_trial
    from warehouse.reports.alert import alert_page

    settings = load_settings(data).alerts
    if (test or send) and not settings.has_receivers:
        raise UsageError("nobody is to be alerted: set webhook, notify or mail under [alerts] in bonita.toml")
    if test:
        failures = send_trial(settings)
        for receiver, failure in failures.items():
            say(f"{receiver}: {failure or 'sent'}")
        raise typer.Exit(1 if any(failures.values()) else 0)
    if send:
        outcome = send_now(data, settings)
        say("\n".join(outcome.lines) or "No alert is waiting.")
        raise typer.Exit(1 if outcome.problems else 0)
    if out and out.suffix not in (".html", ".json"):
        raise UsageError("--out writes an .html or a .json file")
    digest = find_alert(data, settings, alert_id)
    if digest is None and alert_id:
        raise UsageError(f"none of the last 100 alerts in {data} has the id {alert_id}")
    if digest is None:
        say(f"No run in {data} has had news yet.")
    elif out:
        text = alert_page(digest, "html") if out.suffix == ".html" else json.dumps(digest, indent=2, ensure_ascii=False)
        out.write_text(text, "utf-8")
        say(f"Wrote {out}")
    else:
        show(alert_page(digest, "txt"))


@app.command()
def health(
    max_age: Annotated[
        float, typer.Option(metavar="HOURS", min=0, max=1e6, help="How long ago the last night may have ended.")
    ] = OLDEST_NIGHT_HOURS,
    data: Data = DEFAULT_DATA,
) -> None:
    """Exit with 0 only if the last night is recent, whole and told, and otherwise say what is wrong."""
    from warehouse.alerts.health import verdict

    is_well, lines = verdict(data, timedelta(hours=max_age))
    for line in lines:
        show(" ".join(line.splitlines()))
    raise typer.Exit(0 if is_well else 1)
