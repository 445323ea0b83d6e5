"""What some tests need of the system, each with the reason that a system may lack it."""

import os
import sys

import pytest


def _not_on_windows(reason):
    return pytest.mark.skipif(os.name == "nt", reason=f"Windows {reason}")


needs_modes = _not_on_windows("has no permission bits, and no umask")
needs_shell = _not_on_windows("has no POSIX shell, and no /dev/stdout")
needs_links = _not_on_windows("keeps symbolic links for privileged users")
needs_fifos = _not_on_windows("has no FIFOs, and cannot wait on a pipe")
needs_signals = _not_on_windows("cannot send a signal to one process")
needs_quotas = _not_on_windows("has no limit on the size of a process's files")
on_windows = pytest.mark.skipif(os.name != "nt", reason="tests Windows' own rules")
needs_64_bits = pytest.mark.skipif(sys.maxsize < 2**32, reason="its sizes pass 32 bits")
