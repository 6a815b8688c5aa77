/* The dense LP's variables and the explicit inverse of its basis, which the primal and dual methods share. */
#ifndef CVRPSAFE_BASIS_H
#define CVRPSAFE_BASIS_H
#include "common/bits.h"
#include "common/budget.h"
#include "dense/simplex.h"

#define LEAST_PIVOT 1e-7
#define NEGLIGIBLE 1e-12
enum { NOT_BASIC = -1, PADDING = 8 };

typedef double Four __attribute__((vector_size(32), aligned(8), may_alias));
typedef double Two __attribute__((vector_size(16), aligned(8), may_alias));

/* A small coefficient is so many *units*: each is a row, plus the number of rows if it is negative. A
 * variable's are padded to a multiple of four with twice the number of rows, whose pair is 0. */
typedef uint16_t Unit;

typedef struct {
    int32_t row;
    float value;
} Entry;

typedef struct {
    double cost, lower, upper, value, reduced, weight;
    int32_t first, end, first_unit, end_unit, place;
} Variable;

struct Simplex {
    Budget budget;
    int32_t rows, stride, count, capacity, entry_count, entry_capacity, unit_count, unit_capacity;
    Variable *variables;
    Entry *entries;
    Unit *units;
    double *inverse; /* column by column */
    double *column;  /* the entering variable's, times the inverse */
    Two *pairs; /* for each row: the pivot's row of the inverse, and `column` times the inverse; then their
                   negatives */
    int32_t *basis;
    double operations;
    bool started, backwards; /* updates go to and fro, so that each begins with what is in the cache */
};

/* Sets `column` to the inverse times the variable's column. */
void transform(Simplex *simplex, const Variable *variable);
/* Makes `entering`, whose `column` is at hand, the basic variable of this place. The inverse is not updated.
 */
void replace_basic(Simplex *simplex, int entering, int place);
/* The same with an update of the inverse, which fills `pairs`. */
void exchange(Simplex *simplex, int entering, int place);
/* Exchanges a variable for the one with the largest pivot above `least` that is not `staying`, if there is
 * one. */
bool pivot_in(Simplex *simplex, int index, const uint8_t *staying, double least);
/* The basic variables' values, from those of the others. */
void compute_values(Simplex *simplex);
/* Readies the primal method. False if the basis is not feasible. */
bool begin_primal(Simplex *simplex);

/* A number from 1 to 2 that depends on `seed` alone. */
static inline double scatter(int seed) {
    return 1 + (double)(mix_bits((uint64_t)seed + 1) >> 44) * 0x1p-20;
}

static inline void negate_pairs(Simplex *simplex) {
    for (int row = 0; row < simplex->rows; row++)
        simplex->pairs[simplex->rows + row] = -simplex->pairs[row];
}

static inline Two times_pairs(const Simplex *simplex, const Variable *variable) {
    const Unit *unit = simplex->units + variable->first_unit, *end = simplex->units + variable->end_unit;
    const Two *pairs = simplex->pairs;
    Two sums[4] = {{0}};
    for (; unit < end; unit += 4)
        for (int lane = 0; lane < 4; lane++)
            sums[lane] += pairs[unit[lane]];
    for (int index = variable->first; index < variable->end; index++)
        sums[0] += pairs[simplex->entries[index].row] * (double)simplex->entries[index].value;
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

#endif
