"""The docs' commands, queries and examples run, and what they list is what the product has."""

import re
import shlex
import subprocess
import textwrap
import tomllib
from contextlib import ExitStack
from unittest.mock import patch

import pytest
from pydantic import BaseModel
from typer.main import get_command

from extract.formats import Interpreter, read_bytes
from pipelines.cli import app
from pipelines.options import reader_options
from pipelines.settings import Settings
from scoring.evaluation.backtest import GRADE, RATING
from tests.support.nights import quick_runs
from tests.support.servers import Register, Reply
from tests.support.site import ROOT, Site, kept, run_command, without_views
from tests.support.stories import without_steps
from transform.interpret.sheets.workbook import read_tables
from warehouse.query.queries import select
from warehouse.query.views import open_marts
from warehouse.reports.reference import pages

PAGES = [ROOT / "README.md", ROOT / "examples/README.md", *sorted((ROOT / "docs").glob("*.md"))]
FEW_FILES = ROOT / "examples/inbox/tax_returns"
# These need no particular company, and take far less time on a few files.
FOR_ANY_DATA = {"inspect", "run", "schedule", "status", "retry", "withdraw", "sync", "export", "backup", "restore"}


def blocks(language):
    return [
        pytest.param(textwrap.dedent(block), id=f"{page.stem}-{number}")
        for page in PAGES
        if page.name != "tutorial.md"  # its steps build on each other, so test_tutorial runs them
        for number, block in enumerate(re.findall(rf"```{language}\n(.*?) *```", page.read_text("utf-8"), re.S))
    ]


def doc(name):
    return (ROOT / "docs" / name).read_text("utf-8")


def bonita(*arguments):
    with without_views():
        done = run_command(*arguments)
    assert done.returncode == 0, done.stderr
    return done.stdout + done.stderr


@pytest.fixture(scope="module")
def local_registers():
    """Settings under which every register is one local server, which is down."""
    register = Register()
    register.answer = lambda _: Reply(status=503)
    yield "".join(
        f'[sync.{name}]\nurl = "{register.url}"\nattempts = 1\n' + f'lookup_url = "{register.url}"\n' * (name == "isir")
        for name in ("ares", "isir", "vat", "ruz")
    )
    register.server.shutdown()
    register.server.server_close()


@pytest.fixture
def checkout(local_registers, tmp_path, monkeypatch, pauses):
    """The working folder of one example, with the files that the docs name."""
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    (tmp_path / "inbox").symlink_to(FEW_FILES)
    (tmp_path / "bonita.toml").write_text(local_registers)
    monkeypatch.setenv("BONITA_CONFIG", str(tmp_path / "bonita.toml"))
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    site = Site(tmp_path_factory.mktemp("small"))
    with quick_runs():
        bonita("run", FEW_FILES, "--direct", "--data", site.data)
    return site


@pytest.fixture(scope="module")
def marts(demo):
    return open_marts(demo.data)


@pytest.mark.parametrize("query", blocks("sql"))
def test_a_query_finds_rows(marts, query):
    assert next(select(marts, query).rows, None)


@pytest.mark.parametrize("program", blocks("python"))
def test_a_program_runs(demo, checkout, program, capsys):
    (checkout / "bonita-data").symlink_to(demo.data)
    names = {}
    exec(program, names)
    assert capsys.readouterr().out or names["house_score"].formula


def run_script(script):
    for program, *arguments in (shlex.split(line, comments=True) for line in script.splitlines()):
        if program == "make":
            subprocess.run(["make", "--dry-run", *arguments], cwd=ROOT, check=True, capture_output=True)
        elif arguments[0] == "schedule" or "--dask" in arguments:
            # They need servers, with which test_prefect and test_cluster run them. Here their options are parsed.
            get_command(app).commands[arguments[0]].make_context(program, arguments[1:])
        else:
            assert program == "bonita"
            assert bonita(*arguments, *["--direct"] * (arguments[0] == "run"))


@pytest.mark.parametrize("script", blocks("sh"))
def test_the_commands_run(demo, small, checkout, script):
    commands = set(re.findall(r"^bonita (\w+)", script, re.M))
    is_for_any_data = commands <= FOR_ANY_DATA
    kept(small if is_for_any_data else demo, checkout / "kept").data.rename(checkout / "bonita-data")
    with ExitStack() as savings:
        if "run" in commands:
            savings.enter_context(quick_runs())
        if commands & {"backtest", "fit"}:  # the demo's own back-test has all the models
            savings.enter_context(patch("warehouse.query.evaluation.known_models", lambda _: ["in05", GRADE, RATING]))
        if is_for_any_data:  # no later command of such a script looks at what an earlier one would publish
            savings.enter_context(without_steps("publish"))
        run_script(script)


@pytest.mark.parametrize("table", blocks("csv"))
def test_a_table_is_understood(table, tmp_path):
    reading = read_bytes(table.encode(), reader_options(Settings(), tmp_path), Interpreter(None, read_tables))
    assert (bool(reading.tables), reading.status, reading.warnings) == (True, None, [])


@pytest.mark.parametrize("text", blocks("toml"))
def test_settings_are_taken(text, monkeypatch):
    defaults = Settings()
    if "[alerts.mail.oauth]" in text:  # the docs keep its secret out of the file
        monkeypatch.setenv("BONITA_ALERTS__MAIL__OAUTH__CLIENT_SECRET", "s3cret")
    assert Settings(**tomllib.loads(text)) != defaults


def test_the_generated_pages_are_current():
    assert [name for name, text in pages().items() if doc(name) != text] == [], "run make docs"


def test_every_command_and_option_is_listed():
    rows = re.findall(r"^\| `([a-z-]+)[^|]*\|([^|]*)\|", doc("commands.md"), re.M)
    assert {name: set(re.findall(r"--[\w-]+", options)) for name, options in rows} == {
        name: {own.opts[0] for own in command.params if own.opts[0].startswith("--")} - {"--data"}
        for name, command in get_command(app).commands.items()
    }


def test_every_setting_is_listed():
    def names(model):
        for name, value in model:
            yield from names(value) if isinstance(value, BaseModel) else [name]

    assert [name for name in names(Settings()) if not re.search(rf"[`.]{name}`", doc("settings.md"))] == []


def test_links_within_the_project_lead_somewhere():
    for page in PAGES:
        for target, anchor in re.findall(r"\]\((?!https://)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            path = page.parent / target if target else page
            assert path.exists(), (page, target)
            if anchor:
                headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.M)
                assert anchor in {re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings}, (
                    page,
                    anchor,
                )
