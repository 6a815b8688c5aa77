#include "ascent/slices.h"

static int64_t size_of(const Routes *columns, int64_t column) {
    return columns->starts[column + 1] - columns->starts[column];
}

/* The largest come first. */
static bool sort_by_size(int32_t *order, const Routes *columns, Budget *budget) {
    int64_t largest = 0;
    for (int64_t column = 0; column < columns->count; column++)
        largest = size_of(columns, column) > largest ? size_of(columns, column) : largest;
    int32_t *firsts = budget_take(budget, (size_t)largest + 2, sizeof(int32_t));
    if (!firsts)
        return false;
    for (int64_t column = 0; column < columns->count; column++)
        firsts[largest - size_of(columns, column) + 1]++;
    for (int64_t rank = 0; rank < largest; rank++)
        firsts[rank + 1] += firsts[rank];
    for (int32_t column = 0; column < columns->count; column++)
        order[firsts[largest - size_of(columns, column)]++] = column;
    return true;
}

bool cut_slices(Slices *slices, const Routes *columns, int rows, Budget *budget) {
    const int64_t count = (columns->count + SLICE - 1) / SLICE;
    int32_t *order = budget_take(budget, (size_t)columns->count, sizeof(int32_t));
    int64_t *starts = budget_take(budget, (size_t)count + 1, sizeof(int64_t));
    if (!order || !starts || !sort_by_size(order, columns, budget))
        return false;
    for (int64_t slice = 0; slice < count; slice++)
        starts[slice + 1] = starts[slice] + SLICE * size_of(columns, order[SLICE * slice]);
    uint16_t *entries = budget_resize(budget, NULL, (size_t)starts[count], sizeof(uint16_t));
    if (!entries)
        return false;
    for (int64_t entry = 0; entry < starts[count]; entry++)
        entries[entry] = (uint16_t)rows;
    for (int64_t place = 0; place < columns->count; place++) {
        const uint16_t *own = columns->stops + columns->starts[order[place]];
        for (int64_t rank = 0, size = size_of(columns, order[place]); rank < size; rank++)
            entries[starts[place / SLICE] + SLICE * rank + place % SLICE] = own[rank];
    }
    *slices = (Slices){SLICE * count, order, starts, entries};
    return true;
}

void multiply_slices(const Slices *slices, const double *duals, double *products) {
    const uint16_t *entry = slices->entries;
    for (int64_t slice = 0; slice < slices->count / SLICE; slice++) {
        double sums[SLICE] = {0};
        for (; entry < slices->entries + slices->starts[slice + 1]; entry += SLICE)
            for (int lane = 0; lane < SLICE; lane++)
                sums[lane] += duals[entry[lane]];
        for (int lane = 0; lane < SLICE; lane++)
            products[SLICE * slice + lane] = sums[lane];
    }
}
