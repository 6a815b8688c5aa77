/* The cheapest walk differs from the LP's routes in many places at once, so as a column it says little about
 * any one of them. Where routes are long, the duals settle much sooner if each difference comes as a column
 * of its own. So every kind of move keeps its best walk for each customer that it concerns.
 *
 * A move makes a walk from the start of a seed, up to two more customers, and the end of a seed. */
#include "pricing/vary.h"
#include "common/sort.h"
#include "pricing/limits.h"
#include "pricing/walker.h"
#include <stdlib.h>
#include <string.h>

enum { REMOVAL, INSERTION, REPLACEMENT, SWAP, CROSSING, KINDS };
enum { NEXT_CUSTOMERS = 12 };

/* A place in a seed, the depot at either end included. Index 0 is the part up to it, and 1 that from it on.
 */
typedef struct {
    int64_t cost[2], used[2][2];
    int32_t node, end[2];
} Place;

typedef struct {
    int32_t from, to, count;
    uint16_t between[2];
} Move;

typedef struct {
    const Network *network;
    Walker walker;
    int resources;
    Place *places;
    uint64_t *remainders; /* of both parts of each place */
    Keyed *ends;          /* the places of each customer, by the cost from there on */
    int32_t *first_end;
    Keyed *cheapest; /* nodes x NEXT_CUSTOMERS: the arcs out of each node */
    Move *moves;     /* KINDS x nodes */
    Keyed *best;     /* their costs */
    uint16_t *stops;
    int64_t work;
} Variation;

static inline int64_t arc_cost(const Variation *variation, int tail, int head) {
    return variation->network->costs[(size_t)tail * variation->network->nodes + head];
}

static inline int64_t travel(const Network *network, const Resource *resource, int tail, int head) {
    return resource->travels ? network->travel[(size_t)tail * network->nodes + head] : 0;
}

static bool keeps_to_resources(const Variation *variation, Move move) {
    const Place *from = &variation->places[move.from], *to = &variation->places[move.to];
    int64_t used[2] = {from->used[0][0], from->used[0][1]};
    int tail = from->node;
    for (int index = 0; index < move.count; tail = move.between[index++])
        if (!consume(variation->network, variation->resources, 0, tail, move.between[index], used))
            return false;
    for (int index = 0; index < variation->resources; index++) {
        const Resource *resource = &variation->network->resources[index];
        if (used[index] + travel(variation->network, resource, tail, to->node) + to->used[1][index] >
            resource->limit)
            return false;
    }
    return true;
}

/* Returns the number of stops. */
static int write_walk(const Variation *variation, Move move, uint16_t *stops) {
    const Place *places = variation->places;
    int count = 0;
    for (int place = places[move.from].end[0] + 1; place <= move.from; place++)
        stops[count++] = (uint16_t)places[place].node;
    for (int index = 0; index < move.count; index++)
        stops[count++] = move.between[index];
    for (int place = move.to; place < places[move.to].end[1]; place++)
        stops[count++] = (uint16_t)places[place].node;
    return count;
}

/* Whether no customer up to `last` comes again too soon, at `first` or later. */
static bool keeps_to_memory(const Variation *variation, int count, int first, int last) {
    const size_t words = (size_t)words_for(variation->network->nodes);
    const uint16_t *stops = variation->stops, *end = stops + count;
    for (int place = 0; place <= last; place++) {
        const uint16_t *later = forbidden_return(stops + place, end, variation->network->neighbours, words);
        if (later >= stops + first && later < end)
            return false;
    }
    return true;
}

static inline uint64_t *remainders_at(const Variation *variation, int place, int backward) {
    return variation->remainders + (size_t)(2 * place + backward) * (size_t)variation->walker.cuts.words;
}

/* The penalties beyond those that each part has on its own. */
static int64_t further_penalties(Variation *variation, Move move) {
    Walker *walker = &variation->walker;
    const uint64_t *start = remainders_at(variation, move.from, 0),
                   *end = remainders_at(variation, move.to, 1);
    int64_t sum = 0;
    int tail = variation->places[move.from].node;
    memcpy(walker->state, start, sizeof(uint64_t) * (size_t)walker->cuts.words);
    for (int index = 0; index < move.count; tail = move.between[index++])
        sum += penalty_of_step(walker, tail, move.between[index]);
    for (int word = 0, head = variation->places[move.to].node; word < walker->cuts.words; word++) {
        const uint64_t kept = walker->state[word] & remembered_on(&walker->cuts, tail, head, word);
        sum += penalty_of(&walker->cuts, word, mirror(&walker->cuts, word, kept) & end[word]);
    }
    return sum;
}

