"""What a release offered stays. Each folder of released/ is its release's, for good."""

import pytest

from tests.support.released import RELEASED
from tests.support.surface import surface

CHANGED_DEFAULTS = {"setting alerts.grade = D"}  # CHANGELOG.md names each


@pytest.fixture(scope="module")
def todays_surface(demo):
    return set(surface(demo.data))


@pytest.mark.parametrize("release", sorted(path.name for path in RELEASED.iterdir()))
def test_the_public_surface_stays(release, todays_surface):
    offered = (RELEASED / release / "surface.txt").read_text("utf-8").splitlines()
    assert sorted(set(offered) - todays_surface - CHANGED_DEFAULTS) == []
