"""Who can read the data folder."""

import os
import shutil
import stat

import pytest

from examples.inventing import as_tax_xml
from pipelines.alerting import send_now
from pipelines.locking import prepare_folder
from tests.support.filings import filing
from tests.support.stories import only_storing
from warehouse.alerts.settings import AlertSettings
from warehouse.engine import connect


@pytest.fixture(autouse=True)
def _usual_umask():
    before = os.umask(0o022)
    yield
    os.umask(before)


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


def test_a_new_folder_is_private_and_opening_it_shares_only_what_is_published(site, quick):
    site.put("1.xml", as_tax_xml(filing(1)))
    with only_storing():
        site.run_here()
    assert mode(site.data) == 0o700
    site.data.chmod(0o755)
    site.run_here()
    assert mode(site.data) == 0o755
    assert [mode(site.data / name) for name in ("warehouse.duckdb", "logs", "alerts")] == [0o600, 0o700, 0o700]
    assert all(mode(path) & stat.S_IROTH for path in [site.data / "bonita.duckdb", *site.data.glob("versions/**/*")])


def test_so_is_one_that_an_alert_creates(site):
    send_now(site.data, AlertSettings())
    assert mode(site.data) == 0o700


@pytest.mark.parametrize(
    ("before", "after"),
    [(0o755, 0o700), (0o775, 0o700), (0o2755, 0o2750), (0o750, 0o750), (0o711, 0o711), (0o1777, 0o1777)],
)
def test_an_earlier_folder_loses_only_the_rights_that_nobody_chose(site, capsys, before, after):
    (site.data / "ocr").mkdir(parents=True)
    (site.data / "warehouse.duckdb").touch()
    site.data.chmod(before)
    prepare_folder(site.data)
    assert [mode(site.data / name) for name in (".", "ocr", "warehouse.duckdb")] == [after, 0o700, 0o600]
    assert ("now closed" in capsys.readouterr().err) == (before != after)


def test_a_copy_that_lost_its_rights_is_closed_again(site, tmp_path):
    prepare_folder(site.data)
    copy = shutil.copytree(site.data, tmp_path / "copy")
    copy.chmod(0o755)
    prepare_folder(copy)
    assert mode(copy) == 0o700


def test_duckdb_downloads_no_extension():
    assert connect().sql("SELECT current_setting('autoinstall_known_extensions')").fetchall() == [(False,)]
