"""Work goes on in as many threads as will start."""

import threading

import numpy as np
import pytest

from many_sets import stored
from midset import Collection
from midset._collection.pairs import checking
from midset._host.workers import in_order


@pytest.mark.parametrize("allowed", [0, 1])
def test_threads_that_cannot_start_change_nothing(allowed, monkeypatch):
    ids = np.random.default_rng(0).integers(3000, size=(2, 70_000))
    monkeypatch.setattr(checking, "PILE", 20_000)
    expected, start = stored(ids[0], by=ids[1], reorder=True), threading.Thread.start
    before = threading.active_count()

    def start_if_allowed(thread):
        if threading.active_count() >= before + allowed:
            raise RuntimeError("can't start new thread")
        start(thread)

    monkeypatch.setattr(threading.Thread, "start", start_if_allowed)
    assert stored(ids[0], by=ids[1], reorder=True, threads=4) == expected
    sets = Collection.from_bytes(expected)
    assert np.array_equal(sets.to_csr(threads=4)[1], sets.to_csr()[1])


def test_results_keep_their_order_and_an_error_leaves_no_thread():
    before = threading.active_count()
    assert list(in_order(abs, range(-50, 0), 3)) == list(range(50, 0, -1))
    with pytest.raises(ZeroDivisionError):
        list(in_order(lambda x: 1 / x, range(-20, 1000), 3))
    assert threading.active_count() == before