static inline void consider(Variation *variation, int kind, int customer, Move move) {
    const Place *from = &variation->places[move.from], *to = &variation->places[move.to];
    Keyed *best = &variation->best[kind * variation->network->nodes + customer];
    int64_t cost = from->cost[0] + to->cost[1];
    for (int index = 0, tail = from->node; index <= move.count; index++) {
        const int head = index < move.count ? move.between[index] : to->node;
        if (arc_cost(variation, tail, head) == NO_ARC)
            return;
        cost += arc_cost(variation, tail, head);
        tail = head;
    }
    variation->work++;
    if (cost >= best->key || !keeps_to_resources(variation, move))
        return;
    variation->work += variation->walker.cuts.words;
    if (variation->walker.cuts.words && (cost += further_penalties(variation, move)) >= best->key)
        return;
    const int count = write_walk(variation, move, variation->stops), start = move.from - from->end[0];
    variation->work += 2 * count;
    if (keeps_to_memory(variation, count, start, start + move.count - 1)) {
        best->key = cost;
        variation->moves[best->index] = move;
    }
}

static void consider_moves_from(Variation *variation, int from) {
    const Place *places = variation->places;
    const int last = places[from].end[1], next = places[from + 1].node;
    for (int to = from + 2; to <= last - (places[from].node == 0); to++)
        consider(variation, REMOVAL, next, (Move){from, to, 0, {0}});
    if (from + 3 <= last)
        consider(variation, SWAP, next, (Move){from, from + 3, 2, {places[from + 2].node, next}});
    const Keyed *arcs = variation->cheapest + (size_t)places[from].node * NEXT_CUSTOMERS;
    for (int rank = 0; rank < NEXT_CUSTOMERS && arcs[rank].key != NO_ARC; rank++) {
        const int head = arcs[rank].index;
        consider(variation, INSERTION, head, (Move){from, from + 1, 1, {head}});
        if (from + 2 <= last && head != next)
            consider(variation, REPLACEMENT, head, (Move){from, from + 2, 1, {head}});
        const Keyed *best = &variation->best[CROSSING * variation->network->nodes + head];
        const Keyed *end = variation->ends + variation->first_end[head + 1];
        for (const Keyed *to = variation->ends + variation->first_end[head];
             to < end && places[from].cost[0] + arcs[rank].key + to->key < best->key; to++)
            consider(variation, CROSSING, head, (Move){from, to->index, 0, {0}});
    }
}

/* Sums one part of each place, from the depot at `first` to that at `last`. False if the seed is no walk. */
static bool sum_parts(Variation *variation, int backward, int first, int last) {
    Place *places = variation->places;
    for (int index = 0; index < 2; index++)
        places[first].used[backward][index] = variation->network->resources[index].low[backward][0];
    places[first].cost[backward] = 0;
    const size_t size = sizeof(uint64_t) * (size_t)variation->walker.cuts.words;
    memset(remainders_at(variation, first, backward), 0, size);
    for (int place = first, step = backward ? -1 : 1; place != last; place += step) {
        const Place *known = &places[place];
        Place *next = &places[place + step];
        const int tail = backward ? next->node : known->node, head = backward ? known->node : next->node;
        memcpy(next->used[backward], known->used[backward], sizeof next->used[0]);
        if (arc_cost(variation, tail, head) == NO_ARC ||
            (next->node &&
             !consume(variation->network, variation->resources, backward, tail, head, next->used[backward])))
            return false;
        next->cost[backward] = known->cost[backward] + arc_cost(variation, tail, head) +
                               penalty_of_step(&variation->walker, known->node, next->node);
        memcpy(remainders_at(variation, place + step, backward), variation->walker.state, size);
    }
    return true;
}

/* Returns the end of the places. */
static int lay_out(Variation *variation, const Routes *seeds) {
    int first = 0;
    for (int64_t seed = 0; seed < seeds->count; seed++) {
        const uint16_t *stops = seeds->stops + seeds->starts[seed];
        const int last = first + (int)(seeds->starts[seed + 1] - seeds->starts[seed]) + 1;
        for (int place = first; place <= last; place++)
            variation->places[place] = (Place){
                .node = place == first || place == last ? 0 : stops[place - first - 1], .end = {first, last}};
        if (sum_parts(variation, 0, first, last) && sum_parts(variation, 1, last, first))
            first = last + 1;
    }
    return first;
}

