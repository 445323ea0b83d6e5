"""Every module can be imported, and a broken installation fails, and is never just slow."""

import os
import pkgutil
import shutil
import subprocess
import sys
import sysconfig
from importlib import import_module
from pathlib import Path

import pytest

import midset
from midset._engine import kernel
from midset._engine.kernel import dispatch

KERNEL = {"none": "portable"}.get(dispatch.name(), dispatch.name())


def test_a_kernel_that_this_processor_cannot_run_can_be_imported():
    names = {module.name for module in pkgutil.iter_modules(kernel.__path__)} - {"dispatch"}
    usable = {name for name in names if import_module(f"midset._engine.kernel.{name}").KERNEL}
    assert usable == {"portable", *dispatch.available()[1:]}


@pytest.mark.parametrize("missing", ["*", KERNEL, "dispatch", "stored", "streams"])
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


@pytest.mark.skipif(not sysconfig.get_config_var("Py_GIL_DISABLED"), reason="this Python has a GIL")
def test_importing_every_module_leaves_the_gil_off():
    package = Path(midset.__file__).parent
    compiled = [path for path in package.rglob("*") if path.suffix in (".so", ".pyd")]
    assert len(compiled) > 50
    names = [
        ".".join(path.relative_to(package.parent).parts).rsplit(".", 2)[0] for path in compiled
    ]
    code = f"import sys, midset, {', '.join(names)}; print(sys._is_gil_enabled())"
    environment = os.environ | {"PYTHONPATH": str(package.parent)}
    environment.pop("PYTHON_GIL", None)
    assert subprocess.check_output([sys.executable, "-c", code], env=environment).split() == [
        b"False"
    ]
