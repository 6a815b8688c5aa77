/* Exhaustive search for a solution among the routes of a pool, in integers. */
#ifndef CVRPSAFE_PARTITION_H
#define CVRPSAFE_PARTITION_H
#include "common/types.h"

/* Wanted: routes that visit each customer once and cost less than `cutoff` in all, whose charges and slack
 * (see slacks.h) sum to at most `allowance` and whose unused capacities, the `wastes`, to at most `room`. A
 * type has at most `most_of_type` routes, and the first `driven` types have between `fewest` and `most`
 * together. The routes come in order of their charges, which are not negative.
 *
 * No solution below the cutoff needs an allowance above `ceiling`, which falls by `unit` with each unit of
 * cost.
 *
 * With one type, a solution may be missed if some of its routes can be replaced by as many of the pool's that
 * visit the same customers and are shorter together. It is then no optimum. */
typedef struct {
    const Routes *routes;
    const uint8_t *types;
    const int64_t *charges, *lengths, *wastes, *most_of_type;
    const RankOneCuts *cuts;
    const int64_t *penalties;
    int32_t nodes, type_count, driven, fewest, most;
    int64_t room, allowance, ceiling, unit, cutoff, most_work;
    const int32_t *stop;
} Partitioning;

/* Writes the cheapest such solution that it finds; `*count` is 0 if there is none. With STATUS_OK no cheaper
 * one exists, and STATUS_TOO_LARGE means that the work ran out. */
Status find_partition(const Partitioning *problem, int32_t *chosen, int32_t *count, int64_t *work);

#endif
