"""A real `jaxvrp app` on loopback."""

import http.client
import json
import re
import subprocess
import sys
import time
from contextlib import closing, contextmanager
from urllib.parse import quote

PATIENCE = 180


def until(condition):
    end = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < end
        time.sleep(0.02)
    return found


class PageServer:
    def __init__(self, folder, flags):
        self.days, self.log, self._flags = folder / "days", folder / "log.txt", flags
        self.port = 0
        self.restart()

    def restart(self):
        """On the same port and folder."""
        command = [sys.executable, "-m", "jaxvrp", "app", "--no-browser", "--device", "cpu"]
        command += ["--port", str(self.port), "--days-folder", self.days, *self._flags]
        with self.log.open("w") as file:
            self.process = subprocess.Popen(command, stdout=file, stderr=file)
        until(lambda: "Ctrl-C" in self.log.read_text() or self.process.poll() is not None)
        assert self.process.poll() is None, self.log.read_text()
        found = re.search(r"Open (http://127.0.0.1:(\d+)(/\w+/))", self.log.read_text())
        self.url, self.port, self.base = found[1], int(found[2]), found[3]

    def kill(self):
        self.process.kill()
        self.process.wait()

    def ask(self, method, path, body=None, headers=None):
        """The status, and JSON or bytes. A path without a leading slash is below the secret."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)
        body = json.dumps(body) if isinstance(body, dict) else body
        with closing(connection):
            connection.request(method, self.base * (path[:1] != "/") + path, body, headers or {})
            response = connection.getresponse()
            self.headers, content = response.headers, response.read()
        is_json = self.headers["Content-Type"] == "application/json"
        return response.status, json.loads(content) if is_json else content

    def get(self, path):
        status, answer = self.ask("GET", path)
        assert status == 200, answer
        return answer

    def day(self, **given):
        status, answer = self.ask("POST", "api/days", given)
        assert status == 200, answer
        return Tab(self, answer["id"])


class Tab:
    """One day, as a page that always knows its newest revision would use it."""

    def __init__(self, server, key):
        self.server, self.id, self.path = server, key, f"api/days/{quote(key)}"
        self.folder = server.days / key

    def get(self, rest=""):
        return self.server.get(f"{self.path}/{rest}".rstrip("/"))

    def send(self, method, rest, body=None, expect=200):
        address = f"{self.path}/{rest}".rstrip("/") + "?&"["?" in rest]
        status, answer = self.server.ask(
            method, f"{address}revision={self.get()['revision']}", body
        )
        assert status == expect, answer
        return answer

    def post(self, rest, expect=200, **body):
        return self.send("POST", rest, body, expect)

    def set(self, expect=200, **body):
        return self.send("PATCH", "", body, expect)

    def upload(self, content, name="stops.csv", role="stops", expect=200):
        content = content.encode() if isinstance(content, str) else content
        return self.send("PUT", f"files/{role}?name={quote(name, safe='')}", content, expect)

    def wait(self):
        return until(lambda: (day := self.get()) and not day["run"]["active"] and day)

    def solve(self, seconds=0.3, **body):
        self.post("solve", seconds=seconds, **body)
        day = self.wait()
        assert day["run"]["state"] == "done", day["run"]
        return self.get("front")


@contextmanager
def page_server(folder, *flags):
    server = PageServer(folder, flags)
    try:
        yield server
    finally:
        server.kill()
