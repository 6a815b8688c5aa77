/* The simplex method on an explicit inverse, for the pricer's look-ahead. It only suggests duals and
 * columns.
 *
 * It minimises cost x subject to A x = s and lower <= (s, x) <= upper. The variables are numbered: first s,
 * one for each row, then the columns in the order in which they were added. */
#ifndef CVRPSAFE_SIMPLEX_H
#define CVRPSAFE_SIMPLEX_H
#include "common/types.h"

typedef struct Simplex Simplex;

/* NULL if there is no memory. */
Simplex *simplex_new(int32_t rows, const double *lower, const double *upper);
void simplex_free(Simplex *simplex);

/* Adds columns with lower bound 0, given as the lines of a dense matrix. */
Status simplex_add(Simplex *simplex, int32_t count, const int32_t *matrix, const double *costs, double upper);
/* Drops the variables that are not `kept`, and renumbers the rest. Those of the rows and the basis must be
 * kept. */
void simplex_drop(Simplex *simplex, const uint8_t *kept);
void simplex_set_costs(Simplex *simplex, int32_t first, int32_t count, const double *costs);

/* Starts from a feasible basis, given a flag for each variable and, for each row that is not basic, its
 * value. Returns 0 if that worked. */
int32_t simplex_start(Simplex *simplex, const uint8_t *basic, const double *sides, const int32_t *stop);
/* Starts from any `duals`, one for each row, and finds a feasible basis whose own are near them. The `wished`
 * columns enter the basis first, in their order, as far as they can. Returns 0 if that worked. */
int32_t simplex_start_near(Simplex *simplex, const double *duals, const uint8_t *wished, const int32_t *stop);
/* Goes on to an optimum, to within `tolerance` in reduced cost. Returns 0 if that worked. */
int32_t simplex_solve(Simplex *simplex, double tolerance, int32_t most_steps, const int32_t *stop,
                      double *duals, double *operations);
/* Each array has a place for each variable. */
void simplex_read(const Simplex *simplex, double *values, double *reduced_costs, uint8_t *basic);

#endif
