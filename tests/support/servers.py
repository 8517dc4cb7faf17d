"""Servers on loopback that answer as a test tells them to."""

import email.policy
import json
import os
import re
import shutil
import socket
import subprocess
import tempfile
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from types import SimpleNamespace
from typing import NamedTuple
from urllib.parse import parse_qsl, urlsplit

import httpx
from aiosmtpd.controller import Controller

from pipelines.request import Request
from pipelines.run import run_directly
from pipelines.settings import Settings
from pipelines.sync import SyncRequest


class Call(NamedTuple):
    path: str
    query: dict
    body: str


class Reply(NamedTuple):
    content: object = b""
    status: int = 200
    headers: tuple = ()
    delay: float = 0


class Register:
    """`answer` maps a Call to a Reply or its content. Replies in `faults` are sent first; None lets one through."""

    def __init__(self):
        self.calls, self.faults, self.answer = [], [], None
        register = self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                url = urlsplit(self.path)
                body = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
                register.calls.append(call := Call(url.path, dict(parse_qsl(url.query)), body))
                reply = (register.faults.pop(0) if register.faults else None) or register.answer(call)
                reply = reply if isinstance(reply, Reply) else Reply(reply)
                content = json.dumps(reply.content) if isinstance(reply.content, dict) else reply.content
                threading.Event().wait(reply.delay)
                with suppress(ConnectionError):
                    self.send_response(reply.status)
                    for header in reply.headers:
                        self.send_header(*header)
                    self.end_headers()
                    self.wfile.write(content.encode() if isinstance(content, str) else content)

            do_POST = do_GET

            def log_message(self, *_):
                pass

        self.server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server.server_port}"
        threading.Thread(target=self.server.serve_forever, args=(0.01,), daemon=True).start()

    def manners(self, name, **changes):
        urls = {"url": self.url} | ({"lookup_url": f"{self.url}/lookup"} if name == "isir" else {})
        return urls | {"first_wait_seconds": 0, "attempts": 3} | changes

    def sync(self, site, name, today, companies=(), years=(), unblock=False, **manners):
        settings = Settings(sync={name: self.manners(name, **manners)})
        request = SyncRequest([name], list(companies), list(years), unblock)
        return run_directly(Request(site.data, settings, sync=request, today=today))


class Mailbox:
    """An SMTP server on loopback. While `refusal` is set, it answers each message with it."""

    def __init__(self, **options):
        self.port = free_port()
        self.messages, self.refusal, self.options, self.controller = [], None, options, None
        self.start()

    def start(self):
        self.controller = Controller(self, "127.0.0.1", self.port, server_hostname="localhost", **self.options)
        self.controller.start()

    def stop(self):
        if self.controller:
            self.controller.stop()
        self.controller = None

    async def handle_DATA(self, _server, _session, envelope):
        if not self.refusal:
            self.messages.append(
                (envelope.rcpt_tos, email.message_from_bytes(envelope.content, policy=email.policy.default))
            )
        return self.refusal or "250 OK"

    def settings(self, **changes):
        addresses = {"sender": "bonita@example.com", "to": ["risk@example.com"]}
        return {"host": "127.0.0.1", "port": self.port, "security": "none"} | addresses | changes


@contextmanager
def limited_s3(endpoint, bucket, prefix):
    """S3 as credentials see it that are limited to a prefix. Keys that begin with `undeletable` cannot be deleted."""
    from werkzeug import Request as WebRequest
    from werkzeug import Response
    from werkzeug.serving import make_server

    policy = SimpleNamespace(undeletable=None, refused=[])
    denied = "<Code>AccessDenied</Code><Message>Access Denied</Message>"

    @WebRequest.application
    def answer(request):
        if "delete" in request.args:
            errors = ""
            for key in re.findall("<Key>(.*?)</Key>", request.get_data(as_text=True)):
                if not key.startswith(prefix) or (policy.undeletable and key.startswith(policy.undeletable)):
                    errors += f"<Error><Key>{key}</Key>{denied}</Error>"
                else:
                    client.delete(f"/{bucket}/{key}", headers={"Authorization": request.headers["Authorization"]})
            return Response(f"<DeleteResult>{errors}</DeleteResult>")
        key = request.path.removeprefix(f"/{bucket}").removeprefix("/") or request.args.get("prefix", "")
        if not key.startswith(prefix):
            policy.refused.append(request.full_path)
            return Response(f"<Error>{denied}</Error>", 403)
        headers = {name: value for name, value in request.headers if name not in ("Host", "Expect")}
        reply = client.request(request.method, request.full_path, headers=headers, content=request.get_data())
        return Response([reply.content], reply.status_code, reply.headers.multi_items())

    server = make_server("127.0.0.1", 0, answer, threaded=True)
    policy.url = f"http://127.0.0.1:{server.server_port}"
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    with httpx.Client(base_url=endpoint) as client:
        try:
            yield policy
        finally:
            server.shutdown()


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def postgres_programs():
    """The folder of PostgreSQL's programs, or None."""
    initdb = max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None) or shutil.which("initdb")
    return initdb and Path(initdb).parent


@contextmanager
def postgres(programs):
    """A new server's address, with the password s3cret. It refuses to run as root."""
    port, user = free_port(), "nobody" if os.geteuid() == 0 else None
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "password").write_text("s3cret")
        if user:
            shutil.chown(folder, user)

        def run(program, *arguments):
            command = [programs / program, "-D", f"{folder}/data", *arguments]
            subprocess.run(command, user=user, cwd=folder, check=True, stdout=subprocess.DEVNULL)

        run(
            "initdb",
            "-U",
            "bonita",
            "--pwfile=password",
            "-A",
            "scram-sha-256",
            "-E",
            "UTF8",
            "--no-locale",
            "--no-sync",
        )
        run("pg_ctl", "start", "-w", "-l", "log", "-o", f"-h 127.0.0.1 -p {port} -k {folder} -F")
        try:
            yield f"postgresql://bonita:s3cret@127.0.0.1:{port}/postgres"
        finally:
            run("pg_ctl", "stop", "-m", "immediate")
