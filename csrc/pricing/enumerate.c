/* Paths remember all their customers and all remainders. They are joined in every way that stays within the
 * threshold, and a hash table keeps the routes with the least key for each set of customers. */
#include "pricing/enumerate.h"
#include "pricing/compare.h"
#include "pricing/extend.h"
#include "pricing/pairs.h"
#include <string.h>

typedef struct {
    uint64_t hash, length, ties;
    Pair pair; /* forward is NO_LABEL once a shorter route has come */
} Entry;

typedef struct {
    Labeller *labeller;
    Entry *entries; /* entry 0 is unused */
    int32_t *slots;
    int32_t count, capacity, slot_count;
    int64_t most_routes, joins_left;
    uint16_t *firsts; /* in a symmetric network, the customer with which each path begins */
} Table;

enum { JOINS_FOR_A_ROUTE = 40 };

static uint64_t customers_of(const Labeller *labeller, Pair pair, int word) {
    const Label *forward = label_at(labeller->paths[FORWARD], pair.forward);
    const uint64_t own = (uint64_t)(word == forward->node >> 6) << (forward->node & 63);
    const uint64_t rest =
        pair.backward == NO_LABEL ? 0 : label_at(labeller->paths[BACKWARD], pair.backward)->words[word];
    return forward->words[word] | own | rest;
}

static Entry entry_of(const Labeller *labeller, Pair pair) {
    const Label *forward = label_at(labeller->paths[FORWARD], pair.forward);
    const int key = key_at(labeller);
    Entry entry = {0, forward->words[key], forward->words[key + 1], pair};
    if (pair.backward == NO_LABEL) {
        entry.length += (uint64_t)labeller->network->lengths[(size_t)forward->node * labeller->nodes];
        entry.ties += tie_breaker((uint64_t)forward->node, 0);
    } else {
        const Label *backward = label_at(labeller->paths[BACKWARD], pair.backward);
        entry.length += backward->words[key];
        entry.ties += backward->words[key + 1];
    }
    for (int word = 0; word < labeller->memory_words; word++)
        entry.hash = mix_bits(entry.hash ^ customers_of(labeller, pair, word));
    return entry;
}

static bool have_same_customers(const Labeller *labeller, const Entry *one, const Entry *other) {
    bool same = one->hash == other->hash;
    for (int word = 0; same && word < labeller->memory_words; word++)
        same = customers_of(labeller, one->pair, word) == customers_of(labeller, other->pair, word);
    return same;
}

/* In a symmetric network a route is found from both ends, and one copy serves. That loses no least key: no
 * part of the route that has it is beaten, in either direction. */
static bool is_reversed(const Table *table, Pair pair) {
    if (!table->firsts)
        return false;
    const int last = pair.backward == NO_LABEL ? label_at(table->labeller->paths[FORWARD], pair.forward)->node
                                               : table->firsts[pair.backward];
    return table->firsts[pair.forward] > last;
}

static uint16_t *list_firsts(Labeller *labeller) {
    const Side *side = labeller->paths[FORWARD];
    uint16_t *firsts = budget_take(&labeller->budget, (size_t)side->count, sizeof(uint16_t));
    for (int32_t index = 1; firsts && index < side->count; index++) {
        const Label *label = label_at(side, index);
        firsts[index] = label->parent ? firsts[label->parent] : (uint16_t)label->node;
    }
    return firsts;
}

static bool make_room(Table *table) {
    Budget *budget = &table->labeller->budget;
    if (table->count > table->most_routes || table->joins_left-- == 0) {
        budget->status = STATUS_TOO_LARGE;
        return false;
    }
    if (!(table->entries =
              budget_grow(budget, table->entries, &table->capacity, table->count + 1, sizeof(Entry))))
        return false;
    if (2 * table->count < table->slot_count)
        return true;
    budget_release(budget, table->slots);
    table->slot_count = table->slot_count ? 4 * table->slot_count : 1024;
    if (!(table->slots = budget_take(budget, (size_t)table->slot_count, sizeof(int32_t))))
        return false;
    for (int32_t index = 1; index < table->count; index++) {
        uint64_t slot = table->entries[index].hash;
        while (table->slots[slot &= (uint64_t)table->slot_count - 1])
            slot++;
        table->slots[slot] = index;
    }
    return true;
}

static bool enter(Table *table, Pair pair) {
    if (!make_room(table))
        return false;
    if (is_reversed(table, pair))
        return true;
    table->labeller->work++;
    const Entry entry = entry_of(table->labeller, pair);
    Entry *vacated = NULL;
    uint64_t slot = entry.hash;
    for (; table->slots[slot &= (uint64_t)table->slot_count - 1]; slot++) {
        Entry *rival = &table->entries[table->slots[slot]];
        if (rival->pair.forward == NO_LABEL || !have_same_customers(table->labeller, rival, &entry))
            continue;
        if (rival->length == entry.length && rival->ties == entry.ties)
            continue;
        if (rival->length < entry.length || (rival->length == entry.length && rival->ties < entry.ties))
            return true;
        rival->pair.forward = NO_LABEL;
        vacated = rival;
    }
    if (!vacated)
        vacated = &table->entries[table->slots[slot] = table->count++];
    *vacated = entry;
    return true;
}

static bool enter_completions(Table *table, int32_t index) {
    Labeller *labeller = table->labeller;
    const Side *side = labeller->paths[FORWARD];
    const Label *label = label_at(side, index);
    if (label->used[0] <= side->reach)
        return closing_cost(labeller, side, label) > labeller->threshold ||
               enter(table, (Pair){index, NO_LABEL});
    Joining joining;
    if (!start_joining(&joining, labeller, labeller->paths[BACKWARD], label, labeller->threshold))
        return true;
    int64_t cost;
    for (int32_t partner; (partner = next_partner(&joining, &cost)) != NO_LABEL;)
        if (!enter(table, (Pair){index, partner}))
            return false;
    return true;
}

bool enumerate_routes(Labeller *labeller, const uint8_t *useful, int64_t most_routes, Routes *routes) {
    if (!open_sides(labeller, labeller->paths, true, useful))
        return false;
    for (int direction = FORWARD; direction <= BACKWARD; direction++)
        labeller->paths[direction]->bounded = labeller->paths[direction]->completed = true;
    if (!label_to_middle(labeller, labeller->paths))
        return false;
    Table table = {labeller, .count = 1, .most_routes = most_routes,
                   .joins_left = JOINS_FOR_A_ROUTE * most_routes};
    table.firsts = labeller->network->symmetric ? list_firsts(labeller) : NULL;
    for (int32_t index = 1; index < labeller->paths[FORWARD]->count; index++)
        if (!is_running(labeller) || !enter_completions(&table, index))
            return false;
    Pair *pairs = budget_take(&labeller->budget, (size_t)table.count, sizeof(Pair));
    int count = 0;
    for (int32_t index = 1; pairs && index < table.count; index++)
        if (table.entries[index].pair.forward != NO_LABEL)
            pairs[count++] = table.entries[index].pair;
    return is_running(labeller) && write_routes(labeller, labeller->paths, pairs, count, routes);
}
