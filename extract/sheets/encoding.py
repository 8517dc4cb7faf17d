"""Bytes as text."""

import re

from extract.options import Option
from extract.reading import UnreadableError
from extract.sheets.codes import SheetCode

_UNICODE = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32"]
_CODE_PAGES = {"cp1250": ["cp1250", "iso8859_2"]}  # the default stands for both Czech ones, and wins a tie
_MOST_MESS = 0.5  # the library's own 0.2 is for prose, and refuses tables of marks and dashes


def encoding_of(data: bytes, legacy_encoding: Option[str]) -> str:
    from charset_normalizer import from_bytes  # slow to import

    code_page = legacy_encoding.use()
    candidates = _UNICODE + _CODE_PAGES.get(code_page, [code_page])
    if code_page == "cp1250" and re.search(rb"[\x80-\x9f]", data):  # š and ž there, and no letters in Latin-2
        candidates.remove("iso8859_2")
    match = from_bytes(data, threshold=_MOST_MESS, cp_isolation=candidates, preemptive_behaviour=False).best()
    if match is None:
        raise UnreadableError(SheetCode.NOT_TEXT)
    return match.encoding
