"""The nightly listing of the inbox."""

import os

import pytest

from extract.files.listing import find_files
from extract.files.walker import Walker


@pytest.mark.parametrize("least_share", [2, 1000], ids=["shared among processes", "alone"])
def test_each_file_is_listed_once_with_its_own_stamp(tmp_path, monkeypatch, least_share):
    monkeypatch.setattr("extract.files.walker._LEAST_SHARE", least_share)
    (tmp_path / "year").mkdir()
    names = ["a.xml", "line\nbreak", "year/výkaz.pdf", os.fsdecode(b"v\xfdkaz"), "year/z", "year/empty"]
    for size, name in enumerate(reversed(names)):
        (tmp_path / name).write_bytes(bytes(size))
    (tmp_path / ".hidden").touch()
    os.mkfifo(tmp_path / "pipe")  # opening it would wait for ever
    (tmp_path / "year/loop").symlink_to(tmp_path)
    (tmp_path / "broken").symlink_to(tmp_path / "nowhere")

    expected = [(str(tmp_path / "broken"), 0, None)]
    for name in names:
        status = (tmp_path / name).stat()
        stamp = f"{status.st_size}:{status.st_mtime_ns}:{status.st_ctime_ns}"
        expected.append((str(tmp_path / name), status.st_size, stamp))
    listing = find_files([str(tmp_path), str(tmp_path / "a.xml")], tmp_path / "data")
    assert sorted(entry[:3] for entry in listing.entries) == sorted(expected)


def test_an_empty_source_is_told_from_its_neighbours(tmp_path):
    sources = [tmp_path / name for name in ("first", "empty", "last")]
    for source in sources:
        source.mkdir()
    for file in ("first/a", "first/b", "last/c"):
        (tmp_path / file).touch()
    listing = find_files(list(map(str, sources)), tmp_path / "data")
    assert (len(listing), listing.empty_sources) == (3, [str(tmp_path / "empty")])
    assert find_files([str(tmp_path / "empty")], tmp_path / "data").entries == []


@pytest.mark.parametrize(
    "program, cause",
    [("raise SystemExit(9)", "ended with status 9"), (r"print('/a', '1:1:1', 2, sep='\0', end='\0')", "ended early")],
    ids=["killed", "with a share of the stamps lost"],
)
def test_a_walk_that_is_cut_short_fails_the_run(tmp_path, monkeypatch, program, cause):
    (tmp_path / "walk.py").write_text(program)
    monkeypatch.setattr("extract.files.walk.__file__", str(tmp_path / "walk.py"))
    with pytest.raises(OSError, match=cause):
        find_files([str(tmp_path)], tmp_path / "data", Walker([str(tmp_path)], tmp_path / "data"))
