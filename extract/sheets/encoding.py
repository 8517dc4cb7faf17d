"""Bytes as text."""

from extract.options import Option
from extract.reading import UnreadableError
from extract.sheets.codes import SheetCode

_UNICODE = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32"]
_MOST_MESS = 0.5  # the library's own 0.2 is for prose, and refuses tables of marks and dashes


def encoding_of(data: bytes, legacy_encoding: Option[str]) -> str:
    """Unicode, or else the one code page of the settings.

    Given Latin-2 or code page 852 as well, the library takes some small tables in Windows-1250 for them.
    """
    from charset_normalizer import from_bytes  # slow to import

    candidates = [*_UNICODE, legacy_encoding.use()]
    match = from_bytes(data, threshold=_MOST_MESS, cp_isolation=candidates, preemptive_behaviour=False).best()
    if match is None:
        raise UnreadableError(SheetCode.NOT_TEXT)
    return match.encoding
