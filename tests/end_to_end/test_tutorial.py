"""The tutorial's commands run in order, and print what it says. Its registers and receiver are on loopback."""

import re
import shlex
import subprocess
import sys
from datetime import date
from functools import partial

import pytest
from typer.main import get_command

from pipelines.cli import app
from pipelines.request import Request
from tests.support.servers import free_port
from tests.support.site import ROOT, run_command, without_views

BLOCK = re.compile(r"```(sh|text)\n(.*?)```", re.S)
COMMAND = re.compile(r".*<<END\n(?:.*\n)*?END\n|.*\n")
UNTIL_STOPPED = ("schedule", "serve")  # test_prefect and the workbench's tests start these


def bonita(command, *arguments):
    if command in UNTIL_STOPPED:
        get_command(app).commands[command].make_context("bonita", list(arguments))
        return ""
    with without_views():
        done = run_command(command, *arguments)
    assert done.returncode == 0, done.stderr
    return done.stdout + done.stderr


@pytest.mark.slow
def test_the_first_week(tmp_path, monkeypatch, pauses, request):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("pipelines.request.Request", partial(Request, today=date(2027, 1, 4)))
    port, printed = str(free_port()), ""
    for kind, block in BLOCK.findall((ROOT / "docs/tutorial.md").read_text("utf-8").replace("8099", port)):
        if kind == "text":
            assert [line for line in block.splitlines() if line not in printed] == [], printed
            continue
        printed = ""
        for command in COMMAND.findall(block):
            program, *arguments = shlex.split(command)
            if program == "bonita":
                printed += bonita(*arguments)
            elif program == "cd":
                monkeypatch.chdir(*arguments)
            elif program == "python3":
                server = subprocess.Popen([sys.executable, *arguments, port], stdout=subprocess.PIPE, text=True)
                request.addfinalizer(server.kill)
                assert "Listening" in server.stdout.readline()
            else:
                subprocess.run(command, shell=True, check=True)
    server.terminate()
    heard = [line.removeprefix("The receiver got: Bonita: ") for line in server.communicate()[0].splitlines()]
    assert sorted(heard) == [
        "companies with bad news: 5",
        "faults mended: 1",
        "news may be missing; faults: 1",
        "this is a test of alerts",
    ]
