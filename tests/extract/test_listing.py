"""The nightly listing of the inbox."""

import os

import pytest

from extract.files.listing import find_files


@pytest.mark.parametrize("least_share", [2, 1000], ids=["shared among processes", "alone"])
def test_each_file_is_listed_once_with_its_own_stamp(tmp_path, monkeypatch, least_share):
    monkeypatch.setattr("extract.files.walker._LEAST_SHARE", least_share)
    (tmp_path / "year").mkdir()
    names = ["a.xml", "line\nbreak", "year/výkaz.pdf", os.fsdecode(b"v\xfdkaz"), "year/z", "year/empty"]
    for size, name in enumerate(reversed(names)):
        (tmp_path / name).write_bytes(bytes(size))
    (tmp_path / ".hidden").touch()
    (tmp_path / "year/loop").symlink_to(tmp_path)
    (tmp_path / "broken").symlink_to(tmp_path / "nowhere")

    expected = [(str(tmp_path / "broken"), 0, None)]
    for name in names:
        status = (tmp_path / name).stat()
        stamp = f"{status.st_size}:{status.st_mtime_ns}:{status.st_ctime_ns}"
        expected.append((str(tmp_path / name), status.st_size, stamp))
    listing = find_files([str(tmp_path), str(tmp_path / "a.xml")], tmp_path / "data")
    assert sorted(entry[:3] for entry in listing.entries) == sorted(expected)
