/* The least length at which a search has covered each set of customers, with so many routes.
 *
 * A partial solution that is longer than another of the same customers and as many routes is part of no
 * optimum. Where routes are short, most are. The table forgets an entry when another needs its place. */
#ifndef CVRPSAFE_COVERED_H
#define CVRPSAFE_COVERED_H
#include "common/budget.h"

typedef struct {
    int words;
    size_t size, entered;
    uint64_t *entries; /* the number of routes, the length, and the set */
} Covered;

/* Whether a shorter one is known. If not, this one is entered. There must be at least one route. */
bool is_outdone(Covered *covered, const uint64_t *set, int routes, int64_t length, Budget *budget);

#endif
