"""find_order: what it lists, that the order is a good one, and that it is always the same."""

import _thread
import io
import signal
import threading
import zlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from midset import Collection, LimitError, MidSet, find_order
from midset._collection.ordering import memory as ordering_memory
from midset._collection.ordering import threads as ordering_threads
from midset._collection.ordering.finding import order_of
from midset._collection.parts import Batch
from midset._host import progress

few_sets = st.lists(st.sets(st.integers(0, 70)).map(sorted), max_size=30)


def scrambled(count, salt=0):
    """A permutation that no release of NumPy can change."""
    return sorted(range(count), key=lambda i: zlib.crc32(f"{salt} {i**3}".encode()))


def grid(side):
    """The neighbours of each square of a board, whose squares are numbered at random."""
    name = np.array(scrambled(side * side)).reshape(side, side)
    rows = [[] for _ in range(side * side)]
    for these, those in ((name[1:], name[:-1]), (name[:, 1:], name[:, :-1])):
        for this, that in zip(these.ravel().tolist(), those.ravel().tolist(), strict=True):
            rows[this].append(that)
            rows[that].append(this)
    return [sorted(row) for row in rows]


def as_batch(sets):
    values = np.array([value for each in sets for value in each], np.uint64)
    return Batch(np.cumsum([0, *map(len, sets)], dtype=np.int64), values)


def renumbered(sets, order):
    new = {old: new for new, old in enumerate(order.tolist())}
    return [sorted(new[old] for old in each) for each in sets]


def runs(sets):
    return sum(1 + int((np.diff(each) > 1).sum()) for each in sets)


@given(few_sets)
def test_dense_ids_are_all_listed_with_the_unused_last(sets):
    used, order = set().union(*sets), find_order(sets).tolist()
    assert sorted(order) == list(range(max(used, default=-1) + 1))
    assert order[len(used) :] == sorted(set(order) - used)
    assert sorted(order_of(as_batch(sets), False, 1).tolist()) == sorted(used)


@given(few_sets)
def test_a_graph_has_all_its_nodes_listed(sets):
    nodes = list(range(max([len(sets), *(each[-1] + 1 for each in sets if each)])))
    assert sorted(find_order(sets, graph=True).tolist()) == nodes
    assert sorted(order_of(as_batch(sets), True, 1).tolist()) == nodes


@given(few_sets, st.sampled_from([2**22, 2**32 - 35, 2**57]), st.sampled_from([1, 2**50]))
def test_sparse_ids_get_the_order_of_their_ranks(sets, start, step):
    used = len(set().union(*sets))
    spread = [[start + step * value for value in each] for each in sets]
    expected = [start + step * value for value in find_order(sets).tolist()[:used]]
    assert find_order(spread).tolist() == expected


def test_where_ids_stop_being_dense():
    assert len(find_order([[2**22 - 1]])) == 2**22
    assert find_order([[2**22]]).tolist() == [2**22]
    assert len(find_order([range(15, 2**22 + 16, 16)])) == 2**22 + 16
    assert find_order([[2**64 - 1, 0]]).tolist() == [0, 2**64 - 1]


def test_many_sparse_ids():
    ids = np.unique(np.random.default_rng(0).integers(0, 2**64, 300_000, np.uint64))
    order = find_order([ids[::2], ids[1::2], ids[::2]])
    assert np.array_equal(np.sort(order), ids)
    assert np.ptp(np.flatnonzero(np.isin(order, ids[::2]))) == len(ids[::2]) - 1


def test_every_form_of_the_same_sets_gets_the_same_order():
    sets = [*grid(9), list(range(5, 70, 3))]
    batch, expected, file = as_batch(sets), find_order(sets).tolist(), io.BytesIO()
    Collection.write(file, sets)
    keys = np.repeat(np.arange(len(sets)), [len(each) for each in sets])
    for order in (
        find_order(batch.values, offsets=batch.offsets),
        find_order(batch.values[::-1], by=keys[::-1]),
        find_order(iter([*map(MidSet, sets[:-1]), range(5, 70, 3)])),
        find_order({f"{i:03}": each for i, each in enumerate(sets)}),
        find_order(Collection.from_bytes(file.getvalue())),
    ):
        assert order.tolist() == expected


def test_a_matrix_has_all_its_columns_listed():
    sparse = pytest.importorskip("scipy.sparse")
    matrix = sparse.csr_array(([1, 1], [3, 8], [0, 0, 2]), shape=(2, 2**22 + 5))
    assert np.array_equal(np.sort(find_order(matrix)), np.arange(2**22 + 5))
    assert sorted(find_order(matrix[:, :9].T, graph=True).tolist()) == list(range(9))


def test_the_keys_of_a_graph_are_its_nodes():
    rows = [[] if node % 7 == 0 else row for node, row in enumerate(grid(9))]
    expected = find_order(rows, graph=True).tolist()
    keyed = {node: row for node, row in enumerate(rows) if row}
    assert find_order(keyed, graph=True).tolist() == expected
    far = {node << 50: [each << 50 for each in row] for node, row in enumerate(rows)}
    order = find_order(far | {5: []}, graph=True).tolist()
    assert order == [*(node << 50 for node in expected), 5]


