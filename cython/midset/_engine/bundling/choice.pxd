# Writes a short set in the shortest of the ways that are likely: under some base, or under none.
#
# The likeliest way is written at once. Each other is tried in a spare buffer until it falls
# behind, and is copied over the first if it does not. So no way is written twice.

from libc.stdint cimport UINT64_MAX, uint64_t, uint8_t
from libc.string cimport memcpy

from midset._codec.bits cimport Writer, put_short
from midset._engine.bundling.bases cimport Candidate, Candidates
from midset._engine.bundling.spelling cimport Speller
from midset._engine.bundling.writing cimport MOST_BYTES, Attempt, ShortSet, put_short_set


cdef enum:
    NAMING_BITS = 4  # about the least that it takes to name a base, and count what is lost of it
    SAVING_GUESS = 8  # about the bits that a shared member saves


cdef struct Newcomer:
    # A set that is about to be written.
    const ShortSet* own  # the last in an array of the open bundle's sets
    uint64_t earlier  # the others there
    const uint64_t* pivot  # or NULL
    uint64_t toll  # the bits that a base must save. If not 0, a set with no base starts a bundle


cdef inline void _try_way(
    Attempt* attempt, Speller* speller, const Newcomer* new, uint64_t back
) noexcept nogil:
    cdef uint64_t earlier = new.earlier
    if back == 0 and new.toll:
        put_short(&attempt.writer, 0, 1)  # this entry is a bundle
        earlier = 0
    put_short_set(attempt, speller, new.own, earlier, back, new.pivot)


cdef inline bint _could_pay(const Newcomer* new, Candidate base, uint64_t plain) noexcept nogil:
    """Whether the shared members have a larger part of the `plain` bits than the base costs."""
    # Each rank takes two bits or more to tell. Only a few are counted, as many may be runs.
    cdef uint64_t ranks = min(base.shared, base.lost, <uint64_t>3)
    return base.shared * plain > new.own.size * (new.toll + NAMING_BITS + 2 * ranks)


cdef inline bint _could_beat(const Newcomer* new, Candidate base, Candidate first) noexcept nogil:
    """Whether a runner-up holds a third of the set, and the first is not that very set."""
    return 3 * base.shared >= new.own.size and (first.lost or first.shared < new.own.size)


cdef inline uint64_t write_best(
    Writer* writer, uint8_t* spare, Speller* speller, const Newcomer* new, const Candidates* found
) noexcept nogil:
    """Return how far back the base is. The writer and `spare` have room for MOST_BYTES."""
    cdef uint64_t best = 0, shared = found.bases[0].shared, k, back, owed
    if found.count and 2 * shared >= new.own.size and SAVING_GUESS * shared >= new.toll:
        best = found.bases[0].back
    cdef bint plain_first = best == 0
    # The spare buffer stands for the writer's from the byte that it has begun.
    cdef uint64_t begun = writer.position // 8
    cdef Writer aside = Writer(spare, MOST_BYTES, writer.position % 8, writer.recent)
    cdef Attempt attempt = Attempt(writer[0], UINT64_MAX)
    _try_way(&attempt, speller, new, best)
    cdef uint64_t first_bits = attempt.writer.position - writer.position
    cdef uint64_t least = aside.position + first_bits + (new.toll if best else 0)
    writer[0] = attempt.writer

    for k in range(not plain_first, found.count + (not plain_first)):
        back = found.bases[k].back if k < found.count else 0
        if back and k and not _could_beat(new, found.bases[k], found.bases[0]):
            continue
        if plain_first and not _could_pay(new, found.bases[k], first_bits):
            continue
        owed = new.toll if back else 0
        attempt = Attempt(aside, least - min(owed, least))
        _try_way(&attempt, speller, new, back)
        if attempt.writer.position < attempt.limit:
            best, least = back, attempt.writer.position + owed
            memcpy(writer.data + begun, spare, attempt.writer.position // 8 + 1)
            writer.position = 8 * begun + attempt.writer.position
            writer.recent = attempt.writer.recent
    return best
