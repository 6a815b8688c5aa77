/* Some routes in order of their charges, with a bit for each in the column of each of its items.
 *
 * A set of the routes is a line of bits too, so that a word's worth are dropped or counted at once. */
#ifndef CVRPSAFE_INCIDENCE_H
#define CVRPSAFE_INCIDENCE_H
#include "common/bits.h"
#include "common/budget.h"

enum { NO_ROUTE = -1 };

typedef struct {
    int32_t count, words;
    int32_t *routes; /* their numbers */
    int64_t *charges;
    uint64_t *columns;
    int32_t route_capacity, charge_capacity, column_capacity;
} Incidence;

/* A set of an incidence's routes. It has none beyond its `words`. */
typedef struct {
    uint64_t *bits;
    int32_t words, capacity;
} Selection;

/* Empties it, and makes room for `count` routes. */
bool open_incidence(Incidence *incidence, int32_t count, Budget *budget);
/* Once the routes are in, sets the columns of the `wanted` items. Route r's are the `words` at `items + r *
 * words`. Selects all routes, and returns the number of bits that were set, or -1. */
int64_t close_incidence(Incidence *incidence, const uint64_t *items, const uint64_t *wanted, int words,
                        Selection *all, Budget *budget);

static inline const uint64_t *routes_with(const Incidence *incidence, int item) {
    return incidence->columns + (size_t)item * incidence->words;
}

static inline int32_t cheapest_among(const Selection *selection, const uint64_t *column) {
    for (int32_t word = 0; word < selection->words; word++)
        if (selection->bits[word] & column[word])
            return 64 * word + lowest_bit(selection->bits[word] & column[word]);
    return NO_ROUTE;
}

static inline int32_t count_among(const Selection *selection, const uint64_t *column) {
    int32_t count = 0;
    for (int32_t word = 0; word < selection->words; word++)
        count += __builtin_popcountll(selection->bits[word] & column[word]);
    return count;
}

static inline void remove_all(Selection *selection, const uint64_t *restrict column) {
    uint64_t *restrict bits = selection->bits;
    for (int32_t word = 0, words = selection->words; word < words; word++)
        bits[word] &= ~column[word];
}

/* Removes the routes that are charged more than `most` and are not in any `column`. True if there were some.
 */
static inline bool remove_above(Selection *selection, const Incidence *incidence, int64_t most,
                                const uint64_t *column) {
    uint64_t removed = 0;
    int32_t word = selection->words - 1;
    for (; word >= 0 && incidence->charges[64 * word] > most; word--) {
        const uint64_t kept = column ? column[word] : 0;
        removed |= selection->bits[word] & ~kept;
        selection->bits[word] &= kept;
    }
    for (uint64_t others = word < 0 ? 0 : selection->bits[word] & ~(column ? column[word] : 0); others;) {
        const int last = 63 - __builtin_clzll(others);
        if (incidence->charges[64 * word + last] <= most)
            break;
        removed = UINT64_C(1) << last;
        others ^= removed;
        selection->bits[word] ^= removed;
    }
    while (selection->words > 0 && selection->bits[selection->words - 1] == 0)
        selection->words--;
    return removed != 0;
}

#endif
