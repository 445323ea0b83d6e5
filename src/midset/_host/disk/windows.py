"""Opens a file on Windows with a say in what others may do to it, which `open` does not offer.

An ACL is given in Windows' notation for them, SDDL, such as "D:P(A;;FA;;;SY)".
"""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

READ, WRITE, DELETE, READ_ACL = 0x80000000, 0x40000000, 0x10000, 0x20000
SHARE_NOTHING, SHARE_ALL = 0, 7  # reading, writing, and renaming or deleting
CREATE_NEW, OPEN_EXISTING, OPEN_ALWAYS = 1, 3, 4
KEEP_IN_CACHE, DELETE_ON_CLOSE = 0x100, 0x04000000
SHARING_VIOLATION = 32

_DACL, _SDDL_REVISION = 4, 1

if sys.platform == "win32":
    import ctypes
    import msvcrt
    from ctypes import byref
    from ctypes.wintypes import BOOL, DWORD, HANDLE, LPVOID, LPWSTR
    from glob import escape, glob

    class _Attributes(ctypes.Structure):
        _fields_ = (("size", DWORD), ("security", LPVOID), ("is_inherited", BOOL))

    def create_file(
        path: str, rights: int, share: int, disposition: int, flags: int = 0, acl: str | None = None
    ) -> int:
        """A descriptor. It takes the arguments of `CreateFileW`, and fails as `open` does."""
        if "\0" in path:
            raise ValueError("embedded null character")
        create = _library("kernel32").CreateFileW
        create.restype = HANDLE
        with _attributes_with(acl) as attributes:
            handle = create(path, DWORD(rights), share, attributes, disposition, flags, None)
            if handle == HANDLE(-1).value:
                raise _failure(path)
        mode = os.O_RDWR if rights & WRITE else os.O_RDONLY
        return msvcrt.open_osfhandle(handle, mode | os.O_NOINHERIT)

    def move_over(new: str, target: str, stem: str) -> None:
        """Windows does not replace a file that is open, but it renames one that shares all.

        Its new name starts with `stem`. It goes with its last user, or else at a later call.
        """
        try:
            os.replace(new, target)
        except PermissionError:
            if not os.access(target, os.W_OK):
                raise
            os.rename(target, aside := stem + os.urandom(8).hex())
            try:
                os.rename(new, target)
            finally:
                if not os.path.exists(target):
                    os.rename(aside, target)
        for old in glob(escape(stem) + "*"):
            with suppress(OSError):  # `unlink` would refuse a file that is mapped.
                os.close(create_file(old, DELETE, SHARE_ALL, OPEN_EXISTING, DELETE_ON_CLOSE))

    def acl_of(file: str | int) -> str:
        if not isinstance(file, int):
            with open(create_file(file, READ_ACL, SHARE_ALL, OPEN_EXISTING), "rb", 0) as opened:
                return acl_of(opened.fileno())
        calls, size, text = _library("advapi32"), DWORD(), LPWSTR()
        handle, security = HANDLE(msvcrt.get_osfhandle(file)), ctypes.create_string_buffer(1 << 17)
        if not (
            calls.GetKernelObjectSecurity(handle, _DACL, security, len(security), byref(size))
            and calls.ConvertSecurityDescriptorToStringSecurityDescriptorW(
                security, _SDDL_REVISION, _DACL, byref(text), None
            )
        ):
            raise _failure(None)
        try:
            return text.value or ""
        finally:
            _library("kernel32").LocalFree(text)

    @contextmanager
    def _attributes_with(acl: str | None) -> Iterator[Any]:
        """Without an ACL, a new file inherits its folder's."""
        security = LPVOID()
        convert = _library("advapi32").ConvertStringSecurityDescriptorToSecurityDescriptorW
        if acl and not convert(acl, _SDDL_REVISION, byref(security), None):
            raise _failure(None)
        try:
            yield byref(_Attributes(ctypes.sizeof(_Attributes), security, False))
        finally:
            _library("kernel32").LocalFree(security)

    @cache
    def _library(name: str) -> ctypes.WinDLL:
        return ctypes.WinDLL(name, use_last_error=True)

    def _failure(path: str | None) -> OSError:
        code = ctypes.get_last_error()
        error = OSError(None, ctypes.FormatError(code).rstrip("."), path, code)
        if code == SHARING_VIOLATION:  # which errno cannot tell from a lack of rights
            return error
        number = errno.EISDIR if path and os.path.isdir(path) else error.errno or errno.EINVAL
        return OSError(number, os.strerror(number), path)
