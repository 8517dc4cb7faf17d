"""A backup holds all that cannot be rebuilt, and a restore gives it back whole or not at all."""

import errno
import json
import os
import shutil
import stat
import subprocess
import zipfile
from unittest.mock import patch

import duckdb
import pytest

from examples.inventing import as_tax_xml
from pipelines.portable_settings import settings_to_keep
from pipelines.request import Request
from pipelines.run import run_steps
from pipelines.settings import load_settings
from pipelines.steps import Steps
from tests.support.alert_nights import DAY, A, B, C, insolvent
from tests.support.filings import RUINED, filing
from tests.support.nights import few_models
from tests.support.servers import Register, Reply
from tests.support.site import HERE, Site, is_same, shortcuts, snapshot
from warehouse import WarehouseError
from warehouse.backup import archive
from warehouse.marts.catalogue import MARTS

SAVED = "inputs/v0000001/.save.json"


def night(site, today=DAY):
    with shortcuts(has_views=False), few_models():
        return run_steps(Request(site.data, load_settings(site.data), [str(site.inbox)], today=today), HERE)


def news_in(calls):
    return sorted(news_id for call in calls for item in json.loads(call.body)["news"] for news_id in item["news_ids"])


@pytest.fixture(scope="module")
def receiver():
    served = Register()
    served.answer = lambda _: ""
    yield served
    served.server.shutdown()
    served.server.server_close()


@pytest.fixture(scope="module")
def original(module_site, receiver):
    """A's insolvency has been told. On the second night B falls, and the receiver is down."""
    site = module_site
    site.data.mkdir()
    (site.data / "bonita.toml").write_text(f'exports = ["out"]\n[alerts]\nwebhook = "{receiver.url}"\n')
    site.put("book.csv", f"company_id,exposure\n{A},10\n{B},20\n{C},30\n")
    site.put("b.xml", as_tax_xml(filing(2, 2022)))
    insolvent(site, A)
    with patch.object(Steps, "export"):
        night(site)
        assert news_in(receiver.calls) == [f"CZ:{A}:insolvent:2024-01-05"]
        site.put("b_2023.xml", as_tax_xml(filing(2, 2023, RUINED)))
        with patch.object(receiver, "answer", lambda _: Reply(status=400)):
            assert night(site).undelivered
    for name in (SAVED, "inputs/.draft-1/half.csv", "models/fitted_pd_20240101_000000.md"):
        (site.data / name).parent.mkdir(parents=True, exist_ok=True)
        (site.data / name).write_text(name)
    return site


@pytest.fixture(scope="module")
def backup(original):
    path = original.inbox.with_name("nightly.zip")
    with patch.dict(os.environ, BONITA_ALERTS__MAIL__PASSWORD="s3cret"):
        original.cli("backup", path)
    return path


def test_a_restored_folder_is_the_same_and_its_next_night_repeats_no_alert_and_loses_none(
    original, backup, receiver, site
):
    receiver.calls.clear()
    site.has_views = True
    said = site.cli("restore", backup).stderr
    assert "before the next night: BONITA_ALERTS__MAIL__PASSWORD" in said
    assert len(site.mart("score_changes")) and is_same(snapshot(site, MARTS), snapshot(original, MARTS))
    with duckdb.connect() as connection:
        connection.execute(f"ATTACH '{site.data}/bonita.duckdb' AS restored; USE restored")
        assert connection.sql("SELECT sum(exposure) FROM portfolio_risk").fetchall() == [(60,)]
    assert receiver.calls == [] and not (site.data / "out").exists()
    assert (site.data / SAVED).stat().st_mtime_ns == (original.data / SAVED).stat().st_mtime_ns
    assert not list(site.data.rglob("half.csv"))
    assert (site.data / "models/fitted_pd_20240101_000000.md").exists()
    for private in (site.data, site.data / "bonita.toml", site.data / "warehouse.duckdb"):
        assert private.stat().st_mode & 0o077 == 0

    insolvent(site, C)
    with patch.object(Steps, "export"):
        night(site)
    assert news_in(receiver.calls) == [f"CZ:{B}:fall:2023-12-31:E:10", f"CZ:{C}:insolvent:2024-01-05"]


def test_only_its_owner_can_read_it_and_it_holds_no_variable(backup):
    assert stat.S_IMODE(backup.stat().st_mode) == 0o600
    with zipfile.ZipFile(backup) as members:
        assert b"s3cret" not in b"".join(map(members.read, members.namelist()))


def flipped(content, place):
    changed = bytearray(content)
    changed[place] ^= 1
    return changed


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        *((lambda whole, place=place: flipped(whole, place), "damaged") for place in (10, 35, 60, 99_999, -90, -1)),
        *((lambda whole, end=end: whole[:end], "cut short") for end in (50, 99_999, -1)),
        (lambda whole: whole + b"\n", "damaged"),
        (lambda _: b"", "no backup"),
        (lambda _: b"company_id,exposure\n" * 9, "no backup"),
    ],
)
def test_a_damaged_or_foreign_file_is_refused(backup, site, spoil, cause):
    path = site.put("spoiled.zip", spoil(backup.read_bytes()))
    assert cause in site.cli("restore", path, status=1).stderr and not site.data.exists()


