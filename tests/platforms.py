"""What some tests need of the system, each with the reason that a system may lack it."""

import os
import sys

import pytest

# A build for another platform has no compiler there, and puts the compiled probes in this folder.
PROBES = os.environ.get("MIDSET_PROBES")
HAS_CAPS = sys.platform == "linux" and "asan" not in os.environ.get("LD_PRELOAD", "")


def _not_on_windows(reason):
    return pytest.mark.skipif(os.name == "nt", reason=f"Windows {reason}")


needs_modes = _not_on_windows("has no permission bits, and no umask")
needs_shell = _not_on_windows("has no POSIX shell, and no /dev/stdout")
needs_links = _not_on_windows("keeps symbolic links for privileged users")
needs_fifos = _not_on_windows("has no FIFOs, and cannot wait on a pipe")
needs_signals = _not_on_windows("cannot send a signal to one process")
needs_quotas = _not_on_windows("has no limit on the size of a process's files")
needs_terminals = _not_on_windows("has no pseudo-terminals")
needs_devices = pytest.mark.skipif(sys.platform != "linux", reason="only Linux has /dev/full")
needs_caps = pytest.mark.skipif(
    not HAS_CAPS, reason="only Linux caps a process's addresses, and a sanitizer reserves terabytes"
)
on_windows = pytest.mark.skipif(os.name != "nt", reason="tests Windows' own rules")
needs_64_bits = pytest.mark.skipif(sys.maxsize < 2**32, reason="its sizes pass 32 bits")


def size(members):
    """The length of a MidSet or a range. On 32 bits, `len` must refuse one that does not fit."""
    count = members.rank(2**64) if hasattr(members, "rank") else members.stop - members.start
    if count <= sys.maxsize:
        return len(members)
    with pytest.raises(OverflowError):
        len(members)
    return count
