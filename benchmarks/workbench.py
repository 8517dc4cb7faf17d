"""The workbench's pages on a large registry, on a warm server.

python -m benchmarks.workbench [COMPANIES] [FOLDER]

A folder is kept, and the registry in it is used again.
"""

import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from statistics import median

import httpx
import numpy as np
from lxml import html

from benchmarks.measuring import report
from benchmarks.tax_xml import write_returns
from benchmarks.whole_registry import deliver_snapshot, night
from examples import registry

_YEARS, _SNAPSHOTS, _RETURNS, _REQUESTS = 3, 3, 20_000, 7
_EXAMPLES = Path(registry.__file__).with_name("inbox")
_PRINTED, _TO_REVIEW = "99000011", "99000054"


def build(folder: Path, companies: int) -> None:
    """A registry with a ledger of one invoice to five companies, some tax returns, and the examples' PDFs."""
    inbox = folder / "inbox"
    registry.write_registry(inbox, companies, _YEARS)
    write_returns(inbox, registry.icos(np.arange(min(_RETURNS, companies // 10))), registry.LAST_YEAR)
    for number in range(_SNAPSHOTS):
        deliver_snapshot(inbox, companies // 5, number)
    for company in (_PRINTED, _TO_REVIEW):
        shutil.copytree(_EXAMPLES / company, inbox / "printed" / company)
    night(folder)


@contextmanager
def served(data: Path) -> Iterator[httpx.Client]:
    command = [sys.executable, "-m", "pipelines", "serve", "--port", "0", "--data", str(data)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = httpx.URL(server.stdout.readline().split()[-1] if server.stdout else "")
            with httpx.Client(base_url=address.copy_with(query=None), timeout=120, trust_env=False) as client:
                client.get(address).raise_for_status()
                yield client
        finally:
            server.terminate()


def pages(client: httpx.Client, companies: int) -> dict[str, str]:
    """The address of each page, by a description."""

    def link(page: str, path: str) -> str:
        return html.fromstring(client.get(page).text).xpath(path)[0]  # type: ignore[index, return-value]

    customer, stranger = (f"/companies/CZ/{ico}" for ico in registry.icos(np.array([7, 3 * companies // 4])))
    printed = f"/companies/CZ/{_PRINTED}/statements"
    figure = link(printed, "//a/@data-picture")
    return {
        "Today": "/",
        "Customers": "/customers",
        "Customers, filtered, sorted and on a late page": "/customers?show=overdue&sort=name&page=100",
        "A search by name": "/customers?q=vymyslena+7531",
        "A search that fits every company": "/customers?q=s.r.o.",
        "A search by id": f"/customers?q={stranger[-8:-2]}",
        "A customer": customer,
        "Another company": stranger,
        "A customer's statements": f"{customer}/statements",
        "Printed statements": printed,
        "A customer's models": f"{customer}/models",
        "A what-if": f"{customer}/what-if?sales=10%25&sales:how=less",
        "The picture of a figure's page": figure,
        "Files": "/files",
        "A search of the files": "/files?show=all&q=zaverka",
        "A file to review": link("/files?show=set_aside", f"//tr[contains(., '{_TO_REVIEW}')]//a/@href"),
    }


def median_seconds(request: Callable[[], httpx.Response]) -> float:
    """After one request that warms the server."""
    times = []
    for _ in range(1 + _REQUESTS):
        start = time.perf_counter()
        request().raise_for_status()
        times.append(time.perf_counter() - start)
    return median(times[1:])


def measure(folder: Path, companies: int) -> None:
    if not (folder / "data").exists():
        build(folder, companies)
    start = time.perf_counter()
    command = [sys.executable, "-m", "pipelines", "explain", registry.icos(np.array([7]))[0], "--data", folder / "data"]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    baseline = time.perf_counter() - start
    with served(folder / "data") as client:
        for what, address in pages(client, companies).items():
            report(what, median_seconds(partial(client.get, address)), "bonita explain", baseline, "under 0.5 s")


def main(companies: str = "1000000", folder: str = "") -> None:
    with tempfile.TemporaryDirectory() as scratch:
        measure(Path(folder or scratch), int(companies))


if __name__ == "__main__":
    main(*sys.argv[1:])
