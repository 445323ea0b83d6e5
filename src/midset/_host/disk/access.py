"""Who may use a file that midset writes: nobody who could not use the one that it comes from."""

import errno
import os
import stat
import struct
import sys
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from midset._host.disk import windows
from midset._host.disk.locks import once_in_place

_ACL = "system.posix_acl_access"
_ACL_ENTRY = struct.Struct("<HHI")  # its kind, its rights, and its user or group
_ACL_OWNER = 1

# On Windows: the file's owner, the system and the administrators, whatever the folder allows.
_OWNER_ONLY = "D:P(A;;FA;;;OW)(A;;FA;;;SY)(A;;FA;;;BA)"


class Access(NamedTuple):
    owner: int
    group: int
    mode: int
    acl: bytes | None  # With one, the mode has its mask in the place of the group's rights.
    windows_acl: str = ""  # It is empty where the file system has none.

    @classmethod
    def of(cls, file: str | int | os.PathLike[str]) -> "Access":
        return cls._of(file) if isinstance(file, int) else once_in_place(cls._of, os.fspath(file))

    @classmethod
    def _of(cls, file: str | int) -> "Access":
        status, acl, windows_acl = os.stat(file), None, ""
        if sys.platform == "win32":
            try:
                windows_acl = windows.acl_of(file)
            except FileNotFoundError:
                raise
            except OSError as error:
                windows_acl = _OWNER_ONLY if isinstance(error, PermissionError) else ""
        if hasattr(os, "getxattr"):
            with suppress(OSError):
                acl = os.getxattr(file, _ACL)
        return cls(status.st_uid, status.st_gid, stat.S_IMODE(status.st_mode), acl, windows_acl)

    def plain_mode(self, group: int | None) -> int:
        """The widest mode that lets nobody new in, on a file of `group` that has no ACL."""
        if group == self.group and self.acl is None:
            return self.mode & 0o777
        least = self.mode & self.mode >> 3 & 0o7
        for kind, rights, _ in _ACL_ENTRY.iter_unpack((self.acl or b"")[4:]):
            least &= 0o7 if kind == _ACL_OWNER else rights
        return self.mode & 0o700 | least << 3 | least


if sys.platform == "win32":

    def create(path: str, target: str, old: Access | None, origins: list[Access]) -> int:
        """A file to take the place of `target`. It has its ACL from the start."""
        if old:
            _check_replaceable(target, old)
            acl = old.windows_acl
        else:
            acl = _OWNER_ONLY if any(_is_restricted(each.windows_acl) for each in origins) else ""
        return windows.create_file(
            path, windows.WRITE, windows.SHARE_ALL, windows.CREATE_NEW, acl=acl
        )

    def _check_replaceable(path: str, access: Access) -> None:
        """Otherwise the new file, with the same ACL, could be neither renamed nor deleted."""
        if not access.mode & stat.S_IWRITE:
            raise PermissionError(errno.EACCES, "the file is read-only")
        try:
            how = windows.DELETE, windows.SHARE_ALL, windows.OPEN_EXISTING
            os.close(windows.create_file(path, *how))
        except FileNotFoundError:  # Another writer is replacing it.
            pass
        except PermissionError as error:
            if error.winerror != windows.SHARING_VIOLATION:  # Its user may have gone by the end.
                raise

    def _is_restricted(acl: str) -> bool:
        """Whether it is protected from its folder's, or denies somebody something."""
        return "P" in acl.partition("(")[0] or "(D;" in acl

else:

    def create(path: str, target: str, old: Access | None, origins: list[Access]) -> int:
        """A file to take the place of `target`, which `inherit` or `share` opens up once whole."""
        mode = old.mode & 0o600 if old else widest_mode(origins)  # less the umask, as for open()
        return os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode)


def inherit(descriptor: int, old: Access) -> None:
    """Give a private file the access of the one that it replaces, as far as this user can."""
    if not hasattr(os, "fchown"):
        return
    for owner, group in (-1, old.group), (old.owner, -1):
        with suppress(OSError):
            os.fchown(descriptor, owner, group)
    new = os.fstat(descriptor)
    _drop_acl(descriptor)
    mode = old.plain_mode(new.st_gid)
    if old.acl is not None and new.st_gid == old.group:
        with suppress(OSError):
            os.setxattr(descriptor, _ACL, old.acl)
            mode = old.mode & 0o777
    if (new.st_uid, new.st_gid) == (old.owner, old.group):
        mode |= old.mode & ~0o777
    with suppress(OSError):
        os.fchmod(descriptor, mode)


def widest_mode(origins: Iterable[Access], group: int | None = None) -> int:
    """For a new file of `group` that holds data from these files. Its maker has read them."""
    mode = 0o666
    for origin in origins:
        mode &= origin.plain_mode(group) | stat.S_IRUSR
    return mode


def share(descriptor: int, origins: list[Access]) -> None:
    """Open a new file, made with `widest_mode(origins)`, to the group that shares its origins."""
    if not hasattr(os, "fchown") or widest_mode(origins) & stat.S_IROTH:
        return
    _drop_acl(descriptor)
    group = origins[0].group
    with suppress(OSError):
        if widest_mode(origins, group) & stat.S_IRGRP:
            os.fchown(descriptor, -1, group)
        os.fchmod(descriptor, widest_mode(origins, os.fstat(descriptor).st_gid) & ~_umask())


def _drop_acl(descriptor: int) -> None:
    """A new file takes its folder's default ACL, which may name anybody."""
    if hasattr(os, "removexattr"):
        with suppress(OSError):
            os.removexattr(descriptor, _ACL)


def _umask() -> int:
    mask = os.umask(0o077)
    os.umask(mask)
    return mask
