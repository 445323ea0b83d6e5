"""Nobody gains access to data by its being written anew."""

import os
import stat
import struct

import pytest

from midset._host.disk.access import Access
from midset._host.disk.atomic import no_more_open_than, replacing

ACL, DEFAULT_ACL = "system.posix_acl_access", "system.posix_acl_default"
STRANGER = 54321

pytestmark = pytest.mark.skipif(
    not hasattr(os, "setxattr"),
    reason="only Linux has POSIX ACLs",
)
needs_root = pytest.mark.skipif(
    hasattr(os, "geteuid") and os.geteuid() != 0, reason="only root can give a file away"
)


@pytest.fixture
def old(tmp_path):
    previous = os.umask(0o022)
    (tmp_path / "old").write_bytes(b"old")
    yield tmp_path / "old"
    os.umask(previous)


def write(path, *origins):
    with no_more_open_than(map(str, origins)), replacing(path) as file:
        file.write(b"new")
    return Access.of(path)


def set_acl(path, name=ACL, *, stranger, group, other):
    entries = [(1, 6, -1), (2, stranger, STRANGER), (4, group, -1), (16, 6, -1), (32, other, -1)]
    try:
        os.setxattr(path, name, b"\2\0\0\0" + b"".join(struct.pack("<HHi", *e) for e in entries))
    except OSError:
        pytest.skip("the file system has no ACLs")


def refuse_chown(monkeypatch, *, groups):
    real = os.fchown

    def fchown(descriptor, owner, group):
        if owner != -1 or groups:
            raise PermissionError
        real(descriptor, owner, group)

    monkeypatch.setattr(os, "fchown", fchown)


def test_an_acl_is_kept(old):
    set_acl(old, stranger=6, group=0, other=0)
    before = Access.of(old)
    assert write(old) == before


def test_the_default_acl_of_the_folder_lets_nobody_in(old):
    old.chmod(0o640)
    set_acl(old.parent, DEFAULT_ACL, stranger=6, group=4, other=0)
    assert write(old)[2:4] == write(old.with_name("new"), old)[2:4] == (0o640, None)


@pytest.mark.parametrize("rights", [(6, 0, 0), (0, 4, 4)])
def test_a_new_file_does_not_take_the_mask_of_an_acl_for_the_rights_of_the_group(old, rights):
    set_acl(old, **dict(zip(["stranger", "group", "other"], rights, strict=True)))
    assert write(old.with_name("new"), old).mode == 0o600


@needs_root
def test_the_group_is_kept_though_the_owner_cannot_be(old, monkeypatch):
    os.chown(old, STRANGER, STRANGER)
    old.chmod(0o660)
    assert write(old) == Access(STRANGER, STRANGER, 0o660, None)
    old.chmod(0o660 | stat.S_ISUID)
    refuse_chown(monkeypatch, groups=False)
    assert write(old) == Access(0, STRANGER, 0o660, None)
    assert write(old.with_name("new"), old) == Access(0, STRANGER, 0o640, None)


@needs_root
@pytest.mark.parametrize(("given", "expected"), [(0o660, 0o600), (0o664, 0o644), (0o604, 0o600)])
def test_another_group_gets_only_what_everybody_had(old, monkeypatch, given, expected):
    os.chown(old, 0, STRANGER)
    old.chmod(given)
    refuse_chown(monkeypatch, groups=True)
    assert write(old.with_name("new"), old).mode == write(old).mode == expected