@pytest.mark.parametrize("name", ["../escaped", "inputs/../../escaped", "{folder}/escaped"])
def test_a_member_cannot_choose_where_it_lands(site, tmp_path, name):
    with patch.object(archive, "is_inside", bool):
        archive.write_backup(tmp_path / "b.zip", {name.format(folder=tmp_path): b"", "warehouse.duckdb": b""}, [])
    assert "not written by bonita backup" in site.cli("restore", tmp_path / "b.zip", status=1).stderr
    assert not site.data.exists() and not (tmp_path / "escaped").exists()


def test_a_later_format_is_refused(backup, site, monkeypatch):
    monkeypatch.setattr(archive, "FORMAT_VERSION", 0)
    assert "Upgrade Bonita" in site.cli("restore", backup, status=1).stderr and not site.data.exists()


def test_nothing_is_overwritten(original, backup, site):
    store = original.data / "warehouse.duckdb"
    before = store.read_bytes()
    assert "it holds warehouse.duckdb" in original.cli("restore", backup, status=1).stderr
    assert "is no backup" in original.cli("backup", store, status=1).stderr
    assert "among the files" in original.cli("backup", original.data / "inputs/b.zip", status=2).stderr
    assert store.read_bytes() == before
    site.data = site.put("mine/notes.txt", "mine").parent
    site.cli("restore", backup, status=1)
    assert [path.name for path in site.data.iterdir()] == ["notes.txt"]


def test_a_full_disk_or_a_damaged_store_leaves_the_last_backup(original, backup, site):
    earlier = site.put("b.zip", backup.read_bytes())
    with patch.object(zipfile.ZipFile, "write", side_effect=OSError(errno.ENOSPC, "No space left on device")):
        assert "No space left" in original.cli("backup", earlier, status=1).stderr
    site.data.mkdir()
    (site.data / "warehouse.duckdb").write_bytes(b"damaged" * 9999)
    assert "cannot be opened" in site.cli("backup", earlier, status=1).stderr
    assert list(site.inbox.iterdir()) == [earlier] and earlier.read_bytes() == backup.read_bytes()


def test_a_restore_that_fails_leaves_nothing_and_one_that_was_killed_is_done_again(original, backup, site, tmp_path):
    def fail(data):
        shutil.copytree(data, tmp_path / "killed", symlinks=True)
        raise OSError(errno.ENOSPC, "No space left on device")

    with patch("pipelines.backing_up.reopen_marts", fail):
        assert "nothing was restored" in site.cli("restore", backup, status=1).stderr
    assert not site.data.exists()
    site.data = tmp_path / "killed"
    with pytest.raises(WarehouseError, match="bonita restore again"):
        night(site)
    site.cli("restore", backup)
    assert site.mart("risk_history").equals(original.mart("risk_history"))


def test_settings_that_lie_elsewhere_come_along_with_their_files(tmp_path, monkeypatch):
    home, data = tmp_path / "etc", tmp_path / "restored"
    (home / "models").mkdir(parents=True)
    for name in ("models/near.toml", "../far.toml", "concepts.csv"):
        (home / name).write_text(name)
    (home / "bonita.toml").write_text(
        f'# ours\nmodel_files = ["models/near.toml", "../far.toml"]\nxbrl_mappings = "{home}/concepts.csv"\n'
        '[[exports]]\ntarget = "out"\nmarts = ["scores"]\n[alerts]\nrating = 7\n'
    )
    monkeypatch.setenv("BONITA_CONFIG", str(home / "bonita.toml"))
    for name, source in settings_to_keep(tmp_path / "data", {}).items():
        (data / name).parent.mkdir(parents=True, exist_ok=True)
        (data / name).write_bytes(source if isinstance(source, bytes) else source.read_bytes())
    monkeypatch.delenv("BONITA_CONFIG")
    shutil.rmtree(home)
    settings = load_settings(data)
    named = [*settings.model_files, settings.xbrl_mappings]
    assert [path.read_text() for path in named] == ["models/near.toml", "../far.toml", "concepts.csv"]
    assert all(path.resolve().is_relative_to(data) for path in named) and settings.alerts.rating == 7
    assert [(export.place, export.marts) for export in settings.exports] == [(str(home / "out"), ["scores"])]
    assert (data / "bonita.toml").read_text().startswith("# ours")


def test_settings_that_do_not_load_are_kept_as_they_are(tmp_path):
    (tmp_path / "bonita.toml").write_text("workers = ")
    assert settings_to_keep(tmp_path, {}) == {"bonita.toml": b"workers = "}


@pytest.mark.slow
def test_a_backup_that_begins_during_a_run_waits_and_holds_what_the_run_did(backup, site, tmp_path):
    site.cli("restore", backup)
    (site.data / "bonita.toml").unlink()
    insolvent(site, C)
    publish, backing_up = Steps.publish, []

    def publish_with_a_backup_begun(steps):
        backing_up.append(subprocess.Popen(site.command("backup", tmp_path / "b.zip"), stderr=subprocess.PIPE))
        assert b"Waiting for" in backing_up[0].stderr.readline()
        publish(steps)

    with patch.object(Steps, "publish", publish_with_a_backup_begun):
        night(site)
    backing_up[0].communicate(timeout=120)
    shutil.rmtree(site.inbox)
    elsewhere = Site(tmp_path / "elsewhere")
    elsewhere.cli("restore", tmp_path / "b.zip")
    assert elsewhere.row("register_status", company_id=C)["is_insolvent"]
    assert is_same(snapshot(elsewhere, MARTS), snapshot(site, MARTS))
