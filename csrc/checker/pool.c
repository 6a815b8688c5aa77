/* The routes of a pool: their reduced costs, and their records for an exhaust step.
 *
 * A route is often followed by its reverse, which has the same customers. */
#include "label.h"
#include "vector.h"

#include <string.h>

__extension__ typedef unsigned __int128 Sum;
typedef uint8_t Bytes __attribute__((vector_size(LANES)));

/* The multipliers that a route pays to cuts with a full memory, where α is ⌊Σ p(i) / q⌋ in any order. */
static int64_t pay_in_lanes(const Lanes *lanes, const uint16_t *route, size_t length) {
    uint64_t low = 0, high = 0; /* each term is below 2^39, and there are fewer than 2^15 */
    for (size_t first = 0; first < lanes->count; first += LANES) {
        Bytes total = {0}, numerators;
        for (size_t visit = 0; visit < length; visit++) {
            memcpy(&numerators, lanes->numerators + route[visit] * lanes->count + first, LANES);
            total += numerators;
        }
        uint8_t sums[LANES];
        memcpy(sums, &total, LANES);
        for (size_t k = 0; k < LANES; k++) {
            const uint16_t alpha = (uint16_t)((uint32_t)sums[k] * lanes->reciprocals[first + k] >> 16);
            low += (uint64_t)alpha * lanes->low_duals[first + k];
            high += (uint64_t)alpha * lanes->high_duals[first + k];
        }
    }
    const Sum twice = 2 * (((Sum)high << 32) + low);
    return twice < COST_LIMIT ? (int64_t)twice : COST_LIMIT - 1;
}

static size_t length_at(const uint16_t *route) {
    size_t length = 0;
    while (route[length])
        length++;
    return length;
}

static bool is_reverse(const uint16_t *route, const uint16_t *other, size_t length) {
    size_t k = 0;
    while (k < length && route[k] == other[length - 1 - k])
        k++;
    return k == length;
}

WIDE static void price_each(const Step *step, const Lanes *lanes, Run *run, const uint16_t *visits,
                            const int64_t *starts, size_t count, int64_t *costs, int64_t *least,
                            uint64_t *remainders) {
    const uint16_t *previous = visits;
    size_t previous_length = 0;
    int64_t paid = 0;
    for (size_t r = 0; r < count && running(run); r++) {
        const uint16_t *visit = visits + starts[r];
        const size_t length = length_at(visit);
        if (length != previous_length || !is_reverse(visit, previous, length))
            paid = pay_in_lanes(lanes, visit, length);
        previous = visit;
        previous_length = length;
        for (size_t w = 0; w < step->cuts.words; w++)
            remainders[w] = 0;
        Move move = {0};
        int64_t cost = paid;
        do {
            move.from = move.to;
            move.to = *visit++;
            move.cost = step->costs[1][move.from * step->nodes + move.to];
            cost = move.cost == ABSENT ? ABSENT : pay(step, run, &move, cost, remainders, remainders);
        } while (move.to != 0 && cost != ABSENT);
        costs[r] = cost;
        least[move.from] = smaller(least[move.from], cost);
    }
}

void routes_price(const Step *step, const Lanes *lanes, Run *run, const uint16_t *visits,
                  const int64_t *starts, size_t count, int64_t *costs, int64_t *least) {
    Vector remainders = {0};
    if (vector_reserve(run, &remainders, step->cuts.words + 1, sizeof(uint64_t)))
        price_each(step, lanes, run, visits, starts, count, costs, least, remainders.items);
    vector_free(run, &remainders);
}

/* Takes the route's load from the record's UNUSED, adds its arcs to COST, and sets its customers' bits. */
static void describe(const Step *step, const uint16_t *visit, uint64_t *record) {
    size_t tail = 0;
    int64_t load = 0, length = 0;
    for (; *visit; tail = *visit++) {
        load += step->demands[*visit];
        length += step->lengths[tail * step->nodes + *visit];
        record[ITEMS + (*visit - 1) / 64] |= (uint64_t)1 << (*visit - 1) % 64;
    }
    record[UNUSED] -= (uint64_t)load;
    record[COST] += (uint64_t)(step->unit_cost * (length + step->lengths[tail * step->nodes]));
}

size_t routes_describe(const Step *step, Run *run, const uint16_t *visits, const int64_t *starts,
                       const int64_t *charges, size_t count, const uint64_t *blank, uint64_t *records,
                       size_t size) {
    const size_t set_words = (step->nodes - 1 + 63) / 64;
    size_t places = 2, written = 0;
    while (places < 2 * count)
        places *= 2;
    Vector table = {0};
    if (!vector_reserve(run, &table, places, sizeof(uint32_t)))
        return 0;
    uint32_t *numbers = memset(table.items, 0, places * sizeof *numbers); /* of records, from 1 */
    const uint16_t *previous = visits;
    size_t previous_length = 0;
    uint64_t *record = NULL;
    for (size_t r = 0; r < count && running(run); r++) {
        const uint16_t *route = visits + starts[r];
        const size_t length = length_at(route);
        if (!record || length != previous_length || !is_reverse(route, previous, length)) {
            record = memcpy(records + written * size, blank, size * sizeof *blank);
            record[CHARGE] = UINT64_MAX;
            describe(step, route, record);
            uint64_t hash = 0;
            for (size_t w = 0; w < set_words; w++)
                hash = mixed(hash, record[ITEMS + w]);
            size_t place = hash >> 32 & (places - 1);
            while (numbers[place] && memcmp(records + (numbers[place] - 1) * size + ITEMS, record + ITEMS,
                                            set_words * sizeof *record))
                place = (place + 1) & (places - 1);
            if (!numbers[place])
                numbers[place] = (uint32_t)++written;
            record = records + (numbers[place] - 1) * size;
        }
        if ((uint64_t)charges[r] < record[CHARGE])
            record[CHARGE] = (uint64_t)charges[r];
        previous = route;
        previous_length = length;
    }
    vector_free(run, &table);
    return written;
}
