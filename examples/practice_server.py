"""Plays two registers and a receiver of alerts on this machine, for docs/tutorial.md.

python practice_server.py [PORT]
"""

import json
import sys
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, HTTPServer

INSOLVENT, UNRELIABLE = "99000011", "99000037"
_CASE = (
    f"<data><ic>{INSOLVENT}</ic><druhVec>INS</druhVec><bcVec>1</bcVec><rocnik>2026</rocnik>"
    "<druhStavKonkursu>KONKURS</druhStavKonkursu><datumPmZahajeniUpadku>2026-12-14</datumPmZahajeniUpadku></data><stav/>"
)
_NO_CASE = "<stav><kodChyby>WS2</kodChyby></stav>"
_NO_NEW_EVENTS = "<cisloPosledniId>0</cisloPosledniId><status><stav>OK</stav></status>"
_VAT_LIST = (
    f'<status statusCode="0"/><statusPlatceDPH dic="{UNRELIABLE}" nespolehlivyPlatce="ANO" '
    'datumZverejneniNespolehlivosti="2026-12-07"/>'
)
_ENVELOPE = '<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body><r>{}</r></s:Body></s:Envelope>'


class Handler(BaseHTTPRequestHandler):
    def do_POST(self) -> None:
        request = self.rfile.read(int(self.headers["Content-Length"])).decode()
        if self.path == "/alerts":
            print(f"The receiver got: {json.loads(request)['text']}", flush=True)
        replies = {"/isir": _NO_NEW_EVENTS, "/lookup": _CASE if INSOLVENT in request else _NO_CASE, "/vat": _VAT_LIST}
        self.send_response(200)
        self.end_headers()
        self.wfile.write(_ENVELOPE.format(replies.get(self.path, "")).encode())

    def log_message(self, *_: object) -> None:
        """Keeps the terminal for the alerts."""


if __name__ == "__main__":
    with HTTPServer(("127.0.0.1", int(sys.argv[1]) if sys.argv[1:] else 8099), Handler) as server:
        print(f"Listening at http://127.0.0.1:{server.server_port}. Ctrl-C stops it.", flush=True)
        with suppress(KeyboardInterrupt):
            server.serve_forever()
