"""A filed document, or a picture of its page, fetched by a reader process and so under the same limits as a reading."""

import hashlib
from functools import partial
from pathlib import Path
from typing import NamedTuple

from extract.files.listing import local_entry
from extract.files.sources import Entry, Fetcher
from extract.files.walker import is_url
from extract.options import Options
from pipelines.workers.isolation import run_isolated
from pipelines.workers.jobs import Job, Progress


class Page(NamedTuple):
    number: int
    is_scan: bool


def fetch_original(file: str, sha256: str, options: Options, page: Page | None = None) -> bytes | None:
    """A stored file's bytes, or a JPEG of one page. None if that content is no longer there, or cannot be drawn."""
    return run_isolated(partial(_fetch, file, sha256, page), Job([], options))


def _fetch(file: str, sha256: str, page: Page | None, job: Job, progress: Progress) -> bytes | None:
    from extract.pictures import page_picture

    if job.failures:
        return None
    progress(0)
    try:
        content = _content_at(file, Fetcher(job.options.limits))
        if content is None or hashlib.sha256(content).hexdigest() != sha256:
            return None
        return page_picture(content, *page, job.options) if page else content
    except Exception:  # each storage and each format has errors of its own, and all mean the same to the viewer
        return None


def _content_at(file: str, fetcher: Fetcher) -> bytes | None:
    """The bytes under a path of `filings`, which may lead into archives."""
    entry = _outermost(file)
    while entry and entry.file != file:
        entry = next((each for each in fetcher.survey(entry).members if f"{file}/".startswith(f"{each.file}/")), None)
    return fetcher.content(entry) if entry else None


def _outermost(file: str) -> Entry | None:
    if not is_url(file):
        return next(filter(None, (local_entry(str(path)) for path in (Path(file), *Path(file).parents))), None)
    import fsspec

    system, _ = fsspec.url_to_fs(file, use_listings_cache=False)
    places = (file.rsplit("/", steps)[0] for steps in range(file.count("/") - 2))
    return next((Entry(place, system.size(place)) for place in places if system.isfile(place)), None)
