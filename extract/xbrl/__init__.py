"""Inline XBRL, ESEF packages, instances and xBRL-JSON. No taxonomy is needed or fetched."""

import json
import re
from collections.abc import Iterable
from typing import IO, Any

from extract.files.archives import Archive
from extract.options import Options
from extract.reading import Reading, UnreadableError
from extract.xbrl import markup, oim
from extract.xbrl.statements import to_reading


def read_xml(files: Iterable[IO[bytes]], options: Options) -> Reading:
    return to_reading(markup.read_facts(files, options.limits))


def read_json(document: dict[str, Any]) -> Reading:
    return to_reading(oim.read_facts(document))


def read_package(archive: Archive, options: Options) -> Reading:
    reports = sorted(name for name in archive.members if re.search(r"(^|/)reports/", name))
    if pages := [name for name in reports if name.lower().endswith((".xhtml", ".html", ".htm", ".xbrl"))]:
        return read_xml(map(archive.open, pages), options)
    if documents := [name for name in reports if name.lower().endswith(".json")]:
        return read_json(json.loads(archive.read(documents[0])))
    raise UnreadableError("the XBRL package has no report in its reports folder", "no_statements")
