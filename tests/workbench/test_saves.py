"""A save is whole or absent, and never in the way of another."""

import io
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Barrier

from extract.options import Options
from tests.support.workbench import saved_files
from warehouse.workbench import saves
from warehouse.workbench.marts import Marts
from warehouse.workbench.saves import Save, numbers, read_saves, saving
from warehouse.workbench.uploads import Upload, save_uploads


def test_those_who_save_at_once_each_keep_their_own(site, monkeypatch):
    site.data.mkdir()
    authors, all_have_looked = [f"desk {number}" for number in range(8)], Barrier(8)

    def looked_together(data):
        taken = numbers(data)
        all_have_looked.wait(10)
        return taken

    def save_as(author):
        with saving(site.data, save := Save("upload", author, "note.txt")) as draft:
            (draft / "note.txt").write_text(author)
        return save.number

    monkeypatch.setattr(saves, "numbers", looked_together)  # so that all want the same number
    with ThreadPoolExecutor(8) as pool:
        given = list(pool.map(save_as, authors))
    assert sorted(given) == list(range(1, 9))
    assert [save.author for save in read_saves(site.data, given)] == authors
    assert [(saves.folder_of(site.data, number) / "note.txt").read_text() for number in given] == authors


def test_at_every_instant_of_a_save_it_is_whole_or_absent(site):
    """A kill leaves the disk as it is at that instant, so each line of the save is tried as the last."""
    site.data.mkdir()
    contents, seen = {"a.csv": b"a" * 200_000, "b.csv": b"b" * 300_000}, []

    def look(frame, event, _):
        if Path(frame.f_code.co_filename).name not in ("saves.py", "uploads.py", "shutil.py"):
            return None
        state = {name: (site.data / "inputs" / name).stat().st_size for name in saved_files(site)}
        seen.append((state, [save.author for save in read_saves(site.data, numbers(site.data))]))
        return look

    files = [Upload(name, io.BytesIO(content), len(content)) for name, content in contents.items()]
    marts, tracing = Marts(site.data), sys.gettrace()
    sys.settrace(look)
    try:
        save_uploads(marts, Options(), "a controller", files)
    finally:
        sys.settrace(tracing)
    absent, whole = ({}, []), ({"v0000001/a.csv": 200_000, "v0000001/b.csv": 300_000}, ["a controller"])
    assert seen.count(absent) > 20 and seen.count(whole) > 0
    assert seen == [absent] * seen.count(absent) + [whole] * seen.count(whole)
