"""The addresses of the pages, as the attributes of links."""

from collections.abc import Mapping
from datetime import date
from urllib.parse import quote, urlencode

from warehouse.reports.wording import Wording
from warehouse.workbench import Row
from warehouse.workbench.files import file_id


def company_address(company: Row, page: str = "") -> str:
    """An id may be any text, so one that a path cannot hold has its slashes and dots escaped twice."""
    steps = (
        quote(company[name].replace("%", "%25").replace("/", "%2F"), safe="") for name in ("country", "company_id")
    )
    return "/".join(filter(None, ("/companies", *(step.replace(".", "%252E") for step in steps), page)))


def file_address(file: str, page: str = "") -> str:
    return f"/files/{file_id(file)}" + (f"/{page}" if page else "")


def with_query(path: str, query: Mapping[str, object], **changes: object) -> str:
    """The address with these parameters changed. One that is None or empty is left out."""
    kept = {name: value for name, value in {**query, **changes}.items() if value not in (None, "")}
    return f"{path}?{urlencode(kept)}" if kept else path


class Links:
    """What the templates get as `links`. In a report, which is a file by itself, that is None."""

    def __init__(self, words: Wording) -> None:
        self._words = words

    def company(self, company: Row, page: str = "") -> Row | None:
        return {"href": company_address(company, page)} if company["company_id"] else None

    def statements(self, company: Row, period_end: date | None = None) -> Row:
        return {"href": with_query(company_address(company, "statements"), {"period": period_end})}

    def file(self, file: str, page: str = "") -> Row:
        return {"href": file_address(file, page)}

    def picture(self, file: str, sha256: str, page: int, is_scan: bool) -> str:
        """With the content's digest in it, a browser may keep the picture."""
        return with_query(file_address(file, f"pages/{page}"), {"scan": "1" if is_scan else None, "of": sha256[:12]})

    def figure(self, source: Row, line: Row, end: date) -> Row:
        """A link to the place of a printed figure, with what the script needs to show that beside the statement."""
        words, page, row = self._words, line["page"], line["row"] or source["row"]
        place = f"{words('page').lower()} {page}" if page else f"{words('row').lower()} {row}" if row else None
        picture = self.picture(source["file"], source["sha256"], page, line["method"] == "ocr") if page else None
        name = words.item(line["item"]) if line["item"] and words.language == "en" else line["label"]
        label = name if name == line["label"] else f"{name} ({line['label']})"
        return {
            "href": picture or file_address(source["file"]),
            "class": "figure",
            "data-title": f"{label}, {words.day(end)}: {words.number(line['amounts'][end])}",
            "data-place": ", ".join(filter(None, (source["name"], place))),
            "data-unit": words("printed_in", words.code("unit", str(int(source["unit"]))))
            if page and source["unit"] in (1000, 1_000_000)
            else None,
            "data-file": file_address(source["file"]),
            "data-picture": picture,
            "data-top": line.get("top"),
        }
