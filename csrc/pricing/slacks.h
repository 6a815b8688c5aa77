/* What the slack of rank-1 cuts adds to a solution's cost, beyond its routes' reduced costs.
 *
 * Each unit by which a solution falls short of a cut's right-hand side costs the cut's penalty. The dearest
 * cuts get a bit for each such unit, of which there are one or two. To leave a cut out, or to lower its
 * penalty, only makes the sum smaller. */
#ifndef CVRPSAFE_SLACKS_H
#define CVRPSAFE_SLACKS_H
#include "common/bits.h"
#include "common/budget.h"
#include "common/types.h"

enum { UNIT_WORDS = 4, MOST_UNITS = 64 * UNIT_WORDS };

/* For each cut a number in unary: a route's coefficient, or the units that are still open. */
typedef struct {
    uint64_t words[UNIT_WORDS];
} Units;

typedef struct {
    Units all, paired; /* the latter has the first bit of each cut with two */
    int64_t penalties[MOST_UNITS];
    Units *of_route;
} Slacks;

/* For the first `count` routes, which visit no customer twice. `cuts` may be NULL. */
bool list_slacks(Slacks *slacks, const RankOneCuts *cuts, const int64_t *penalties, const Routes *routes,
                 int64_t count, Budget *budget);

/* All units of the cuts in which a route has a coefficient. */
static inline uint64_t touched_units(const Slacks *slacks, int word, uint64_t filled) {
    return filled | (filled & slacks->paired.words[word]) << 1;
}

/* The units that stay open when a route is taken. */
static inline uint64_t units_left(const Slacks *slacks, int word, uint64_t open, uint64_t filled) {
    const uint64_t one_of_two = filled & ~(filled >> 1) & open >> 1 & slacks->paired.words[word];
    return (open & ~touched_units(slacks, word, filled)) | one_of_two;
}

#endif
