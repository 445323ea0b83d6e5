"""A write either replaces the whole file or leaves the old one as it was."""

import errno
import os
import signal
import stat
import subprocess
import sys

import pytest

from midset._host.disk.atomic import replacing
from platforms import needs_fifos, needs_links, needs_modes


@pytest.fixture
def old(tmp_path):
    path = tmp_path / "file"
    path.write_bytes(b"old")
    return path


def write(path, data=b"new"):
    with replacing(path) as file:
        file.write(data)


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


def test_the_old_file_stands_until_the_block_ends(old):
    with replacing(old) as file:
        file.write(b"new")
        file.flush()
        assert old.read_bytes() == b"old"
    assert old.read_bytes() == b"new"
    assert list(old.parent.iterdir()) == [old]


@pytest.mark.parametrize("failure", [ValueError, KeyboardInterrupt])
@pytest.mark.parametrize("name", ["file", "another"])
def test_a_failure_leaves_the_folder_as_it_was(old, name, failure):
    with pytest.raises(failure), replacing(old.with_name(name)) as file:
        file.write(b"new")
        raise failure
    assert old.read_bytes() == b"old"
    assert list(old.parent.iterdir()) == [old]


def test_a_disk_that_fills_at_the_sync_keeps_the_old_file(old, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="No space"):
        write(old)
    assert old.read_bytes() == b"old"
    assert list(old.parent.iterdir()) == [old]


@pytest.mark.parametrize("name", ["file", "another"])
def test_a_kill_leaves_no_partial_file_under_the_name(old, name):
    program = (
        "import os, signal, sys\n"
        "from midset._host.disk.atomic import replacing\n"
        "with replacing(sys.argv[1]) as file:\n"
        "    file.write(bytes(100_000))\n"
        "    os.kill(os.getpid(), signal.SIGTERM)\n"
    )
    done = subprocess.run([sys.executable, "-c", program, old.with_name(name)])
    assert abs(done.returncode) == signal.SIGTERM
    assert old.read_bytes() == b"old"
    assert not old.with_name("another").exists()


@pytest.mark.parametrize("permissions", [0o600, 0o666, 0o444])
@needs_modes
def test_permissions_are_kept_and_never_wider_on_the_way(old, permissions):
    old.chmod(permissions)
    with replacing(old) as file:
        assert stat.S_IMODE(os.fstat(file.fileno()).st_mode) & ~permissions == 0
    assert mode(old) == permissions


@needs_modes
def test_a_new_file_honours_the_umask(tmp_path):
    previous = os.umask(0o027)
    try:
        write(tmp_path / "new")
    finally:
        os.umask(previous)
    assert mode(tmp_path / "new") == 0o640


@pytest.mark.parametrize("name", ["file", "dangling"])
@needs_links
def test_a_symbolic_link_is_followed(old, name):
    link = old.with_name("link")
    link.symlink_to(name)
    write(link)
    assert link.is_symlink()
    assert old.with_name(name).read_bytes() == b"new"


@needs_fifos
def test_a_fifo_is_written_directly(tmp_path):
    fifo = tmp_path / "fifo"
    os.mkfifo(fifo)
    with open(os.open(fifo, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write(fifo)
        assert reader.read() == b"new"
    assert fifo.is_fifo()


def test_the_longest_name_can_be_written(tmp_path):
    path = tmp_path / ("n" * 255)
    write(path)
    assert path.read_bytes() == b"new"


def test_errors_name_the_target(tmp_path):
    with pytest.raises(FileNotFoundError) as caught:
        write(tmp_path / "absent" / "file")
    assert caught.value.filename == str(tmp_path / "absent" / "file")
    with pytest.raises(FileNotFoundError):
        write(f"{tmp_path}/absent/")
    with pytest.raises(PermissionError if os.name == "nt" else IsADirectoryError):
        write(tmp_path)
