"""Windows' own rules on who may use a file, and on files that are read-only or in use."""

import os
import stat
from pathlib import Path

import pytest

from command_line import failure, files, in_empty_folder, output, values_of  # noqa: F401
from midset import Collection
from midset._host.disk import windows
from midset._host.disk.atomic import no_more_open_than, replacing
from midset._host.disk.scratch import scratch_file
from platforms import on_windows

pytestmark = on_windows


def create(name, acl):
    how = windows.WRITE, windows.SHARE_ALL, windows.CREATE_NEW
    os.close(windows.create_file(name, *how, acl=acl))


@pytest.fixture
def private():
    """The ACL of a new file here, without its entries for other users."""
    Path("usual").touch()
    entries = windows.acl_of("usual").replace(")", "").split("(")[1:]
    others = ("WD", "BU", "AU", "BA")
    create("private", "D:P" + "".join(f"({e})" for e in entries if not e.endswith(others)))
    assert windows.acl_of("private") != windows.acl_of("usual")
    return windows.acl_of("private")


def test_a_replaced_file_has_its_acl_from_the_first_byte(private):
    with replacing("private") as file:
        assert windows.acl_of(file.fileno()) == private
    assert windows.acl_of("private") == private
    Collection.write("private", [[1]])
    with Collection.open("private") as sets:
        Collection.merge("private", [sets, sets])
    assert windows.acl_of("private") == private


@pytest.mark.parametrize(
    ("acl", "is_restricted"),
    [
        ("D:AI(A;ID;FA;;;SY)(A;ID;FR;;;BU)", False),
        ("D:PAI(A;;FA;;;SY)", True),
        ("D:AI(D;;FR;;;BG)(A;ID;FR;;;BU)", True),
    ],
)
def test_what_is_made_from_a_restricted_file_is_for_its_owner(acl, is_restricted, monkeypatch):
    Path("input").touch()
    with monkeypatch.context() as patch:  # wine keeps no more of an ACL than a mode can say.
        patch.setattr(windows, "acl_of", lambda file: acl)
        with no_more_open_than(["input"]), replacing("output") as file:
            file.write(b"new")
    assert (windows.acl_of("output") != windows.acl_of("input")) == is_restricted
    assert Path("output").read_bytes() == b"new"


def test_a_read_only_target_is_refused_and_nothing_is_left():
    Path("ids").write_text("1\n")
    Path("out").write_bytes(b"old")
    Path("out").chmod(stat.S_IREAD)
    with pytest.raises(PermissionError, match="read-only"):
        Collection.write("out", [[1]])
    assert "out: the file is read-only" in failure("compress ids -fo out")
    assert (files(), Path("out").read_bytes()) == (["ids", "out"], b"old")


def test_the_output_of_a_read_only_input_can_be_replaced():
    Path("ids").write_text("1\n")
    Path("ids").chmod(stat.S_IREAD)
    output("compress ids")
    assert os.access("ids.midset", os.W_OK)
    output("compress -f ids")
    assert files() == ["ids", "ids.midset"]


def test_a_file_that_another_program_holds_stays_as_it_was():
    Collection.write("sets", [[1]])
    with open("sets", "rb"), pytest.raises(PermissionError) as caught:
        Collection.write("sets", [[2]])
    assert os.path.basename(caught.value.filename) == "sets"
    assert (files(), values_of(Path("sets").read_bytes())) == (["sets"], [[1]])


def test_a_file_that_was_replaced_while_open_goes_when_it_is_closed():
    Collection.write("sets", [[1]])
    with Collection.open("sets") as old:
        Collection.write("sets", [[2]])
        assert list(old) == [{1}]
    assert (files(), values_of(Path("sets").read_bytes())) == (["sets"], [[2]])


def test_nobody_else_can_open_a_scratch_file():
    with scratch_file("."):
        (name,) = files()
        with pytest.raises(PermissionError):
            windows.create_file(name, windows.READ, windows.SHARE_ALL, windows.OPEN_EXISTING)
    assert files() == []
