#include "pricing/covered.h"
#include "common/bits.h"
#include <string.h>

enum { ROUTES, LENGTH, SET };
enum { FIRST_SIZE = 1 << 8, MOST_WORDS = 1 << 23 };

static uint64_t *entry_for(const Covered *covered, const uint64_t *set) {
    uint64_t hash = 0;
    for (int word = 0; word < covered->words; word++)
        hash = mix_bits(hash ^ set[word]);
    return covered->entries + (hash & (covered->size - 1)) * (size_t)(SET + covered->words);
}

static bool grow(Covered *covered, Budget *budget) {
    const size_t stride = (size_t)(SET + covered->words);
    Covered larger = {covered->words, covered->size ? 4 * covered->size : FIRST_SIZE, covered->entered, NULL};
    if (!(larger.entries = budget_take(budget, larger.size * stride, sizeof(uint64_t))))
        return false;
    for (size_t place = 0; place < covered->size * stride; place += stride)
        if (covered->entries[place + ROUTES])
            memcpy(entry_for(&larger, covered->entries + place + SET), covered->entries + place,
                   stride * sizeof(uint64_t));
    budget_release(budget, covered->entries);
    *covered = larger;
    return true;
}

bool is_outdone(Covered *covered, const uint64_t *set, int routes, int64_t length, Budget *budget) {
    const bool may_grow = 4 * covered->size * (size_t)(SET + covered->words) <= MOST_WORDS;
    if (2 * covered->entered >= covered->size && may_grow && !grow(covered, budget))
        return false;
    uint64_t *entry = entry_for(covered, set);
    bool same = entry[ROUTES] == (uint64_t)routes;
    for (int word = 0; word < covered->words; word++)
        same &= entry[SET + word] == set[word];
    if (same && (int64_t)entry[LENGTH] < length)
        return true;
    covered->entered += !same;
    entry[ROUTES] = (uint64_t)routes;
    entry[LENGTH] = (uint64_t)length;
    memcpy(entry + SET, set, sizeof(uint64_t) * (size_t)covered->words);
    return false;
}
