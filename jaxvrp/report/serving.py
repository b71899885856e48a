"""Give the page a web address on this machine, which OpenStreetMap's tile servers require."""

import secrets
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any


def page_server(content: bytes) -> tuple[ThreadingHTTPServer, str]:
    """A server of this page alone, yet to be run, and the page's address."""
    # The page names customers, and others on this machine can reach the port.
    path = f"/{secrets.token_urlsafe(12)}/report.html"

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self) -> None:
            if self.path != path:
                self.send_error(HTTPStatus.NOT_FOUND)
                return
            self.send_response(HTTPStatus.OK)
            self.send_header("Content-Type", "text/html; charset=utf-8")
            self.send_header("Content-Length", str(len(content)))
            self.end_headers()
            self.wfile.write(content)

        def log_message(self, format: str, *args: Any) -> None:
            """Requests are of no interest to a planner."""

    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    return server, f"http://127.0.0.1:{server.server_port}{path}"
