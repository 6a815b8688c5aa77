/* Routes of an exhaust step as a matrix of bits, so that one instruction serves 64 of them.
 *
 * An *item* is a bit of a record after its amounts: a customer, a type or a rank-1 cut. Its column has a bit
 * for each route that visits the customer, is of the type, or has α > 0 in the cut. */
#pragma once
#include "vector.h"

typedef struct {
    const uint64_t **routes; /* the records, by rising charge */
    int64_t *charges;
    uint64_t *columns; /* by item and word */
    size_t words;
} Table;

static inline size_t words_for(size_t bits) {
    return (bits + 63) / 64;
}

static inline const uint64_t *column_of(const Table *table, size_t item) {
    return table->columns + item * table->words;
}

/* Makes a table of these routes in `memory`, with the columns of the given items. No other may be read. */
bool table_fill(Run *run, Table *table, Vector *memory, const uint64_t *const *routes, size_t count,
                const uint64_t *items, size_t item_words);
