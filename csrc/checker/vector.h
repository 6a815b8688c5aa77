/* Growing arrays, all paid for from one budget, and the run that holds it. */
#pragma once
#include "checker.h"

/* For a function whose loops gain from wider instructions, if the processor has them. */
#if defined(__x86_64__) && defined(__GLIBC__)
#define WIDE __attribute__((target_clones("avx2", "default"), flatten))
#else
#define WIDE
#endif

bool vector_enlarge(Run *run, Vector *vector, size_t bytes);

/* Makes room for `count` items, which may move them. On failure the run's status says so. */
static inline bool vector_reserve(Run *run, Vector *vector, size_t count, size_t size) {
    return count * size <= vector->bytes || vector_enlarge(run, vector, count * size);
}

/* A new last item, not initialised, or NULL. */
static inline void *vector_push(Run *run, Vector *vector, size_t size) {
    if (!vector_reserve(run, vector, vector->count + 1, size))
        return NULL;
    return (char *)vector->items + vector->count++ * size;
}

/* Adds a word to a hash, of which the upper half is to be used. */
static inline uint64_t mixed(uint64_t hash, uint64_t word) {
    hash ^= word;
    return (hash ^ hash >> 32) * 0x9E3779B97F4A7C15u;
}

/* Asks whether the run is interrupted, if the clock has ticked. */
void run_poll(Run *run);

static inline bool running(Run *run) {
    if (++run->checks % 16 == 0)
        run_poll(run);
    return run->status == FINE;
}
