"""URLs as inputs and outputs, in fsspec's memory and on a server of the test's own."""

import base64
import gzip
import json
import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import numpy as np
import pytest

from command_line import (
    failure,
    files,
    in_empty_folder,  # noqa: F401
    keyed,
    output,
    run,
    stored_sets,
    values_of,
)

fsspec = pytest.importorskip("fsspec")

SECRET = "hunter2"


@pytest.fixture
def memory():
    store = fsspec.filesystem("memory")
    yield store
    store.rm("/", recursive=True) if store.store else None


class Handler(BaseHTTPRequestHandler):
    """Serves `server.files`, with ranges, to those who know the secret."""

    def do_GET(self):
        basic = base64.b64encode(f"me:{SECRET}".encode()).decode()
        if not re.search(f"{SECRET}|{basic}", self.path + self.headers.get("Authorization", "")):
            return self.send_error(403)
        if (data := self.server.files.get(self.path.partition("?")[0])) is None:
            return self.send_error(404)
        if asked := re.fullmatch(r"bytes=(\d+)-(\d+)", self.headers.get("Range", "")):
            data = data[int(asked[1]) : int(asked[2]) + 1]
        self.send_response(206 if asked else 200)
        self.send_header("Content-Length", str(len(data)))
        self.end_headers()
        if self.command == "GET":
            self.server.sent += len(data)
            self.wfile.write(data)

    do_HEAD = do_GET

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server():
    pytest.importorskip("aiohttp")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.files, server.sent, server.host = {}, 0, f"127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


def test_any_format_goes_in_and_out(memory):
    memory.pipe("/g.edges.gz", gzip.compress(b"0 1\n1 0\n"))
    output("compress memory://g.edges.gz")
    assert values_of(memory.cat("/g.edges.midset")) == [[1], [0]]
    output("decompress memory://g.edges.midset -o memory://g.csv.gz --to edges")
    assert gzip.decompress(memory.cat("/g.csv.gz")) == b"0,1\n1,0\n"
    output("transpose memory://g.edges.midset -o memory://t.midset")
    output("combine or memory://t.midset -o memory://all.midset")
    assert output("query memory://all.midset rank 2") == b"2\n"
    assert output("verify memory://t.midset") == b"memory://t.midset: ok\n"
    assert files() == []


def test_an_output_is_replaced_only_when_asked_and_whole(memory):
    memory.pipe("/x", b"old")
    assert "already exists" in failure("compress -o memory://x", stdin=b"1")
    failure("compress --from lines -f -o memory://x", stdin=b"1\n-1\n")
    assert "is an input too" in failure("compress memory://x -f -o memory://x")
    assert memory.cat("/x") == b"old"
    assert "No such file" in failure("info memory://absent")


def test_an_index_grows_in_place(memory):
    memory.pipe("/x", stored_sets({"a": [1]}))
    Path("new").write_bytes(stored_sets({"a": [2]}))
    output("merge memory://x new -f -o memory://x")
    assert keyed(memory.cat("/x")) == {"a": [1, 2]}


def test_the_url_of_a_local_file_is_that_file():
    Path("ids.txt").write_text("5")
    url = Path("ids.txt").absolute().as_uri()
    assert "is an input too" in failure("compress -f -o ids.txt", url)
    output("compress", url)
    assert files() == ["ids.txt", "ids.txt.midset"]


def test_one_set_is_fetched_without_the_rest(server):
    sets = np.random.default_rng(1).integers(0, 2**32, (8000, 100))
    server.files["/x.midset"] = data = stored_sets(sets)
    header = f'headers={{"Authorization":"{SECRET}"}}'
    line = f"decompress http://{server.host}/x.midset --set 7 -c --storage-option {header}"
    assert list(map(int, output(line).split())) == sorted(sets[7])
    assert server.sent < len(data) / 3


@pytest.mark.parametrize(
    "form", ["http://me:{secret}@{host}/{name}", "http://{host}/{name}?k={secret}"]
)
def test_no_message_shows_a_credential(server, form):
    server.files |= {"/x.midset": stored_sets({"a": [1]}), "/t.jsonl": b"[1,1]\n", "/bad": b"x"}
    x, text, bad, absent = (
        form.format(secret=SECRET, host=server.host, name=name)
        for name in ("x.midset", "t.jsonl", "bad", "absent")
    )
    assert values_of(output("compress -c", text)) == [[1]]
    assert json.loads(output("info --json", x))["sets"] == 1
    for line in [
        *(f"{command} {x}" for command in ["info", "verify", "decompress -c --key b"]),
        *(f"{command} {url}" for command in ["info", "compress -c"] for url in (bad, absent)),
        f"compress -c {text}",
        f"decompress {text}",
        f"merge {x} {text}",
        f"decompress {x} -o {text}",
        f"decompress {x} -f -o {x}",
        f"compress -f {text}",
        f"query {x} rank 1",
        f"query {x} {x}",
        f"info {x} --set={x}",
        x,
    ]:
        result = run(line)
        said = result.out.decode(errors="replace") + result.err
        assert server.host in said, line
        assert SECRET not in said, said


@pytest.mark.parametrize(
    "options",
    [
        f"--storage-optoin=token={SECRET}",
        f"--storage-option {SECRET}",
        f"--storage-option anon=false token={SECRET}",
        f'--storage-options {{"token":"{SECRET}"',
    ],
)
def test_nor_does_a_mistake_in_the_options(options):
    assert SECRET not in failure(f"info memory://x {options}", status=2)
