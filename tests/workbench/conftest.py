import pytest

from tests.support.site import Site
from tests.support.workbench import Controller, fill_inbox


@pytest.fixture(scope="module")
def controller(tmp_path_factory):
    """The workbench after a first night."""
    site = fill_inbox(Site(tmp_path_factory.mktemp("workbench")))
    site.run_here()
    return Controller(site)
