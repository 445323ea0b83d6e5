"""A call that reads and replaces one file never loses what another writer put there."""

import gzip
import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from command_line import COMMAND, ENVIRONMENT, failure, in_empty_folder, output  # noqa: F401
from many_sets import stored
from midset import Collection
from midset._collection.merging import files
from midset._host.disk.locks import locked
from platforms import needs_links, needs_quotas

CHANGED = "has changed since it was read"


def sets_at(path):
    return [set(each) for each in Collection.from_bytes(Path(path).read_bytes())]


def write_each(**members):
    for name, member in members.items():
        Collection.write(name, [[member]])


@pytest.fixture
def meanwhile(monkeypatch):
    """Has another thread do something just before the next write replaces its file."""

    def arrange(action, *arguments):
        sync = os.fsync

        def overtaken(*given):
            monkeypatch.setattr(os, "fsync", sync)
            with ThreadPoolExecutor(1) as other:
                other.submit(action, *arguments).result()
            return sync(*given)

        monkeypatch.setattr(os, "fsync", overtaken)

    return arrange


@pytest.mark.parametrize(
    "merge",
    [lambda: Collection.merge("x", ["x", "a"]), lambda: output("merge x a -f -o x")],
    ids=["library", "command"],
)
def test_a_merge_of_paths_that_is_overtaken_starts_again(merge, meanwhile):
    write_each(x=0, a=1, b=2)
    meanwhile(Collection.merge, "x", ["x", "b"])
    merge()
    assert sets_at("x") == [{0, 1, 2}]
    assert sorted(os.listdir()) == ["a", "b", "x"]


CALLS = {
    "merge": lambda c: Collection.merge("x", [c, "a"]),
    "merge with the path too": lambda c: Collection.merge("x", [c, "x"]),
    "write": lambda c: Collection.write("x", c, reorder=False),
    "write by key": lambda c: Collection.write("x", c.by_key),
    "write a generator": lambda c: Collection.write("x", (each | {5} for each in c)),
    "write by position": lambda c: Collection.write("x", (c[i] for i in [0])),
    "write members": lambda c: Collection.write("x", (c.members(i) for i in [0])),
    "transpose": lambda c: c.transpose("x"),
}


@pytest.mark.parametrize("when", ["before", "during"])
@pytest.mark.parametrize("call", CALLS)
def test_an_open_collection_is_not_written_over_a_newer_file(call, when, meanwhile):
    for name in "xa":
        Collection.write(name, {"key": [1]})
    with Collection.open("x") as old:
        assert old.members(0) == [1]
        if when == "before":
            Collection.write("x", {"key": [1, 2]})
        else:
            meanwhile(Collection.write, "x", {"key": [1, 2]})
        with pytest.raises(OSError, match=CHANGED):
            CALLS[call](old)
    assert sets_at("x") == [{1, 2}]


@pytest.mark.parametrize("call", CALLS)
def test_an_open_collection_can_replace_its_own_file(call):
    for name in "xa":
        Collection.write(name, {"key": [1]})
    with Collection.open("x") as old:
        CALLS[call](old)
        assert old[0] == {1}
    assert sets_at("x") in ([{1}], [{1, 5}], [set(), {0}])


def test_what_loses_nothing_is_allowed():
    write_each(x=0, a=1)
    old = Collection.open("x")
    for block in 16, 64:
        Collection.write("x", old, block=block)
    Collection.merge("x", [old, "a"])
    with pytest.raises(OSError, match=CHANGED):
        Collection.write("x", old)
    Collection.write("elsewhere", old)
    Collection.write("x", [[7]])
    os.unlink("x")
    Collection.write("x", old)
    assert sets_at("x") == sets_at("elsewhere") == [{0}]


@needs_links
def test_a_file_is_known_under_any_name():
    write_each(x=0)
    os.symlink("x", "link")
    old = Collection.open("link")
    write_each(x=1)
    with pytest.raises(OSError, match=CHANGED):
        Collection.merge(os.path.abspath("x"), [old])


@pytest.mark.parametrize("name", ["x.gz", "x"])
def test_the_command_fails_where_it_cannot_start_again(name, meanwhile):
    def replace(member):
        Path("new").write_bytes(gzip.compress(stored([[member]])))
        os.replace("new", name)

    write_each(a=1)
    replace(0)
    meanwhile(replace, 2000)
    assert CHANGED in failure(f"merge {name} a -f -o {name}")
    assert gzip.decompress(Path(name).read_bytes()) == stored([[2000]])


