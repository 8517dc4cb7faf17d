"""Today, the customers, and what every page needs: its style, its script and the progress of a run."""

import tempfile
from datetime import date
from functools import cache
from pathlib import Path

from starlette.responses import JSONResponse, RedirectResponse, Response

from extract.pictures import PIXELS_PER_POINT
from pipelines.web.rendering import render
from pipelines.web.visit import Visit, get, post
from warehouse.workbench.customers import FILTERS, ORDERS, Selection, customers_content, write_customers
from warehouse.workbench.today import today_content

_WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def today(visit: Visit) -> Response:
    content = today_content(visit.marts, visit.words, visit.query.get("news") == "all")
    return visit.page("today.html", content | {"late_after_days": visit.bench.late_after_days})


def customers(visit: Visit) -> Response:
    return visit.page("customers.html", customers_content(visit.marts, _selection(visit), visit.number("page")))


def customers_workbook(visit: Visit) -> Response:
    with tempfile.TemporaryDirectory() as folder:
        write_customers(visit.marts, _selection(visit), visit.words, path := Path(folder) / "customers.xlsx")
        headers = {"content-disposition": f'attachment; filename="customers_{date.today()}.xlsx"'}
        return Response(path.read_bytes(), headers=headers, media_type=_WORKBOOK)


def _selection(visit: Visit) -> Selection:
    sort = visit.choice("sort", ORDERS, "exposure")
    order = visit.choice("order", ("up", "down"), "up" if sort == "name" else "down")
    show, query = visit.choice("show", FILTERS, "all"), visit.query
    return Selection(query.get("q", ""), show, query.get("portfolio", ""), sort, order == "down")


def progress(visit: Visit) -> Response:
    return JSONResponse(visit.progress())


def run_again(visit: Visit) -> Response:
    visit.bench.runs.request()
    return RedirectResponse("/files", 303)


def style(_: Visit) -> Response:
    return Response(_asset("workbench.css"), media_type="text/css")


def script(_: Visit) -> Response:
    return Response(_asset("workbench.js"), media_type="text/javascript")


@cache
def _asset(name: str) -> str:
    return render(name, pixels_per_point=PIXELS_PER_POINT)


ROUTES = [
    get("/", today),
    get("/customers", customers),
    get("/customers.xlsx", customers_workbook),
    get("/progress", progress),
    post("/run", run_again),
    get("/workbench.css", style),
    get("/workbench.js", script),
]
