"""Starts the workbench's server."""

import secrets
import socket
import threading
from pathlib import Path
from urllib.parse import urlencode, urlsplit

import uvicorn
from starlette.applications import Starlette
from starlette.middleware import Middleware
from starlette.requests import Request
from starlette.responses import Response

from pipelines import UsageError
from pipelines.cli.terminal import say
from pipelines.locking import prepare_folder
from pipelines.settings import Settings
from pipelines.web.guard import Access, Guard
from pipelines.web.routes import companies, files, overview
from pipelines.web.visit import Visit
from pipelines.web.workbench import Workbench

_ANY_ADDRESS = ("0.0.0.0", "::")
_USUAL_PORTS = {"http": ":80", "https": ":443"}
_SECONDS_TO_STOP = 5


def application(workbench: Workbench) -> Starlette:
    def no_such_page(request: Request, _: Exception) -> Response:
        return Visit(request).error(404, "not_found")

    app = Starlette(
        routes=[*overview.ROUTES, *companies.ROUTES, *files.ROUTES],
        middleware=[Middleware(Guard, workbench.access)],
        exception_handlers={404: no_such_page, 405: no_such_page},
    )
    app.state.workbench = workbench
    return app


def serve(
    data: Path, settings: Settings, host: str, port: int, public_url: str | None, user_header: str | None
) -> None:
    """Serves the pages until the process is stopped. The address to open goes to standard output."""
    token = settings.workbench.token.get_secret_value() if settings.workbench.token else secrets.token_urlsafe(32)
    name = "127.0.0.1" if host in _ANY_ADDRESS else f"[{host}]" if ":" in host else host.lower()
    access = Access(token, name, public_url and _origin(public_url), user_header)
    prepare_folder(data)
    workbench = Workbench(data, settings, access)
    with _listening(host, port) as listener:
        address = access.public_url or f"http://{name}:{listener.getsockname()[1]}"
        say(f"The workbench on {data} is at this address, until you press Ctrl-C. Whoever has it can read and save.")
        print(f"{address}/?{urlencode({'token': token})}", flush=True)
        threading.Thread(target=workbench.resume, daemon=True).start()
        config = uvicorn.Config(
            application(workbench),
            ws="none",
            access_log=False,  # it would hold the token
            log_level="warning",
            server_header=False,
            proxy_headers=False,
            timeout_graceful_shutdown=_SECONDS_TO_STOP,
        )
        uvicorn.Server(config).run([listener])


def _listening(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        raise OSError(
            f"cannot listen on port {port} of {host}: {error.strerror}. Choose another with --port"
        ) from error


def _origin(url: str) -> str:
    """An address as a browser sends it in the header Origin."""
    parts = urlsplit(url.lower())
    if parts.scheme not in _USUAL_PORTS or not parts.hostname or parts.path.strip("/") or parts.query or parts.username:
        raise UsageError(f"--public-url is an address with no path, such as https://bonita.example.com, and not {url}")
    return f"{parts.scheme}://{parts.netloc.removesuffix(_USUAL_PORTS[parts.scheme])}"
