import http.client
import json
import os
import re
import subprocess
import sys
import time
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import pytest
import town

PATIENCE = 60
"""Half of what the stand-in's search lasts, so that one which is not stopped fails its test."""


def until(condition):
    end = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < end
        time.sleep(0.01)
    return found


class Server:
    def __init__(self, process, log):
        self.process, self._log = process, log
        until(lambda: "Listening" in log.read_text() or process.poll() is not None)
        assert process.poll() is None, log.read_text()
        self.port, self.base = re.search(r"Listening on \S+:(\d+)(/.*)", log.read_text()).groups()
        self.url = f"http://127.0.0.1:{self.port}"

    def lines(self):
        return self._log.read_text().splitlines()

    def send(self, body=None, path=None, method="POST", headers=None):
        """Its connection, for `answer` or to be closed. A body that is an iterator goes chunked."""
        connection = http.client.HTTPConnection("127.0.0.1", int(self.port), timeout=PATIENCE)
        body = json.dumps(body) if isinstance(body, dict) else body
        connection.request(method, path or self.base, body, headers or {})
        return connection

    def answer(self, connection):
        with closing(connection):
            response = connection.getresponse()
            self.headers = response.headers
            assert self.headers["Content-Type"] == "application/json"
            return response.status, json.load(response)

    def ask(self, *arguments, **keywords):
        return self.answer(self.send(*arguments, **keywords))

    def has(self, requests):
        """Wait until so many are in the queue or being solved."""
        healthy = 200, {"code": 0, "requests": requests}
        until(lambda: self.ask(path=f"{self.base}health", method="GET") == healthy)


@contextmanager
def running(folder, *flags, cache=None):
    program, log = Path(__file__).with_name("stand_in.py"), folder / "log.txt"
    arguments = [sys.executable, program, "serve", "--port", "0", "--device", "cpu", *flags]
    environment = os.environ | {"JAXVRP_CACHE": str(cache or folder / "cache")}
    with log.open("w") as file:
        process = subprocess.Popen(arguments, stdout=file, stderr=file, env=environment)
    with process:
        try:
            yield Server(process, log)
        finally:
            process.kill()


@pytest.fixture(scope="session")
def osrm():
    with town.mock(lambda request: town.crow_flies(request.path)) as (url, requests):
        yield url, requests


@pytest.fixture(scope="session")
def server(tmp_path_factory, osrm):
    """With the usual limits, but for a short queue."""
    roads = "-a", f"car:{osrm[0]},bike:{osrm[0]},driving-car:{osrm[0]}"
    with running(tmp_path_factory.mktemp("server"), "--queue", "1", *roads) as server:
        yield server


@pytest.fixture
def start(tmp_path):
    with ExitStack() as stack:
        yield lambda *flags, **others: stack.enter_context(running(tmp_path, *flags, **others))
