"""The deployment files name commands, options and folders that exist. Neither Docker nor systemd runs here."""

import json
import re
import shlex
import tomllib

import yaml
from typer.main import get_command

from pipelines.cli import app
from pipelines.settings import Settings
from tests.support.site import ROOT

DEPLOY = ROOT / "deploy"
DOCKERFILE = (DEPLOY / "Dockerfile").read_text()
SERVICES = yaml.safe_load((DEPLOY / "compose.yaml").read_text())["services"]


def test_every_command_parses():
    health, (_, _, script) = (json.loads(words) for words in re.findall(r"CMD (\[.*)", DOCKERFILE))
    units = "".join(path.read_text() for path in (DEPLOY / "systemd").iterdir())
    lines = [*re.findall(r"bonita ([^;]+)", script), *re.findall(r"/bin/bonita ([^'\n$]+)", units)]
    commands = [health[1:], SERVICES["workbench"]["command"][1:], *map(shlex.split, lines)]
    assert {name for name, *_ in commands} == {"health", "run", "schedule", "serve", "backup"}
    for name, *arguments in commands:
        get_command(app).commands[name].make_context("bonita", arguments)


def test_the_image_gets_every_package_and_all_that_building_them_reads():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    copied = {name for names in re.findall(r"^COPY ([^-].*) \S+$", DOCKERFILE, re.M) for name in names.split()}
    assert copied >= {*project["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"], project["project"]["readme"]}
    assert [name for name in copied if not (ROOT / name).exists()] == []


def test_only_the_workbench_is_published_and_only_on_loopback():
    assert {name: service.get("ports") for name, service in SERVICES.items()} == {
        "nightly": None,
        "workbench": ["127.0.0.1:8765:8765"],
    }


def test_the_sample_settings_load_once_they_are_uncommented():
    text = re.sub(r"(?m)^# (?=\[|\w+ = )", "", (DEPLOY / "settings/bonita.toml").read_text())
    assert Settings(**tomllib.loads(text)).alerts.has_receivers
