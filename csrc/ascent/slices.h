/* Columns in order of their size, for many products with them.
 *
 * A loop over a short column costs more for its unforeseen end than for its entries. So the columns are taken
 * in *slices* of SLICE, whose entries lie side by side and are padded to one size. */
#ifndef CVRPSAFE_SLICES_H
#define CVRPSAFE_SLICES_H
#include "common/budget.h"
#include "common/types.h"

enum { SLICE = 8 };

typedef struct {
    int64_t count;   /* of the places: the columns, rounded up to whole slices */
    int32_t *order;  /* the column in each place but those spare ones */
    int64_t *starts; /* of each slice's entries */
    uint16_t *entries;
} Slices;

/* The padding is the row `rows`. */
bool cut_slices(Slices *slices, const Routes *columns, int rows, Budget *budget);
/* Writes a y for each place. The dual of the padding must be 0. */
void multiply_slices(const Slices *slices, const double *duals, double *products);

#endif
