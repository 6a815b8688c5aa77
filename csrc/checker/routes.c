/* Making the pool of one type.
 *
 * Partial routes grow from the depot, one customer a round. One is extended along an arc only if a backward
 * walk label completes it within the threshold; a route is a walk, and costs no less with full memories, so
 * no wanted route is lost. Among those with the same customers and end, one is dropped for another with a
 * smaller key, no higher reduced cost, no later time and no greater amounts. A finished route ends at the
 * depot with those set to 0, so the same rule leaves those with the least key.
 *
 * In a mirrored step the reverse of a route is a route with the same key and reduced cost. One of the two has
 * taken on at most half the capacity before its lowest-numbered customer. Only that one is searched for. */
#include "walks.h"

#include <string.h>

/* The last visit of a partial route, and where in the trail the one before it is. */
typedef struct {
    uint32_t previous;
    uint16_t node;
} Visit;

/* What a partial route has besides its label, which follows it in memory. */
typedef struct {
    int64_t cost, tie, load; /* the cost is without the fixed cost, which all routes of a type share */
    uint32_t previous;
    uint16_t lowest; /* of its customers, or UINT16_MAX */
    bool dropped;
} Path;

/* How many paths ahead the hash table is fetched into the cache. */
enum { AHEAD = 12 };

/* A place in the hash table: the path's number from 1, or 0 if the place is free. */
typedef struct {
    uint32_t hash, path;
} Slot;

typedef struct {
    Walks *walks;
    Step step; /* with every customer remembered, every memory full and every limit kept */
    int64_t threshold;
    size_t size; /* of a path with its label */
    Vector round, next, slots, trail;
    Vector hashes; /* of the paths of the next round */
} Search;

static Path *path_at(const Search *search, const Vector *paths, size_t index) {
    return (Path *)((char *)paths->items + index * search->size);
}

static Label *label_of(Path *path) {
    return (Label *)(path + 1);
}

static int64_t tie_breaker(uint64_t i, uint64_t j) {
    const uint64_t prime = 4294967291u, pair = i < j ? i * 65537 + j : j * 65537 + i;
    return (int64_t)(pair * pair % prime * 2654435761u % prime);
}

static bool beats(const Step *step, Path *a, Path *b) {
    return (a->cost < b->cost || (a->cost == b->cost && a->tie < b->tie)) &&
           label_of(a)->cost <= label_of(b)->cost && label_of(a)->time <= label_of(b)->time &&
           no_greater_amounts(step, label_of(a), label_of(b));
}

static uint32_t hash_of(const Step *step, const Label *label) {
    uint64_t hash = label->node * 0xD6E8FEB86659FD93u;
    for (size_t w = 0; w < step->set_words; w++) {
        hash ^= label->words[w];
        hash = (hash ^ hash >> 32) * 0x9E3779B97F4A7C15u;
    }
    return (uint32_t)(hash >> 32);
}

/* Marks the paths of the next round that another beats. */
static void drop_beaten(Search *search) {
    size_t places = 2;
    while (places < 2 * search->next.count)
        places *= 2;
    if (!vector_reserve(search->walks->run, &search->slots, places, sizeof(Slot)))
        return;
    Slot *slots = memset(search->slots.items, 0, places * sizeof(Slot));
    const uint32_t *hashes = search->hashes.items;
    for (size_t k = 0; k < search->next.count && running(search->walks->run); k++) {
        if (k + AHEAD < search->next.count)
            __builtin_prefetch(&slots[hashes[k + AHEAD] & (places - 1)]);
        Path *path = path_at(search, &search->next, k);
        const Label *label = label_of(path);
        const uint32_t hash = hashes[k];
        size_t place = hash & (places - 1);
        for (; slots[place].path && !path->dropped; place = (place + 1) & (places - 1)) {
            Path *other = path_at(search, &search->next, slots[place].path - 1);
            if (slots[place].hash != hash || label_of(other)->node != label->node ||
                memcmp(label_of(other)->words, label->words, search->step.set_words * sizeof(uint64_t)))
                continue;
            path->dropped = beats(&search->step, other, path);
            other->dropped |= beats(&search->step, path, other);
        }
        if (!path->dropped)
            slots[place] = (Slot){hash, (uint32_t)k + 1};
    }
}

