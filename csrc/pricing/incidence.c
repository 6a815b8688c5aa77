#include "pricing/incidence.h"
#include <string.h>

bool open_incidence(Incidence *incidence, int32_t count, Budget *budget) {
    incidence->count = 0;
    incidence->routes =
        budget_grow(budget, incidence->routes, &incidence->route_capacity, count, sizeof(int32_t));
    incidence->charges =
        budget_grow(budget, incidence->charges, &incidence->charge_capacity, count, sizeof(int64_t));
    return incidence->routes && incidence->charges;
}

int64_t close_incidence(Incidence *incidence, const uint64_t *items, const uint64_t *wanted, int words,
                        Selection *all, Budget *budget) {
    const size_t length = (size_t)(all->words = incidence->words = words_for(incidence->count));
    const size_t size = 64 * (size_t)words * length;
    incidence->columns =
        budget_grow(budget, incidence->columns, &incidence->column_capacity, (int64_t)size, sizeof(uint64_t));
    all->bits = budget_grow(budget, all->bits, &all->capacity, all->words, sizeof(uint64_t));
    if (!incidence->columns || !all->bits)
        return -1;
    memset(incidence->columns, 0, size * sizeof(uint64_t));
    memset(all->bits, 0, length * sizeof(uint64_t));
    int64_t set = 0;
    for (int32_t place = 0; place < incidence->count; place++) {
        const uint64_t *own = items + (size_t)incidence->routes[place] * words, bit = UINT64_C(1)
                                                                                      << (place & 63);
        uint64_t *cells = incidence->columns + (place >> 6);
        all->bits[place >> 6] |= bit;
        for (int word = 0; word < words; word++)
            for (uint64_t bits = own[word] & wanted[word]; bits; bits &= bits - 1, set++)
                cells[(size_t)(64 * word + lowest_bit(bits)) * length] |= bit;
    }
    return set;
}
