"""A broken installation is an ImportError, and never a slow one."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import midset
from midset._kernel import dispatch

KERNEL = {"none": "portable"}.get(dispatch.name(), dispatch.name())


@pytest.mark.parametrize("missing", ["*", KERNEL, "dispatch", "stored", "_bitio"])
def test_a_missing_extension_is_an_import_error(missing, tmp_path):
    without = shutil.ignore_patterns(f"{missing}.*so", f"{missing}.*pyd")
    shutil.copytree(Path(midset.__file__).parent, tmp_path / "midset", ignore=without)
    code = "try: import midset\nexcept ImportError as error: print(error)"
    result = subprocess.run(
        [sys.executable, "-c", code],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path)},
        capture_output=True,
        text=True,
        check=True,
    )
    assert "midset." in result.stdout
    assert missing.strip("*") in result.stdout
