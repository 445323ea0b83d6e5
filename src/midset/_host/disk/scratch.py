"""Temporary files for work that memory cannot hold."""

import os
from contextlib import suppress
from tempfile import TemporaryFile
from typing import BinaryIO


def scratch_file(folder: str | None) -> BinaryIO:
    """A file with no name: in `folder` if it will do, since the system's own may be small."""
    if folder is not None and not os.path.realpath(folder).startswith("/dev"):
        with suppress(OSError):
            return TemporaryFile(dir=folder)
    return TemporaryFile()
