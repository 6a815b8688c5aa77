#include "pricing/pairs.h"
#include <stdlib.h>

/* Returns the number of stops, and writes them unless `stops` is NULL. */
static int write_stops(Side *const sides[2], Pair pair, uint16_t *stops) {
    int count = 0;
    for (int32_t index = pair.forward; index > 0; index = label_at(sides[FORWARD], index)->parent)
        count++;
    for (int32_t index = pair.forward, place = count; stops && index > 0;) {
        const Label *label = label_at(sides[FORWARD], index);
        stops[--place] = (uint16_t)label->node;
        index = label->parent;
    }
    if (pair.backward == NO_LABEL)
        return count;
    for (int32_t index = label_at(sides[BACKWARD], pair.backward)->parent; index > 0; count++) {
        const Label *label = label_at(sides[BACKWARD], index);
        if (stops)
            stops[count] = (uint16_t)label->node;
        index = label->parent;
    }
    return count;
}

bool write_routes(Labeller *labeller, Side *const sides[2], const Pair *pairs, int count, Routes *routes) {
    *routes = (Routes){.count = count, .starts = calloc((size_t)count + 1, sizeof(int64_t))};
    for (int index = 0; routes->starts && index < count; index++)
        routes->starts[index + 1] = routes->starts[index] + write_stops(sides, pairs[index], NULL);
    if (!routes->starts || !(routes->stops = calloc((size_t)routes->starts[count] + 1, sizeof(uint16_t)))) {
        release_routes(routes);
        labeller->budget.status = STATUS_TOO_LARGE;
        return false;
    }
    for (int index = 0; index < count; index++)
        write_stops(sides, pairs[index], routes->stops + routes->starts[index]);
    return true;
}

void release_routes(Routes *routes) {
    free(routes->starts);
    free(routes->stops);
    *routes = (Routes){0};
}
