"""The data folders that releases have written."""

import tarfile

import polars as pl

from tests.support.site import ROOT, Site

RELEASED = ROOT / "tests/end_to_end/released"
OF_THE_LAST_NIGHT = {"score_changes"}


def unpacked(release, folder):
    site = Site(folder)
    with tarfile.open(RELEASED / release / "data.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    return site


def published(site):
    folders = (path for path in (site.data / "marts").iterdir() if path.is_dir() and path.name not in OF_THE_LAST_NIGHT)
    return {folder.name: pl.read_parquet(folder / "*.parquet") for folder in folders}
