"""Builds inline XBRL reports and ESEF packages, for tests and benchmarks."""

import base64
import io
import random
import zipfile
from collections.abc import Iterable

LEI = "9999000000000000XX00"  # invented
_NAMESPACES = {
    "ix": "http://www.xbrl.org/2013/inlineXBRL",
    "ixt": "http://www.xbrl.org/inlineXBRL/transformation/2020-02-12",
    "xbrli": "http://www.xbrl.org/2003/instance",
    "xbrldi": "http://xbrl.org/2006/xbrldi",
    "xsi": "http://www.w3.org/2001/XMLSchema-instance",
    "money": "http://www.xbrl.org/2003/iso4217",
    "ifrs": "https://xbrl.ifrs.org/taxonomy/2024-03-27/ifrs-full",
    "own": "http://example.com/2025-12-31",
}
_MEMBER = (
    '<xbrli:scenario><xbrldi:explicitMember dimension="ifrs:SegmentsAxis">own:Mining</xbrldi:explicitMember>'
    "</xbrli:scenario>"
)


def tagged(concept: str, context: str, text: object, **attributes: str) -> str:
    """Contexts are end2023 to end2025, year2023 to year2025, and segment. Amounts are in millions of crowns."""
    usual = {"unitRef": "CZK", "decimals": "-6", "scale": "6", "format": "ixt:num-comma-decimal"}
    written = " ".join(f'{name.replace("_", ":")}="{value}"' for name, value in (usual | attributes).items())
    return f'<ix:nonFraction name="{concept}" contextRef="{context}" {written}>{text}</ix:nonFraction>'


def inline_report(facts: Iterable[str], filler_megabytes: int = 0) -> bytes:
    """The filler is half one embedded picture, and half the small elements of a page converted from PDF."""
    entity = f'<xbrli:entity><xbrli:identifier scheme="http://standards.iso.org/iso/17442">{LEI}</xbrli:identifier></xbrli:entity>'
    periods = {"segment": "<xbrli:instant>2025-12-31</xbrli:instant>"}
    for year in (2023, 2024, 2025):
        periods[f"end{year}"] = f"<xbrli:instant>{year + 1}-01-01T00:00:00</xbrli:instant>"
        periods[f"year{year}"] = (
            f"<xbrli:startDate>{year}-01-01</xbrli:startDate><xbrli:endDate>{year}-12-31</xbrli:endDate>"
        )
    resources = [
        f'<xbrli:context id="{name}">{entity}<xbrli:period>{period}</xbrli:period>'
        f"{_MEMBER * (name == 'segment')}</xbrli:context>"
        for name, period in periods.items()
    ]
    resources += [
        f'<xbrli:unit id="{own}"><xbrli:measure>money:{own}</xbrli:measure></xbrli:unit>' for own in ("CZK", "EUR")
    ]
    picture = base64.b64encode(random.Random(0).randbytes(filler_megabytes * 375_000)).decode()
    words = "".join(f'<div class="t"><span>{number:012}</span></div>' for number in range(filler_megabytes * 11_000))
    prefixes = " ".join(f'xmlns:{prefix}="{namespace}"' for prefix, namespace in _NAMESPACES.items())
    return (
        f'<?xml version="1.0" encoding="UTF-8"?><html xmlns="http://www.w3.org/1999/xhtml" {prefixes}><head>'
        "<title/></head>"
        f'<body><img src="data:image/png;base64,{picture}"/>{words}<p>{"</p><p>".join(facts)}</p>'
        f"<ix:header><ix:resources>{''.join(resources)}</ix:resources></ix:header></body></html>"
    ).encode()


def package(report: bytes) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(
            "group/META-INF/taxonomyPackage.xml", '<taxonomyPackage xmlns="http://xbrl.org/2016/taxonomy-package"/>'
        )
        archive.writestr("group/example.com/own.xsd", '<schema xmlns="http://www.w3.org/2001/XMLSchema"/>')
        archive.writestr("group/reports/group-2025-12-31-cs.xhtml", report)
    return buffer.getvalue()
