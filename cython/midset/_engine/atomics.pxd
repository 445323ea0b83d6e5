# Pointers that threads share, with no lock and no GIL.

from libc.stdint cimport uint32_t


cdef extern from "_codec/per_thread.h" nogil:
    """
    #if defined(_MSC_VER) && !defined(__clang__)
    #include <intrin.h>
    #define midset_swap(slot, new) _InterlockedExchangePointer(slot, new)
    #define midset_publish(slot, new) (_InterlockedCompareExchangePointer(slot, new, NULL) == NULL)
    #define midset_load(slot) (*(void *volatile *)(slot)) /* what is read through it waits for it */
    #define midset_count_up(counter) _InterlockedIncrement(counter)
    #else
    #define midset_swap(slot, new) __atomic_exchange_n(slot, new, __ATOMIC_ACQ_REL)
    #define midset_publish(slot, new) __sync_bool_compare_and_swap(slot, NULL, new)
    #define midset_load(slot) __atomic_load_n(slot, __ATOMIC_ACQUIRE)
    #define midset_count_up(counter) __atomic_add_fetch(counter, 1, __ATOMIC_RELAXED)
    #endif

    static inline uint32_t midset_thread_number(void) {
        static long threads;
        static MIDSET_PER_THREAD uint32_t own;
        return own ? own : (own = (uint32_t)midset_count_up(&threads));
    }
    """
    # Puts a pointer in a slot, and returns the one that was there.
    void* swap_pointer "midset_swap" (void** slot, void* pointer)
    # Puts a pointer in a slot that holds NULL, and says whether it did.
    bint publish_pointer "midset_publish" (void** slot, void* pointer)
    # All that was written before a pointer was put there can be read through it.
    void* load_pointer "midset_load" (void** slot)
    # Threads are numbered as they first ask, within one module.
    uint32_t thread_number "midset_thread_number" ()
