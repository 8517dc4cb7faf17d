"""A credit controller's small inbox, and the workbench on it."""

import subprocess
from contextlib import contextmanager
from dataclasses import replace

from lxml import html
from starlette.testclient import TestClient

from examples.inventing import invented_id
from examples.printing import Style, print_filing
from pipelines.run import run_steps
from pipelines.settings import Settings
from pipelines.web.guard import Access
from pipelines.web.links import file_address
from pipelines.web.serving import application
from pipelines.web.workbench import Workbench
from tests.support.filings import NEW, OLD, RUINED, filing, more_cash, with_amount
from tests.support.site import HERE, shortcuts

TOKEN = "a-token-for-the-tests-0123456789"
SOUND, DOUBTED, UNITLESS, GARBLED, SINKING = map(invented_id, range(1, 6))
HOSTILE_NAME = '=1+1 <img src=x onerror="alert(1)">'
SMALL_CUSTOMERS = 60  # more than a page of them
PRINT = Style(zeros="omitted")
# Misprints in four sums, which cost the assets their whole column.
MISPRINTS = {"software": 51, "materials": 210, "cash_in_bank": 9, "buildings": 50}


def named(number, name, year=2025, current=NEW, **more):
    return replace(filing(number, year, current, **more), name=name)


def ledger(sound_owes):
    rows = [
        f"{SOUND};Žluťoučký kůň s.r.o.;{sound_owes};CZK;15.12.2026",
        f"{DOUBTED};Nejistá s.r.o.;300000;CZK;01.08.2026",
        f"{SINKING};Potápěná a.s.;20000;EUR;20.10.2026",
        '{};"{}";700;CZK;15.12.2026'.format(invented_id(9), HOSTILE_NAME.replace('"', '""')),
        *(f"{invented_id(100 + n)};Drobná {n:02} s.r.o.;{1000 + n};CZK;15.12.2026" for n in range(SMALL_CUSTOMERS)),
    ]
    return "\n".join(["IČO;Odběratel;Zbývá uhradit;Měna;Splatnost", *rows, ""])


def without_unit():
    return print_filing(named(3, "Bez jednotky s.r.o."), replace(PRINT, unit=None))


def fill_inbox(site):
    """Statements to settle, a ledger whose rows come from `ledger`, and an override. Returns the site."""
    doubted = named(2, "Nejistá s.r.o.", prior=more_cash(5))
    assets = doubted.statements["assets"]
    assets[:] = [row._replace(misprinted_as=210) if row.item == "materials" else row for row in assets]
    garbled = named(4, "Popletená s.r.o.", 2015, OLD)
    for item, amount in MISPRINTS.items():
        garbled = with_amount(garbled, item, amount)
    site.put("sound.pdf", print_filing(named(1, "Žluťoučký kůň s.r.o."), PRINT))
    site.put("doubted.pdf", print_filing(doubted, PRINT))
    site.put("garbled.pdf", print_filing(garbled, PRINT))
    site.put("sinking.pdf", print_filing(named(5, "Potápěná a.s.", current=RUINED), replace(PRINT, quarter_turns=1)))
    site.put("receivables/saldo_2026-10.csv", ledger(100_000))
    site.put("overrides.csv", f"company_id,rating,note,author\n{SINKING},3,the parent guarantees,risk desk\n")
    return site


class Controller:
    """Uses the pages with no browser. A save starts no run by itself: `apply` takes one, in this process."""

    def __init__(self, site, settings=None, **access):
        self.site, self.runs_requested = site, 0
        self.bench = Workbench(site.data, settings or Settings(), Access(TOKEN, **access))
        self.bench.runs.request = self._count_run
        self.stranger = TestClient(application(self.bench), "http://127.0.0.1:8765", follow_redirects=False)
        self.client = TestClient(self.stranger.app, "http://127.0.0.1:8765", follow_redirects=False)
        self.client.headers["authorization"] = f"Bearer {TOKEN}"

    def _count_run(self):
        self.runs_requested += 1

    def open(self, address):
        response = self.client.get(address)
        assert response.status_code == 200, refusal_in(response)
        return html.fromstring(response.text)

    def page_of(self, name):
        return self.open(file_address(self.site.filing(name)["file"]))

    def submit(self, page, form_id, typed, action=None, files=None):
        """Sends a form as a browser would. A figure is named by its item alone, in this year's column."""
        form = page.get_element_by_id(form_id)
        fields = dict(form.form_values()) | {"author": "a controller"}
        figures = {name.rpartition(":")[2]: name for name in fields if name.split(":")[2:3] == ["0"]}
        fields |= {figures.get(name, name): text for name, text in typed.items()}
        return self.client.post(form.get(action or "action"), data=fields, files=files)

    def save(self, page, form_id, typed, files=None):
        response = self.submit(page, form_id, typed, files=files)
        assert response.status_code == 303, refusal_in(response)
        return response.headers["location"]

    def upload(self, files):
        return self.save(self.open("/files"), "upload", {}, [("files", file) for file in files.items()])

    def apply(self):
        request = replace(self.site.request(), is_upkeep=True, is_withdrawal=self.bench.has_withdrawals())
        with shortcuts(has_views=False):
            run_steps(request, HERE)


def text_of(page, path):
    return [" ".join(element.text_content().split()) for element in page.xpath(path)]


def refusal_in(response):
    return " ".join(text_of(html.fromstring(response.text), "//*[@id='refusal' or @class='empty']"))


def saved_files(site):
    """What a run would read of the saved inputs."""
    paths = (path.relative_to(site.data / "inputs") for path in site.data.glob("inputs/**/*") if path.is_file())
    return sorted(str(path) for path in paths if not any(step.startswith(".") for step in path.parts))


@contextmanager
def served(site):
    """`bonita serve` in a process of its own. Yields that, and the address that it has printed."""
    with subprocess.Popen(site.command("serve", "--port", 0), stdout=subprocess.PIPE, text=True) as server:
        try:
            yield server, server.stdout.readline().strip()
        finally:
            server.kill()
