"""The spelling of every class, and the rare cases, which are kept out of line."""

from midset._codec.bits cimport counter_in
from midset._codec.finite cimport write_finite
from midset._engine.bundles.table cimport centre_at
from midset._engine.rules cimport LOW, Midpoint, class_tree, fold, write_offset


cdef uint64_t fold_anywhere(
    Rule rule, const Step* step, uint64_t bound, uint64_t offset
) noexcept nogil:
    return fold(rule.fold, Midpoint(bound, centre_at(step, bound)), offset)


cdef Writer write_long(Writer writer, Rule rule, uint64_t bound, uint64_t place) noexcept nogil:
    """Any codeword. The writer comes by value, so that the caller's can stay in registers."""
    write_offset(&writer, Rule(LOW, rule.scale), Midpoint(bound, 0), place)
    return writer


cdef void _spell_classes() noexcept:
    cdef uint64_t top, shift, number, spare
    cdef Writer trial
    cdef Spelling word
    for top in range(WORD_BITS + 1):
        for shift in range(4):
            for number in range(top + 1):
                trial = counter_in(&spare)
                write_finite(&trial, class_tree(shift, top), number)
                word = Spelling(trial.recent, trial.position)
                # A log scale numbers its classes from the top, and a power scale from the bottom.
                class_spellings[top][shift][number] = word
                class_spellings[top][4 + shift][top - number] = word


_spell_classes()
