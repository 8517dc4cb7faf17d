"""One request, with all that a route needs to answer it."""

import logging
from collections.abc import Callable, Collection
from functools import cached_property, partial
from urllib.parse import quote, unquote

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import FormData, UploadFile
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import HTMLResponse, RedirectResponse, Response
from starlette.routing import Route

from extract.files.archives import MEGABYTE
from pipelines.web.guard import is_same
from pipelines.web.links import Links, with_query
from pipelines.web.rendering import LANGUAGE_COOKIE, render, words_for
from pipelines.web.workbench import Workbench
from warehouse.workbench import NotFoundError, RefusalError, Row
from warehouse.workbench.files import outcomes
from warehouse.workbench.marts import Marts
from warehouse.workbench.saves import MOST_LETTERS, Save, pending
from warehouse.workbench.uploads import MOST_FILES, Upload

log = logging.getLogger(__name__)
_AUTHOR_COOKIE, _COOKIE_SECONDS = "bonita_author", 400 * 24 * 3600
_FORM_BYTES, _MOST_FIELDS = 4 * MEGABYTE, 40_000  # a long filing's figures are all fields of one form
_PASSING = ("token", "language", "saved")  # parameters that no link carries on


class Visit:
    def __init__(self, request: Request, form: FormData | None = None) -> None:
        self.request, self.words = request, words_for(request)
        self.bench: Workbench = request.app.state.workbench
        self.query = {name: text for name, text in request.query_params.items() if name not in _PASSING}
        self.address = quote(request.url.path)  # of the page that is shown, which a form's own is not
        sent = form.multi_items() if form else []
        self.form = {name: text for name, text in sent if isinstance(text, str)}
        files = (file for _, file in sent if isinstance(file, UploadFile))
        self.uploads = [Upload(file.filename, file.file, file.size or 0) for file in files if file.filename]

    @cached_property
    def marts(self) -> Marts:
        """The same version for the whole of the request."""
        return self.bench.marts()

    @property
    def author(self) -> str:
        """The name that the proxy has passed on, or else the one that was typed."""
        return self.bench.access.signed_in_user(self.request) or self.form.get("author", "")

    def choice(self, name: str, allowed: Collection[str], default: str) -> str:
        return self.query[name] if self.query.get(name) in allowed else default

    def number(self, name: str) -> int:
        """A parameter that is a whole number, or else 0."""
        text = self.request.query_params.get(name, "")
        return int(text) if text.isascii() and text.isdecimal() and len(text) < 10 else 0

    def progress(self) -> Row:
        """How far the saves that are not yet in the marts have come."""
        state, step, share = self.bench.runs.progress
        detail = self.words.code("step", step) if state == "running" else step
        text = self.words.code("progress", state).format(detail)
        return {"pending": len(pending(self.marts)), "state": state, "text": text, "share": share}

    def page(self, template: str, content: Row, refusal: RefusalError | None = None) -> Response:
        """A page in its frame. With a `refusal`, it says why and keeps what was typed."""
        frame = {
            "progress": self.progress(),
            "saved": next(iter(outcomes(self.marts, [self.number("saved")])), None) if self.number("saved") else None,
            "is_published": self.marts.is_published,
            "published_at": self.marts.published_at,
        }
        return self.framed(template, frame | content, 422 if refusal else 200, refusal)

    def framed(self, template: str, content: Row, status: int, refusal: RefusalError | None = None) -> Response:
        request, access = self.request, self.bench.access
        shared = {
            "t": self.words,
            "links": Links(self.words),
            "path": self.address,
            "here": partial(with_query, self.address, self.query),
            "query": self.query,
            "typed": self.form if refusal else {},
            "refusal": refusal,
            "form_key": access.secret("form"),
            "user": access.signed_in_user(request),
            "author": self.form.get("author") or unquote(request.cookies.get(_AUTHOR_COOKIE, "")),
            "most_letters": MOST_LETTERS,
        }
        response = HTMLResponse(render(template, **shared | content), status)
        if "language" in request.query_params:
            response.set_cookie(LANGUAGE_COOKIE, self.words.language, _COOKIE_SECONDS, httponly=True)
        return response

    def error(self, status: int, cause: str, *values: object) -> Response:
        """A page that needs no marts, and says what to do. `cause` is a key of the phrases under `[error]`."""
        self.address = self.address if self.request.method == "GET" else "/"
        return self.framed("error.html", {"message": self.words.code("error", cause).format(*values)}, status)

    def save(self, action: Callable[[], Save], address: str, again: Callable[[RefusalError], Response]) -> Response:
        """Saves, starts a run and leads to `address`. After a refusal, `again` shows that page with the cause."""
        self.address = address
        try:
            saved = action()
        except RefusalError as refusal:
            return again(refusal)
        except OSError as fault:
            return again(RefusalError("not_saved", fault.strerror or fault))
        self.bench.runs.request()
        response = RedirectResponse(with_query(address, {"saved": saved.number}), 303)
        response.set_cookie(_AUTHOR_COOKIE, quote(saved.author), _COOKIE_SECONDS, httponly=True)
        return response


Handler = Callable[[Visit], Response]


def get(path: str, handler: Handler) -> Route:
    return Route(path, lambda request: _answer(handler, Visit(request)), name=handler.__name__)


def post(path: str, handler: Handler, takes_files: bool = False) -> Route:
    """A form's route. It checks the size before it reads, and then that the form is from one of our pages."""

    async def endpoint(request: Request) -> Response:
        bench: Workbench = request.app.state.workbench
        most_mb, size = bench.options.limits.file_mb if takes_files else 0, request.headers.get("content-length", "")
        if not size.isdecimal() or int(size) > most_mb * MEGABYTE + _FORM_BYTES:
            return Visit(request).error(413, "too_large", most_mb or _FORM_BYTES // MEGABYTE)
        try:
            async with request.form(max_files=MOST_FILES if takes_files else 0, max_fields=_MOST_FIELDS) as form:
                visit = Visit(request, form)
                if not is_same(visit.form.get("form_key", ""), bench.access.secret("form")):
                    return visit.error(403, "stale_form")
                return await run_in_threadpool(_answer, handler, visit)
        except HTTPException:
            return Visit(request).error(400, "bad_form", MOST_FILES)

    return Route(path, endpoint, methods=["POST"], name=handler.__name__)


def _answer(handler: Handler, visit: Visit) -> Response:
    try:
        return handler(visit)
    except NotFoundError:
        return visit.error(404, "not_found")
    except Exception as fault:
        log.exception("%s failed", handler.__name__)
        return visit.error(500, "failed", type(fault).__name__)
