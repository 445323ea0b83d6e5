"""`Collection.merge`, from files to a file."""

from io import BytesIO
from random import Random

import pytest

from format1 import in_format_1
from midset import Collection


def stored(sets, **options):
    file = BytesIO()
    Collection.write(file, sets, **options)
    return Collection.from_bytes(file.getvalue())


def some_sets(seed, keys):
    random = Random(seed)
    sizes = [0, 1, 3, 3, 20, 1500]
    return {key: set(random.sample(range(4000), random.choice(sizes))) for key in keys}


@pytest.mark.parametrize("key_of", [str, int, lambda i: i - 50], ids=["str", "int", "signed"])
def test_a_merge_into_an_input_is_the_file_that_a_write_makes(key_of, tmp_path):
    inputs = [some_sets(step, map(key_of, range(step, 150, step))) for step in (2, 7, 31)]
    target = tmp_path / "index"
    Collection.write(target, inputs[0], universe=4000)
    others = [stored(inputs[1], universe=5000), stored(inputs[2], universe=4000, reorder=True)]
    Collection.merge(target, [target, *others])

    keys = set().union(*inputs)
    union = {key: set().union(*(each.get(key, ()) for each in inputs)) for key in keys}
    Collection.write(tmp_path / "expected", union, universe=5000)
    assert Collection.open(target).by_key == union
    assert target.read_bytes() == (tmp_path / "expected").read_bytes()


def test_by_position_with_format_1_and_huge_runs(tmp_path):
    old = Collection.from_bytes(in_format_1([[1], [2**50], [], [4]]))
    inputs = [old, stored([[0], range(2**40)]), stored([[], range(2**39, 2**41), range(2**45)])]
    Collection.merge(tmp_path / "union", inputs)
    union = Collection.open(tmp_path / "union")
    assert union.sizes().tolist() == [2, 2**41 + 1, 2**45, 1]
    assert (union[0], union[1][-2], union[1][-1], union[3]) == ({0, 1}, 2**41 - 1, 2**50, {4})


def test_many_inputs(tmp_path):
    inputs = [stored({"all": [i], f"only {i}": [i]}) for i in range(100)]
    Collection.merge(tmp_path / "union", inputs)
    expected = {"all": set(range(100))} | {f"only {i}": {i} for i in range(100)}
    assert Collection.open(tmp_path / "union").by_key == expected


def test_a_refused_merge_leaves_the_target_alone(tmp_path):
    target = tmp_path / "index"
    Collection.write(target, {"cat": [1]})
    before = target.read_bytes()
    with pytest.raises(ValueError, match="all must have keys, or none"):
        Collection.merge(target, [target, stored([[1]])])
    assert (target.read_bytes(), list(tmp_path.iterdir())) == (before, [target])


@pytest.mark.parametrize("added", [30_500, 2**40])
def test_a_small_addition_to_a_large_input_is_as_small_as_a_write(added):
    rows = [[i, i + 1 + i % 7, i + 9 + i % 100] for i in range(30_000)]
    large, small, file = stored(rows), stored([[5], [], [added]]), BytesIO()
    Collection.merge(file, [small, large])
    rows[:3] = [sorted({*row, *more}) for row, more in zip(rows, small, strict=False)]
    merged, written = Collection.from_bytes(file.getvalue()), stored(rows)
    assert [merged.members(i).tolist() for i in range(len(merged))] == rows
    assert merged.nbytes <= 1.02 * written.nbytes
