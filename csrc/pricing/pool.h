/* Pricing a pool, whose routes visit no customer twice and whose rank-1 cuts never forget. */
#ifndef CVRPSAFE_POOL_H
#define CVRPSAFE_POOL_H
#include "common/types.h"

/* Whether the cuts never forget, and they and their penalties are small and few enough for
 * add_pool_penalties. */
int32_t suit_pool(const RankOneCuts *cuts, const int64_t *penalties);

/* Adds each route's penalties to its total, unless that is INT64_MAX. They must sum to at most 2^60. */
Status add_pool_penalties(const Routes *routes, const RankOneCuts *cuts, const int64_t *penalties,
                          int64_t *totals);

#endif
