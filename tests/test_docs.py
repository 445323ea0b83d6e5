"""Every example in the README and the manual runs, and every link in them leads somewhere."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(python|console)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def pages(wanted):
    chosen = [page for page in PAGES if wanted(page.read_text(encoding="utf-8"))]
    return pytest.mark.parametrize("page", chosen, ids=lambda page: page.name)


def run_session(session):
    """Lines that start with `$ ` are commands, and the others what they print."""
    shell = f'midset() {{ "{sys.executable}" -m midset "$@"; }}; set -o pipefail; '
    paths = [os.path.abspath(path) for path in sys.path if path]
    for step in re.split(r"^\$ ", session, flags=re.MULTILINE)[1:]:
        command, _, expected = step.partition("\n")
        result = subprocess.run(
            ["bash", "-c", shell + command],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(paths)},
        )
        assert result.stdout == expected, command


@pages(BLOCK.search)
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, namespace = page.read_text(encoding="utf-8"), {}
    for optional in ("duckdb", "numba", "pandas", "polars", "pyarrow", "pyroaring", "scipy"):
        if f"import {optional}" in text or f"from {optional}" in text:
            pytest.importorskip(optional)
    for language, code in BLOCK.findall(text):
        if language == "python":
            exec(compile(code, page.name, "exec"), namespace)
        elif os.name == "nt":
            pytest.skip("Windows has no POSIX shell for the rest of the page")
        else:
            run_session(code)


@pages(lambda text: "](" in text)
def test_links(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_first_example_of_the_readme():
    script = ROOT / "examples" / "unicode_classes.py"
    assert f"examples/{script.name}" in (ROOT / "README.md").read_text(encoding="utf-8")
    output = subprocess.check_output([sys.executable, script], text=True)
    assert "bits per integer" in output
    assert output.endswith("restored exactly.\n")
