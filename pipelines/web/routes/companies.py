"""A company's pages, and its override."""

from collections.abc import Callable
from functools import partial
from urllib.parse import unquote

from starlette.responses import Response

from pipelines.web.links import company_address
from pipelines.web.visit import Visit, get, post
from warehouse.workbench import RefusalError, Row, overriding
from warehouse.workbench.company import find_company, models_page_content, overview_content, statements_page_content
from warehouse.workbench.saves import Save
from warehouse.workbench.what_if import what_if_content

_COMPANY = "/companies/{country}/{company_id}"


def overview(visit: Visit, refusal: RefusalError | None = None) -> Response:
    return visit.page("company_overview.html", overview_content(visit.marts, _company(visit), visit.words), refusal)


def statements(visit: Visit) -> Response:
    content = statements_page_content(visit.marts, _company(visit), visit.words, visit.query)
    return visit.page("company_filed.html", content)


def models(visit: Visit) -> Response:
    return visit.page("company_scores.html", models_page_content(visit.marts, _company(visit), visit.words))


def what_if(visit: Visit) -> Response:
    return visit.page("company_what_if.html", what_if_content(visit.marts, _company(visit), visit.query))


def set_override(visit: Visit) -> Response:
    return _decide(visit, overriding.set_override)


def end_override(visit: Visit) -> Response:
    return _decide(visit, overriding.end_override)


def _decide(visit: Visit, decision: Callable[..., Save]) -> Response:
    company = _company(visit)
    action = partial(decision, visit.marts, visit.bench.options, company, visit.author, visit.form)
    return visit.save(action, company_address(company), partial(overview, visit))


def _company(visit: Visit) -> Row:
    return find_company(visit.marts, *(unquote(visit.request.path_params[name]) for name in ("country", "company_id")))


ROUTES = [
    get(_COMPANY, overview),
    get(f"{_COMPANY}/statements", statements),
    get(f"{_COMPANY}/models", models),
    get(f"{_COMPANY}/what-if", what_if),
    post(f"{_COMPANY}/override", set_override),
    post(f"{_COMPANY}/override/end", end_override),
]
