/* Eight bytes of CRC-32C in one instruction, where the kernel and the processor have it. */
#ifndef MIDSET_CRC_H
#define MIDSET_CRC_H

#include <stdint.h>

#if defined(__SSE4_2__) && defined(__x86_64__)

#include <nmmintrin.h>
static inline int has_crc_instruction(void) { return 1; }
static inline uint32_t crc_word(uint32_t crc, uint64_t word) { return _mm_crc32_u64(crc, word); }

#elif defined(MIDSET_NEON) && defined(__aarch64__) && defined(__ARM_FEATURE_CRC32)

#include <arm_acle.h>
static inline int has_crc_instruction(void) { return 1; }
static inline uint32_t crc_word(uint32_t crc, uint64_t word) { return __crc32cd(crc, word); }

#elif defined(MIDSET_NEON) && defined(__aarch64__) && defined(__linux__)

/* The first version of ARMv8, which compilers assume here, leaves the instruction optional. */
#include <sys/auxv.h>
static inline int has_crc_instruction(void) { return (getauxval(AT_HWCAP) & HWCAP_CRC32) != 0; }

static inline uint32_t crc_word(uint32_t crc, uint64_t word) {
    /* Volatile, so that it cannot be moved ahead of the question whether it exists. */
    __asm__ volatile(".arch_extension crc\n\tcrc32cx %w0, %w0, %x1" : "+r"(crc) : "r"(word));
    return crc;
}

#else

static inline int has_crc_instruction(void) { return 0; }
static inline uint32_t crc_word(uint32_t crc, uint64_t word) { return 0; }

#endif

static int crc_by_instruction;
static uint32_t crc_tables[8][256];

#endif
