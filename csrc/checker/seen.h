/* The cheapest partial solutions that the search of an exhaust step has seen.
 *
 * A set of routes is *outdone* if as many other routes of the one type visit the same customers at a strictly
 * lower cost. It is then no part of an optimal solution: the others could take its place, whatever their
 * charges and the branching rows. Each set of customers has one place in the table, and takes it from any
 * other. To forget is harmless, and keys are compared in full. */
#pragma once
#include "vector.h"

typedef struct {
    Vector places; /* each has the number of routes (0 if it is free), the cost left and the customers left */
    size_t set_words; /* of the customers */
    size_t noted;     /* since the table last grew */
} Seen;

/* Whether a partial solution of so many routes is known to be outdone. If not, it is noted. The solution is
 * given by its last route and the record of what the others have left, which must have room for that route.
 */
bool seen_cheaper(Run *run, Seen *seen, const uint64_t *left, const uint64_t *route, size_t routes);
