"""Collections at URLs: in fsspec's memory, and on a server that the test starts on loopback."""

import pickle
import sys
import traceback
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np
import pytest

from many_sets import stored
from midset import Collection, CorruptDataError
from midset._host.redaction import redacted, without_credentials
from midset._host.urls import is_url
from readers import rows
from sources import serving

fsspec = pytest.importorskip("fsspec")

SETS = np.random.default_rng(0).integers(1, 2**16, (40_000, 10)).cumsum(axis=1)


@cache
def large(shift=0):
    return stored(SETS + shift)


@pytest.fixture
def server():
    pytest.importorskip("aiohttp")
    with serving() as server:
        server.files["/large"] = large()
        yield server


@pytest.fixture(params=["memory", "http", "file"])
def folder(request, tmp_path):
    if request.param == "http":
        return request.getfixturevalue("server").url
    return f"memory://{tmp_path.name}" if request.param == "memory" else tmp_path.as_uri()


def test_writing_opening_merging_and_transposing(folder, tmp_path):
    Collection.write(f"{folder}/a", {"x": [1], "y": [2]})
    Collection.write(local := tmp_path / "b", {"y": [3]})
    Collection.merge(f"{folder}/a", [f"{folder}/a", local])
    c = Collection.open(f"{folder}/a")
    assert c.by_key == {"x": {1}, "y": {2, 3}}
    c.transpose(f"{folder}/t")
    assert rows(Collection.open(f"{folder}/t")) == [[], [0], [1], [1]]
    with pytest.raises(FileNotFoundError):
        Collection.open(f"{folder}/absent")


def test_a_failed_write_leaves_the_old_file(folder):
    Collection.write(url := f"{folder}/a", [[1]])
    with pytest.raises(ValueError, match="-1"):
        Collection.write(url, [[2], [-1]])
    assert rows(Collection.open(url)) == [[1]]


def test_an_upload_that_is_interrupted_is_discarded(monkeypatch, tmp_path):
    Collection.write(url := f"memory://{tmp_path.name}", [[1]])

    def interrupted(source, target, size):
        target.write(source.read(5))
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("shutil.copyfileobj", interrupted)
        Collection.write(url, [[2]])
    assert rows(Collection.open(url)) == [[1]]


def test_a_newer_file_is_not_written_over(folder):
    Collection.write(url := f"{folder}/a", [[1]])
    old = Collection.open(url)
    old.to_csr()
    Collection.write(url, [[1, 2]])
    with pytest.raises(OSError, match="has changed since it was read"):
        Collection.merge(url, [old])
    assert rows(Collection.open(url)) == [[1, 2]]


def test_merges_at_once_lose_nothing(folder):
    Collection.write(url := f"{folder}/a", [[0]])
    parts = [Collection.from_bytes(stored([[k]])) for k in range(1, 7)]
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda part: Collection.merge(url, [url, part]), parts))
    assert rows(Collection.open(url)) == [list(range(7))]


def test_it_pickles_as_its_url_and_notices_a_change(server):
    options = {"headers": {"X-Token": "t"}}
    pickled = pickle.dumps(Collection.open(f"{server.url}/large", storage_options=options))
    assert len(pickled) < 300
    assert pickle.loads(pickled).members(5).tolist() == SETS[5].tolist()
    Collection.write(f"{server.url}/large", [[1]], storage_options=options)
    assert server.tokens == {"t"}
    with pytest.raises(ValueError, match="has changed since"):
        pickle.loads(pickled)


def test_one_set_moves_a_small_part(server):
    assert Collection.open(f"{server.url}/large").members(20_000).tolist() == SETS[20_000].tolist()
    assert sum(server.sent) < len(large()) / 4


@pytest.mark.parametrize("lack", [{"has_ranges": False}, {"has_sizes": False}, {"longest": 9000}])
def test_servers_that_do_less(server, lack):
    vars(server).update(lack)
    c = Collection.open(url := f"{server.url}/large")
    assert np.array_equal(c.to_csr()[1], SETS.ravel())
    assert np.array_equal(pickle.loads(pickle.dumps(c)).members(9), SETS[9])
    Collection.merge(url, [c, Collection.from_bytes(stored([[0]]))])
    assert Collection.open(url)[0] == {0, *SETS[0].tolist()}


def test_a_failed_request_can_be_tried_again(server):
    c = Collection.open(f"{server.url}/large")
    server.refusal = 503
    with pytest.raises(OSError, match="503"):
        c.members(20_000)
    server.refusal = None
    assert c.members(20_000).tolist() == SETS[20_000].tolist()


@pytest.mark.parametrize("new", [lambda: large(1), lambda: large()[:1000], lambda: stored([[1]])])
def test_a_file_that_is_cut_or_replaced(server, new):
    c = Collection.open(f"{server.url}/large")
    server.files["/large"] = new()
    with pytest.raises(CorruptDataError):
        c.members(20_000)


def told(call):
    with pytest.raises((OSError, ValueError)) as caught:
        call()
    assert caught.value.__context__ is None or isinstance(caught.value, CorruptDataError)
    return "".join(traceback.format_exception(caught.value)) + repr(caught.value)


@pytest.mark.parametrize("refusal", [403, 404, 500])
def test_no_message_has_a_credential(server, refusal):
    url = server.url.replace("://", "://alice:hunter2@") + "/large?signature=sesame"
    options = {"headers": {"X-Token": "swordfish"}}
    c = Collection.open(url, storage_options=options)
    pickled, server.files["/large"] = pickle.dumps(c), stored([[1]])
    messages = [told(lambda: pickle.loads(pickled))]
    server.refusal = refusal
    messages += [
        told(lambda: c.members(20_000)),
        told(lambda: Collection.open(url, storage_options=options)),
        told(lambda: Collection.write(url, [[1]], storage_options=options)),
        told(lambda: Collection.merge(url, [url], storage_options=options)),
        told(lambda: Collection.open(url.replace("http", "unheardof"))),
    ]
    for message in messages:
        assert "/large" in message
        assert not any(word in message for word in ("alice", "hunter2", "sesame", "swordfish"))


def test_a_refusal_is_not_called_a_missing_file(server):
    server.refusal = 403
    with pytest.raises(PermissionError):
        Collection.open(f"{server.url}/large")


@pytest.mark.parametrize(
    ("url", "shown"),
    [
        ("s3://bucket/key", "s3://bucket/key"),
        ("ftp://me:p/a#s@s@host/x", "ftp://***@host/x"),
        ("ftp://me:pa?ss@host/x", "ftp://***"),
        ("zip://a::https://me:pw@host/x?sig=1", "zip://a::https://***@host/x?***"),
    ],
)
def test_what_is_shown_of_a_url(url, shown):
    assert without_credentials(url) == shown


def test_parts_and_other_forms_of_a_credential_are_hidden():
    text = redacted("port 'pa' of key AKIA1 at open", "ftp://me:pa/ss@host", {"a": {"b": "AKIA1"}})
    assert text == "port '***' of key *** at open"


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no colon in a name")
def test_a_local_name_that_looks_like_a_url(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    name = "memory://looks/like"
    assert is_url(name) and not is_url("C://folder/file")
    (tmp_path / "memory:" / "looks").mkdir(parents=True)
    Collection.write(name, [[7]])
    assert rows(Collection.open(name)) == rows(Collection.open(tmp_path / name)) == [[7]]
    assert not fsspec.filesystem("memory").exists(name)


def test_without_fsspec(monkeypatch):
    monkeypatch.setitem(sys.modules, "fsspec.core", None)
    with pytest.raises(ImportError, match=r"midset\[fsspec\]"):
        Collection.open("memory://any")
