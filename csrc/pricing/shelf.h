/* The labels of one node, as 32-bit sketches in order of cost, and the filter that scans them.
 *
 * A sketch rounds the cost, the resources and the penalties down and keeps only part of the memory, so the
 * filter never turns away a label that passes the exact test. What it lets through is tested exactly. */
#ifndef CVRPSAFE_SHELF_H
#define CVRPSAFE_SHELF_H
#include "common/budget.h"

enum {
    LANES = 8,           /* sketches in a block */
    COST_SHIFT = 31,     /* brings costs of up to 2^61 into 32 bits */
    GROUPS_IN_WORD = 10, /* cuts are looked up three at a time */
    SKETCHED_CUTS = 60,
    END_OF_SHELF = INT32_MAX / 4 * 3, /* the cost in the places after the last sketch */
};

enum { FIELD_COST, FIELD_USED, FIELD_MEMORY, FIELD_CUTS, FIELD_MORE_CUTS, FIELD_LABEL, FIELDS };

/* FIELD_USED holds the two resources, 16 bits each. */
typedef struct {
    int32_t fields[FIELDS];
} Sketch;

typedef struct {
    int32_t *columns; /* FIELDS arrays of `capacity` values */
    int32_t count, capacity;
} Shelf;

/* For each group of three cuts, the sums of the penalties of its subsets. */
typedef struct {
    int32_t sums[2 * GROUPS_IN_WORD][8];
    int32_t groups;
} PenaltyTable;

/* A sketch passes if it uses no more than `used`, has nothing `forbidden` in its memory, and its cost plus
 * the penalties of its `charged` cuts is at most `cost`. */
typedef struct {
    int32_t cost;
    uint32_t used, forbidden, charged[2];
    const PenaltyTable *penalties;
} Filter;

typedef struct {
    /* From the block at `*start` on, finds the first with sketches that pass: moves `*start` there and
     * returns them as a bit mask. Returns 0 at the end. */
    unsigned (*scan)(const Shelf *shelf, int *start, const Filter *filter);
    /* The bits of `words` that `masks` selects, at most 64, side by side. */
    uint64_t (*gather)(const uint64_t *words, const uint64_t *masks, int count);
} Kernels;

/* Both sets of kernels give the same results. */
Kernels choose_kernels(bool vector);

static inline int32_t *column_of(const Shelf *shelf, int field) {
    return shelf->columns + (size_t)field * shelf->capacity;
}

/* How many sketches cost less. */
static inline int count_cheaper(const Shelf *shelf, int32_t cost) {
    int count = 0;
    for (int left = shelf->count; left > 0; left /= 2)
        count += column_of(shelf, FIELD_COST)[count + left / 2] < cost ? (left + 1) / 2 : 0;
    return count;
}

/* The sketch must cost no less than those on the shelf. */
bool append_to_shelf(Shelf *shelf, const Sketch *sketch, Budget *budget);
/* Moves all of `source` to `shelf`. */
bool merge_shelves(Shelf *shelf, Shelf *source, Budget *budget);

#endif
