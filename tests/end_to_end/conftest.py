"""Receivers of alerts, on loopback."""

import json

import pytest

from tests.support.servers import Mailbox, Reply


@pytest.fixture
def hook(register):
    register.answer = lambda _: Reply()
    register.digests = lambda: [json.loads(call.body) for call in register.calls]
    register.settings = {"webhook": f"{register.url}/s3cret"}
    return register


@pytest.fixture
def mailbox():
    box = Mailbox()
    yield box
    box.stop()
