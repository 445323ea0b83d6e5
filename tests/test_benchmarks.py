"""The benchmarks run on tiny data, with whichever peers are installed. No time is judged."""

import sys
from math import comb, log2

import numpy as np
import pytest

from benchmarks import heap, peers
from benchmarks.__main__ import SECTIONS, main
from benchmarks.codec import Codec, WrongAnswerError
from benchmarks.corpora import Corpus

TINY = ["--scale", "0.001", "--repeats", "1"]


@pytest.mark.parametrize("section", SECTIONS)
def test_each_section_prints_tables_with_figures(section, capsys):
    if section == "forms":
        pytest.importorskip("Cython", reason="needs Cython, and a C compiler that it can start")
    if section == "edges" and not heap.MEASURABLE:
        pytest.skip("it measures only the heap, by a /proc that only Linux has")
    if section == "parquet":
        pytest.importorskip("pyarrow")
    main([*TINY, "--only", section])
    tables = capsys.readouterr().out.split("### ")[1:]
    assert tables
    assert all("--: |\n|" in table for table in tables)


def test_missing_peers_are_reported_and_skipped(monkeypatch, capsys):
    for package in peers.PACKAGES.values():
        monkeypatch.setitem(sys.modules, package, None)
    main([*TINY, "--corpus", "runs"])
    output = capsys.readouterr().out
    assert f"Skipped, as not installed: {', '.join(peers.PACKAGES.values())}." in output
    assert "| midset, scalar |" in output
    assert "| pcodec" not in output


def test_a_folder_of_corpora_is_measured_and_plotted(tmp_path, capsys):
    pytest.importorskip("matplotlib")
    np.array([1, 100, 3, 5, 6, 99, 0, 1, 7], "<u4").tofile(tmp_path / "mine.docs")
    main([str(tmp_path), *TINY, "--only", "speed", "--plot", str(tmp_path / "plot.png")])
    assert "Size and speed: mine\n\nSets: 2. Integers: 4." in capsys.readouterr().out
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


def test_a_folder_without_corpora_is_an_error(tmp_path, capsys):
    with pytest.raises(SystemExit):
        main([str(tmp_path)])
    assert "holds no file that ends in .docs" in capsys.readouterr().err


def test_the_other_build_is_the_one_that_is_named(tmp_path, capsys):
    options = [*TINY, "--corpus", "runs", "--only", "builds", "--beside", str(tmp_path)]
    with pytest.raises(SystemExit):
        main(options)
    assert "nor a folder that holds midset" in capsys.readouterr().err
    (tmp_path / "midset").mkdir()
    (tmp_path / "midset" / "__init__.py").touch()
    with pytest.raises(RuntimeError, match="failed at bits"):
        main(options)


def test_a_codec_that_loses_a_bit_is_not_timed():
    corpus = Corpus("wide", 2**64, [np.array([1, 2**63 + 1], np.uint64)])
    with pytest.raises(WrongAnswerError, match="lossy, set 0 of wide"):
        Codec("lossy", bytes, lambda data: [1, 2**63]).verified(corpus)


@pytest.mark.parametrize("universe", [50, 10**6, 2**32])
def test_the_counting_bound(universe):
    corpus = Corpus("any", universe, [np.arange(50, dtype=np.uint32)])
    assert corpus.counting_bound() == pytest.approx(log2(comb(universe, 50)) / 50, abs=1e-3)


@pytest.mark.skipif(not heap.MEASURABLE, reason="only Linux has /proc")
def test_the_heap_counts_allocations_but_not_mapped_files(tmp_path):
    size, path = 50 * heap.MEGABYTE, tmp_path / "zeros"
    path.write_bytes(bytes(size))
    script = (
        "import mmap, sys, time; file = open(sys.argv[1], 'r+b');"
        "mapped = mmap.mmap(file.fileno(), 0); copy = mapped[:]; time.sleep(0.3)"
    )
    assert size <= heap.peak_heap("-c", script, path) < 2 * size
