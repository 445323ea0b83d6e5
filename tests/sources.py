"""Places other than a path to keep a collection: a file object, and an HTTP server on loopback."""

import io
import re
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread


class Watched(io.BytesIO):
    """Notes the span of each read. `fault`, if set, is given the bytes and returns the answer."""

    fault = None

    def __init__(self, data):
        super().__init__(data)
        self.reads = []

    def read(self, size=-1):
        start, data = self.tell(), super().read(size)
        self.reads.append(range(start, start + len(data)))
        return self.fault(data) if self.fault else data

    @property
    def moved(self):
        return sum(map(len, self.reads))


class _Handler(BaseHTTPRequestHandler):
    def do_HEAD(self):
        self.do_GET(has_body=False)

    def do_GET(self, has_body=True):
        server, data = self.server, self.server.files.get(self.path.partition("?")[0])
        asked = re.fullmatch(r"bytes=(\d+)-(\d+)", self.headers.get("Range", ""))
        status, headers = server.refusal or (404 if data is None else 200), {}
        if status == 200 and asked and server.has_ranges:
            start, size = int(asked[1]), len(data)
            data = data[start : int(asked[2]) + 1][: server.longest]
            status = 206 if data else 416
            headers["Content-Range"] = f"bytes {start}-{start + len(data) - 1}/{size}"
        data = data if status < 300 else b""
        if server.has_sizes:
            headers["Content-Length"] = str(len(data))
        self.answer(status, headers)
        if has_body:
            server.sent.append(len(data))
            self.wfile.write(data)

    def do_PUT(self):
        data = self.rfile.read(int(self.headers["Content-Length"]))
        if not self.server.refusal:
            self.server.files[self.path] = data
        self.answer(self.server.refusal or 201, {"Content-Length": "0"})

    def answer(self, status, headers):
        self.server.tokens.add(self.headers.get("X-Token"))
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()

    def log_message(self, *_):
        pass


class Server(ThreadingHTTPServer):
    """It serves `files` by their paths, and a test may change any of these as it goes."""

    has_ranges = has_sizes = True
    longest = None  # of the answer to a range
    refusal = None  # a status for every request

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.files, self.sent, self.tokens = {}, [], set()
        self.url = f"http://127.0.0.1:{self.server_port}"

    def handle_error(self, *_):
        """A client hangs up on a whole file where it asked for a range."""


@contextmanager
def serving():
    with Server() as server:
        Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