static void sort_ends(Variation *variation, int count) {
    const Place *places = variation->places;
    int32_t *first = variation->first_end;
    for (int place = 0; place < count; place++)
        first[places[place].node + 2]++;
    for (int node = 0; node < variation->network->nodes; node++)
        first[node + 2] += first[node + 1];
    for (int place = 0; place < count; place++)
        variation->ends[first[places[place].node + 1]++] = (Keyed){places[place].cost[1], place, place};
    for (int node = 1; node < variation->network->nodes; node++)
        sort_keyed(variation->ends + first[node], first[node + 1] - first[node]);
}

static void list_cheapest_arcs(Variation *variation, int tail) {
    const Network *network = variation->network;
    Keyed *arcs = variation->cheapest + (size_t)tail * NEXT_CUSTOMERS;
    for (int rank = 0; rank < NEXT_CUSTOMERS; rank++)
        arcs[rank].key = NO_ARC;
    for (int head = 1; head < network->nodes; head++) {
        const int64_t cost = arc_cost(variation, tail, head);
        int64_t used[2] = {network->resources[0].low[0][tail], network->resources[1].low[0][tail]};
        int rank = NEXT_CUSTOMERS - 1;
        if (cost >= arcs[rank].key || !consume(variation->network, variation->resources, 0, tail, head, used))
            continue;
        for (; rank > 0 && arcs[rank - 1].key > cost; rank--)
            arcs[rank] = arcs[rank - 1];
        arcs[rank] = (Keyed){cost, 0, head};
    }
}

static void write_best(Variation *variation, int most_routes, int64_t longest, Routes *routes) {
    const int slots = KINDS * variation->network->nodes;
    sort_keyed(variation->best, slots);
    *routes = (Routes){0, calloc((size_t)most_routes + 1, sizeof(int64_t)),
                       calloc((size_t)(most_routes * longest), sizeof(uint16_t))};
    if (!routes->starts || !routes->stops) {
        release_routes(routes);
        variation->walker.budget.status = STATUS_TOO_LARGE;
        return;
    }
    for (const Keyed *best = variation->best;
         best < variation->best + slots && best->key < 0 && routes->count < most_routes; best++) {
        const int64_t start = routes->starts[routes->count];
        routes->starts[++routes->count] =
            start + write_walk(variation, variation->moves[best->index], routes->stops + start);
    }
}

Status vary_routes(const Network *network, const Routes *seeds, int32_t most_routes, Found *found) {
    Variation variation = {network, .walker.budget.limit = (size_t)network->most_bytes,
                           .resources = network->walks_track_second ? 2 : 1};
    Budget *budget = &variation.walker.budget;
    const size_t nodes = (size_t)network->nodes;
    int64_t longest = 2;
    for (int64_t seed = 0; seed < seeds->count; seed++)
        if (2 * (seeds->starts[seed + 1] - seeds->starts[seed]) > longest)
            longest = 2 * (seeds->starts[seed + 1] - seeds->starts[seed]);
    *found = (Found){0};
    const size_t places = (size_t)(seeds->starts[seeds->count] + 2 * seeds->count);
    variation.places = budget_take(budget, places, sizeof(Place));
    variation.ends = budget_take(budget, places, sizeof(Keyed));
    variation.first_end = budget_take(budget, nodes + 2, sizeof(int32_t));
    variation.cheapest = budget_take(budget, nodes * NEXT_CUSTOMERS, sizeof(Keyed));
    variation.moves = budget_take(budget, KINDS * nodes, sizeof(Move));
    variation.best = budget_take(budget, KINDS * nodes, sizeof(Keyed));
    variation.stops = budget_take(budget, (size_t)longest, sizeof(uint16_t));
    if (budget->status == STATUS_OK && open_walker(&variation.walker, network->cuts, network->penalties) &&
        (variation.remainders =
             budget_take(budget, 2 * places * (size_t)variation.walker.cuts.words, sizeof(uint64_t)))) {
        for (int slot = 0; slot < KINDS * network->nodes; slot++)
            variation.best[slot] = (Keyed){0, slot, slot};
        for (int tail = 0; tail < network->nodes; tail++)
            list_cheapest_arcs(&variation, tail);
        const int end = lay_out(&variation, seeds);
        sort_ends(&variation, end);
        for (int from = 0; from < end && !__atomic_load_n(network->stop, __ATOMIC_RELAXED); from++)
            if (from < variation.places[from].end[1])
                consider_moves_from(&variation, from);
        write_best(&variation, most_routes, longest, &found->routes);
    }
    found->work = (variation.work + (int64_t)(nodes * nodes)) / 16;
    return close_walker(&variation.walker);
}
