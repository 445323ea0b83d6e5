"""Opens a file on Windows with a say in what others may do to it, which `open` does not offer."""

import os
import sys

SHARE_NOTHING, SHARE_ALL = 0, 7  # reading, writing, and renaming or deleting
OPEN_EXISTING, OPEN_ALWAYS = 3, 4
DELETE_ON_CLOSE = 0x04000000

_GENERIC_READ = 0x80000000


def create_file(path: str, share: int, disposition: int, flags: int = 0) -> int:
    """A descriptor for reading. The arguments are those of `CreateFileW`."""
    if sys.platform != "win32":
        raise NotImplementedError
    import ctypes
    import msvcrt
    from ctypes.wintypes import DWORD, HANDLE, LPCWSTR, LPVOID

    create = ctypes.WinDLL("kernel32", use_last_error=True).CreateFileW
    create.argtypes, create.restype = [LPCWSTR, DWORD, DWORD, LPVOID, DWORD, DWORD, HANDLE], HANDLE
    handle = create(path, _GENERIC_READ, share, None, disposition, flags, None)
    if handle == HANDLE(-1).value:
        code = ctypes.get_last_error()
        raise OSError(None, ctypes.FormatError(code), path, code)
    return msvcrt.open_osfhandle(handle, os.O_RDONLY | os.O_NOINHERIT)
