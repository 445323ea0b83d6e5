/* Variables of which each thread has its own. They start as zeros. */
#ifndef MIDSET_PER_THREAD_H
#define MIDSET_PER_THREAD_H

#include <stdint.h>

#if defined(_MSC_VER)
#define MIDSET_PER_THREAD __declspec(thread)
#else
#define MIDSET_PER_THREAD __thread
#endif

/* Point a variable at this thread's own item of its type: there is one for each use of the macro.
   Cython cannot declare such an item, and C cannot name Cython's types. */
#define midset_point_at_own(pointer)                                                              \
    do {                                                                                          \
        static MIDSET_PER_THREAD uint64_t words[(sizeof *(pointer) + 7) / sizeof(uint64_t)];      \
        (pointer) = (void *)words;                                                                \
    } while (0)

#endif
