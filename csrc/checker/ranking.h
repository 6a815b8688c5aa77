/* Labels in the order of their costs, and the search among them by their marks. */
#pragma once
#include "mark.h"

/* Marks are tested a block at a time. */
enum { BLOCK = 32 };

typedef struct {
    int64_t cost;
    uint32_t label;
} Entry;

/* Entries, dearest first, with their marks: byte b of entry k is at b * stride + k. A whole block can be read
 * from the start of each such row. */
typedef struct {
    Entry *entries;
    uint8_t *marks;
    size_t count, stride;
} Ranks;

static inline bool any_within(const Ranks *ranks, int64_t most) {
    return ranks->count > 0 && ranks->entries[ranks->count - 1].cost <= most;
}

static inline Ranks cheapest_block(Ranks ranks) {
    if (ranks.count <= BLOCK)
        return ranks;
    const size_t start = ranks.count - BLOCK;
    return (Ranks){ranks.entries + start, ranks.marks + start, BLOCK, ranks.stride};
}

static inline Mark mark_at(const Watch *watch, const Ranks *ranks, size_t place) {
    Mark mark = {{0}};
    for (int b = 0; b < watch->bytes; b++)
        mark.bytes[b] = ranks->marks[b * ranks->stride + place];
    return mark;
}

static inline void put(const Watch *watch, const Ranks *ranks, size_t place, Entry entry, const Mark *mark) {
    ranks->entries[place] = entry;
    for (int b = 0; b < watch->bytes; b++)
        ranks->marks[b * ranks->stride + place] = mark->bytes[b];
}

/* Ranks that can grow, with their memory. */
typedef struct {
    Ranks ranks;
    Vector entries, marks;
} Ranking;

void ranking_insert(Ranking *ranking, Run *run, const Watch *watch, Entry entry, const Mark *mark);

/* A search for the entries that pass a `filter`. One passes if it has no more load and time, bars none of the
 * filter's customers, and costs at most `most` with the multipliers of those of the filter's cuts that it
 * owes. Some others are given too, as marks are rough. */
typedef struct {
    const Watch *watch;
    Ranks left; /* before the block that was last tested */
    Mark filter;
    int64_t most;
    bool wide;
    uint32_t passed;    /* a bit for each entry of that block that is still to be given */
    uint8_t due[BLOCK]; /* what each owes, in the watch's units */
} Scan;

/* A scan that has nothing to search yet. It may be given other ranks as `left` whenever it has ended. */
static inline Scan new_scan(const Step *step, const Watch *watch, Mark filter, int64_t most) {
    return (Scan){.watch = watch, .filter = filter, .most = most, .wide = step->wide};
}

/* Tests blocks until one has an entry that may pass. False if there is none. */
bool scan_blocks(Scan *scan);

/* The cheapest entry that may pass and has not been given, or NULL. */
static inline const Entry *scan_next(Scan *scan) {
    while (scan->passed || (any_within(&scan->left, scan->most) && scan_blocks(scan))) {
        const int k = 31 - __builtin_clz(scan->passed);
        const Entry *entry = &scan->left.entries[scan->left.count + k];
        scan->passed ^= (uint32_t)1 << k;
        if (entry->cost + ((int64_t)scan->due[k] << scan->watch->dual_shift) <= scan->most)
            return entry;
        if (entry->cost > scan->most)
            scan->passed = 0;
    }
    return NULL;
}
