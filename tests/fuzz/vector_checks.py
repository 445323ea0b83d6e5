"""Whatever its bytes, a bit vector answers within range, and rightly if `verify` passes."""

import numpy as np

from fuzz.buffers import at_page_end, exactly
from fuzz.set_checks import MANY, attempt, passes, spread
from midset import BitVector, MidSet, decompress
from midset._coder.bitvector.stored import decode_vector
from vectors import TEXTURES, far_apart, small_vectors, textured


def vector_seeds():
    """Each kind of node, and directories within directories."""
    masks = [textured(texture, runs) for texture in TEXTURES for runs in (3, 60, 1100)]
    nested = far_apart([(bit, 2**61, textured("quarter", 1200)) for bit in (1, 0)])
    return [*small_vectors().values(), *(bytes(BitVector(each)) for each in [*masks, nested])]


def check_bits(data, thorough):
    """Returns its runs of ones as (height, length), or None if it is damaged."""
    vector = attempt(BitVector.from_bytes, at_page_end(data) if thorough else exactly(data))
    runs = None
    if vector is not None:
        members = MidSet(vector) if passes(vector.verify) else None
        _check_queries(vector, members)
        if members is not None:
            starts, stops = (each.astype(np.int64) for each in members.runs())
            heights = starts - members.rank_many(starts)
            runs = list(zip(heights.tolist(), (stops - starts).tolist(), strict=True))
    ones = attempt(lambda: decompress(exactly(data), max_count=MANY).tolist())
    assert ones == (None if runs is None or vector.count() > MANY else list(members))
    if thorough:
        assert _joined(attempt(decode_vector, bytes(data), 2**63)) == runs
    return runs


def _joined(runs):
    if runs is None:
        return None
    lengths = {}
    for height, length in runs:
        lengths[height] = lengths.get(height, 0) + length
    return list(lengths.items())


def _check_queries(vector, members):
    """`members` are its ones, if it is whole. Every ninth answer is from a single query."""
    length, counts = vector._length, np.array([vector.count(0), vector.count(1)], np.int64)
    places = [spread(length, 40)]
    for bit in 0, 1:
        indices = np.array(spread(int(counts[bit]), 40), np.int64)
        found = vector.select_many(indices, bit)
        found[::9] = [vector.select(i, bit) for i in indices[::9]]
        assert (indices <= found).all() and (found - indices <= counts[1 - bit]).all()
        if members is not None:
            select = members.select_many if bit else members.select_absent_many
            assert found.tolist() == select(indices).tolist()
        places.append(found.tolist())
    xs = np.array([x for each in places for x in each], np.int64)
    ranks, bits = vector.rank_many(xs), vector[xs]
    ranks[::9], bits[::9] = [vector.rank(x) for x in xs[::9]], [vector[x] for x in xs[::9]]
    assert (ranks >= 0).all() and (ranks <= xs).all()
    assert (ranks + bits <= counts[1]).all() and (xs - ranks + ~bits <= counts[0]).all()
    if members is not None:
        assert np.array_equal(ranks, members.rank_many(xs))
        assert np.array_equal(bits, members.contains_many(xs))
