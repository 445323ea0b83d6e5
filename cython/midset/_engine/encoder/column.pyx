"""Plans a column, then writes it: the twin of the writing half of midset/_coder/column.py.

The plan has the chosen model, the directory and the exact length in bits. It takes one pass over
the source to sample it and one to measure, and neither holds more than a group of blocks.
"""

from libc.stdlib cimport free
from libc.string cimport memmove, memset

from midset._codec.bits cimport counter_in, put_short
from midset._engine.encoder.fitting cimport (
    MOST_CHOICES, Sample, fitted_choices, ready_choices, sample_costs, start_sample, take_sample,
    worth_fitting,
)
from midset._engine.fields cimport IMPLIED, PLAIN, UNCUT, check_size, write_choice, write_number
from midset._engine.kernel.dispatch cimport kernel
from midset._engine.kernel.table cimport GROUP, Chunk, Subset, ceil_shift
from midset._engine.memory cimport aligned, new_scratch, new_words


cdef struct Pass:
    # One pass over a column's values.
    Chunk chunk
    uint64_t start  # the index of the chunk's first value
    uint64_t* scratch


cdef int _rewind(Source source, const Outline* outline) except -1 nogil:
    cdef uint64_t first
    source.rewind()
    return source.read(outline.role, &first, outline.unused)


cdef int _read(
    Source source, const Outline* outline, uint64_t* values, uint64_t start, uint64_t steps
) except -1 nogil:
    """Read the `steps` values after the one at index `start`, to values[1:]."""
    cdef uint64_t inner = steps - (start + steps == outline.steps), i
    cdef uint64_t shortfall = start + 1 - outline.base
    source.read(outline.role, values + 1, inner)
    for i in range(inner if outline.role != PLAIN else 0):
        values[1 + i] -= shortfall + i  # heights and starts lose their ranks
    if inner < steps:
        values[steps] = outline.high
    return 0


cdef int _begin(Pass* each, Source source, const Outline* outline) except -1 nogil:
    if each.scratch == NULL:
        each.scratch = new_scratch(outline.shift)
        each.chunk.values = new_words(min(outline.steps, <uint64_t>GROUP << outline.shift) + 1)
        each.chunk.scratch, each.chunk.shift = aligned(each.scratch), outline.shift
    each.start = each.chunk.steps = 0
    each.chunk.values[0] = outline.low
    return _rewind(source, outline)


cdef bint _next_chunk(Pass* each, Source source, const Outline* outline) except -1 nogil:
    cdef Chunk* chunk = &each.chunk
    each.start += chunk.steps
    chunk.values[0] = chunk.values[chunk.steps]
    chunk.steps = min(outline.steps - each.start, <uint64_t>GROUP << outline.shift)
    if chunk.steps:
        _read(source, outline, chunk.values, each.start, chunk.steps)
    return chunk.steps != 0


cdef inline Pass _new_pass() noexcept nogil:
    return Pass(Chunk(NULL, 0, 0, NULL), 0, NULL)


cdef void _end(Pass* each) noexcept nogil:
    free(each.scratch)
    free(each.chunk.values)


cdef inline Subset _upper_levels(const ColumnPlan* plan) noexcept nogil:
    return Subset(plan.bounds, plan.outline.steps, plan.outline.shift if plan.blocks else 0)


cdef int _survey(ColumnPlan* plan, Source source, Costs* costs) except -1 nogil:
    """Find the blocks' bounds and, unless `costs` is NULL, what each rule would spend."""
    cdef const Outline* outline = &plan.outline
    cdef uint64_t shift = outline.shift, k
    cdef Pass each = _new_pass()
    cdef Sample sample
    sample.depth, sample.offsets = 0, NULL
    try:
        if costs != NULL:
            start_sample(&sample, outline.steps)
        if outline.steps <= <uint64_t>1 << shift:
            plan.bounds = new_words(outline.steps + 1)
            plan.bounds[0] = outline.low
            _rewind(source, outline)
            _read(source, outline, plan.bounds, 0, outline.steps)
        else:
            plan.blocks = ceil_shift(outline.steps, shift)
            plan.bounds = new_words(plan.blocks + 1)
            plan.bounds[plan.blocks] = outline.high
            _begin(&each, source, outline)
            while _next_chunk(&each, source, outline):
                for k in range(ceil_shift(each.chunk.steps, shift)):
                    plan.bounds[(each.start >> shift) + k] = each.chunk.values[k << shift]
                take_sample(
                    &sample, Subset(each.chunk.values, each.chunk.steps, 0), each.start, shift
                )
        take_sample(&sample, _upper_levels(plan), 0, UNCUT)
        sample_costs(&sample, costs)
    finally:
        _end(&each)
        free(sample.offsets)
    return 0


cdef int column_costs(Costs* costs, Source source, Outline outline) except -1 nogil:
    cdef ColumnPlan plan
    memset(&plan, 0, sizeof(plan))
    plan.outline = outline
    check_size(outline.steps, outline.shift)
    try:
        return _survey(&plan, source, costs)
    finally:
        free_column_plan(&plan)


