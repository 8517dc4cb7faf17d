"""The files: their list, uploads, one file with its pages, and the decisions about it."""

from collections.abc import Callable
from functools import partial
from urllib.parse import quote

from starlette.responses import JSONResponse, Response

from pipelines.web.links import file_address
from pipelines.web.rendering import render
from pipelines.web.visit import Visit, get, post
from pipelines.workers.originals import Page, fetch_original
from warehouse.workbench import RefusalError, Row
from warehouse.workbench.facts import UNITS, facts_of
from warehouse.workbench.files import FILTERS, file_content, files_content, filing_by_id
from warehouse.workbench.review import Review
from warehouse.workbench.saves import Save
from warehouse.workbench.settling import Settling
from warehouse.workbench.uploads import MOST_FILES, safe_name, save_uploads

_FILE = "/files/{number:int}"


def files(visit: Visit, refusal: RefusalError | None = None) -> Response:
    show = visit.choice("show", FILTERS, "set_aside")
    content = files_content(visit.marts, show, visit.query.get("q", ""), visit.number("page"))
    limits = {"most_mb": visit.bench.options.limits.file_mb, "most_files": MOST_FILES}
    return visit.page("files.html", content | limits, refusal)


def upload(visit: Visit) -> Response:
    action = partial(save_uploads, visit.marts, visit.bench.options, visit.author, visit.uploads)
    return visit.save(action, "/files", partial(files, visit))


def file(visit: Visit, refusal: RefusalError | None = None) -> Response:
    filing = _filing(visit)
    review = _review(visit, filing)
    content = file_content(visit.marts, filing) | {"review": review, "facts": facts_of(review), "units": UNITS}
    return visit.page("file.html", content, refusal)


def picture(visit: Visit) -> Response:
    page = Page(visit.request.path_params["page"], "scan" in visit.query)
    if (jpeg := _original(visit, _filing(visit), page)) is None:
        return visit.error(410, "file_gone")
    return Response(jpeg, headers={"cache-control": "private, max-age=3600"}, media_type="image/jpeg")


def original(visit: Visit) -> Response:
    if (content := _original(visit, filing := _filing(visit))) is None:
        return visit.error(410, "file_gone")
    headers = {"content-disposition": f"attachment; filename*=UTF-8''{quote(safe_name(filing['file']), safe='')}"}
    return Response(content, headers=headers, media_type="application/octet-stream")


def sums(visit: Visit) -> Response:
    """How the sums stand with what has been typed so far. Nothing is saved."""
    review = _review(visit, _filing(visit))
    return JSONResponse(
        {
            "summary": render("review_sums.html", t=visit.words, review=review),
            "marks": review.marks(),
            "may_be_settled": review.may_be_settled,
        }
    )


def figures(visit: Visit) -> Response:
    return _decide(visit, lambda settling, filing: settling.figures(_review(visit, filing), "settle" in visit.form))


def facts(visit: Visit) -> Response:
    return _decide(visit, lambda settling, filing: settling.facts(_review(visit, filing)))


def unit(visit: Visit) -> Response:
    return _decide(visit, lambda settling, _: settling.unit())


def prefer(visit: Visit) -> Response:
    return _decide(visit, lambda settling, _: settling.preference())


def portfolio(visit: Visit) -> Response:
    return _decide(visit, lambda settling, _: settling.portfolio())


def undo(visit: Visit) -> Response:
    return _decide(visit, lambda settling, _: settling.taking_back())


def withdraw(visit: Visit) -> Response:
    return _decide(visit, lambda settling, _: settling.withdrawal())


def restore(visit: Visit) -> Response:
    return _decide(visit, lambda settling, _: settling.restoral())


def _decide(visit: Visit, decision: Callable[[Settling, Row], Save]) -> Response:
    filing = _filing(visit)

    def action() -> Save:
        return decision(Settling(visit.marts, visit.bench.options, filing, visit.author, visit.form), filing)

    return visit.save(action, file_address(filing["file"]), partial(file, visit))


def _filing(visit: Visit) -> Row:
    return filing_by_id(visit.marts, visit.request.path_params["number"])


def _review(visit: Visit, filing: Row) -> Review:
    is_of_this_version = visit.form.get("sha256") == filing["sha256"]
    return Review(visit.marts, filing, visit.words, visit.form if is_of_this_version else {})


def _original(visit: Visit, filing: Row, page: Page | None = None) -> bytes | None:
    with visit.bench.drawing:
        return filing["sha256"] and fetch_original(filing["file"], filing["sha256"], visit.bench.options, page)


_FORMS = (sums, figures, facts, unit, prefer, portfolio, undo, withdraw, restore)
ROUTES = [
    get("/files", files),
    post("/files", upload, takes_files=True),
    get(_FILE, file),
    get(f"{_FILE}/pages/{{page:int}}", picture),
    get(f"{_FILE}/original", original),
    *(post(f"{_FILE}/{form.__name__}", form) for form in _FORMS),
]
