"""Parquet files in S3. It has no rename, so the list of files is what changes in one step."""

import tempfile
from pathlib import Path

import fsspec

from extract.files.walk import EXPORT_LIST
from warehouse import WarehouseError
from warehouse.export import parquet_files
from warehouse.export.contents import Contents, Sent
from warehouse.progress import Advance, tracked

_INCOMING = "_bonita_incoming/"


def export_bucket(contents: Contents, url: str, advance: Advance) -> Sent:
    storage, root = fsspec.url_to_fs(url.rstrip("/"), use_listings_cache=False, skip_instance_cache=True)
    if not storage.exists(root.partition("/")[0]):
        raise WarehouseError("there is no such bucket, or no access to it")
    found = storage.find(root, detail=True)
    present = {name.removeprefix(f"{root}/"): facts["size"] for name, facts in found.items()}
    wanted = parquet_files.wanted_files(contents)
    if stranger := parquet_files.stranger(present, wanted):
        raise WarehouseError(f"{stranger} is not Bonita's, and would be read with the export. Move it away")
    # An object is there whole or not at all, so its name is proof enough. The slow part stays out of readers' sight.
    due = {name: _INCOMING + name.replace("/", "-").removesuffix(".parquet") for name in wanted if name not in present}
    with tempfile.TemporaryDirectory() as scratch:
        for name in tracked([name for name in due if due[name] not in present], advance):
            wanted[name](file := Path(scratch, "piece"))
            storage.put_file(str(file), f"{root}/{due[name]}")
            present[due[name]] = file.stat().st_size
    if due:
        storage.copy(
            [f"{root}/{waiting}" for waiting in due.values()], [f"{root}/{name}" for name in due], on_error="raise"
        )
    listing = parquet_files.listing(contents, {name: present[due.get(name, name)] for name in wanted}).encode()
    if EXPORT_LIST not in present or storage.cat_file(f"{root}/{EXPORT_LIST}") != listing:
        storage.pipe_file(f"{root}/{EXPORT_LIST}", listing)
    ours = {name for name in present if parquet_files.is_ours(name) or name.startswith(_INCOMING)}
    if outdated := ours - {*wanted, EXPORT_LIST}:
        storage.rm([f"{root}/{name}" for name in sorted(outdated)])
    return Sent(len(due), len(wanted) - len(due))