@pytest.mark.parametrize(
    ("sets", "options", "error", "message"),
    [
        ([[1], [-2]], {}, ValueError, "set 1"),
        ([[1.5]], {}, TypeError, "not an integer"),
        ([[1]], {"threads": 0}, ValueError, "threads"),
        ({"a": [1]}, {"graph": True}, TypeError, "'a' is a string"),
        ({-1: [1]}, {"graph": True}, ValueError, "-1 is negative"),
    ],
)
def test_bad_input(sets, options, error, message):
    with pytest.raises(error, match=message):
        find_order(sets, **options)


@pytest.mark.parametrize("kinds", [2, 3, 7, 40])
def test_interleaved_ids_are_brought_together(kinds):
    sets = [range(kind, 4200, kinds) for kind in range(kinds)]
    assert runs(renumbered(sets, find_order(sets))) == kinds


def test_a_table_is_as_good_as_sorted():
    table = np.random.default_rng(1).choice(4, (3, 5000), p=[0.55, 0.25, 0.15, 0.05])
    sets = [np.flatnonzero(column == value) for column in table for value in range(4)]
    by_sorting = runs(renumbered(sets, np.lexsort(table)))
    assert runs(renumbered(sets, find_order(sets))) <= by_sorting < runs(sets) / 50


def test_the_neighbours_in_a_graph_end_up_near():
    rows = grid(40)
    order = find_order(rows, graph=True)
    moved = renumbered([rows[old] for old in order], order)
    distances = [abs(node - other) for node, row in enumerate(moved) for other in row]
    assert np.log2(distances).mean() < np.log2(40) / 2  # which is what row after row would give


def test_ids_that_nothing_tells_apart_stay_ascending():
    ids = scrambled(3000)
    sets = [sorted(ids[:1000]), sorted(ids[1000:]), sorted(ids)]
    for order in (find_order(sets), order_of(as_batch(sets), False, 1)):
        assert order.tolist() in (sets[0] + sets[1], sets[1] + sets[0])


def test_an_order_to_store_has_fewer_stretches():
    rows = grid(40)
    free, stored = find_order(rows, graph=True), order_of(as_batch(rows), True, 1)
    assert (stored[1:] < stored[:-1]).sum() < 0.8 * (free[1:] < free[:-1]).sum()


@pytest.mark.parametrize("threads", [1, 2, 5])
@pytest.mark.parametrize("fewest_links", [50, 10**9])
def test_the_order_is_the_same_everywhere(threads, fewest_links, monkeypatch):
    """A better method may change the digest. A platform or a number of threads may not."""
    monkeypatch.setattr(ordering_threads, "_FEWEST_LINKS", fewest_links)
    order = find_order([*grid(50), scrambled(2500, 1)[:900]], graph=True, threads=threads)
    assert zlib.crc32(order.astype("<u4").tobytes()) == 1277080266


def test_progress_rises_to_its_total():
    reports = []
    with progress.followed_by(lambda *report: reports.append(report)):
        find_order(grid(130), threads=2)
    done = [done for phase, done, _ in reports if phase == "ordering"]
    assert done == sorted(done)
    assert done[0] == 0 < done[len(done) // 2] < done[-1] == reports[-1][2]


@pytest.fixture
def interruptible():
    """A suite that runs in the background inherits an ignored SIGINT."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize("threads", [1, 3])
def test_an_interrupt_ends_the_work_and_its_threads(threads, interruptible):
    values, reports = np.random.default_rng(2).integers(0, 10**5, (10**5, 8)), []

    def interrupt(phase, done, total):
        reports.append(done / total)
        if len(reports) == 2:
            _thread.interrupt_main()

    before = threading.active_count()
    with progress.followed_by(interrupt), pytest.raises(KeyboardInterrupt):
        find_order(values, threads=threads)
    assert len(reports) == 2
    assert threading.active_count() == before


def test_the_memory_that_is_needed_is_stated_before_it_is_taken(monkeypatch):
    monkeypatch.setattr(ordering_memory, "available_memory", lambda: 10**9)
    with pytest.raises(MemoryError, match=r"needs 12\.0 GB .* only 1\.0 GB is available"):
        find_order([range(10**9)])


def test_a_failed_allocation_states_the_need_too(monkeypatch):
    def refuse(*arguments):
        raise MemoryError

    monkeypatch.setattr(ordering_threads, "Bisection", refuse)
    with pytest.raises(MemoryError, match="100,000 members and 100,000 ids needs 7 MB"):
        find_order([range(10**5)])


def test_too_many_members_are_refused_whatever_the_memory(monkeypatch):
    monkeypatch.setattr(ordering_memory, "available_memory", lambda: 10**9)
    with pytest.raises(LimitError, match="at most 4,294,967,295 members"):
        find_order([range(2**32)])
