/* Walks as pairs of labels, and writing them out. */
#ifndef CVRPSAFE_PAIRS_H
#define CVRPSAFE_PAIRS_H
#include "pricing/labeller.h"

/* A forward label, and the backward label at the same node or NO_LABEL. */
typedef struct {
    int32_t forward, backward;
} Pair;

bool write_routes(Labeller *labeller, Side *const sides[2], const Pair *pairs, int count, Routes *routes);

#endif
