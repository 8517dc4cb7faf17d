"""Imports the dashboard into a new Superset on loopback, and opens every chart in a browser.

    python -m examples.try_superset SUPERSET DATA PICTURES [URI]

SUPERSET is the program of an environment of its own, with apache-superset[duckdb] in it. Needs chromium.
"""

import os
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from warehouse.dashboard.bundle import definition

_START_SECONDS = 120
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@contextmanager
def superset(program: str, bundle: Path, password: str) -> Iterator[str]:
    home = bundle.parent
    environment = os.environ | {
        "SUPERSET_HOME": str(home),
        "SUPERSET_SECRET_KEY": secrets.token_hex(),
        "SCARF_ANALYTICS": "false",
    }
    environment.pop("PYTHONPATH", None)
    admin = f"--username admin --firstname A --lastname A --email admin@example.com --password {password}"
    for step in ("db upgrade", f"fab create-admin {admin}", "init", f"import-dashboards -p {bundle.name} -u admin"):
        done = subprocess.run([program, *step.split()], env=environment, cwd=home, capture_output=True, text=True)
        if done.returncode:
            sys.exit(f"superset {step.split()[0]} failed:\n{done.stderr[-3000:]}")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [program, "run", "--host", "127.0.0.1", "--port", str(port), "--with-threads"]
    with subprocess.Popen(
        command, env=environment, cwd=home, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ) as server:
        try:
            for _ in range(_START_SECONDS):
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(1)
            yield f"http://127.0.0.1:{port}"
        finally:
            server.kill()


def faults(page: Page, url: str, password: str, pictures: Path) -> Iterator[str]:
    page.route(lambda address: not address.startswith(url), lambda route: route.abort())
    page.goto(f"{url}/login/")
    page.fill("#username", "admin")
    page.fill("#password", password)
    page.press("#password", "Enter")
    page.wait_for_url("**/welcome/")
    page.goto(f"{url}/superset/dashboard/bonita/?standalone=1")
    for tab in definition()["tabs"]:
        page.get_by_role("tab").filter(has_text=tab["name"]).first.click()
        for chart in tab["charts"]:
            box = (
                page.locator(f'[data-test-chart-name="{chart["title"]}"], .chart-slice')
                .filter(has_text=chart["title"])
                .first
            )
            box.scroll_into_view_if_needed()
            box.locator("canvas, tbody tr, .ant-alert, .ant-empty").first.wait_for()
            is_drawn = box.locator("canvas, tbody tr").count() and not box.locator(".ant-alert").count()
            print(f"{tab['name']}: {chart['title']}: {'drawn' if is_drawn else box.inner_text()}")
            if not is_drawn:
                yield chart["title"]
        page.wait_for_timeout(2000)  # bars grow into place
        page.screenshot(path=pictures / f"{tab['name'].lower().replace(' ', '_')}.png")


def main(program: str, data: str, pictures: str, database: str = "") -> None:
    Path(pictures).mkdir(exist_ok=True)
    password = secrets.token_hex()
    with tempfile.TemporaryDirectory() as home, sync_playwright() as playwright:
        bundle, options = Path(home, "bonita.zip"), ["--database", database] if database else []
        subprocess.run(
            [sys.executable, "-m", "pipelines", "dashboard", "--out", bundle, "--data", data, *options], check=True
        )
        with superset(program, bundle, password) as url:
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=_QUIET)
            page = browser.new_page(viewport={"width": 1440, "height": 1400})
            page.set_default_timeout(90_000)
            failed = list(faults(page, url, password, Path(pictures)))
    sys.exit(f"not drawn: {', '.join(failed)}" if failed else 0)


if __name__ == "__main__":
    main(*sys.argv[1:])
