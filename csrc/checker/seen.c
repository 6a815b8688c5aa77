#include "seen.h"

#include <string.h>

enum { ROUTES, COST_LEFT, CUSTOMERS_LEFT };
enum { FEWEST_PLACES = 16, MOST_BYTES = 1 << 26 };

static size_t place_words(const Seen *seen) {
    return CUSTOMERS_LEFT + seen->set_words;
}

static uint64_t *place_of(const Seen *seen, uint64_t hash) {
    return (uint64_t *)seen->places.items + (hash >> 32 & (seen->places.count - 1)) * place_words(seen);
}

/* Makes the table four times as large, if there is memory for that. */
static void grow(Run *run, Seen *seen) {
    const size_t size = place_words(seen) * sizeof(uint64_t);
    const size_t count = seen->places.count ? 4 * seen->places.count : FEWEST_PLACES;
    Vector old = seen->places, new = {.count = count};
    seen->noted = 0;
    if (count * size > MOST_BYTES || 4 * count * size > run->bytes_left ||
        !vector_reserve(run, &new, count, size))
        return;
    memset(new.items, 0, count * size);
    seen->places = new;
    for (size_t k = 0; k < old.count; k++) {
        const uint64_t *place = (const uint64_t *)old.items + k * place_words(seen);
        uint64_t hash = place[ROUTES];
        for (size_t w = 0; w < seen->set_words; w++)
            hash = mixed(hash, place[CUSTOMERS_LEFT + w]);
        if (place[ROUTES])
            memcpy(place_of(seen, hash), place, size);
    }
    vector_free(run, &old);
}

bool seen_cheaper(Run *run, Seen *seen, const uint64_t *left, const uint64_t *route, size_t routes) {
    if (2 * seen->noted >= seen->places.count)
        grow(run, seen);
    if (seen->places.count == 0)
        return false;
    uint64_t hash = routes;
    for (size_t w = 0; w < seen->set_words; w++)
        hash = mixed(hash, left[ITEMS + w] & ~route[ITEMS + w]);
    uint64_t *place = place_of(seen, hash);
    bool same = place[ROUTES] == routes;
    for (size_t w = 0; w < seen->set_words; w++) {
        const uint64_t customers = left[ITEMS + w] & ~route[ITEMS + w];
        same &= place[CUSTOMERS_LEFT + w] == customers;
        place[CUSTOMERS_LEFT + w] = customers;
    }
    if (same && place[COST_LEFT] > left[COST] - route[COST])
        return true;
    place[ROUTES] = routes;
    place[COST_LEFT] = left[COST] - route[COST];
    seen->noted += !same;
    return false;
}
