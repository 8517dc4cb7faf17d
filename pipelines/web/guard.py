"""Who gets anything from the workbench: a request for our own host, from our own pages, with the token."""

import hmac
from dataclasses import dataclass
from typing import Literal
from urllib.parse import urlsplit

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import HTMLResponse, PlainTextResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from starlette.websockets import WebSocketClose

from pipelines.web.rendering import render, words_for

_LOOPBACK = ("127.0.0.1", "localhost", "[::1]")
_POLICY = "default-src 'none'; form-action 'self'; frame-ancestors 'none'; base-uri 'none'; img-src 'self' data:"
_HEADERS = {
    "content-security-policy": f"{_POLICY}; style-src 'self'; script-src 'self'; connect-src 'self'",
    "x-content-type-options": "nosniff",
    "referrer-policy": "same-origin",
    "cross-origin-resource-policy": "same-origin",
    "cross-origin-opener-policy": "same-origin",
    "cache-control": "no-store",
}


@dataclass(frozen=True)
class Access:
    token: str
    host: str = "127.0.0.1"  # as it stands in an address
    public_url: str | None = None  # with no path, and no port if that is the scheme's own
    user_header: str | None = None  # in which a proxy passes on the name of whoever it has signed in

    def secret(self, purpose: Literal["cookie", "cookie name", "form"]) -> str:
        """A value that only the token's holder can know, and that does not give the token away."""
        return hmac.new(self.token.encode(), purpose.encode(), "sha256").hexdigest()

    @property
    def cookie_name(self) -> str:
        """Cookies know no ports, so two workbenches on one machine need two names."""
        return f"bonita_{self.secret('cookie name')[:8]}"

    def is_own_host(self, host: str) -> bool:
        """Any port will do on this machine's own names, since a tunnel or a container may map it."""
        name, _, port = host.lower().rpartition(":")
        is_local = (name if port.isdecimal() else host.lower()) in (*_LOOPBACK, self.host)
        return is_local or (self.public_url is not None and host.lower() == urlsplit(self.public_url).netloc)

    def is_from_elsewhere(self, request: Request) -> bool:
        """Whether another site's page has sent it. A person may still follow a link from there."""
        headers = request.headers
        if "origin" in headers:
            return headers["origin"] not in (f"http://{headers['host']}", self.public_url)
        is_a_link = request.method == "GET" and headers.get("sec-fetch-dest") == "document"
        return headers.get("sec-fetch-site", "none") not in ("same-origin", "none") and not is_a_link

    def is_let_in(self, request: Request) -> bool:
        bearer = request.headers.get("authorization", "").removeprefix("Bearer ")
        has_cookie = is_same(request.cookies.get(self.cookie_name, ""), self.secret("cookie"))
        return has_cookie or is_same(bearer, self.token) or self.has_token_in_address(request)

    def has_token_in_address(self, request: Request) -> bool:
        return request.method == "GET" and is_same(request.query_params.get("token", "").strip(), self.token)

    def signed_in_user(self, request: Request) -> str | None:
        name = request.headers.get(self.user_header, "") if self.user_header else ""
        return name.encode("latin-1").decode(errors="replace").strip() or None


def is_same(given: str, secret: str) -> bool:
    return hmac.compare_digest(given.encode(errors="replace"), secret.encode())


class Guard:
    """Stands before every route, so that a refused request's body is never read."""

    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app, self._access = app, access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await (self._app if scope["type"] == "lifespan" else WebSocketClose())(scope, receive, send)
            return
        request = Request(scope)
        refusal = self._refusal(request)

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update({name: value for name, value in _HEADERS.items() if name not in headers})
                if not refusal and self._access.has_token_in_address(request):
                    headers.append("set-cookie", self._cookie(request))
            await send(message)

        await (refusal or self._app)(scope, receive, send_with_headers)

    def _refusal(self, request: Request) -> Response | None:
        access = self._access
        if not access.is_own_host(request.headers.get("host", "")):
            return PlainTextResponse("This is not the workbench's address. See bonita serve --public-url.", 403)
        if access.is_from_elsewhere(request):
            return PlainTextResponse("The workbench answers only its own pages.", 403)
        if not access.is_let_in(request):
            policy = {"content-security-policy": f"{_POLICY}; style-src 'unsafe-inline'"}
            return HTMLResponse(render("locked.html", t=words_for(request)), 401, policy)
        if access.user_header and not access.signed_in_user(request):
            return PlainTextResponse(f"The proxy has passed on no name in {access.user_header}.", 401)
        return None

    def _cookie(self, request: Request) -> str:
        access = self._access
        secure = "; Secure" if access.public_url == f"https://{request.headers['host']}" else ""
        return f"{access.cookie_name}={access.secret('cookie')}; Path=/; HttpOnly; SameSite=Lax{secure}"
