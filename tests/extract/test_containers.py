"""What filings arrive in."""

import base64
import re

import pypdfium2
import pytest

from examples.inventing import as_tax_xml
from examples.printing import print_filing
from tests.support.few_marts import only_marts
from tests.support.filings import filing
from tests.support.generators.imposing import signed, wrapped
from tests.support.tables import zipped


def with_attached(tax_return, files):
    attached = "".join(
        f'<ObecnaPriloha jm_souboru="{name}">{text if isinstance(text, str) else base64.encodebytes(text).decode()}'
        "</ObecnaPriloha>"
        for name, text in files.items()
    )
    return tax_return.replace(b"</DP", f"<Prilohy>{attached}</Prilohy></DP".encode())


def put_tax_returns(site):
    undated = "Rozvaha v tis. Kč\nText;Běžné období\nAKTIVA CELKEM;950\nStálá aktiva;600\nOběžná aktiva;350\n"
    undated += "PASIVA CELKEM;950\nVlastní kapitál;500\nCizí zdroje;450\n"
    cover = re.sub(rb"<VetaU.*", b"", as_tax_xml(filing(11)))
    site.put("returns/cover.xml", with_attached(cover, {"C:\\12345678\\a.zip": zipped({"a.csv": undated.encode()})}))
    large = with_attached(as_tax_xml(filing(12)), {"big.rtf": bytes(8 << 20), "bad.pdf": "no base64!"})
    site.put("returns/large.xml", large)
    site.put("returns/entity.xml", large.replace(b"<Pis", b" " * 5000 + b'<!DOCTYPE a [<!ENTITY b "c">]><Pis'))
    wide = with_attached(as_tax_xml(filing(13)), {"c.pdf": print_filing(filing(14))})
    site.put("returns/wide.xml", wide.decode().replace("UTF-8", "UTF-16").encode("utf-16"))
    site.put("returns/person.xml", with_attached(as_tax_xml(filing(15), "DPFDP7"), {"d.pdf": print_filing(filing(15))}))


@pytest.fixture(scope="module")
def opened(module_site):
    put = module_site.put
    put("signed.p7m", signed(print_filing(filing(1))))
    put("nested.zip", zipped({"message.zfo": wrapped(as_tax_xml(filing(2)), "zfo", "../return.xml")}))
    both = pypdfium2.PdfDocument(print_filing(filing(3)))
    both.new_attachment("other.xml").set_data(as_tax_xml(filing(4)))
    both.save(module_site.inbox / "both.pdf")
    put("cover.pdf", wrapped(as_tax_xml(filing(5)), "portfolio", "return.xml"))
    put("cut.zfo", wrapped(as_tax_xml(filing(6)), "zfo")[:900])
    put("bomb.pdf", wrapped(bytes(30 << 20), "portfolio"))
    deep = as_tax_xml(filing(7))
    for container in ("zfo", "asice", "portfolio", "zfo"):
        deep = wrapped(deep, container, "inner")
    put("deep.zfo", deep)
    put_tax_returns(module_site)
    with only_marts("filings", "financials", "companies"):
        module_site.run_here()
    return module_site


@pytest.mark.parametrize(
    ("name", "status", "reason"),
    [
        ("signed.p7m/signed content", "loaded", ""),
        ("nested.zip/message.zfo/return.xml", "loaded", ""),
        ("both.pdf", "loaded", ""),
        ("both.pdf/other.xml", "loaded", ""),
        ("cover.pdf", "no_statements", "attached to it are listed on their own"),
        ("cover.pdf/return.xml", "loaded", ""),
        ("cut.zfo", "rejected", "damaged or truncated: download it again"),
        ("bomb.pdf/zaverka.pdf", "rejected", "limits.zip_expansion"),
        ("deep.zfo/inner/inner/inner", "rejected", "limits.zip_nesting"),
    ],
)
def test_each_file_inside_has_its_own_outcome(opened, name, status, reason):
    row = opened.filing(name)
    assert row["status"] == status and reason in (row["reason"] or "")


def test_a_pdf_that_loses_its_attachment_loses_its_figures(opened):
    opened.put("both.pdf", print_filing(filing(3)))
    with only_marts("filings", "financials", "companies"):
        opened.run_here()
    assert filing(4).company_id not in opened.mart("financials")["company_id"]


def test_a_tax_return_s_attachments_are_its_members_and_take_its_company_and_date(opened):
    figures = opened.row("financials", company_id=filing(11).company_id, period_end=filing(11).period_end)
    assert figures["total_assets"] == 950_000
    assert opened.row("companies", company_id=filing(11).company_id)["name"] == filing(11).name
    statuses = opened.mart("filings")["file", "status"].rows()
    assert {file.partition("/returns/")[2]: status for file, status in statuses if "/returns/" in file} == {
        "cover.xml": "no_statements",
        "cover.xml/a.zip/a.csv": "loaded",
        "large.xml": "loaded",
        "large.xml/big.rtf": "rejected",
        "large.xml/bad.pdf": "rejected",
        "entity.xml": "rejected",
        "wide.xml": "loaded",
        "wide.xml/c.pdf": "needs_review",  # it is another company's
        "person.xml": "unsupported",
    }
