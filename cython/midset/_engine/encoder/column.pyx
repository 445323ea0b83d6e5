"""Plans a column, then writes it: the twin of the writing half of midset/_coder/column.py.

The plan has the chosen model, the directory and the exact length in bits. It takes one pass over
the source to sample it. A second codes the blocks with the most promising model, and measures them
with its rivals. Only if a rival wins does writing take a third.
"""

from libc.stdlib cimport free
from libc.string cimport memmove, memset

from midset._codec.bits cimport bit_length, counter_in, put_short
from midset._codec.copying cimport copy_bits
from midset._codec.interrupts cimport heed_interrupts
from midset._engine.encoder.area cimport add_block, end_area, free_area, start_area
from midset._engine.encoder.fitting cimport (
    MOST_CHOICES, Sample, fitted_choices, ready_choices, sample_costs, start_sample, take_sample,
    worth_fitting,
)
from midset._engine.encoder.levels cimport (
    Levels, free_levels, levels_length, load_levels, new_levels, write_levels,
)
from midset._engine.encoder.passes cimport (
    Pass, block_of, end_block, first_block, free_pass, new_pass, next_chunk,
)
from midset._engine.fields cimport IMPLIED, UNCUT, check_size, write_choice, write_number
from midset._engine.memory cimport new_words
from midset._engine.shapes cimport Subset, ceil_shift


cdef inline Subset _upper_levels(const ColumnPlan* plan) noexcept nogil:
    return Subset(plan.bounds, plan.outline.steps, plan.outline.shift if plan.blocks else 0)


cdef int _survey(ColumnPlan* plan, Source source, Costs* costs) except -1 nogil:
    """Find the blocks' bounds and, unless `costs` is NULL, what each rule would spend."""
    cdef const Outline* outline = &plan.outline
    cdef uint64_t k
    cdef Pass each = new_pass(outline)
    cdef Sample sample
    sample.depth, sample.offsets = 0, NULL
    try:
        if costs != NULL:
            start_sample(&sample, outline.steps)
        if outline.steps <= <uint64_t>1 << outline.shift:
            next_chunk(&each, source)
            plan.bounds, each.chunk.values = each.chunk.values, NULL
        else:
            plan.blocks = ceil_shift(outline.steps, outline.shift)
            plan.bounds = new_words(plan.blocks + 1)
            plan.bounds[plan.blocks] = outline.high
            while next_chunk(&each, source):
                for k in range(first_block(&each), end_block(&each)):
                    plan.bounds[k] = block_of(&each, k).values[0]
                take_sample(&sample, each.chunk, each.start, outline.shift)
        take_sample(&sample, _upper_levels(plan), 0, UNCUT)
        sample_costs(&sample, costs)
    finally:
        free_pass(&each)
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


cdef int _head_lengths(
    Subset upper, const Choice* choices, int count, bint has_shared, uint64_t* lengths
) except -1 nogil:
    """What each choice spends on naming itself, and on the levels above the blocks."""
    cdef Levels levels = new_levels()
    cdef uint64_t spare
    cdef Writer counter
    cdef int i
    try:
        load_levels(&levels, upper)
        for i in range(count):
            counter = counter_in(&spare)
            write_choice(&counter, choices + i, upper.steps, has_shared)
            lengths[i] = counter.position + levels_length(&levels, &choices[i].model)
            if not levels.in_lanes:  # a directory may be very long
                heed_interrupts(upper.steps >> upper.level)
    finally:
        free_levels(&levels)
    return 0


cdef int _write_head(
    Writer* writer, Subset upper, const Choice* choice, bint has_shared
) except -1 nogil:
    cdef Levels levels = new_levels()
    load_levels(&levels, upper)
    write_choice(writer, choice, upper.steps, has_shared)
    write_levels(writer, &levels, &choice.model)
    free_levels(&levels)
    return 0


cdef int _plan_directory(Subset offsets, Choice* best, uint64_t* bits) except -1 nogil:
    """Choose the model for the blocks' offsets, and add what they take to `bits`."""
    cdef Choice choices[MOST_CHOICES]
    cdef uint64_t lengths[MOST_CHOICES]
    cdef int count = ready_choices(choices, offsets.steps, NULL, IMPLIED), shortest = 0, i
    cdef uint64_t spare
    cdef Writer counter = counter_in(&spare)
    cdef Sample sample
    cdef Costs costs
    if worth_fitting(offsets.steps, IMPLIED):
        start_sample(&sample, offsets.steps)
        take_sample(&sample, offsets, 0, UNCUT)
        sample_costs(&sample, &costs)
        free(sample.offsets)
        count = fitted_choices(choices, count, &costs, offsets.steps, False)
    _head_lengths(offsets, choices, count, False, lengths)
    for i in range(count):
        shortest = i if lengths[i] < lengths[shortest] else shortest
    best[0] = choices[shortest]
    write_number(&counter, offsets.values[offsets.steps])
    bits[0] += counter.position + lengths[shortest]
    return 0