/* Puts into the next round every way on from a path whose last visit is the trail's last. */
static void branch_out(Search *search, Path *path) {
    const Step *step = &search->step;
    Run *run = search->walks->run;
    const Label *label = label_of(path);
    const Vector *onward = &search->walks->sides[1]->sites[label->node].sources;
    const int64_t *costs = step->costs[1] + label->node * step->nodes;
    const int64_t *cheapest = cheapest_rest(search->walks, 0, label),
                  allowed = left_after(label, search->threshold);
    const uint16_t lowest_allowed = step->mirrored && 2 * path->load > step->capacity ? path->lowest : 0;
    for (size_t m = 0, count = onward->count; m < count; m++) {
        const uint16_t to = ((const uint16_t *)onward->items)[m];
        const int64_t load = path->load + step->demands[to];
        if ((costs[to] + cheapest[to] > allowed) | bars(step, label, to) | (load > step->capacity) |
            ((to > 0) & (to < lowest_allowed)))
            continue;
        const Move move = reversed(move_between(step, 1, to, label->node));
        if (!walks_join(search->walks, step, 0, label, &move, search->threshold))
            continue;
        Path *child = vector_push(run, &search->next, search->size);
        if (!child || !vector_reserve(run, &search->hashes, search->next.count, sizeof(uint32_t)))
            return;
        *child = (Path){path->cost + step->unit_cost * length_of(step, 0, &move),
                        path->tie + tie_breaker(move.from, move.to),
                        load,
                        (uint32_t)search->trail.count - 1,
                        to > 0 && to < path->lowest ? to : path->lowest,
                        false};
        if (move.to == 0) {
            Label *finished = memcpy(label_of(child), label, label_size(step));
            finished->cost = finished->time = finished->node = 0;
            memset((int64_t *)amounts_of(step, finished), 0, step->limits.amounts * sizeof(int64_t));
        } else if (!extend(step, run, 0, label, &move, label_of(child))) {
            search->next.count--;
            continue;
        }
        ((uint32_t *)search->hashes.items)[search->next.count - 1] = hash_of(step, label_of(child));
    }
}

/* Writes a finished route, and its reverse if that was not searched for. */
static void write_route(Search *search, Path *path, Vector *visits) {
    const size_t customers = label_of(path)->arcs;
    if (!vector_reserve(search->walks->run, visits, visits->count + 2 * (customers + 1), sizeof(uint16_t)))
        return;
    uint16_t *route = (uint16_t *)visits->items + visits->count, *reverse = route + customers + 1;
    const Visit *trail = search->trail.items;
    route[customers] = reverse[customers] = 0;
    for (size_t k = 0, at = path->previous; k < customers; k++, at = trail[at].previous)
        route[customers - 1 - k] = reverse[k] = trail[at].node;
    int64_t before = 0;
    for (size_t k = 0; reverse[k] != path->lowest; k++)
        before += search->step.demands[reverse[k]];
    visits->count += (customers + 1) * (search->step.mirrored && 2 * before > search->step.capacity ? 2 : 1);
}

void routes_enumerate(Walks *walks, int64_t threshold, Vector *visits) {
    Run *run = walks->run;
    Search search = {.walks = walks, .step = *walks->step, .threshold = threshold};
    search.size = sizeof(Path) + label_size(walks->step);
    search.step.remembers = search.step.cuts.holds = NULL;
    search.step.cycle = 1;
    search.step.limits.ignored = 0;
    walks_finish(walks, 1, threshold);
    Path *empty = vector_push(run, &search.next, search.size);
    if (empty) {
        memset(empty, 0, search.size);
        empty->lowest = UINT16_MAX;
    }
    while (search.next.count > 0 && running(run)) {
        const Vector spare = search.round;
        search.round = search.next;
        search.next = spare;
        search.next.count = 0;
        for (size_t k = 0; k < search.round.count && running(run); k++) {
            Path *path = path_at(&search, &search.round, k);
            Visit *visit;
            if (path->dropped)
                continue;
            if (label_of(path)->node == 0 && label_of(path)->arcs > 0) {
                write_route(&search, path, visits);
            } else if ((visit = vector_push(run, &search.trail, sizeof *visit))) {
                *visit = (Visit){path->previous, label_of(path)->node};
                branch_out(&search, path);
            }
        }
        drop_beaten(&search);
    }
    vector_free(run, &search.round);
    vector_free(run, &search.next);
    vector_free(run, &search.slots);
    vector_free(run, &search.hashes);
    vector_free(run, &search.trail);
}
