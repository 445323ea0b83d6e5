"""The finite-universe code of finite.pxd for Python callers, with every argument checked."""

cimport cython
from cpython.object cimport PyTypeObject
from libc.math cimport ceil, expm1, log, log2, pow
from libc.stdint cimport UINT64_MAX, uint64_t

from midset._codec.codes cimport Split, balanced
from midset._codec.finite cimport Code, Tree, finite_length, read_finite, tree_of, write_finite
from midset._codec.pair_arrays cimport length_many, read_many, write_many
from midset._codec.run_lengths cimport read_runs, write_runs
from midset._codec.streams cimport BitReader, BitWriter, as_word, check_codeword, in_range

from operator import index

from bitarray import frozenbitarray


cdef class FiniteCode:
    """FiniteCode(m, m2=None)\n--\n
    Larsson's code for a value `i` in [0, n] that is geometric, cut off at the bound `n`.

    `m` is the size of a bunch, as in a Golomb code. `m2` (the paper's m'') is the least size of
    a tail in which the bound takes two bits; it is `ceil(23 * m / 16)` unless given.
    """

    def __cinit__(self, m, m2=None):
        m = in_range(m, "m", 1, UINT64_MAX)
        m2 = (23 * m + 15) // 16 if m2 is None else index(m2)
        most = max(2 * m, 3)  # the paper's formula can give 3 for m = 1, which codes as 2 does
        if not m < m2 <= most:
            raise ValueError(f"with m = {m}, m2 must be from {m + 1} to {most}, not {m2}")
        self._m2 = m2
        self.code = Code(m, min(m2 - 1, <object>UINT64_MAX))

    @classmethod
    def from_probability(cls, double p):
        """The code for runs that go on with probability `p` at each step."""
        if not 0 <= p < 1:
            raise ValueError(f"p must be at least 0 and below 1, not {p}")
        cdef double information = -log2(max(p, 0.5))  # up to one half, unary is the best code
        return cls(int(ceil(log2(1 + max(p, 0.5)) / information)), int(ceil(1.438 / information)))

    @property
    def m(self):
        """The number of values in a bunch."""
        return self.code.m

    @property
    def m2(self):
        """The least size of a tail in which the bound takes two bits."""
        return self._m2

    def __repr__(self):
        return f"{type(self).__name__}(m={self.m}, m2={self.m2})"

    def __eq__(self, other):
        if not isinstance(other, FiniteCode):
            return NotImplemented
        return (self.m, self.m2) == (other.m, other.m2)

    def __hash__(self):
        return hash((self.m, self.m2))

    def __reduce__(self):
        return type(self), (self.m, self.m2)

    def codeword(self, i, n):
        """The bits of `i` under the bound `n`, as a frozenbitarray."""
        writer = BitWriter()
        self.write(writer, i, n)
        return frozenbitarray(writer.bits())

    def length(self, i, n):
        """The number of bits that `i` takes under the bound `n`."""
        cdef Tree tree = tree_of(self.code, as_word(n, "n"))
        return finite_length(tree, in_range(i, "i", 0, tree.bound))

    def expected_length(self, double p, n):
        """The mean length in bits, where i < n has probability p**i * (1 - p), and n has p**n."""
        if not 0 <= p <= 1:
            raise ValueError(f"p must be from 0 to 1, not {p}")
        return expected_length(tree_of(self.code, as_word(n, "n")), p)

    def write(self, BitWriter writer not None, i, n):
        """Write `i` under the bound `n`, and return the number of bits."""
        cdef Tree tree = tree_of(self.code, as_word(n, "n"))
        cdef uint64_t value = in_range(i, "i", 0, tree.bound), length = finite_length(tree, value)
        check_codeword(length)
        with cython.critical_section(writer):
            writer.reserve(length)
            write_finite(&writer.state, tree, value)
        return length

    def read(self, BitReader reader not None, n):
        """Read a value that was written under the bound `n`."""
        cdef Tree tree = tree_of(self.code, as_word(n, "n"))
        cdef uint64_t start, value
        with cython.critical_section(reader):
            start = reader.state.position
            value = read_finite(&reader.state, tree)
            reader.check_end(start)
        return value

    def length_many(self, values, bounds):
        """The length of each value under its own bound, as a uint64 array."""
        return length_many(self.code, values, bounds)

    def write_many(self, BitWriter writer not None, values, bounds):
        """Write each value under its own bound, and return the number of bits."""
        return write_many(self.code, writer, values, bounds)

    def read_many(self, BitReader reader not None, bounds):
        """Read one value for each bound, into a uint64 array."""
        return read_many(self.code, reader, bounds)

    def write_runs(self, BitWriter writer not None, bits, common=0):
        """Write a bitarray as the lengths of its runs of `common`, and return the number of bits.

        Each run is bounded by the bits that remain. The bitarray's length is not written.
        """
        return write_runs(self.code, writer, bits, in_range(common, "common", 0, 1))

    def read_runs(self, BitReader reader not None, length, common=0):
        """Read the bitarray of `length` bits that `write_runs` wrote."""
        return read_runs(
            self.code, reader, as_word(length, "length"), in_range(common, "common", 0, 1)
        )


cdef double expected_length(Tree tree, double p) noexcept:
    cdef uint64_t skipped = tree.bunches * tree.m, tail_size = tree.bound - skipped
    cdef double in_bunch = 1 + split_cost(balanced(tree.m - 1), tree.m, p)
    cdef double in_tail = split_cost(tree.tail, tail_size, p) + tree.depth * pow(p, tail_size)
    # The distribution has no memory, so every bunch that a value reaches costs the same. The
    # chances of reaching them form a geometric series, which expm1 keeps exact for p near 1.
    cdef double reached = tree.bunches
    if tree.bunches and p < 1:
        reached = expm1(skipped * log(p)) / expm1(tree.m * log(p))
    return reached * in_bunch + pow(p, skipped) * in_tail


cdef double split_cost(Split split, uint64_t size, double p) noexcept:
    """What the first `size` geometric values add to the mean length, when coded by `split`."""
    return split.width * (1 - pow(p, size)) + pow(p, split.shorter) - pow(p, size)


# A compiled class takes its `__module__`, which pickles record, from this name.
(<PyTypeObject*>FiniteCode).tp_name = "midset.FiniteCode"
