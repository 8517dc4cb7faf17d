"""Whatever happened before, the marts equal those of a fresh run on the files in force."""

from dataclasses import replace

import pytest

from tests.support.nights import play
from warehouse.release.parts import Part


@pytest.mark.parametrize("seed", [1, 2, 3, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(4, 13))])
def test_the_marts_never_go_stale(seed):
    play(seed)


@pytest.mark.parametrize(
    ("part", "dropped", "seed"), [("ages", "today", 4), ("scores", "scorer", 15), ("recorded", "filed_records", 4)]
)
def test_an_undeclared_input_is_noticed(part, dropped, seed, monkeypatch):
    declared = Part.fingerprint

    def forgetful(self, *arguments):
        if self.name == part:
            self = replace(self, reads={argument: name for argument, name in self.reads.items() if name != dropped})
        return declared(self, *arguments)

    monkeypatch.setattr(Part, "fingerprint", forgetful)
    with pytest.raises(AssertionError, match="is stale after"):
        play(seed)
