# What each rule would spend on a sample of midpoints.

from libc.stdint cimport uint32_t, uint64_t

from midset._engine.kernel.codeword cimport halfway_place, make_flat, make_linear, make_log
from midset._engine.kernel.encoder_table cimport MARGIN
from midset._engine.kernel.lanes cimport LANES, lanes, lanes_of, lanes_sum
from midset._engine.rules cimport FOLDS, LINEAR_SCALES, RULES, SCALES


cdef inline void _add_costs(lanes offset, lanes bound, lanes* totals) noexcept nogil:
    # The inner loops share the most work: the folds of a linear scale, the log scales of a fold.
    cdef uint32_t places[FOLDS * MARGIN]
    cdef unsigned int kind, scale
    cdef lanes length
    for kind in range(FOLDS):
        (<lanes*>places)[kind] = halfway_place(kind, offset, bound)
    for scale in range(LINEAR_SCALES):
        for kind in range(FOLDS):
            make_linear(scale, <lanes>(<lanes*>places)[kind], bound, &length)
            totals[kind * SCALES + scale] += length
    for kind in range(FOLDS):
        make_flat(<lanes>(<lanes*>places)[kind], bound, &length)
        totals[kind * SCALES + LINEAR_SCALES] += length
        for scale in range(1, SCALES - LINEAR_SCALES):
            make_log(scale, <lanes>(<lanes*>places)[kind], bound, &length)
            totals[kind * SCALES + LINEAR_SCALES + scale] += length


cdef inline void rule_costs(
    const uint32_t* offsets, const uint32_t* bounds, uint64_t count, uint64_t* costs
) noexcept nogil:
    """The bits that each rule spends on some midpoints. A MARGIN of zeros must follow them."""
    cdef uint32_t totals[RULES * MARGIN]
    cdef uint64_t i
    for i in range(RULES):
        (<lanes*>totals)[i] = lanes_of(0)
    for i in range((count + LANES - 1) // LANES):
        _add_costs((<const lanes*>offsets)[i], (<const lanes*>bounds)[i], <lanes*>totals)
    for i in range(RULES):
        costs[i] = lanes_sum((<lanes*>totals)[i])