def test_threads_and_processes_all_add_their_share():
    write_each(x=0, **{f"a{i}": i for i in range(1, 12)})
    lines = [f"merge x a{i} -f -o x".split() for i in (1, 2, 3)]
    processes = [subprocess.Popen([*COMMAND, *line], env=ENVIRONMENT) for line in lines]
    while any(each.poll() is None for each in processes):
        with ThreadPoolExecutor(8) as pool:
            list(pool.map(lambda i: Collection.merge("x", ["x", f"a{i}"]), range(4, 12)))
        threading.Event().wait(0.1)
    assert [each.returncode for each in processes] == [0, 0, 0]
    assert sets_at("x") == [set(range(12))]


def test_the_lock_keeps_writers_out_until_its_holder_dies():
    write_each(x=0)
    script = (
        "import os; from midset._host.disk.locks import locked\n"
        "with locked(os.path.realpath('x')): print(flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], env=ENVIRONMENT, **pipes) as holder:
        holder.stdout.readline()
        writer = threading.Thread(target=write_each, kwargs={"x": 1})
        writer.start()
        writer.join(0.2)
        assert sets_at("x") == [{0}]
        holder.kill()
    writer.join()
    with locked(os.path.realpath("x")):
        assert sets_at("x") == [{1}]
    assert os.listdir() == ["x"]


@pytest.mark.parametrize("counts", [False, True])
def test_a_merge_in_stages_gives_the_same_file(counts, monkeypatch):
    names = [f"in{i}" for i in range(11)]
    for i, name in enumerate(names):
        Collection.write(name, {f"k{i % 4}": [i, 50, 60]} if i else {}, 99 - i, 32, counts=counts)
    Collection.merge("whole", names, remove=[60])
    monkeypatch.setattr(files, "_MOST_AT_ONCE", 3)
    Collection.merge("staged", names, remove=[60])
    assert Path("staged").read_bytes() == Path("whole").read_bytes()
    Collection.write("numbers", {5: [1]}, counts=counts)
    with pytest.raises(ValueError, match="input 1 has string keys and input 9 has integer"):
        Collection.merge("bad", [*names[:9], "numbers"])


@needs_quotas
@pytest.mark.parametrize(
    "call", ["Collection.merge('all', names)", "sys.exit(main(['merge', *names, '-o', 'all']))"]
)
def test_more_files_than_may_be_open(call):
    for i in range(60):
        Path(f"in{i}").write_bytes(stored([[i]]))
    script = (
        "import os, resource, sys; from midset import Collection; from midset._cli import main\n"
        f"resource.setrlimit(resource.RLIMIT_NOFILE, (24, 24)); names = os.listdir(); {call}"
    )
    subprocess.run([sys.executable, "-c", script], env=ENVIRONMENT, check=True)
    assert sets_at("all") == [set(range(60))]


@pytest.mark.parametrize("place", ["x", "memory://updates/x"])
def test_a_file_object_of_fsspec_is_not_written_over_a_newer_file(place):
    fsspec = pytest.importorskip("fsspec")
    if place == "x" and os.name == "nt":
        pytest.skip("Windows does not replace a file that another library has open")
    write_each(a=1)
    Collection.write(place, [[0]])
    with fsspec.open(place) as file:
        old = Collection.open(file)
        assert old[0] == {0}
        Collection.merge(place, [old, "a"])
        with pytest.raises(OSError, match=CHANGED):
            Collection.write(place, old)
    assert Collection.open(place)[0] == {0, 1}


def test_a_merge_at_a_url_that_is_overtaken_while_it_reads_starts_again(monkeypatch):
    pytest.importorskip("fsspec")
    url, merged = "memory://updates/y", files.merged
    Collection.write(url, {"old": [0]})
    Collection.write("a", {"mine": [1]})

    def overtaken(*arguments):
        monkeypatch.setattr(files, "merged", merged)
        with ThreadPoolExecutor(1) as other:
            other.submit(Collection.write, url, {"old": [0], "theirs": [2]}).result()
        return merged(*arguments)

    monkeypatch.setattr(files, "merged", overtaken)
    Collection.merge(url, [url, "a"])
    assert dict(Collection.open(url).by_key) == {"mine": {1}, "old": {0}, "theirs": {2}}