cdef int _load_block(
    Levels* levels, const ColumnPlan* plan, const Pass* each, uint64_t k
) except -1 nogil:
    cdef Subset block = block_of(each, k)
    if block.values[0] != plan.bounds[k]:
        with gil:
            raise RuntimeError("the values changed while they were being compressed")
    return load_levels(levels, block)


cdef inline uint64_t _flat_bytes(const Outline* outline) noexcept nogil:
    """More than the flat model can spend on the blocks, and so more than a winning model does."""
    cdef uint64_t mean_gap = (outline.high - outline.low) // outline.steps
    return (bit_length(mean_gap) + 4) * (outline.steps // 8 + 1)


cdef int _code_blocks(
    ColumnPlan* plan, Source source, const Choice* choices, int count
) except -1 nogil:
    """Code the area with the first choice, and list each one's offsets, table after table."""
    cdef uint64_t size = plan.blocks + 1, k
    cdef uint64_t* offsets
    cdef Pass each = new_pass(&plan.outline)
    cdef Levels block = new_levels()
    cdef int i
    plan.offsets = new_words(count * size)
    for i in range(count):
        plan.offsets[i * size] = 0
    start_area(&plan.area, _flat_bytes(&plan.outline))
    try:
        while next_chunk(&each, source):
            for k in range(first_block(&each), end_block(&each)):
                _load_block(&block, plan, &each, k)
                add_block(&plan.area, &block, &choices[0].model)
                plan.offsets[k + 1] = plan.area.writer.position
                for i in range(1, count):
                    offsets = plan.offsets + i * size
                    offsets[k + 1] = offsets[k] + levels_length(&block, &choices[i].model)
    finally:
        free_pass(&each)
        free_levels(&block)
    return end_area(&plan.area)


cdef int plan_column(ColumnPlan* plan, Source source, Outline outline, int forced) except -1 nogil:
    """Fill in a zeroed plan. Free it even if this fails."""
    cdef Choice choices[MOST_CHOICES]
    cdef uint64_t lengths[MOST_CHOICES]
    cdef Choice offsets_choice
    cdef Costs costs
    cdef bint has_shared = outline.shared != NULL, fits = worth_fitting(outline.steps, forced)
    cdef int count = ready_choices(choices, outline.steps, outline.shared, forced), best = 0, i
    cdef uint64_t* offsets
    check_size(outline.steps, outline.shift)
    plan.outline = outline
    _survey(plan, source, &costs if fits else NULL)
    if fits:
        count = fitted_choices(choices, count, &costs, outline.steps, has_shared)
    _head_lengths(_upper_levels(plan), choices, count, has_shared, lengths)
    cdef uint64_t size = plan.blocks + 1  # of each choice's table of offsets
    if plan.blocks:
        _code_blocks(plan, source, choices, count)
    for i in range(count):
        if plan.blocks:
            offsets = plan.offsets + i * size
            lengths[i] += max(offsets[plan.blocks], plan.blocks)
            if i == 0 or lengths[i] < plan.bits:  # or else it has lost without a directory
                _plan_directory(Subset(offsets, plan.blocks, 0), &offsets_choice, lengths + i)
        if i == 0 or lengths[i] < plan.bits:
            best, plan.bits, plan.offsets_choice = i, lengths[i], offsets_choice
    plan.choice = choices[best]
    if plan.blocks and best:
        memmove(plan.offsets, plan.offsets + best * size, size * sizeof(uint64_t))
        free_area(&plan.area)
    return 0


cdef int _write_blocks(Writer* writer, const ColumnPlan* plan, Source source) except -1 nogil:
    cdef Pass each = new_pass(&plan.outline)
    cdef Levels block = new_levels()
    cdef uint64_t k
    try:
        while next_chunk(&each, source):
            for k in range(first_block(&each), end_block(&each)):
                _load_block(&block, plan, &each, k)
                write_levels(writer, &block, &plan.choice.model)
    finally:
        free_pass(&each)
        free_levels(&block)
    return 0


cdef int write_column(Writer* writer, const ColumnPlan* plan, Source source) except -1 nogil:
    _write_head(writer, _upper_levels(plan), &plan.choice, plan.outline.shared != NULL)
    if not plan.blocks:
        return 0
    write_number(writer, plan.offsets[plan.blocks])
    _write_head(writer, Subset(plan.offsets, plan.blocks, 0), &plan.offsets_choice, False)
    if plan.area.writer.data != NULL:
        copy_bits(writer, &plan.area.writer)
    else:
        _write_blocks(writer, plan, source)
    for _ in range(plan.offsets[plan.blocks], plan.blocks):
        put_short(writer, 0, 1)
    return 0


cdef void free_column_plan(ColumnPlan* plan) noexcept nogil:
    free(plan.bounds)
    free(plan.offsets)
    free_area(&plan.area)
    plan.bounds = plan.offsets = NULL