cdef uint64_t _head_length(const Choice* choice, Subset upper, bint has_shared) noexcept nogil:
    cdef uint64_t spare
    cdef Writer counter = counter_in(&spare)
    write_choice(&counter, choice, upper.steps, has_shared)
    return counter.position + kernel.subset_length(upper, &choice.model)


cdef int _plan_directory(
    uint64_t* offsets, uint64_t blocks, Choice* best, uint64_t* bits
) except -1 nogil:
    """Choose the model for the blocks' offsets, and add what they and the blocks take to `bits`."""
    cdef Subset subset = Subset(offsets, blocks, 0)
    cdef Choice choices[MOST_CHOICES]
    cdef int count = ready_choices(choices, blocks, NULL, IMPLIED), i
    cdef uint64_t spare, least = 0, length
    cdef Writer counter = counter_in(&spare)
    cdef Sample sample
    cdef Costs costs
    if worth_fitting(blocks, IMPLIED):
        start_sample(&sample, blocks)
        take_sample(&sample, subset, 0, UNCUT)
        sample_costs(&sample, &costs)
        free(sample.offsets)
        count = fitted_choices(choices, count, &costs, blocks, False)
    for i in range(count):
        length = _head_length(choices + i, subset, False)
        if i == 0 or length < least:
            best[0], least = choices[i], length
    write_number(&counter, offsets[blocks])
    bits[0] += counter.position + least + max(offsets[blocks], blocks)
    return 0


cdef int _measure_blocks(
    const ColumnPlan* plan, Source source, const Choice* choices, int count, uint64_t* offsets
) except -1 nogil:
    """The offsets of the blocks under each choice, one table after the other."""
    cdef uint64_t size = plan.blocks + 1, k
    cdef Pass each = _new_pass()
    cdef int i
    try:
        _begin(&each, source, &plan.outline)
        while _next_chunk(&each, source, &plan.outline):
            k = each.start >> plan.outline.shift
            for i in range(count):
                kernel.block_lengths(each.chunk, &choices[i].model, offsets + i * size + k + 1)
    finally:
        _end(&each)
    for i in range(count):
        offsets[i * size] = 0
        for k in range(i * size + 1, (i + 1) * size):
            offsets[k] += offsets[k - 1]
    return 0


cdef int plan_column(ColumnPlan* plan, Source source, Outline outline, int forced) except -1 nogil:
    """Fill in a zeroed plan. Free it even if this fails."""
    cdef Choice choices[MOST_CHOICES]
    cdef Choice offsets_choice
    cdef Costs costs
    cdef bint has_shared = outline.shared != NULL, fits = worth_fitting(outline.steps, forced)
    cdef int count = ready_choices(choices, outline.steps, outline.shared, forced), best = 0, i
    cdef uint64_t bits, size
    check_size(outline.steps, outline.shift)
    plan.outline = outline
    _survey(plan, source, &costs if fits else NULL)
    if fits:
        count = fitted_choices(choices, count, &costs, outline.steps, has_shared)
    size = plan.blocks + 1
    if plan.blocks:
        plan.offsets = new_words(count * size)
        _measure_blocks(plan, source, choices, count, plan.offsets)
    for i in range(count):
        bits = _head_length(choices + i, _upper_levels(plan), has_shared)
        if plan.blocks:
            _plan_directory(plan.offsets + i * size, plan.blocks, &offsets_choice, &bits)
        if i == 0 or bits < plan.bits:
            best, plan.bits, plan.offsets_choice = i, bits, offsets_choice
    plan.choice = choices[best]
    if plan.blocks:
        memmove(plan.offsets, plan.offsets + best * size, 8 * size)
    return 0


cdef int write_column(Writer* writer, const ColumnPlan* plan, Source source) except -1 nogil:
    cdef Pass each = _new_pass()
    write_choice(writer, &plan.choice, plan.outline.steps, plan.outline.shared != NULL)
    kernel.write_subset(writer, _upper_levels(plan), &plan.choice.model)
    if not plan.blocks:
        return 0
    write_number(writer, plan.offsets[plan.blocks])
    write_choice(writer, &plan.offsets_choice, plan.blocks, False)
    kernel.write_subset(writer, Subset(plan.offsets, plan.blocks, 0), &plan.offsets_choice.model)
    try:
        _begin(&each, source, &plan.outline)
        while _next_chunk(&each, source, &plan.outline):
            kernel.write_blocks(writer, each.chunk, &plan.choice.model)
    finally:
        _end(&each)
    for _ in range(plan.offsets[plan.blocks], plan.blocks):
        put_short(writer, 0, 1)
    return 0


cdef void free_column_plan(ColumnPlan* plan) noexcept nogil:
    free(plan.bounds)
    free(plan.offsets)
    plan.bounds = plan.offsets = NULL
