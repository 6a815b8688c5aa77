/* What can be read off given routes: their costs, their coefficients, and their cycles. */
#ifndef CVRPSAFE_INSPECT_H
#define CVRPSAFE_INSPECT_H
#include "pricing/labelling.h"

/* The sum along each route of the matrix of its type, and of the cuts' penalties unless `cuts` is NULL;
 * INT64_MAX for a route with such an entry. */
Status sum_along_routes(const Routes *routes, const uint8_t *types, const int64_t *const *matrices,
                        int32_t nodes, const RankOneCuts *cuts, const int64_t *penalties, int64_t *totals);

/* These add to a zeroed matrix with a row for each route; `stride` is the distance between its rows. */
Status count_arc_rows(const Routes *routes, const ArcRows *rows, int32_t *coefficients, int64_t stride);
/* Cut k is read as "at least", and has the entry `places[k]` of a row. */
Status count_rank_one_cuts(const Routes *routes, const RankOneCuts *cuts, const int64_t *places,
                           int32_t *coefficients, int64_t stride);

/* Copies `count` routes, which begin at `firsts` among the `stops`, to the `starts` of `gathered`. */
void gather_stops(const uint16_t *stops, const int64_t *firsts, const int64_t *starts, int64_t count,
                  uint16_t *gathered);

/* Whether each route keeps to the ng sets. */
void keep_to_neighbours(const Routes *routes, const uint64_t *neighbours, int32_t nodes, uint8_t *kept);

/* Whether each route keeps both resources and the further limits. The network's costs are not looked at. */
void keep_to_limits(const Routes *routes, const Network *network, uint8_t *kept);

#endif
