/* Such a coefficient does not depend on the order of the visits, so all cuts are handled side by side in 16
 * bits.
 *
 * A multiplier is rounded up to a whole number of 256ths. A route visits at most MOST_CUSTOMERS of a cut's,
 * so the errors sum to less than 1 / denominator, and the sum rounds down to the exact coefficient. A penalty
 * is cut into digits of 15 bits, whose products with the coefficients sum to less than 2^31. */
#include "pricing/pool.h"
#include "common/budget.h"
#include "dense/wide.h"

enum { SHIFT = 8, MOST_CUSTOMERS = 8, LARGEST_DENOMINATOR = 16, MOST_CUTS = 8000 };
enum { DIGITS = 4, DIGIT_BITS = 15, BLOCK = 64 };

typedef int16_t Sixteen __attribute__((vector_size(32), aligned(2), may_alias));

typedef struct {
    size_t length;        /* the cuts with a penalty, padded to whole blocks */
    int16_t *multipliers; /* a line for each node */
    int16_t *digits;      /* DIGITS lines */
    int16_t *coefficients;
} Lines;

int32_t suit_pool(const RankOneCuts *cuts, const int64_t *penalties) {
    bool suit = cuts->count <= MOST_CUTS;
    for (size_t cut = 0, nodes = (size_t)cuts->nodes; suit && cut < (size_t)cuts->count; cut++) {
        int customers = 0;
        for (size_t node = 1; node < nodes; node++) {
            const int numerator = cuts->numerators[cut * nodes + node];
            customers += numerator > 0;
            suit &= cuts->remembered[cut * nodes + node] && numerator < cuts->denominators[cut];
        }
        suit &= penalties[cut] >> DIGITS * DIGIT_BITS == 0;
        suit &= customers <= MOST_CUSTOMERS && cuts->denominators[cut] <= LARGEST_DENOMINATOR;
    }
    return suit;
}

WIDE static int64_t penalty_of_route(const Lines *lines, const uint16_t *stops, int64_t count) {
    const size_t length = lines->length;
    int16_t *coefficients = lines->coefficients;
    for (size_t first = 0; first < length; first += BLOCK) {
        Sixteen sums[BLOCK / 16] = {{0}};
        for (int64_t place = 0; place < count; place++) {
            const Sixteen *line = (const Sixteen *)(lines->multipliers + stops[place] * length + first);
            for (int part = 0; part < BLOCK / 16; part++)
                sums[part] += line[part];
        }
        for (int part = 0; part < BLOCK / 16; part++)
            ((Sixteen *)(coefficients + first))[part] = sums[part] >> SHIFT;
    }
    int64_t total = 0;
    for (int digit = 0; digit < DIGITS; digit++) {
        const int16_t *line = lines->digits + digit * length;
        int32_t sum = 0;
        for (size_t cut = 0; cut < length; cut++)
            sum += coefficients[cut] * line[cut];
        total += (int64_t)sum << DIGIT_BITS * digit;
    }
    return total;
}

static void fill_lines(const Lines *lines, const RankOneCuts *cuts, const int64_t *penalties) {
    for (size_t cut = 0, place = 0, nodes = (size_t)cuts->nodes; cut < (size_t)cuts->count; cut++) {
        if (penalties[cut] <= 0)
            continue;
        const int denominator = cuts->denominators[cut];
        for (size_t node = 1; node < nodes; node++)
            lines->multipliers[node * lines->length + place] =
                (int16_t)(((cuts->numerators[cut * nodes + node] << SHIFT) + denominator - 1) / denominator);
        for (int digit = 0; digit < DIGITS; digit++)
            lines->digits[digit * lines->length + place] = penalties[cut] >> DIGIT_BITS * digit & INT16_MAX;
        place++;
    }
}

Status add_pool_penalties(const Routes *routes, const RankOneCuts *cuts, const int64_t *penalties,
                          int64_t *totals) {
    Budget budget = {.limit = SIZE_MAX / 2};
    size_t length = 0;
    for (int cut = 0; cut < cuts->count; cut++)
        length += penalties[cut] > 0;
    length = (length + BLOCK - 1) / BLOCK * BLOCK;
    const Lines lines = {length, budget_take(&budget, (size_t)cuts->nodes * length, sizeof(int16_t)),
                         budget_take(&budget, DIGITS * length, sizeof(int16_t)),
                         budget_take(&budget, length, sizeof(int16_t))};
    if (budget.status == STATUS_OK) {
        fill_lines(&lines, cuts, penalties);
        for (int64_t route = 0; route < routes->count; route++)
            if (totals[route] != INT64_MAX)
                totals[route] += penalty_of_route(&lines, routes->stops + routes->starts[route],
                                                  routes->starts[route + 1] - routes->starts[route]);
    }
    budget_release_all(&budget);
    return budget.status;
}
