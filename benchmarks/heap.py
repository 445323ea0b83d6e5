"""The peak heap of a child process."""

import re
import subprocess
import sys
import time
from pathlib import Path

MEGABYTE = 10**6
MEASURABLE = sys.platform == "linux" and Path("/proc/self/status").exists()
NOT_MEASURABLE = "Peak heap is skipped: it needs Linux's /proc.\n"


def peak_heap(*arguments: str | Path) -> int:
    """The most anonymous memory, in bytes, that Python holds when run with these arguments.

    The kernel's own high-water mark includes the pages of mapped files, which are only cache. So
    this samples every millisecond, in which a process can touch a few megabytes at most.
    """
    peak = 0
    with subprocess.Popen([sys.executable, *arguments]) as child:
        status = Path(f"/proc/{child.pid}/status")
        while child.poll() is None:
            if found := re.search(r"RssAnon:\s*(\d+) kB", status.read_text()):
                peak = max(peak, 1024 * int(found[1]))
            time.sleep(0.001)
    if child.returncode:
        raise subprocess.CalledProcessError(child.returncode, child.args)
    return peak
