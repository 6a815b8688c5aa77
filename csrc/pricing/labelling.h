/* Pricing by labelling. A Cost is a 64-bit integer, but for the build of the unsafe baseline.
 *
 * The caller guarantees that the absolute costs and penalties along any walk sum to at most 2^60. */
#ifndef CVRPSAFE_LABELLING_H
#define CVRPSAFE_LABELLING_H
#include "common/cost.h"
#include "common/types.h"

/* Load or time. On the arc to node j, the amount used becomes max(used + travel + own[j], low[j]), which
 * must not exceed high[j]. Backward paths count from the route's end. */
typedef struct {
    int64_t limit;
    int32_t travels;                 /* whether an arc takes its travel time */
    const int64_t *own;              /* demand or service time */
    const int64_t *low[2], *high[2]; /* forward, backward */
} Resource;

/* A further limit: the nodes' own values and the arcs' travel, unless that is NULL, sum to at most `limit`.
 */
typedef struct {
    const int64_t *own, *travel;
    int64_t limit;
} Sum;

typedef struct {
    int32_t nodes;
    const int64_t *lengths, *travel; /* the arcs' true costs, for the keys of routes, and their times */
    const Cost *costs;               /* NO_ARC where there is no arc */
    const RankOneCuts *cuts;
    const Cost *penalties;
    Cost margin;                /* price_walks offers the walks that cost less */
    Resource resources[2];      /* the first orders the labels */
    int32_t walks_track_second; /* enumeration always does */
    const Sum *sums;            /* see limits.h */
    int32_t sum_count, waiting_counts;
    int32_t walks_keep_sums;    /* enumeration always does */
    int64_t middle;             /* where the two directions meet, in the first resource */
    int32_t symmetric;          /* forward labels serve as backward ones; the middle is then limit / 2 */
    const uint64_t *neighbours; /* the ng sets: nodes x ceil(nodes / 64) */
    const uint64_t *watched; /* as many sets of at most 32 nodes, which steer the filter; unused if `wide` */
    int32_t wide;            /* spare the arcs and memory of a large graph; for price_walks alone */
    int32_t cycle;  /* cycles of up to this many arcs are forbidden; above 1, price with middle = limit */
    int32_t vector; /* use vector instructions if the processor has them */
    int64_t most_labels, most_bytes;
    const int32_t *stop;
} Network;

/* How much of the network a heuristic pricing looks at; all zero for exact pricing. */
typedef struct {
    int32_t degree; /* arcs out of a customer */
    int32_t width;  /* new labels for a node and a level of the first resource */
} Beam;

typedef struct {
    Routes routes; /* to be released with release_routes */
    int64_t labels[2], work;
} Found;

/* The cheapest walks below the margin, at most `most_routes`, cheapest first. least[i] becomes the smaller of
 * 0 and the least cost: of the walks that end at i if middle = limit, and else of all walks. */
Status price_walks(const Network *network, Beam beam, int32_t most_routes, Cost *least, Found *found);

void release_routes(Routes *routes);
int32_t has_vector_kernels(void);

#endif
